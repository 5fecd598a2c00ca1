"""Decides whether a problem has a timetable, and if not, which parts clash."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple, TypeVar, assert_never

import numpy as np

from fairtt.core.clock import Clock, OutOfTimeError
from fairtt.core.errors import NoTimetableError, plural, some
from fairtt.curriculum.exact.crowding import is_overcrowded
from fairtt.curriculum.exact.periods import Periods, Scope
from fairtt.curriculum.exact.rooms import Rooms
from fairtt.curriculum.model.breaches import rule_in_words
from fairtt.curriculum.model.problem import Pin, Problem
from fairtt.curriculum.model.rule_table import (
    LIMITS,
    RELATIONS,
)
from fairtt.curriculum.model.rules import Rules
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.shapes import NO_ROOM
from fairtt.curriculum.model.timetable import Timetable
from fairtt.sat.cores import Cores
from fairtt.sat.formula import Formula

T = TypeVar("T")
LARGEST_MODEL = 20_000_000  # clauses; about 2 GB
FEWEST_CHANGES_SECONDS = 5.0


class PartKind(Enum):
    GROUP = auto()  # its courses are kept apart
    UNAVAILABLE = auto()  # a course's own closed periods
    CHOICES = auto()  # a course's choice of rooms
    PIN = auto()
    CLOSURE = auto()
    LIMIT = auto()
    RELATION = auto()
    ROOMS = auto()  # each holds one lecture at a time
    CHANGES = auto()  # --max-changes


class Part(NamedTuple):
    """A constraint that can be dropped on its own."""

    kind: PartKind
    number: int = 0  # its place among the groups, courses, pins or rules


def find_timetable(problem: Problem, clock: Clock) -> Timetable:
    """Raises NoTimetableError, with the clash if there is a proof."""
    try:
        rooms = _solved(problem, Scope.whole(problem), clock)
        found = _timetable(problem, rooms) if rooms else None
    except OutOfTimeError:
        raise NoTimetableError(
            f"{problem.instance.name}: no timetable was found in time, and none was ruled out: one "
            "may exist. Give it longer with `check --seconds`, or relax some constraints."
        ) from None
    if found is not None:
        return found
    raise NoTimetableError(_Clash(problem, clock).describe(), proven=True)


def _solved(problem: Problem, scope: Scope, clock: Clock) -> Rooms | None:
    """The model with a solution, or None if it has none."""
    instance = problem.instance
    courses = sorted(scope.courses)
    choosy = np.atleast_1d(~problem.allowed_rooms[:, :NO_ROOM].all(axis=1))
    choosy[[course for (course, _), room in problem.pinned.items() if room is not None]] = True
    choosy |= bool(problem.shapes_in_force) or problem.max_changes is not None
    roomed = [course for course in courses if choosy[course]]
    seats = problem.usable_rooms[roomed].sum(axis=1) @ instance.durations[roomed]
    conflicts = instance.conflicts[np.ix_(courses, courses)].sum() // 2
    if (conflicts + 5 * seats) * instance.periods > LARGEST_MODEL:
        raise OutOfTimeError
    formula = Formula(clock)
    rooms = Rooms(Periods(problem, scope, formula), set(roomed), {})
    outcome = formula.attempt()
    if outcome is None:
        if is_overcrowded(problem, scope, clock.within(clock.left / 3)):
            return None
        outcome = formula.solve()
    return rooms if outcome else None


def _timetable(problem: Problem, rooms: Rooms) -> Timetable | None:
    """A solution that breaks a rule which the model leaves out is ruled out in its turn."""
    formula = rooms.formula
    while (found := rooms.timetable()) is None or not score(problem, found).feasible:
        formula.add([-literal for literal in rooms.chosen(found)])
        if not formula.solve():
            return None
    if rooms.stays:
        formula.clock = formula.clock.within(FEWEST_CHANGES_SECONDS)
        with suppress(OutOfTimeError):
            Cores(formula, [(1, -stay) for stay in rooms.stays]).minimise(lambda _: None)
            if (fewer := rooms.timetable()) is not None and score(problem, fewer).feasible:
                return fewer
    return found


class _Clash:
    """Cuts an impossible problem down, first to courses and then to constraints."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem = problem
        self.clock = clock
        self.minimal = True
        courses = list(range(len(problem.instance.courses)))
        self.courses = _minimal(courses, lambda kept: self._impossible(kept, self._parts(kept)))
        self.parts = _minimal(
            self._parts(self.courses), lambda kept: self._impossible(self.courses, kept)
        )

    def _parts(self, courses: Sequence[int]) -> list[Part]:
        problem = self.problem
        chosen = set(courses)
        instance = problem.instance
        suitable = replace(problem, pins=()).allowed_rooms
        parts = []
        for index, group in enumerate(instance.groups):
            if len(chosen.intersection(group.courses)) > 1:
                parts.append(Part(PartKind.GROUP, index))
        parts += [Part(PartKind.UNAVAILABLE, c) for c in courses if instance.unavailable[c].any()]
        parts += [Part(PartKind.CHOICES, c) for c in courses if not suitable[c, :NO_ROOM].all()]
        for index, pin in enumerate(problem.pins):
            if pin.course in chosen:
                parts.append(Part(PartKind.PIN, index))
        for index, closure in enumerate(instance.shapes.closures):
            if not closure.weight and chosen.intersection(instance.courses_under(closure)):
                parts.append(Part(PartKind.CLOSURE, index))
        for index, limit in enumerate(instance.shapes.limits):
            if not limit.weight and chosen.issuperset(instance.courses_limited(limit)):
                parts.append(Part(PartKind.LIMIT, index))
        for index, relation in enumerate(instance.shapes.relations):
            if not relation.weight and chosen.issuperset(relation.courses):
                parts.append(Part(PartKind.RELATION, index))
        parts.append(Part(PartKind.ROOMS))
        if problem.max_changes is not None:
            parts.append(Part(PartKind.CHANGES))
        return parts

    def _impossible(self, courses: Sequence[int], parts: Sequence[Part]) -> bool:
        def kept(kind: PartKind) -> list[int]:
            return [part.number for part in parts if part.kind is kind]

        instance = self.problem.instance
        shapes = self.problem.instance.shapes
        unavailable = np.zeros_like(instance.unavailable)
        unavailable[kept(PartKind.UNAVAILABLE)] = instance.unavailable[kept(PartKind.UNAVAILABLE)]
        # A course that is freed from its choice of rooms may still do without one.
        allowed = np.ones_like(instance.room_choices)
        allowed[:, NO_ROOM] = instance.room_choices[:, NO_ROOM]
        allowed[kept(PartKind.CHOICES)] = replace(self.problem, pins=()).allowed_rooms[
            kept(PartKind.CHOICES)
        ]
        closures = tuple(shapes.closures[index] for index in kept(PartKind.CLOSURE))
        limits = tuple(shapes.limits[index] for index in kept(PartKind.LIMIT))
        relations = tuple(shapes.relations[index] for index in kept(PartKind.RELATION))
        if len(closures) < sum(part.kind is PartKind.CLOSURE for part in self._parts(courses)):
            # An opened slot would be a gap, and no break, so these rules would get stricter.
            limits = tuple(rule for rule in limits if not LIMITS[rule.kind].measure.skips_closed)
            relations = tuple(rule for rule in relations if not RELATIONS[rule.kind].skips_breaks)
        numbers = np.append(np.arange(len(instance.rooms)), NO_ROOM)
        rooms = tuple(tuple(numbers[row].tolist()) for row in allowed)
        shapes = shapes._replace(rooms=rooms, closures=closures, limits=limits, relations=relations)
        problem = replace(
            self.problem,
            instance=replace(instance, unavailable=unavailable, shapes=shapes),
            rules=Rules({}),
            pins=tuple(self.problem.pins[index] for index in kept(PartKind.PIN)),
            max_changes=self.problem.max_changes if kept(PartKind.CHANGES) else None,
        )
        scope = Scope(courses, kept(PartKind.GROUP), bool(kept(PartKind.ROOMS)))
        try:
            return not _solved(problem, scope, self.clock.within(max(self.clock.left / 8, 1)))
        except OutOfTimeError:
            self.minimal = False
            return False

    def describe(self) -> str:
        instance = self.problem.instance
        listed = some(map(self._course, self.courses), 40)
        lines = [f"the courses {listed}, in a week of {plural(instance.periods, 'period')}"]
        lines += [self._sentence(part) for part in self.parts[:60]]
        closing = (
            "Dropping any one of them ends this clash."
            if self.minimal
            else "Time ran out while this list was being cut down, so it may hold more than needed."
        )
        return "\n".join(
            [f"{instance.name} is impossible to timetable. These cannot all hold:"]
            + [f"  - {line}" for line in lines]
            + [closing]
        )

    def _course(self, index: int) -> str:
        instance = self.problem.instance
        course = instance.courses[index]
        size = plural(course.lectures, "lecture")
        if instance.durations[index] > 1:
            size += f" of {instance.durations[index]} slots"
        return f"{course.name} ({size})"

    def _sentence(self, part: Part) -> str:
        problem = self.problem
        instance = self.problem.instance
        match part.kind:
            case PartKind.GROUP:
                group = instance.groups[part.number]
                members = (instance.courses[c].name for c in group.courses if c in self.courses)
                return f"{group} keeps {some(members, 40)} apart"
            case PartKind.UNAVAILABLE:
                return self._unavailable(part.number)
            case PartKind.CHOICES:
                return self._choices(part.number)
            case PartKind.PIN:
                return self._pin(problem.pins[part.number])
            case PartKind.CLOSURE:
                return rule_in_words(instance, instance.shapes.closures[part.number])
            case PartKind.LIMIT:
                return rule_in_words(instance, instance.shapes.limits[part.number])
            case PartKind.RELATION:
                return rule_in_words(instance, instance.shapes.relations[part.number])
            case PartKind.ROOMS:
                return f"each period has {plural(len(instance.rooms), 'room')}"
            case PartKind.CHANGES:
                lectures = plural(problem.max_changes or 0, "lecture")
                return f"at most {lectures} may change (--max-changes)"
        assert_never(part.kind)

    def _choices(self, course: int) -> str:
        instance = self.problem.instance
        allowed = np.flatnonzero(replace(self.problem, pins=()).allowed_rooms[course, :NO_ROOM])
        rooms = some((instance.rooms[room].name for room in allowed), 12)
        return f"{instance.courses[course].name} suits only these rooms: {rooms or 'none'}"

    def _unavailable(self, course: int) -> str:
        instance = self.problem.instance
        name = instance.courses[course].name
        closed = instance.unavailable[course]
        wording = "unavailable except on"
        periods = ~closed
        if closed.mean() <= 0.5:
            wording = "unavailable on"
            periods = closed
        listed = some(map(instance.period_name, np.flatnonzero(periods).tolist()), 12)
        return f"{name} is {wording} {listed}"

    def _pin(self, pin: Pin) -> str:
        instance = self.problem.instance
        when = [] if pin.period is None else [instance.period_name(pin.period)]
        where = [] if pin.room is None else [f"room {instance.rooms[pin.room].name}"]
        return f"{instance.courses[pin.course].name} is pinned to {', '.join(when + where)}"


def _minimal(items: list[T], impossible: Callable[[list[T]], bool]) -> list[T]:
    """Drops ever smaller stretches for as long as the rest stays impossible."""
    stretch = len(items)
    while stretch > 1:
        stretch = (stretch + 1) // 2
        end = len(items)
        while end > 0:
            begin = max(end - stretch, 0)
            if impossible(rest := items[:begin] + items[end:]):
                items = rest
            end = begin
    return [] if len(items) == 1 and impossible([]) else items
