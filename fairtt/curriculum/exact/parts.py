"""A problem as parts that can be dropped one by one, to find those that a proof needs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple, TypeVar, assert_never

import numpy as np

from fairtt.core.errors import plural, some
from fairtt.curriculum.exact.periods import Scope
from fairtt.curriculum.model.problem import Pin, Problem
from fairtt.curriculum.model.rules import Rules
from fairtt.shapes.records import NO_ROOM, Limit
from fairtt.shapes.rule_table import LIMITS, LimitClauses
from fairtt.shapes.words import rule_in_words

T = TypeVar("T")
# No course's lectures can help to keep such a limit, so it binds any few of its courses too.
_CEILINGS = (
    LimitClauses.BUSY_SLOTS,
    LimitClauses.LONG_RUNS,
    LimitClauses.WORKING_DAYS,
    LimitClauses.LECTURES,
)


class PartKind(Enum):
    GROUP = auto()  # its courses are kept apart
    UNAVAILABLE = auto()  # a course's own closed periods
    CHOICES = auto()  # a course's choice of rooms
    PIN = auto()
    CLOSURE = auto()
    LIMIT = auto()
    RELATION = auto()
    ROOM_WISH = auto()
    ROOMS = auto()  # each holds one lecture at a time
    CHANGES = auto()  # --max-changes


class Part(NamedTuple):
    """A rule that can be dropped on its own."""

    kind: PartKind
    number: int = 0  # its place among the groups, courses, pins or rules

    @property
    def is_given(self) -> bool:
        """It comes from the command, and is no part of the instance."""
        return self.kind in (PartKind.PIN, PartKind.CHANGES)


class Parts:
    """With `weighted`, penalties count too; without, only what is hard."""

    def __init__(self, problem: Problem, weighted: bool = False) -> None:
        self.problem = problem
        self.instance = problem.instance
        self.weighted = weighted
        self.suitable = replace(problem, pins=()).allowed_rooms

    def of(self, courses: Sequence[int]) -> list[Part]:
        """Those that bind these courses, wherever the other courses are."""
        instance = self.instance
        chosen = set(courses)
        parts = []
        for index, group in enumerate(instance.groups):
            if len(chosen.intersection(group.courses)) > 1:
                parts.append(Part(PartKind.GROUP, index))
        for course in courses:
            if instance.unavailable[course].any():
                parts.append(Part(PartKind.UNAVAILABLE, course))
        for course in courses:
            if not self.suitable[course, :NO_ROOM].all():
                parts.append(Part(PartKind.CHOICES, course))
        parts += self._shapes_of(chosen)
        parts.append(Part(PartKind.ROOMS))
        for index, pin in enumerate(self.problem.pins):
            if pin.course in chosen:
                parts.append(Part(PartKind.PIN, index))
        most_changes = self.problem.max_changes
        if most_changes is not None and most_changes < instance.lectures:
            parts.append(Part(PartKind.CHANGES))
        return parts

    def _shapes_of(self, chosen: set[int]) -> Iterator[Part]:
        instance = self.instance

        def counts(weight: int | None) -> bool:
            return weight is None or (self.weighted and weight > 0)

        for index, closure in enumerate(instance.shapes.closures):
            if counts(closure.weight) and not chosen.isdisjoint(instance.courses_under(closure)):
                yield Part(PartKind.CLOSURE, index)
        for index, limit in enumerate(instance.shapes.limits):
            if counts(limit.weight) and self._binds(limit, chosen):
                yield Part(PartKind.LIMIT, index)
        for index, relation in enumerate(instance.shapes.relations):
            if counts(relation.weight) and chosen.issuperset(relation.courses):
                yield Part(PartKind.RELATION, index)
        for index, wish in enumerate(instance.shapes.room_wishes):
            if counts(wish.weight) and wish.course in chosen:
                yield Part(PartKind.ROOM_WISH, index)

    def _binds(self, limit: Limit, chosen: set[int]) -> bool:
        """Another course could fill a gap or meet a minimum, so those limits need them all."""
        limited = self.instance.courses_limited(limit)
        if LIMITS[limit.kind].measure.clauses in _CEILINGS:
            return not chosen.isdisjoint(limited)
        return chosen.issuperset(limited)

    def relaxed(self, courses: Sequence[int], parts: Sequence[Part]) -> tuple[Problem, Scope]:
        """A relaxation with only these courses and parts, which must be among `of(courses)`.

        Deleting a rule can tighten others, and a proof must not rest on that. So the scope
        keeps the whole problem's ways of counting. And a lecture that loses a pin to a room of its
        own is not bound by its course's pin in turn.
        """
        pins = self.problem.pins
        kept = set(parts)
        freed = {
            pin.course
            for index, pin in enumerate(pins)
            if None not in (pin.period, pin.room) and Part(PartKind.PIN, index) not in kept
        }
        for index, pin in enumerate(pins):
            if pin.period is None and pin.course in freed:
                kept.discard(Part(PartKind.PIN, index))
        problem, scope = self.alone(courses, [part for part in parts if part in kept])
        return problem, scope._replace(cut_from=self.problem)

    def alone(self, courses: Sequence[int], parts: Sequence[Part]) -> tuple[Problem, Scope]:
        """The problem as it would be if all other courses and parts were deleted."""

        def kept(kind: PartKind) -> list[int]:
            return [part.number for part in parts if part.kind is kind]

        instance = self.instance
        shapes = instance.shapes
        chosen = set(courses)
        unavailable = np.zeros_like(instance.unavailable)
        unavailable[kept(PartKind.UNAVAILABLE)] = instance.unavailable[kept(PartKind.UNAVAILABLE)]
        limits = [shapes.limits[index] for index in kept(PartKind.LIMIT)]
        shapes = shapes._replace(
            rooms=self._rooms(chosen, set(kept(PartKind.CHOICES))),
            closures=tuple(shapes.closures[index] for index in kept(PartKind.CLOSURE)),
            room_wishes=tuple(shapes.room_wishes[index] for index in kept(PartKind.ROOM_WISH)),
            limits=tuple(self._on_these(limit, chosen) for limit in limits),
            relations=tuple(shapes.relations[index] for index in kept(PartKind.RELATION)),
        )
        problem = replace(
            self.problem,
            instance=replace(instance, unavailable=unavailable, shapes=shapes),
            rules=Rules(self.problem.rules.weights if self.weighted else {}),
            pins=tuple(self.problem.pins[index] for index in kept(PartKind.PIN)),
            max_changes=self.problem.max_changes if kept(PartKind.CHANGES) else None,
        )
        return problem, Scope(courses, kept(PartKind.GROUP), bool(kept(PartKind.ROOMS)))

    def _rooms(self, chosen: set[int], choosy: set[int]) -> tuple[tuple[int, ...] | None, ...]:
        """A course that is freed from its choice of rooms may still do without one."""
        numbers = np.append(np.arange(len(self.instance.rooms)), NO_ROOM)
        rooms: list[tuple[int, ...] | None] = [None] * len(self.instance.courses)
        for course in chosen:
            if course in choosy:
                rooms[course] = tuple(numbers[self.suitable[course]].tolist())
            elif self.suitable[course, NO_ROOM]:
                rooms[course] = tuple(numbers.tolist())
        return tuple(rooms)

    def _on_these(self, limit: Limit, chosen: set[int]) -> Limit:
        limited = self.instance.courses_limited(limit)
        return limit._replace(courses=tuple(course for course in limited if course in chosen))

    def courses_in_words(self, courses: Sequence[int], most: int) -> str:
        return some(map(self._course, courses), most)

    def _course(self, index: int) -> str:
        course = self.instance.courses[index]
        size = plural(course.lectures, "lecture")
        if self.instance.durations[index] > 1:
            size += f" of {self.instance.durations[index]} slots"
        return f"{course.name} ({size})"

    def in_words(self, part: Part, courses: Sequence[int]) -> str:
        instance = self.instance
        match part.kind:
            case PartKind.GROUP:
                group = instance.groups[part.number]
                members = (instance.courses[c].name for c in group.courses if c in courses)
                return f"{group} keeps {some(members, 40)} apart"
            case PartKind.UNAVAILABLE:
                return self._unavailable(part.number)
            case PartKind.CHOICES:
                return self._choices(part.number)
            case PartKind.PIN:
                return pin_in_words(self.problem, self.problem.pins[part.number])
            case PartKind.CLOSURE:
                return rule_in_words(instance, instance.shapes.closures[part.number])
            case PartKind.LIMIT:
                return rule_in_words(instance, instance.shapes.limits[part.number])
            case PartKind.RELATION:
                return rule_in_words(instance, instance.shapes.relations[part.number])
            case PartKind.ROOM_WISH:
                return rule_in_words(instance, instance.shapes.room_wishes[part.number])
            case PartKind.ROOMS:
                return f"each period has {plural(len(instance.rooms), 'room')}"
            case PartKind.CHANGES:
                return changes_in_words(self.problem)
        assert_never(part.kind)

    def _choices(self, index: int) -> str:
        instance = self.instance
        course = instance.courses[index]
        allowed = np.flatnonzero(self.suitable[index, :NO_ROOM])
        rooms = some((instance.rooms[room].name for room in allowed), 12)
        said = f"{course.name} suits only these rooms: {rooms or 'none'}"
        if (self.problem.rooms_of_any_size[index] & ~self.suitable[index]).any():
            said += f" (it has {plural(course.students, 'student')}, and room capacity is hard)"
        return said

    def _unavailable(self, course: int) -> str:
        instance = self.instance
        name = instance.courses[course].name
        closed = instance.unavailable[course]
        if closed.all():
            return f"{name} is unavailable all week"
        wording = "unavailable except on"
        periods = ~closed
        if closed.mean() <= 0.5:
            wording = "unavailable on"
            periods = closed
        listed = some(map(instance.period_name, np.flatnonzero(periods).tolist()), 12)
        return f"{name} is {wording} {listed}"


def pin_in_words(problem: Problem, pin: Pin) -> str:
    instance = problem.instance
    when = [] if pin.period is None else [instance.period_name(pin.period)]
    where = [] if pin.room is None else [f"room {instance.rooms[pin.room].name}"]
    return f"{instance.courses[pin.course].name} is pinned to {', '.join(when + where)}"


def changes_in_words(problem: Problem) -> str:
    return f"at most {plural(problem.max_changes or 0, 'lecture')} may change (--max-changes)"


def ever_fewer(items: list[T], suffice: Callable[[list[T]], bool]) -> Iterator[list[T]]:
    """Drops ever smaller stretches, the last first, and yields what is left after each success.

    Each list suffices, so a caller who runs out of time keeps the last.
    """
    if items and suffice([]):
        yield []
        return
    stretch = len(items)
    while stretch > 1:
        stretch = (stretch + 1) // 2
        end = len(items)
        while end > 0:
            begin = max(end - stretch, 0)
            rest = items[:begin] + items[end:]
            if rest and suffice(rest):
                items = rest
                yield items
            end = begin
