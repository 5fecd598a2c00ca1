"""Where and when each lecture is held."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fairtt.core.errors import InputError
from fairtt.core.moves import Move, Place, moves_between
from fairtt.curriculum.model.instance import Instance
from fairtt.shapes.records import NO_ROOM


class Lecture(NamedTuple):
    course: str
    room: str | None
    day: int
    slot: int  # its first


# A Timetable, the cell of a stored row (in Arrow, or as dicts), or (course, room, day, slot)s.
Lectures = Iterable[Lecture | Mapping[str, object] | Sequence[object]]


class Timetable:
    """Lectures ordered by course and period. It may break hard constraints: see `score`."""

    def __init__(
        self, instance: Instance, course: ArrayLike, period: ArrayLike, room: ArrayLike
    ) -> None:
        columns = np.array([course, period, room], dtype=np.int64)
        self.instance = instance
        self.course, self.period, self.room = columns[:, np.lexsort(columns[1::-1])]

    @staticmethod
    def lectures(given: Lectures) -> list[Lecture]:
        """Checked, since callers may pass anything."""
        listed = getattr(given, "as_py", getattr(given, "to_pylist", lambda: given))()
        if isinstance(listed, str | bytes | Mapping) or not isinstance(listed, Iterable):
            raise InputError(
                "A timetable is a Timetable or a stored row's `timetable`, not "
                f"{type(given).__name__}. "
                "`read_timetable` reads a file."
            )
        found = []
        for entry in listed:
            match (
                [entry.get(name) for name in Lecture._fields]
                if isinstance(entry, Mapping)
                else entry
            ):
                case (str(course), str() | None as room, Integral() as day, Integral() as slot):
                    found.append(Lecture(course, room, int(day), int(slot)))
                case _:
                    raise InputError(
                        f"{entry!r:.80} is no lecture of a timetable: course, room, day and slot."
                    )
        return found

    @classmethod
    def of(cls, instance: Instance, lectures: Lectures) -> "Timetable":
        """The timetable of `instance` with these lectures."""
        courses = {course.name: index for index, course in enumerate(instance.courses)}
        rooms: dict[str | None, int] = {room.name: at for at, room in enumerate(instance.rooms)}
        rooms[None] = NO_ROOM
        rows = []
        for course, room, day, slot in cls.lectures(lectures):
            in_week = 0 <= day < instance.days and 0 <= slot < instance.slots
            if course not in courses or room not in rooms or not in_week:
                raise InputError(
                    f"{instance.name} has no course {course}, room {room} or day {day} "
                    f"slot {slot}: the timetable was made for another instance."
                )
            rows.append((courses[course], day * instance.slots + slot, rooms[room]))
        return cls(instance, *np.array(rows, dtype=np.int64).reshape(-1, 3).T)

    def pack(self) -> bytes:
        """A compact form, for `unpack`."""
        return np.array([self.course, self.period, self.room], "<i2").tobytes()

    @classmethod
    def unpack(cls, instance: Instance, packed: bytes) -> "Timetable":
        return cls(instance, *np.frombuffer(packed, "<i2").reshape(3, -1))

    def rows(self) -> list[tuple[int, int, int]]:
        """(course, period, room) of each lecture."""
        return list(
            zip(self.course.tolist(), self.period.tolist(), self.room.tolist(), strict=True)
        )

    def moves_from(self, earlier: "Timetable") -> list[Move]:
        """With lectures as places in the `rows` of each."""
        return moves_between(earlier._places(), self._places())

    def _places(self) -> list[Place]:
        return [Place(course, day, slot, room) for course, room, day, slot in self]

    def moved_from(self, earlier: "Timetable") -> list[tuple[Lecture | None, Lecture]]:
        """(before, after) of each lecture that is not where `earlier` had one of its course."""
        old = list(earlier)
        new = list(self)
        return [
            (None if before is None else old[before], new[after])
            for _, before, after in self.moves_from(earlier)
            if after is not None
        ]

    def __iter__(self) -> Iterator[Lecture]:
        courses = self.instance.courses
        rooms = self.instance.rooms
        slots = self.instance.slots
        for course, period, room in self.rows():
            name = None if room == NO_ROOM else rooms[room].name
            yield Lecture(courses[course].name, name, *divmod(period, slots))

    def __len__(self) -> int:
        return len(self.course)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Timetable) and Counter(self) == Counter(other)

    def __str__(self) -> str:
        return "\n".join(f"{course} {room or '-'} {day} {slot}" for course, room, day, slot in self)

    def __repr__(self) -> str:
        return f"<Timetable of {self.instance.name}: {len(self)} lectures>"
