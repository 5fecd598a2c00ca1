"""What is counted in the classes of each series. The hits' owners are the roster's."""

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.office.counts.hits import Hits, run_starts
from fairtt.enrolment.office.counts.layout import Layout, Roster
from fairtt.enrolment.office.counts.tables import Closures
from fairtt.shapes.rule_table import CLOSURES, ClosureKind

# The closures that concern a class whoever attends it.
CLOSURE_KINDS = (ClosureKind.EVERYONE, ClosureKind.COURSE, ClosureKind.START, ClosureKind.ROOM)


class SeriesCounts:
    def __init__(self, layout: Layout, roster: Roster) -> None:
        self.layout = layout
        self.classes = roster.taken
        self._spread = layout.tables.spread[roster.subject]  # [owner]
        self._series_day, self._meeting = layout.by_day(roster.owner, roster.taken)
        self._owner = self._series_day // layout.days
        self._series = layout.series[self._meeting]

    def _hits(self, units: Ints) -> Hits:
        return self.layout.hits(self._owner, units, self._meeting)

    def held_twice(self) -> set[tuple[int, int]]:
        """The pairs of one series' classes that overlap."""
        return self.layout.overlapping(self._series_day, self._meeting)

    def room_capacity(self) -> Hits:
        layout = self.layout
        room = layout.room[self._meeting]
        needed = layout.attendance.seats_needed[layout.original[layout.index[self._meeting]]]
        return self._hits(np.maximum(needed - layout.tables.capacity[room], 0) * (room != NONE))

    def twice_a_day(self) -> Hits:
        """The days by which a series misses its spread, each put on a day's further meeting.

        So a class without a time costs nothing, and nor does a week without the series.
        """
        layout = self.layout
        found = []
        has_repeats = len(run_starts(self._series_day)) < len(self._series_day)
        for weeks in layout.week_groups if has_repeats else ():
            held = np.flatnonzero(layout.weeks[self._meeting] & weeks)
            firsts = run_starts(self._series_day[held])
            days = np.bincount(self._owner[held[firsts]], minlength=len(self._spread))
            repeats = np.delete(held, firsts)
            owner = self._owner[repeats]
            earlier_repeats = np.arange(len(owner)) - np.searchsorted(owner, owner)
            counts = earlier_repeats < (self._spread - days)[owner]
            hits = layout.hits(owner, counts.astype(np.int64), self._meeting[repeats])
            found.append(hits._replace(weeks=hits.weeks & weeks))
        return Hits.joined(found)

    def closed_times(self, closures: Closures, kind: ClosureKind) -> Hits:
        """A meeting's units are the weight of its slots under the closures of one kind."""
        layout = self.layout
        meeting = self._meeting
        owner: Ints = self._series
        if kind is ClosureKind.EVERYONE:
            owner = np.zeros_like(meeting)
        elif kind is ClosureKind.ROOM:
            owner = layout.room[meeting]
        first = layout.first[meeting]
        stop = first + 1 if CLOSURES[kind].starts_only else layout.stop[meeting]
        return self._hits(closures[kind].within(owner, layout.day[meeting], first, stop))

    def wishes(self) -> Hits:
        """Their units are weighted already."""
        wishes = self.layout.tables.wishes
        found = [self.closed_times(wishes, kind) for kind in CLOSURE_KINDS if wishes[kind]]
        return Hits.joined([*found, self._outside_preferred_rooms()])

    def _outside_preferred_rooms(self) -> Hits:
        wishes = self.layout.tables.room_wishes
        units = np.zeros_like(self._meeting)
        if wishes:
            rooms = self.layout.room[self._meeting].tolist()
            for at, series in enumerate(self._series.tolist()):
                for wish in wishes.get(series, ()):
                    if rooms[at] not in wish.rooms:
                        units[at] += wish.weight
        return self._hits(units)
