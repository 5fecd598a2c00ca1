"""The loop of the `amosa` method."""

from fairtt.curriculum.engines import ranking, stages
from fairtt.curriculum.engines.layout import Heat, State, Tables
from fairtt.curriculum.engines.plain import evaluate
from fairtt.curriculum.engines.stages import Shaped
from fairtt.kernels.archive import ADD, STAY, insert, judge
from fairtt.kernels.bits import uniform
from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.records import Archive

# Left to itself the chain drifts to the dear end of the front, where Jain's index is flat and
# so nearly every move is taken. It returns to a random point this often, mostly a cheap one.
RETURN_EVERY = 1024


@kernel
def objectives(tables: Tables, state: State, added_total: int) -> tuple[float, float]:
    """The total and 1 - Jain, from the running sums. All-equal penalties count as fair."""
    tally = state.tally[0]
    count = len(state.groups) - tables.stakeholders_from
    worst = float(tally.worst)
    summed = count * worst - tally.penalty_sum
    squares = count * worst * worst - 2 * worst * tally.penalty_sum + tally.square_sum
    unfairness = 1 - summed * summed / (count * squares) if squares > 0 else 0.0
    return float(tally.total + added_total), unfairness


@entry
def anneal_amosa(
    tables: Tables,
    state: State,
    rulebook: Shaped,
    archive: Archive,
    heat: Heat,
    max_total: int,
    moves: int,
) -> int:
    """Stops early when the archive is full. Returns the number of moves made."""
    tally = state.tally[0]
    jump_to = STAY
    for made in range(moves):
        if archive.size[0] == len(archive.slot):
            return made
        if tally.stamp % RETURN_EVERY == 0:
            jump_to = int(uniform(tally) ** 2 * archive.size[0])
        if jump_to != STAY:
            stages.rearrange(tables, state, rulebook, archive.placements[archive.slot[jump_to]])
            stages.recount(tables, state, rulebook)
            jump_to = STAY
        size = stages.propose(tables, state, rulebook, heat)
        if size == 0:
            continue
        tally.evaluated += 1
        current = objectives(tables, state, 0)
        total = 0
        if stages.changes_periods(state):
            total = stages.score_periods(tables, state, rulebook, heat, size)[1]
        if tally.total + total > max_total or stages.breaking(rulebook):
            continue
        seated = stages.reseat(tables, state, rulebook, size)
        verdict = STAY
        heads = False
        if seated:
            total += stages.score_rooms(tables, state, rulebook, heat, size)[1]
            changes = evaluate.added_changes(tables, state, size)
            count = stages.list_changed(tables, state, rulebook, size)
            ranking.swap_trials(tables, state, count)
            new = objectives(tables, state, total)
            allowed = new[0] <= max_total and not 0 <= heat.max_worst < tally.worst
            allowed = allowed and not stages.breaking(rulebook)
            if allowed and evaluate.within_changes(tables, state, changes):
                chance, verdict = judge(archive, current, new, heat.temperature)
                heads = uniform(tally) < chance
            if heads or verdict != STAY:
                stages.take(tables, state, rulebook, size, total, changes)
                if verdict == ADD:
                    ranking.copy_placement(state, archive.placements[insert(archive, new)])
                elif verdict != STAY and heads:
                    jump_to = verdict
                continue
            ranking.swap_trials(tables, state, count)
        stages.take_back(tables, state, rulebook, size, seated)
    return moves
