"""Whether a problem, or a part of it, has a timetable."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fairtt.core.clock import Clock, OutOfTimeError
from fairtt.curriculum.exact.crowding import is_overcrowded
from fairtt.curriculum.exact.periods import Periods, Scope
from fairtt.curriculum.exact.rooms import Rooms
from fairtt.curriculum.model.breaches import breaches
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.sat.cores import Cores
from fairtt.sat.formula import Formula
from fairtt.shapes.records import NO_ROOM, Limit, Relation
from fairtt.shapes.rule_table import LIMITS, RELATIONS, Reads

LARGEST_MODEL = 20_000_000  # clauses; about 2 GB
FEWEST_CHANGES_SECONDS = 5.0


def solved(problem: Problem, scope: Scope, clock: Clock) -> Rooms | None:
    """The model with a solution, or None if it has none.

    The solution may still break a limit or a relation, since some have weak clauses or none.
    """
    instance = problem.instance
    courses = sorted(scope.courses)
    choosy = np.atleast_1d(~problem.allowed_rooms[:, :NO_ROOM].all(axis=1))
    choosy[[course for (course, _), room in problem.pinned.items() if room is not None]] = True
    choosy |= bool(problem.shapes_in_force) or problem.max_changes is not None
    roomed = [course for course in courses if choosy[course]]
    seats = problem.usable_rooms[roomed].sum(axis=1) @ instance.durations[roomed]
    conflicts = instance.conflicts[np.ix_(courses, courses)].sum() // 2
    if (conflicts + 5 * seats) * instance.periods > LARGEST_MODEL:
        raise OutOfTimeError
    formula = Formula(clock)
    rooms = Rooms(Periods(problem, scope, formula), set(roomed), {})
    outcome = formula.attempt()
    if outcome is None:
        if is_overcrowded(problem, scope, clock.within(clock.left / 3)):
            return None
        outcome = formula.solve()
    return rooms if outcome else None


def can_keep_rules(rooms: Rooms) -> bool:
    """Whether some solution of a solved model keeps every hard limit and relation."""
    shapes = rooms.instance.shapes
    if not shapes.limits and not shapes.relations:
        return True
    closures = rooms.periods.uncut.instance.shapes.closures  # they tell gaps from breaks
    instance = replace(rooms.instance, shapes=shapes._replace(closures=closures))
    while _rule_out_breaches(rooms, instance, rooms.timetable()):
        if not rooms.formula.solve():
            return False
    return True


def feasible_timetable(rooms: Rooms) -> Timetable | None:
    """From a solved model of a whole problem. With a limit on changes, one that has few."""
    problem = rooms.problem
    formula = rooms.formula
    while (found := rooms.timetable()) is None or not score(problem, found).feasible:
        if not _rule_out_breaches(rooms, problem.instance, found):
            formula.add([-literal for literal in rooms.chosen(found)])
        if not formula.solve():
            return None
    if rooms.stays:
        formula.clock = formula.clock.within(FEWEST_CHANGES_SECONDS)
        with suppress(OutOfTimeError):
            Cores(formula, [(1, -stay) for stay in rooms.stays]).minimise(lambda _: None)
            if (fewer := rooms.timetable()) is not None and score(problem, fewer).feasible:
                return fewer
    return found


def _rule_out_breaches(rooms: Rooms, instance: Instance, found: Timetable | None) -> bool:
    """Bars each breach of the instance's hard rules, and returns whether there was any.

    A rule reads only the lectures of its own courses, so it is broken wherever the others are.
    """
    if found is None:
        return False
    timetable = Timetable(instance, found.course, found.period, found.room)
    broken = dict.fromkeys(one.rule for one in breaches(timetable) if one.rule.weight is None)
    for rule in broken:
        if isinstance(rule, Limit):
            courses = instance.courses_limited(rule)
            reads = LIMITS[rule.kind].measure.kernel.reads
        else:
            assert isinstance(rule, Relation)
            courses = rule.courses
            reads = RELATIONS[rule.kind].kernel.reads
        seated = None if reads in (Reads.DAYS, Reads.PERIODS) else found
        rooms.formula.add([-literal for literal in rooms.chosen(seated, courses)])
    return bool(broken)
