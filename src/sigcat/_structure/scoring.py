"""Models as a score for each value, which is all that placing a new row needs."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from sigcat._encoding import Table, as_rows
from sigcat._searches import ScoreTable
from sigcat._structure.answers import Answers
from sigcat._structure.stability import fixed_generator
from sigcat._structure.traits import fit_traits

_RIDGE, _MOST_ITERATIONS = 0.5, 60
_BLANKED_WEIGHT = 0.3
_NODES = np.linspace(-4, 4, 32)
_ROWS_PER_BLOCK = 2**15


@dataclass(frozen=True, eq=False)
class Gradient:
    """The main gradient. A position is in standard deviations from the average row."""

    nodes: np.ndarray
    score_table: ScoreTable  # a column for each node

    def positions(self, X: Any) -> np.ndarray:
        """Each row's expected place. A blank adds nothing, so a row of few answers stays near zero."""
        X = as_rows(X)
        rows, positions = getattr(X, "iloc", X), np.empty(len(X))
        for start in range(0, len(X), _ROWS_PER_BLOCK):
            block = slice(start, start + _ROWS_PER_BLOCK)
            positions[block] = (self.score_table.probabilities(rows[block]) * self.nodes).sum(axis=1)
        return positions

    def to_json(self) -> dict[str, Any]:
        table = self.score_table
        return {
            "nodes": self.nodes.tolist(),
            "categories": table.categories,
            "scores": table.scores.tolist(),
            "bias": table.bias.tolist(),
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        nodes, scores, bias = (np.array(stored[key], float) for key in ("nodes", "scores", "bias"))
        if bias.shape != nodes.shape or scores.shape != (sum(map(len, stored["categories"])), len(nodes)):
            raise ValueError("The gradient's scores do not match its categories and nodes.")
        return cls(nodes, ScoreTable(stored["categories"], scores, bias))


def main_gradient(table: Table, answers: Answers, start: np.ndarray) -> Gradient:
    """The best single trait near the rows' places `start`. If values are numbers, it rises with them."""
    trait = fit_traits(answers, start[:, None])
    values = [value for values in table.categories for value in values]
    numbers = np.array([_number(values[line]) for line in answers.lines])
    numbers -= (answers.belongs.T @ (answers.shares * numbers))[answers.questions]
    rises = np.sign(answers.belongs.T @ (answers.shares * numbers * trait.slopes[:, 0])).sum()
    logits = trait.intercepts[:, None] + np.outer(trait.slopes, -_NODES if rises < 0 else _NODES)
    scores = np.log(answers.within_questions(np.exp(logits))).round(4)
    return Gradient(_NODES, _score_table(table, answers, scores, -(_NODES**2) / 2))


def distilled(table: Table, answers: Answers, memberships: np.ndarray) -> ScoreTable:
    """The scores whose softmax comes closest to `memberships`.

    Every row also counts with some answers blanked, so that the scores are fair to rows that have blanks.
    """
    generator = fixed_generator("blanks")
    is_kept = generator.random(answers.answered.shape) < generator.random((answers.n_rows, 1))
    given = np.vstack([answers.given, answers.given * is_kept[:, answers.questions]])
    # Centred columns converge in far fewer steps.
    centre = given.mean(axis=0)
    design = np.column_stack([given - centre, np.ones(len(given), np.float32)])
    weights = np.repeat([1, _BLANKED_WEIGHT], answers.n_rows)
    targets = np.vstack([memberships, memberships]).T * weights

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        scores = flat.reshape(len(targets), -1)
        logs = log_softmax((scores.astype(np.float32) @ design.T).astype(float), axis=0)
        errors = (np.exp(np.maximum(logs, -40)) * weights - targets).astype(np.float32)
        return _RIDGE * flat @ flat / 2 - (targets * logs).sum(), _RIDGE * flat + (errors @ design).ravel()

    start = np.zeros(len(targets) * design.shape[1])
    found = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _MOST_ITERATIONS})
    terms = found.x.reshape(len(targets), -1).T
    return _score_table(table, answers, terms[:-1], terms[-1] - centre @ terms[:-1])


def _score_table(table: Table, answers: Answers, scores: np.ndarray, bias: np.ndarray) -> ScoreTable:
    of_all_values = np.zeros((table.offsets[-1], len(bias)))
    of_all_values[answers.lines] = scores
    return ScoreTable(table.categories, of_all_values, bias, table.skips_blanks)


def _number(value: Any) -> float:
    try:
        return float(np.nan_to_num(float(value), posinf=0, neginf=0))
    except (TypeError, ValueError, OverflowError):
        return 0.0
