"""The loop of `leximax`, `total` and `welfare`: Metropolis steps at one temperature.

The energy of a timetable is

    E = sum over the stakeholders g of  weight[g] * level_energy[penalty[g] - excused[g]]
        + total_weight * total penalty
        + change_price * lectures away from where they started

with the index kept between 0 and `levels` - 1. A method sets the weights, the table and `Heat`
between calls: `total` uses no table, and `leximax` one that grows steeply. With shapes, hard
limits and relations may be broken, and their prices add to E. Such a timetable is never the best.

A move that adds dE is accepted with the chance min(1, exp(-dE / temperature)). That is the same
as dE <= -temperature * log(u), for a uniform u. The right side, the *allowance*, is drawn before
the move is scored, so that a move can be dropped as soon as a lower bound on dE exceeds it.
`kernels.bits.exponential` takes that logarithm roughly.
"""

from fairtt.curriculum.engines import ranking, stages
from fairtt.curriculum.engines.layout import Change, Heat, State, Tables
from fairtt.curriculum.engines.plain import evaluate
from fairtt.curriculum.engines.stages import Shaped
from fairtt.kernels.bits import exponential
from fairtt.kernels.compiler import entry
from fairtt.kernels.records import Valuation


@entry
def anneal(
    tables: Tables, state: State, rulebook: Shaped, heat: Heat, valuation: Valuation, moves: int
) -> None:
    """Makes `moves` proposals. The one in hand is the first `size` steps of `state.move`."""
    tally = state.tally[0]
    stages.begin_slice(rulebook)
    for _ in range(moves):
        # Propose.
        size = stages.propose(tables, state, rulebook, heat)
        if size == 0:
            continue
        tally.evaluated += 1
        allowance = heat.temperature * exponential(tally)

        # Evaluate the periods, as if the rooms and the changes turned out for the best.
        # The timetable is not touched yet, so a move that ends here needs no taking back.
        by_periods = Change(0.0, 0)
        if stages.changes_periods(state):
            by_periods = stages.score_periods(tables, state, rulebook, heat, size)
            at_best = by_periods.energy + heat.total_weight * by_periods.total
            at_best -= heat.change_price * size
            if at_best > allowance:
                continue

        # Evaluate the rooms, by seating the lectures in them.
        seated = stages.reseat(tables, state, rulebook, size)
        accepted = False
        if seated:
            by_rooms = stages.score_rooms(tables, state, rulebook, heat, size)
            total = by_periods.total + by_rooms.total
            changes = evaluate.added_changes(tables, state, size)
            energy = by_periods.energy + by_rooms.energy
            energy += heat.total_weight * total + heat.change_price * changes
            accepted = energy <= allowance and evaluate.within_changes(tables, state, changes)

        # Accept or not.
        if not accepted:
            stages.take_back(tables, state, rulebook, size, seated)
            continue

        # Apply.
        stages.take(tables, state, rulebook, size, total, changes)
        if tables.fair:
            changed = stages.list_changed(tables, state, rulebook, size)
            ranking.swap_trials(tables, state, changed)
        if stages.broken(rulebook):
            continue
        if valuation.levels:
            ranking.keep_if_best_by(state, valuation)
        else:
            ranking.keep_if_best(tables, state, heat.max_worst)
