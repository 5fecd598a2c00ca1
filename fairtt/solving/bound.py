"""A lower bound alone, with no search for a timetable."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

from fairtt.core.errors import InputError, NoTimetableError
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.curriculum.start import require_enough
from fairtt.search.settings import PROVABLE


@dataclass
class Bound:
    bound: list[int]  # no timetable's allocation, worst first, is fairer
    total_bound: int  # no timetable's total penalty is lower
    complete: bool = False  # the relaxation was solved to the end
    total_optimal: bool = False  # a timetable with a total of `total_bound` was seen


def by_total(method: str) -> bool:
    if method not in PROVABLE:
        raise InputError(f'--method "{method}" has no bound. Choose {" or ".join(PROVABLE)}.')
    return method == "total"


def raise_bound(
    problem: Problem,
    by_total: bool,
    seconds: float,
    watch: Callable[[Bound], None] = lambda _: None,
) -> Bound:
    """`watch` is shown the same object whenever it rises."""
    from fairtt.core.clock import Clock
    from fairtt.curriculum.exact.floors import floor, total_floor
    from fairtt.sat.process import ProverProcess

    require_enough(problem)
    found = Bound(list(floor(problem)), total_floor(problem))
    watch(found)
    with closing(ProverProcess(problem, by_total, seconds)) as prover:
        for news in prover.news(Clock(seconds)):
            if news.impossible:
                name = problem.instance.name
                raise NoTimetableError(
                    f"{name} is impossible to timetable. `check` says why.", True
                )
            found.bound = max(found.bound, list(news.bound))
            found.total_bound = max(found.total_bound, news.total_bound)
            found.complete |= news.complete
            if news.optimal:
                seen = score(problem, Timetable.unpack(problem.instance, news.draft))
                found.total_optimal |= seen.feasible and seen.total_penalty == found.total_bound
            watch(found)
            if found.complete:
                break
    return found
