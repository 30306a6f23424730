"""What a paper reports of a latent class model: its fit by K, tests, errors, residuals and descriptions."""

from sigcat._latent_classes.comparison import compare_k, likelihood_ratio_test
from sigcat._latent_classes.results import LatentClasses, latent_classes
from sigcat._latent_classes.three_step import Description, describe_clusters

__all__ = [
    "Description",
    "LatentClasses",
    "compare_k",
    "describe_clusters",
    "latent_classes",
    "likelihood_ratio_test",
]
