"""Populations of latent classes whose parameters are known, and people drawn from them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import softmax


class Population(NamedTuple):
    profiles: np.ndarray  # questions × values × classes
    logits: np.ndarray  # an intercept and a slope for each class, on a standard normal covariate

    @property
    def sizes(self):
        nodes, weights = np.polynomial.hermite_e.hermegauss(40)
        return np.average(self.priors(nodes), axis=0, weights=weights)

    def priors(self, covariate):
        return softmax(self.logits[0] + covariate[:, None] * self.logits[1], axis=1)

    def people(self, n_rows, generator, blanks=0.0):
        """Their answers, covariate and class."""
        covariate = generator.normal(size=n_rows)
        classes = (generator.random((n_rows, 1)) > self.priors(covariate).cumsum(axis=1)[:, :-1]).sum(axis=1)
        bounds = self.profiles.cumsum(axis=1)[:, :-1, classes]
        answers = (generator.random((len(bounds), 1, n_rows)) > bounds).sum(axis=1).T
        return pd.DataFrame(answers).mask(generator.random(answers.shape) < blanks), covariate, classes


def yes_or_no(*chances, logits):
    """`chances` has, for each class, the probability of a yes to each question."""
    yes = np.transpose(chances)
    return Population(np.stack([1 - yes, yes], axis=1), np.array(logits, float))


def ratings():
    """Twelve four-point ratings of two candidates, by supporters of either and by the undecided."""
    warmth = np.repeat([[0.0, 1, -1], [0, -1, 1]], 6, axis=0) * np.linspace(0.6, 1.4, 12)[:, None]
    points = np.arange(4)[:, None] - 1.5
    profiles = softmax(warmth[:, None] * points - 0.4 * points**2, axis=1)
    return Population(profiles, np.array([[0, -0.5, -0.7], [0, 1.2, -1.2]]))
