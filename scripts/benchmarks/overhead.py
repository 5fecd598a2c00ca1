"""What is not search: start-up, the driver's share, and reading many results."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

import psutil
import pyarrow as pa

import fairtt
from benchmarks.common import COMMAND, DATA, file_of, show, timed
from fairtt.results.folder import Folder
from fairtt.results.store import Store
from fairtt.results.writer import Writer
from fairtt.sweeps.spec import jobs_of


class Usage(NamedTuple):
    wall: float
    cpu: float  # of the command's own process
    megabytes: float
    worker_megabytes: float


def watched(*arguments: object, workers: bool = False) -> Usage:
    began = time.perf_counter()
    cpu = 0.0
    own = 0
    worker = 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([*COMMAND, *map(str, arguments)], **quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            cpu = sum(process.cpu_times()[:2])
            own = max(own, process.memory_info().rss)
            if workers:
                actors = [
                    p for p in process.children(True) if "ray::Worker" in " ".join(p.cmdline())
                ]
                worker = max([worker, *(actor.memory_info().rss for actor in actors)])
        time.sleep(0.05)
    if process.returncode:
        raise fairtt.FairttError(f"{arguments} ended with status {process.returncode}")
    return Usage(time.perf_counter() - began, cpu, own / 1e6, worker / 1e6)


def start_up() -> None:
    """Seconds until an answer, with an empty and a filled cache; and a worker's memory."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"FAIRTT_CACHE": f"{folder}/cache"}
        sweep = ["sweep", "example", "--moves", 1, "--out"]
        scored = file_of("comp07.ectt"), DATA / "scored" / "comp07.feasible.sol"
        times = {
            "--help": timed("--help"),
            "score, comp07": timed("score", *scored),
            "a whole sweep of one move, compiling": timed(*sweep, f"{folder}/a", env=environment),
            "the same, compiled": timed(*sweep, f"{folder}/b", env=environment),
        }
        rows = [[name, f"{seconds:.1f} s"] for name, (seconds, _) in times.items()]
        usage = watched(
            "sweep", file_of("erlangen2012_2"), "--seconds", 3, "--out", f"{folder}/c", workers=True
        )
        rows.append(["a worker on erlangen2012_2", f"{usage.worker_megabytes:.0f} MB"])
    show(["", "takes"], rows)


def efficiency(runs: int = 200, seconds: float = 2, workers: int = 2, population: int = 1) -> None:
    """The share of the workers' wall time that goes to search, start-up included."""
    with tempfile.TemporaryDirectory() as out:
        wall, _ = timed(
            "sweep",
            file_of("comp07"),
            "--seeds",
            runs,
            "--seconds",
            seconds,
            *("--workers", workers, "--population", population, "--checkpoint-every", 5),
            "--out",
            out,
        )
        searched = sum(fairtt.load_runs(out, ["seconds"])["seconds"].to_pylist())
    show(["runs", "wall, s", "search"], [[runs, f"{wall:.1f}", f"{searched / workers / wall:.1%}"]])


def driver() -> None:
    """The driver's CPU and memory for many short runs and for merging; reading 100,000 rows."""
    rows = []

    def note(label: str, count: int, usage: Usage) -> None:
        rows.append(
            [
                label,
                f"{usage.wall:.1f}",
                f"{usage.cpu:.1f}",
                f"{1000 * usage.cpu / count:.2f}" if count else "",
                f"{usage.megabytes:.0f}",
            ]
        )

    with tempfile.TemporaryDirectory() as folder:
        for runs in (2_000, 20_000):
            usage = watched(
                "sweep",
                file_of("comp03"),
                "--moves",
                100,
                "--seeds",
                runs,
                "--out",
                f"{folder}/{runs}",
            )
            note(f"{runs:,} runs of 100 moves", runs, usage)
        for every in (0, 0.1):
            usage = watched(
                "sweep",
                file_of("comp03"),
                "--method",
                "amosa",
                "--seconds",
                10,
                "--merge-every",
                every,
                "--out",
                f"{folder}/amosa{every}",
            )
            note(f"2 amosa chains of 10 s, --merge-every {every}", 0, usage)
        asked = ["--method", "total", "--moves", 20_000, "--population", 256, "--seeds", 1]
        usage = watched("sweep", file_of("comp03"), *asked, "--out", f"{folder}/legs")
        note("12,800 legs of one population", 256 * 50, usage)
        _multiply(Path(folder) / "20000", Path(folder) / "many", 5)
        for command in ("status", "collect"):
            note(f"{command} on 100,000 rows", 0, watched(command, f"{folder}/many"))
    show(["", "wall, s", "CPU, s", "CPU per run, ms", "peak MB"], rows)


def _multiply(source: Path, target: Path, copies: int) -> None:
    """Real rows, stored several times under new seeds."""
    count = len(fairtt.load_runs(source, ["seed"]))
    (job,) = jobs_of({"instances": file_of("comp03"), "moves": 100, "seeds": copies * count})

    def renumbered(offset: int) -> Iterator[pa.Table]:
        for rows in Store(source).stream("runs"):
            seeds = [seed + offset for seed in rows["seed"].to_pylist()]
            columns = {"seed": seeds, "run_id": list(map(job.run_id, seeds))}
            yield pa.table(
                {n: columns.get(n, rows[n]) for n in rows.column_names}, schema=rows.schema
            )

    no_traces = Store(source).read("traces").slice(0, 0)
    with closing(Writer(Folder(target), [job])) as writer:
        for copy in range(copies):
            for rows in renumbered(copy * count):
                writer.add(rows, no_traces)
                writer.flush()
        writer.compact()
