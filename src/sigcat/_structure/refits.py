"""Divisions fitted again to resampled rows. Plain mixtures are refitted all at once, as one stack."""

from collections.abc import Iterator

import numpy as np

from sigcat._encoding import WeightedRows
from sigcat._searches import local_optima
from sigcat._structure.answers import Answers
from sigcat._structure.clumps import best_clumps, spread_start
from sigcat._structure.groups import Islands
from sigcat._structure.stability import fixed_generator, resamples
from sigcat._structure.traits import Traits, improved, with_better_places
from sigcat._threads import check_stop, in_threads

_SEARCH_STARTS, _RIVALS = 6, 2
_TRAIT_ITERATIONS = 2
_TRIAL_ITERATIONS, _FURTHER_ITERATIONS = 8, 20


def refitted_mixtures(
    answers: Answers, k: int, places: np.ndarray, imagined: np.ndarray, weights: np.ndarray, n_threads: int
) -> np.ndarray:
    """Resamples × rows. Each refit starts from an optimum of SRS, and from rows far apart in `places`.

    A refit must not know the division that it checks. With many questions EM stays wherever it starts, and
    so would confirm any.
    """
    generator, table = fixed_generator("starts"), answers.as_table()
    drawn = np.array([np.bincount(rows, minlength=answers.n_rows) for rows in resamples(answers.n_rows)])
    copies = (drawn * weights).astype(np.float32)

    def searched(resample: int) -> np.ndarray:
        rows, start = np.flatnonzero(drawn[resample]), np.zeros((k, answers.n_rows), np.float32)
        sample = WeightedRows(
            table.with_codes(table.codes[rows]), drawn[resample, rows].astype(np.uint32), None
        )
        start[local_optima(sample, min(k, len(rows)), _SEARCH_STARTS, resample, 1)[0].labels, rows] = 1
        return start

    def spread(n_axes: int) -> np.ndarray:
        return np.array([spread_start(places[:, :n_axes], k, generator).T for _ in copies])

    def best(starts: list[np.ndarray], n_iterations: int) -> np.ndarray:
        runs = in_threads(
            lambda own: _run_em(answers, own, copies, imagined, n_iterations), starts, n_threads
        )
        shares, fits = zip(*runs, strict=True)
        return np.array([shares[start][resample] for resample, start in enumerate(np.argmax(fits, axis=0))])

    rival = best([spread(max(1, k - 1 + number)) for number in range(_RIVALS)], _TRIAL_ITERATIONS)
    optima = np.array(list(in_threads(searched, range(len(drawn)), n_threads)))
    return best([optima, rival], _FURTHER_ITERATIONS).argmax(axis=1)


def refitted_islands(answers: Answers, traits: Traits, islands: Islands) -> Iterator[np.ndarray]:
    """Labels of all rows, from each resample's own traits and clumps."""
    generator = fixed_generator("starts")
    for rows in resamples(answers.n_rows):
        drawn, own = answers.of_rows(rows), traits.of_rows(rows)
        for _ in range(_TRAIT_ITERATIONS):
            own = improved(drawn, own)
        before = islands.clumps.memberships[rows]
        clumps = best_clumps(own, [before], generator)
        # The traits have turned a little, so the other rows start from where their old places lead.
        carried = np.linalg.lstsq(traits.places[rows], own.places, rcond=None)[0]
        placed = with_better_places(answers, own._replace(places=traits.places @ carried))
        joins = islands.joins[(clumps.memberships.T @ before).argmax(axis=1)]
        yield (clumps.memberships_at(placed.places) @ joins).argmax(axis=1)


def settled(answers: Answers, memberships: np.ndarray, imagined: np.ndarray) -> np.ndarray:
    """A mixture of the whole table, adjusted to these of its rows and questions."""
    start, once = memberships.T.astype(np.float32)[None], np.ones((1, answers.n_rows), np.float32)
    return _run_em(answers, start, once, imagined, _TRIAL_ITERATIONS)[0][0].T.astype(float)


def _run_em(
    answers: Answers, shares: np.ndarray, copies: np.ndarray, imagined: np.ndarray, n_iterations: int
) -> tuple[np.ndarray, np.ndarray]:
    """`shares` is fits × classes × rows, and `copies` fits × rows. Also returns each fit's log posterior."""
    n_fits, k, n_rows = shares.shape
    imagined = imagined.astype(np.float32)[:, None]
    for _ in range(n_iterations):
        check_stop()
        weighted = (shares * copies[:, None, :]).reshape(-1, n_rows)
        terms = np.log(answers.within_questions((weighted @ answers.given).T + imagined))
        sizes = np.log(weighted.sum(axis=1, keepdims=True) + 1)
        shares = (terms.T @ answers.given.T + sizes).reshape(n_fits, k, n_rows)
        highest = shares.max(axis=1, keepdims=True)
        # The floor keeps clear of denormal numbers, which slow a matrix product many times over.
        shares = np.exp(np.maximum(shares - highest, -40))
        totals = shares.sum(axis=1, keepdims=True)
        shares /= totals
    likelihoods = ((highest + np.log(totals))[:, 0] * copies).sum(axis=1, dtype=float)
    return shares, likelihoods + (imagined * terms).sum(axis=0, dtype=float).reshape(n_fits, k).sum(axis=1)
