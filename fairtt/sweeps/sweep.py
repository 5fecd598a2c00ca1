"""A sweep from start to end."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import NamedTuple

from fairtt.core import machine
from fairtt.core.engine import Start
from fairtt.core.errors import InputError, NoTimetableError, SweepError, plural, some, warn
from fairtt.core.family import Problem
from fairtt.core.values import number, whole
from fairtt.results.folder import Folder
from fairtt.results.plan import Job, Seeds
from fairtt.results.store import Store
from fairtt.results.versions import Current, SolverVersions, split_seeds, stored_seeds
from fairtt.results.writer import Writer, holds_results
from fairtt.solving.solve import FIRST_SOLUTION_SECONDS
from fairtt.sweeps.backlog import missing_count
from fairtt.sweeps.outdated import note_other_versions, uses_cluster, versions_on_cluster
from fairtt.sweeps.progress import Progress, cores_of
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


def missing_runs(
    jobs: Sequence[Job],
    folder: Folder | None,
    redo: bool = False,
    solvers: SolverVersions | None = None,
) -> dict[Job, int]:
    """Changes nothing in the folder. Without `solvers`, those of this machine count."""
    if not folder or not holds_results(folder, jobs[0].family):
        return {job: len(job.seeds) for job in jobs}
    with warnings.catch_warnings(action="ignore"):  # the writer deals with damage
        store = Store(folder)
        stored = stored_seeds(store)
    current = Current(store, solvers)
    note_other_versions(store, stored, (job.id for job in jobs), current, redo)
    finished, _ = split_seeds(stored, current if redo else None)
    return {job: missing_count(job, finished) for job in jobs}


def unfinished_jobs(store: Store, redo: bool, address: str | None) -> list[str]:
    """For `resume`. On a cluster, only the sweep itself can tell if a solver has changed."""
    jobs = store.manifest["jobs"]
    remote = {key for key, job in jobs.items() if job["solver"] and uses_cluster(address)}
    stored = stored_seeds(store)
    current = Current(store)
    finished, _ = split_seeds(stored, current if redo else None)
    left = [
        key
        for key, job in jobs.items()
        if len(finished.get(key, ())) < len(Seeds.of(job["seeds"])) or (redo and key in remote)
    ]
    note_other_versions(store, stored, sorted(jobs.keys() - remote - set(left)), current, redo)
    return left


def run_sweep(
    jobs: Sequence[Job],
    folder: Folder,
    run_options: RunOptions,
    watch: Callable[[Progress], None] = lambda progress: None,
) -> Progress:
    """Runs what is missing. An instance without a timetable does not hold up the others."""
    run_options = run_options.checked()
    with ExitStack() as stack:
        solvers = None
        if uses_cluster(run_options.address) and (commands := _stored_commands(jobs, folder)):
            stack.enter_context(ray_session(run_options.address, 1))
            solvers = versions_on_cluster(commands, run_options.wait)
        return _run_missing(jobs, folder, run_options, solvers, watch)


def _stored_commands(jobs: Sequence[Job], folder: Folder) -> set[str]:
    """Those of outside solvers that the folder has been asked for before."""
    commands = {job.id: job.settings.solver for job in jobs if job.settings.solver}
    if not commands or not holds_results(folder, jobs[0].family):
        return set()
    return {commands[key] for key in Store(folder).manifest["jobs"] if key in commands}


def _run_missing(
    jobs: Sequence[Job],
    folder: Folder,
    run_options: RunOptions,
    solvers: SolverVersions | None,
    watch: Callable[[Progress], None],
) -> Progress:
    family = jobs[0].family
    starts: dict[Problem, Start] = {}
    refused: dict[Problem, NoTimetableError] = {}
    missing = missing_runs(jobs, folder, run_options.redo, solvers)
    _require_cores(missing, run_options)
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
        with closing(Writer(folder, jobs, run_options.redo, solvers)) as writer:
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
    left = {job: count for job, count in missing.items() if count}
    if left:
        watch(progress)
        sizes = sorted(set(map(cores_of, left)))
        usable = sum(n * (job.settings.population or 1) * cores_of(job) for job, n in left.items())
        local = max(min(run_options.workers or machine.cores(), usable), sizes[-1])
        with ray_session(run_options.address, local) as on_cluster:
            from fairtt.sweeps.driver import Driver
            from fairtt.sweeps.pool import Pool

            cores = run_options.workers or (None if on_cluster else local)
            every = run_options.checkpoint_every
            for size in sizes:  # in turn, since all actors of a pool hold as many cores
                alike = [job for job in left if cores_of(job) == size]
                limit = max(cores // size, 1) if cores else None
                with closing(Pool(limit, on_cluster, run_options.wait, size)) as pool:
                    Driver(alike, starts, writer, pool, progress, watch, every).run()
    writer.flush()
    return progress


def _require_cores(missing: Mapping[Job, int], run_options: RunOptions) -> None:
    most = max((cores_of(job) for job, count in missing.items() if count), default=1)
    if most > machine.cores() and not uses_cluster(run_options.address):
        raise InputError(
            f"--solver-cores is {most}, and this machine has {plural(machine.cores(), 'core')}. "
            "Ask for no more, or join a cluster of larger machines with --address."
        )
    if run_options.workers and most > run_options.workers:
        warn(
            f"--solver-cores {most} is more than --workers {run_options.workers}. Those runs take "
            f"{most} cores, one run at a time."
        )


def require_no_failures(progress: Progress, folder: Folder) -> None:
    if progress.failed:
        raise SweepError(
            f"{plural(progress.failed, 'run')} failed. `fairtt-dist status {folder}` gives the "
            "reasons, and the same sweep command tries them again."
        )
