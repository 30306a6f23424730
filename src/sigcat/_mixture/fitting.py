"""From checked input to a mixture whose clusters are in order."""

import numpy as np

from sigcat._mixture.em import TOLERANCE
from sigcat._mixture.likeliest import climbed, most_likely
from sigcat._mixture.observations import Mixture, Observations, Search, Stopping
from sigcat._mixture.search import filled_mixture
from sigcat._searches import best_labels
from sigcat._threads import interruptibly

_SMOOTHED_STOPPING = Stopping(TOLERANCE, 1000)


def fitted(
    data: Observations,
    k: int,
    strength: float | None,
    search: Search,
    tol: float | None,
    max_iter: int | None,
) -> Mixture:
    """With no `strength` of smoothing, each column gets its likeliest; 0 is maximum likelihood."""
    stopping = Stopping().overridden(tol, max_iter)
    if strength == 0:
        return most_likely(data, k, search, stopping)
    of_em = _SMOOTHED_STOPPING.overridden(tol, max_iter)
    fit = filled_mixture(data.table, data.distinct, k, strength, search, of_em)
    mixture = Mixture(fit.terms, fit.terms[-1:], fit.log_likelihood, len(fit.objectives), fit.converged, 0)
    if data.design is None:
        return mixture
    return interruptibly(lambda: climbed(data, mixture, stopping, fit.prior.pseudo_counts()[:-1]))


def largest_first(data: Observations, mixture: Mixture, n_threads: int) -> tuple[Mixture, np.ndarray]:
    """The clusters in order of the people that they are likeliest for; and each row's label."""
    table, weights = data.compact

    def labels_by(mixture: Mixture) -> np.ndarray:
        if data.design is None:
            return best_labels(table, mixture.terms, n_threads)
        return mixture.log_joint(table, data.design).argmax(axis=1).astype(np.int32)

    sizes = np.bincount(labels_by(mixture), weights, minlength=mixture.n_clusters)
    mixture = mixture.in_order(np.argsort(-sizes, kind="stable"))
    labels = labels_by(mixture)
    return mixture, data.distinct.expand(labels) if data.design is None else labels
