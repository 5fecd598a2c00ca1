"""The column Day of the sheet Week, whose cells may each name several days."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from fairtt.tables.clock import ends_of, parts_of
from fairtt.tables.names import key
from fairtt.tables.weekdays import WEEKDAYS, english_days, weekday_name, weekdays_of

DaysIn = Mapping[str, Sequence[str]]  # for each cell
_TUESDAY = 1
_THURSDAY = 3
_SATURDAY = 5
_SUNDAY = 6


def days_of(cell: str) -> list[str]:
    """A cell may hold a list or a range of weekdays."""
    found: list[str] = []
    if key(cell) in ("weekdays", "workdays", "workingdays") or ends_of(cell.upper()) == ["M", "F"]:
        return list(WEEKDAYS[:5])
    words = [word.rstrip(",;") for word in cell.split()]
    if len(words) > 2 and all(len(word) > 1 for word in words) and weekdays_of(words):
        return words
    for part in parts_of(cell):
        ends = ends_of(part)
        days = weekdays_of(ends) if (len(ends) == 2 or part != cell) and all(ends) else None
        if days is None or len(ends) > 2:
            return [cell]
        span = range(days[0], days[0] + (days[-1] - days[0]) % 7 + 1)
        found += [weekday_name(day % 7, ends) for day in span] if len(ends) == 2 else ends
    return found or [cell]


def days_of_term(cells: Sequence[str]) -> DaysIn:
    """Here MWF and M/W/F are three days, and Wed is the Wednesday of Mon-Fri."""
    days_in = {cell: days_of(cell) for cell in cells}
    names = list(dict.fromkeys(name for own in days_in.values() for name in own))
    if weekdays_of(names):
        return days_in
    weekdays = {name: _weekdays(name) for name in names}
    named = {day for own in weekdays.values() for day in own}
    for name in names:
        if key(name) == "t" and _THURSDAY in named:
            weekdays[name] = [_TUESDAY]
        elif key(name) == "s" and _SATURDAY not in named:
            weekdays[name] = [_SATURDAY]
    counts = [len(own) for own in weekdays.values()]
    is_each_once = sum(counts) == len({day for own in weekdays.values() for day in own})
    if not all(counts) or (max(counts) == 1 and is_each_once):
        return days_in
    return {
        cell: [WEEKDAYS[day] for name in own for day in weekdays[name]]
        for cell, own in days_in.items()
    }


def in_order(names: list[str], days_in: DaysIn) -> list[str]:
    """The days of MWF and TTh take turns. A week begins on Monday, unless with its weekend."""
    weekdays = weekdays_of(names)
    if not weekdays or all(len(own) == 1 for own in days_in.values()):
        return names
    if all((later - earlier) % 7 == 1 for earlier, later in pairwise(weekdays)):
        return names
    first = weekdays[0] if weekdays[0] in (_SATURDAY, _SUNDAY) else 0
    return sorted(names, key=lambda name: (weekdays[names.index(name)] - first) % 7)


def _weekdays(name: str) -> list[int]:
    """Those of English letters, which may be joined by dashes, as in M-W-F. M-W is unclear."""
    ends = ends_of(name)
    return english_days(" ".join(ends)) if len(ends) != 2 else []
