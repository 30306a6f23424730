"""Agreement between a partition and known classes."""

from typing import Any

from scipy.optimize import linear_sum_assignment
from sklearn import metrics as _sklearn

from sigcat._encoding import encode_labels as _encode_labels

__all__ = ["clustering_scores"]


def clustering_scores(truth: Any, labels: Any) -> dict[str, float]:
    """Score `labels` against `truth`; both may hold any hashable values.

    Returns
    -------
    dict
        `acc`: accuracy under the best one-to-one mapping of clusters to classes. `nmi` and `nmi_max`:
        mutual information over the mean, and over the larger, of the two entropies. `ari`: the adjusted
        Rand index. `fscore`: F1 over pairs of rows placed together.
    """
    labels, _ = _encode_labels(labels, len(truth))
    truth, _ = _encode_labels(truth, len(truth))
    table = _sklearn.cluster.contingency_matrix(truth, labels)
    (_, false_pairs), (missed_pairs, true_pairs) = _sklearn.pair_confusion_matrix(truth, labels)
    wrong_pairs = false_pairs + missed_pairs
    return {
        "acc": float(table[linear_sum_assignment(table, maximize=True)].sum() / len(truth)),
        "nmi": float(_sklearn.normalized_mutual_info_score(truth, labels)),
        "nmi_max": float(_sklearn.normalized_mutual_info_score(truth, labels, average_method="max")),
        "ari": float(_sklearn.adjusted_rand_score(truth, labels)),
        "fscore": float(2 * true_pairs / (2 * true_pairs + wrong_pairs)) if wrong_pairs else 1.0,
    }
