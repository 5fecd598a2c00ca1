"""The loop of the `amosa` method: the stages of `anneal`, with `kernels.archive` as the judge.

No move that breaks a hard rule is taken, since every point of the archive must be feasible.
"""

from fairtt.curriculum.engines import ranking, stages
from fairtt.curriculum.engines.layout import Heat, State, Tables
from fairtt.curriculum.engines.plain import evaluate
from fairtt.curriculum.engines.stages import Shaped
from fairtt.kernels.archive import ADD, STAY, Objectives, insert, judge
from fairtt.kernels.bits import uniform
from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.records import Archive

# Left to itself the chain drifts to the dear end of the front, where Jain's index is flat and
# so nearly every move is taken. It returns to a random point this often, mostly a cheap one.
RETURN_EVERY = 1024
NOWHERE = -1  # as a position in the archive


@kernel
def objectives(tables: Tables, state: State, added_total: int) -> Objectives:
    """The total and 1 - Jain, from the running sums. All-equal penalties count as fair.

    Jain's index is (sum of x) ** 2 / (n * sum of x ** 2), here of x = worst - penalty.
    """
    tally = state.tally[0]
    count = len(state.groups) - tables.stakeholders_from
    worst = float(tally.worst)
    summed = count * worst - tally.penalty_sum
    squares = count * worst * worst - 2 * worst * tally.penalty_sum + tally.square_sum
    unfairness = 1 - summed * summed / (count * squares) if squares > 0 else 0.0
    return Objectives(float(tally.total + added_total), unfairness)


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
    jump_to = NOWHERE
    for made in range(moves):
        if archive.size[0] == len(archive.slot):
            return made
        if tally.stamp % RETURN_EVERY == 0:
            jump_to = int(uniform(tally) ** 2 * archive.size[0])
        if jump_to != NOWHERE:
            stages.rearrange(tables, state, rulebook, archive.placements[archive.slot[jump_to]])
            stages.recount(tables, state, rulebook)
            jump_to = NOWHERE

        # Propose.
        size = stages.propose(tables, state, rulebook, heat)
        if size == 0:
            continue
        tally.evaluated += 1

        # Evaluate the periods.
        current = objectives(tables, state, 0)
        total = 0
        if stages.changes_periods(state):
            total = stages.score_periods(tables, state, rulebook, heat, size).total
        if tally.total + total > max_total or stages.breaking(rulebook):
            continue

        # Evaluate the rooms. Jain's index needs the new penalties in the running sums.
        seated = stages.reseat(tables, state, rulebook, size)
        verdict = STAY
        lucky = False  # the verdict's chance has come up
        accepted = False
        if seated:
            total += stages.score_rooms(tables, state, rulebook, heat, size).total
            changes = evaluate.added_changes(tables, state, size)
            changed = stages.list_changed(tables, state, rulebook, size)
            ranking.swap_trials(tables, state, changed)
            new = objectives(tables, state, total)
            too_unfair = 0 <= heat.max_worst < tally.worst
            barred = new.total > max_total or too_unfair or stages.breaking(rulebook) != 0
            if not barred and evaluate.within_changes(tables, state, changes):
                chance, verdict = judge(archive, current, new, heat.temperature)
                lucky = uniform(tally) < chance
                accepted = lucky or verdict != STAY
            if not accepted:
                ranking.swap_trials(tables, state, changed)

        # Accept or not.
        if not accepted:
            stages.take_back(tables, state, rulebook, size, seated)
            continue

        # Apply.
        stages.take(tables, state, rulebook, size, total, changes)
        if verdict == ADD:
            slot = insert(archive, new)
            ranking.copy_placement(state, archive.placements[slot])
        elif verdict != STAY and lucky:
            jump_to = verdict
    return moves
