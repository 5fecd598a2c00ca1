"""The violations of a timetable, within the scope of a tally."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.enrolment.model.arrays import find
from fairtt.enrolment.model.changes import count_changes
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.problem import Pin, Problem
from fairtt.enrolment.model.seating import structure
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.counts.hits import Hits, ranges, run_starts
from fairtt.enrolment.office.counts.series import CLOSURE_KINDS
from fairtt.enrolment.office.counts.tally import Tally
from fairtt.shapes.records import Limit, Relation
from fairtt.shapes.rule_table import ClosureKind


class Fault(Enum):
    """Beside each is what its violation's `subject` is, if it has one."""

    NO_TIME = auto()
    NO_ROOM = auto()
    WRONG_ROOM = auto()
    SMALL_ROOM = auto()
    CLOSED = auto()
    SHARED_ROOM = auto()
    CLASH = auto()
    UNLIKE_WEEKS = auto()  # a section
    OVERFULL = auto()  # a section
    UNMET = auto()  # an offering
    UNASKED = auto()  # an offering
    SPLIT = auto()  # an offering, of which the party has something else than one whole section
    LIMIT = auto()  # a limit
    RELATION = auto()  # a relation
    PIN = auto()  # a place in `Problem.pins`
    SEAT_PIN = auto()  # a section
    CHANGES = auto()


# Under which name a `Score` counts each.
KEYS = {
    Fault.NO_TIME: "times",
    Fault.NO_ROOM: "rooms",
    Fault.WRONG_ROOM: "rooms",
    Fault.CLOSED: "availability",
    Fault.SHARED_ROOM: "room_occupation",
    Fault.CLASH: "conflicts",
    Fault.UNLIKE_WEEKS: "weeks",
    Fault.OVERFULL: "section_sizes",
    Fault.UNMET: "enrolments",
    Fault.UNASKED: "enrolments",
    Fault.SPLIT: "enrolments",
    Fault.SMALL_ROOM: "room_capacity",
    Fault.LIMIT: "limits",
    Fault.RELATION: "relations",
    Fault.PIN: "pins",
    Fault.SEAT_PIN: "pins",
    Fault.CHANGES: "max_changes",
}


class Violation(NamedTuple):
    fault: Fault
    classes: tuple[int, ...] = ()
    parties: tuple[int, ...] = ()  # who are in the way
    subject: int = NONE
    units: int = 1
    closure: ClosureKind | None = None  # of a closed time


def keys_in_force(problem: Problem) -> list[str]:
    office = problem.office
    applies = {
        "room_capacity": problem.rules.forbid_overflow,
        "limits": any(limit.weight is None for limit in office.limits),
        "relations": any(relation.weight is None for relation in office.relations),
        "pins": bool(problem.pins or problem.seat_pins),
        "max_changes": problem.start is not None and problem.max_changes is not None,
    }
    return [key for key in dict.fromkeys(KEYS.values()) if applies.get(key, True)]


def violations(tally: Tally) -> Iterator[Violation]:
    """A class without a time has no room, and is in nobody's way."""
    yield from of_places(tally)
    yield from of_seats(tally)
    yield from _changes(tally)


def of_places(tally: Tally) -> Iterator[Violation]:
    """Those that can come and go when a class moves, but for too many changes."""
    office = tally.office
    yield from _classes(tally)
    yield from _closed_times(tally)
    yield from _clashes(tally)
    yield from _shared_rooms(tally)
    yield from _unlike_weeks(tally)
    yield from _hard_rules(tally, Fault.LIMIT, office.limits, tally.limits)
    yield from _hard_rules(tally, Fault.RELATION, office.relations, tally.relations)
    yield from _pins(tally)


def of_seats(tally: Tally) -> Iterator[Violation]:
    """Those that depend on who attends what, and on nothing else."""
    yield from _overfull(tally)
    yield from _enrolments(tally)
    yield from _seat_pins(tally)


def _classes(tally: Tally) -> Iterator[Violation]:
    placing = tally.layout.placing
    classes = tally.series.classes
    in_scope = np.zeros_like(placing.has_time)
    in_scope[classes] = True
    faulty: dict[Fault, Ints] = {
        Fault.NO_TIME: np.flatnonzero(~placing.has_time),
        Fault.NO_ROOM: placing.without_room,
        Fault.WRONG_ROOM: placing.in_wrong_room,
    }
    if tally.problem.rules.forbid_overflow:
        faulty[Fault.SMALL_ROOM] = np.unique(tally.series.room_capacity().one)
    for fault, found in faulty.items():
        for index in found[in_scope[found]].tolist():
            yield Violation(fault, (index,))


def _closed_times(tally: Tally) -> Iterator[Violation]:
    closures = tally.layout.tables.closures
    for kind in CLOSURE_KINDS:
        if closures[kind]:
            for index in sorted(set(tally.series.closed_times(closures, kind).one.tolist())):
                yield Violation(Fault.CLOSED, (index,), closure=kind)
    for classes, parties in sorted(
        _parties_by_classes(tally.parties.closed_times(closures)).items()
    ):
        yield Violation(Fault.CLOSED, classes, parties, closure=ClosureKind.GROUP)


def _parties_by_classes(hits: Hits) -> dict[tuple[int, ...], tuple[int, ...]]:
    found: dict[tuple[int, ...], set[int]] = {}
    for hit in hits.each():
        classes = (hit.one,) if hit.other == NONE else tuple(sorted((hit.one, hit.other)))
        found.setdefault(classes, set()).add(hit.owner)
    return {classes: tuple(sorted(parties)) for classes, parties in found.items()}


def _clashes(tally: Tally) -> Iterator[Violation]:
    """Each pair of classes once. Those of one series cannot overlap, whoever attends them."""
    clashes = tally.parties.clashes
    found = _parties_by_classes(clashes.where(clashes.owner >= len(tally.office.students)))
    for pair in tally.series.held_twice():
        found.setdefault(pair, ())
    for classes, parties in sorted(found.items()):
        yield Violation(Fault.CLASH, classes, parties)


def _shared_rooms(tally: Tally) -> Iterator[Violation]:
    """Of each class of the scope, with any other."""
    room = tally.layout.placing.places.room
    is_used = np.zeros(len(tally.layout.tables.capacity), bool)
    is_used[room[tally.series.classes]] = True
    is_used[NONE] = False
    in_scope = set(tally.series.classes.tolist())
    classes = np.flatnonzero(is_used[room])
    by_room = tally.layout.by_day(room[classes].astype(np.int64), classes)
    for pair in sorted(tally.layout.overlapping(*by_room)):
        if not in_scope.isdisjoint(pair):
            yield Violation(Fault.SHARED_ROOM, pair)


def _unlike_weeks(tally: Tally) -> Iterator[Violation]:
    layout = tally.layout
    section = layout.tables.section
    weeks = layout.placing.places.weeks
    of_any = np.zeros(len(tally.office.sections), np.int64)
    np.bitwise_or.at(of_any, section, weeks)
    is_unlike = np.zeros(len(of_any), bool)
    is_unlike[section[layout.placing.has_time & (weeks != of_any[section])]] = True
    in_scope = section[tally.series.classes]
    for one in sorted(set(in_scope[is_unlike[in_scope]].tolist())):
        yield Violation(Fault.UNLIKE_WEEKS, tuple(tally.office.classes_of[one]), subject=one)


def _hard_rules(
    tally: Tally, fault: Fault, rules: Sequence[Limit | Relation], hits: Hits
) -> Iterator[Violation]:
    """The units are those of a week, as for a penalty."""
    units = hits.mean(len(rules), tally.problem.instance.weeks)
    for number in np.flatnonzero(units).tolist():
        if rules[number].weight is None:
            yield Violation(fault, subject=number, units=int(units[number]))


def _pins(tally: Tally) -> Iterator[Violation]:
    in_scope = set(tally.scope.series.tolist())
    of_series: dict[int, list[Pin]] = {}
    for pin in tally.problem.pins:
        of_series.setdefault(pin.series, []).append(pin)
    for number, pin in enumerate(tally.problem.pins):
        if pin.series not in in_scope:
            continue
        classes = tally.office.series[pin.series].classes
        if pin.times:
            if not any(_keeps(tally.timetable, index, pin) for index in classes):
                yield Violation(Fault.PIN, classes, subject=number)
        elif astray := _outside_pinned_room(tally.timetable, classes, pin, of_series[pin.series]):
            yield Violation(Fault.PIN, astray, subject=number)


def _keeps(timetable: Timetable, index: int, pin: Pin) -> bool:
    return int(timetable.time[index]) in pin.times and pin.room in (None, timetable.room[index])


def _outside_pinned_room(
    timetable: Timetable, classes: Sequence[int], pin: Pin, of_series: list[Pin]
) -> tuple[int, ...]:
    exempt = {
        NONE,
        *(time for other in of_series if other.room is not None for time in other.times),
    }
    return tuple(
        index
        for index in classes
        if int(timetable.time[index]) not in exempt
        and pin.room not in (None, timetable.room[index])
    )


def _overfull(tally: Tally) -> Iterator[Violation]:
    office = tally.office
    tables = tally.layout.tables
    classes = tally.series.classes
    overfull = classes[tally.attendance.places_taken[classes] > tables.limit[classes]]
    for section in sorted(set(tables.section[overfull].tolist())):
        one = office.sections[section]
        # Any other holds all who take its course, and whoever else is in it is the violation.
        if one.number or office.offerings[one.offering].max_size is not None:
            yield Violation(Fault.OVERFULL, tuple(office.classes_of[section]), subject=section)


def _enrolments(tally: Tally) -> Iterator[Violation]:
    """At most one for each request, which is held as attendee * offerings + offering."""
    tables = tally.layout.tables
    attendance = tally.attendance
    offerings = max(len(tally.office.offerings), 1)
    attendees = np.sort(tally.scope.parties[tally.scope.parties < len(tally.office.attendees)])
    requests = structure(tally.problem.instance).requests
    first = np.searchsorted(requests, attendees * offerings)
    stop = np.searchsorted(requests, (attendees + 1) * offerings)
    asked = requests[ranges(first, stop - first)]

    rows = attendance.rows_of(attendees)
    sections = tables.section[attendance.taken[rows]]
    seats = attendance.party[rows] * offerings + tables.offering[sections]
    order = np.argsort(seats, kind="stable")
    sections = sections[order]
    starts = run_starts(seats[order])
    taken = seats[order[starts]]
    is_whole = np.diff(starts, append=len(seats)) == tables.class_count[sections[starts]]
    is_whole &= np.minimum.reduceat(sections, starts) == np.maximum.reduceat(sections, starts)

    _, is_met = find(taken, asked)
    _, is_asked = find(asked, taken)
    faulty = {
        Fault.UNMET: asked[~is_met],
        Fault.UNASKED: taken[~is_asked],
        Fault.SPLIT: taken[is_asked & ~is_whole],
    }
    for fault, found in faulty.items():
        for request in found.tolist():
            attendee, offering = divmod(request, offerings)
            yield Violation(fault, parties=(attendee,), subject=offering)


def _seat_pins(tally: Tally) -> Iterator[Violation]:
    if not tally.problem.seat_pins:
        return
    in_scope = set(tally.scope.parties.tolist())
    for attendee, section in tally.problem.seat_pins:
        if attendee in in_scope:
            taken = set(tally.attendance.classes_of(attendee))
            if taken.isdisjoint(tally.office.classes_of[section]):
                yield Violation(Fault.SEAT_PIN, parties=(attendee,), subject=section)


def _changes(tally: Tally) -> Iterator[Violation]:
    """Of the whole timetable, in any scope."""
    problem = tally.problem
    if problem.start is not None and problem.max_changes is not None:
        excess = count_changes(tally.timetable, problem.start) - problem.max_changes
        if excess > 0:
            yield Violation(Fault.CHANGES, units=excess)
