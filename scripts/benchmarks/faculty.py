"""Generated faculties that use every shape."""

import tempfile
import time
from pathlib import Path
from statistics import median

import fairtt
from benchmarks.common import outcome_of, show, space_of
from benchmarks.overhead import watched
from fairtt.curriculum.examples.faculty import generate_faculty
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.start import first_timetable
from fairtt.search.chain import Chain
from fairtt.search.options import settings_of


def _rates(name: str, seconds: float) -> tuple[float, float]:
    """Moves proposed and evaluated a second, from a start that is there already."""
    found = outcome_of(Chain(space_of(name), settings_of(seconds=seconds, shared_start=True), 0))
    return found.proposed, found.rate


def faculty(seeds: int = 10, seconds: float = 3) -> None:
    """The first timetable, the rate of moves and a worker's memory, at two sizes."""
    space_of("example-faculty").compile(None)
    rows = []
    for courses, count in ((500, seeds), (5000, 2)):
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
            pairs = [(_rates(str(path), seconds), _rates("comp07", seconds)) for _ in range(3)]
            usage = watched(
                "sweep", path, "--seconds", seconds, "--out", f"{folder}/out", workers=True
            )
        rows.append(
            [
                instance.lectures,
                f"{full:.0%}",
                f"{median(firsts):.2f}, {max(firsts):.2f}",
                *(f"{median(own[at] / base[at] for own, base in pairs):.2f}" for at in (0, 1)),
                f"{usage.worker_megabytes:.0f}",
            ]
        )
    header = ["lectures", "rooms full", "first timetable, s: median, most"]
    show([*header, "moves, of comp07's", "evaluated, of comp07's", "worker, MB"], rows)
