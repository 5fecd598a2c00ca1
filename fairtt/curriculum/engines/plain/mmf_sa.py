"""The loop of MaxMinFair_SA: Mühlenthaler and Wanka's Algorithm 1.

A move is a Kempe chain, after which both of its periods get their best rooms. One that is no less
fair is accepted. Any other is with the chance exp(-difference / temperature), for a difference
from `kernels.energies`.
"""

import math

from fairtt.core.arrays import I32
from fairtt.curriculum.engines import ranking
from fairtt.curriculum.engines.layout import EMPTY, State, Tables
from fairtt.curriculum.engines.plain import evaluate
from fairtt.curriculum.engines.plain.assignment import Scratch, seat_exactly
from fairtt.curriculum.engines.plain.period_moves import add_step, kempe_chain, open_period
from fairtt.kernels.bits import below, uniform
from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.energies import energy_difference
from fairtt.kernels.histogram import NO_CAP, leximax_order

LEVELS = 1  # of `level_energy` in use: this method judges by the histogram instead


@kernel
def _add_bystanders(state: State, size: int) -> int:
    """The lectures that stay in the two periods may get other rooms too."""
    for period in (state.move[0].period, state.move[0].to_period):
        for number in state.in_room[period]:
            if number != EMPTY:
                size = add_step(state, size, number, period, EMPTY)
    return size


@entry
def anneal_mmf(
    tables: Tables,
    state: State,
    work: Scratch,
    before: I32,  # the histogram of the current timetable, while the state holds the next
    energy: int,
    delta: float,
    temperature: float,
    moves: int,
) -> None:
    tally = state.tally[0]
    stakeholders = len(state.groups) - tables.stakeholders_from
    for _ in range(moves):
        # Propose.
        tally.stamp += 1
        number = below(tally, len(state.lectures))
        to_period = open_period(tables, state, number)
        size = add_step(state, 0, number, to_period, EMPTY)
        size = kempe_chain(tables, state, 0, size, len(state.lectures), False)
        if size == 0:
            continue
        tally.evaluated += 1

        # Evaluate.
        total = evaluate.score_periods(tables, state, size, LEVELS).total
        size = _add_bystanders(state, size)
        evaluate.lift(tables, state, size)
        seated = True
        for period in (state.move[0].period, state.move[0].to_period):
            seated = seated and seat_exactly(tables, state, work, size, period)
        accepted = False
        if seated:
            total += evaluate.score_rooms(tables, state, size, LEVELS).total
            changes = evaluate.added_changes(tables, state, size)
            changed = ranking.list_changed(tables, state, size)
            worst = tally.worst
            ranking.swap_trials(tables, state, changed)
            worst = max(worst, tally.worst)  # of both timetables
            accepted = evaluate.within_changes(tables, state, changes)
            if accepted and leximax_order(state.histogram, before, worst) > 0:
                worse = energy_difference(
                    before, state.histogram, worst, stakeholders, energy, delta
                )
                accepted = uniform(tally) <= math.exp(-worse / temperature)
            if not accepted:
                ranking.swap_trials(tables, state, changed)

        # Accept or not.
        if not accepted:
            evaluate.take_back(tables, state, size, seated)
            continue

        # Apply.
        evaluate.take(tables, state, size, total, changes)
        for level in range(worst + 1):
            before[level] = state.histogram[level]
        ranking.keep_if_best(tables, state, NO_CAP)
