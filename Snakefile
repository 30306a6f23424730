# Reproduces "Significance-Based Categorical Data Clustering" (Hu, Jiang, Liu and He). See docs/pipeline.md.

from snakemake.utils import min_version

min_version("9.0")


configfile: "config.yaml"


report: "workflow/report.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/summaries.smk"
include: "workflow/rules/calibration.smk"


rule all:
    default_target: True
    input:
        rules.tables.output,
        rules.figures.output,
        rules.report_page.output,
