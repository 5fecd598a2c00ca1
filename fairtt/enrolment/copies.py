"""Many moves side by side, so that the scorer can count them all in one pass."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.enrolment.model.instance import NONE, Time
from fairtt.enrolment.model.places import Places, Placing, overlap
from fairtt.enrolment.model.timetable import Timetable

Move = dict[int, tuple[int, int]]  # by class: a place in its own `times` or NONE, and a room


class Copies:
    """Each class that a move moves has a *copy* at its new place, numbered after all classes.

    The *movers* are the classes that any of the moves may move.
    """

    def __init__(self, timetable: Timetable, movers: Sequence[int], moves: Sequence[Move]) -> None:
        instance = timetable.instance
        self.first = len(instance.classes)
        self.movers = list(movers)
        # [move, mover]: its copy, or itself where it stays
        self.standing = np.tile(np.array(movers, np.int64), (len(moves), 1))
        originals: list[int] = []
        times = []
        rooms = []
        for number, move in enumerate(moves):
            for index, (option, room) in move.items():
                self.standing[number, movers.index(index)] = self.first + len(originals)
                originals.append(index)
                own = instance.classes[index].times
                times.append(Time(0, 0, 0, 0) if option == NONE else instance.times[own[option]])
                rooms.append(room)
        copied = Places.of(times)._replace(room=np.array(rooms, np.int32))
        columns = zip(Placing(timetable).places, copied, strict=True)
        self.places = Places(*map(np.concatenate, columns))  # [class or copy]
        self.original = np.append(np.arange(self.first), np.array(originals, np.int64))
        sizes = np.array([len(move) for move in moves], np.int64)
        self._move = np.repeat(np.arange(len(moves)), sizes)

    def move_of(self, copy: int) -> int:
        return int(self._move[copy - self.first])

    def sharing_a_room(self) -> Iterator[tuple[int, int]]:
        """Each copy with each class, or other copy of its move, that overlaps it in its room."""
        room = self.places.room
        staying = np.setdiff1d(np.arange(self.first), self.movers)
        copies, others = np.nonzero(room[self.first :, None] == room[staying])
        yield from self._sharing(copies + self.first, staying[others])
        for one, other in combinations(self.standing.T, 2):
            yield from self._sharing(np.maximum(one, other), np.minimum(one, other))

    def _sharing(self, copies: Ints, others: Ints) -> Iterator[tuple[int, int]]:
        one = self.places.at(copies)
        other = self.places.at(others)
        shares = overlap(one, other) & (one.room == other.room) & (one.room != NONE)
        shares &= copies >= self.first
        return zip(copies[shares].tolist(), others[shares].tolist(), strict=True)
