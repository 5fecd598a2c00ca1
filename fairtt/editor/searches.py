"""What the editor's searches share, and the two that are `solve`. They run in `editor.child`."""

import threading
import warnings
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from fairtt.core.editing import Lecture
from fairtt.core.engine import Solution, Start
from fairtt.core.errors import FairttWarning, NoTimetableError, plural
from fairtt.core.fairness import short_form
from fairtt.core.family import Problem
from fairtt.core.objectives import LEXIMAX
from fairtt.core.score import Score
from fairtt.editor.orders import Improve, Order, Outcome
from fairtt.editor.progress import Phase, Reporter
from fairtt.families import timetable_family_of
from fairtt.report.outcome import proof_in_words, with_conditions
from fairtt.search.methods import method_of
from fairtt.search.options import settings_of
from fairtt.search.settings import Settings
from fairtt.solving.bound import conditions
from fairtt.solving.solve import Interrupted, Result, first_solution, solve_problem
from fairtt.solving.verdict import verdict as verdict_on

LEVELS_SHOWN = 4
SEED = 0

Within = Callable[[int | None], Problem]  # the problem with this limit on changes


class Search(ABC):
    """It keeps the reporter's outcome up to date, and may be interrupted at any moment."""

    def __init__(self, order: Order, reporter: Reporter) -> None:
        self.order = order
        self.reporter = reporter
        self.family = timetable_family_of(order.problem.instance, "the editor")
        self.editing = self.family.editing(order.problem)

    @abstractmethod
    def run(self) -> None: ...

    def asking(
        self,
        start: Solution | None,
        max_changes: int | None = None,
        wanted: Lecture | None = None,
    ) -> Problem:
        problem: Problem = self.editing.asking(self.order.locks, start, max_changes, wanted)
        return problem

    def score_in_hand(self, problem: Problem) -> Score | None:
        """None unless the timetable in hand is a feasible one of this problem."""
        if self.order.in_hand is None:
            return None
        scored = self.family.score(problem, self.order.in_hand)
        return scored if scored.feasible else None

    @contextmanager
    def phase(self, phase: Phase) -> Iterator[None]:
        """It gives way to `Phase.COMPILING` once a kernel is missing from the cache."""
        from fairtt.kernels.compiler import listeners

        def compiling() -> None:
            self.reporter.update(phase=Phase.COMPILING)

        self.reporter.update(phase=phase)
        listeners.append(compiling)
        try:
            yield
        finally:
            listeners.remove(compiling)

    def compile(self, problem: Problem, settings: Settings) -> None:
        with self.phase(Phase.PREPARING):
            self.family.compile(problem, method_of(settings).needs)

    def show_best(self, allocation: Sequence[int], total: int, outcome: Outcome) -> None:
        figures = {
            "worst": max(allocation, default=0),
            "total": total,
            "allocation": short_form(allocation, LEVELS_SHOWN),
        }
        self.reporter.update(best=figures, outcome=outcome)


class FairestSearch(Search):
    """It gives the fairest timetable that it finds, unless the one in hand is as good."""

    def __init__(self, order: Order, reporter: Reporter) -> None:
        super().__init__(order, reporter)
        self.rank_in_hand: tuple[int, ...] | None = None
        self._shown: tuple[Any, ...] = ()
        self._lock = threading.Lock()

    def solve(self, problem: Problem, has_start: bool) -> Result:
        if in_hand := self.score_in_hand(problem):
            self.rank_in_hand = _rank(in_hand)
        first_phase = Phase.MENDING if has_start else Phase.FIRST
        with self.phase(Phase.PREPARING if in_hand else first_phase):
            start = first_solution(self.family, problem, self.order.seconds)
        return self.improve(problem, start, self.order.seconds)

    def improve(self, problem: Problem, start: Start, seconds: float) -> Result:
        settings = settings_of(seconds=seconds)
        given = conditions(self.family, problem)
        best = start.solution, self.family.score(problem, start.solution)

        def keep(solution: Solution, scored: Score) -> None:
            nonlocal best
            best = solution, scored

        def watch(_: Score, bound: tuple[int, ...] | None, total_bound: int) -> None:
            with self._lock:
                self._show_so_far(problem, *best, bound, given)

        self._show_so_far(problem, *best, None, given)
        self.compile(problem, settings)
        self.reporter.update(phase=Phase.IMPROVING, is_timed=True)
        try:
            result = solve_problem(
                self.family, problem, settings, SEED, None, watch, keep=keep, start=start
            )
        except Interrupted as stop:
            self._show_result(stop.result, settings, given)
            raise
        self._show_result(result, settings, given)
        return result

    def count_changes(self, within: Within, solution: Solution, at_most: int | None) -> int:
        """The least limit that it keeps to. Each family counts in a way of its own."""

        def keeps_to(limit: int) -> bool:
            return self.family.score(within(limit), solution).feasible

        listed = len(self.family.changes(within(at_most), solution))
        limits = range(listed if at_most is None else min(listed, at_most))
        return bisect_left(limits, True, key=keeps_to)

    def mended(self, problem: Problem, seconds: float, phase: Phase) -> Start:
        """Raises NoTimetableError."""
        with self.phase(phase), warnings.catch_warnings():
            warnings.simplefilter("ignore", FairttWarning)  # that the start had to be mended
            return self.family.first_solution(problem, seconds)

    def remedy(self, within: Within, phase: Phase) -> str:
        """For a limit within which nothing was found: one that is enough, or what else is amiss."""
        try:
            start = self.mended(within(None), self.order.seconds, phase)
        except NoTimetableError as error:
            return str(error)
        enough = self.count_changes(within, start.solution, None)
        return f"Allow {plural(enough, 'change')}: a way with so many was found."

    def show(self, solution: Solution, scored: Score, verdict: str = "") -> None:
        outcome = self.outcome_of(solution, scored, verdict)
        self.show_best(scored.allocation, scored.total_penalty, outcome)

    def outcome_of(self, solution: Solution, scored: Score, verdict: str) -> Outcome:
        packed = self.family.pack(solution) if self.is_news(scored) else None
        return Outcome(packed, verdict=verdict)

    def say(self, *messages: str) -> None:
        self.reporter.update(outcome=self.reporter.progress.outcome._replace(messages=messages))

    def is_news(self, scored: Score) -> bool:
        return self.rank_in_hand is None or _rank(scored) < self.rank_in_hand

    def _show_so_far(
        self,
        problem: Problem,
        solution: Solution,
        scored: Score,
        bound: tuple[int, ...] | None,
        given: str,
    ) -> None:
        bound = bound or (0,) * len(scored.allocation)
        if self._shown == (scored, bound):
            return
        self._shown = (scored, bound)
        said = verdict_on(scored.allocation, bound, self.family.words(problem))
        self.show(solution, scored, with_conditions(said, given))
        if any(bound):
            self.reporter.update(bound=f"The worst penalty cannot be below {bound[0]:,}.")

    def _show_result(self, result: Result, settings: Settings, given: str) -> None:
        self.show(result.solution, result.score, proof_in_words(result, settings, given))


class SolvingSearch(FairestSearch):
    def run(self) -> None:
        start = self.order.in_hand if self._has_placed_any() else None
        result = self.solve(self.asking(start), has_start=start is not None)
        if not self.is_news(result.score):
            self.say("No better timetable than the one in hand was found, so it stays.")

    def _has_placed_any(self) -> bool:
        if self.order.in_hand is None:
            return False
        unplaced = self.editing.unplaced
        return len(unplaced(self.order.in_hand)) < len(unplaced(self.editing.empty()))


class ImprovingSearch(FairestSearch):
    order: Improve

    def run(self) -> None:
        limit = self.order.max_changes
        try:
            result = self.solve(self._within(limit), has_start=True)
        except NoTimetableError as error:
            if limit is None:
                raise
            way = "There is no way" if error.proven else "No way was found"
            said = f"{way} to keep all hard rules with at most {plural(limit, 'change')}."
            self.say(said)
            self.say(said, self.remedy(self._within, Phase.MENDING))
            return
        if self.is_news(result.score):
            return
        within = "" if limit is None else f" within {plural(limit, 'change')}"
        if result.optimal and result.cheapest:
            self.say(f"There is no better timetable{within} (proven).")
        else:
            self.say(f"No better timetable was found{within}.")

    def _within(self, changes: int | None) -> Problem:
        return self.asking(self.order.in_hand, changes)


def _rank(scored: Score) -> tuple[int, ...]:
    return LEXIMAX.rank(scored.allocation, scored.total_penalty)
