"""An instance together with what is asked of its timetable."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Bools, Ints
from fairtt.core.errors import InputError
from fairtt.curriculum.model.instance import Group, Instance
from fairtt.curriculum.model.rules import UD2, Rules
from fairtt.curriculum.model.terms import SHAPED_TERMS, TERMS
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import MOST_SLOTS, NO_ROOM
from fairtt.shapes.rule_table import (
    CLOSURES,
    Measure,
    WishCost,
)

# Each choice, with its words for one and for many.
STAKEHOLDERS = {
    "curricula": ("curriculum", "curricula"),
    "teachers": ("teacher", "teachers"),
    "both": ("curriculum or teacher", "curricula and teachers"),
}


class TermPart(NamedTuple):
    """A part of a penalty term, as it applies to one course or group."""

    measure: Measure
    value: int
    weight: int


class Pin(NamedTuple):
    """One lecture's period, with or without its room; or, with no period, the course's room."""

    course: int
    period: int | None
    room: int | None


@dataclass(frozen=True, eq=False)
class Problem:
    instance: Instance
    rules: Rules = UD2
    stakeholders: str = "curricula"
    pins: tuple[Pin, ...] = ()
    start: Timetable | None = None
    max_changes: int | None = None  # lectures that may differ from `start`

    def __post_init__(self) -> None:
        if self.stakeholders not in list(STAKEHOLDERS):
            raise InputError(
                f'"{self.stakeholders}" are not stakeholders: choose {", ".join(STAKEHOLDERS)}.'
            )
        if self.max_changes is not None and self.start is None:
            raise InputError("--max-changes counts changes to a timetable: give it with --start.")
        if self.max_changes is not None and self.max_changes < 0:
            raise InputError(f"--max-changes is {self.max_changes}; it must be 0 or more.")
        self.rules.require_data(self.instance)
        if self.instance.slots > MOST_SLOTS and self._shaped_terms:
            raise InputError(
                f"{self.instance.name}: a day of {self.instance.slots} slots is over the limit of "
                f"{MOST_SLOTS} for {' and '.join(self._shaped_terms)}. Use longer slots, or other "
                "--rules, such as UD2."
            )

    @property
    def stakeholder_range(self) -> range:
        """The stakeholders' places in `instance.groups`."""
        curricula = len(self.instance.curricula)
        groups = len(self.instance.groups)
        return range(
            curricula if self.stakeholders == "teachers" else 0,
            curricula if self.stakeholders == "curricula" else groups,
        )

    @property
    def stakeholder_groups(self) -> tuple[Group, ...]:
        return tuple(self.instance.groups[index] for index in self.stakeholder_range)

    @cached_property
    def allowed_rooms(self) -> Bools:
        """[course, room or NO_ROOM], for the lectures that have no room pin of their own."""
        allowed = self._suitable.copy()
        for course, period, room in self.pins:
            if period is None:
                allowed[course] &= np.arange(allowed.shape[1]) == room
        return allowed

    @cached_property
    def rooms_of_any_size(self) -> Bools:
        """[course, room or NO_ROOM]: those that it could have, but for pins and seats."""
        rooms = self.instance.room_choices.copy()
        if self.rules.forbid_unsuitable and self.instance.unsuitable is not None:
            rooms[:, :NO_ROOM] &= ~self.instance.unsuitable
        return rooms

    def is_too_small(self, course: int, room: int) -> bool:
        """Whether the rules forbid the room for its size."""
        if room == NO_ROOM or not self.rules.forbid_overflow:
            return False
        return bool(self.instance.overflow[course, room])

    @cached_property
    def _suitable(self) -> Bools:
        suitable = self.rooms_of_any_size.copy()
        if self.rules.forbid_overflow:
            suitable[:, :NO_ROOM] &= self.instance.overflow == 0
        return suitable

    @cached_property
    def usable_rooms(self) -> Bools:
        """[course, room or NO_ROOM]: those that any of the course's lectures may have."""
        usable = self.allowed_rooms.copy()
        for course, period in self.pinned:
            usable[course] |= self.rooms_for(course, period)
        return usable

    @cached_property
    def pinned(self) -> dict[tuple[int, int], int | None]:
        """The room, if any, of each pinned (course, period)."""
        return {(course, period): room for course, period, room in self.pins if period is not None}

    def rooms_for(self, course: int, period: int) -> Bools:
        """[room or NO_ROOM]: where the course may begin in this period, closures aside."""
        room = self.pinned.get((course, period))
        if room is None:
            return self.allowed_rooms[course]
        return (np.arange(len(self.instance.rooms) + 1) == room) & self._suitable[course]

    @cached_property
    def seat_cost(self) -> Ints:
        """[course, room or NO_ROOM]: the penalties that depend on one lecture's room alone."""
        instance = self.instance
        cost = np.zeros(instance.room_choices.shape, dtype=np.int64)
        cost[:, :NO_ROOM] = self.rules.weight("room_capacity") * instance.overflow.astype(np.int64)
        if instance.unsuitable is not None:
            cost[:, :NO_ROOM] += self.rules.weight("room_constraints") * instance.unsuitable
        for course, rooms, weight in instance.shapes.room_wishes:
            cost[course] += weight
            cost[course, list(rooms)] -= weight
        return cost

    @cached_property
    def start_cost(self) -> Ints:
        """[course, period]: the wishes about times that name no group and no room."""
        instance = self.instance
        cost = np.zeros(instance.unavailable.shape, dtype=np.int32)
        by_slot = np.zeros_like(cost)
        for closure in instance.shapes.closures:
            row = CLOSURES[closure.kind]
            if closure.weight and row.wish_cost is WishCost.START:
                costs = cost if row.starts_only else by_slot
                costs[np.ix_(instance.courses_under(closure), closure.periods)] += closure.weight
        for offset in range(int(instance.durations.max())):
            cost += np.roll(by_slot, -offset, axis=1) * (instance.durations > offset)[:, None]
        return cost

    @cached_property
    def room_cost(self) -> Ints:
        """[room or NO_ROOM, period]: the wishes to keep a room free."""
        cost = np.zeros(self.instance.closed_rooms.shape, dtype=np.int64)
        for kind, who, periods, weight in self.instance.shapes.closures:
            if weight and CLOSURES[kind].wish_cost is WishCost.ROOM:
                cost[who, list(periods)] += weight
        return cost

    def term_parts(self, owner: int, of_course: bool) -> list[TermPart]:
        """What the weighted terms ask of a course or a group, beyond the cost of its seats."""
        terms = [name for name in self.rules.weights if TERMS[name].of_course == of_course]
        return self._parts(terms, owner)

    def parts_in_total(self, group: int) -> list[TermPart]:
        """Those of a group's `term_parts` that count in the total penalty."""
        if group < len(self.instance.curricula):
            return self.term_parts(group, of_course=False)
        terms = [name for name in self.rules.weights if TERMS[name].of_teachers_too]
        return self._parts(terms, group)

    def _parts(self, terms: list[str], owner: int) -> list[TermPart]:
        found = []
        for name in terms:
            for part in TERMS[name].parts:
                value = part.value(self.instance, owner)
                if value is not None:
                    found.append(TermPart(part.measure, value, self.rules.weights[name]))
        return found

    @cached_property
    def unit(self) -> int:
        """The least weight."""
        return min(self.weights, default=1)

    @cached_property
    def weights(self) -> list[int]:
        """Of the terms, and of each weighted rule of the instance."""
        return [*self.rules.weights.values(), *self.instance.shapes.weights]

    @cached_property
    def shapes_in_force(self) -> list[str]:
        """The names of what takes this problem beyond one-slot lectures, periods and rooms."""
        names = self.instance.shapes.beyond_periods_and_rooms()
        if self.rules.weight("windows") and self.instance.closed_to.any():
            names.append("closed slots that are no windows")
        return names + self._shaped_terms

    @property
    def _shaped_terms(self) -> list[str]:
        return [f"the term {name}" for name in SHAPED_TERMS if self.rules.weight(name)]

    @cached_property
    def most_penalty(self) -> int:
        """No stakeholder's penalty in a feasible timetable is higher."""
        instance = self.instance
        weights = sum(self.rules.weights.values())
        by_course = instance.column("lectures") * (self.seat_cost.max(axis=1) + weights)
        by_course += weights * instance.column("min_days")
        groups, courses = instance.membership
        daily = max(instance.daily_lectures[0], 0) if instance.daily_lectures else 0
        by_week = weights * (instance.periods + instance.days * daily)
        by_group = np.bincount(groups, by_course[courses], minlength=1)
        lectures = int(instance.column("lectures").max())
        relations = sum(relation.weight or 0 for relation in instance.shapes.relations)
        by_rule = sum(instance.shapes.weights) * instance.periods + relations * lectures**2
        minima = sum((limit.weight or 0) * limit.value for limit in instance.shapes.limits)
        by_rule += minima * instance.days
        return int(by_group.max()) + by_week + by_rule

    @cached_property
    def unseen_courses(self) -> list[int]:
        """Those of no stakeholder. Fairness is blind to them, and only the total counts them."""
        seen = {course for group in self.stakeholder_groups for course in group.courses}
        return [index for index in range(len(self.instance.courses)) if index not in seen]
