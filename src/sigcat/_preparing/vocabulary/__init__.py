"""The word lists beside this file. Each is compared with folded text, and backs up a rule about patterns."""

import re
import tomllib
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

from sigcat._preparing.words import folded
from sigcat._reading import patterns_of

_UNSPACED = re.compile("[\u3040-\u9fff\uac00-\ud7af]")


def _phrases(text: str) -> frozenset[str]:
    return frozenset(folded(phrase.strip()) for phrase in text.split(",") if phrase.strip())


class ScaleWords:
    """Phrases with values. A phrase that ends in `*` is the start of a word."""

    def __init__(self, table: dict[str, str]) -> None:
        entries = [(text.strip(), value) for value, texts in table.items() for text in texts.split(",")]
        self._values = {folded(text): float(Fraction(value)) for text, value in entries}
        stems = {folded(text) for text, _ in entries if text.endswith("*")}
        self._pattern = "|".join(
            phrase if _UNSPACED.search(phrase) else rf"\b{phrase}" + r"\b" * (phrase not in stems)
            for phrase in sorted(self._values, key=len, reverse=True)
        )

    def take(self, text: str) -> tuple[float | None, str]:
        """The value of the first phrase in `text`, and the text without it."""
        if not (match := re.search(self._pattern, text)):
            return None, text
        after = text[match.end() :]
        after = after if _UNSPACED.search(match[0]) else after.partition(" ")[2]
        return self._values[match[0]], f"{text[: match.start()]} {after}".strip()

    def value(self, text: str) -> float | None:
        return self.take(text)[0]


def _load(name: str) -> SimpleNamespace:
    saved = tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))
    return SimpleNamespace(
        **{key: _phrases(text) for key, text in saved.get("phrases", {}).items()},
        **{key: {p.replace(" ", "") for p in _phrases(text)} for key, text in saved.get("names", {}).items()},
        **{key: ScaleWords(table) for key, table in saved.get("scales", {}).items()},
        **patterns_of(saved.get("patterns", {})),
    )


terms, scales, platforms = map(_load, ["terms", "scales", "platforms"])
