"""A first feasible timetable: from nothing, or from one that the instance has broken."""

import time
from dataclasses import replace
from functools import lru_cache

import numpy as np

from fairtt.curriculum.engines.anneal import anneal
from fairtt.curriculum.engines.encoding import Encoding, encode
from fairtt.curriculum.engines.layout import EMPTY, Heat, State
from fairtt.curriculum.engines.plain.construct import construct
from fairtt.curriculum.engines.ranking import keep
from fairtt.curriculum.engines.shaped.construct import construct as construct_shaped
from fairtt.curriculum.engines.shaped.layout import NO_LIMIT, Rulebook
from fairtt.curriculum.engines.shaped.state import LEAST_PRICE
from fairtt.curriculum.engines.stages import measure, place
from fairtt.curriculum.model.instance import Array
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.shapes import NO_ROOM
from fairtt.curriculum.model.timetable import Timetable

# The effort is counted in steps, not seconds, so that a seed always gives the same start.
STEPS_PER_LECTURE = 100
MOST_WORK = 2e9
REPAIR_TRIES = 8
MENDING = Heat(
    1.0,
    0.0,
    culprits=128,
    long_chains=128,
    price_rise=1.0,
    price_step=0.3,
    price_decay=0.9,
    forget_every=20,
)
MENDING_SLICE = 1000  # moves
MENDING_PER_LECTURE = 4_000  # moves
PATIENCE_PER_LECTURE = 30_000  # moves without a new low in the number of broken rules


def build(
    problem: Problem, seed: int, fair: bool = False, deadline: float | None = None
) -> Timetable | None:
    """None means that the heuristic gave up, not that no timetable exists.

    With a `deadline`, on the monotonic clock, it mends for as long as that allows and it gets on.
    """
    encoding = _encoded(problem, fair)
    empty = np.full((2, len(encoding.lectures)), EMPTY, "u2")
    return _of(problem, _complete(encoding, empty, seed, deadline))


def repair(problem: Problem, broken: Timetable) -> Timetable | None:
    """Keeps as much of the timetable as a few tries manage to."""
    encoding = _encoded(problem, False)
    before = set(broken.rows())
    kept = _sound_part(encoding, broken)
    found = []
    for seed in range(REPAIR_TRIES):
        if (timetable := _complete(encoding, kept, seed)) is None:
            break
        found.append(timetable)
    return _of(problem, min(found, key=lambda one: len(set(one.rows()) - before), default=None))


def rebuild(encoding: Encoding, placement: Array, courses: Array, seed: int) -> Timetable | None:
    """Places the lectures of the courses in a mask anew, evicting others where it must."""
    kept = np.where(courses[encoding.lectures["course"]], EMPTY, placement).astype("u2")
    return _complete(encoding, kept, seed)


def _encoded(problem: Problem, fair: bool) -> Encoding:
    return _hard_part(problem) if problem.shapes_in_force else encode(problem, fair)


@lru_cache(maxsize=2)
def _hard_part(problem: Problem) -> Encoding:
    """Mending is several times faster when it has no penalties to keep count of."""
    shapes = problem.instance.shapes
    hard = {
        kind: tuple(rule for rule in getattr(shapes, kind) if rule.weight is None)
        for kind in ("closures", "limits", "relations")
    }
    durations = tuple(problem.instance.durations.tolist())  # which keeps it among the shaped
    instance = replace(problem.instance, shapes=shapes._replace(durations=durations, **hard))
    weights = {term: problem.rules.weight(term) for term in ("room_capacity", "room_constraints")}
    rules = replace(problem.rules, weights={term: w for term, w in weights.items() if w})
    return Encoding(replace(problem, instance=instance, rules=rules), False)


def _of(problem: Problem, found: Timetable | None) -> Timetable | None:
    return found and Timetable(problem.instance, found.course, found.period, found.room)


def _complete(
    encoding: Encoding, placement: Array, seed: int, deadline: float | None = None
) -> Timetable | None:
    instance = encoding.problem.instance
    tables = encoding.tables
    state = encoding.new_state(seed)
    rulebook = encoding.new_rulebook()
    place(tables, state, rulebook, placement)
    evictions = np.zeros(instance.unavailable.shape, "f4")
    waiting = np.zeros(instance.lectures + 1, "u2")
    work = instance.periods * (encoding.rooms + len(tables.rivals) / len(evictions))
    steps = min(STEPS_PER_LECTURE * instance.lectures + 10_000, MOST_WORK / work)
    effort = evictions, waiting, max(int(steps), 2 * len(waiting))
    if (
        construct_shaped(tables, state, rulebook, *effort)
        if rulebook
        else construct(tables, state, *effort)
    ):
        return None
    measure(tables, state, rulebook)
    if rulebook and not _mend(
        encoding, state, rulebook, bool((placement != EMPTY).any()), deadline
    ):
        return None
    keep(state)
    return encoding.timetable(state.best)


def _mend(
    encoding: Encoding, state: State, rulebook: Rulebook, warm: bool, deadline: float | None
) -> bool:
    """Anneals on the hard rules' prices alone, until none is broken."""
    heat = MENDING._replace(culprits=256, change_price=1.0) if warm else MENDING
    tally = state.tally[0]
    balance = rulebook.balance[0]
    tally["best_total"] = NO_LIMIT
    rulebook.rules["price"] = LEAST_PRICE
    fewest = balance["broken"]
    patience = 0
    began = tally["stamp"]
    while balance["broken"] and not tally["improvements"]:
        anneal(encoding.tables, state, rulebook, heat, MENDING_SLICE)
        patience = 0 if balance["broken"] < fewest else patience + MENDING_SLICE
        fewest = min(fewest, balance["broken"])
        spent = tally["stamp"] - began > MENDING_PER_LECTURE * len(state.lectures)
        if deadline is not None:
            stuck = patience > PATIENCE_PER_LECTURE * len(state.lectures)
            spent = stuck or time.monotonic() > deadline
        if spent and balance["broken"] and not tally["improvements"]:
            return False
    if tally["improvements"]:
        place(encoding.tables, state, rulebook, state.best)
        measure(encoding.tables, state, rulebook)
    return True


def _sound_part(encoding: Encoding, broken: Timetable) -> Array:
    """The lectures that can stay together, with pinned ones given the first claim."""
    problem = encoding.problem
    lectures = encoding.lectures
    instance = problem.instance
    placement = np.full((2, len(lectures)), EMPTY, "u2")
    held = np.zeros((instance.periods, len(instance.courses)), bool)
    taken = instance.closed_rooms.copy()
    for course, period, room in sorted(broken.rows(), key=lambda r: r[:2] not in problem.pinned):
        first, count = map(int, encoding.courses[course][["first", "lectures"]].item())
        wanted = period if (course, period) in problem.pinned else EMPTY
        numbers = [
            number
            for number in range(first, first + count)
            if placement[1, number] == EMPTY and lectures["period"][number] == wanted
        ]
        during = slice(period, period + instance.durations[course])
        clashes = held[during, course].any() or (held[during] & encoding.conflicts[course]).any()
        if not numbers or clashes or not instance.starts[course, period]:
            continue
        if problem.rooms_for(course, period)[room] and not taken[room, during].any():
            placement[:, numbers[0]] = period, room % len(taken)
            held[during, course] = True
            taken[room, during] = room != NO_ROOM
    return placement
