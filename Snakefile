# Reproduces "Significance-Based Categorical Data Clustering" (Hu, Jiang, Liu and He; arXiv 2211.03956).
# See docs/pipeline.md.

from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")

CHECKOUT = Path(str(workflow.current_basedir))
# Where this workflow is a module, the working directory's config.yaml belongs to the one that uses it.
HAS_OWN_CONFIG = workflow.modifier.base_snakefile is None and Path("config.yaml").is_file()


configfile: "config.yaml" if HAS_OWN_CONFIG else CHECKOUT / "config.yaml"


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
        # So that deleting a method's partitions has it run again.
        plan.own_partition_files(),
