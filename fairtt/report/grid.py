"""A table of text, for the terminal, Markdown or LaTeX."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tabulate import tabulate

from fairtt.core.fairness import short_form

WIDEST_CELL = 60
_LATEX = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$", "|": "$|$"}


class Allocation(str):
    """A short form, which LaTeX sets with real exponents."""


def allocation_cell(allocation: Sequence[int], most: int | None = 7) -> Allocation:
    return Allocation(short_form(allocation, most))


class Grid(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    title: str = ""
    notes: Sequence[str] = ()

    @property
    def numeric(self) -> list[bool]:
        figure = re.compile(r"[-+]?[\d.,]+(e-\d+)?%?|undefined|-?")
        return [
            all(
                figure.fullmatch(str(row[at])) and not isinstance(row[at], Allocation)
                for row in self.rows
            )
            for at in range(len(self.header))
        ]

    def render(self, form: str = "text") -> str:
        style, escape, remark = _FORMS[form]
        table = tabulate(
            [[escape(cell) for cell in row] for row in self.rows],
            [escape(name) for name in self.header],
            style,
            disable_numparse=True,
            colalign=[("left", "right")[numeric] for numeric in self.numeric]
            if self.rows
            else None,
            maxcolwidths=WIDEST_CELL if form == "text" and self.rows else None,
        )

        def aside(lines: Sequence[str]) -> list[str]:
            return [remark + line if remark else escape(line) for line in lines if line]

        return "\n\n".join([*aside([self.title]), table, *aside(self.notes)])


def _markdown(cell: object) -> str:
    if isinstance(cell, Allocation):
        return f"`{cell}`"
    return re.sub(r"([\\`*|<>\[\]&]|(?<!\w)_|_(?!\w))", r"\\\1", str(cell))


def _latex(cell: object) -> str:
    if isinstance(cell, Allocation):
        return (
            "$"
            + re.sub(r"\^(\d+)", r"^{\1}", cell).replace(" ", ",").replace("...", r"\ldots")
            + "$"
        )
    return re.sub(r"[\\^~<>|&%$#_{}]", lambda m: _LATEX.get(m[0], "\\" + m[0]), str(cell))


# Each form's name in tabulate, its escaping, and what comes before a title or a note.
_FORMS: dict[str, tuple[str, Callable[[object], str], str]] = {
    "text": ("simple", str, ""),
    "markdown": ("pipe", _markdown, ""),
    "latex": ("latex_raw", _latex, "% "),
}
