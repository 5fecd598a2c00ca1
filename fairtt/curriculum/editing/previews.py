"""What it would do to put one lecture at each time, or in each room."""

from collections import Counter
from collections.abc import Hashable
from functools import cached_property

import numpy as np

from fairtt.core.editing import Effect
from fairtt.core.score import Score
from fairtt.curriculum.editing.neighbourhood import Neighbourhood
from fairtt.curriculum.editing.obstacles import Obstacles
from fairtt.curriculum.model.breaches import breaches
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import NO_ROOM, Rule
from fairtt.shapes.rule_table import LimitKind
from fairtt.shapes.words import rule_in_words


def with_lecture(timetable: Timetable, course: int, period: int, room: int) -> Timetable:
    return Timetable(
        timetable.instance,
        np.append(timetable.course, course),
        np.append(timetable.period, period),
        np.append(timetable.room, room),
    )


def without_lecture(timetable: Timetable, row: int | None) -> Timetable:
    """None is a lecture that has no place."""
    if row is None:
        return timetable
    columns = np.array([timetable.course, timetable.period, timetable.room])
    return Timetable(timetable.instance, *np.delete(columns, row, axis=1))


class Previews:
    """Of the lecture in a row of the timetable, or with None, of one that has no place yet."""

    def __init__(
        self, problem: Problem, timetable: Timetable, scored: Score, course: int, row: int | None
    ) -> None:
        self.problem = problem
        self.course = course
        self.scored = scored
        self.own_room = None if row is None else int(timetable.room[row])
        others = without_lecture(timetable, row)
        self.obstacles = Obstacles(problem, others, course)
        self.near = Neighbourhood(problem, course)
        self.near_others = self.near.part_of(others)
        self.near_before = self.near.part_of(timetable)
        self.scored_before = score(self.near.problem, self.near_before)
        self.effects: dict[Hashable, Effect] = {}

    def at_time(self, period: int) -> tuple[int, Effect]:
        """With the room that it would have. That is NO_ROOM if no room would do."""
        if closures := self.obstacles.closures(period):
            return NO_ROOM, Effect(tuple(closures), is_closed=True)
        in_way = self.obstacles.clashes(period)
        free = self.obstacles.free_rooms(period)
        if not free:
            in_way.append(self.obstacles.no_free_room())
        # A rule that is broken without a room is broken in every room.
        in_way = in_way or self._broken_rules(self._placed(period, NO_ROOM))
        if in_way:
            return NO_ROOM, Effect(tuple(in_way))
        if self.own_room is not None and self.own_room in free:
            effect = self._effect(period, self.own_room)
            if not effect.obstacles:
                return self.own_room, effect
        options = [(room, self._effect(period, room)) for room in self._cheapest(period, free)]
        room, effect = min(options, key=self._rank)
        return NO_ROOM if effect.obstacles else room, effect

    def in_each_room(self, period: int) -> list[tuple[int, Effect]]:
        """The best first, and those in use last."""
        obstacles = self.obstacles
        closures = obstacles.closures(period)
        clashes = obstacles.clashes(period)
        options = []
        for room in obstacles.allowed_rooms.tolist():
            if closed := closures or obstacles.room_closures(period, room):
                effect = Effect(tuple(closed), is_closed=True)
            elif in_way := clashes + obstacles.occupants(period, room):
                effect = Effect(tuple(in_way))
            else:
                effect = self._effect(period, room)
            options.append((room, effect))
        free = set(obstacles.free_rooms(period))
        return sorted(options, key=lambda option: (option[0] not in free, self._rank(option)))

    def _effect(self, period: int, room: int) -> Effect:
        """Of a time and a room that are free."""
        key = (period, self._kind_of(room), self._cost_of(period, room))
        if key not in self.effects:
            self.effects[key] = self._scored_effect(self._placed(period, room))
        return self.effects[key]

    def _placed(self, period: int, room: int) -> Timetable:
        return with_lecture(self.near_others, self.near.course, period, room)

    def _scored_effect(self, timetable: Timetable) -> Effect:
        before = self.scored_before
        after = score(self.near.problem, timetable)
        breaks_rules = after.violations.get("limits") or after.violations.get("relations")
        if breaks_rules and (broken := self._broken_rules(timetable)):
            return Effect(tuple(broken))
        changes = zip(self.near.stakeholders, before.allocation, after.allocation, strict=True)
        penalties = [
            (stakeholder, self.scored.allocation[stakeholder] + new - old)
            for stakeholder, old, new in changes
            if new != old
        ]
        total = self.scored.total_penalty + after.total_penalty - before.total_penalty
        return Effect((), total, tuple(sorted(penalties)))

    def _broken_rules(self, timetable: Timetable) -> list[str]:
        """The hard limits and relations that the lecture breaks further, or has a part in."""
        if not self._hard_rules:
            return []
        broken = _hard_units(timetable) - self._units_of_others
        return [f"it breaks {words}" for rule, words in self._hard_rules.items() if rule in broken]

    @cached_property
    def _hard_rules(self) -> dict[Rule, str]:
        return {
            rule: rule_in_words(self.problem.instance, whole)
            for rule, whole in self.near.whole_rules().items()
            if rule.weight is None
        }

    @cached_property
    def _units_of_others(self) -> Counter[Rule]:
        """By how much each rule is broken both as things stand and without the lecture."""
        return _hard_units(self.near_before) & _hard_units(self.near_others)

    # Rooms of one kind differ only in a cost that falls on the course.

    def _cheapest(self, period: int, rooms: list[int]) -> list[int]:
        """One of each kind."""
        found: dict[Hashable, int] = {}
        for room in sorted(rooms, key=lambda at: (self._cost_of(period, at), self._seats(at))):
            found.setdefault(self._kind_of(room), room)
        return list(found.values())

    def _kind_of(self, room: int) -> Hashable:
        if room in self._rooms_told_apart:
            return room
        return self.problem.instance.rooms[room].building

    @cached_property
    def _rooms_told_apart(self) -> set[int]:
        """Those of the lectures with which this one may gain by sharing a room, and no room."""
        instance = self.near.problem.instance
        courses = {self.near.course}
        for relation in instance.shapes.relations:
            courses.update(relation.courses)
        for limit in instance.shapes.limits:
            if limit.kind == LimitKind.MAX_ROOMS:
                courses.update(instance.courses_limited(limit))
        rooms = {room for course, _, room in self.near_others.rows() if course in courses}
        return rooms | {NO_ROOM}

    def _cost_of(self, period: int, room: int) -> int:
        wishes = self.problem.room_cost[room, self.obstacles.during(period)].tolist()
        return int(self.problem.seat_cost[self.course, room] + sum(wishes))

    def _seats(self, room: int) -> int:
        return 0 if room == NO_ROOM else self.problem.instance.rooms[room].capacity

    def _rank(self, option: tuple[int, Effect]) -> tuple[bool, list[int], int, bool, int]:
        """Leximax, then the total, then the room that it has, and then the smallest."""
        room, effect = option
        changed = dict(effect.penalties)
        allocation = [changed.get(at, self.scored.allocation[at]) for at in self.near.stakeholders]
        return (
            bool(effect.obstacles),
            sorted(allocation, reverse=True),
            effect.total_penalty,
            room != self.own_room,
            self._seats(room),
        )


def _hard_units(timetable: Timetable) -> Counter[Rule]:
    units: Counter[Rule] = Counter()
    for breach in breaches(timetable):
        if breach.rule.weight is None:
            units[breach.rule] += breach.units
    return units
