"""A timetable laid out for counting. A *meeting* is a class on one of its weekdays."""

from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.enrolment.copies import Copies
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.office import MINUTES_A_DAY
from fairtt.enrolment.model.places import Placing
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.counts.attendance import Attendance
from fairtt.enrolment.office.counts.hits import Hits, alike_weeks, ranges
from fairtt.enrolment.office.counts.tables import tables_of
from fairtt.shapes.relations import Held

_TIME_BITS = MINUTES_A_DAY.bit_length()


class Roster(NamedTuple):
    """Whose classes are counted together. A *row* is an owner and one of its classes.

    An owner is a party or a series, or one of these as it would be after some move.
    """

    owner: Ints  # [row]
    taken: Ints  # [row]
    subject: Ints  # [owner]: the party or the series


class Layout:
    """Its public arrays are for each meeting. A class without a time has none."""

    def __init__(
        self, timetable: Timetable, attendance: Attendance, copies: Copies | None = None
    ) -> None:
        """The `copies` are further classes, which count only where a roster has them."""
        self.instance = timetable.instance
        assert self.instance.office is not None
        self.office = self.instance.office
        self.tables = tables_of(self.instance)
        self.attendance = attendance
        self.placing = Placing(timetable)
        self.days = len(self.office.slots)

        self.places = places = copies.places if copies else self.placing.places  # [class]
        self.original = copies.original if copies else np.arange(len(places.days))  # [class]
        self.index, self.day = np.nonzero(places.days[:, None] >> np.arange(self.days) & 1)
        self.series = self.tables.series[self.original[self.index]]
        self.start = places.start[self.index]
        self.end = places.end[self.index]
        self.weeks = places.weeks[self.index]
        self.room = places.room[self.index]
        self.first = self.tables.slots_begun(self.day, self.start)
        self.stop = self.tables.slots_begun(self.day, self.end)  # the slot after its last
        self.slots = (1 << self.stop) - (1 << self.first)  # as bits

        self._count = np.bincount(self.index, minlength=len(places.days))  # [class]
        self._first = np.cumsum(self._count) - self._count  # [class]

    def classes_of(self, series: Ints) -> Ints:
        classes = self.tables.classes
        return classes.values[ranges(classes.first[series], classes.sizes[series])]

    def roster_of_parties(self, parties: Ints) -> Roster:
        attendance = self.attendance
        rows = attendance.rows_of(parties)
        everyone = np.arange(len(self.office.parties))
        return Roster(attendance.party[rows], attendance.taken[rows], everyone)

    def roster_of_series(self, series: Ints) -> Roster:
        classes = self.classes_of(series)
        return Roster(self.tables.series[classes], classes, np.arange(len(self.office.series)))

    def meetings_of(self, classes: Ints) -> Ints:
        return ranges(self._first[classes], self._count[classes])

    def by_day(self, owners: Ints, classes: Ints) -> tuple[Ints, Ints]:
        """From pairs of an owner and a class: each meeting of each, by owner, day and start.

        The first array is owner * days + day, and the second the meetings.
        """
        meetings = self.meetings_of(classes)
        days = np.repeat(owners, self._count[classes]) * self.days + self.day[meetings]
        # Sorting all three in one number takes a fraction of the time of a lexsort.
        meeting_bits = len(self.day).bit_length()
        keys = np.sort((days << _TIME_BITS | self.start[meetings]) << meeting_bits | meetings)
        return keys >> (_TIME_BITS + meeting_bits), keys & ((1 << meeting_bits) - 1)

    def near_pairs(self, days: Ints, meetings: Ints, within: int) -> tuple[Ints, Ints]:
        """The pairs of rows of `by_day` that share an owner, a day and a week, and in which the
        later starts less than `within` after the earlier ends.
        """
        starts = days << _TIME_BITS | self.start[meetings]
        reach = days << _TIME_BITS | np.minimum(self.end + within, MINUTES_A_DAY)[meetings]
        # A meeting that does not reach the next one reaches none, and needs no search.
        rows = np.flatnonzero(starts[1:] < reach[:-1])
        partners = np.searchsorted(starts, reach[rows]) - (rows + 1)
        earlier = np.repeat(rows, partners)
        later = ranges(rows + 1, partners)
        meet = np.flatnonzero(self.weeks[meetings[earlier]] & self.weeks[meetings[later]])
        return earlier[meet], later[meet]

    def overlapping(self, days: Ints, meetings: Ints) -> set[tuple[int, int]]:
        """From `by_day`, the pairs of one owner's classes that overlap, each in ascending order."""
        one, other = (self.index[meetings[rows]] for rows in self.near_pairs(days, meetings, 0))
        lower = np.minimum(one, other).tolist()
        higher = np.maximum(one, other).tolist()
        return set(zip(lower, higher, strict=True))

    @cached_property
    def week_groups(self) -> list[int]:
        """Sets of weeks that have the same meetings."""
        return alike_weeks(self.weeks.tolist())

    def hits(self, owner: Ints, units: Ints, meetings: Ints) -> Hits:
        """Of those meetings that have any units."""
        rows = np.flatnonzero(units)
        meetings = meetings[rows]
        return Hits(
            owner=owner[rows],
            units=units[rows],
            weeks=self.weeks[meetings],
            day=self.day[meetings],
            slots=self.slots[meetings],
            one=self.index[meetings],
            other=np.full(len(rows), NONE),
        )

    def held(self, index: int) -> list[Held]:
        """A class's meetings, as the table of rules reads them."""
        first, count, *columns = self._lists
        day, slot, stop, room = columns
        meetings = range(first[index], first[index] + count[index])
        return [Held(day[at], slot[at], stop[at], room[at]) for at in meetings]

    @cached_property
    def _lists(self) -> list[list[int]]:
        columns = (self._first, self._count, self.day, self.first, self.stop, self.room)
        return [column.tolist() for column in columns]

    @cached_property
    def weeks_of(self) -> list[int]:
        """For each class; 0 if it has no time."""
        return self.places.weeks.tolist()

    def with_stand_ins(self, copies: list[int]) -> "Layout":
        """One whose `held` and `weeks_of` tell of these copies in place of their originals."""
        first, count, *columns = self._lists
        by_class = [first.copy(), count.copy(), self.weeks_of.copy()]
        for index in copies:
            for column in by_class:
                column[self.original[index]] = column[index]
        changed = copy(self)
        changed.weeks_of = by_class.pop()
        changed._lists = [*by_class, *columns]
        return changed
