"""One problem solved in this process, by the search that its settings call for."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from fairtt.core import machine
from fairtt.core.engine import Capability, Solution, Start
from fairtt.core.errors import InputError, NoTimetableError
from fairtt.core.fairness import worst_first
from fairtt.core.family import Family, Problem, Words
from fairtt.core.score import Score
from fairtt.core.values import whole
from fairtt.core.welfare import Welfare
from fairtt.search.caps import least_worst, missed_in_words
from fairtt.search.chain import Chain, run_leg
from fairtt.search.methods import method_of, objective_under
from fairtt.search.options import require_capable
from fairtt.search.population import Population
from fairtt.search.settings import Settings
from fairtt.search.welfare import require_covered
from fairtt.solving.bound import conditions
from fairtt.solving.portfolio import Portfolio
from fairtt.solving.verdict import verdict, welfare_verdict

FIRST_SOLUTION_SECONDS = 60.0  # at least
SOFTENING_SHARE = 0.1  # of the search's seconds, on top of them
SOFTENING_SECONDS = 2.0  # at least


@dataclass(frozen=True, repr=False)
class Result:
    timetable: Solution  # for a FairProblem, its solution
    score: Score
    bound: list[int]  # proven, worst first; all zeros where nothing was proven
    seconds: float
    stakeholders: str = "curricula"
    total_bound: int = 0  # proven
    cheapest: bool = False  # no solution that is as fair has a lower total
    proven_after: float | None = None  # seconds
    _name: str = field(default="", compare=False)  # of the instance
    _words: Words = field(default=Words(), compare=False)
    _given: str = field(default="", compare=False)  # the conditions of all that is proven
    _judgement: tuple[str, ...] = field(default=(), compare=False)
    _welfare: Welfare | None = None
    _welfare_bound: Fraction = Fraction(0)  # proven

    @property
    def solution(self) -> Solution:
        """The same as `timetable`."""
        return self.timetable

    @property
    def total_optimal(self) -> bool:
        """No solution has a lower total penalty."""
        return self.score.total_penalty == self.total_bound

    @property
    def optimal(self) -> bool:
        """No fairer solution exists."""
        return list(worst_first(self.score.allocation)) == self.bound

    @property
    def objective(self) -> str | None:
        """That of `welfare`. With another method, this and the next three are None."""
        return str(self._welfare) if self._welfare else None

    @property
    def objective_value(self) -> float | None:
        return float(self._welfare.value(self.score.allocation)) if self._welfare else None

    @property
    def objective_bound(self) -> float | None:
        """Proven: no solution has a lower value."""
        return float(self._welfare_bound) if self._welfare else None

    @property
    def objective_optimal(self) -> bool | None:
        """The exact value meets the bound."""
        if self._welfare is None:
            return None
        return self._welfare.value(self.score.allocation) == self._welfare_bound

    @property
    def verdict(self) -> str:
        """`proof`, and then what the rules have judged and have not."""
        given = [f"(Given {self._given}.)"] if self._given else []
        return " ".join([self.proof, *given, *self._judgement])

    @property
    def proof(self) -> str:
        """What is proven of fairness, or of the objective of `welfare`, in words."""
        allocation = self.score.allocation
        if self._welfare and allocation:
            return welfare_verdict(self._welfare, allocation, self._welfare_bound, self._words)
        return verdict(allocation, self.bound, self._words)

    def __repr__(self) -> str:
        return f"{self._name}: {self.score}, in {self.seconds:.1f} s. {self.verdict}"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` is the best that had been found."""

    def __init__(self, result: Result) -> None:
        self.result = result


Watch = Callable[[Score, tuple[int, ...] | None, int], None]  # the best, its bound, the total's
Keep = Callable[[Solution, Score], None]  # a portfolio's best so far, from any of its threads


def solve_problem(
    family: Family,
    problem: Problem,
    settings: Settings,
    seed: int,
    workers: int | None,
    watch: Watch = lambda *_: None,
    *,
    keep: Keep = lambda *_: None,
    start: Start | None = None,
) -> Result:
    """`start` is the problem's first solution, if the caller has one already."""
    seed = whole("seed", seed, 0) or 0
    cores = whole("workers", workers, 1) or machine.cores()
    require_capable(settings, family.lacks(problem))
    if settings.prove:
        raise InputError("prove is a setting of sweep; solve looks for a proof by default.")
    if start is None:
        start = first_solution(family, problem, settings.seconds)
    solving = _Solving(family, problem, start, settings, seed, watch, keep)
    try:
        solving.run(cores)
    except KeyboardInterrupt:
        if not solving.has_result():
            raise
        raise Interrupted(solving.result()) from None
    return solving.result()


def first_solution(family: Family, problem: Problem, search_seconds: float | None) -> Start:
    return family.first_solution(problem, max(search_seconds or 0, FIRST_SOLUTION_SECONDS))


class _Solving:
    """Each search leaves its best solution here, however it ends."""

    def __init__(
        self,
        family: Family,
        problem: Problem,
        start: Start,
        settings: Settings,
        seed: int,
        watch: Watch,
        keep: Keep,
    ) -> None:
        self.family = family
        self.problem = problem
        self.settings = settings
        self.objective = objective_under(settings)
        self.seed = seed
        self.watch = watch
        self.keep = keep
        self.space = family.space(problem, start)
        self.best: tuple[Solution, Score] | None = None
        if start.solution is not None:
            self.best = start.solution, self.space.score(start.solution)
        self.portfolio: Portfolio | None = None
        self.began = time.monotonic()

    def run(self, cores: int) -> None:
        self.space.compile(method_of(self.settings).needs)
        self.began = time.monotonic()
        if self.settings.population:
            self._run_population(cores)
        elif self._wants_proof():
            self._run_portfolio(cores)
        else:
            self._run_chain()
        if self.space.start.given:
            self._soften()

    def _soften(self) -> None:
        """Of solutions that are equal by the objective and the total, keeps the least felt."""
        assert self.best
        deadline = None
        if self.settings.seconds and not self.settings.moves:
            seconds = max(SOFTENING_SHARE * self.settings.seconds, SOFTENING_SECONDS)
            deadline = time.monotonic() + seconds
        first = self.space.start.solution
        solution = self.family.least_felt(self.problem, self.best[0], first, self._cost, deadline)
        self.best = solution, self.space.score(solution)

    def _cost(self, scored: Score) -> tuple[float, ...]:
        welfare = self.settings.objective
        if welfare and not welfare.covers(scored.worst_penalty):
            return math.inf, scored.worst_penalty
        cap = self.objective.cap
        excess = 0 if cap is None else max(scored.worst_penalty - cap, 0)
        value = self.objective.value(scored.allocation, scored.total_penalty)
        return excess, *value, scored.total_penalty

    def _wants_proof(self) -> bool:
        """The portfolio is steered by the clock.

        So it is not for a budget in moves, which promises an exact repeat. Nor is it for a
        temperature or a shared start, which ask for one particular search.
        """
        settings = self.settings
        if settings.moves or settings.t_max or settings.t_min or settings.shared_start:
            return False
        has_prover = Capability.PROOFS not in self.family.lacks(self.problem)
        return has_prover and method_of(settings).moves_beside_prover is not None

    def has_result(self) -> bool:
        if self.best is None:
            return False
        _, scored = self.best
        welfare = self.settings.objective
        is_covered = welfare is None or welfare.covers(scored.worst_penalty)
        return is_covered and self.objective.allows(scored.allocation)

    def result(self) -> Result:
        assert self.best
        solution, scored = self.best
        assert scored.feasible, scored.violations
        self._require_within_cap(scored)
        proofs = self.portfolio
        words = self.family.words(self.problem)
        return Result(
            timetable=solution,
            score=scored,
            bound=list(proofs.bound) if proofs else [0] * len(scored.allocation),
            seconds=time.monotonic() - self.began,
            stakeholders=self.family.columns(self.problem).get("stakeholders", words.stakeholders),
            total_bound=proofs.total_bound if proofs else 0,
            cheapest=proofs.cheapest if proofs else False,
            proven_after=proofs.proven_after if proofs else None,
            _name=self.problem.instance.name,
            _words=words,
            _given=conditions(self.family, self.problem),
            _judgement=tuple(self.family.judgement(self.problem, solution)),
            _welfare=self.settings.objective,
            _welfare_bound=self._welfare_bound(scored),
        )

    def _welfare_bound(self, scored: Score) -> Fraction:
        welfare = self.settings.objective
        if welfare is None:
            return Fraction(0)
        require_covered(welfare, scored.worst_penalty)
        bound = self.portfolio.welfare_bound if self.portfolio else None
        if bound is None:
            return welfare.value([0] * len(scored.allocation))
        if welfare.value(scored.allocation) < bound:
            raise AssertionError(f"a solution beats a bound on {welfare}: {scored}, {bound}")
        return bound

    def _require_within_cap(self, scored: Score) -> None:
        cap = self.objective.cap
        if cap is None or self.objective.allows(scored.allocation):
            return
        start = self.space.start
        if self.portfolio:
            start = start._replace(bound=self.portfolio.bound, floors=self.portfolio.floors)
        least = least_worst(start)
        missed = missed_in_words(cap, scored.worst_penalty, least)
        remedy = "Raise it." if least > cap else "Raise it, or search for longer."
        if given := conditions(self.family, self.problem):
            missed += f", given {given}"
        raise NoTimetableError(f"{self.problem.instance.name}: {missed}. {remedy}", least > cap)

    def _run_portfolio(self, cores: int) -> None:
        prover = self.family.prover(self.problem)
        method = method_of(self.settings)
        objective = self.objective
        both = Portfolio(
            self.space, prover, method, self.seed, cores, objective.cap, objective.welfare
        )
        self.portfolio = both

        def show() -> None:
            self.keep(both.solution, both.score)
            self.watch(both.score, both.bound, both.total_bound)

        try:
            both.run(self.settings.seconds or 0, show)
        finally:
            self.best = both.solution, self.space.score(both.solution)

    def _run_chain(self) -> None:
        chain = Chain(self.space, self.settings, self.seed)
        try:
            while chain.advance():
                if chain.latest:
                    self.watch(chain.latest, None, 0)
        except KeyboardInterrupt:
            # It may have struck between two steps of the engine, whose figures are then in doubt.
            solution = chain.method.best()
            self.best = solution, self.space.score(solution)
            raise
        self.best = chain.finish()

    def _run_population(self, cores: int) -> None:
        population = Population(self.settings.population or 1, self.seed)
        stopped = False
        run = partial(run_leg, self.space, self.settings, stop=lambda: stopped)
        with ThreadPoolExecutor(cores) as pool:
            try:
                while not population.finished:
                    for arrival in pool.map(run, population.legs()):
                        population.arrive(arrival)
                    self.best = Chain(self.space, self.settings, 0, population.best_chain).finish()
                    self.watch(self.best[1], None, 0)
            finally:
                stopped = True
