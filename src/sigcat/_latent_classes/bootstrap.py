"""Refits on tables drawn from a mixture, and on the real table with random weights."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from sigcat._mixture import Mixture, Observations, Search, Stopping, climbed, drawn, most_likely
from sigcat._searches import with_progress
from sigcat._seeds import derive_seed
from sigcat._threads import in_threads

_MOST_CELLS = 2**30


def likelihood_ratio(smaller: Mixture, larger: Mixture) -> float:
    return max(0.0, 2 * (larger.log_likelihood - smaller.log_likelihood))


def null_ratios(
    data: Observations, null: Mixture, n_resamples: int, search: Search, stopping: Stopping
) -> tuple[np.ndarray, int]:
    """The ratio of K + 1 to K on tables drawn from `null`, and on how many a fit did not converge.

    Each table is searched as hard as the real one, since a lighter search would understate the ratios.
    """
    people, k = _one_row_each(data), null.n_clusters
    table = people.table
    is_blank = table.codes == table.blank_codes

    def replicate(number: int) -> tuple[float, bool]:
        seed = derive_seed(search.seed, "null table", k, number)
        codes, _ = drawn(table, null, table.n_rows, people.design, np.random.default_rng(seed))
        simulated = replace(people, table=table.with_codes(np.where(is_blank, table.codes, codes)))
        smaller = most_likely(simulated, k, Search(search.n_init, seed), stopping)
        larger = most_likely(simulated, k + 1, Search(search.n_init, seed), stopping, smaller)
        return likelihood_ratio(smaller, larger), smaller.converged and larger.converged

    replicates = in_threads(replicate, range(n_resamples), search.n_threads)
    shown = with_progress(replicates, n_resamples, f"Testing {k} against {k + 1}", "tables", search.progress)
    ratios, converged = zip(*shown, strict=True)
    return np.array(ratios), converged.count(False)


def _one_row_each(data: Observations) -> Observations:
    """Counted people answer separately. A survey weight stays with its row."""
    if data.weights is None or data.has_survey_weights:
        return replace(data, least_distinct=1)
    if data.size * data.table.n_columns > _MOST_CELLS:
        raise ValueError(
            f"sample_weight counts {data.size:,.0f} people, too many to simulate. If these are survey "
            "weights, divide them by their mean."
        )
    design = None if data.design is None else data.design.repeat(data.weights, axis=0)
    return Observations(data.table.with_codes(data.table.codes.repeat(data.weights, axis=0)), None, design)


def refits(data: Observations, mixture: Mixture, n_resamples: int, search: Search) -> list[Mixture]:
    """Each person gets an exponential weight. Unlike drawing rows, that never loses a value or a level."""
    table, weights = (data.table, data.row_weights) if data.has_survey_weights else data.compact

    def refit(number: int) -> Mixture:
        generator = np.random.default_rng(derive_seed(search.seed, "weights", number))
        if data.has_survey_weights:
            random_weights = weights * generator.exponential(size=len(weights))
        else:
            random_weights = generator.gamma(weights)
        return aligned(
            climbed(Observations(table, random_weights, data.design), mixture, Stopping()), mixture
        )

    fits = in_threads(refit, range(n_resamples), search.n_threads)
    return list(with_progress(fits, n_resamples, "Refitting", "tables", search.progress))


def aligned(mixture: Mixture, reference: Mixture) -> Mixture:
    """With its clusters in the order that brings their profiles and sizes nearest to the reference's."""
    differences = np.exp(reference.terms)[:, :, None] - np.exp(mixture.terms)[:, None, :]
    return mixture.in_order(linear_sum_assignment((differences**2).sum(axis=0))[1])
