"""A term's times and closures, by period."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from fairtt.core.arrays import I64, Bools
from fairtt.enrolment.engine.office.layout import MEETING, TIME
from fairtt.enrolment.engine.office.order import Links, records
from fairtt.enrolment.model.instance import Instance, Time
from fairtt.enrolment.model.office import Office
from fairtt.shapes.rule_table import ClosureKind


class Week:
    def __init__(self, instance: Instance, office: Office, links: Links) -> None:
        self.office = office
        self.days = len(office.slots)
        self.periods = self.days * office.width
        self._group_weeks(instance)
        self._lay_out_times(instance, links)
        self._gather_closures()

    def _group_weeks(self, instance: Instance) -> None:
        sets = sorted({time.weeks for time in instance.times})
        held = [tuple(one >> week & 1 for one in sets) for week in range(instance.weeks)]
        sizes = Counter(held)
        self.week_groups = np.array(list(sizes.values()), np.int64)
        self._groups_of = {
            one: sum(key[at] << group for group, key in enumerate(sizes))
            for at, one in enumerate(sets)
        }

    def _lay_out_times(self, instance: Instance, links: Links) -> None:
        width = self.office.width
        longest_way = max((travel.minutes for travel in self.office.travel), default=0)
        self.occupied = np.zeros((len(instance.times), self.periods), bool)  # [time, period]
        self.begun = np.zeros_like(self.occupied)
        meetings: list[dict[str, int]] = []
        rows = []
        for number, time in enumerate(instance.times):
            first_meeting = len(meetings)
            for day in self._days_of(time):
                slots = self.office.slots_within(day, time.start, time.end)
                mask = (1 << slots.stop) - (1 << slots.start)
                meetings.append(dict(mask=mask, day=day, slot=slots.start, end=slots.stop))
                self.occupied[number, day * width + slots.start : day * width + slots.stop] = True
                self.begun[number, day * width + slots.start] = True
            own = np.flatnonzero(self.occupied[number]).tolist()
            first_period, end_period = links.add(own)
            _, end_nearby = links.add(sorted(self._nearby(time, longest_way) - set(own)))
            rows.append(
                dict(
                    weeks=time.weeks,
                    week_groups=self._groups_of[time.weeks],
                    days=time.days,
                    start=time.start,
                    end=time.end,
                    period=own[0],
                    first_meeting=first_meeting,
                    end_meeting=len(meetings),
                    first_period=first_period,
                    end_period=end_period,
                    end_nearby=end_nearby,
                )
            )
        self.times = records(TIME, rows)
        self.meetings = records(MEETING, meetings)

    def _days_of(self, time: Time) -> list[int]:
        return [day for day in range(self.days) if time.days >> day & 1]

    def _nearby(self, time: Time, way: int) -> set[int]:
        """The periods of any class that is less than `way` from the time.

        A class may run on into the pause after its last slot.
        """
        found = set()
        for day in self._days_of(time) if way else ():
            slots = self.office.slots[day]
            for at, slot in enumerate(slots):
                latest_end = slots[at + 1].start if at + 1 < len(slots) else slot.end
                if slot.start < time.end + way and time.start < latest_end + way:
                    found.add(day * self.office.width + at)
        return found

    def _gather_closures(self) -> None:
        self._closed: dict[tuple[ClosureKind, int], Bools] = defaultdict(self._open)
        self._wishes: dict[tuple[ClosureKind, int], I64] = defaultdict(self._free)
        for closure in self.office.closures:
            key = (closure.kind, 0 if closure.kind == ClosureKind.EVERYONE else closure.who)
            if closure.weight is None:
                self._closed[key][list(closure.periods)] = True
            else:
                self._wishes[key][list(closure.periods)] += closure.weight

    def _open(self) -> Bools:
        return np.zeros(self.periods, bool)

    def _free(self) -> I64:
        return np.zeros(self.periods, np.int64)

    def closed(self, kind: ClosureKind, count: int) -> Bools:
        """[who, period]"""
        table = np.zeros((count, self.periods), bool)
        for (own_kind, who), periods in self._closed.items():
            if own_kind == kind:
                table[who] = periods
        return table

    def wishes(self, kind: ClosureKind, who: int = 0) -> I64:
        """[period]: the cost of using it."""
        return self._wishes.get((kind, who), self._free())

    def wish_rows(self, subjects: Sequence[tuple[ClosureKind, int]]) -> tuple[I64, list[int]]:
        """`Tables.wishes`, and each subject's row in it."""
        places = {self._free().tobytes(): 0}
        rows = [
            places.setdefault(self._wishes[one].tobytes(), len(places))
            if one in self._wishes
            else 0
            for one in subjects
        ]
        return np.array([np.frombuffer(key, np.int64) for key in places]), rows

    def masks(self, table: Bools) -> I64:
        """[row, day]: slots, from [row, period]."""
        by_day = table.reshape(len(table), self.days, self.office.width)
        return np.ascontiguousarray(by_day @ (1 << np.arange(self.office.width)), np.int64)
