"""Who or what keeps a lecture from a time or a room, limits and relations aside."""

from collections.abc import Sequence

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.errors import some
from fairtt.curriculum.model.instance import GroupKind
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import NO_ROOM

NAMES_SHOWN = 2


class Obstacles:
    """For one more lecture of a course, among the `others`."""

    def __init__(self, problem: Problem, others: Timetable, course: int) -> None:
        self.problem = problem
        self.instance = instance = problem.instance
        self.others = others
        self.course = course
        day_ends = (others.period // instance.slots + 1) * instance.slots
        self.ends = np.minimum(others.period + instance.durations[others.course], day_ends)
        self.shares_people = instance.conflicts[course, others.course] | (others.course == course)
        self.own_periods = others.period[others.course == course].tolist()
        self.allowed_rooms = np.flatnonzero(problem.allowed_rooms[course])
        # The last column stands for no room.
        self.allowed_rooms[self.allowed_rooms == len(instance.rooms)] = NO_ROOM

    def during(self, period: int) -> slice:
        """The periods that it would take, as far as the day goes."""
        day_end = (period // self.instance.slots + 1) * self.instance.slots
        return slice(period, min(period + int(self.instance.durations[self.course]), day_end))

    def open_rooms(self, period: int) -> Ints:
        """Those that it may use and that are not closed, in use or not."""
        closed = self.instance.closed_rooms[self.allowed_rooms, self.during(period)]
        return self.allowed_rooms[~closed.any(axis=1)]

    def free_rooms(self, period: int) -> list[int]:
        taken = set(self.others.room[self._overlapping(period)].tolist()) - {NO_ROOM}
        return [room for room in self.open_rooms(period).tolist() if room not in taken]

    def closures(self, period: int) -> list[str]:
        """What closes the time, wherever the lectures of other courses are."""
        if not self.instance.starts[self.course, period]:
            return [self._why_closed(period)]
        if not len(self.open_rooms(period)):
            return [self._for_want_of_rooms("open")]
        # Lectures of a course stand in for each other, so there is no room to be made.
        if period in self.own_periods:
            return self._clash(self.course)
        return []

    def clashes(self, period: int) -> list[str]:
        lectures = self._overlapping(period)
        courses = self.others.course[lectures[self.shares_people[lectures]]]
        return [words for other in dict.fromkeys(courses.tolist()) for words in self._clash(other)]

    def no_free_room(self) -> str:
        return self._for_want_of_rooms("free")

    def room_closures(self, period: int, room: int) -> list[str]:
        if self.instance.closed_rooms[room, self.during(period)].any():
            return [f"{self.instance.room_name(room)} is closed"]
        return []

    def occupants(self, period: int, room: int) -> list[str]:
        if room == NO_ROOM:
            return []
        lectures = self._overlapping(period)
        courses = self.others.course[lectures[self.others.room[lectures] == room]]
        name = self.instance.room_name(room)
        return [
            f"{name} is taken by {self.instance.course_name(other)}"
            for other in dict.fromkeys(courses.tolist())
        ]

    def _overlapping(self, period: int) -> Ints:
        return np.flatnonzero(
            (self.others.period < self.during(period).stop) & (period < self.ends)
        )

    def _why_closed(self, period: int) -> str:
        instance = self.instance
        during = self.during(period)
        if during.stop - period < instance.durations[self.course]:
            return "it would run past the end of the day"
        if instance.breaks[during].any():
            return "the time is closed to everyone"
        groups = instance.groups_of[self.course]
        if away := [group for group in groups if instance.closed_to[group, during].any()]:
            return f"{self._subject(away, 'is', 'are')} unavailable"
        name = instance.course_name(self.course)
        if instance.closed[self.course, during].any():
            return f"{name} may not be held then"
        return f"{name} may not start then"

    def _clash(self, other: int) -> list[str]:
        instance = self.instance
        name = instance.course_name(other)
        if other == self.course:
            return [f"{name} already meets then"]
        shared = sorted(set(instance.groups_of[self.course]) & set(instance.groups_of[other]))
        teachers = [at for at in shared if instance.groups[at].kind == GroupKind.TEACHER]
        curricula = [at for at in shared if instance.groups[at].kind == GroupKind.CURRICULUM]
        found = []
        if teachers:
            found.append(f"{self._subject(teachers, 'teaches', 'teach')} {name}")
        if curricula:
            found.append(f"{self._subject(curricula, 'has', 'have')} {name}")
        return found

    def _subject(self, groups: Sequence[int], singular: str, plural: str) -> str:
        """Their names, with the verb that fits."""
        names = some((self.instance.groups[group].name for group in groups), NAMES_SHOWN)
        return f"{names} {singular if len(groups) == 1 else plural}"

    def _for_want_of_rooms(self, state: str) -> str:
        for course, period, room in self.problem.pins:
            if course == self.course and period is None and room is not None:
                name = self.instance.room_name(room)
                if room not in self.allowed_rooms:
                    return f"it is pinned to {name}, which it may not use"
                return f"it is pinned to {name}, which is not {state}"
        if not len(self.allowed_rooms):
            return "no room is allowed for it"
        return f"no allowed room is {state}"
