"""What `find_structure` makes of tables whose shape is known. Every answer is 1 for yes or 0 for no."""

import warnings

import numpy as np

from sigcat._estimators import CategoricalMixture
from sigcat._inference import find_structure
from sigcat._paper.calibration.surveys import GRADIENT_AND_HABITS, GROUPS, GROUPS_AND_TRAITS, survey
from sigcat._paper.calibration.textbook import textbook_survey
from sigcat.metrics import clustering_scores

VERDICTS = ("groups", "gradient", "unclear", "none")
# Groups count as there to be found if a mixture that is told their number recovers them this well.
RECOVERABLE = 0.7


def judged_survey(design: str, n_rows: int, number: int, seed: int) -> tuple[str, dict[str, float]]:
    """The design, marked "-hidden" if a plain mixture misses its groups; and the answers."""
    is_textbook = number % 3 == 2 and design != GRADIENT_AND_HABITS
    table = (textbook_survey if is_textbook else survey)(design, n_rows, seed)
    found = find_structure(table.answers, missing="skip", random_state=seed, n_jobs=1)
    answers = {verdict: float(found.structure == verdict) for verdict in VERDICTS}
    if design not in (GROUPS, GROUPS_AND_TRAITS):
        return design, answers
    k = int(table.recipe["k"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # Faint groups can leave a cluster empty.
        plain = CategoricalMixture(k, missing="skip", random_state=seed, n_jobs=1).fit(table.answers)
    is_recoverable = clustering_scores(table.truth, plain.labels_)["ari"] >= RECOVERABLE
    answers["k-exact"] = float(found.structure == "groups" and found.k == k)
    return design if is_recoverable else f"{design}-hidden", answers


def judged_planted(X: np.ndarray, k: int, seed: int) -> dict[str, float]:
    found = find_structure(X, random_state=seed, n_jobs=1)
    return {"k-exact": float(found.k == k and (found.structure == "groups") == (k > 1))}
