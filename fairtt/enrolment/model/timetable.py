"""When and where each class meets, and who attends it."""

import zlib
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fairtt.core.arrays import Ints
from fairtt.enrolment.model.instance import NONE, Instance, Time


class Timetable:
    """It may be incomplete, or break hard constraints: see `scoring.score`."""

    def __init__(
        self, instance: Instance, time: ArrayLike, room: ArrayLike, seats: ArrayLike = ()
    ) -> None:
        """`seats` are pairs of a student and a class, in any order. A repeated one counts once."""
        self.instance = instance
        self.time = np.array(time, np.int32)  # [class]: a place in its own `times`, or NONE
        self.room = np.array(room, np.int32)  # [class]: a place in `Instance.rooms`, or NONE
        pairs = np.array(seats, np.int64).reshape(-1, 2)
        width = max(len(instance.classes), 1)
        keys = np.unique(pairs[:, 0] * width + pairs[:, 1])
        # [seat, (student, class)], sorted
        self.seats = np.column_stack(np.divmod(keys, width)).astype(np.int32)

    def time_of(self, index: int) -> Time | None:
        option = self.time[index]
        if option == NONE:
            return None
        return self.instance.times[self.instance.classes[index].times[option]]

    @cached_property
    def classes_of(self) -> list[list[int]]:
        """For each student."""
        found: list[list[int]] = [[] for _ in self.instance.students]
        for student, index in self.seats.tolist():
            found[student].append(index)
        return found

    @cached_property
    def students_of(self) -> list[list[int]]:
        """For each class."""
        found: list[list[int]] = [[] for _ in self.instance.classes]
        for student, index in self.seats.tolist():
            found[index].append(student)
        return found

    def renumbered(self, order: Ints) -> "Timetable":
        """Each class i gets the time, the room and the students of the class `order[i]`."""
        seats = self.seats.copy()
        seats[:, 1] = np.argsort(order)[seats[:, 1]]
        return Timetable(self.instance, self.time[order], self.room[order], seats)

    def pack(self) -> bytes:
        """A compact form, for `unpack`."""
        numbers = np.concatenate([self.time, self.room, self.seats.T.ravel()])
        return zlib.compress(numbers.astype("<i4").tobytes(), 1)

    @classmethod
    def unpack(cls, instance: Instance, packed: bytes) -> "Timetable":
        count = len(instance.classes)
        numbers = np.frombuffer(zlib.decompress(packed), "<i4")
        time, room, seats = np.split(numbers, [count, 2 * count])
        return cls(instance, time, room, seats.reshape(2, -1).T)

    def __eq__(self, other: object) -> bool:
        """The classes of a workbook's series stand in for each other."""
        return isinstance(other, Timetable) and self._in_order().pack() == other._in_order().pack()

    def _in_order(self) -> "Timetable":
        if self.instance.office is None:
            return self
        series = np.array(self.instance.office.series_of, np.int64)
        order = np.empty_like(series)
        order[np.argsort(series, kind="stable")] = np.lexsort((self.room, self.time, series))
        return self.renumbered(order)

    def __repr__(self) -> str:
        placed = int((self.time != NONE).sum())
        return f"<Timetable of {self.instance.name}: {placed} classes, {len(self.seats)} seats>"
