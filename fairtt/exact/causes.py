"""Why a group cannot do better: the courses and closed times that force a penalty on it."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fairtt.errors import plural, some
from fairtt.exact.clock import Clock, OutOfTimeError
from fairtt.exact.cores import Cores, NoSolutionError
from fairtt.exact.periods import Scope
from fairtt.exact.relaxation import Relaxation
from fairtt.model.problem import Problem

SECONDS = 0.5  # for one group
DEAREST = 200  # a higher penalty makes too large a model


def cause(problem: Problem, group: int, penalty: int) -> str:
    """Empty unless the group has a penalty even with the faculty to itself."""
    instance, clock = problem.instance, Clock(SECONDS)
    courses, least = list(instance.groups[group].courses), 0
    needed = [course for course in courses if instance.unavailable[course].any()]
    with suppress(OutOfTimeError, NoSolutionError):
        least = _least(problem, group, penalty, clock) if penalty <= DEAREST else 0
        for course in list(needed) if least else ():
            kept = [other for other in needed if other != course]
            closed = np.zeros_like(instance.unavailable)
            closed[kept] = instance.unavailable[kept]
            opened = replace(problem, instance=replace(instance, unavailable=closed))
            needed = kept if _least(opened, group, penalty, clock) == least else needed
    if not least:
        return ""
    listed = some(
        (
            f"{c.name} ({plural(c.lectures, 'lecture')})"
            for c in map(instance.courses.__getitem__, courses)
        ),
        8,
    )
    times = [
        f"{instance.courses[c].name} is open only on "
        f"{instance.periods_name(np.flatnonzero(~instance.closed[c]).tolist())}"
        for c in needed
    ]
    if shut := np.flatnonzero(instance.closed_to[group] & ~instance.breaks).tolist():
        times.append(f"the group is away on {instance.periods_name(shut)}")
    return "; ".join([f"at least {least} is unavoidable with {listed}", *times[:8]])


def _least(problem: Problem, group: int, top: int, clock: Clock) -> int:
    scope = Scope(problem.instance.groups[group].courses, [group])
    model = Relaxation(problem, scope, [group], top, clock)
    sums = model.reaching[0]
    steps = [(value - below, sums[value]) for below, value in zip([0, *sums], sums, strict=False)]
    cores = Cores(model.formula, steps)
    cores.minimise(lambda _: None)
    return cores.bound
