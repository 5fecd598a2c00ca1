"""Generated faculties that use every shape."""

import tempfile
import time
from pathlib import Path
from statistics import median

import fairtt
from benchmarks.common import chain, show
from benchmarks.overhead import watched
from fairtt.examples.faculty import generate_faculty
from fairtt.model.problem import Problem
from fairtt.search.chain import compile_kernels
from fairtt.solving.start import first_timetable


def faculty(seeds: int = 10, seconds: float = 4) -> None:
    """The first timetable, the rate of moves and a worker's memory, at two sizes."""
    compile_kernels("leximax", shaped=True)
    base, rows = chain("comp07", "leximax", seconds, 0), []
    for courses, count in ((540, seeds), (5400, 2)):
        firsts = []
        for seed in range(1000, 1000 + count):
            instance, hidden = generate_faculty(courses, seed=seed)
            began = time.perf_counter()
            first_timetable(Problem(instance))
            firsts.append(time.perf_counter() - began)
        used = instance.durations[hidden.course[hidden.room >= 0]].sum()
        full = used / (~instance.closed_rooms[:-1] & ~instance.breaks).sum()
        with tempfile.TemporaryDirectory() as folder:
            fairtt.write_instance(instance, path := Path(folder) / "faculty")
            own = chain(str(path), "leximax", seconds, 0)
            usage = watched(
                "sweep", path, "--seconds", seconds, "--out", f"{folder}/out", workers=True
            )
        rows.append(
            [
                instance.lectures,
                f"{full:.0%}",
                f"{median(firsts):.2f}, {max(firsts):.2f}",
                f"{own.proposed / base.proposed:.2f}",
                f"{own.rate / base.rate:.2f}",
                f"{usage.worker_megabytes:.0f}",
            ]
        )
    header = ["lectures", "rooms full", "first timetable, s: median, most"]
    show([*header, "moves, of comp07's", "evaluated, of comp07's", "worker, MB"], rows)
