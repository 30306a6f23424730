# conda env create --file environment.yml && conda activate sigcat && snakemake --cores all
name: sigcat
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[paper]
