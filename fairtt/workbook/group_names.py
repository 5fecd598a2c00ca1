"""The groups that the cells of Groups, Curricula and Courses name."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from fairtt.core.errors import some
from fairtt.tables import names
from fairtt.tables.cells import Reader, Row
from fairtt.tables.names import Known, key
from fairtt.tables.tables import HOW_TO_SKIP
from fairtt.workbook.entries import Entries
from fairtt.workbook.spelling import joints
from fairtt.workbook.years import Years, has_digit, whole_year, years_in

_WHOM = ("group", "student", "curricul", "year", "program", "class", "cohort")
_EXCEPTION = re.compile(r"(?i)(all|every)\w*\b.*\b(except|but|without|apart from|excl\w*)\b")
_NO_GROUP = re.compile(r"(?i)[-\u2013\u2014?]+|none|n/a|tb[adc]|unknown")
_OPEN_YEARS = re.compile(
    r"(?i)\d ?\+$|[<>\u2264\u2265]|\b(up|above|higher|onwards?|except|upper)\b"
)


class Cell(NamedTuple):
    row: Row
    text: str
    years: list[str]


class Named(NamedTuple):
    """What one cell names."""

    groups: list[str]
    everyone: bool = False


class Membership(NamedTuple):
    """A listed student's cells under Group and Year. Either may be empty."""

    group: str
    years: tuple[str, ...]


class GroupNames:
    """`declared`, `parents`, `of_curricula` and `of_courses` have an item for each entry.

    `listed` has each different membership in Enrolments, with its first row. `of_students` tells
    what each of those names.
    """

    def __init__(
        self,
        reader: Reader,
        entries: Entries,
        elsewhere: Iterable[str],
        listed: Mapping[Membership, Row],
    ) -> None:
        self.reader = reader
        self.entries = entries
        self.listed = listed
        self.implied: dict[str, dict[str, None]] = defaultdict(dict)  # parents that Year gives
        self.uses_years = False
        self._refuse_open_years()
        columns = self._cells()
        cells = [cell for column in columns for cell in column]
        defined = self._define(cells, elsewhere)
        self._date_students(cells, defined)
        named = iter(self._with_years(cells, defined))
        by_column = [[next(named) for _ in column] for column in columns]
        self.declared, self.parents, self.of_curricula, self.of_courses, of_students = by_column
        self.of_students = dict(zip(listed, of_students, strict=True))
        self._report_idle_years()

    def _refuse_open_years(self) -> None:
        for entry in (entry for sheet in self.entries for entry in sheet):
            if _OPEN_YEARS.search(entry.year):
                cause = f'"{entry.year}" under Year does not say which years. Write them as in 2-4.'
                self.reader.problem(entry.row, cause)

    def _cells(self) -> list[list[Cell]]:
        groups = self.entries.groups
        declared = [Cell(one.row, one.group, years_in(one.year)) for one in groups]
        parents = [
            Cell(one.row, one.part_of, years_in(one.year) if one.part_of != one.group else [])
            for one in groups
        ]
        curricula = [
            Cell(one.row, one.curriculum, years_in(one.year)) for one in self.entries.curricula
        ]
        courses = [self._of_course(one.row, one.groups, one.year) for one in self.entries.courses]
        students = [self._of_course(row, one.group, "") for one, row in self.listed.items()]
        return [declared, parents, curricula, courses, students]

    def _date_students(self, cells: list[Cell], named: list[Named]) -> None:
        """Gives the last cells their Year, where it picks one of the other sheets' groups.

        An export has a Year whether or not the timetable goes by years.
        """
        first = len(cells) - len(self.listed)
        others = zip(cells[:first], named, strict=False)
        years = Years(((name, cell.years) for cell, one in others for name in one.groups), False)
        idle = []
        for at, (one, row) in enumerate(self.listed.items(), first):
            own = list(dict.fromkeys(year for cell in one.years for year in years_in(cell)))
            groups = named[at].groups
            if not any(years.tells(name, year) for name in groups or [""] for year in own):
                idle += [row] * bool(own)
            elif len(own) > 1:
                cause = f"this student has several years: {some(own)}. Keep their year of study."
                self.reader.problem(row, f"{cause} The column Year may be left out. {HOW_TO_SKIP}")
            elif groups:
                cells[at] = cells[at]._replace(years=own)
            else:
                named[at] = Named([years.bare[key(whole_year(own[0]))]])
        if idle:
            remark = "Year is not used here, nor wherever else it names no group of another sheet."
            self.reader.doubt(idle[0], remark)

    def _of_course(self, row: Row, text: str, year: str) -> Cell:
        """A class that has only a year is for that whole year, unless Curricula says who."""
        if names.is_ditto(text):
            self.reader.problem(row, f"{text} under Groups names no group. Write the groups out.")
        if _NO_GROUP.fullmatch(text):
            text = ""
        years = years_in(year)
        if text or not year or self.entries.curricula:
            return Cell(row, text, years if text else [])
        self.uses_years = True
        return Cell(row, names.listed(map(whole_year, years)) or "all", [])

    def _define(self, cells: list[Cell], elsewhere: Iterable[str]) -> list[Named]:
        declared = (name for one in self.entries.groups for name in names.items(one.group))
        known = Known(self.reader, "group", declared)
        texts = {text: _plain_list(text, known) for text in {cell.text for cell in cells}}
        is_older = not self.entries.groups and not any(one.groups for one in self.entries.courses)
        found = names.define(
            self.reader,
            [(cell.row, texts[cell.text]) for cell in cells],
            "curriculum" if is_older and not self.listed else "group",
            elsewhere,
            self._is_list,
        )
        named = [self._named(cell, own) for cell, own in zip(cells, found, strict=True)]
        if self.listed or any(one.groups for one in named):
            return named
        # With no others, "all" is the name of the only group.
        only = [name for own in found for name in own][:1]
        return [Named(only if own else []) for own in found]

    def _named(self, cell: Cell, found: list[str]) -> Named:
        groups = []
        for name in found:
            is_quoted = f'"{name}"' in cell.text
            if not is_quoted and _EXCEPTION.match(name):
                cause = "list the groups that attend, or make them parts of one group in Groups."
                self.reader.problem(cell.row, f'"{name}" cannot be read: {cause}')
            if is_quoted or not names.means_all(name, *_WHOM):
                groups.append(name)
        return Named(groups, len(groups) < len(found))

    def _is_list(self, item: str, parts: list[str]) -> bool:
        """A joint degree repeats courses of its parts, which a list has no need to.

        Nor is a group a list that holds its own whole, as 111/1 would be as a part of 111.
        """
        if self._wholes[key(item)].intersection(map(key, parts)):
            return False
        if "," in item:
            return True
        taken = self._taken
        return not any(taken[key(item)] & taken[key(part)] for part in parts)

    @cached_property
    def _wholes(self) -> dict[str, set[str]]:
        """What stands under Part of beside each item under Group, all as keys."""
        wholes: dict[str, set[str]] = defaultdict(set)
        for entry in self.entries.groups:
            for item in names.items(entry.group):
                wholes[key(item)].update(map(key, names.items(entry.part_of)))
        return wholes

    @cached_property
    def _taken(self) -> dict[str, set[int | None]]:
        """The courses that Curricula gives to each of its cells."""
        known = Known(self.reader, "course", (entry.course for entry in self.entries.courses))
        taken: dict[str, set[int | None]] = defaultdict(set)
        for entry in self.entries.curricula:
            parts = (part for item in names.items(entry.courses) for part in known.split(item))
            taken[key(entry.curriculum)] |= set(map(known.find, parts)) - {None}
        return taken

    def _with_years(self, cells: list[Cell], named: list[Named]) -> list[Named]:
        pairs = list(zip(cells, named, strict=True))
        mentions = ((name, cell.years) for cell, one in pairs for name in one.groups)
        years = Years(mentions, is_one_table=not self.entries.curricula)
        in_year: dict[str, dict[str, None]] = defaultdict(dict)  # by the key of the whole year
        found = []
        for cell, one in pairs:
            groups = [] if cell.years else one.groups
            for year in cell.years:
                joined = [self._joined(years, name, year) for name in one.groups]
                in_year[key(whole_year(year))].update(dict.fromkeys(joined))
                groups += joined
            found.append(one._replace(groups=list(dict.fromkeys(groups))))
        self._remark_on_split_names(pairs, years)
        known = {key(name) for one in found for name in one.groups}
        has_years = any(in_year.values())
        found = [
            _in_years(cell, one, has_years, known) for cell, one in zip(cells, found, strict=True)
        ]
        for name in dict.fromkeys(name for one in found for name in one.groups):
            for part in in_year.get(key(name), ()):
                if part != name:
                    self.implied[part][name] = None
                    self.uses_years = True
        return found

    def _joined(self, years: Years, name: str, year: str) -> str:
        joined = years.joined(name, year)
        if joined != name:
            self.implied[joined][name] = None
            self.uses_years = True
        return joined

    def _remark_on_split_names(self, pairs: Sequence[tuple[Cell, Named]], years: Years) -> None:
        """A name with a number may hold its year already, and Year be that of the course."""
        told = set()
        for cell, one in pairs:
            for name in one.groups:
                own = years.of.get(name, {})
                if len(own) < 2 or name in told or (cell.years and not has_digit(name)):
                    continue
                told.add(name)
                groups = some(years.joined(name, year) for year in own.values())
                if cell.years:
                    remark = (
                        f'with the column Year, "{name}" is read as several groups: {groups}. '
                        "If it is one group, put # before the heading Year."
                    )
                else:
                    remark = f'"{name}" has no year here, and is read as all of {groups}.'
                self.reader.doubt(cell.row, remark)

    def _report_idle_years(self) -> None:
        for sheet in self.entries:
            dated = [entry for entry in sheet if entry.year]
            if dated and not self.uses_years:
                remark = "the column Year is not used, since it tells no groups apart."
                self.reader.doubt(dated[0].row, remark)
        unused = [entry for entry in self.entries.courses if entry.year and not entry.groups]
        if unused and self.uses_years and self.entries.curricula:
            self.reader.doubt(unused[0].row, "Year is not used in the rows that name no group.")


def _plain_list(text: str, declared: Known) -> str:
    """Between names of the Groups sheet, a comma leaves as little doubt as a semicolon."""
    if not declared.exact:
        return text
    found = []
    for item in names.items(text):
        parts = declared.split(item)
        is_sure = all(declared.find(part) is not None for part in parts)
        is_sure &= "or" not in joints(item, parts)
        found += parts if is_sure else [item]
    return "; ".join(found)


def _in_years(cell: Cell, named: Named, has_years: bool, known: set[str]) -> Named:
    """Beside a year, "all" means all of that year, unless no group has or is a year."""
    wholes = [whole_year(year) for year in cell.years]
    if named.everyone and wholes and (has_years or known.issuperset(map(key, wholes))):
        return Named([*named.groups, *wholes])
    return named
