"""What the editing of both kinds of term has in common: lectures, moves and locks."""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import replace

from fairtt.core.editing import Editing, Lecture, Option, Time
from fairtt.core.errors import InputError, plural
from fairtt.core.schedule import Meeting, Schedule
from fairtt.core.score import Score
from fairtt.enrolment.editing.choosing import Chooser
from fairtt.enrolment.editing.trials import NOWHERE, Place, Trials, move_to, movers_with
from fairtt.enrolment.model.instance import NONE, Course
from fairtt.enrolment.model.problem import Pin, Problem
from fairtt.enrolment.model.timetable import Timetable


def classes_taken(timetable: Timetable, student: int) -> list[int]:
    """As `Timetable.classes_of`, which would list everyone's."""
    seats = timetable.seats
    begin = bisect_left(seats[:, 0], student)
    end = bisect_left(seats[:, 0], student + 1)
    return seats[begin:end, 1].tolist()


def only_way(course: Course) -> list[int] | None:
    """The classes that all of its students take, or None if they have a choice."""
    parts = [part.classes for config in course.configs for part in config.subparts]
    if len(course.configs) > 1 or any(len(classes) > 1 for classes in parts):
        return None
    return [index for classes in parts for index in classes]


class TermEditing(Editing):
    """A *series* is the classes that stand in for each other. In ITC2019 each class is its own."""

    def __init__(self, problem: Problem, series: Mapping[str, Sequence[int]]) -> None:
        """`series` are their classes by their names, in the order in which pins count them."""
        self.instance = instance = problem.instance
        self._held = [pin for pin in problem.pins if pin.times]
        others = tuple(pin for pin in problem.pins if not pin.times)
        self.problem = replace(problem, start=None, max_changes=None, pins=others)
        self._names = list(series)
        self._classes = list(series.values())
        self._series_named = {name: at for at, name in enumerate(series)}
        self._name_of = {index: name for name, classes in series.items() for index in classes}
        self._room_named = {room.id: at for at, room in enumerate(instance.rooms)}
        self._drawn: dict[int, Time] = {}

    @abstractmethod
    def drawn(self, at: int) -> Time:
        """One of `Instance.times`, as the schedule has it."""

    @abstractmethod
    def class_of(self, meeting: Meeting) -> int: ...

    @abstractmethod
    def trials(self, timetable: Timetable, index: int) -> Trials: ...

    @abstractmethod
    def seats_needed(self, timetable: Timetable, index: int) -> int: ...

    def stretches(self) -> set[tuple[int, int]]:
        times = map(self.drawn, range(len(self.instance.times)))
        return {(time.start, time.end) for time in times}

    def empty(self) -> Timetable:
        """Whoever has no choice of classes is in them."""
        instance = self.instance
        ways = [only_way(course) for course in instance.courses]
        seats = [
            (at, index)
            for at, student in enumerate(instance.students)
            for course in student.courses
            for index in ways[course] or ()
        ]
        nowhere = [NONE] * len(instance.classes)
        return Timetable(instance, nowhere, nowhere, seats)

    def lectures(self, solution: Timetable, schedule: Schedule) -> list[Lecture]:
        return [self.lecture_of(solution, self.class_of(meeting)) for meeting in schedule.meetings]

    def unplaced(self, solution: Timetable) -> list[Lecture]:
        options = enumerate(solution.time.tolist())
        return [Lecture(self._name_of[index]) for index, option in options if option == NONE]

    def needs_room(self, lecture: Lecture) -> bool:
        index = self._classes[self._series(lecture)][0]
        return len(self.instance.classes[index].rooms) > 0

    def times(self, solution: Timetable, scored: Score, lecture: Lecture) -> list[Option]:
        index = self._find(solution, lecture)
        offers = Chooser(self.trials(solution, index), scored).times()
        return [Option(self._lecture(index, place), effect) for place, effect in offers]

    def rooms(
        self, solution: Timetable, scored: Score, lecture: Lecture, time: Time
    ) -> list[Option]:
        index = self._find(solution, lecture)
        option = self._option(index, time)
        offers = Chooser(self.trials(solution, index), scored).rooms(option)
        students = plural(self.seats_needed(solution, index), "student")
        options = []
        for place, effect in offers:
            note = ""
            if place.room != NONE:
                note = f"{plural(self.instance.rooms[place.room].capacity, 'seat')} for {students}"
            options.append(Option(self._lecture(index, place), effect, note))
        return options

    def moved(self, solution: Timetable, lecture: Lecture, to: Lecture) -> Timetable:
        index = self._find(solution, lecture)
        if to.course != lecture.course:
            raise InputError(f"{lecture.course} cannot become {to.course}.")
        place = NOWHERE
        if to.time is not None:
            place = Place(self._option(index, to.time), self._room(to.room))
        moved = copy(solution)  # which shares the seats, and spares sorting them again
        moved.time = solution.time.copy()
        moved.room = solution.room.copy()
        for mover, new in move_to(solution, movers_with(solution, index), place).items():
            moved.time[mover], moved.room[mover] = new
        return moved

    def asking(
        self,
        locks: Collection[Lecture],
        start: Timetable | None = None,
        max_changes: int | None = None,
        wanted: Lecture | None = None,
    ) -> Problem:
        pins = self.pins_with([*locks, wanted] if wanted else locks)
        return replace(self.problem, start=start, max_changes=max_changes, pins=pins)

    def locks(self, solution: Timetable) -> list[Lecture]:
        """A pin that the timetable does not keep yet is given as it stands, to stay in force."""
        return [self._lock(solution, pin) for pin in self._held]

    def pins_with(self, locks: Collection[Lecture]) -> tuple[Pin, ...]:
        pins = {pin[:2]: pin for pin in (*self.problem.pins, *map(self._pin, locks))}
        return tuple(pins[key] for key in sorted(pins))

    def lecture_of(self, timetable: Timetable, index: int) -> Lecture:
        return self._lecture(index, Place(int(timetable.time[index]), int(timetable.room[index])))

    def _lecture(self, index: int, place: Place) -> Lecture:
        if place.option == NONE:
            return Lecture(self._name_of[index])
        room = None if place.room == NONE else self.instance.rooms[place.room].id
        return Lecture(self._name_of[index], self._time(index, place.option), room)

    def _time(self, index: int, option: int) -> Time:
        at = self.instance.classes[index].times[option]
        if at not in self._drawn:
            self._drawn[at] = self.drawn(at)
        return self._drawn[at]

    def _times(self, index: int) -> list[Time]:
        options = range(len(self.instance.classes[index].times))
        return [self._time(index, option) for option in options]

    def _series(self, lecture: Lecture) -> int:
        if lecture.course not in self._series_named:
            raise InputError(f'{self.instance.name} has no class "{lecture.course}".')
        return self._series_named[lecture.course]

    def _find(self, timetable: Timetable, lecture: Lecture) -> int:
        for index in self._classes[self._series(lecture)]:
            if self.lecture_of(timetable, index) == lecture:
                return index
        raise InputError(f"{lecture.course} is no longer there. Pick it up again.")

    def _option(self, index: int, time: Time) -> int:
        times = self._times(index)
        if time not in times:
            raise InputError(f"{self._name_of[index]} cannot be held at that time.")
        return times.index(time)

    def _room(self, name: str | None) -> int:
        if name is not None and name not in self._room_named:
            raise InputError(f'{self.instance.name} has no room "{name}".')
        return NONE if name is None else self._room_named[name]

    def _lock(self, timetable: Timetable, pin: Pin) -> Lecture:
        for index in self._classes[pin.series]:
            if timetable.time[index] in pin.times and pin.room in (None, timetable.room[index]):
                return self.lecture_of(timetable, index)
        return self._as_it_stands(pin)

    def _as_it_stands(self, pin: Pin) -> Lecture:
        """One that leaves the weeks open names none."""
        index = self._classes[pin.series][0]
        lecture = self._lecture(index, Place(pin.times[0], NONE if pin.room is None else pin.room))
        if lecture.time and len(pin.times) > 1:
            return lecture._replace(time=lecture.time._replace(weeks=None))
        return lecture

    def _pin(self, lock: Lecture) -> Pin:
        """A room that the class may not use cannot be held."""
        series = self._series(lock)
        index = self._classes[series][0]
        if lock.time is None:
            raise InputError(f"{lock.course} has no time yet, so it cannot be locked.")
        for pin in self._held:
            if pin.series == series and self._as_it_stands(pin) == lock:
                return pin
        room = self._room(lock.room)
        is_allowed = room in self.instance.classes[index].rooms
        return Pin(series, (self._option(index, lock.time),), room if is_allowed else None)
