"""The loop of the `leximax` and `total` methods."""

from fairtt.curriculum.engines import ranking, stages
from fairtt.curriculum.engines.layout import Heat, State, Tables
from fairtt.curriculum.engines.plain import evaluate
from fairtt.curriculum.engines.stages import Shaped
from fairtt.kernels.bits import exponential
from fairtt.kernels.compiler import entry


@entry
def anneal(tables: Tables, state: State, rulebook: Shaped, heat: Heat, moves: int) -> None:
    """Metropolis steps on: sum of weight * level_energy[penalty] + total_weight * total.

    Hard limits and relations may be broken at a price. Such a timetable is never kept as best.
    """
    tally = state.tally[0]
    stages.begin_slice(rulebook)
    for _ in range(moves):
        size = stages.propose(tables, state, rulebook, heat)
        if size == 0:
            continue
        tally.evaluated += 1
        allowance = heat.temperature * exponential(tally)
        energy = 0.0
        total = 0
        if stages.changes_periods(state):
            energy, total = stages.score_periods(tables, state, rulebook, heat, size)
            if energy + heat.total_weight * total - heat.change_price * size > allowance:
                continue
        seated = stages.reseat(tables, state, rulebook, size)
        if seated:
            room_energy, room_total = stages.score_rooms(tables, state, rulebook, heat, size)
            energy = energy + room_energy
            total = total + room_total
            changes = evaluate.added_changes(tables, state, size)
            energy += heat.total_weight * total + heat.change_price * changes
            if energy <= allowance and evaluate.within_changes(tables, state, changes):
                stages.take(tables, state, rulebook, size, total, changes)
                if tables.fair:
                    count = stages.list_changed(tables, state, rulebook, size)
                    ranking.swap_trials(tables, state, count)
                if not stages.broken(rulebook):
                    ranking.keep_if_best(tables, state, heat.max_worst)
                continue
        stages.take_back(tables, state, rulebook, size, seated)
