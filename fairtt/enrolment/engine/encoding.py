"""A problem as the kernels' tables, and timetables as placements."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fairtt.core.arrays import I64, U16, Bools, Ints, Records
from fairtt.core.engine import Scale
from fairtt.core.errors import NoTimetableError, some
from fairtt.enrolment.engine import layout
from fairtt.enrolment.engine.courses import Courses
from fairtt.enrolment.engine.first_sections import first_sections
from fairtt.enrolment.engine.layout import NONE, UNLIMITED, State, Tables
from fairtt.enrolment.engine.ranges import (
    add_to_sets,
    bounds_of,
    counts_before,
    new_sets,
    set_ranges,
    words_in_use,
)
from fairtt.enrolment.engine.rules import Rules
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.kernels.records import TALLY

_ENCODINGS: WeakKeyDictionary[Problem, "Encoding"] = WeakKeyDictionary()


def encode(problem: Problem) -> "Encoding":
    """Once for each problem."""
    if problem not in _ENCODINGS:
        _ENCODINGS[problem] = Encoding(problem)
    return _ENCODINGS[problem]


class Options:
    """All classes' times, or their rooms: class by class, and the cheapest first."""

    def __init__(self, owners: Ints, choices: Ints, costs: Ints, names: Ints, count: int) -> None:
        """`names` says how a Timetable has each option. Every class must have one."""
        order = np.lexsort((costs, owners))
        self.owners = owners[order]
        self.names = names[order]
        self.bounds = bounds_of(np.bincount(owners, minlength=count))
        least = costs[order][self.bounds[:-1]]
        self.least_total = int(least.sum())
        self.records = np.zeros(len(order), layout.OPTION)
        self.records["choice"] = choices[order]
        self.records["cost"] = costs[order] - least[self.owners]

    def find(self, names: Ints) -> I64:
        """[class]: the option with this name, or NONE."""
        found = np.full(len(names), NONE)
        matching = np.flatnonzero(self.names == names[self.owners])
        found[self.owners[matching]] = matching
        return found


class Encoding:
    def __init__(self, problem: Problem) -> None:
        """Raises NoTimetableError if a class has no time at which one of its rooms is open."""
        instance = problem.instance
        self.instance = instance
        self.scale: Scale | None = None  # see `engine.scale_for`
        self.max_changes = problem.max_changes
        self.count = len(instance.classes)
        times, patterns, first_weeks_row, self.index_rows = _times(instance)
        closed = _closed(instance, times)
        self.rooms = _room_options(instance)
        self.times = _time_options(instance, closed, self.rooms)
        self.courses = Courses(instance, problem.start)
        classes = np.zeros(self.count, layout.CLASS)
        set_ranges(classes, "time", self.times.bounds)
        set_ranges(classes, "room", self.rooms.bounds)
        self._set_homes(classes, problem.start)
        self.courses.describe(classes)
        rules = Rules(instance)
        rules.describe(classes)
        choices = np.diff(self.times.bounds) * np.diff(self.rooms.bounds)
        may_share = self.courses.may_share()
        sharing_words, first_sharing_word = words_in_use(may_share)
        room_words, first_room_word = words_in_use(self._may_use())
        self.tables = Tables(
            no_class=self.count,
            no_room=len(instance.rooms),
            days=instance.days,
            weeks=instance.weeks,
            student_weight=instance.weights.student,
            distribution_weight=instance.weights.distribution,
            least_total=self.times.least_total + self.rooms.least_total,
            max_changes=UNLIMITED if problem.max_changes is None else problem.max_changes,
            fair=False,
            times=times,
            patterns=patterns,
            first_weeks_row=first_weeks_row,
            travel=instance.travel.astype(np.uint16),
            closed=closed,
            classes=classes,
            movable=np.flatnonzero(choices > 1).astype(np.uint32),
            time_options=self.times.records,
            room_options=self.rooms.records,
            may_share=may_share,
            may_share_before=counts_before(may_share),
            sharing_words=sharing_words,
            first_sharing_word=first_sharing_word,
            room_words=room_words,
            first_room_word=first_room_word,
            **rules.tables(),
            **self.courses.tables(),
        )
        self.sharing_pairs = int(np.bitwise_count(may_share.view(np.uint64)).sum())
        most_seats = int(np.diff(self.tables.first_seat).max(initial=0))
        self.levels = most_seats * (most_seats - 1) // 2 + 2  # more than any student's clashes

    @cached_property
    def first_sections(self) -> U16:
        return first_sections(self.courses)

    def _may_use(self) -> I64:
        """[room or no room, word]: the classes that may be entered in it."""
        rooms = len(self.instance.rooms)
        sets = new_sets(rooms + 1, self.count)
        add_to_sets(sets, self.rooms.records["choice"], self.rooms.owners)
        sets[rooms] = 0
        return sets

    def _set_homes(self, classes: Records, start: Timetable | None) -> None:
        classes["home_time"] = NONE
        classes["home_room"] = NONE
        if start is not None:
            option = self.times.find(start.time)
            option[(option == NONE) & (start.time != NONE)] = len(self.times.records)
            classes["home_time"] = option
            classes["home_room"] = self.rooms.find(start.room)

    def new_state(self) -> State:
        """With no class placed and no student seated."""
        tables = self.tables
        count = self.count
        students = len(self.instance.students)
        seats = len(tables.seats)
        entries = 2 * count + seats
        levels = self.levels
        spots = np.zeros(count + 1, layout.SPOT)
        spots["room"] = tables.no_room
        spots["time"] = len(tables.times) - 1
        limits = len(tables.limits)
        return State(
            tally=np.zeros(1, TALLY),
            histogram=np.zeros(levels, np.int32),
            best_histogram=np.zeros(levels, np.int32),
            level_energy=np.zeros(levels + 1),
            weights=np.ones(students),
            floors=np.zeros(students, np.int32),
            penalty=np.zeros(students, np.int32),
            spots=spots,
            in_room=new_sets(tables.no_room + 1, count),
            seat_class=np.full(seats, count, np.uint16),
            roster=np.zeros(int(tables.classes["capacity"].sum()), np.uint32),
            roster_size=np.zeros(count, np.int32),
            roster_place=np.zeros(seats, np.uint32),
            settled=spots.copy(),
            by_time=new_sets(self.index_rows, count),
            sharing=new_sets(count, count),
            shared=np.zeros(self.sharing_pairs, np.int32),
            excess=np.zeros(limits, np.int64),
            payers=np.zeros(students, np.uint32),
            payer_place=np.zeros(students, np.int32),
            placement=np.full(entries, count, np.uint16),
            best_placement=np.full(entries, count, np.uint16),
            unsaved=np.zeros(entries, np.uint32),
            is_unsaved=np.zeros(entries, bool),
            move=np.zeros(1, layout.MOVE),
            steps=np.zeros(layout.MOST_STEPS, layout.STEP),
            step_stamp=np.zeros(count, np.int64),
            moving=new_sets(1, count)[0],
            looked_at=np.zeros(1, layout.TIME),
            rivals=np.zeros(count, np.uint32),
            rival_mark=np.zeros(count, np.int64),
            limits=np.zeros(limits, np.uint32),
            limit_stamp=np.zeros(limits, np.int64),
            new_excess=np.zeros(limits, np.int64),
            day=np.zeros(count, np.uint32),
            hurt=np.zeros(layout.MOST_HURT, layout.HURT),
            charged=np.zeros(students, np.uint32),
            charged_stamp=np.zeros(students, np.int64),
            level_change=np.zeros(levels, np.int32),
            settled_penalty=np.zeros(students, np.int32),
            reseated=np.zeros(seats, np.uint32),
            reseated_stamp=np.zeros(seats, np.int64),
            returnable=np.zeros(count + seats, np.uint32),
            wanted=np.zeros(64, np.uint16),
            offered=np.zeros(64, np.uint16),
        )

    def timetable_of(self, placement: U16) -> Timetable:
        time, room, seat_class = np.split(placement, [self.count, 2 * self.count])
        used = seat_class != self.count
        return Timetable(
            self.instance,
            self.times.names[self.times.bounds[:-1] + time],
            self.rooms.names[self.rooms.bounds[:-1] + room],
            np.column_stack([self.tables.seats["student"][used], seat_class[used]]),
        )

    def placement_of(self, timetable: Timetable) -> U16:
        """Of a feasible timetable."""
        time = self.times.find(timetable.time) - self.times.bounds[:-1]
        room = self.rooms.find(timetable.room) - self.rooms.bounds[:-1]
        seat_class, _ = self.courses.seats_of(timetable)
        return np.concatenate([time, room, seat_class]).astype(np.uint16)


def _times(instance: Instance) -> tuple[Records, I64, int, int]:
    """With the index's patterns, its first row for weeks, and its number of rows."""
    days, start, length, weeks = np.array(instance.times, np.int64).reshape(-1, 4).T
    end = start + length
    margin = int(instance.travel.max())
    day_patterns, days_row = np.unique(days, return_inverse=True)
    week_patterns, weeks_row = np.unique(weeks, return_inverse=True)
    latest_starts = np.union1d(end, end + margin)
    earliest_ends = np.union1d(start, start - margin)
    rows = bounds_of(list(map(len, (day_patterns, week_patterns, latest_starts, earliest_ends))))
    times = np.zeros(len(days) + 1, layout.TIME)
    columns = {
        "weeks": weeks,
        "days": days,
        "start": start,
        "end": end,
        "days_row": days_row,
        "weeks_row": rows[1] + weeks_row,
        "started_row": rows[2] + np.searchsorted(latest_starts, end + margin),
        "unended_row": rows[3] + np.searchsorted(earliest_ends, start - margin),
        "strictly_started_row": rows[2] + np.searchsorted(latest_starts, end),
        "strictly_unended_row": rows[3] + np.searchsorted(earliest_ends, start),
        "first_started_row": rows[2] + np.searchsorted(latest_starts, start, "right"),
        "end_unended_row": rows[3] + np.searchsorted(earliest_ends, end, "left"),
    }
    for name, values in columns.items():
        times[name][:-1] = values
    times["first_started_row"][-1] = rows[3]
    times["end_unended_row"][-1] = rows[3]
    return times, np.concatenate([day_patterns, week_patterns]), int(rows[1]), int(rows[4])


def _closed(instance: Instance, times: Records) -> Bools:
    """[time, room]"""
    days, weeks, start, end = (times[name].copy() for name in ("days", "weeks", "start", "end"))
    closed = np.zeros((len(instance.rooms) + 1, len(times)), bool)
    for row, room in zip(closed, instance.rooms, strict=False):
        for shut in room.closed:
            meets = (days & shut.days != 0) & (weeks & shut.weeks != 0)
            row |= meets & (start < shut.end) & (shut.start < end)
    return np.ascontiguousarray(closed.T)


def _flat(rows: Iterable[Sequence[Any]]) -> I64:
    return np.fromiter(chain.from_iterable(rows), np.int64)


def _room_options(instance: Instance) -> Options:
    classes = instance.classes
    owners = np.repeat(np.arange(len(classes)), [len(one.rooms) or 1 for one in classes])
    names = _flat(one.rooms or [NONE] for one in classes)
    costs = instance.weights.room * _flat(one.room_penalties or [0] for one in classes)
    choices = np.where(names == NONE, len(instance.rooms), names)
    return Options(owners, choices, costs, names, len(classes))


def _time_options(instance: Instance, closed: Bools, rooms: Options) -> Options:
    """Without the times at which all of the class's rooms are closed."""
    classes = instance.classes
    rooms_of = np.split(rooms.records["choice"], rooms.bounds[1:-1])
    usable = [
        ~closed[np.ix_(np.array(one.times), own)].all(axis=1)
        for one, own in zip(classes, rooms_of, strict=False)
    ]
    if shut := [one.id for one, own in zip(classes, usable, strict=True) if not own.any()]:
        raise NoTimetableError(
            f"{instance.name} is impossible to timetable: class {some(shut)} has no time at which "
            "one of its rooms is open.",
            proven=True,
        )
    kept = _flat(np.ravel(own).tolist() for own in usable).astype(bool)
    owners = np.repeat(np.arange(len(classes)), [len(one.times) for one in classes])
    choices = _flat(one.times for one in classes)
    costs = instance.weights.time * _flat(one.time_penalties for one in classes)
    names = _flat(range(len(one.times)) for one in classes)
    return Options(owners[kept], choices[kept], costs[kept], names[kept], len(classes))
