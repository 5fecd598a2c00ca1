"""The length of the term, from Settings, and the weeks of each row of Courses."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fairtt.core.errors import plural, some
from fairtt.tables import limits
from fairtt.tables.cells import Reader, Row, is_number, plain_digits
from fairtt.tables.clock import UnclearError
from fairtt.tables.weeks import Rhythm, Weeks, parse_weeks, refuse_date, weeks_text

Cell = tuple[Row, str]
Typed = tuple[str, type]  # a date that is shown as 1-7 is not the text 1-7
_LENGTH = re.compile(
    r"(?i)(\d+) ?(?:teaching )?(?:weeks?|wks?\.?|w)|(?:weeks? )?1 ?(?:[-\u2013\u2014]|to) ?(\d+)"
)


class TermWeeks(NamedTuple):
    length: int
    has_length: bool  # else its one or two weeks repeat
    choices: list[tuple[int, ...]]  # for each cell: the sets of weeks that it allows

    def in_words(self, cell: int) -> str:
        """Empty for all weeks."""
        first, *others = self.choices[cell]
        if not others:
            return weeks_text(first, self.length)
        return f"fortnightly {weeks_text(first | others[0], self.length)}".strip()


def read_term_weeks(reader: Reader, setting: Cell | None, cells: Sequence[Cell]) -> TermWeeks:
    """A cell that cannot be read counts for all weeks, so that reading can go on."""
    rows_with: dict[Typed, list[Row]] = defaultdict(list)
    for row, text in cells:
        rows_with[text, type(text)].append(row)
    parsed = {typed: _parsed(reader, rows, typed[0]) for typed, rows in rows_with.items()}
    if setting and setting[1]:
        stated = _stated_length(reader, *setting) or limits.WEEKS
    else:
        stated = _highest_week(reader, [(rows_with[at][0], weeks) for at, weeks in parsed.items()])
    length = stated or (2 if any(weeks.alternates for weeks in parsed.values()) else 1)
    choices = {at: _choices(reader, rows_with[at], weeks, length) for at, weeks in parsed.items()}
    return TermWeeks(length, bool(stated), [choices[text, type(text)] for _, text in cells])


def _parsed(reader: Reader, rows: list[Row], text: str) -> Weeks:
    try:
        return parse_weeks(text)
    except UnclearError as cause:
        reader.problem(rows[0], f"under Weeks, {cause}{_also(rows)}")
        return parse_weeks("")


def _also(rows: list[Row]) -> str:
    """A cell that many rows share is told of once, so that it hides no other problem."""
    others = some(row.short_place for row in rows[1:])
    return f" The same is in {others}." if others else ""


def _stated_length(reader: Reader, row: Row, text: str) -> int | None:
    try:
        refuse_date(text)
    except UnclearError:
        shown = text.removesuffix(" 00:00:00")
        reader.problem(row, f'"{shown}" is a date. Weeks is the length of the term, such as 14.')
        return None
    if worded := _LENGTH.fullmatch(plain_digits(text)):
        text = worded[1] or worded[2]
    return reader.number(row, text, "Weeks, the length of the term,", 1, limits.WEEKS)


def _highest_week(reader: Reader, parsed: list[tuple[Row, Weeks]]) -> int:
    """0 if no cell names a number."""
    for row, weeks in parsed:
        if weeks.needs_length:
            cause = "needs the length of the term. Add the row Weeks to the sheet Settings."
            reader.problem(row, f'under Weeks, "{weeks.text}" {cause}')
    highest = max((weeks.highest for _, weeks in parsed), default=0)
    if highest == 1 and any(weeks.alternates for _, weeks in parsed):
        highest = 2
    if highest:
        row = max(parsed, key=lambda cell: cell[1].highest)[0]
        reader.doubt(
            row,
            f"the term is taken to have {plural(highest, 'week')}, as no later one is named. If it "
            "is longer, add the row Weeks to the sheet Settings.",
        )
    return highest


def _choices(reader: Reader, rows: list[Row], weeks: Weeks, length: int) -> tuple[int, ...]:
    try:
        choices = weeks.choices(length)
    except UnclearError as cause:
        reader.problem(rows[0], f"under Weeks, {cause}{_also(rows)}")
        return parse_weeks("").choices(length)
    if other := _other_reading(weeks, weeks_text(choices[0], length) or "all weeks"):
        reader.doubt(rows[0], f'under Weeks, "{weeks.text}" is read as {other}{_also(rows)}')
    return choices


def _other_reading(weeks: Weeks, meant: str) -> str:
    """What the cell is read as, and how to write what else it can mean. Mostly nothing."""
    if is_number(weeks.text) and weeks.highest > 1:
        return f'{meant} alone. For so many weeks, write "weeks 1-{weeks.highest}".'
    if re.fullmatch(r"\d+,\d", weeks.text):
        return (
            f"{meant}. A spreadsheet may have taken it for a decimal number and dropped a last 0: "
            "a word before it prevents that."
        )
    rhythms = [one for one in weeks.stretches if one.rhythm in (Rhythm.ODD, Rhythm.EVEN)]
    ranges = [one for one in weeks.stretches if one.last and not one.rhythm]
    if rhythms and ranges and rhythms[0].rhythm:
        word = rhythms[0].rhythm.name.lower()
        return (
            f"a list, which adds up to {meant}. For only the {word} weeks of a range, write the "
            f'word before each range, with no comma between, as in "{word} 1-7".'
        )
    return ""
