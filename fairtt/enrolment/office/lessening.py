"""Makes each move from the start a lesser one where that costs nothing."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from fairtt.enrolment.model.changes import aligned, moved_classes
from fairtt.enrolment.model.instance import NONE, Time
from fairtt.enrolment.model.timetable import Timetable

Rank = tuple[bool, tuple[float, ...], int]  # whether it is infeasible, its cost and its changes

EFFORT = 1_000_000  # tries, times the size of the timetable
LEAST_SIZE = 2_000  # in classes and seats, as which a smaller timetable counts
ROOMS_TRIED = 4  # at each time

SAME_TIME, SAME_DAY, OTHER_DAY = range(3)


def lessened(
    timetable: Timetable,
    start: Timetable,
    rank: Callable[[Timetable], Rank],
    has_time: Callable[[], bool],
) -> Timetable:
    """A moved class keeps its time in another room if it can, and else its day."""
    tries = EFFORT // max(len(timetable.time) + len(timetable.seats), LEAST_SIZE)
    best = rank(timetable)
    before = None
    while timetable is not before:
        before = timetable = aligned(timetable, start)
        for distance in (SAME_TIME, SAME_DAY):
            for index in moved_classes(timetable, start):
                for lesser in _lesser_moves(timetable, start, index, distance):
                    if tries == 0 or not has_time():
                        return timetable
                    tries -= 1
                    if (ranked := rank(lesser)) <= best:
                        timetable = lesser
                        best = ranked
                        break
    return timetable


def _distance(time: Time | None, home: Time | None) -> int:
    if time is None or home is None or (time.days, time.weeks) != (home.days, home.weeks):
        return OTHER_DAY
    return SAME_TIME if time == home else SAME_DAY


def _lesser_moves(
    timetable: Timetable, start: Timetable, index: int, distance: int
) -> Iterator[Timetable]:
    """With the class at that distance from its time in the start, if it is further now."""
    instance = timetable.instance
    home = start.time_of(index)
    if home is None or _distance(timetable.time_of(index), home) <= distance:
        return
    times = [instance.times[key] for key in instance.classes[index].times]
    options = [at for at, time in enumerate(times) if _distance(time, home) == distance]
    for option in sorted(options, key=lambda at: abs(times[at].start - home.start)):
        for moved in _at_time(timetable, start, index, option):
            yield from islice(_in_free_rooms(moved, index), ROOMS_TRIED)


def _at_time(
    timetable: Timetable, start: Timetable, index: int, option: int
) -> Iterator[Timetable]:
    """Alone, and then with those who have come to that time back at their own, as after a swap."""
    time = timetable.time.copy()
    time[index] = option
    moved = Timetable(timetable.instance, time, timetable.room, timetable.seats)
    yield moved
    strays = np.flatnonzero((time != start.time) & (start.time != NONE)).tolist()
    if rivals := [other for other in strays if _meet(moved, index, other)]:
        time[rivals] = start.time[rivals]
        yield Timetable(timetable.instance, time, timetable.room, timetable.seats)


def _in_free_rooms(timetable: Timetable, index: int) -> Iterator[Timetable]:
    """Its own room first, and then those that are nearest to it in size, the larger ones first."""
    instance = timetable.instance
    own = int(timetable.room[index])
    if own == NONE:
        yield timetable
        return

    def unlikeness(room: int) -> tuple[bool, bool, int]:
        spare = instance.rooms[room].capacity - instance.rooms[own].capacity
        return room != own, spare < 0, abs(spare)

    for room in sorted(instance.classes[index].rooms, key=unlikeness):
        users = np.flatnonzero(timetable.room == room).tolist()
        if not any(_meet(timetable, index, other) for other in users):
            rooms = timetable.room.copy()
            rooms[index] = room
            yield Timetable(instance, timetable.time, rooms, timetable.seats)


def _meet(timetable: Timetable, index: int, other_index: int) -> bool:
    one = timetable.time_of(index)
    other = timetable.time_of(other_index)
    if index == other_index or one is None or other is None:
        return False
    shares_a_day = bool(one.days & other.days and one.weeks & other.weeks)
    return shares_a_day and one.start < other.end and other.start < one.end
