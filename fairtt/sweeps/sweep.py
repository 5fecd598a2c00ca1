"""A sweep from start to end."""

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

from fairtt.core import machine
from fairtt.core.engine import Start
from fairtt.core.errors import InputError, NoTimetableError, SweepError, plural, some, warn
from fairtt.core.family import Problem
from fairtt.core.values import number, whole
from fairtt.results.folder import Folder
from fairtt.results.plan import Job
from fairtt.results.store import Store
from fairtt.results.versions import count_versions, in_words
from fairtt.results.writer import Writer, finished_seeds, holds_results
from fairtt.solving.solve import FIRST_SOLUTION_SECONDS
from fairtt.sweeps.backlog import missing_count
from fairtt.sweeps.progress import Progress
from fairtt.sweeps.runtime import ray_session

DEFAULT_WAIT = 60.0
DEFAULT_CHECKPOINT_EVERY = 60.0


class RunOptions(NamedTuple):
    """How a sweep is run. None of it is part of a run's identity."""

    workers: int | None = None
    address: str | None = None
    wait: float = DEFAULT_WAIT
    checkpoint_every: float = DEFAULT_CHECKPOINT_EVERY
    redo: bool = False

    def checked(self) -> "RunOptions":
        if not isinstance(self.redo, bool) or not isinstance(self.address, str | None):
            raise InputError("redo is true or false, and address is text such as HOST:PORT.")
        every = number("checkpoint_every", self.checkpoint_every, zero=True)
        return self._replace(
            workers=whole("workers", self.workers, 1),
            wait=number("wait", self.wait) or DEFAULT_WAIT,
            checkpoint_every=DEFAULT_CHECKPOINT_EVERY if every is None else every or math.inf,
        )


def missing_runs(jobs: Sequence[Job], folder: Folder | None, redo: bool = False) -> dict[Job, int]:
    """Changes nothing in the folder."""
    family = jobs[0].family
    with warnings.catch_warnings(action="ignore"):  # the writer deals with damage
        store = Store(folder) if folder and holds_results(folder, family) else None
        finished = finished_seeds(store, redo) if store else {}
        asked = ("job_id", [job.id for job in jobs])
        others = count_versions(
            store.stream("runs", ["job_id", "search_version"], asked) if store else ()
        )
    if others.keys() - {family.search_version}:
        del others[family.search_version]
        action = (
            "They are run again, and then kept under superseded/."
            if redo
            else "They count as done; --redo runs them again."
        )
        warn(
            f"{folder} holds runs by another version of the search than {family.search_version}: "
            f"{in_words(others)}. {action}"
        )
    return {job: missing_count(job, finished) for job in jobs}


def run_sweep(
    jobs: Sequence[Job],
    folder: Folder,
    run_options: RunOptions,
    watch: Callable[[Progress], None] = lambda progress: None,
) -> Progress:
    """Runs what is missing. An instance without a timetable does not hold up the others."""
    run_options = run_options.checked()
    family = jobs[0].family
    starts: dict[Problem, Start] = {}
    refused: dict[Problem, NoTimetableError] = {}
    missing = missing_runs(jobs, folder, run_options.redo)
    for problem in dict.fromkeys(job.problem for job in jobs if missing[job]):
        try:
            starts[problem] = family.first_solution(problem, FIRST_SOLUTION_SECONDS)
        except NoTimetableError as error:
            refused[problem] = error
    jobs = [job for job in jobs if job.problem not in refused]
    reasons = "\n".join(map(str, refused.values()))
    if refused and jobs:
        warn(f"{reasons}\nThe sweep goes on with the other instances.")
    if jobs:
        with closing(Writer(folder, jobs, run_options.redo)) as writer:
            progress = _drive(jobs, starts, writer, run_options, watch)
            writer.compact()
    if refused:
        left_out = f"Left out, for want of a timetable: {some(p.instance.name for p in refused)}."
        proven = all(error.proven for error in refused.values())
        raise NoTimetableError(left_out if jobs else reasons, proven)
    return progress


def _drive(
    jobs: Sequence[Job],
    starts: dict[Problem, Start],
    writer: Writer,
    run_options: RunOptions,
    watch: Callable[[Progress], None],
) -> Progress:
    missing = {job: missing_count(job, writer.finished) for job in jobs}
    progress = Progress(missing)
    for job in jobs:
        if missing[job] and job.problem not in starts:  # its runs were in a damaged file
            starts[job.problem] = job.family.first_solution(job.problem, FIRST_SOLUTION_SECONDS)
    if chains := sum(count * (job.settings.population or 1) for job, count in missing.items()):
        watch(progress)
        local = min(run_options.workers or machine.cores(), chains)
        with ray_session(run_options.address, local) as on_cluster:
            from fairtt.sweeps.driver import Driver
            from fairtt.sweeps.pool import Pool

            with closing(
                Pool(run_options.workers if on_cluster else local, on_cluster, run_options.wait)
            ) as pool:
                Driver(
                    jobs, starts, writer, pool, progress, watch, run_options.checkpoint_every
                ).run()
    writer.flush()
    return progress


def require_no_failures(progress: Progress, folder: Folder) -> None:
    if progress.failed:
        raise SweepError(
            f"{plural(progress.failed, 'run')} failed. `fairtt-dist status {folder}` gives the "
            "reasons, and the same sweep command tries them again."
        )
