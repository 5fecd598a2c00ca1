"""Repairs a start that the instance has broken: by rooms, else within days, else anyhow."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np

from fairtt.core.arrays import Bools
from fairtt.curriculum.engines import construction
from fairtt.curriculum.formats.timetables import in_order
from fairtt.curriculum.model.breaches import breaches
from fairtt.curriculum.model.counting import shortages
from fairtt.curriculum.model.problem import Pin, Problem
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.curriculum.softening import felt, softened
from fairtt.shapes.records import NO_ROOM, Limit


def repaired(problem: Problem, start: Timetable) -> Timetable | None:
    """The least felt of the heuristic's repairs. None if none is within the limit on changes."""
    unlimited = replace(problem, max_changes=None)
    # Where limits are tight, mending the whole of a large week is slow, and moves far lectures.
    if problem.max_changes is not None and problem.instance.shapes.limits:
        near = _near_broken_pins(unlimited, start)
        if near is not None and (nearby := _repaired_within(near, problem, start)) is not None:
            return nearby
    found = []
    for narrowed in _narrowed(unlimited, start):
        if (timetable := _repaired_within(narrowed, problem, start)) is not None:
            found.append(timetable)
            if set(_times(timetable)) <= set(_times(start)):
                break
    return min(found, key=lambda one: felt(one, start), default=None)


def _repaired_within(narrowed: Problem, problem: Problem, start: Timetable) -> Timetable | None:
    if shortages(narrowed):
        return None
    built = construction.repair(narrowed, start)
    if built is None:
        return None
    unlimited = replace(problem, max_changes=None)
    timetable = Timetable(problem.instance, built.course, built.period, built.room)
    if not score(unlimited, timetable).feasible:
        return None
    timetable = gentler(unlimited, timetable)
    return timetable if score(problem, timetable).feasible else None


def gentler(problem: Problem, timetable: Timetable) -> Timetable:
    """Whatever the penalties: the search that follows sees to those."""
    return softened(problem, [timetable], lambda scored: ())


def _narrowed(problem: Problem, start: Timetable) -> Iterator[Problem]:
    """The problem with less and less of the start held in place, and at last as it is."""
    instance = problem.instance
    on_own_days = replace(
        problem, instance=replace(instance, unavailable=instance.unavailable | _other_days(start))
    )
    violations = score(problem, start).violations
    # Nothing tells which lectures must move for these.
    can_pin = not (violations.get("limits") or violations.get("relations"))
    pins = _pins_at_sound_times(problem, start)
    for wider in (on_own_days, problem):
        if can_pin:
            yield replace(wider, pins=pins)
        yield wider


def _near_broken_pins(problem: Problem, start: Timetable) -> Problem | None:
    """The problem in which only the lectures that a pin disturbs may change their times.

    Those meet at the pin's time, or share people with it or with a lecture that it clashes with.
    None if the start is at odds with no pin.
    """
    instance = problem.instance
    ends = start.period + instance.durations[start.course]
    in_broken_rules = _courses_of_broken_rules(start)
    is_near = np.zeros(len(start), bool)
    for course, period in problem.pinned:
        meets = (start.period < period + instance.durations[course]) & (period < ends)
        is_own = (start.course == course) & (start.period == period)
        rivals = start.course[meets & instance.conflicts[course, start.course]]
        rooms = [room for room in start.room[is_own] if problem.rooms_for(course, period)[room]]
        has_room = any(room == NO_ROOM or (start.room[meets] == room).sum() == 1 for room in rooms)
        if has_room and not len(rivals) and course not in in_broken_rules:
            continue
        disturbed = np.logical_or.reduce(instance.conflicts[[course, *rivals]])
        disturbed[[course, *in_broken_rules]] = True
        is_near |= disturbed[start.course]
        if not has_room:
            is_near |= meets
    if not is_near.any():
        return None
    near = set(compress(_times(start), is_near)) - problem.pinned.keys()
    pins = _pins_at_sound_times(problem, start)
    return replace(problem, pins=tuple(pin for pin in pins if pin[:2] not in near))


def _courses_of_broken_rules(start: Timetable) -> set[int]:
    courses: set[int] = set()
    for breach in breaches(start):
        rule = breach.rule
        if rule.weight is None:
            courses.update(
                start.instance.courses_limited(rule) if isinstance(rule, Limit) else breach.courses
            )
    return courses


def _times(timetable: Timetable) -> list[tuple[int, int]]:
    return [(course, period) for course, period, _ in timetable.rows()]


def _other_days(start: Timetable) -> Bools:
    """[course, period]: the days that a course did not have, unless it has new lectures."""
    instance = start.instance
    other = np.ones((len(instance.courses), instance.days), bool)
    other[start.course, start.period // instance.slots] = False
    placed = np.bincount(start.course, minlength=len(instance.courses))
    other[placed < instance.column("lectures")] = False
    return np.repeat(other, instance.slots, axis=1)


def _pins_at_sound_times(problem: Problem, start: Timetable) -> tuple[Pin, ...]:
    """The problem's pins, and one for each lecture of the start whose time can stay."""
    instance = problem.instance
    held = np.zeros((instance.periods, len(instance.courses)), bool)
    for course, period in problem.pinned:
        held[period : period + instance.durations[course], course] = True
    pins = list(problem.pins)
    counts = Counter(course for course, _ in problem.pinned)
    for course, period in _times(start):
        during = slice(period, period + instance.durations[course])
        clashes = held[during, course].any() or (held[during] & instance.conflicts[course]).any()
        open_rooms = problem.rooms_for(course, period) & ~instance.closed_rooms[:, during].any(1)
        is_open = instance.starts[course, period] and open_rooms.any()
        if is_open and not clashes and counts[course] < instance.courses[course].lectures:
            pins.append(Pin(course, period, None))
            held[during, course] = True
            counts[course] += 1
    return in_order(pins)
