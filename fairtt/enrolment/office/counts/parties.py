"""What is counted in the week of each party. The hits' owners are the roster's."""

from functools import cached_property

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.office.counts.hits import Hits, run_starts
from fairtt.enrolment.office.counts.layout import Layout, Roster
from fairtt.enrolment.office.counts.tables import Closures
from fairtt.shapes.limits import WALKING_MINUTES
from fairtt.shapes.rule_table import ClosureKind


class PartyCounts:
    """A *visit* is a party at a meeting. The visits are sorted by party, day and start."""

    def __init__(self, layout: Layout, roster: Roster) -> None:
        self.layout = layout
        self.party = roster.subject  # [owner]
        self._party_day, self._meeting = layout.by_day(roster.owner, roster.taken)
        self._owner = self._party_day // layout.days

    @cached_property
    def _neighbours(self) -> tuple[Ints, Ints, Ints]:
        """Each party with two meetings of a day that share a week, and are near enough to clash
        or to be a walk. The first of the two starts no later.
        """
        layout = self.layout
        longest_way = max((travel.minutes for travel in layout.office.travel), default=0)
        near = max(longest_way, WALKING_MINUTES if layout.office.has_clock else 1)
        earlier, later = layout.near_pairs(self._party_day, self._meeting, near)
        return self._owner[earlier], self._meeting[earlier], self._meeting[later]

    def _pairs(self, rows: Ints) -> Hits:
        """A unit for each of these `_neighbours`, where the later meeting starts."""
        layout = self.layout
        owner, earlier, later = (column[rows] for column in self._neighbours)
        return Hits(
            owner=owner,
            units=np.ones_like(owner),
            weeks=layout.weeks[earlier] & layout.weeks[later],
            day=layout.day[later],
            slots=1 << layout.first[later],
            one=layout.index[earlier],
            other=layout.index[later],
        )

    @cached_property
    def clashes(self) -> Hits:
        """Each pair of classes once, on the first weekday that they share."""
        layout = self.layout
        _, earlier, later = self._neighbours
        way = layout.instance.travel[layout.room[earlier], layout.room[later]]
        found = self._pairs(np.flatnonzero(layout.start[later] - layout.end[earlier] < way))
        days = layout.places.days
        shared = days[found.one] & days[found.other]
        return found.where(shared & -shared == 1 << found.day)

    def hurried_walks(self) -> Hits:
        layout = self.layout
        _, earlier, later = self._neighbours
        building = layout.tables.building[layout.room]
        hurried = layout.tables.is_a_walk[building[earlier], building[later]]
        hurried &= layout.first[later] == layout.stop[earlier]
        if layout.office.has_clock:
            hurried &= layout.start[later] - layout.end[earlier] < WALKING_MINUTES
        return self._pairs(np.flatnonzero(hurried))

    def windows(self) -> Hits:
        layout = self.layout
        starts = run_starts(self._party_day)
        owner = self._owner[starts]
        day = layout.day[self._meeting[starts]]
        closures = layout.tables.closures
        closed = closures[ClosureKind.EVERYONE].bits(0, day)
        closed |= closures[ClosureKind.GROUP].bits(self.party[owner], day)

        week_groups = np.array(layout.week_groups, np.int64)
        busy = np.zeros((len(week_groups), len(starts)), np.int64)  # [week group, party's day]
        for row, weeks in zip(busy, week_groups, strict=True):
            slots = np.where(layout.weeks & weeks, layout.slots, 0)
            np.bitwise_or.reduceat(slots[self._meeting], starts, out=row)
        idle = _spanned(busy, layout.office.width) & ~(busy | closed)

        groups, days = np.nonzero(idle)
        slots = idle[groups, days]
        no_class = np.full(len(days), NONE)
        return Hits(
            owner=owner[days],
            units=np.bitwise_count(slots).astype(np.int64),
            weeks=week_groups[groups],
            day=day[days],
            slots=slots,
            one=no_class,
            other=no_class,
        )

    def closed_times(self, closures: Closures) -> Hits:
        """A meeting's units are the weight of its slots under the party's own closures."""
        layout = self.layout
        own = closures[ClosureKind.GROUP]
        visits = np.flatnonzero(own.is_owner[self.party][self._owner])
        owner = self._owner[visits]
        party = self.party[owner]
        meeting = self._meeting[visits]
        units = own.within(party, layout.day[meeting], layout.first[meeting], layout.stop[meeting])
        return layout.hits(owner, units, meeting)


def _spanned(busy: Ints, width: int) -> Ints:
    """The bits from the lowest of each set to its highest."""
    up_to_last = busy.copy()
    for step in range(width.bit_length()):
        up_to_last |= up_to_last >> (1 << step)
    first = busy & -busy
    return up_to_last & -first
