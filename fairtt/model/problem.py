"""An instance together with what is asked of its timetable."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairtt.errors import InputError
from fairtt.model.instance import Array, Group, Instance
from fairtt.model.rules import UD2, Rules
from fairtt.model.timetable import Timetable

# Each choice, with its words for one and for many.
STAKEHOLDERS = {
    "curricula": ("curriculum", "curricula"),
    "teachers": ("teacher", "teachers"),
    "both": ("curriculum or teacher", "curricula and teachers"),
}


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

    @property
    def stakeholder_range(self) -> range:
        """The stakeholders' places in `instance.groups`."""
        curricula, groups = len(self.instance.curricula), len(self.instance.groups)
        return range(
            curricula if self.stakeholders == "teachers" else 0,
            curricula if self.stakeholders == "curricula" else groups,
        )

    @property
    def stakeholder_groups(self) -> tuple[Group, ...]:
        return tuple(self.instance.groups[index] for index in self.stakeholder_range)

    @cached_property
    def allowed_rooms(self) -> Array:
        """bool [course, room], for the lectures that have no room pin of their own."""
        instance = self.instance
        allowed = np.ones((len(instance.courses), len(instance.rooms)), dtype=bool)
        if self.rules.forbid_unsuitable and instance.unsuitable is not None:
            allowed &= ~instance.unsuitable
        for course, period, room in self.pins:
            if period is None:
                allowed[course] &= np.arange(len(instance.rooms)) == room
        return allowed

    @cached_property
    def pinned(self) -> dict[tuple[int, int], int | None]:
        """The room, if any, of each pinned (course, period)."""
        return {(course, period): room for course, period, room in self.pins if period is not None}

    def rooms_for(self, course: int, period: int) -> Array:
        """bool [room]: where the course may be held in this period."""
        room = self.pinned.get((course, period))
        if room is None:
            return self.allowed_rooms[course]
        unsuitable = self.instance.unsuitable if self.rules.forbid_unsuitable else None
        suits = unsuitable is None or not unsuitable[course, room]
        return (np.arange(len(self.instance.rooms)) == room) & suits

    @cached_property
    def seat_cost(self) -> Array:
        """int [course, room]: the weighted terms that depend on one lecture's room alone."""
        cost = self.rules.weight("room_capacity") * self.instance.overflow.astype(np.int64)
        if self.instance.unsuitable is not None:
            cost = cost + self.rules.weight("room_constraints") * self.instance.unsuitable
        return cost

    @cached_property
    def most_penalty(self) -> int:
        """No stakeholder's penalty in a feasible timetable is higher."""
        instance, weights = self.instance, sum(self.rules.weights.values())
        by_course = instance.column("lectures") * (self.seat_cost.max(axis=1) + weights)
        by_course += weights * instance.column("min_days")
        groups, courses = instance.membership
        daily = max(instance.daily_lectures[0], 0) if instance.daily_lectures else 0
        by_week = weights * (instance.periods + instance.days * daily)
        return int(np.bincount(groups, by_course[courses]).max()) + by_week

    @cached_property
    def unseen_courses(self) -> list[int]:
        """Those of no stakeholder. Fairness is blind to them, and only the total counts them."""
        seen = {course for group in self.stakeholder_groups for course in group.courses}
        return [index for index in range(len(self.instance.courses)) if index not in seen]
