"""What the series and parties of a workbook's term pay in every timetable, clashes aside.

A penalty is a sum of items, each the mean over the weeks of something that is never negative,
rounded up. So the least that each class can add to an item, summed and rounded up, is a floor of
the item, and the floors of different items add up. Items that are left out count 0.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from fairtt.core.errors import plural
from fairtt.enrolment.office.openings import Openings, union
from fairtt.enrolment.office.prices import Wishes, WishPrices, cost_of, mean
from fairtt.shapes.rule_table import ClosureKind

EXPLAINED = 3  # items


class ForcedCosts:
    def __init__(self, openings: Openings) -> None:
        self.openings = openings
        self.instance = openings.instance
        self.office = office = openings.office
        self._wishes = WishPrices(openings)
        self._weeks = [time.weeks.bit_count() for time in self.instance.times]
        self._slot_costs: dict[tuple[Wishes, int], int] = {}

        items: list[tuple[int, str]] = []
        of_section = [0] * len(office.sections)
        for at, series in enumerate(office.series):
            for penalty, why in self._series_items(at):
                of_section[series.section] += penalty
                items.append((penalty, f"{series.name} costs at least {penalty:,} for {why}"))
        # [party]: it pays for the whole of each section that it attends or teaches
        self.floors = np.zeros(len(office.parties), np.int64)
        for party, rows in enumerate(openings.rows_of):
            own = self._own_wishes(party)
            self.floors[party] = own + sum(min(of_section[at] for at in row) for row in rows)
            if own:
                why = "times that they wish to keep free"
                items.append((own, f"{office.parties[party]} pays at least {own:,} for {why}"))
        self.total = sum(penalty for penalty, _ in items)
        self.grounds = [
            f"In every timetable, {words}."
            for penalty, words in heapq.nlargest(EXPLAINED, items, key=lambda item: item[0])
            if penalty
        ]

    def _series_items(self, at: int) -> Iterator[tuple[int, str]]:
        openings = self.openings
        rules = openings.problem.rules
        series = self.office.series[at]
        weeks = self.instance.weeks
        times = self.instance.times
        seats = openings.least_seats[series.section]

        short = {index: self._seats_short(index, seats) for index in series.classes}
        if rules.room_capacity and any(short.values()):
            units = sum(lacking * self._fewest_meetings(index) for index, lacking in short.items())
            why = f"{plural(max(short.values()), 'student')} without a seat"
            yield mean(rules.room_capacity * units, weeks), why

        open_times = [[times[time] for time in openings.times[index]] for index in series.classes]
        if series.spread > 1:
            meetings = sum(max(time.days.bit_count() for time in own) for own in open_times)
            days = union(time.days for own in open_times for time in own).bit_count()
            if (units := series.spread - min(days, meetings)) > 0:
                fewest = min(time.weeks.bit_count() for time in open_times[0])
                yield mean(rules.twice_a_day * units * fewest, weeks), "lectures that share a day"

        if wishes := sum(self._least_wishes(at, index) for index in series.classes):
            yield mean(wishes, weeks), "wishes that it cannot meet"

    def _seats_short(self, index: int, seats: int) -> int:
        capacities = (self.instance.rooms[room].capacity for room in self.openings.rooms[index])
        return max(seats - max(capacities, default=seats), 0)

    def _fewest_meetings(self, index: int) -> int:
        """In the whole term."""
        covers = self.openings.covers
        return min(len(covers[at].meetings) * self._weeks[at] for at in self.openings.times[index])

    def _least_wishes(self, series: int, index: int) -> int:
        """Of a class, summed over the weeks. Wishes to keep a room free are left out."""
        wishes = self._wishes
        if not wishes.concern(series):
            return 0
        rooms = self.openings.rooms[index]
        elsewhere = min((wishes.of_room(series, room) for room in rooms), default=0)

        def cost(time: int) -> int:
            meetings = len(self.openings.covers[time].meetings)
            return (wishes.of_time(series, time) + elsewhere * meetings) * self._weeks[time]

        return min(map(cost, self.openings.times[index]))

    def _own_wishes(self, party: int) -> int:
        wishes = self._wishes.of(ClosureKind.GROUP, party)
        if not wishes:
            return 0
        rows = self.openings.rows_of[party]
        summed = sum(min(self._slot_cost(wishes, section) for section in row) for row in rows)
        return mean(summed, self.instance.weeks)

    def _slot_cost(self, wishes: Wishes, section: int) -> int:
        """The students of a group share its wishes, so each figure is asked for many times."""
        if (wishes, section) not in self._slot_costs:
            covers = self.openings.covers
            self._slot_costs[wishes, section] = sum(
                min(cost_of(wishes, covers[at].periods) * self._weeks[at] for at in times)
                for times in (self.openings.times[one] for one in self.office.classes_of[section])
            )
        return self._slot_costs[wishes, section]
