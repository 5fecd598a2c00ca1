"""The times and rooms that are open to each class. Classes with the same ones share a list."""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Bools, Ints, Records
from fairtt.core.errors import NoTimetableError
from fairtt.enrolment.engine.office.layout import ROOM_OPTION, TIME_OPTION
from fairtt.enrolment.engine.office.week import Week
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.problem import Pin, Problem
from fairtt.shapes.records import RoomWish
from fairtt.shapes.rule_table import ClosureKind


class Choices(NamedTuple):
    """One list of options."""

    first: int
    values: list[int]  # as a `Timetable` has them

    @property
    def end(self) -> int:
        return self.first + len(self.values)


class _Lists:
    def __init__(self, kind: np.dtype[np.void]) -> None:
        self.known: dict[Hashable, Choices] = {}
        self._parts = [np.zeros(0, kind)]
        self._length = 0

    def add(self, key: Hashable, values: Ints, **fields: Ints) -> None:
        part = np.zeros(len(values), self._parts[0].dtype)
        for name, column in fields.items():
            part[name] = column
        self.known[key] = Choices(self._length, values.tolist())
        self._parts.append(part)
        self._length += len(values)

    def array(self) -> Records:
        return np.concatenate(self._parts, dtype=self._parts[0].dtype)


class Options:
    def __init__(self, problem: Problem, week: Week) -> None:
        self.problem = problem
        self.week = week
        self.times = _Lists(TIME_OPTION)
        self.rooms = _Lists(ROOM_OPTION)
        capacities = [room.capacity for room in problem.instance.rooms]
        self.capacity = np.array([*capacities, np.iinfo(np.int64).max // 2])
        count = len(problem.office.series)
        self._closed = week.closed(ClosureKind.COURSE, count) | week.closed(ClosureKind.EVERYONE, 1)
        self._closed_starts = week.closed(ClosureKind.START, count)
        self._pins: dict[int, list[Pin]] = defaultdict(list)
        for pin in problem.pins:
            self._pins[pin.series].append(pin)
        self._room_wishes: dict[int, list[RoomWish]] = defaultdict(list)
        for wish in problem.office.room_wishes:
            self._room_wishes[wish.course].append(wish)

    def pins_of(self, series: int) -> list[Pin]:
        """One for each class, which may ask nothing. Those that ask for a time come first."""
        timed: list[Pin] = []
        usual_room = None
        for pin in self._pins[series]:
            alike = [one for one in timed if set(one.times) & set(pin.times)]
            for other in alike:  # one class must keep both
                timed.remove(other)
                times = tuple(time for time in pin.times if time in other.times)
                pin = Pin(series, times, other.room if pin.room is None else pin.room)
            if pin.times:
                timed.append(pin)
            else:
                usual_room = pin.room
        spare = len(self.problem.office.series[series].classes) - len(timed)
        if spare < 0:
            raise self._impossible(series, "is pinned to more times than it has classes")
        pins = timed + [Pin(series, (), None)] * spare
        return [pin._replace(room=usual_room) if pin.room is None else pin for pin in pins]

    def _impossible(self, series: int, why: str) -> NoTimetableError:
        name = self.problem.office.series[series].name
        term = self.problem.instance.name
        return NoTimetableError(f"{term} is impossible to timetable: {name} {why}.", proven=True)

    def times_of(self, index: int, pin: Pin, closed_to_parties: Bools) -> Choices:
        week = self.week
        own = self.problem.instance.classes[index].times
        closed = self._closed[pin.series] | closed_to_parties
        closed_starts = self._closed_starts[pin.series]
        wishes = week.wishes(ClosureKind.EVERYONE) + week.wishes(ClosureKind.COURSE, pin.series)
        start_wishes = week.wishes(ClosureKind.START, pin.series)
        key = (
            own,
            pin.times,
            *map(np.ndarray.tobytes, (closed, closed_starts, wishes, start_wishes)),
        )
        if key not in self.times.known:
            all_times = np.array(own, np.int64)
            is_open = ~(week.occupied[all_times] @ closed | week.begun[all_times] @ closed_starts)
            if pin.times:
                is_open &= np.isin(np.arange(len(own)), pin.times)
            if not is_open.any():
                raise self._impossible(pin.series, "has no time that is open to it")
            places = np.flatnonzero(is_open)
            places = places[np.argsort(week.times["period"][all_times[places]], kind="stable")]
            times = all_times[places]
            cost = week.occupied[times] @ wishes + week.begun[times] @ start_wishes
            self.times.add(key, places, cost=cost, time=times, period=week.times["period"][times])
        return self.times.known[key]

    def rooms_of(self, index: int, pin: Pin, fewest_seats: int, usual_seats: int) -> Choices:
        """The cheapest first, and of those the smallest."""
        rules = self.problem.rules
        own = self.problem.instance.classes[index].rooms or (NONE,)
        wishes = tuple((wish.rooms, wish.weight) for wish in self._room_wishes[pin.series])
        key = (own, pin.room, wishes, fewest_seats, usual_seats)
        if key not in self.rooms.known:
            rooms = np.array(own if pin.room is None else [pin.room], np.int64)
            fits = self.capacity[rooms] >= fewest_seats
            if rules.forbid_overflow and fits.any():
                rooms = rooms[fits]
            cost = np.zeros_like(rooms)
            for preferred, weight in wishes:
                cost += weight * ~np.isin(rooms, preferred)
            lacking = np.maximum(usual_seats - self.capacity[rooms], 0)
            expected = cost + max(rules.room_capacity, 1) * lacking
            order = np.lexsort((self.capacity[rooms], expected))
            rooms = rooms[order]
            self.rooms.add(key, rooms, cost=cost[order], room=rooms % len(self.capacity))
        return self.rooms.known[key]
