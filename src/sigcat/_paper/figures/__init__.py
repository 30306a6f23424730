"""The findings as figures. The workflow imports this module for the file names, so it imports nothing."""

FIGURES = (
    "overview",
    "performance",
    "critical_difference",
    "timing_heatmap",
    "pvalues_real",
    "pvalues_synthetic",
    "cluster_number_curves",
)
FIGURE_FORMATS = ("png", "pdf")
