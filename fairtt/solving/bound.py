"""A lower bound alone, with no search for a solution."""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, field

from fairtt.core.clock import Clock
from fairtt.core.engine import Capability
from fairtt.core.errors import InputError, NoTimetableError
from fairtt.core.family import Family, Problem
from fairtt.core.objectives import Objective
from fairtt.search.methods import NAMED
from fairtt.search.options import require

PROVABLE = [
    name
    for name, method in NAMED.items()
    if method.moves_beside_prover and "objective" not in method.own_settings
]


@dataclass
class Bound:
    bound: list[int]  # no solution's allocation, worst first, is fairer
    total_bound: int  # no solution's total penalty is lower
    complete: bool = False  # the relaxation was solved to the end
    total_optimal: bool = False  # a solution with a total of `total_bound` was seen
    grounds: list[str] = field(default_factory=list)  # what the worst off cannot escape, and why


def bounded_objective(method: str) -> Objective:
    if method not in PROVABLE:
        raise InputError(f'--method "{method}" has no bound. Choose {" or ".join(PROVABLE)}.')
    return NAMED[method].objective


def conditions(family: Family, problem: Problem) -> str:
    """What a proof takes as given beside the instance, such as "the pins". Empty if nothing."""
    return conditions_in(family.columns(problem))


def conditions_in(columns: Mapping[str, object]) -> str:
    """The same, from a problem's columns or a stored row."""
    given = {
        "the pins": columns.get("pins"),
        "the limit on changes": columns.get("max_changes"),
    }
    return " and ".join(words for words, value in given.items() if value is not None)


def raise_bound(
    family: Family,
    problem: Problem,
    objective: Objective,
    seconds: float,
    watch: Callable[[Bound], None] = lambda _: None,
) -> Bound:
    """`watch` is shown the same object whenever it rises."""
    require(Capability.PROOFS, "bound", family.lacks(problem))
    prover = family.prover(problem)
    floors = prover.floors()
    found = Bound(list(floors.bound), floors.total_bound, grounds=list(floors.grounds))
    watch(found)
    with closing(prover.news(objective, Clock(seconds), lambda: None)) as stream:
        for news in stream:
            if news.impossible:
                raise NoTimetableError(_impossible(family, problem), proven=True)
            found.bound = max(found.bound, list(news.bound))
            found.total_bound = max(found.total_bound, news.total_bound)
            found.grounds = list(news.grounds) or found.grounds
            found.complete |= news.complete
            if news.optimal:
                seen = family.score(problem, family.unpack(problem.instance, news.candidate))
                found.total_optimal |= seen.feasible and seen.total_penalty == found.total_bound
            watch(found)
            if found.complete:
                break
    return found


def _impossible(family: Family, problem: Problem) -> str:
    said = f"{problem.instance.name} is impossible to timetable"
    if given := conditions(family, problem):
        return f"{said}, given {given}. `check` with the same options says why."
    return f"{said}. `check` says why."
