"""Columns that are not categories."""

import io

import numpy as np
import pandas as pd
import pytest

from sigcat._preparing.field import Field
from sigcat._preparing.roles import recognise
from sigcat._reading.reader import Options, read

N = 200
_random = np.random.default_rng(0)


def drawn(values):
    return _random.choice(list(values), N).tolist()


COLUMNS = {
    "row": (range(1, N + 1), "identifier"),
    "serial": (_random.choice(10**7, N, replace=False) + 3 * 10**9, "identifier"),
    "code": ([f"R_{number:05x}" for number in range(N)], "identifier"),
    "padded": ([f"{number:05}" for number in range(N)], "identifier"),
    "patient_id": (drawn(range(500, 560)), "identifier"),
    "contact": (drawn(f"person{number}@example.org" for number in range(5)), "identifier"),
    "sent": ([f"2024-03-{day:02} 10:{day:02}" for day in drawn(range(1, 29))], "timestamp"),
    "seen": ([f"{day}/3/2024" for day in drawn(range(1, 9))], "timestamp"),
    "comment": ([f"I waited {n} minutes at the desk" if n % 3 else "" for n in range(N)], "free text"),
    "town": (drawn(f"town{number}" for number in range(120)), "too many values"),
    "wave": ([1] * N, "constant"),
    "unused": ([""] * N, "empty"),
    "age": (drawn(range(18, 90)), "continuous"),
    "income": (drawn(range(20_000, 90_000)), "continuous"),
    "height": (_random.normal(1.7, 0.1, N), "continuous"),
    "weight": ([f"{kilos / 10} kg" for kilos in drawn(range(500, 900))], "continuous"),
    "price": ([f"${dollars:,}" for dollars in drawn(range(500, 9000))], "continuous"),
    "score": (drawn(range(11)), "categories"),
    "stars": (drawn([1, 1.5, 2, 2.5, 3]), "categories"),
    "band": (drawn(["18-29", "30-44", "45-60", "> 60"]), "categories"),
    "opening": (drawn(["9:00", "12:00"]), "categories"),
    "agree": (drawn(["I agree with this entirely", "I do not agree with this at all"]), "categories"),
    "box": (drawn(["Cat", ""]), "categories"),
}


@pytest.fixture(scope="module")
def mixed():
    text = pd.DataFrame({name: values for name, (values, _) in COLUMNS.items()}).to_csv(index=False)
    return read(io.StringIO(text), Options()).table


@pytest.mark.parametrize("name", COLUMNS)
def test_each_kind_of_column_is_recognised(mixed, name):
    assert recognise(Field.of(name, mixed[name])) == COLUMNS[name][1]


def test_long_numbers_are_identifiers_in_the_first_column_only():
    column = pd.Series([str(number**3 + 10**4) for number in range(N, 0, -1)], dtype="category")
    field = Field.of("x", column)
    assert (recognise(field, is_first=True), recognise(field)) == ("identifier", "continuous")
