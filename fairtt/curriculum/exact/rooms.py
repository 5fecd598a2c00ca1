"""Rooms as clauses: exactly for chosen courses, and for the others only by counting."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import pairwise

import numpy as np

from fairtt.core.arrays import Bools, Ints
from fairtt.curriculum.exact.periods import Periods
from fairtt.curriculum.model.timetable import Timetable
from fairtt.sat.formula import TRUE, Term
from fairtt.shapes.records import NO_ROOM

TIERS = 3  # prices told apart among the rooms of a course that is given none


class Rooms:
    """`dearest` has, by course, the most that a room may cost it; others' rooms cost nothing."""

    def __init__(
        self, periods: Periods, roomed: Collection[int], dearest: Mapping[int, int]
    ) -> None:
        self.periods = periods
        self.formula = periods.formula
        self.problem = periods.problem
        self.instance = periods.instance
        self.dearest = dearest
        self.seats: dict[tuple[int, int], dict[int, int]] = {}  # by (course, start), then room
        self.terms: dict[int, list[Term]] = {}  # by course
        # By course: sets of rooms as bits, and by period the literal that confines it to one.
        self._confined: dict[int, list[tuple[int, dict[int, int]]]] = defaultdict(list)
        self._claims: dict[tuple[int, int], list[int]] = defaultdict(list)  # by (period, room)
        for course in periods.scope.courses:
            self.formula.clock.check()
            self._confine(course, self.problem.usable_rooms[course], periods.covers[course])
            self.terms[course] = (
                self._in_rooms(course) if course in roomed else self._in_tiers(course)
            )
        if periods.scope.rooms:
            for claims in self._claims.values():
                self.formula.at_most(claims, 1)
            self._limit_room_sets()
        self.stays = self._limit_changes()

    def _prices(self, course: int) -> tuple[Ints, Bools]:
        """What each room costs the course, and whether it can afford it."""
        prices = self.problem.seat_cost[course]
        if course not in self.dearest:
            prices = np.zeros_like(prices)
        return prices, prices <= self.dearest.get(course, 0)

    def _confine(self, course: int, rooms: Bools, by_period: dict[int, int]) -> None:
        if not rooms[NO_ROOM]:
            bits = sum(1 << room for room in np.flatnonzero(rooms).tolist())
            self._confined[course].append((bits, by_period))

    def _in_rooms(self, course: int) -> list[Term]:
        formula = self.formula
        problem = self.problem
        prices, affordable = self._prices(course)
        duration = int(self.instance.durations[course])
        none = len(self.instance.rooms)
        open_rooms = self.instance.stretches(~self.instance.closed_rooms, duration)
        used = defaultdict[int, int](formula.new)
        terms = []
        for period, start in self.periods.starts[course].items():
            rooms = problem.rooms_for(course, period) & affordable & open_rooms[:, period]
            seats = self.seats[course, period] = {
                r: formula.new() for r in np.flatnonzero(rooms).tolist()
            }
            formula.add([-start, *seats.values()])
            for room, seat in seats.items():
                formula.add([-seat, start])
                formula.add([-seat, used[room]])
                wishes = problem.room_cost[room, period : period + duration].sum()
                terms.append((int(prices[room] + wishes), seat))
                if room != none:
                    for during in range(period, period + duration):
                        self._claims[during, room].append(seat)
        weight = problem.rules.weight("room_stability")
        extra = self.instance.courses[course].lectures - 1
        if weight and extra > 0 and course in self.dearest:
            terms += [(weight, unit) for unit in formula.beyond(list(used.values()), 1, extra)]
        return [term for term in terms if term[0]]

    def _in_tiers(self, course: int) -> list[Term]:
        """A lecture is in one of its cheapest rooms, or pays to be let into the next tier."""
        formula = self.formula
        starts = self.periods.starts[course]
        prices, usable = self._prices(course)
        usable &= self.problem.usable_rooms[course]
        lectures = self.instance.courses[course].lectures
        duration = self.instance.durations[course]
        steps = np.unique(prices[usable])[:TIERS].tolist()
        if not steps:
            formula.add([-TRUE if lectures else TRUE])
            return []
        self._confine(course, usable, self.periods.covers[course])
        terms = [(lectures * steps[0], TRUE)]
        for price, dearer in pairwise(steps):
            inside = {period: formula.new() for period in self.periods.covers[course]}
            self._confine(course, usable & (prices <= price), inside)
            for period, start in starts.items():
                pays = formula.new()
                terms.append((dearer - price, pays))
                for during in range(period, period + duration):
                    formula.add([-start, pays, inside[during]])
        return terms

    def _limit_room_sets(self) -> None:
        """No more lectures are confined to a set of rooms than it has open."""
        instance = self.instance
        sets = {bits for tiers in self._confined.values() for bits, _ in tiers}
        for bits in sorted(sets | {(1 << len(instance.rooms)) - 1}):
            self.formula.clock.check()
            rooms = [room for room in range(len(instance.rooms)) if bits >> room & 1]
            inside = []
            for tiers in self._confined.values():
                fitting = [tier for tier in tiers if not tier[0] & ~bits]
                if fitting:
                    _, widest = max(fitting, key=lambda tier: tier[0].bit_count())
                    inside.append(widest)
            for period, count in enumerate((~instance.closed_rooms[rooms]).sum(axis=0).tolist()):
                literals = [by_period[period] for by_period in inside if period in by_period]
                self.formula.at_most_when_broken(literals, count)

    def _limit_changes(self) -> list[int]:
        problem = self.problem
        starts = self.periods.starts
        if problem.start is None or problem.max_changes is None:
            return []
        stays = []
        for course, period, room in dict.fromkeys(problem.start.rows()):
            if (course, period) in self.seats:
                stays.append(self.seats[course, period].get(self._column(room), -TRUE))
            elif course in starts:
                stays.append(starts[course].get(period, -TRUE))
        stays = [stay for stay in stays if stay != -TRUE]
        lectures = sum(self.instance.courses[course].lectures for course in starts)
        self.formula.at_most([-s for s in stays], len(stays) - lectures + problem.max_changes)
        return stays

    def _column(self, room: int) -> int:
        """`seats` numbers NO_ROOM after the last room."""
        return len(self.instance.rooms) if room == NO_ROOM else room

    def chosen(
        self, timetable: Timetable | None = None, courses: Collection[int] | None = None
    ) -> list[int]:
        """The starts and seats of the last solution; of its seats, those that `timetable` took.

        With `courses`, only theirs.
        """
        wanted = [c for c in self.periods.starts if courses is None or c in courses]
        literals = [x for course in wanted for x in self.periods.starts[course].values()]
        if timetable is not None:
            for course, period, room in timetable.rows():
                if (course, period) in self.seats and (courses is None or course in courses):
                    literals.append(self.seats[course, period][self._column(room)])
        return list(filter(self.formula.holds, literals))

    def timetable(self) -> Timetable | None:
        """The last solution, with the cheapest free rooms where it has none, if they fit."""
        instance = self.instance
        holds = self.formula.holds
        taken = instance.closed_rooms.copy()
        rows = []
        waiting: dict[int, list[int]] = defaultdict(list)

        def seat(course: int, period: int, room: int) -> None:
            if room >= len(instance.rooms):
                rows.append((course, period, NO_ROOM))
            else:
                rows.append((course, period, room))
                taken[room, period : period + instance.durations[course]] = True

        for course, starts in self.periods.starts.items():
            for period, start in starts.items():
                if not holds(start):
                    continue
                seats = self.seats.get((course, period), {})
                given = [room for room, literal in seats.items() if holds(literal)]
                if given:
                    kept = [room for room in given if seats[room] in self.stays]
                    seat(course, period, (kept or given)[0])
                else:
                    waiting[period].append(course)
        for period, courses in sorted(waiting.items()):
            rooms = self._match(period, courses, taken)
            if rooms is None:
                return None
            for course, room in zip(courses, rooms, strict=True):
                seat(course, period, room)
        return Timetable(instance, *np.array(rows).reshape(-1, 3).T)

    def _match(self, period: int, courses: list[int], taken: Bools) -> list[int] | None:
        from scipy.optimize import linear_sum_assignment

        cost = self.problem.seat_cost[courses].astype(float)
        for row, course in zip(cost, courses, strict=True):
            during = taken[:, period : period + self.instance.durations[course]].any(axis=1)
            row[during | ~self.problem.rooms_for(course, period)] = np.inf
        try:  # any number of lectures can do without a room
            cost = np.hstack([cost, np.repeat(cost[:, NO_ROOM:], len(courses), axis=1)])
            return [int(room) for room in linear_sum_assignment(cost)[1]]
        except ValueError:
            return None
