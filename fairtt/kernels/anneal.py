"""The loop of the `leximax` and `total` methods."""

import numpy as np

from fairtt.kernels import evaluate, ranking
from fairtt.kernels.bits import below, exponential, random_bits, signed
from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.layout import Heat, State, Tables
from fairtt.kernels.period_moves import propose_periods
from fairtt.kernels.room_moves import propose_rooms


@kernel
def propose(tables: Tables, state: State, heat: Heat) -> int:
    tally = state.tally[0]
    tally.stamp += 1
    number = below(tally, len(state.lectures))
    dice = signed(random_bits(tally) >> np.uint64(8))
    if dice & 0xFF < heat.room_moves:
        return propose_rooms(tables, state, number, dice >> 8)
    return propose_periods(tables, state, heat, number, dice >> 8)


@kernel
def changes_periods(state: State) -> bool:
    return state.move[0].period != state.move[0].to_period


@entry
def anneal(tables: Tables, state: State, heat: Heat, moves: int) -> None:
    """Metropolis steps on: sum of weight * level_energy[penalty] + total_weight * total."""
    tally = state.tally[0]
    for _ in range(moves):
        size = propose(tables, state, heat)
        if size == 0:
            continue
        tally.evaluated += 1
        allowance = heat.temperature * exponential(tally)
        energy, total = 0.0, 0
        if changes_periods(state):
            energy, total = evaluate.score_periods(tables, state, size, heat.levels)
            if energy + heat.total_weight * total - heat.change_price * size > allowance:
                continue
        evaluate.lift(tables, state, size)
        seated = evaluate.seat_greedily(tables, state, size)
        if seated:
            room_energy, room_total = evaluate.score_rooms(tables, state, size, heat.levels)
            energy, total = energy + room_energy, total + room_total
            changes = evaluate.added_changes(tables, state, size)
            energy += heat.total_weight * total + heat.change_price * changes
            if energy <= allowance and evaluate.within_changes(tables, state, changes):
                evaluate.take(tables, state, size, total, changes)
                if tables.fair:
                    ranking.swap_trials(tables, state, ranking.list_changed(tables, state, size))
                ranking.keep_if_best(tables, state, heat.max_worst)
                continue
        evaluate.take_back(tables, state, size, seated)
