"""The column Year, which is a part of a group's name: Biology and 1 make Biology 1."""

import re
from collections import defaultdict
from collections.abc import Iterable

from fairtt.tables.cells import whole_number
from fairtt.tables.names import key, means_all

_LIST = re.compile(r"\d\d?(\s*([;,/&+]|and)\s*\d\d?)+")
_RANGE = re.compile(r"(\d\d?)\s*(?:[-\u2013]|to)\s*(\d\d?)")


def years_in(cell: str) -> list[str]:
    """A cell may hold a list or a range of years of study. 2025/26 is one year."""
    if not cell or means_all(cell, "year"):
        return []
    if (number := whole_number(cell)) is not None:
        return [str(number)]
    if (ends := _RANGE.fullmatch(cell)) and int(ends[1]) < int(ends[2]):
        return [str(year) for year in range(int(ends[1]), int(ends[2]) + 1)]
    return re.findall(r"\d+", cell) if _LIST.fullmatch(cell) else [cell]


def whole_year(year: str) -> str:
    """The name of the group that has all the students of a year."""
    return f"Year {year}" if year[0].isdigit() and "year" not in year.casefold() else year


def has_digit(name: str) -> bool:
    return any(char.isdigit() for char in name)


def _full(name: str, year: str) -> str:
    between = " year " if name[-1].isdigit() and year[0].isdigit() else " "
    return f"{name}{between}{year}"


class Years:
    """Decides which names need their year. `1A` does not, unless another year has a `1A`."""

    def __init__(self, mentions: Iterable[tuple[str, list[str]]], is_one_table: bool) -> None:
        self.of: dict[str, dict[str, str]] = defaultdict(dict)  # a name's years, by their keys
        self.bare: dict[str, str] = {}  # the names that stand without a year, by their keys
        for name, years in mentions:
            for year in years:
                self.of[name].setdefault(key(year), year)
            if not years:
                self.bare.setdefault(key(name), name)
        every = {year for years in self.of.values() for year in years}
        is_calendar = len(every) == 1 and bool(re.search(r"\d{4}", min(every)))
        tells_apart = any(len(years) > 1 for years in self.of.values())
        # Curricula whose names are clear without their years keep those names.
        self.is_customary = tells_apart or (is_one_table and not is_calendar)

    def tells(self, name: str, year: str) -> bool:
        """Whether a further mention's year says which group is meant. Its name may be empty."""
        if not name:
            return key(whole_year(year)) in self.bare
        own = self.of.get(name, {})
        is_of_study = not re.search(r"\d{4}", year)
        return key(year) in own or key(_full(name, year)) in self.bare or bool(own and is_of_study)

    def joined(self, name: str, year: str) -> str:
        full = _full(name, self.of[name][key(year)])
        if key(full) in self.bare:
            return self.bare[key(full)]
        stands_alone = key(name) in self.bare or has_digit(name)
        is_needed = len(self.of[name]) > 1 or (self.is_customary and not stands_alone)
        return full if is_needed else name
