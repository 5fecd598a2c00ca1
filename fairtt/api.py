"""The functions that `import fairtt` offers, beside the readers."""

import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fairtt import machine
from fairtt.errors import InputError
from fairtt.formats import exports, timetables
from fairtt.formats.problems import Source, read_problem, remark_on
from fairtt.model import scoring
from fairtt.model.fairness import worst_first
from fairtt.model.instance import Instance
from fairtt.model.problem import Problem
from fairtt.model.scoring import Score
from fairtt.model.settings import Settings, require_used, whole
from fairtt.model.timetable import Timetable
from fairtt.report.verdict import verdict

if TYPE_CHECKING:
    import pyarrow as pa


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


def read_timetable(instance: Instance, path: Source) -> Timetable:
    """Reads lines of `course room day slot`, a CSV file or a workbook."""
    return timetables.read_timetable(instance, path)


def write_timetable(timetable: Timetable, path: Source) -> None:
    """Writes `.csv`, `.xlsx`, or for any other name lines of `course room day slot`."""
    exports.write_timetable(timetable, Path(path))


def score(
    instance: Instance,
    timetable: Timetable,
    *,
    rules: Source = "UD2",
    stakeholders: str = "curricula",
) -> Score:
    """Violations, penalties and the allocation of any timetable."""
    problem = read_problem(instance, rules, stakeholders)
    return scoring.score(problem, Timetable.of(problem.instance, timetable))


def solve(
    instance: Instance | Source,
    *,
    seed: int = 0,
    workers: int | None = None,
    rules: Source = "UD2",
    stakeholders: str = "curricula",
    pin: Source | None = None,
    start: Timetable | Source | None = None,
    max_changes: int | None = None,
    **settings: Any,
) -> Result:
    """The best timetable that can be found in this process, in `seconds` (10 unless given).

    By default annealing and CP-SAT work together, on `workers` cores, and stop at a proof.
    With `moves`, a temperature or another `method`, one chain runs as it would in a sweep.
    """
    chosen = Settings.of(**settings)
    require_used(settings, [chosen.method])
    problem = read_problem(instance, rules, stakeholders, pin, start, max_changes)
    remark_on(problem)
    return solve_problem(problem, chosen, seed, workers)


def solve_problem(
    problem: Problem,
    settings: Settings,
    seed: int,
    workers: int | None,
    watch: Callable[[Score, tuple[int, ...] | None], None] = lambda *_: None,
) -> Result:
    from fairtt.exact.start import DEFAULT_SECONDS, first_timetable
    from fairtt.search.chain import Chain, compile_kernels

    seed, workers = whole("seed", seed, 0) or 0, whole("workers", workers, 1)
    if settings.prove:
        raise InputError("prove is a setting of sweep; solve looks for a proof by default.")
    start = first_timetable(problem, max(settings.seconds or 0, DEFAULT_SECONDS))
    timetable, bound, began = start.timetable, None, time.monotonic()

    def result() -> Result:
        scored = scoring.score(problem, timetable)
        assert scored.feasible, scored.violations
        proven = list(bound or [0] * len(scored.allocation))
        return Result(timetable, scored, proven, time.monotonic() - began, problem.stakeholders)

    try:
        compile_kernels(settings.method)
        began = time.monotonic()
        if settings.seconds and settings == Settings.of(seconds=settings.seconds):
            from fairtt.exact.portfolio import Portfolio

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


def sweep(
    instances: Iterable[Instance | Source] | Instance | Source,
    *,
    out: Source,
    seeds: int | str | Iterable[int] = 2,
    workers: int | None = None,
    address: str | None = None,
    **settings: Any,
) -> "pa.Table":
    """Runs on Ray what `out` lacks, and returns these runs, ordered by instance and seed.

    Settings are named like the command's flags. One that is given a list is swept.
    """
    import pyarrow as pa

    from fairtt.dist.spec import jobs_of
    from fairtt.dist.sweep import require_no_failures, run_sweep
    from fairtt.results.folder import Folder
    from fairtt.results.store import Store

    jobs, folder = jobs_of({"instances": instances, "seeds": seeds, **settings}), Folder(out)
    require_no_failures(run_sweep(jobs, folder, workers, address), folder)
    runs = Store(os.fspath(out)).read("runs", where=("job_id", [job.id for job in jobs]))
    runs = runs.filter(
        pa.array([seed in jobs[0].seeds for seed in runs["seed"].to_pylist()], pa.bool_())
    )
    return runs.sort_by([(name, "ascending") for name in ("instance", "job_id", "seed")])
