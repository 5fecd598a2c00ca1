"""Decides with CP-SAT whether a problem has a timetable, and if not, which parts clash."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from fairtt.errors import NoTimetableError, plural, some
from fairtt.exact import solver
from fairtt.exact.hard import HardModel, Scope, restricted_courses, total
from fairtt.exact.solver import Clock, OutOfTimeError
from fairtt.model.problem import Pin, Problem
from fairtt.model.rules import UD2, Rules
from fairtt.model.timetable import Timetable

T = TypeVar("T")
LARGEST_MODEL = 3_000_000  # variables and their uses; about 3 GB


class Part(NamedTuple):
    """A constraint that can be dropped on its own."""

    kind: str  # group, unavailable, rooms, unsuitable, pin or changes
    number: int = 0


def find_timetable(problem: Problem, clock: Clock) -> Timetable:
    """Raises NoTimetableError, with the clash if there is a proof."""
    try:
        found = _decide(problem, Scope.whole(problem), clock, decode=True)
    except OutOfTimeError:
        raise NoTimetableError(
            f"{problem.instance.name}: no timetable was found in time, and none was ruled out: one "
            "may exist. Give it longer with `check --seconds`, or relax some constraints."
        ) from None
    if isinstance(found, Timetable):
        return found
    raise NoTimetableError(_Clash(problem, clock).describe(), proven=True)


def _decide(problem: Problem, scope: Scope, clock: Clock, decode: bool = False) -> Timetable | bool:
    instance, roomed = problem.instance, restricted_courses(problem) & set(scope.courses)
    size = len(instance.membership[0]) + int(problem.allowed_rooms[sorted(roomed)].sum())
    if size * instance.periods > LARGEST_MODEL:
        raise OutOfTimeError
    hard = HardModel(problem, scope, roomed, clock)
    # Plain SAT search finds timetables quickly; the LP proves arguments by counting.
    for level, share in ((0, 0.02), (2, 0.2), (0, 0.6), (2, 1)):
        attempt = clock.within(max(share * clock.left, 0.2 if level == 0 else 1))
        status, found = solver.run(hard.model, attempt, linearization_level=level)
        if status == solver.INFEASIBLE:
            return False
        if status in solver.SOLVED:
            break
        clock.check()
    else:
        raise OutOfTimeError
    if not decode:
        return True
    if hard.stays:
        hard.model.maximize(total(hard.stays))
        status, fewer = solver.run(hard.model, clock.within(5), optimize_with_core=True)
        found = fewer if status == solver.OPTIMAL else found
    timetable = hard.timetable(found)
    assert timetable is not None
    return timetable


class _Clash:
    """Cuts an impossible problem down, first to courses and then to constraints."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock, self.minimal = problem, clock, True
        courses = list(range(len(problem.instance.courses)))
        self.courses = _minimal(courses, lambda kept: self._impossible(kept, self._parts(kept)))
        self.parts = _minimal(
            self._parts(self.courses), lambda kept: self._impossible(self.courses, kept)
        )

    def _parts(self, courses: Sequence[int]) -> list[Part]:
        problem, chosen = self.problem, set(courses)
        instance = problem.instance
        parts = [Part("group", index) for index, group in enumerate(instance.groups)
                 if len(chosen.intersection(group.courses)) > 1]  # fmt: skip
        parts += [Part("unavailable", c) for c in courses if instance.unavailable[c].any()]
        if problem.rules.forbid_unsuitable and instance.unsuitable is not None:
            parts += [Part("unsuitable", c) for c in courses if instance.unsuitable[c].any()]
        parts += [Part("pin", i) for i, pin in enumerate(problem.pins) if pin.course in chosen]
        return parts + [Part("rooms")] + [Part("changes")] * (problem.max_changes is not None)

    def _impossible(self, courses: Sequence[int], parts: Sequence[Part]) -> bool:
        def kept(kind: str) -> list[int]:
            return [part.number for part in parts if part.kind == kind]

        instance = self.problem.instance
        periods = np.ones_like(instance.unavailable)
        periods[kept("unavailable")] = ~instance.unavailable[kept("unavailable")]
        rules = UD2
        if instance.unsuitable is not None and kept("unsuitable"):
            unsuitable = np.zeros_like(instance.unsuitable)
            unsuitable[kept("unsuitable")] = instance.unsuitable[kept("unsuitable")]
            instance, rules = replace(instance, unsuitable=unsuitable), Rules({}, True)
        problem = replace(
            self.problem,
            instance=instance,
            rules=rules,
            pins=tuple(self.problem.pins[index] for index in kept("pin")),
            max_changes=self.problem.max_changes if kept("changes") else None,
        )
        scope = Scope(periods, courses, kept("group"), bool(kept("rooms")))
        try:
            return not _decide(problem, scope, self.clock.within(max(self.clock.left / 4, 1)))
        except OutOfTimeError:
            self.minimal = False
            return False

    def describe(self) -> str:
        instance = self.problem.instance
        courses = [instance.courses[index] for index in self.courses]
        listed = some((f"{c.name} ({plural(c.lectures, 'lecture')})" for c in courses), 40)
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

    def _sentence(self, part: Part) -> str:
        problem, instance = self.problem, self.problem.instance
        if part.kind == "group":
            group = instance.groups[part.number]
            members = (instance.courses[c].name for c in group.courses if c in self.courses)
            return f"{group} keeps {some(members, 40)} apart"
        if part.kind == "rooms":
            return f"each period has {plural(len(instance.rooms), 'room')}"
        if part.kind == "changes":
            return (
                f"at most {plural(problem.max_changes or 0, 'lecture')} may change (--max-changes)"
            )
        if part.kind == "pin":
            return self._pin(problem.pins[part.number])
        name = instance.courses[part.number].name
        if part.kind == "unsuitable" and instance.unsuitable is not None:
            rooms = (
                instance.rooms[r].name for r in np.flatnonzero(~instance.unsuitable[part.number])
            )
            return f"{name} suits only these rooms: {some(rooms, 12) or 'none'}"
        closed = instance.unavailable[part.number]
        wording, periods = "unavailable except on", ~closed
        if closed.mean() <= 0.5:
            wording, periods = "unavailable on", closed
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
        stretch, end = (stretch + 1) // 2, len(items)
        while end > 0:
            begin = max(end - stretch, 0)
            if impossible(rest := items[:begin] + items[end:]):
                items = rest
            end = begin
    return [] if len(items) == 1 and impossible([]) else items
