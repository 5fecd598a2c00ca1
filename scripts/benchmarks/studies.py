"""Reading a large study."""

import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow as pa

from benchmarks.common import ITC, chain, file_of, show
from benchmarks.overhead import watched
from fairtt.results import schemas
from fairtt.results.folder import Folder
from fairtt.results.plan import Job, score_columns
from fairtt.results.writer import Writer
from fairtt.sweeps.spec import jobs_of

SETTINGS = {"method": ["total", "leximax", "welfare"], "objective": ["power:2", "gini"]}
TRACE_POINTS = 21
FAILING = 100  # one run in so many


def many_runs(runs: int = 100_000, instances: int = len(ITC)) -> None:
    """The time and memory of `compare` and `report` on made-up runs of four settings."""
    files = [file_of(name) for name in ITC[:instances]]
    seeds = -(-runs // (4 * instances))
    jobs = jobs_of({"instances": files, "seconds": 10, "seeds": seeds, **SETTINGS})
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "study"
        write_study(jobs, out)
        usages = {
            "compare": watched("compare", out),
            "compare --on gini": watched("compare", out, "--on", "gini"),
            "report": watched("report", out, "--output", Path(folder) / "study.html"),
        }
    rows = [
        [command, f"{usage.wall:.1f}", f"{usage.cpu:.1f}", f"{usage.megabytes:.0f}"]
        for command, usage in usages.items()
    ]
    size = f"{seeds * len(jobs):,} runs of {len(jobs)} jobs."
    show(["", "wall, s", "CPU, s", "peak MB"], rows, size)


def write_study(jobs: list[Job], out: Path) -> None:
    """Each run is a real timetable, with noise on its figures and a trace of the full length."""
    draws = np.random.default_rng(0)
    names = {job.problem.instance.name for job in jobs}
    found = {name: chain(name, "total", 0.02, 0) for name in names}
    with closing(Writer(Folder(out), jobs)) as writer:
        for job in jobs:
            for seed in list(job.seeds)[::FAILING]:
                writer.add_failure(job, seed, 1, "made up")
            seeds = [seed for seed in job.seeds if seed % FAILING]
            timetable, score, *_ = found[job.problem.instance.name]
            row = job.columns | score_columns(score.total_penalty, score.allocation)
            row |= dict(run_id="", seed=0, optimal=False, timetable=timetable, moves=10**8)
            row |= dict(moves_evaluated=10**7, seconds=10.0, cpu_seconds=10.0, host="", cpu="one")
            row |= dict(version="", search_version=job.family.search_version)
            one = schemas.table_of(job.family, "runs", [row])
            for first in range(0, len(seeds), 500):
                runs = _varied(job, one, seeds[first : first + 500], draws)
                writer.add(runs, _traces(job, runs, draws))
                writer.flush()
        writer.compact()


def _varied(job: Job, one: pa.Table, seeds: list[int], draws: np.random.Generator) -> pa.Table:
    rows = one.take([0] * len(seeds))
    base = np.array(one["allocation"][0].as_py())
    allocations = base + draws.poisson(1, (len(seeds), len(base)))
    columns = {
        "run_id": [job.run_id(seed) for seed in seeds],
        "seed": seeds,
        "allocation": _lists(allocations),
        "worst_penalty": allocations.max(axis=1),
        "total_penalty": allocations.sum(axis=1),
    }
    return pa.table({n: columns.get(n, rows[n]) for n in rows.column_names}, schema=rows.schema)


def _traces(job: Job, runs: pa.Table, draws: np.random.Generator) -> pa.Table:
    shape = len(runs), TRACE_POINTS
    progress = np.broadcast_to(np.linspace(0, 1, TRACE_POINTS), shape)
    above = 1 + draws.uniform(1, 4, (len(runs), 1)) * (1 - progress) ** 2
    columns = {name: runs[name] for name in ("run_id", "job_id", "search_version")}
    columns["seconds"] = _lists(10 * progress * draws.uniform(0.99, 1, (len(runs), 1)))
    columns["moves"] = _lists((10**8 * progress).astype(np.int64))
    for name in ("total_penalty", "worst_penalty"):
        columns[name] = _lists((runs[name].to_numpy()[:, None] * above).astype(np.int64))
    if job.settings.objective:
        columns["objective_value"] = _lists(runs["total_penalty"].to_numpy()[:, None] * above)
    schema = schemas.schemas_of(job.family)["traces"]
    filled = {f.name: columns.get(f.name, pa.nulls(len(runs), f.type)) for f in schema}
    return pa.table(filled, schema=schema)


def _lists(rows: np.ndarray) -> pa.Array:
    offsets = np.arange(len(rows) + 1, dtype=np.int32) * rows.shape[1]
    return pa.ListArray.from_arrays(offsets, rows.ravel())
