"""The stages of a move, as every loop calls them.

`rulebook` is None for an instance without shapes. numba then compiles the first branch of each
stage alone, so such an instance pays nothing for them.
"""

import numpy as np

from fairtt.curriculum.engines import ranking
from fairtt.curriculum.engines.layout import EMPTY, Array, Heat, State, Tables
from fairtt.curriculum.engines.plain import evaluate, period_moves, room_moves
from fairtt.curriculum.engines.plain import state as plain
from fairtt.curriculum.engines.shaped import evaluate as shaped_evaluate
from fairtt.curriculum.engines.shaped import moves as shaped_moves
from fairtt.curriculum.engines.shaped import state as shaped
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.kernels.bits import below, random_bits, signed
from fairtt.kernels.compiler import entry, kernel

Shaped = Rulebook | None


@kernel
def propose(tables: Tables, state: State, rulebook: Shaped, heat: Heat) -> int:
    tally = state.tally[0]
    tally.stamp += 1
    number = below(tally, len(state.lectures))
    dice = signed(random_bits(tally) >> np.uint64(8))
    if rulebook is None:
        if dice & 0xFF < heat.room_moves:
            return room_moves.propose_rooms(tables, state, number, dice >> 8)
        return period_moves.propose_periods(tables, state, heat, number, dice >> 8)
    balance = rulebook.balance[0]
    balance.breaking = balance.course_sets = balance.rules = balance.groups = 0
    if tally.stamp % rulebook.round_length == 0:
        shaped.adapt_prices(state, rulebook, heat)
    if balance.broken and dice >> 48 & 0xFF < heat.culprits:
        culprit = shaped_moves.culprit(state, rulebook)
        number = number if culprit < 0 else culprit
    if dice & 0xFF < heat.room_moves:
        return shaped_moves.propose_rooms(tables, state, rulebook, number, dice >> 8)
    return shaped_moves.propose_periods(tables, state, rulebook, heat, number, dice >> 8)


@kernel
def changes_periods(state: State) -> bool:
    return state.move[0].period != state.move[0].to_period


@kernel
def score_periods(
    tables: Tables, state: State, rulebook: Shaped, heat: Heat, size: int
) -> tuple[float, int]:
    if rulebook is None:
        return evaluate.score_periods(tables, state, size, heat.levels)
    return shaped_evaluate.score_periods(tables, state, rulebook, heat, size)


@kernel
def reseat(tables: Tables, state: State, rulebook: Shaped, size: int) -> bool:
    if rulebook is None:
        evaluate.lift(tables, state, size)
        return evaluate.seat_greedily(tables, state, size)
    return shaped_evaluate.reseat(tables, state, rulebook, size)


@kernel
def score_rooms(
    tables: Tables, state: State, rulebook: Shaped, heat: Heat, size: int
) -> tuple[float, int]:
    if rulebook is None:
        return evaluate.score_rooms(tables, state, size, heat.levels)
    return shaped_evaluate.score_rooms(tables, state, rulebook, heat, size)


@kernel
def list_changed(tables: Tables, state: State, rulebook: Shaped, size: int) -> int:
    if rulebook is None:
        return ranking.list_changed(tables, state, size)
    return rulebook.balance[0].groups


@kernel
def take(
    tables: Tables, state: State, rulebook: Shaped, size: int, total: int, changes: int
) -> None:
    if rulebook is None:
        evaluate.take(tables, state, size, total, changes)
    else:
        state.tally[0].total += total
        state.tally[0].changes += changes
        shaped_evaluate.take(tables, state, rulebook, size)


@kernel
def take_back(tables: Tables, state: State, rulebook: Shaped, size: int, scored: bool) -> None:
    if rulebook is None:
        evaluate.take_back(tables, state, size, scored)
    else:
        shaped_evaluate.take_back(tables, state, rulebook, size)


@kernel
def broken(rulebook: Shaped) -> int:
    """Hard rules, in the timetable in hand."""
    if rulebook is None:
        return 0
    return rulebook.balance[0].broken


@kernel
def breaking(rulebook: Shaped) -> int:
    """How many more hard rules the move would break."""
    if rulebook is None:
        return 0
    return rulebook.balance[0].breaking


@kernel
def begin_slice(rulebook: Shaped) -> None:
    if rulebook is not None:
        shaped.list_broken(rulebook)


@kernel
def _enter(tables: Tables, state: State, rulebook: Shaped, number: int, at: int, room: int) -> None:
    if rulebook is None:
        plain.seat(tables, state, number, at, room)
        plain.mark(tables, state, number, at, 1)
    else:
        shaped.seat(tables, state, rulebook, number, at, room)
        shaped.mark(tables, state, rulebook, number, at, 1)


@kernel
def _remove(tables: Tables, state: State, rulebook: Shaped, number: int) -> None:
    if rulebook is None:
        plain.unseat(tables, state, number)
        plain.mark(tables, state, number, state.lectures[number].period, -1)
    else:
        shaped.unseat(tables, state, rulebook, number)
        shaped.mark(tables, state, rulebook, number, state.lectures[number].period, -1)


@kernel
def rearrange(tables: Tables, state: State, rulebook: Shaped, placement: Array) -> None:
    """Makes the state hold `placement`, in which a lecture's room is EMPTY if it is left out."""
    for number in range(len(state.lectures)):
        lecture = state.lectures[number]
        stays = lecture.period == placement[0, number] and lecture.room == placement[1, number]
        if lecture.room != EMPTY and not stays:
            _remove(tables, state, rulebook, number)
    for number in range(len(state.lectures)):
        if state.lectures[number].room == EMPTY and placement[1, number] != EMPTY:
            _enter(tables, state, rulebook, number, placement[0, number], placement[1, number])


@kernel
def recount(tables: Tables, state: State, rulebook: Shaped) -> None:
    if rulebook is None:
        plain.recount(tables, state)
    else:
        shaped.recount(tables, state, rulebook)


@entry
def place(tables: Tables, state: State, rulebook: Shaped, placement: Array) -> None:
    rearrange(tables, state, rulebook, placement)


@entry
def measure(tables: Tables, state: State, rulebook: Shaped) -> None:
    recount(tables, state, rulebook)
