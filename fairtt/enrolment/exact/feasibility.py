"""A proof that a few classes cannot all have a time and a room, and so that no timetable exists.

The solver chooses times and rooms for those classes alone. The scorer finds the hard rules that
this breaks, and each gives a clause that forbids the choices concerned. That goes on until nothing
is broken, or no choice is left. Every clause holds for every timetable, since further classes mend
no broken rule. The exception is MaxBreaks, which is used only if all its classes are there.
"""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from fairtt.core.clock import Clock, OutOfTimeError
from fairtt.core.errors import some
from fairtt.enrolment.model.distributions import excesses, failing_pairs, type_of
from fairtt.enrolment.model.instance import NONE, Instance, Kind
from fairtt.enrolment.model.places import Placing, overlap
from fairtt.enrolment.model.timetable import Timetable
from fairtt.sat.formula import Formula

ON_ROOMS_ALONE = {Kind.SAME_ROOM, Kind.DIFFERENT_ROOM}


class Obstacle(Enum):
    CLOSED_ROOM = auto()
    SHARED_ROOM = auto()
    DISTRIBUTION = auto()


Cause = tuple[Obstacle, int]  # with the place of the room or the distribution


class Refutation(NamedTuple):
    """These classes cannot all be placed."""

    classes: list[int]
    causes: list[Cause]


class _Breach(NamedTuple):
    cause: Cause
    by_time: Sequence[int]  # the classes whose times make it
    by_room: Sequence[int]


class _Choices(NamedTuple):
    """A class's literals."""

    is_placed: int
    times: list[int]
    rooms: dict[int, int]

    def in_room(self, room: int) -> int:
        return self.is_placed if room == NONE else self.rooms[room]


def why_impossible(instance: Instance, classes: Sequence[int], clock: Clock) -> str | None:
    """`refute`, in the words of a competition's file."""
    found = refute(instance, classes, clock)
    if found is None:
        return None
    rules = dict.fromkeys(_cause_in_words(instance, cause) for cause in found.causes)
    names = some((instance.classes[index].id for index in found.classes), 12)
    subject = f"classes {names} cannot all" if len(found.classes) > 1 else f"class {names} cannot"
    return f"{subject} have a time and a room. In the way: {some(rules)}."


def _cause_in_words(instance: Instance, cause: Cause) -> str:
    obstacle, at = cause
    if obstacle is Obstacle.DISTRIBUTION:
        return f"a required {type_of(instance.distributions[at])}"
    if obstacle is Obstacle.CLOSED_ROOM:
        return f"the closed times of room {instance.rooms[at].id}"
    return f"one class at a time in room {instance.rooms[at].id}"


def refute(instance: Instance, classes: Sequence[int], clock: Clock) -> Refutation | None:
    """None if these classes can all be placed, or if the time ran out."""
    formula = Formula(clock)
    choices = {index: _choices(formula, instance, index) for index in classes}
    met: dict[Cause, list[set[int]]] = {}  # the classes of each breach
    try:
        while formula.solve([own.is_placed for own in choices.values()]):
            timetable = _chosen(formula, instance, choices)
            breaches = list(_breaches(timetable))
            if not breaches:
                return None
            for cause, by_time, by_room in breaches:
                times = [choices[index].times[timetable.time[index]] for index in by_time]
                rooms = [choices[index].in_room(timetable.room[index]) for index in by_room]
                formula.add([-literal for literal in (*times, *rooms)])
                met.setdefault(cause, []).append({*by_time, *by_room})
    except OutOfTimeError:
        return None
    core = set(formula.core())
    culprits = {index for index, own in choices.items() if own.is_placed in core}
    causes = [cause for cause, sets in met.items() if any(one <= culprits for one in sets)]
    return Refutation(sorted(culprits), causes)


def _choices(formula: Formula, instance: Instance, index: int) -> _Choices:
    own = instance.classes[index]
    times = [formula.new() for _ in own.times]
    rooms = {room: formula.new() for room in own.rooms}
    is_placed = formula.new()
    for options in filter(None, (times, list(rooms.values()))):
        formula.add([-is_placed, *options])
    return _Choices(is_placed, times, rooms)


def _chosen(formula: Formula, instance: Instance, choices: dict[int, _Choices]) -> Timetable:
    """Of several options that hold, any will do."""
    time = np.full(len(instance.classes), NONE)
    room = np.full(len(instance.classes), NONE)
    for index, own in choices.items():
        time[index] = next(at for at, literal in enumerate(own.times) if formula.holds(literal))
        room[index] = next((at for at, one in own.rooms.items() if formula.holds(one)), NONE)
    return Timetable(instance, time, room)


def _breaches(timetable: Timetable) -> Iterator[_Breach]:
    instance = timetable.instance
    placing = Placing(timetable)
    rooms = timetable.room.tolist()
    for index in placing.in_closed_room().tolist():
        yield _Breach((Obstacle.CLOSED_ROOM, rooms[index]), [index], [index])
    for batch in placing.room_overlaps():
        for pair in np.column_stack(batch).tolist():
            yield _Breach((Obstacle.SHARED_ROOM, rooms[pair[0]]), pair, pair)
    for failing in failing_pairs(placing):
        for at, *pair in np.column_stack(failing).tolist():
            rule = instance.distributions[at]
            if rule.penalty is None:
                by_time = [] if rule.kind in ON_ROOMS_ALONE else pair
                by_room = pair if _rests_on_rooms(rule.kind, placing, pair) else []
                yield _Breach((Obstacle.DISTRIBUTION, at), by_time, by_room)
    for at, _ in excesses(timetable):
        rule = instance.distributions[at]
        placed = [index for index in rule.classes if placing.has_time[index]]
        can_be_mended = rule.kind == Kind.MAX_BREAKS and len(placed) < len(rule.classes)
        if rule.penalty is None and not can_be_mended:
            yield _Breach((Obstacle.DISTRIBUTION, at), placed, [])


def _rests_on_rooms(kind: Kind, placing: Placing, pair: Sequence[int]) -> bool:
    """Two classes that overlap have no attendee in common, whatever their rooms."""
    if kind is not Kind.SAME_ATTENDEES:
        return kind in ON_ROOMS_ALONE
    one, other = (placing.places.at(np.array([index])) for index in pair)
    return not overlap(one, other).all()
