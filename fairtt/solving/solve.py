"""One problem solved in this process, by the engine that its settings call for."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from fairtt import machine
from fairtt.errors import InputError
from fairtt.model import scoring
from fairtt.model.fairness import worst_first
from fairtt.model.problem import Problem
from fairtt.model.scoring import Score
from fairtt.model.timetable import Timetable
from fairtt.model.values import whole
from fairtt.search.settings import Settings, require_method
from fairtt.solving.start import DEFAULT_SECONDS, first_timetable
from fairtt.solving.verdict import verdict


@dataclass(frozen=True, repr=False)
class Result:
    timetable: Timetable
    score: Score
    bound: list[int]  # proven, worst first; all zeros where nothing was proven
    seconds: float
    stakeholders: str = "curricula"

    @property
    def optimal(self) -> bool:
        """No fairer timetable exists."""
        return list(worst_first(self.score.allocation)) == self.bound

    def __repr__(self) -> str:
        proof = verdict(self.score.allocation, self.bound, self.stakeholders)
        return f"{self.timetable.instance.name}: {self.score}, in {self.seconds:.1f} s. {proof}"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` is the best that had been found."""

    def __init__(self, result: Result) -> None:
        self.result = result


def seeks_proof(settings: Settings) -> bool:
    """Whether the portfolio runs, rather than one chain as it would in a sweep.

    A budget in moves promises an exact repeat, and a temperature or a shared start asks for one
    particular chain. The portfolio, which is steered by the clock, can give neither.
    """
    particular = settings.moves or settings.t_max or settings.t_min or settings.shared_start
    return settings.method == "leximax" and not particular


def solve_problem(
    problem: Problem,
    settings: Settings,
    seed: int,
    workers: int | None,
    watch: Callable[[Score, tuple[int, ...] | None], None] = lambda *_: None,
) -> Result:
    from fairtt.search.chain import Chain, compile_kernels

    seed, workers = whole("seed", seed, 0) or 0, whole("workers", workers, 1)
    if settings.prove:
        raise InputError("prove is a setting of sweep; solve looks for a proof by default.")
    require_method(problem, settings)
    start = first_timetable(problem, max(settings.seconds or 0, DEFAULT_SECONDS))
    timetable, bound, began = start.timetable, None, time.monotonic()

    def result() -> Result:
        scored = scoring.score(problem, timetable)
        assert scored.feasible, scored.violations
        proven = list(bound or [0] * len(scored.allocation))
        return Result(timetable, scored, proven, time.monotonic() - began, problem.stakeholders)

    try:
        compile_kernels(settings.method, bool(problem.shapes_in_force))
        began = time.monotonic()
        if settings.seconds and seeks_proof(settings):
            from fairtt.solving.portfolio import Portfolio

            portfolio = Portfolio(problem, start, seed, workers or machine.cores())
            try:
                seconds = max(settings.seconds - (time.monotonic() - began), settings.seconds / 2)
                portfolio.run(seconds, lambda: watch(portfolio.score, portfolio.bound))
            finally:
                timetable, bound = portfolio.timetable, portfolio.bound
        else:
            chain = Chain(problem, settings, seed, start)
            try:
                while chain.advance():
                    if chain.latest:
                        watch(chain.latest, None)
            finally:
                timetable = chain.finish()[0]
    except KeyboardInterrupt:
        raise Interrupted(result()) from None
    return result()
