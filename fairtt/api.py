"""The functions that `import fairtt` offers, beside the readers."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fairtt.formats import exports, timetables
from fairtt.formats.problems import Source, read_problem, remark_on
from fairtt.model import scoring
from fairtt.model.instance import Instance
from fairtt.model.scoring import Score
from fairtt.model.timetable import Timetable
from fairtt.search.settings import Settings, require_used
from fairtt.solving.solve import Result, solve_problem

if TYPE_CHECKING:
    import pyarrow as pa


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
    rules: Source | None = None,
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
    rules: Source | None = None,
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

    from fairtt.results.folder import Folder
    from fairtt.results.store import Store
    from fairtt.sweeps.spec import jobs_of
    from fairtt.sweeps.sweep import require_no_failures, run_sweep

    jobs, folder = jobs_of({"instances": instances, "seeds": seeds, **settings}), Folder(out)
    require_no_failures(run_sweep(jobs, folder, workers, address), folder)
    runs = Store(os.fspath(out)).read("runs", where=("job_id", [job.id for job in jobs]))
    runs = runs.filter(
        pa.array([seed in jobs[0].seeds for seed in runs["seed"].to_pylist()], pa.bool_())
    )
    return runs.sort_by([(name, "ascending") for name in ("instance", "job_id", "seed")])
