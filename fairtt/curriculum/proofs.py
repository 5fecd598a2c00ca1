"""The family's prover, as `solve` and `bound` use it. `exact.prover` does the proving."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing

from fairtt.core.clock import Clock
from fairtt.core.errors import some
from fairtt.core.objectives import Objective
from fairtt.core.proofs import Known, News, Prover
from fairtt.core.score import Score
from fairtt.curriculum.engines import room_fitting
from fairtt.curriculum.exact.floors import floor, total_floor
from fairtt.curriculum.exact.parts import changes_in_words, pin_in_words
from fairtt.curriculum.exact.prover import fits_whole, prove
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.timetable import Timetable
from fairtt.curriculum.start import require_enough
from fairtt.sat.process import ProverProcess

MOST_PINS = 6  # that are named


class CurriculumProver(Prover):
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @property
    def models_whole(self) -> bool:
        return fits_whole(self.problem)

    def floors(self) -> News:
        require_enough(self.problem)
        return News(
            bound=floor(self.problem),
            total_bound=total_floor(self.problem),
            grounds=tuple(self._given()),
        )

    def _given(self) -> Iterator[str]:
        """Every bound may rest on these, and the instance by itself may have a lower one."""
        problem = self.problem
        if problem.pins:
            pins = some((pin_in_words(problem, pin) for pin in problem.pins), MOST_PINS)
            yield f"Given the pins: {pins}."
        if problem.max_changes is not None:
            yield f"Given that {changes_in_words(problem)}."

    def news(
        self, objective: Objective, clock: Clock, known: Callable[[], Known | None]
    ) -> Generator[News, None, None]:
        with closing(ProverProcess(prove, (self.problem, objective), clock.left)) as process:
            yield from process.news(clock, known)

    def promise(self, candidate: Timetable) -> Score:
        return room_fitting.promise(self.problem, candidate)

    def complete(
        self, candidate: Timetable, objective: Objective, seed: int, progress: Callable[[], float]
    ) -> Timetable:
        return room_fitting.fit_rooms(self.problem, candidate, objective, seed, progress)
