"""The `sweep` command."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, confirm

from fairtt.cli.console import Show, compile_notice, duration, progress_line, say
from fairtt.cli.options import (
    FAIRNESS_HELP,
    MAX_CHANGES_HELP,
    MAX_WORST_HELP,
    OBJECTIVE_HELP,
    RULES_HELP,
    STAKEHOLDERS_HELP,
    FolderArgument,
    PinOption,
    StartOption,
)
from fairtt.core.errors import InputError, plural

if TYPE_CHECKING:
    from fairtt.results.plan import Job
    from fairtt.sweeps.progress import Progress
    from fairtt.sweeps.sweep import RunOptions

Texts = list[str] | None
Numbers = list[float] | None
Counts = list[int] | None
WorkersOption = Annotated[int | None, Option(help="At most this many cores (default all).")]
AddressOption = Annotated[str | None, Option(help="Join this Ray cluster: HOST:PORT or auto.")]
WaitOption = Annotated[
    float, Option(metavar="SECONDS", help="How long to wait for a first worker.")
]
CheckpointOption = Annotated[
    float | None, Option(metavar="SECONDS", help="Between a run's checkpoints (default 60).")
]
RedoOption = Annotated[
    bool,
    Option(
        "--redo",
        help="Run again what another version of the search, or of an outside solver, stored.",
    ),
]


def sweep(
    instances: Annotated[
        Texts, Argument(metavar="INSTANCE...", help="Instance files, `example` or `example-term`.")
    ] = None,
    out: Annotated[
        str | None, Option(metavar="DIR", help="The results folder, or s3://...")
    ] = None,
    method: Annotated[
        Texts, Option(help="leximax (default), total, welfare, mmf-sa or amosa.")
    ] = None,
    objective: Annotated[Texts, Option(help=OBJECTIVE_HELP)] = None,
    seeds: Annotated[str | None, Option(help="A count (default 2), or seeds: 100-149,200.")] = None,
    seconds: Annotated[Numbers, Option(help="Search time per run (default 10).")] = None,
    moves: Annotated[Counts, Option(help="Moves per run instead: exactly repeatable.")] = None,
    energy: Annotated[Texts, Option(help="mmf-sa: lex, cw (default) or ps.")] = None,
    delta: Annotated[
        Numbers, Option(help="mmf-sa: the offset of cw and ps (default 0.001).")
    ] = None,
    t_max: Annotated[Numbers, Option(help="The first temperature.")] = None,
    t_min: Annotated[Numbers, Option(help="The last temperature.")] = None,
    shared_start: Annotated[
        bool, Option("--shared-start", help="One start per instance, not per seed.")
    ] = False,
    merge_every: Annotated[
        Numbers, Option(help="amosa: seconds between merges; 0, the default, for none.")
    ] = None,
    max_worst: Annotated[Counts, Option(help=MAX_WORST_HELP)] = None,
    fairness: Annotated[Texts, Option(help=FAIRNESS_HELP)] = None,
    population: Annotated[
        Counts, Option(help="leximax, total, welfare: so many cooperating chains make one run.")
    ] = None,
    solver: Annotated[
        Texts,
        Option(
            metavar="NAME=COMMAND",
            help="An outside program, with {instance} {output} {seed} {seconds}.",
        ),
    ] = None,
    solver_cores: Annotated[
        Counts, Option(help="The cores of each run of an outside program (default 1).")
    ] = None,
    solver_memory: Annotated[
        Numbers, Option(metavar="GB", help="The most memory of each such run (default 4).")
    ] = None,
    prove: Annotated[
        Numbers, Option(metavar="SECONDS", help="First run the exact stage, once per instance.")
    ] = None,
    rules: Annotated[Texts, Option(help=RULES_HELP)] = None,
    stakeholders: Annotated[Texts, Option(help=STAKEHOLDERS_HELP)] = None,
    pin: PinOption = None,
    start: StartOption = None,
    max_changes: Annotated[Counts, Option(help=MAX_CHANGES_HELP)] = None,
    workers: WorkersOption = None,
    address: AddressOption = None,
    wait: WaitOption = 60,
    checkpoint_every: CheckpointOption = None,
    redo: RedoOption = False,
    spec: Annotated[
        Path | None, Option(metavar="FILE.toml", help="These settings in a file; flags win.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Only count the runs and core-hours.")
    ] = False,
) -> None:
    """Run instances x settings x seeds on Ray.

    A setting given several times is swept. The same command again runs only what is missing.
    """
    flags = dict(locals())
    from fairtt.results.folder import Folder
    from fairtt.sweeps.spec import KEYS, jobs_of, read_spec
    from fairtt.sweeps.sweep import RunOptions, missing_runs

    options: dict[str, Any] = read_spec(spec) if spec else {}
    if seconds or moves:
        options |= {"seconds": None, "moves": None}
    options |= {
        key: flags[key] for key in KEYS if flags[key] is not None and flags[key] is not False
    }
    if not options.get("out") and not dry_run:
        raise InputError("Say where the results go, with --out DIR.")
    jobs = jobs_of(options)
    folder = Folder(options["out"]) if options.get("out") else None
    if dry_run or folder is None:
        print(_plan(missing_runs(jobs, folder, redo)))
        return
    every = options.get("checkpoint_every", 60)
    _run(jobs, options["out"], RunOptions(options.get("workers"), address, wait, every, redo))


def resume(
    folder: FolderArgument,
    workers: WorkersOption = None,
    address: AddressOption = None,
    wait: WaitOption = 60,
    checkpoint_every: CheckpointOption = None,
    redo: RedoOption = False,
    run_commands: Annotated[
        bool, Option("--run-commands", help="Allow the outside solvers that the folder names.")
    ] = False,
) -> None:
    """Finish what a results folder was asked for. It needs no other file."""
    from fairtt.results.store import Store
    from fairtt.results.stored_jobs import stored_jobs
    from fairtt.sweeps.sweep import RunOptions, unfinished_jobs

    store = Store(folder)
    left = unfinished_jobs(store, redo, address)
    if not left:
        say(f"Nothing is left to do in {store.folder}.")
        return
    jobs = stored_jobs(store, left)
    commands = dict.fromkeys(job.settings.solver for job in jobs if job.settings.solver)
    for command in commands:
        say(f"The folder asks to run this command: {command!r}")
    if commands and not (run_commands or (sys.stdin.isatty() and confirm("Run it?", err=True))):
        raise InputError("Nothing was run. If you trust the command, add --run-commands.")
    every = 60 if checkpoint_every is None else checkpoint_every
    _run(jobs, folder, RunOptions(workers, address, wait, every, redo))


def _run(jobs: "list[Job]", out: str, run_options: "RunOptions") -> None:
    from fairtt.results.folder import Folder
    from fairtt.results.store import MANIFEST
    from fairtt.sweeps.sweep import require_no_failures, run_sweep

    folder = Folder(out)
    try:
        with compile_notice(), progress_line() as show:
            progress = run_sweep(jobs, folder, run_options, lambda p: _show(show, p))
    except KeyboardInterrupt:
        began = folder.read(MANIFEST) is not None
        state = f"All finished runs are in {folder}." if began else "No run had begun."
        say(f"Interrupted. {state} Run the same command again to go on.")
        raise
    _summarise(jobs, out, progress)
    require_no_failures(progress, folder)


def _plan(missing: "dict[Job, int]") -> str:
    from fairtt.sweeps.progress import planned_seconds

    runs = sum(len(job.seeds) for job in missing)
    left = sum(missing.values())
    instances = len({job.problem.instance.hash for job in missing})
    proofs = {job.bound_id: job.settings.prove or 0 for job, count in missing.items() if count}
    seconds = sum(planned_seconds(job) * count for job, count in missing.items()) + sum(
        proofs.values()
    )
    guess = ", estimated from a typical rate of moves" * any(job.settings.moves for job in missing)
    hours = f"{seconds / 3600:.3g}" if seconds < 3.6e5 else f"{seconds / 3600:.0f}"
    return (
        f"{runs} run{'s' * (runs != 1)}: {plural(instances, 'instance')} x "
        f"{plural(len(missing) // instances, 'setting')} x {plural(runs // len(missing), 'seed')}. "
        f"{runs - left} done, {left} to do: {hours} core-hours{guess}."
    )


def _show(show: Show, progress: "Progress") -> None:
    from fairtt.core.fairness import short_form

    parts = [f"{progress.done:,}/{progress.total:,} runs done"]
    if progress.failed:
        parts.append(f"{progress.failed:,} failed")
    if progress.compiling:
        parts.append("compiling the search, once per machine")
    elif (left := progress.seconds_left) is None:
        parts.append("starting workers")
    else:
        parts.append(f"{duration(left)} left on {plural(progress.workers, 'worker')}")
    if progress.job and (best := progress.best):
        name = progress.job.problem.instance.name
        parts.append(
            f"best for {name}: {short_form(best.allocation, 4)} (total {best.total_penalty})"
        )
    show(", ".join(parts), (progress.done + progress.failed) / progress.total, not progress.begun)


def _summarise(jobs: "list[Job]", out: str, progress: "Progress") -> None:
    from fairtt.report.tables import summary_table
    from fairtt.results.catalogue import Catalogue
    from fairtt.results.summary import summarise

    catalogue = Catalogue([out])
    asked = {job.id for job in jobs}
    catalogue.jobs = {key: job for key, job in catalogue.jobs.items() if key in asked}
    if summaries := summarise(catalogue):
        print(summary_table(catalogue, summaries).render(), flush=True)
    folder = catalogue.stores[0].folder
    solutions = catalogue.family.solution_column + "s"
    earlier = f" ({progress.earlier:,} were there already)" if progress.earlier else ""
    say(
        f"{progress.done:,}/{progress.total:,} runs done{earlier}. For the {solutions}: "
        f"fairtt-dist collect {shlex.quote(str(folder))} --best {solutions}"
    )
