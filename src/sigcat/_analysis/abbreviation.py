"""Long questions and answers cut to the words that tell them from the others."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate

from sigcat._text import shorten

_MOST_WORDS = 80
# Dropping one of these would turn an answer into its opposite.
_NEGATION = re.compile(
    r"not?|never|cannot|\w+n['’]t|n['’]\w+|ne|pas|jamais|nicht|nie|kein\w*|non|mai|não|nunca|niet|geen|nooit|"
    r"inte|ikke|ei|nem|nu|не|нет|δεν|değil|tidak|không"
)
_WEIGHT_OF_A_NEGATION = 100
_COST_OF_A_GAP = 0.75


def _plain(word: str) -> str:
    return word.strip("?¿!.,;:()[]\"'“”").casefold()


class Abbreviator:
    """A word counts for more the longer it is, and the fewer of the texts hold it."""

    def __init__(self, texts: Iterable[str]) -> None:
        self._uses = Counter(word for text in set(texts) for word in set(map(_plain, text.split())))

    def _weight(self, word: str) -> float:
        plain = _plain(word)
        if _NEGATION.fullmatch(plain):
            return _WEIGHT_OF_A_NEGATION
        return max(min(len(plain), 7) - 2, 0.2) / max(self._uses[plain], 1) ** 1.5

    def __call__(self, text: str, width: int) -> str:
        """One run of its words, or its start and its end."""
        words = text.split()
        if len(whole := " ".join(words)) <= width:
            return whole
        words = words if len(words) <= _MOST_WORDS else words[: _MOST_WORDS // 2] + words[-_MOST_WORDS // 2 :]
        n, best, most = len(words), shorten(whole, width), 0.0
        weights = [0.0, *accumulate(map(self._weight, words))]
        lengths = [0, *accumulate(len(word) + 1 for word in words)]
        for a in range(n):
            for b in range(a + 1, n + 1):
                length, weight, n_gaps = lengths[b] - lengths[a], weights[b] - weights[a], (a > 0) + (b < n)
                if length - 1 + n_gaps <= width and weight - _COST_OF_A_GAP * (n_gaps - 1) > most:
                    most = weight - _COST_OF_A_GAP * (n_gaps - 1)
                    best = "…" * (a > 0) + " ".join(words[a:b]).rstrip(",;" * (b < n)) + "…" * (b < n)
                # Two loose pieces are harder to read than one.
                rest = weights[n] - weight - 3 * _COST_OF_A_GAP
                if n_gaps == 2 and lengths[n] - length + 1 <= width and rest > most:
                    most, best = rest, " ".join([*words[:a], "…", *words[b:]])
        return best
