"""Finds a problem's timetable, or else the parts of it that clash."""

from collections.abc import Sequence
from contextlib import suppress

from fairtt.core.clock import Clock, OutOfTimeError
from fairtt.core.errors import NoTimetableError, plural
from fairtt.curriculum.exact.decision import can_keep_rules, feasible_timetable, solved
from fairtt.curriculum.exact.parts import Part, PartKind, Parts, ever_fewer
from fairtt.curriculum.exact.periods import Scope
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.timetable import Timetable

MOST_COURSES = 40  # that are named
MOST_PARTS = 60


def find_timetable(problem: Problem, clock: Clock) -> Timetable:
    """Raises NoTimetableError, with the clash if there is a proof."""
    try:
        rooms = solved(problem, Scope.whole(problem), clock)
        found = feasible_timetable(rooms) if rooms else None
    except OutOfTimeError:
        raise NoTimetableError(
            f"{problem.instance.name}: no timetable was found in time, and none was ruled out: one "
            "may exist. Give it longer with `check --seconds`, or relax some constraints."
        ) from None
    if found is not None:
        return found
    clash = Clash(problem, clock, by_clauses=rooms is None)
    raise NoTimetableError(clash.describe(), proven=True)


class Clash:
    """Cuts an impossible problem down, first to courses and then to their parts.

    What is left is always proven impossible. That an item is needed is a claim of its own, which
    is made only if the rest, with that item deleted, was seen to have a timetable.
    """

    def __init__(self, problem: Problem, clock: Clock, by_clauses: bool) -> None:
        """`by_clauses` says that the proof needed no rule that the clauses leave out."""
        self.all_parts = Parts(problem)
        self.instance = problem.instance
        self.clock = clock
        self.courses = list(range(len(self.instance.courses)))
        self.parts = self.all_parts.of(self.courses)
        self.undecided = False  # some question of the last stage ran out of time
        with suppress(OutOfTimeError):
            if by_clauses:  # they are far quicker on a large problem
                self._cut_down(exactly=False)
            has_rules = any(part.kind in (PartKind.LIMIT, PartKind.RELATION) for part in self.parts)
            if not by_clauses or has_rules or self.undecided:
                self._cut_down(exactly=True)

    def _cut_down(self, exactly: bool) -> None:
        def suffice(courses: Sequence[int], parts: Sequence[Part]) -> bool:
            self.clock.check()
            return self._is_possible(*self.all_parts.relaxed(courses, parts), exactly) is False

        for courses in ever_fewer(self.courses, lambda kept: suffice(kept, self._parts_of(kept))):
            self.parts = self._parts_of(courses)
            self.courses = courses
        for parts in ever_fewer(self.parts, lambda kept: suffice(self.courses, kept)):
            self.parts = parts

    def _parts_of(self, courses: Sequence[int]) -> list[Part]:
        left = set(self.parts)
        return [part for part in self.all_parts.of(courses) if part in left]

    def _is_possible(self, problem: Problem, scope: Scope, exactly: bool) -> bool | None:
        """None if time ran out. Unless `exactly`, True may be wrong."""
        try:
            rooms = solved(problem, scope, self.clock.within(max(self.clock.left / 8, 1)))
            return rooms is not None and (not exactly or can_keep_rules(rooms))
        except OutOfTimeError:
            self.undecided = True
            return None

    def _has_timetable(self, courses: Sequence[int], parts: Sequence[Part]) -> bool:
        return bool(self._is_possible(*self.all_parts.alone(courses, parts), exactly=True))

    def _closing(self) -> str:
        self.undecided = False
        needs_parts = all(
            self._has_timetable(self.courses, [other for other in self.parts if other != part])
            for part in self.parts
        )
        needs_all = needs_parts and all(
            self._has_timetable([other for other in self.courses if other != course], self.parts)
            for course in self.courses
        )
        if needs_all:
            return "Dropping any one of them ends this clash."
        if self.undecided:
            return (
                "Time ran out while this list was being cut down, so it may hold more than needed."
            )
        if needs_parts and self.parts:
            return "The clash needs each of these rules, but perhaps not each course."
        return "This list may hold more than needed."

    def describe(self) -> str:
        lines = []
        if self.courses:
            listed = self.all_parts.courses_in_words(self.courses, MOST_COURSES)
            week = plural(self.instance.periods, "period")
            lines.append(f"the courses {listed}, in a week of {week}")
        shown = self.parts
        if len(shown) > MOST_PARTS:
            shown = sorted(shown, key=lambda part: not part.is_given)[:MOST_PARTS]
        lines += [self.all_parts.in_words(part, self.courses) for part in shown]
        if unshown := len(self.parts) - len(shown):
            lines.append(f"and {plural(unshown, 'more rule')}")
        return "\n".join(
            [f"{self.instance.name} is impossible to timetable. These cannot all hold:"]
            + [f"  - {line}" for line in lines]
            + [self._closing()]
        )
