import numpy as np
import pandas as pd
import pytest

from sigcat import analyze

QUICK = {"resamples": 39, "k_max": 5}


@pytest.fixture(scope="session")
def quickly():
    return lambda data, **options: analyze(data, **QUICK | options)


@pytest.fixture(scope="session")
def ratings():
    """Ten ratings of one trait, with no groups, and that trait."""
    generator = np.random.default_rng(0)
    trait = generator.normal(size=900)
    steps = np.digitize(trait[:, None] + generator.normal(0, 0.7, (900, 10)), [-1.2, -0.4, 0.4, 1.2])
    words = np.array(["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"])
    return pd.DataFrame(words[steps], columns=[f"item {letter}" for letter in "abcdefghij"]), trait


@pytest.fixture(scope="session")
def of_gradient(quickly, ratings):
    return quickly(ratings[0])
