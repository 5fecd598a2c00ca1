"""The rooms of a generated university, opened as its hidden timetable needs them."""

import math
import random
from dataclasses import dataclass

from fairtt.enrolment.examples import week
from fairtt.enrolment.examples.offerings import Format
from fairtt.enrolment.model.instance import Room, Time

BOOKED_HOURS = 36  # of a room's week, at most; the well-liked hours are 35
FEWEST_ROOMS = 3  # of a department, and for a class
MOST_ROOMS = 15  # for a class
REACH = 2  # a class may use the rooms of so many departments on either side
LONGEST_TRAVEL = 6  # slots
SOMETIMES_CLOSED = 0.3  # the share of rooms


@dataclass
class _Booked:
    department: int
    annex: bool
    capacity: int
    cells: int = 0  # see `week.cells`
    hours: float = 0


class Campus:
    """The departments stand in a ring. Each has a main building and an annex."""

    def __init__(self, departments: int) -> None:
        self.rooms: list[_Booked] = []
        self.rooms_of: list[list[int]] = [[] for _ in range(departments)]

    def book(self, department: int, size: int, times: list[Time]) -> tuple[Time, int]:
        """The first of the times at which a room is free, or else a new room.

        Larger classes must come first, so that every open room is large enough.
        """
        for time in times:
            for index in reversed(self.rooms_of[department]):
                room = self.rooms[index]
                has_hours = room.hours + week.hours_a_week(time) <= BOOKED_HOURS
                if has_hours and not room.cells & week.cells(time):
                    return self._take(time, index)
        return self._take(times[0], self._open(department, size))

    def open_spare_rooms(self) -> None:
        for department, own in enumerate(self.rooms_of):
            while len(own) < FEWEST_ROOMS:
                self._open(department, self.rooms[own[-1]].capacity if own else 1)

    def _open(self, department: int, size: int) -> int:
        own = self.rooms_of[department]
        self.rooms.append(_Booked(department, len(own) % 3 == 2, 10 * math.ceil(size / 10)))
        own.append(len(self.rooms) - 1)
        return own[-1]

    def _take(self, time: Time, index: int) -> tuple[Time, int]:
        self.rooms[index].cells |= week.cells(time)
        self.rooms[index].hours += week.hours_a_week(time)
        return time, index

    def choices(self, hidden: int, size: int, dice: random.Random) -> dict[int, int]:
        """A class's rooms with their penalties. Its room in the hidden timetable is one."""
        home = self.rooms[hidden].department
        near = {(home + step) % len(self.rooms_of) for step in range(-REACH, REACH + 1)}
        others = [at for one in sorted(near) for at in self.rooms_of[one] if at != hidden]

        def penalty(index: int) -> int:
            room = self.rooms[index]
            away = self._distance(home, room.department)
            return 2 * away + (room.capacity > 2 * size) + 8 * (room.capacity < size)

        large_enough = sum(self.rooms[at].capacity >= size for at in others)
        count = min(dice.randint(FEWEST_ROOMS, MOST_ROOMS) - 1, large_enough)
        chosen = sorted(others, key=penalty)[: max(count, FEWEST_ROOMS - 1)]
        return {index: penalty(index) for index in sorted([hidden, *chosen])}

    def finished_rooms(self, dice: random.Random) -> tuple[Room, ...]:
        return tuple(
            Room(str(index + 1), room.capacity, self._closed(room, dice), self._travel(index))
            for index, room in enumerate(self.rooms)
        )

    def _closed(self, room: _Booked, dice: random.Random) -> tuple[Time, ...]:
        free = [time for time in week.times_of(Format.ONE_DAY) if not room.cells & week.cells(time)]
        return (dice.choice(free),) if free and dice.random() < SOMETIMES_CLOSED else ()

    def _travel(self, index: int) -> tuple[tuple[int, int], ...]:
        """To the rooms before it."""
        room = self.rooms[index]
        found = []
        for at, other in enumerate(self.rooms[:index]):
            if away := self._distance(room.department, other.department):
                found.append((at, min(week.WALK + away, LONGEST_TRAVEL)))
            elif room.annex != other.annex:
                found.append((at, week.WALK))
        return tuple(found)

    def _distance(self, department: int, other: int) -> int:
        apart = abs(department - other)
        return min(apart, len(self.rooms_of) - apart)
