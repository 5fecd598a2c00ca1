"""Why a group cannot do better: the courses, rules and pins that force a penalty on it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

import numpy as np

from fairtt.core.clock import Clock, OutOfTimeError
from fairtt.core.errors import plural
from fairtt.curriculum.exact.parts import Part, PartKind, Parts, ever_fewer
from fairtt.curriculum.exact.periods import Scope
from fairtt.curriculum.exact.relaxation import Relaxation
from fairtt.curriculum.model.problem import Problem
from fairtt.sat.cores import Cores, NoSolutionError
from fairtt.sat.formula import steps

T = TypeVar("T")
SECONDS = 0.5  # for each kind of cause, and for its grounds
DEAREST = 200  # a higher penalty makes too large a model
MOST_SHARERS = 8  # groups tried as sharers of a core
MOST_NAMED = 8  # courses, and other grounds


def cause(problem: Problem, group: int, penalty: int, is_worst: bool = False) -> str:
    """What it must bear with the faculty to itself; for a worst-off group, also beside others.

    Empty if nothing is proven in time.
    """
    if not 0 < penalty <= DEAREST:
        return ""
    least = 0
    with suppress(OutOfTimeError, NoSolutionError):
        least = _least(problem, group, penalty, Clock(SECONDS))
    if is_worst and least < penalty and (others := sharers(problem, group, penalty)):
        names = " or ".join(str(problem.instance.groups[other]) for other in others)
        why = _grounds_in_words(problem, [group, *others], penalty)
        return f"this group or {names} must have at least {penalty}, with {why}"
    if not least:
        return ""
    return f"at least {least} is unavoidable with {_grounds_in_words(problem, [group], least)}"


def sharers(problem: Problem, group: int, penalty: int) -> list[int]:
    """Others with whom the group cannot all stay below the penalty, though they can without it."""
    groups = problem.instance.groups
    clock = Clock(SECONDS)

    def one_bears(core: list[int]) -> bool:
        courses = _courses(problem, core)
        apart = {other for course in courses for other in problem.instance.groups_of[course]}
        return _one_bears(problem, Scope(courses, apart), core, penalty, clock)

    own = set(groups[group].courses)
    common = {g: len(own.intersection(groups[g].courses)) for g in problem.stakeholder_range}
    near = [g for g, count in common.items() if count and set(groups[g].courses) != own]
    others: list[int] = []
    with suppress(OutOfTimeError):
        for other in sorted(near, key=lambda g: -common[g])[:MOST_SHARERS]:
            if one_bears([*others, other]):
                continue
            others.append(other)
            if one_bears([group, *others]):
                return _fewest(others, lambda kept: one_bears([group, *kept]))
    return []


def grounds(problem: Problem, core: Sequence[int], penalty: int) -> list[Part]:
    """All that it takes, beside their courses, to force the penalty on one of these groups.

    The caller has proven that the whole problem does. Pins and a limit on changes are among the
    grounds unless the instance is shown to force the penalty without them.
    """
    groups = problem.instance.groups
    clock = Clock(SECONDS)
    courses = _courses(problem, core)
    parts = Parts(problem, weighted=True)
    within = [set(groups[group].courses) for group in core]

    def goes_without_saying(part: Part) -> bool:
        """That a group's own courses do not overlap."""
        if part.kind is not PartKind.GROUP:
            return False
        members = set(courses).intersection(groups[part.number].courses)
        return any(members <= own for own in within)

    def suffice(kept: list[Part]) -> bool:
        clock.check()
        relaxed, scope = parts.relaxed(courses, kept)
        scope = scope._replace(groups=[*core, *scope.groups])
        return _one_bears(relaxed, scope, core, penalty, clock)

    suspects = [part for part in parts.of(courses) if not goes_without_saying(part)]
    of_instance = [part for part in suspects if not part.is_given]
    with suppress(OutOfTimeError):
        if of_instance != suspects and suffice(of_instance):
            suspects = of_instance
    return _fewest(suspects, suffice)


def _fewest(suspects: list[T], suffice: Callable[[list[T]], bool]) -> list[T]:
    """Drops one after another, for as long as there is time."""
    fewest = suspects
    with suppress(OutOfTimeError):
        for kept in ever_fewer(suspects, suffice):
            fewest = kept
    return fewest


def _grounds_in_words(problem: Problem, core: Sequence[int], penalty: int) -> str:
    instance = problem.instance
    parts = Parts(problem, weighted=True)
    courses = _courses(problem, core)

    def in_words(part: Part) -> str:
        if part.kind is not PartKind.UNAVAILABLE:
            return parts.in_words(part, courses)
        periods = np.flatnonzero(~instance.unavailable[part.number]).tolist()
        name = instance.courses[part.number].name
        return f"{name} is open only on {instance.periods_name(periods)}"

    # What the command gave comes first, so that a long list never hides it.
    needed = sorted(
        grounds(problem, core, penalty),
        key=lambda part: (part.kind is not PartKind.CHANGES, not part.is_given),
    )
    said = [parts.courses_in_words(courses, MOST_NAMED) or "no lectures"]
    said += map(in_words, needed[:MOST_NAMED])
    if len(needed) > MOST_NAMED:
        said.append(f"and {plural(len(needed) - MOST_NAMED, 'more rule')}")
    return "; ".join(said)


def _courses(problem: Problem, groups: Sequence[int]) -> list[int]:
    return list(dict.fromkeys(c for g in groups for c in problem.instance.groups[g].courses))


def _one_bears(
    problem: Problem, scope: Scope, core: Sequence[int], penalty: int, clock: Clock
) -> bool:
    return not Relaxation(problem, scope, core, penalty - 1, clock).formula.solve()


def _least(problem: Problem, group: int, top: int, clock: Clock) -> int:
    scope = Scope(problem.instance.groups[group].courses, [group])
    model = Relaxation(problem, scope, [group], top, clock)
    cores = Cores(model.formula, steps(model.reaching[0]))
    cores.minimise(lambda _: None)
    return cores.bound
