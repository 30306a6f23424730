"""A table as a reader sees it, and its Markdown and LaTeX forms."""

import re
from dataclasses import dataclass, field

from sigcat._text import for_latex, for_terminal

DASH = "—"
_MARKDOWN_MARKS = re.compile(r"[\\`*_\[\]<>|&~$]")
_LATEX_SYMBOLS = str.maketrans(
    {"±": r"$\pm$", DASH: "---", "–": "--", "′": "$'$", "−": "$-$", "·": r"$\cdot$"}
)


class Bold(str):
    """A cell to emphasize."""


@dataclass
class Sheet:
    """Plain text throughout. A row whose first cell is empty continues the row above."""

    title: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    text_columns: int = 1
    secondary: bool = False

    def __post_init__(self) -> None:
        self.rows = [row + [""] * (len(self.header) - len(row)) for row in self.rows]

    def markdown(self) -> str:
        def line(cells: list[str]) -> str:
            return f"| {' | '.join(map(_markdown, cells))} |"

        rule = "|" + ":--|" * self.text_columns + "--:|" * (len(self.header) - self.text_columns)
        table = "\n".join([line(self.header), rule, *map(line, self.rows)])
        return "\n\n".join([f"## {_markdown(self.title)}", table, *map(_markdown, self.notes)]) + "\n"

    def latex(self) -> str:
        """Needs the packages booktabs and longtable."""

        def line(cells: list[str]) -> str:
            return " & ".join(map(_latex, cells)) + r" \\"

        columns = "l" * self.text_columns + "r" * (len(self.header) - self.text_columns)
        head = rf"\toprule {line(self.header)} \midrule"
        lines = [
            r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{columns}}}",
            rf"\caption{{{_latex(self.title)}}} \\",
            rf"{head} \endfirsthead",
            rf"{head} \endhead",
            *map(line, self.rows),
            r"\bottomrule",
            r"\end{longtable}",
            *(rf"\noindent {_latex(note)}\par" for note in self.notes),
            r"\endgroup",
        ]
        return "\n".join(lines) + "\n"


def _markdown(cell: str) -> str:
    text = _MARKDOWN_MARKS.sub(r"\\\g<0>", for_terminal(cell))
    return f"**{text}**" if isinstance(cell, Bold) else text


def _latex(cell: str) -> str:
    text = for_latex(cell).translate(_LATEX_SYMBOLS)
    return rf"\textbf{{{text}}}" if isinstance(cell, Bold) else text


def bold_if(condition: bool, cell: str) -> str:
    return Bold(cell) if condition and cell else cell
