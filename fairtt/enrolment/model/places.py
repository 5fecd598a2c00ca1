"""When and where classes are, and what it means that two of them meet, overlap or clash."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import I64, Bools, Ints
from fairtt.enrolment.model.arrays import Lists, find, integers, pairs_within, per_instance
from fairtt.enrolment.model.instance import NONE, Instance, Time
from fairtt.enrolment.model.timetable import Timetable

_NEVER = Time(days=0, start=0, length=0, weeks=0)


class Places(NamedTuple):
    """The times and rooms of some classes, as arrays of one length."""

    days: Ints
    start: Ints
    end: Ints
    weeks: Ints
    room: Ints

    @classmethod
    def of(cls, times: Sequence[Time]) -> "Places":
        """Those times, without rooms."""
        return cls(
            days=np.array([time.days for time in times], np.int32),
            start=np.array([time.start for time in times], np.int32),
            end=np.array([time.end for time in times], np.int32),
            weeks=np.array([time.weeks for time in times], np.int64),
            room=np.full(len(times), NONE, np.int32),
        )

    def at(self, indices: Ints) -> "Places":
        return Places(*(column.take(indices) for column in self))


def meet(one: Places, other: Places) -> Bools:
    """They share a weekday and a week."""
    return ((one.days & other.days) != 0) & ((one.weeks & other.weeks) != 0)


def gap(one: Places, other: Places) -> Ints:
    """Slots from the earlier one's end to the later one's start; negative if they intersect."""
    return np.maximum(one.start - other.end, other.start - one.end)


def overlap(one: Places, other: Places) -> Bools:
    return meet(one, other) & (gap(one, other) < 0)


def clash(one: Places, other: Places, travel: Ints) -> Bools:
    """Nobody can attend both. `travel` is `Instance.travel`."""
    return meet(one, other) & (gap(one, other) < travel[one.room, other.room])


class _Options(NamedTuple):
    times: Places  # `Instance.times`, and then a time that meets nothing, for the index NONE
    times_of_class: Lists
    time_penalties: Lists
    needs_room: Bools  # [class]
    room_keys: I64  # class * rooms + room, for each room that a class may use; sorted
    room_penalties: I64  # in the order of `room_keys`
    closed: Places  # the closed times of all rooms, room after room
    closed_counts: I64  # [room]


@per_instance
def _options(instance: Instance) -> _Options:
    rooms = Lists([one.rooms for one in instance.classes])
    keys = rooms.owners() * len(instance.rooms) + rooms.values
    order = np.argsort(keys)
    return _Options(
        times=Places.of([*instance.times, _NEVER]),
        times_of_class=Lists([one.times for one in instance.classes]),
        time_penalties=Lists([one.time_penalties for one in instance.classes]),
        needs_room=rooms.sizes > 0,
        room_keys=keys[order],
        room_penalties=Lists([one.room_penalties for one in instance.classes]).values[order],
        closed=Places.of([time for room in instance.rooms for time in room.closed]),
        closed_counts=integers(len(room.closed) for room in instance.rooms),
    )


class Placing:
    """A timetable's times and rooms. A class without a time has no room, and meets nothing."""

    def __init__(self, timetable: Timetable) -> None:
        self.instance = timetable.instance
        options = _options(self.instance)
        self.has_time: Bools = timetable.time != NONE  # [class]

        chosen = (options.times_of_class.first + timetable.time)[self.has_time]
        time = np.full(len(self.has_time), NONE)
        time[self.has_time] = options.times_of_class.values[chosen]
        room = np.where(self.has_time, timetable.room, NONE)
        self.places = options.times.at(time)._replace(room=room)  # [class]
        self.time_penalty = int(options.time_penalties.values[chosen].sum())  # unweighted

        self._in_rooms = np.flatnonzero(room != NONE)
        keys = self._in_rooms * len(self.instance.rooms) + room[self._in_rooms]
        listed_at, listed = find(options.room_keys, keys)
        self.room_penalty = int(options.room_penalties[listed_at[listed]].sum())  # unweighted
        self.in_wrong_room = self._in_rooms[~listed]
        self.without_room = np.flatnonzero(self.has_time & options.needs_room & (room == NONE))

    def room_overlaps(self) -> Iterator[tuple[Ints, Ints]]:
        """The pairs of classes that overlap in one room, in batches."""
        classes = self._in_rooms[np.argsort(self.places.room[self._in_rooms], kind="stable")]
        places = self.places.at(classes)
        for first, second in pairs_within(places.room):
            overlapping = overlap(places.at(first), places.at(second))
            yield classes[first[overlapping]], classes[second[overlapping]]

    def in_closed_room(self) -> Ints:
        """The classes that overlap a closed time of their room."""
        options = _options(self.instance)
        rooms = self.places.room[self._in_rooms]
        counts = options.closed_counts[rooms]
        # One row for each class and each closed time of its room.
        classes = np.repeat(self._in_rooms, counts)
        rows_end = np.cumsum(counts)
        closed_end = np.cumsum(options.closed_counts)[rooms]
        closed = np.arange(len(classes)) + np.repeat(closed_end - rows_end, counts)
        return np.unique(classes[overlap(self.places.at(classes), options.closed.at(closed))])

    def clashes(self, seats: Ints) -> Iterator[tuple[Ints, Ints]]:
        """The pairs of rows of `seats` that are one student's and clash, in batches."""
        places = self.places.at(seats[:, 1])
        for first, second in pairs_within(seats[:, 0]):
            # Most pairs share no weekday, which is cheap to see.
            near = np.flatnonzero((places.days[first] & places.days[second]) != 0)
            first = first[near]
            second = second[near]
            clashing = clash(places.at(first), places.at(second), self.instance.travel)
            yield first[clashing], second[clashing]
