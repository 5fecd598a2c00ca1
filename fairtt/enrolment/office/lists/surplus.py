"""A start with more sections of a course than the workbook has now keeps the fullest."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from fairtt.core.errors import plural, some
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.office.lists.cells import OPEN, Cells
from fairtt.enrolment.office.lists.finder import Finder, section_number
from fairtt.enrolment.office.words import Names
from fairtt.tables.cells import Row
from fairtt.tables.clock import UnclearError

Rows = list[tuple[Row, Cells]]
Sections = dict[int, list[int]]  # by a section's number: the places of its rows


def without_surplus(instance: Instance, rows: Rows) -> tuple[Rows, list[str]]:
    """The rows that are kept, some under another Section, and sentences that say so."""
    finder = Finder(instance)
    names = Names(instance)
    kept = dict(enumerate(rows))
    said = []
    losers: set[int] = set()
    for offering, sections in _sections_listed(finder, rows).items():
        count = len(finder.office.offerings[offering].sections)
        if max(sections) <= count:
            continue
        attendees = {
            number: _attendees(finder, offering, [rows[at][1] for at in places])
            for number, places in sections.items()
        }
        numbers = _new_numbers(finder, attendees, count)
        for number, places in sections.items():
            for at in places:
                row, cells = kept.pop(at)
                if number in numbers:
                    kept[at] = row, cells._replace(section=str(numbers[number]))
        seated = set().union(*(attendees[number] for number in numbers))
        losers |= set().union(*attendees.values()) - seated
        fates = (
            f"{old} is now {numbers[old]}" if old in numbers else f"{old} is left out"
            for old in sorted(sections)
            if numbers.get(old) != old
        )
        said.append(f"{names.offering_name(offering)} (section {', '.join(fates)})")
    if not said:
        return rows, []
    return [kept[at] for at in sorted(kept)], [
        f"The workbook has fewer sections, so the fullest are kept of {some(said, 3)}.",
        f"{plural(len(losers), 'attendee loses', 'attendees lose')} their section.",
    ]


def _sections_listed(finder: Finder, rows: Rows) -> dict[int, Sections]:
    """By offering. What is unclear is left for the reader to report."""
    found: dict[int, Sections] = defaultdict(lambda: defaultdict(list))
    for at, (_, cells) in enumerate(rows):
        number = section_number(cells.section)
        if number is not None and number >= 1 and finder.series(cells) is None:
            with suppress(UnclearError):
                offering = finder.offering(cells, finder.times.when(cells))
                found[offering][number].append(at)
    return found


def _attendees(finder: Finder, offering: int, rows: Sequence[Cells]) -> set[int]:
    """Those who still take the course."""
    texts = {cells.attendees for cells in rows if cells.attendees not in OPEN}
    return {one for text in texts for one in finder.attending(offering, text).attendees}


def _new_numbers(finder: Finder, attendees: dict[int, set[int]], count: int) -> dict[int, int]:
    """Of the sections that are kept. Rules and pins name sections, so few get another number."""

    def heads(number: int) -> int:
        return sum(max(finder.office.parties[one].size, 1) for one in attendees[number])

    kept = sorted(sorted(attendees), key=heads, reverse=True)[:count]
    free = (number for number in range(1, count + 1) if number not in kept)
    return {number: number if number <= count else next(free) for number in sorted(kept)}
