"""The columns Sections and Max size: how many sections each row has, and what they hold."""

from collections import Counter
from typing import NamedTuple

from fairtt.core.errors import plural, some
from fairtt.curriculum.model.instance import Instance
from fairtt.tables.cells import Reader
from fairtt.tables.names import means_nobody
from fairtt.workbook import packing
from fairtt.workbook.attendance import Attendance, Curriculum
from fairtt.workbook.classes import Class
from fairtt.workbook.entries import CourseEntry
from fairtt.workbook.headcount import named_sizes, shares, unlisted_sizes
from fairtt.workbook.seats import Listed, lacks_students
from fairtt.workbook.splitting import Parts

MOST_SECTIONS = 500  # of one row


class Asked(NamedTuple):
    """The cells of one row."""

    sections: int | None
    max_size: int | None

    @property
    def may_be_shared(self) -> bool:
        return bool(self.max_size) or (self.sections or 1) > 1


class Plan(NamedTuple):
    """Of one row."""

    sections: int
    limit: int  # the places of each section
    seats: int  # as in `office.Section`
    max_size: int | None
    groups: list[int]  # the curricula that attend it


def read_asked(reader: Reader, entry: CourseEntry) -> Asked:
    def number(text: str, what: str, most: int) -> int | None:
        if means_nobody(text):
            return None
        return reader.number(entry.row, text, f"{what} of {entry.course}", 1, most)

    sections = number(entry.sections, "the number of sections", MOST_SECTIONS)
    return Asked(sections, number(entry.max_size, "the Max size", 100_000))


class Sectioning:
    """`plans` has an item for each row, and `parts.of` one for each curriculum."""

    def __init__(
        self,
        attendance: Attendance,
        curricula: list[Curriculum],
        grid: Instance,
        listed: Listed,
        asked: list[Asked],
    ) -> None:
        self.reader = attendance.reader
        self.curricula = curricula
        self.listed = listed
        self.asked = asked
        classes = attendance.classes
        first = {one.position: at for at, one in reversed(list(enumerate(classes)))}
        self.rows: list[Class] = [classes[first[row]] for row in range(len(asked))]
        self.seats = [grid.courses[first[row]].students for row in range(len(asked))]
        self.groups: list[list[int]] = [[] for _ in asked]
        for group, curriculum in enumerate(curricula):
            for row in {classes[at].position for at in curriculum.classes}:
                self.groups[row].append(group)
        self.sizes = unlisted_sizes(attendance.tree, curricula, Counter(listed.in_leaf))
        self._infer_sizes()
        self.parts = Parts([size or 0 for size in self.sizes])
        self.counts = [1] * len(asked)
        # The smallest sections come first, since their parts often serve the larger ones too.
        for row in sorted(listed.shared_rows, key=self._section_size):
            self._share(row)
        self.plans = [self._plan(row) for row in range(len(asked))]
        self._remark_on_parts()
        self._remark_on_figures()

    def _typed(self, row: int) -> int:
        """Its Students, or 0."""
        return 0 if lacks_students(self.rows[row]) else self.seats[row]

    def _known(self, row: int) -> int:
        """The students of its attendees."""
        return self.listed.in_row[row] + sum(self.sizes[group] or 0 for group in self.groups[row])

    def _unsized(self, row: int) -> list[int]:
        return [group for group in self.groups[row] if self.sizes[group] is None]

    def _placed(self, row: int) -> list[int]:
        """The groups that take places: not those whose students are all listed."""
        return [
            group
            for group in self.groups[row]
            if self.sizes[group] != 0 or not self.listed.in_leaf[self.curricula[group].leaf]
        ]

    def _infer_sizes(self) -> None:
        """A group that must be shared out gets its size from the Students of a row of its own."""
        shared = self.listed.shared_rows
        needed = {group for row in shared for group in self._unsized(row)}
        typed = [row for row in range(len(self.rows)) if needed and self._typed(row)]
        typed.sort(key=lambda row: (row not in shared, len(self._unsized(row)), -self.seats[row]))
        for row in typed:
            unknown = self._unsized(row)
            if needed.isdisjoint(unknown):
                continue
            sizes = shares(self.seats[row] - self._known(row), len(unknown))
            for group, size in zip(unknown, sizes, strict=True):
                self.sizes[group] = size
            if len(unknown) > 1 or row not in shared:
                named = named_sizes([self.curricula[group].name for group in unknown], sizes)
                self.reader.doubt(
                    self.rows[row].entry.row,
                    f"sections are filled as this row's Students suggests: {named}. For other "
                    "figures, fill in Students in a sheet Groups.",
                )

    def _section_size(self, row: int) -> tuple[float, int]:
        sections, max_size = self.asked[row]
        return (self._known(row) / sections if sections else max_size or 0), row

    def _reserved(self, row: int, sections: int) -> int:
        """The seats in each section for those whom Students counts, and no sheet names."""
        expected = self._typed(row)
        if max_size := self.asked[row].max_size:
            expected = min(expected, sections * max_size)
        if not self._placed(row) and not self.listed.in_row[row]:
            return packing.even_share(expected, sections)
        return max(expected - self._known(row), 0) // sections

    def _share(self, row: int) -> None:
        sections, max_size = self.asked[row]
        groups = self._placed(row)
        students = self.listed.in_row[row]
        if max_size and not sections:
            sections = packing.even_share(max(self._typed(row), self._known(row)), max_size)
            if sections <= MOST_SECTIONS:
                sections = max(sections, self.parts.fewest_sections(groups, students, max_size))
        if (sections := sections or 1) > MOST_SECTIONS:
            self.reader.problem(
                self.rows[row].entry.row,
                f"a Max size of {max_size} gives {self.rows[row].row_name} {sections:,} sections, "
                f"which is over the limit of {MOST_SECTIONS}.",
            )
        elif sections > 1:
            self.counts[row] = sections
            self.parts.fit(groups, students, sections, self._limit(row, sections))

    def _limit(self, row: int, sections: int) -> int | None:
        """What its Max size leaves to the attendees. Whole groups go before reserved seats."""
        max_size = self.asked[row].max_size
        if not max_size or self._placed(row) or not self.listed.in_row[row]:
            return max_size
        return max_size - self._reserved(row, sections)

    def _plan(self, row: int) -> Plan:
        sections = self.counts[row]
        max_size = self.asked[row].max_size
        students = self.listed.in_row[row]
        if sections == 1:
            groups = self.groups[row]
            limit = max(sum(self.parts.places(groups, students)), max_size or 1)
            seats = self.seats[row]
            if max_size and self._known(row) > max_size:
                limit = max_size
            elif max_size and not self._typed(row):
                seats = min(seats, max_size)
            return Plan(1, limit, seats, max_size, groups)
        groups = self._placed(row)
        places = self.parts.places(groups, students)
        limit = self._limit(row, sections) or 0
        if not limit or (groups and not self._known(row)):
            limit = packing.least_limit(places, sections)
        elif sum(places) <= sections * limit and not packing.fits(places, sections, limit):
            self.reader.doubt(
                self.rows[row].entry.row,
                f"a group stays together, and those of {self.rows[row].row_name} do not seem to "
                f"fit {sections} sections of {limit}. Add a section, raise Max size, or give a "
                "group parts in the sheet Groups.",
            )
        return Plan(sections, limit, self._reserved(row, sections), max_size, groups)

    def _remark_on_parts(self) -> None:
        split = [group for group, parts in enumerate(self.parts.of) if len(parts) > 1]
        if not split:
            return

        def in_words(group: int) -> str:
            parts = self.parts.of[group]
            sizes = f" ({some(map(str, parts))})" if any(parts) else ""
            return f"{self.curricula[group].name} into {len(parts)}{sizes}"

        row = next(
            row
            for row, plan in enumerate(self.plans)
            if plan.sections > 1 and split[0] in plan.groups
        )
        self.reader.doubt(
            self.rows[row].entry.row,
            f"to fill the sections, {plural(len(split), 'group is', 'groups are')} split into "
            f"parts, each with a week of its own: {some(map(in_words, split), 4)}. To choose the "
            "parts, list them in the sheet Groups, or the students in Enrolments.",
        )

    def _remark_on_figures(self) -> None:
        unknown: dict[int, str] = {}
        below: dict[int, str] = {}
        beyond: dict[int, str] = {}
        for row, plan in enumerate(self.plans):
            name = self.rows[row].row_name
            typed = self._typed(row)
            attending = self._known(row) if plan.sections > 1 else self.listed.in_row[row]
            is_empty = not (self.groups[row] or self.listed.in_row[row] or typed)
            if row in self.listed.shared_rows and (self._unsized(row) or is_empty):
                unknown[row] = name
            if not lacks_students(self.rows[row]) and typed < attending:
                below[row] = f"{name} has {typed} for {attending}"
            if plan.max_size and typed > plan.sections * plan.max_size >= self._known(row):
                beyond[row] = f"{name} has {typed} for {plan.sections} x {plan.max_size}"
        self._remark(
            unknown,
            "the number of students is unknown, so a section may be too large for its Max size or "
            "its room: {}. Fill in Students here, or for each group in a sheet Groups.",
        )
        self._remark(
            below,
            "Students is below the number who attend: {}. A row without sections gets only so "
            "many seats. To seat all, leave Students empty.",
        )
        self._remark(beyond, "Students is more than the sections hold: {}.")

    def _remark(self, rows: dict[int, str], remark: str) -> None:
        if rows:
            self.reader.doubt(self.rows[min(rows)].entry.row, remark.format(some(rows.values(), 3)))
