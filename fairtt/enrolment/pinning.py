"""Pins in a term of ITC2019, whose model knows none. A pin's `series` is a class.

The search gets a copy of the term in which a pinned class has no other times or rooms.
"""

from collections.abc import Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

from fairtt.core.errors import NoTimetableError, plural
from fairtt.core.score import Score
from fairtt.enrolment.model import reasons, scoring
from fairtt.enrolment.model.instance import NONE, Class, Instance
from fairtt.enrolment.model.problem import Pin, Problem
from fairtt.enrolment.model.timetable import Timetable


def score(problem: Problem, timetable: Timetable) -> Score:
    scored = scoring.score(problem, timetable)
    if not problem.pins:
        return scored
    broken = sum(not _keeps(timetable, pin) for pin in problem.pins)
    return replace(scored, violations=scored.violations | {"pins": broken})


def violations(problem: Problem, timetable: Timetable) -> Iterator[str]:
    yield from reasons.violations(problem, timetable)
    for pin in problem.pins:
        if not _keeps(timetable, pin):
            name = reasons.class_in_words(problem.instance, pin.series)
            yield f"{name} is pinned to {_in_words(problem.instance, pin)}, and is not there"


def _in_words(instance: Instance, pin: Pin) -> str:
    options = instance.classes[pin.series].times
    times = (reasons.time_in_words(instance, instance.times[options[at]]) for at in pin.times)
    room = "" if pin.room is None else f"room {instance.rooms[pin.room].id}"
    return " in ".join(filter(None, [" or ".join(times), room]))


def _keeps(timetable: Timetable, pin: Pin) -> bool:
    option = timetable.time[pin.series]
    if option == NONE:
        return not pin.times
    is_then = not pin.times or option in pin.times
    return is_then and pin.room in (None, timetable.room[pin.series])


class Narrowing:
    """`problem` has no pins, and the same feasible timetables as the pinned one."""

    def __init__(self, pinned: Problem) -> None:
        self._wide = pinned.instance
        classes = list(self._wide.classes)
        for pin in pinned.pins:
            classes[pin.series] = _narrowed(classes[pin.series], pin)
        self._narrow = replace(self._wide, classes=tuple(classes))
        # By class, the places that its remaining times had
        self._options = {pin.series: pin.times for pin in pinned.pins if pin.times}
        self._allowed = pinned.max_changes
        self._forced = 0  # changes that the narrow start cannot show, since it lacks those times
        start = None
        if pinned.start is not None:
            start = self.narrowed(pinned.start)
            self._forced = int((start.time == NONE).sum() - (pinned.start.time == NONE).sum())
        left = None if self._allowed is None else max(self._allowed - self._forced, 0)
        self.problem = Problem(self._narrow, start, left)

    def require_enough_changes(self) -> None:
        if self._allowed is not None and self._forced > self._allowed:
            raise NoTimetableError(
                f"The pins alone take {plural(self._forced, 'change')} from the start, and "
                f"--max-changes is {self._allowed}.",
                proven=True,
            )

    def narrowed(self, timetable: Timetable) -> Timetable:
        """A class that is not at a pinned time has no place."""
        time = timetable.time.copy()
        room = timetable.room.copy()
        for index, options in self._options.items():
            if time[index] in options:
                time[index] = options.index(time[index])
            else:
                time[index] = room[index] = NONE
        return Timetable(self._narrow, time, room, timetable.seats)

    def widened(self, timetable: Timetable) -> Timetable:
        """Of a complete timetable."""
        time = timetable.time.copy()
        for index, options in self._options.items():
            time[index] = options[time[index]]
        return Timetable(self._wide, time, timetable.room, timetable.seats)


def _narrowed(one: Class, pin: Pin) -> Class:
    if pin.times:
        one = one._replace(
            times=tuple(one.times[at] for at in pin.times),
            time_penalties=tuple(one.time_penalties[at] for at in pin.times),
        )
    if pin.room is not None:
        penalty = one.room_penalties[one.rooms.index(pin.room)]
        one = one._replace(rooms=(pin.room,), room_penalties=(penalty,))
    return one


_NARROWINGS: WeakKeyDictionary[Problem, Narrowing] = WeakKeyDictionary()


def narrowing_of(problem: Problem) -> Narrowing:
    """Once for each problem, so that its encoding is made once too."""
    if problem not in _NARROWINGS:
        _NARROWINGS[problem] = Narrowing(problem)
    return _NARROWINGS[problem]


def searched(problem: Problem) -> Problem:
    return narrowing_of(problem).problem if problem.pins else problem
