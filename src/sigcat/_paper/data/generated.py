"""The three sets that follow from a rule, laid out like their original files."""

from itertools import product

import pandas as pd

LINES = [(0, 1, 2), (3, 4, 5), (6, 7, 8), (0, 3, 6), (1, 4, 7), (2, 5, 8), (0, 4, 8), (2, 4, 6)]


def lenses() -> pd.DataFrame:
    def advice(age: int, prescription: int, astigmatic: int, tears: int) -> int:
        if tears == 1:
            return 3
        if astigmatic == 1:
            return 3 if (age, prescription) == (3, 1) else 2
        return 1 if prescription == 1 or age == 1 else 3

    patients = product((1, 2, 3), (1, 2), (1, 2), (1, 2))
    return pd.DataFrame([(row, *patient, advice(*patient)) for row, patient in enumerate(patients, 1)])


def balance_scale() -> pd.DataFrame:
    loads = product(range(1, 6), repeat=4)
    return pd.DataFrame(
        [("L" if a * b > c * d else "R" if a * b < c * d else "B", a, b, c, d) for a, b, c, d in loads]
    )


def tic_tac_toe() -> pd.DataFrame:
    boards = list(product("xob", repeat=9))

    def endings(winners: set[str], lead: int) -> list[tuple[str, ...]]:
        return [
            board
            for board in boards
            if {board[a] for a, b, c in LINES if board[a] == board[b] == board[c] != "b"} == winners
            and board.count("x") - board.count("o") == lead
            and (winners or "b" not in board)
        ]

    others = endings({"o"}, 0) + endings(set(), 1)
    return pd.DataFrame([(*b, "positive") for b in endings({"x"}, 1)] + [(*b, "negative") for b in others])
