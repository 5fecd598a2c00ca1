"""Under --max-changes, the changes that a move can give back.

Once all changes are spent, no single move can spend one better. So a move then takes a class or a
student *home*, to where the start has them, and makes a new change in the same breath.
"""

from fairtt.enrolment.engine.layout import NONE, State, Tables
from fairtt.enrolment.engine.prices import away
from fairtt.kernels.bits import below
from fairtt.kernels.compiler import kernel


@kernel
def forget(state: State) -> None:
    """They are listed anew when one is next drawn."""
    state.move[0].returnable = NONE


@kernel
def draw_returnable(tables: Tables, state: State) -> tuple[int, int]:
    """A class and a seat, of which at least one is NONE."""
    move = state.move[0]
    if move.returnable == NONE:
        _list_returnable(tables, state)
    if move.returnable == 0:
        return NONE, NONE
    entry = state.returnable[below(state.tally[0], move.returnable)]
    if entry < tables.no_class:
        return entry, NONE
    return NONE, entry - tables.no_class


@kernel
def _list_returnable(tables: Tables, state: State) -> None:
    count = 0
    for index in range(tables.no_class):
        if away(tables, state, index) and _has_open_home(tables, index):
            state.returnable[count] = index
            count += 1
    for seat in range(len(tables.seats)):
        home = tables.home_class[seat]
        if tables.seats[seat].has_home and home != tables.no_class:
            state.returnable[count] = tables.no_class + seat
            count += home != state.seat_class[seat]
    state.move[0].returnable = count


@kernel
def _has_open_home(tables: Tables, index: int) -> bool:
    own = tables.classes[index]
    if own.home_time >= own.end_time or own.home_room == NONE:
        return False
    time = tables.time_options[own.home_time].choice
    return not tables.closed[time, tables.room_options[own.home_room].choice]
