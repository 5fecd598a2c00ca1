"""Decides whether a problem has a timetable, and if not, which parts clash."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from fairtt.core.clock import Clock, OutOfTimeError
from fairtt.core.errors import NoTimetableError, plural, some
from fairtt.curriculum.exact.crowding import is_overcrowded
from fairtt.curriculum.exact.periods import Periods, Scope
from fairtt.curriculum.exact.rooms import Rooms
from fairtt.curriculum.model.breaches import rule_in_words
from fairtt.curriculum.model.problem import Pin, Problem
from fairtt.curriculum.model.rules import Rules
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.shapes import NO_ROOM
from fairtt.curriculum.model.timetable import Timetable
from fairtt.sat.cores import Cores
from fairtt.sat.formula import Formula

T = TypeVar("T")
LARGEST_MODEL = 20_000_000  # clauses; about 2 GB
FEWEST_CHANGES_SECONDS = 5.0
_RULES = ("closures", "limits", "relations")


class Part(NamedTuple):
    """A constraint that can be dropped on its own."""

    kind: str  # group, unavailable, rooms, choices, pin, changes, or one of _RULES
    number: int = 0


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
    if (
        instance.conflicts[np.ix_(courses, courses)].sum() // 2 + 5 * seats
    ) * instance.periods > LARGEST_MODEL:
        raise OutOfTimeError
    formula = Formula(clock)
    rooms = Rooms(Periods(problem, scope, formula), set(roomed), {})
    if (outcome := formula.attempt()) is None:
        outcome = (
            not is_overcrowded(problem, scope, clock.within(clock.left / 3)) and formula.solve()
        )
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
        parts = [Part("group", index) for index, group in enumerate(instance.groups)
                 if len(chosen.intersection(group.courses)) > 1]  # fmt: skip
        parts += [Part("unavailable", c) for c in courses if instance.unavailable[c].any()]
        suitable = replace(problem, pins=()).allowed_rooms
        parts += [Part("choices", c) for c in courses if not suitable[c, :NO_ROOM].all()]
        parts += [Part("pin", i) for i, pin in enumerate(problem.pins) if pin.course in chosen]
        closures, limits, relations = (getattr(instance.shapes, kind) for kind in _RULES)
        for kind, rules, concerns in (
            ("closures", closures, lambda rule: chosen.intersection(instance.courses_under(rule))),
            ("limits", limits, lambda rule: chosen.issuperset(instance.courses_limited(rule))),
            ("relations", relations, lambda rule: chosen.issuperset(rule[1:3])),
        ):
            parts += [Part(kind, i) for i, r in enumerate(rules) if not r.weight and concerns(r)]
        return parts + [Part("rooms")] + [Part("changes")] * (problem.max_changes is not None)

    def _impossible(self, courses: Sequence[int], parts: Sequence[Part]) -> bool:
        def kept(kind: str) -> list[int]:
            return [part.number for part in parts if part.kind == kind]

        instance = self.problem.instance
        shapes = self.problem.instance.shapes
        unavailable = np.zeros_like(instance.unavailable)
        unavailable[kept("unavailable")] = instance.unavailable[kept("unavailable")]
        # A course that is freed from its choice of rooms may still do without one.
        allowed = np.ones_like(instance.room_choices)
        allowed[:, NO_ROOM] = instance.room_choices[:, NO_ROOM]
        allowed[kept("choices")] = replace(self.problem, pins=()).allowed_rooms[kept("choices")]
        rules = {kind: tuple(getattr(shapes, kind)[at] for at in kept(kind)) for kind in _RULES}
        if len(kept("closures")) < sum(part.kind == "closures" for part in self._parts(courses)):
            # An opened slot would be a gap, and no break, so these rules would get stricter.
            rules["limits"] = tuple(
                r for r in rules["limits"] if not re.search("gaps|late", r.kind)
            )
            rules["relations"] = tuple(r for r in rules["relations"] if "breaks" not in r.kind)
        numbers = np.append(np.arange(len(instance.rooms)), NO_ROOM)
        rooms = tuple(tuple(numbers[row].tolist()) for row in allowed)
        problem = replace(
            self.problem,
            instance=replace(
                instance, unavailable=unavailable, shapes=shapes._replace(rooms=rooms, **rules)
            ),
            rules=Rules({}),
            pins=tuple(self.problem.pins[index] for index in kept("pin")),
            max_changes=self.problem.max_changes if kept("changes") else None,
        )
        scope = Scope(courses, kept("group"), bool(kept("rooms")))
        try:
            return not _solved(problem, scope, self.clock.within(max(self.clock.left / 8, 1)))
        except OutOfTimeError:
            self.minimal = False
            return False

    def describe(self) -> str:
        instance = self.problem.instance
        courses = [instance.courses[index] for index in self.courses]
        lengths = [f" of {n} slots" * (n > 1) for n in instance.durations[self.courses].tolist()]
        sizes = zip(courses, lengths, strict=True)
        listed = some((f"{c.name} ({plural(c.lectures, 'lecture')}{n})" for c, n in sizes), 40)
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
        problem = self.problem
        instance = self.problem.instance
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
        if part.kind in _RULES:
            return rule_in_words(instance, getattr(instance.shapes, part.kind)[part.number])
        name = instance.courses[part.number].name
        if part.kind == "choices":
            allowed = np.flatnonzero(replace(problem, pins=()).allowed_rooms[part.number, :NO_ROOM])
            rooms = some((instance.rooms[room].name for room in allowed), 12)
            return f"{name} suits only these rooms: {rooms or 'none'}"
        closed = instance.unavailable[part.number]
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
