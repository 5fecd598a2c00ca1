"""A table of text, for the terminal, Markdown or LaTeX."""

import re
import textwrap
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tabulate import tabulate

from fairtt.core.fairness import short_form

WIDEST_CELL = 60
LATEX_ROWS = 42  # of one tabular, which cannot break across pages
LATEX_CELL = 32  # letters, beyond which a cell of a paper's table is set in several lines
_AT_MOST_A_LINE_WIDE = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"
_LATEX = {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    # After the end of a row, these two would be read as its options.
    "[": "{[}",
    "*": "{*}",
    "-": "-{}",  # before another, with which it would make a dash
}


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
        in_cell = _wrapped if form == "text" else escape
        table = tabulate(
            [[in_cell(cell) for cell in row] for row in self.rows],
            [escape(name) for name in self.header],
            style,
            disable_numparse=True,
            colalign=[("left", "right")[numeric] for numeric in self.numeric]
            if self.rows
            else None,
        )

        def aside(lines: Sequence[str]) -> list[str]:
            return [remark + _one_line(line) if remark else escape(line) for line in lines if line]

        return "\n\n".join([*aside([self.title]), table, *aside(self.notes)])

    def for_paper(self) -> str:
        """LaTeX to include, with the title and the notes as text. It needs only graphicx."""
        sides = "".join("r" if numeric else "l" for numeric in self.numeric)
        header, *rows = (" & ".join(map(_boxed, row)) + r" \\" for row in [self.header, *self.rows])
        lines = [r"\par\begingroup\small\setlength{\parindent}{0pt}\setlength{\tabcolsep}{4pt}"]
        if self.title:
            lines.append(_latex(self.title) + r"\par\nopagebreak\smallskip")
        for first in range(0, len(rows) or 1, LATEX_ROWS):
            lines += [_AT_MOST_A_LINE_WIDE + "{%", rf"\begin{{tabular}}{{{sides}}}"]
            lines += [r"\hline", header, r"\hline", *rows[first : first + LATEX_ROWS], r"\hline"]
            lines.append(r"\end{tabular}}\par\smallskip")
        lines += [rf"{{\footnotesize {_latex(note)}\par}}" for note in self.notes]
        return "\n".join([*lines, r"\endgroup", ""])


def _one_line(cell: object) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", str(cell))


def _wrapped(cell: object) -> str:
    """tabulate's own wrapping takes "1,000" for a number, and then fails to read it."""
    text = str(cell)
    return text if len(text) <= WIDEST_CELL else textwrap.fill(text, WIDEST_CELL)


def _boxed(cell: object) -> str:
    if isinstance(cell, Allocation) or len(str(cell)) <= LATEX_CELL:
        return _latex(cell)
    return rf"\parbox[t]{{{LATEX_CELL * 0.4:g}em}}{{\raggedright {_latex(cell)}\strut}}"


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
    special = r"[\\^~<>|&%$#_{}[*]|-(?=-)"
    return re.sub(special, lambda m: _LATEX.get(m[0], "\\" + m[0]), _one_line(cell))


# Each form's name in tabulate, its escaping, and what comes before a title or a note.
_FORMS: dict[str, tuple[str, Callable[[object], str], str]] = {
    "text": ("simple", str, ""),
    "markdown": ("pipe", _markdown, ""),
    "latex": ("latex_raw", _latex, "% "),
}
