"""A sweep from start to end."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import closing

from fairtt import machine
from fairtt.errors import NoTimetableError, SweepError, plural, some, warn
from fairtt.model.problem import Problem
from fairtt.model.start import Start
from fairtt.model.values import number, whole
from fairtt.results.folder import Folder
from fairtt.results.plan import Job
from fairtt.results.store import Store
from fairtt.results.writer import Writer, finished_seeds, holds_results
from fairtt.solving.start import first_timetable
from fairtt.sweeps.backlog import missing_count
from fairtt.sweeps.progress import Progress
from fairtt.sweeps.runtime import ray_session

DEFAULT_WAIT = 60.0


def missing_runs(jobs: Sequence[Job], folder: Folder | None) -> dict[Job, int]:
    """Changes nothing in the folder."""
    with warnings.catch_warnings(action="ignore"):  # the writer deals with damage
        finished = finished_seeds(Store(folder)) if folder and holds_results(folder) else {}
    return {job: missing_count(job, finished) for job in jobs}


def run_sweep(
    jobs: Sequence[Job],
    folder: Folder,
    workers: int | None = None,
    address: str | None = None,
    wait: float = DEFAULT_WAIT,
    watch: Callable[[Progress], None] = lambda progress: None,
) -> Progress:
    """Runs what is missing. An instance without a timetable does not hold up the others."""
    workers, wait = whole("workers", workers, 1), number("wait", wait) or DEFAULT_WAIT
    starts: dict[Problem, Start] = {}
    refused: dict[Problem, NoTimetableError] = {}
    missing = missing_runs(jobs, folder)
    for problem in dict.fromkeys(job.problem for job in jobs if missing[job]):
        try:
            starts[problem] = first_timetable(problem)
        except NoTimetableError as error:
            refused[problem] = error
    jobs = [job for job in jobs if job.problem not in refused]
    reasons = "\n".join(map(str, refused.values()))
    if refused and jobs:
        warn(f"{reasons}\nThe sweep goes on with the other instances.")
    if jobs:
        with closing(Writer(folder, jobs)) as writer:
            progress = _drive(jobs, starts, writer, workers, address, wait, watch)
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
    workers: int | None,
    address: str | None,
    wait: float,
    watch: Callable[[Progress], None],
) -> Progress:
    missing = {job: missing_count(job, writer.finished) for job in jobs}
    progress = Progress(missing)
    for job in jobs:
        if missing[job] and job.problem not in starts:  # its runs were in a damaged file
            starts[job.problem] = first_timetable(job.problem)
    if runs := sum(missing.values()):
        watch(progress)
        local = min(workers or machine.cores(), runs)
        with ray_session(address, local) as on_cluster:
            from fairtt.sweeps.driver import Driver
            from fairtt.sweeps.pool import Pool

            with closing(Pool(workers if on_cluster else local, on_cluster, wait)) as pool:
                Driver(jobs, starts, writer, pool, progress, watch).run()
    writer.flush()
    return progress


def require_no_failures(progress: Progress, folder: Folder) -> None:
    if progress.failed:
        raise SweepError(
            f"{plural(progress.failed, 'run')} failed. `fairtt-dist status {folder}` gives the "
            "reasons, and the same sweep command tries them again."
        )
