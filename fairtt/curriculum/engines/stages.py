"""The stages of a move, as every loop calls them.

    propose         lists the move's steps in `state.move`
    score_periods   bounds from below what the move adds, and leaves the timetable as it is
    reseat          puts the lectures into their new rooms
    score_rooms     adds the rest, which makes the score exact
    take            completes the move; or `take_back` returns the lectures to their rooms

`rulebook` is None for an instance without shapes. numba then compiles the first branch of each
stage alone, so such an instance pays nothing for them.
"""

from fairtt.core.arrays import U16
from fairtt.curriculum.engines import ranking
from fairtt.curriculum.engines.layout import EMPTY, PERIODS, ROOMS, Change, Heat, State, Tables
from fairtt.curriculum.engines.plain import evaluate, period_moves, room_moves
from fairtt.curriculum.engines.plain import state as plain
from fairtt.curriculum.engines.plain.state import ENTER, STRIKE_OUT
from fairtt.curriculum.engines.shaped import evaluate as shaped_evaluate
from fairtt.curriculum.engines.shaped import moves as shaped_moves
from fairtt.curriculum.engines.shaped import state as shaped
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.kernels.bits import Draw, below, drawn, random_bits, signed
from fairtt.kernels.compiler import entry, kernel

Shaped = Rulebook | None

ROOM_MOVE = Draw(first_bit=8, bits=8)  # against `Heat.room_moves`
PROPOSAL = Draw(first_bit=16, bits=40)  # the dice of the proposal that is chosen
CULPRIT = Draw(first_bit=56, bits=8)  # against `Heat.culprits`


@kernel
def propose(tables: Tables, state: State, rulebook: Shaped, heat: Heat) -> int:
    """A move around a random lecture. Returns the number of its steps, or 0 if it is infeasible."""
    tally = state.tally[0]
    tally.stamp += 1
    number = below(tally, len(state.lectures))
    all_dice = signed(random_bits(tally))
    rooms_alone = drawn(all_dice, ROOM_MOVE) < heat.room_moves
    dice = drawn(all_dice, PROPOSAL)
    if rulebook is None:
        if rooms_alone:
            return room_moves.propose_rooms(tables, state, number, dice)
        return period_moves.propose_periods(tables, state, heat, number, dice)
    balance = rulebook.balance[0]
    balance.breaking = 0
    balance.course_sets = 0
    balance.rules = 0
    balance.groups = 0
    if tally.stamp % rulebook.round_length == 0:
        shaped.adapt_prices(state, rulebook, heat)
    if balance.broken and drawn(all_dice, CULPRIT) < heat.culprits:
        culprit = shaped_moves.culprit(state, rulebook)
        if culprit >= 0:
            number = culprit
    if rooms_alone:
        return shaped_moves.propose_rooms(tables, state, rulebook, number, dice)
    return shaped_moves.propose_periods(tables, state, rulebook, heat, number, dice)


@kernel
def changes_periods(state: State) -> bool:
    return state.move[0].period != state.move[0].to_period


@kernel
def score_periods(tables: Tables, state: State, rulebook: Shaped, heat: Heat, size: int) -> Change:
    if rulebook is None:
        return evaluate.score_periods(tables, state, size, heat.levels)
    energy, total = shaped_evaluate.score_periods(tables, state, rulebook, heat, size)
    return Change(energy, total)


@kernel
def reseat(tables: Tables, state: State, rulebook: Shaped, size: int) -> bool:
    """False if a lecture finds no room. Either way, `take` or `take_back` must follow."""
    if rulebook is None:
        evaluate.lift(tables, state, size)
        return evaluate.seat_greedily(tables, state, size)
    return shaped_evaluate.reseat(tables, state, rulebook, size)


@kernel
def score_rooms(tables: Tables, state: State, rulebook: Shaped, heat: Heat, size: int) -> Change:
    if rulebook is None:
        return evaluate.score_rooms(tables, state, size, heat.levels)
    energy, total = shaped_evaluate.score_rooms(tables, state, rulebook, heat, size)
    return Change(energy, total)


@kernel
def list_changed(tables: Tables, state: State, rulebook: Shaped, size: int) -> int:
    """The number of groups in `state.changed`."""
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
        plain.mark(tables, state, number, at, ENTER)
    else:
        shaped.seat(tables, state, rulebook, number, at, room)
        shaped.mark(tables, state, rulebook, number, at, ENTER)


@kernel
def _remove(tables: Tables, state: State, rulebook: Shaped, number: int) -> None:
    if rulebook is None:
        plain.unseat(tables, state, number)
        plain.mark(tables, state, number, state.lectures[number].period, STRIKE_OUT)
    else:
        shaped.unseat(tables, state, rulebook, number)
        shaped.mark(tables, state, rulebook, number, state.lectures[number].period, STRIKE_OUT)


@kernel
def rearrange(tables: Tables, state: State, rulebook: Shaped, placement: U16) -> None:
    """Makes the state hold `placement`, in which a lecture's room is EMPTY if it is left out."""
    for number in range(len(state.lectures)):
        lecture = state.lectures[number]
        period = placement[PERIODS, number]
        room = placement[ROOMS, number]
        stays = lecture.period == period and lecture.room == room
        if lecture.room != EMPTY and not stays:
            _remove(tables, state, rulebook, number)
    for number in range(len(state.lectures)):
        period = placement[PERIODS, number]
        room = placement[ROOMS, number]
        if state.lectures[number].room == EMPTY and room != EMPTY:
            _enter(tables, state, rulebook, number, period, room)


@kernel
def recount(tables: Tables, state: State, rulebook: Shaped) -> None:
    if rulebook is None:
        plain.recount(tables, state)
    else:
        shaped.recount(tables, state, rulebook)


@entry
def place(tables: Tables, state: State, rulebook: Shaped, placement: U16) -> None:
    """`rearrange` for Python. The penalties are out of date until `measure`."""
    rearrange(tables, state, rulebook, placement)


@entry
def measure(tables: Tables, state: State, rulebook: Shaped) -> None:
    """`recount` for Python."""
    recount(tables, state, rulebook)
