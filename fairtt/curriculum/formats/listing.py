"""What every instance reader produces, and the one place where that is checked."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from fairtt.core.arrays import Bools
from fairtt.core.errors import plural, some, warn
from fairtt.curriculum.model.instance import Course, Group, Instance, Room
from fairtt.tables import limits
from fairtt.tables.cells import Reader, Row
from fairtt.tables.times import Times, Week


@dataclass
class Listing:
    """An instance as rows of text. Optional fields may be left off the end of a row."""

    source: str
    reader: Reader = field(default_factory=Reader)
    title: str = ""
    days: int | None = None
    slots: int | None = None
    day_names: tuple[str, ...] | None = None
    slot_times: tuple[tuple[str, str], ...] | None = None
    daily_lectures: Row | None = None  # minimum, maximum
    # name, teacher, lectures, minimum days, students[, double lectures]
    courses: list[Row] = field(default_factory=list)
    rooms: list[Row] = field(default_factory=list)  # name, capacity[, building]
    curricula: list[Row] = field(default_factory=list)  # name, course, course, ...
    is_workbook: bool = False  # a curriculum's rows add up, and teachers and rooms are optional
    unavailable: list[Row] = field(default_factory=list)  # course, day, slot
    unsuitable: list[Row] | None = None  # course, room
    # Names in rows that were refused, so that each mention is not one more problem.
    refused: set[str] = field(default_factory=set)

    def build(self, name: str) -> Instance:
        return self.finish(self.assemble(name))

    def assemble(self, name: str) -> Instance:
        """It is sound only if the reader has no problems."""
        self._check_size()
        course_index = self._index(self.courses, "course")
        room_index = self._index(self.rooms, "room")
        course_index = dict.fromkeys(self.refused, 0) | course_index
        room_index = dict.fromkeys(self.refused, 0) | room_index
        courses = tuple(self._course(row) for row in self.courses)
        rooms = tuple(self._room(row) for row in self.rooms)
        if (lectures := sum(course.lectures for course in courses)) > limits.LECTURES:
            self._problem(f"{lectures:,} lectures are over the limit of {limits.LECTURES:,}.")
        return Instance(
            name=name,
            title=self.title,
            days=self.days or 0,
            slots=self.slots or 0,
            courses=courses,
            rooms=rooms,
            curricula=self._curricula(course_index),
            unavailable=self._unavailable(course_index),
            unsuitable=self._unsuitable(course_index, room_index),
            daily_lectures=self._daily_lectures(),
            day_names=self.day_names,
            slot_times=self.slot_times,
        )

    def finish(self, instance: Instance) -> Instance:
        courses = instance.courses
        if not instance.lectures and not self.reader.problems:
            self._problem("no course has any lectures.")
        self.reader.finish()
        if greedy := [c.name for c in courses if c.min_days > min(c.lectures, instance.days)]:
            warn(
                f"{self.source}: more working days are asked for than the lectures or the week "
                f"allow, so a penalty is unavoidable, for {plural(len(greedy), 'course')}: "
                f"{some(greedy)}."
            )
        return instance

    def _problem(self, cause: str) -> None:
        self.reader.problem(Row(self.source, 0, ()), cause)

    def _check_size(self) -> None:
        """Runs before any array is made."""
        sizes = (
            ("courses", len(self.courses), limits.COURSES),
            ("rooms", len(self.rooms), limits.ROOMS),
            ("curricula", len({row.fields[0] for row in self.curricula}), limits.CURRICULA),
            ("periods", (self.days or 0) * (self.slots or 0), limits.PERIODS),
            ("places of courses in curricula",
             sum(len(row.fields) - 1 for row in self.curricula), limits.MEMBERSHIPS),
        )  # fmt: skip
        fatal = [
            f"{n:,} {what} are over the limit of {most:,}." for what, n, most in sizes if n > most
        ]
        fatal += [f"there are no {what}." for what, n, _ in sizes[: 2 - self.is_workbook] if not n]
        for cause in fatal:
            if not (self.refused and cause.startswith("there are no")):
                self._problem(cause)
        if fatal:
            self.reader.finish()

    def _index(self, rows: list[Row], what: str) -> dict[str, int]:
        index: dict[str, int] = {}
        for position, row in enumerate(rows):
            name = self.reader.name(row, row.fields[0], what)
            if index.setdefault(name, position) != position and name:
                self.reader.problem(
                    row,
                    f'duplicate {what} "{name}": it is already at {rows[index[name]].place}. '
                    "Give each its own name.",
                )
        return index

    def _course(self, row: Row) -> Course:
        name, teacher, *rest = row.fields
        numbers = [
            self.reader.number(row, text, f"{what} of course {name}") or 0
            for text, what in zip(rest, ("lectures", "min days", "students"), strict=False)
        ]
        double = self.reader.flag(row, rest[3], "double lectures") if len(rest) > 3 else None
        teacher = teacher if self.is_workbook else self.reader.name(row, teacher, "teacher")
        name = str.__str__(name)
        return Course(name, teacher, numbers[0], numbers[1], numbers[2], double)

    def _room(self, row: Row) -> Room:
        name, capacity, *building = row.fields
        seats = self.reader.number(row, capacity, f"capacity of room {name}")
        site = building[0].removesuffix(".0") if building else None
        return Room(str.__str__(name), seats or 0, site)

    def _curricula(self, course_index: dict[str, int]) -> tuple[Group, ...]:
        if not self.is_workbook:
            self._index(self.curricula, "curriculum")
        members: dict[str, dict[int, None]] = {}
        for row in self.curricula:
            name = self.reader.name(row, row.fields[0], "curriculum")
            courses = members.setdefault(name, {})
            for text in row.fields[1:]:
                course = self.reader.index(row, text, course_index, "course")
                if course in courses and not self.refused:
                    warn(f"{row.place}: curriculum {name} lists {text} twice; it counts once.")
                if course is not None:
                    courses[course] = None
        return tuple(Group(name, tuple(courses)) for name, courses in members.items())

    def _unavailable(self, course_index: dict[str, int]) -> Bools:
        week = Week(self.days or 0, self.slots or 0)
        read = self.reader
        closed = np.zeros((len(self.courses), week.days * week.slots), bool)
        times = Times(read, week)
        for row in self.unavailable if closed.size else ():
            course = read.index(row, row.fields[0], course_index, "course")
            period = times.period(row, row.fields[1], row.fields[2])
            if course is not None and period is not None:
                closed[course, period] = True
        return closed

    def _unsuitable(self, courses: dict[str, int], rooms: dict[str, int]) -> Bools | None:
        if self.unsuitable is None:
            return None
        unsuitable = np.zeros((len(self.courses), len(self.rooms)), dtype=bool)
        for row in self.unsuitable:
            course = self.reader.index(row, row.fields[0], courses, "course")
            room = self.reader.index(row, row.fields[1], rooms, "room")
            if course is not None and room is not None:
                unsuitable[course, room] = True
        return unsuitable

    def _daily_lectures(self) -> tuple[int, int] | None:
        if (row := self.daily_lectures) is None:
            return None
        # Faculties write -1 for "no minimum".
        least = self.reader.number(row, row.fields[0], "the daily minimum", least=-1)
        most = self.reader.number(row, row.fields[1], "the daily maximum")
        if least is None or most is None:
            return None
        if least > most:
            self.reader.problem(row, f"the daily minimum, {least}, is over the maximum, {most}.")
        return least, most


def pairs(matrix: Bools | None) -> Iterable[list[int]]:
    """The (row, column) of each true entry, for the writers."""
    return [] if matrix is None else np.argwhere(matrix).tolist()
