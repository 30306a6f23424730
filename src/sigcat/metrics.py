"""Agreement between a partition and known classes."""

from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import entr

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
    # One table serves all five. scikit-learn's functions, which the tests hold these to, would each build
    # it again, and take longer than the searches that they score.
    n_rows = len(truth)
    (truth, n_classes), (labels, n_clusters) = _encode_labels(truth, n_rows), _encode_labels(labels, n_rows)
    cells = truth.astype(np.int64) * n_clusters + labels
    table = np.bincount(cells, minlength=n_classes * n_clusters).reshape(n_classes, n_clusters)
    counts = [table.sum(axis=1), table.sum(axis=0), table]
    of_truth, of_labels, joint = (float(entr(part / n_rows).sum()) for part in counts)
    in_truth, in_labels, in_both = (int((part * (part - 1) // 2).sum()) for part in counts)
    information, n_pairs = max(of_truth + of_labels - joint, 0.0), n_rows * (n_rows - 1) // 2
    by_chance = 2 * in_truth * in_labels
    return {
        "acc": float(table[linear_sum_assignment(table, maximize=True)].sum() / n_rows),
        "nmi": _share(2 * information, of_truth + of_labels),
        "nmi_max": _share(information, max(of_truth, of_labels)),
        "ari": _share(2 * in_both * n_pairs - by_chance, (in_truth + in_labels) * n_pairs - by_chance),
        "fscore": _share(2 * in_both, in_truth + in_labels),
    }


def _share(part: float, whole: float) -> float:
    """The whole is zero only where the two partitions are the same trivial one."""
    return min(part / whole, 1.0) if whole else 1.0
