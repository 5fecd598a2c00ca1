"""The hard constraints on periods as clauses, and the literals that describe a group's week."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fairtt.curriculum.model.instance import Array
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.relations import Held, holds
from fairtt.curriculum.model.shapes import PAIRING, Limit, Relation
from fairtt.sat.formula import TRUE, Formula


class Scope(NamedTuple):
    """The part of a problem that a model covers. Leaving anything out relaxes it."""

    courses: Collection[int]
    groups: Collection[int]  # those whose courses are kept apart
    rooms: bool = True

    @classmethod
    def whole(cls, problem: Problem) -> "Scope":
        return cls(range(len(problem.instance.courses)), range(len(problem.instance.groups)))


class Periods:
    """Every timetable satisfies the clauses. Rules on buildings, spans and rooms are left out.

    A list of units has a literal for each unit of penalty, which the clauses force to be true
    no more often than the timetable incurs one.
    """

    def __init__(self, problem: Problem, scope: Scope, formula: Formula) -> None:
        self.problem = problem
        self.scope = scope
        self.formula = formula
        self.instance = instance = problem.instance
        self.courses = set(scope.courses)
        self.starts: dict[int, dict[int, int]] = {}  # by course, then period
        self.covers: dict[int, dict[int, int]] = {}
        self.week = cache(self._week)
        for course in scope.courses:
            self._add_course(course)
        self._keep_apart()
        for course, period in problem.pinned:
            if course in self.courses:
                formula.add([self.starts[course].get(period, -TRUE)])
        for limit in instance.shapes.limits:
            for unit in self.limit_units(limit, 1) if limit.weight is None else ():
                formula.add([-unit])
        for relation in instance.shapes.relations:
            for unit in self.relation_units(relation) if relation.weight is None else ():
                formula.add([-unit])

    def _add_course(self, course: int) -> None:
        formula = self.formula
        duration = int(self.instance.durations[course])
        formula.clock.check()
        periods = np.flatnonzero(self.instance.starts[course]).tolist()
        starts = self.starts[course] = {period: formula.new() for period in periods}
        formula.exactly(list(starts.values()), self.instance.courses[course].lectures)
        self.covers[course] = {}
        for period in sorted({start + at for start in starts for at in range(duration)}):
            covering = [starts[p] for p in range(period - duration + 1, period + 1) if p in starts]
            formula.at_most(covering, 1)
            self.covers[course][period] = formula.any_of(covering)

    def _keep_apart(self) -> None:
        groups = (
            self.courses.intersection(self.instance.groups[g].courses) for g in self.scope.groups
        )
        pairs = {pair for members in groups for pair in combinations(sorted(members), 2)}
        for one, other in sorted(pairs):
            self.formula.clock.check()
            for period in self.covers[one].keys() & self.covers[other].keys():
                self.formula.add([-self.covers[one][period], -self.covers[other][period]])

    def _week(self, courses: tuple[int, ...]) -> list[list[int]]:
        """[day][slot]: one of the courses is held."""
        busy = [
            self.formula.any_of([self.covers[c].get(period, -TRUE) for c in courses])
            for period in range(self.instance.periods)
        ]
        slots = self.instance.slots
        return [busy[first : first + slots] for first in range(0, len(busy), slots)]

    def isolated(self, courses: tuple[int, ...]) -> Iterator[int]:
        for day in self.week(courses):
            for slot, busy in enumerate(day):
                beside = day[max(slot - 1, 0) : slot] + day[slot + 1 : slot + 2]
                yield self.formula.all_of([busy, *(-other for other in beside)])

    def _gaps(self, day: Sequence[int], closed: Array, from_dawn: bool) -> list[int]:
        """Free open slots before a lecture, and after one; or with `from_dawn`, after none."""
        either = self.formula.any_of
        begun = [-TRUE]
        pending = [-TRUE]
        for slot in range(len(day) - 1):
            begun.append(either([begun[-1], day[slot]]))
            pending.append(either([pending[-1], day[-1 - slot]]))
        return [
            self.formula.all_of(
                [-begun[slot] if from_dawn else begun[slot], -busy, pending[-1 - slot]]
            )
            for slot, busy in enumerate(day)
            if not closed[slot]
        ]

    def limit_units(self, limit: Limit, most: int) -> list[int]:
        """Units beyond the first `most` of a day or a week may be left out."""
        formula = self.formula
        instance = self.instance
        (kind, value) = limit[:2]
        courses = tuple(sorted(instance.courses_limited(limit)))
        if not self.courses.issuperset(courses):
            return []
        formula.clock.check()
        week = self.week(courses)
        if limit.slots is not None:
            week = [[b if at in limit.slots else -TRUE for at, b in enumerate(day)] for day in week]
        if kind in ("max days", "min days"):
            works = [formula.any_of(day) for day in week]
            if kind == "max days":
                return formula.beyond(works, value, most)
            return formula.beyond([-day for day in works], len(week) - value, most)
        if kind == "min slots a day":
            return [
                formula.all_of([works, short])
                for day, works in zip(week, map(formula.any_of, week), strict=True)
                for short in formula.beyond([-busy for busy in day], len(day) - value, most)
            ]
        if kind == "max slots in a row":
            firsts = range(instance.slots - value)
            return [formula.all_of(day[at : at + value + 1]) for day in week for at in firsts]
        if "gaps" in kind or "late" in kind:
            closed = instance.breaks if limit.group is None else instance.closed_to[limit.group]
            by_day = zip(week, closed.reshape(len(week), -1), strict=True)
            week = [self._gaps(day, shut, "late" in kind) for day, shut in by_day]
            week = [[unit for day in week for unit in day]] if kind.endswith("week") else week
        elif kind == "max lectures a day":
            week = [
                [
                    x
                    for c in courses
                    for p, x in self.starts[c].items()
                    if p // instance.slots == day
                ]
                for day in range(instance.days)
            ]
        elif kind != "max slots a day":
            return []
        return [unit for day in week for unit in formula.beyond(day, value, most)]

    def relation_units(self, relation: Relation) -> list[int]:
        """At most one for each lecture of one of the two courses."""
        instance = self.instance
        (kind, one, other) = relation[:3]
        own = one == other
        pairing = kind in PAIRING and one != other
        if not self.courses.issuperset((one, other)) or "room" in kind:
            return []
        if own and kind == "directly before":
            return []
        self.formula.clock.check()
        breaks = instance.breaks.reshape(instance.days, instance.slots)
        ones = self._held(one)
        others = self._held(other)
        kept = {(a, b): holds(relation, a, b, breaks) for a in ones for b in others}
        if instance.courses[other].lectures < instance.courses[one].lectures:
            ones, others, kept = others, ones, {(b, a): fine for (a, b), fine in kept.items()}
        units = []
        for held, start in ones.items():
            if pairing:
                partners = [x for b, x in others.items() if kept[held, b]]
                units.append(self.formula.all_of([start, -self.formula.any_of(partners)]))
            else:
                rivals = [
                    x for b, x in others.items() if not kept[held, b] and (not own or held < b)
                ]
                units.append(self.formula.all_of([start, self.formula.any_of(rivals)]))
        return units

    def _held(self, course: int) -> dict[Held, int]:
        slots = self.instance.slots
        duration = int(self.instance.durations[course])
        return {
            Held(period // slots, period % slots, period % slots + duration, 0): start
            for period, start in self.starts[course].items()
        }
