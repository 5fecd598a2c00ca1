"""What the readers of timetables and of pins share: a row that is understood, and its faults."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from fairtt.core.errors import some, suggestion
from fairtt.enrolment.model.instance import NONE, Instance
from fairtt.enrolment.office.lists.cells import OPEN, Cells, office_of, parties_listed
from fairtt.enrolment.office.lists.finder import Finder
from fairtt.enrolment.office.lists.times import When
from fairtt.enrolment.office.words import Names, places_of
from fairtt.tables import tables
from fairtt.tables.cells import Reader, Row
from fairtt.tables.clock import UnclearError


class Entry(NamedTuple):
    """A row with a time, or the rows of a pattern."""

    row: Row
    cells: Cells
    when: When
    room: int


class ListReader:
    def __init__(self, instance: Instance, reader: Reader) -> None:
        self.instance = instance
        self.office = office_of(instance)
        self.reader = reader
        self.finder = Finder(instance)
        self.times = self.finder.times
        self.names = Names(instance)
        self.faults: dict[str, list[Row]] = {}  # by cause
        self._remarked: set[str] = set()

    def fault(self, row: Row, cause: str) -> None:
        self.faults.setdefault(cause, []).append(row)

    def refuse_faults(self) -> None:
        """Each cause is told once, so that one that many rows share hides no other."""
        for cause, (row, *others) in self.faults.items():
            lines = some(other.short_place for other in others)
            self.reader.problem(row, cause + f" The same holds in {lines}." * bool(others))
        self.reader.finish()

    def remark(self, row: Row, topic: str, said: str) -> None:
        """Of a cell that is not used. The first row stands for all with the same topic."""
        if topic not in self._remarked:
            self._remarked.add(topic)
            self.reader.doubt(row, said)

    @contextmanager
    def at(self, row: Row) -> Iterator[None]:
        """What is unclear within is a fault of this row."""
        try:
            yield
        except UnclearError as cause:
            self.fault(row, str(cause))
        while self.times.remarks:
            self.remark(row, *self.times.remarks.popitem())

    def without_sums(self, rows: Sequence[tuple[Row, Cells]]) -> Iterator[tuple[Row, Cells]]:
        for row, cells in rows:
            label = next(filter(None, cells))
            if not self.finder.knows(cells) and not cells.day and tables.is_sum_label(label):
                self.reader.doubt(row, f'"{label}" is a sum row, and is passed over.')
            else:
                yield row, cells

    def compare(self, row: Row, cells: Cells, offering: int) -> None:
        """Teacher and Groups repeat what the workbook says."""
        name = self.names.offering_name(offering)
        if cells.teacher not in OPEN and not self.finder.are_teachers(offering, cells.teacher):
            own = parties_listed(self.office, self.office.offerings[offering].teachers)
            self.remark(
                row,
                f"teacher {offering}",
                f'the teacher "{cells.teacher}" is not used. The workbook\'s teacher counts, and '
                f"{name} has {own or 'none'} there.",
            )
        if cells.groups and not self.finder.are_groups(offering, cells.groups):
            self.remark(
                row,
                f"groups {offering}",
                f'the groups "{cells.groups}" only tell which class is meant. The workbook says '
                f"who attends {name}.",
            )

    def strangers_in_words(self, offering: int, strangers: Sequence[str], hint: bool = True) -> str:
        quoted = some((f'"{name}"' for name in strangers), 3)
        verb = "does" if len(strangers) == 1 else "do"
        said = f"{quoted} {verb} not take {self.names.offering_name(offering)} in the workbook."
        if not hint or self.finder.is_known(strangers[0]):
            return said
        takers = (self.office.parties[at].name for at in sorted(self.finder.takers[offering]))
        return said + suggestion(strangers[0], takers)

    def classes_among(self, section: int, entries: Sequence[Entry]) -> list[Entry]:
        """An entry for each class. With a pattern, all rows are one class."""
        if not self.times.has_pattern(section):
            return [
                entry._replace(when=entry.when._replace(days=1 << day))
                for entry in entries
                for day in places_of(entry.when.days)
            ]
        whole = entries[0]
        for entry in entries[1:]:
            if cause := self._disagreement(whole, entry):
                self.fault(
                    entry.row,
                    f"{self.names.section_name(section)} has a Pattern, whose days share their "
                    f"time, room and weeks, but {cause} {whole.row.short_place}. Mend one of them.",
                )
                return []
            when = whole.when._replace(
                days=whole.when.days | entry.when.days, weeks=whole.when.weeks or entry.when.weeks
            )
            whole = whole._replace(when=when, room=max(whole.room, entry.room))
        return [whole]

    def _disagreement(self, whole: Entry, entry: Entry) -> str:
        if whole.when.days & entry.when.days:
            return f"{entry.cells.day} is there twice in the rows from"
        if whole.when.start != entry.when.start:
            return "Start differs from that of"
        if NONE not in (whole.room, entry.room) and whole.room != entry.room:
            return "Room differs from that of"
        weeks = (whole.when.weeks, entry.when.weeks)
        if all(weeks) and weeks[0] != weeks[1] and not self._are_same_weeks(*weeks):
            return "Weeks differs from that of"
        return ""

    def _are_same_weeks(self, one: str, other: str) -> bool:
        try:
            return self.times.weeks(one) == self.times.weeks(other)
        except UnclearError:
            return False

    def compare_length(self, entry: Entry, series: int, option: int) -> None:
        if not self.times.has_length(self.times.options(series)[option], entry.when):
            self.remark(
                entry.row,
                f"length {series}",
                f"End is not used: {self.names.course_name(series)} lasts as long as the "
                "workbook says, from its Start.",
            )
