"""The family's prover, as `solve` and `bound` use it. `exact.prover` does the proving."""

from collections.abc import Callable, Generator
from contextlib import closing
from functools import cached_property

from fairtt.core.clock import Clock
from fairtt.core.objectives import Objective
from fairtt.core.proofs import Known, News, Prover
from fairtt.enrolment.exact.findings import Findings
from fairtt.enrolment.exact.prover import prove
from fairtt.enrolment.model.problem import Problem
from fairtt.sat.process import ProverProcess

# Beside a search the prover takes a core from annealing, so it has only the longer of these.
SHARE_BESIDE_SEARCH = 0.08
SECONDS_BESIDE_SEARCH = 5.0


class EnrolmentProver(Prover):
    """Its bounds hold for all timetables, and so under any limit on changes."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @cached_property
    def _forced(self) -> Findings:
        return Findings(self.problem.instance)

    def floors(self) -> News:
        return self._forced.news()

    def news(
        self, objective: Objective, clock: Clock, known: Callable[[], Known | None]
    ) -> Generator[News, None, None]:
        if not self.problem.instance.students:
            yield News(complete=True)
            return
        if known():
            if not objective.fair:
                return  # floors are too small a part of a real total to prove it least
            clock = clock.within(max(SHARE_BESIDE_SEARCH * clock.left, SECONDS_BESIDE_SEARCH))
        with closing(ProverProcess(prove, (self._forced,), clock.left)) as process:
            yield from process.news(clock, known)
