"""Two ways to show distinct groups: as classes with nothing inside, or as clumps with gaps between them.

The bounds were chosen on simulated questionnaires; docs/statistics.md has their rates on fresh ones.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import ndtr, ndtri

from sigcat._structure.answers import Answers
from sigcat._structure.classes import Contrast, contrasts, crispness, leftover_dependence
from sigcat._structure.clumps import Clumps
from sigcat._structure.gaps import dip, evidence_of_gap, line_between
from sigcat._structure.traits import Traits

_LEAST_ROWS, _LEAST_SHARE = 4, 0.01
# The rest of the rows beside the largest group. Fewer than this are outliers of one population.
_LEAST_REST = 0.05

_LEAST_CRISPNESS, _LEAST_DISTANCE = 0.62, 2.4
_SPREAD_Z, _SPREAD_PER_SQUARED_DISTANCE = 2.5, 0.008
_MOST_LEFTOVER = 1.2
_FAR, _FAR_SPREAD = 4.0, 0.02

_LEAST_LENGTH = 2.2
_PLAIN_RATIO, _PLAIN_Z = 0.25, 6.0
_GAP_Z, _GAP_NATS, _GAP_NATS_PER_ROW = 0.0, 3.0, 0.008
_HINT_Z = 2.0
_CLEAR_Z, _CLEAR_NATS, _CLEAR_RATIO = 3.0, 6.0, 0.75
# A doubtful gap parts nothing, but the rows visibly thin out there and it has half the evidence needed.
NO_GAP, FAINT, DOUBTFUL, HINTED, CLEAR = range(5)


class Islands(NamedTuple):
    """Clumps, joined wherever no gap parts them."""

    clumps: Clumps
    joins: np.ndarray  # clumps × islands

    @property
    def memberships(self) -> np.ndarray:
        return self.clumps.memberships @ self.joins


def least_size(n_rows: int) -> float:
    return max(_LEAST_ROWS, _LEAST_SHARE * n_rows)


def are_true_classes(answers: Answers, memberships: np.ndarray) -> bool:
    """Whether these classes are well apart, and points rather than slices."""
    if not _are_substantial(memberships) or crispness(memberships) < _LEAST_CRISPNESS:
        return False
    pairs = contrasts(answers, memberships)
    # The most spread of many pairs is higher by chance. Allow for that if nothing else is left to explain.
    lenient_z = -ndtri(ndtr(-_SPREAD_Z) / len(pairs))
    if any(pair.distance < _LEAST_DISTANCE or _is_sliced(pair, lenient_z) for pair in pairs):
        return False
    is_marginal = any(_is_sliced(pair, _SPREAD_Z) for pair in pairs)
    return leftover_dependence(answers, memberships) < (1 if is_marginal else _MOST_LEFTOVER)


def are_far_classes(answers: Answers, memberships: np.ndarray) -> bool:
    """Whether these classes stay far apart even with the spread that traits inside them add."""
    return _are_substantial(memberships) and all(
        pair.distance**2 >= _FAR**2 * (1 + max(pair.spread, 0))
        and pair.spread <= _FAR_SPREAD * pair.distance**2
        for pair in contrasts(answers, memberships)
    )


def _are_substantial(memberships: np.ndarray) -> bool:
    sizes = memberships.sum(axis=0)
    return sizes.min() >= least_size(len(memberships)) and _has_a_rest(sizes)


def _is_sliced(pair: Contrast, z: float) -> bool:
    return pair.z > z and pair.spread > _SPREAD_PER_SQUARED_DISTANCE * pair.distance**2


def find_islands(
    answers: Answers, traits: Traits, candidates: dict[int, Clumps]
) -> tuple[Islands | None, int]:
    """The most islands that any number of clumps gives, and how clear the clearest gap is."""
    best, clearest = None, NO_GAP
    for clumps in candidates.values():
        gaps, sizes = _gaps(answers, traits, clumps), clumps.memberships.sum(axis=0)
        for level in (DOUBTFUL, HINTED, CLEAR):
            if _has_a_rest(sizes @ _joins(gaps < level)):
                clearest = max(clearest, level)
        joins = _joins((gaps == NO_GAP) | (gaps == DOUBTFUL))
        is_finer = joins.shape[1] > (1 if best is None else best.joins.shape[1])
        if is_finer and (sizes @ joins).min() >= least_size(answers.n_rows):
            best = Islands(clumps, joins)
    return best, clearest


def _gaps(answers: Answers, traits: Traits, clumps: Clumps) -> np.ndarray:
    """Clumps × clumps: how clear the gap is. Pairs that others already join are not examined."""
    k = len(clumps.centres)
    lines = {pair: line_between(traits, clumps, *pair) for pair in combinations(range(k), 2)}
    dips = {pair: dip(line) for pair, line in lines.items()}
    gaps, island, n_examined = np.full((k, k), CLEAR), np.arange(k), 0
    for pair in sorted(lines, key=lambda pair: lines[pair].length):
        line, (z, ratio) = lines[pair], dips[pair]
        if island[pair[0]] == island[pair[1]]:
            continue
        nats, needed = np.inf, max(_GAP_NATS, _GAP_NATS_PER_ROW * line.weights.sum())
        if line.length < _LEAST_LENGTH or z < _GAP_Z:
            nats = 0.0
        # Far pairs have nearer ones between them, so the costly test is kept for the nearest.
        elif n_examined < k and (k == 2 or z < _PLAIN_Z or ratio > _PLAIN_RATIO):
            nats, n_examined = evidence_of_gap(answers, traits, line, needed / 2), n_examined + 1
        if nats < needed:
            gaps[pair] = DOUBTFUL if k == 2 and z >= _HINT_Z and nats >= needed / 2 else NO_GAP
            island[island == island[pair[0]]] = island[pair[1]]
        elif z < _CLEAR_Z or nats < _CLEAR_NATS or ratio > _CLEAR_RATIO:
            gaps[pair] = HINTED if z >= _HINT_Z else FAINT
    return gaps


def _joins(is_joined: np.ndarray) -> np.ndarray:
    n_islands, island = connected_components(is_joined, directed=False)
    return np.eye(n_islands)[island]


def _has_a_rest(sizes: np.ndarray) -> bool:
    return bool(sizes.max() <= (1 - _LEAST_REST) * sizes.sum())
