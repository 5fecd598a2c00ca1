"""Reads a timetable from its list."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from fairtt.core.errors import InputError, plural, some, warn
from fairtt.enrolment.model.instance import NONE, Instance
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.lists import handouts
from fairtt.enrolment.office.lists.cells import OPEN, Cells
from fairtt.enrolment.office.lists.entries import Entry, ListReader
from fairtt.enrolment.office.lists.finder import Attending
from fairtt.enrolment.office.lists.rows import rows_of
from fairtt.enrolment.office.lists.surplus import without_surplus
from fairtt.enrolment.office.lists.table import Listing, read_listing
from fairtt.enrolment.office.lists.times import Options
from fairtt.tables.cells import Reader, Row
from fairtt.tables.clock import UnclearError

MISFITS_NAMED = 3


def read_list(instance: Instance, path: Path, outdated: bool = False) -> Timetable:
    """With `outdated`, what no longer fits the instance is left out with a warning."""
    reader = Reader()
    listing = read_listing(path, reader)
    reader.finish()
    timetable = _TimetableReader(instance, reader, outdated).read(listing, str(path))
    handouts.warn_of_edits(listing, None if outdated else timetable)
    return timetable


def carried_over(timetable: Timetable, instance: Instance, outdated: bool) -> Timetable:
    """A timetable of another version of the workbook, as if it were written and read."""
    source = f"The timetable of {timetable.instance.name}"
    listed = enumerate(rows_of(timetable), 2)
    rows = [(Row(f"{source}, row", line, ()), cells) for line, (_, cells) in listed]
    return _TimetableReader(instance, Reader(), outdated).read(Listing(rows, ["Weeks"], []), source)


class _TimetableReader(ListReader):
    def __init__(self, instance: Instance, reader: Reader, outdated: bool) -> None:
        super().__init__(instance, reader)
        self.outdated = outdated
        self.has_weeks = False  # whether the list has that column
        self.time = [NONE] * len(instance.classes)
        self.room = [NONE] * len(instance.classes)
        self.entries: dict[int, list[Entry]] = defaultdict(list)  # by section
        # Rows with none of their section's attendees may be of a row that the workbook has lost,
        # so they count only where the section has no others.
        self.for_strangers: dict[int, list[Entry]] = defaultdict(list)
        self.attending: dict[int, tuple[Row, Attending]] = {}  # by section

    def remark(self, row: Row, topic: str, said: str) -> None:
        if self.outdated:
            self.fault(row, said)
        else:
            super().remark(row, topic, said)

    def read(self, listing: Listing, source: str) -> Timetable:
        self.has_weeks = "Weeks" in listing.columns
        rows = list(self.without_sums(listing.rows))
        if not rows:
            raise InputError(f"{source}: there is no class of {self.instance.name} in this file.")
        if not any(self.finder.knows(cells) for _, cells in rows):
            row, cells = rows[0]
            raise InputError(
                f'{row.place}: course "{cells.course}" is not in {self.instance.name}, and nor is '
                "any other here: the timetable was made for another term."
            )
        notes: list[str] = []
        if self.outdated:
            rows, notes = without_surplus(self.instance, rows)
        for row, cells in rows:
            with self.at(row):
                self._add(row, cells)
        for section, entries in (self.for_strangers | self.entries).items():
            for entry in self.classes_among(section, entries):
                with self.at(entry.row):
                    self._place(section, entry)
        seats = self._seats()
        if not self.outdated:
            self.refuse_faults()
        elif self.faults:
            notes.insert(0, self._misfits_in_words())
        if notes:
            warn(f"{source}: {' '.join(notes)}")
        return Timetable(self.instance, self.time, self.room, seats)

    def _add(self, row: Row, cells: Cells) -> None:
        when = None
        with self.at(row):
            when = self.times.when(cells)
        room = NONE
        with self.at(row):
            room = self.finder.room(cells.room)
        offering = self.finder.offering(cells, when)
        if self.outdated and cells.section in OPEN:
            # The course may have had one section then.
            cells = cells._replace(section="1")
        section = self.finder.section(offering, cells)
        self.compare(row, cells, offering)
        is_own = cells.attendees in OPEN or self._attend(row, section, cells.attendees)
        if when:
            (self.entries if is_own else self.for_strangers)[section].append(
                Entry(row, cells, when, room)
            )
        elif room != NONE and all(cell in OPEN for cell in (cells.day, cells.start, cells.slot)):
            raise UnclearError("the class has a Room, but no Day and Start.")

    def _attend(self, row: Row, section: int, text: str) -> bool:
        """Whether the cell names anyone who takes the course."""
        offering = self.office.sections[section].offering
        attending = self.finder.attending(offering, text)
        attendees, strangers, *_ = attending
        if strangers:
            self.fault(row, self.strangers_in_words(offering, strangers, hint=not self.outdated))
        if not attendees:
            return False
        first, (others, *_) = self.attending.setdefault(section, (row, attending))
        if attendees != others and not strangers:
            differing = some(self.office.parties[at].name for at in sorted(attendees ^ others))
            self.fault(
                row,
                f"Attendees differs from {first.short_place} in {differing}. All rows of "
                f"{self.names.section_name(section)} have the same attendees: mend each of them, "
                "or fill only one.",
            )
        return True

    def _place(self, section: int, entry: Entry) -> None:
        series, options = self.times.find(section, entry.when)
        classes = self.office.series[series].classes
        index = next((index for index in classes if self.time[index] == NONE), None)
        if index is None:
            raise UnclearError(
                f"{self.names.course_name(series)} has {plural(len(classes), 'lecture')} a week, "
                "and this row is one more."
            )
        option = self._in_weeks(series, options, entry)
        self.compare_length(entry, series, option)
        self.time[index] = option
        self.room[index] = entry.room

    def _in_weeks(self, series: int, options: Options, entry: Entry) -> int:
        """A class whose weeks have changed keeps its day, its time and its room."""
        name = self.names.course_name(series)
        weeks = self.times.weeks_in_words(options)
        with self.at(entry.row):
            options = self.times.in_weeks(series, options, entry.when)
            if len(options) > 1:
                raise UnclearError(f"{name} meets in {weeks}. Say which under Weeks.")
            (time,) = options.values()
            if self.has_weeks and not entry.when.weeks and self.names.weeks_name(time.weeks):
                said = f"Weeks is empty, but the workbook has {name} in {weeks}, which counts."
                self.remark(entry.row, f"weeks {series}", said)
        return min(options, key=lambda option: options[option].weeks)

    def _seats(self) -> list[tuple[int, int]]:
        return [
            (attendee, index)
            for offering in range(len(self.office.offerings))
            for section, attendees in self._sectioned(offering)
            for index in self.office.classes_of[section]
            for attendee in attendees
        ]

    def _sectioned(self, offering: int) -> Sequence[tuple[int, set[int]]]:
        """Where there is no choice, nobody need be named."""
        sections = self.office.offerings[offering].sections
        if len(sections) == 1 and sections[0] not in self.attending:
            are_all_new = sections[0] in self.for_strangers and sections[0] not in self.entries
            return [] if are_all_new else [(sections[0], self.finder.takers[offering])]
        found = []
        seated: set[int] = set()
        for section, attendees in self._meant(sections).items():
            row, _ = self.attending[section]
            if self.outdated and (twice := attendees & seated):
                named = some(self.office.parties[at].name for at in sorted(twice))
                self.fault(row, f"an earlier section has {named} too.")
                attendees -= twice
            seated |= attendees
            found.append((section, set(attendees)))
        return found

    def _meant(self, sections: Sequence[int]) -> dict[int, frozenset[int]]:
        """A group stands for those within it whom no section names more closely.

        In a start, a student who is not named may have enrolled since, and stays free.
        """
        cells = {at: self.attending[at][1] for at in sections if at in self.attending}
        named = {attendee for cell in cells.values() for attendee in cell.named}
        followers = {
            at: frozenset() if self.outdated else cell.followers - named
            for at, cell in cells.items()
        }
        placed = named.union(*followers.values())
        return {
            at: cell.named | followers[at] | (cell.attendees - placed) for at, cell in cells.items()
        }

    def _misfits_in_words(self) -> str:
        firsts = sorted(self.faults.items(), key=lambda fault: fault[1][0].line)
        named = [f"{rows[0].short_place.capitalize()}: {cause}" for cause, rows in firsts]
        count = len({row.line for rows in self.faults.values() for row in rows})
        more = len(named) - MISFITS_NAMED
        return (
            f"left out what no longer fits in {plural(count, 'row')}, and kept all "
            f"else. {' '.join(named[:MISFITS_NAMED])}{f' And {more:,} more.' if more > 0 else ''}"
        )
