"""What a move does to the stakeholders whose items it has touched."""

from fairtt.enrolment.engine.office.layout import Heat, State, Tables
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record

ROUNDING = 1e-12  # the share by which two sums of the same energies may differ


@kernel
def is_stakeholder(terms: Record, item: int) -> bool:
    return terms.first_stakeholder <= item < terms.end_stakeholder


@kernel
def _level_energy(state: State, heat: Heat, level: int) -> float:
    """One clash can pass the table's end, so its last step goes on for ever."""
    top = heat.levels - 1
    if level <= top:
        return state.level_energy[level]
    last_step = state.level_energy[top] - state.level_energy[top - 1]
    return state.level_energy[top] + (level - top) * last_step


@kernel
def stakeholders_energy(tables: Tables, state: State, heat: Heat, is_weighted: bool) -> float:
    if heat.levels == 1:
        return 0.0
    before = 0.0
    after = 0.0
    for at in range(state.move[0].touched):
        party = state.touched[at]
        level = state.items[party].level
        if level != state.before[at].level and is_stakeholder(tables.terms[0], party):
            weight = state.weights[party] if is_weighted else 1.0
            before += weight * _level_energy(state, heat, state.before[at].level)
            after += weight * _level_energy(state, heat, level)
    return 0.0 if abs(after - before) <= ROUNDING * before else after - before


@kernel
def is_less_fair(tables: Tables, state: State, heat: Heat) -> bool:
    """Whether the move adds stakeholders at the highest level whose number it changes."""
    top = len(state.level_change) - 1
    touched = state.move[0].touched
    hurts = False
    for at in range(touched):
        if is_stakeholder(tables.terms[0], state.touched[at]):
            level = state.items[state.touched[at]].level
            state.level_change[min(state.before[at].level, top)] -= 1
            state.level_change[min(level, top)] += 1
            hurts |= level > state.before[at].level
    highest = 0
    change = 0
    for at in range(touched):
        for uncapped in (state.before[at].level, state.items[state.touched[at]].level):
            level = min(uncapped, top)
            if state.level_change[level] and level >= highest:
                highest = level
                change = state.level_change[level]
            state.level_change[level] = 0
    return change > 0 or (heat.spares_all and hurts and change != 0)
