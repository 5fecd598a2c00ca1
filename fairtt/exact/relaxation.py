"""Each stakeholder's penalty in a model that keeps the periods and most rooms out.

Every variable here may take the value that it has in a real timetable, and what is not
modelled counts as zero. So no penalty is higher than the real one, which makes the model's
leximax optimum a lower bound. Travel and double lectures are never modelled.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np

from fairtt.exact.hard import HardModel, Scope, total
from fairtt.exact.solver import Clock
from fairtt.model.instance import Array
from fairtt.model.problem import Problem

TIERS = 4  # prices told apart among the rooms of a course that is given none


class Relaxation(HardModel):
    def __init__(
        self,
        problem: Problem,
        top: int,
        clock: Clock,
        roomed: Collection[int] = (),
        periods: Array | None = None,
    ) -> None:
        """With `periods`, the model is a neighbourhood and bounds nothing."""
        scope = Scope.whole(problem)
        scope = scope if periods is None else scope._replace(periods=scope.periods & periods)
        super().__init__(problem, scope, roomed, clock)
        self.weight, self.top = problem.rules.weight, top
        groups = [tuple(sorted(group.courses)) for group in problem.stakeholder_groups]
        self.counted = {course for courses in groups for course in courses}
        self.confined: dict[tuple[int, int], list[tuple[int, Any]]] = defaultdict(list)
        of_course = []
        for course in range(len(problem.instance.courses)):
            clock.check()
            rooms = self._in_rooms(course) if course in self.roomed else self._in_tiers(course)
            of_course.append(rooms + self._working_days(course))
        self._limit_room_sets()
        penalties = {}
        for courses in dict.fromkeys(groups):
            clock.check()
            penalties[courses] = penalty = self.model.new_int_var(0, top, "")
            own = [self._day(courses, day) for day in range(problem.instance.days)]
            self.model.add(penalty == total(own + [of_course[course] for course in courses]))
        self.penalties = [penalties[courses] for courses in groups]

    def _day_periods(self, day: int) -> range:
        slots = self.problem.instance.slots
        return range(day * slots, (day + 1) * slots)

    def _working_days(self, course: int) -> Any:
        instance, held = self.problem.instance, self.held[course]
        wanted = instance.courses[course].min_days
        if not wanted or not self.weight("min_working_days") or course not in self.counted:
            return 0
        days = []
        for day in range(instance.days):
            if lectures := [held[period] for period in self._day_periods(day) if period in held]:
                days.append(working := self.boolean())
                self.model.add_bool_or([~working, *lectures])
                for lecture in lectures:
                    self.model.add_implication(lecture, working)
        short = self.model.new_int_var(0, wanted, "")
        self.model.add(short + total(days) >= wanted)
        return self.weight("min_working_days") * short

    def _in_rooms(self, course: int) -> Any:
        cost = []
        used: dict[int, Any] = defaultdict(self.boolean)
        for period in self.held[course]:
            for room, seat in self.seated[course, period].items():
                self.confined[period, 1 << room].append((course, seat))
                if price := int(self.problem.seat_cost[course, room]):
                    cost.append(price * seat)
                self.model.add_implication(seat, used[room])
        if used and self.problem.instance.courses[course].lectures:
            extra = self.model.new_int_var(0, len(used), "")
            self.model.add(extra + 1 >= total(list(used.values())))
            cost.append(self.weight("room_stability") * extra)
        return total(cost)

    def _in_tiers(self, course: int) -> Any:
        """A lecture is in one of its cheapest rooms, or pays to be let into the next tier."""
        cost: list[Any] = []
        prices = self.problem.seat_cost[course]
        known: dict[bytes, list[tuple[int, int]]] = {}
        by_period = {}
        for period in self.held[course]:
            allowed = self.problem.rooms_for(course, period)
            if (key := allowed.tobytes()) not in known:
                known[key] = self._tiers(prices * (course in self.counted), allowed)
            by_period[period] = known[key]
        least = min((tiers[0][0] for tiers in known.values() if tiers), default=0)
        for period, tiers in by_period.items():
            beyond, paid = self.held[course][period], least
            for price, rooms in tiers:
                if price > paid:
                    cost.append((price - paid) * beyond)
                further = self.boolean() if rooms != tiers[-1][1] else None
                if further is not None:
                    self.model.add_implication(further, beyond)
                inside = beyond if further is None else self._but_not(beyond, further)
                self.confined[period, rooms].append((course, inside))
                beyond, paid = further, price
            if not tiers:
                self.model.add_bool_or([~beyond])
        return total(cost) + least * self.problem.instance.courses[course].lectures

    def _but_not(self, outer: Any, inner: Any) -> Any:
        rest = self.boolean()
        self.model.add_exactly_one([~outer, inner, rest])
        return rest

    def _tiers(self, prices: Array, allowed: Array) -> list[tuple[int, int]]:
        """(least price, the rooms up to it as bits); the last takes all dearer rooms too."""
        usable = allowed & (prices <= self.top)
        steps = np.unique(prices[usable])[:TIERS].tolist()
        limits = [*steps[:-1], self.top] if steps else []
        return [
            (price, sum(1 << room for room in np.flatnonzero(usable & (prices <= limit)).tolist()))
            for price, limit in zip(steps, limits, strict=True)
        ]

    def _limit_room_sets(self) -> None:
        """No more lectures are confined to a set of rooms than it has rooms."""
        instance = self.problem.instance
        sets = {rooms for _, rooms in self.confined}
        for rooms in sets - {(1 << len(instance.rooms)) - 1}:
            self.clock.check()
            subsets = [other for other in sets if other & ~rooms == 0]
            for period in range(instance.periods):
                inside = [pair for s in subsets for pair in self.confined.get((period, s), ())]
                if len({course for course, _ in inside}) > rooms.bit_count():
                    self.model.add(total([literal for _, literal in inside]) <= rooms.bit_count())

    def _day(self, courses: tuple[int, ...], day: int) -> Any:
        """A group's own terms on one day."""
        model, cost = self.model, []
        busy = {}
        for period in self._day_periods(day):
            if len(lectures := self.lectures_of(courses, period)) == 1:
                busy[period] = lectures[0]
            elif lectures:
                busy[period] = self.boolean()
                model.add_exactly_one([~busy[period], *lectures])
        for period in busy if self.weight("isolated_lectures") else ():
            beside = [busy[other] for other in (period - 1, period + 1) if other in busy]
            cost.append(self.weight("isolated_lectures") * (isolated := self.boolean()))
            model.add_bool_or([~busy[period], isolated, *beside])
        if busy and self.weight("windows"):
            cost.append(self.weight("windows") * self._windows(busy))
        if busy and self.weight("student_load"):
            cost.append(self.weight("student_load") * self._load(list(busy.values())))
        return total(cost)

    def _windows(self, busy: dict[int, Any]) -> Any:
        periods = range(min(busy), max(busy) + 1)
        begun, unfinished = ({period: self.boolean() for period in periods} for _ in range(2))
        windows = []
        for period in periods:
            if period in busy:
                self.model.add_bool_and([begun[period], unfinished[period]]).only_enforce_if(
                    busy[period]
                )
            if period > periods.start:
                self.model.add_implication(begun[period - 1], begun[period])
                self.model.add_implication(unfinished[period], unfinished[period - 1])
            windows.append(self.boolean())
            here = [busy[period]] if period in busy else []
            self.model.add_bool_or([~begun[period], ~unfinished[period], windows[-1], *here])
        return total(windows)

    def _load(self, busy: list[Any]) -> Any:
        least, most = self.problem.instance.daily_lectures or (0, 0)
        excess, working = self.model.new_int_var(0, max(least, len(busy)), ""), self.boolean()
        for literal in busy:
            self.model.add_implication(literal, working)
        self.model.add(excess >= total(busy) - most)
        self.model.add(excess >= least * working - total(busy))
        return excess
