"""The findings as tables. The workflow imports this module for the file names, so it imports nothing."""

TABLES = (
    "datasets",
    "performance",
    "ranks",
    "pvalues",
    "cluster_number",
    "structure",
    "numerical",
    "identity",
)
TABLE_FORMATS = ("csv", "md", "tex")
