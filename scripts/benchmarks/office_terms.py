"""Generated workbooks of a real term, each built around a timetable with no clash."""

import multiprocessing
import resource
import sys
import tempfile
import time
from bisect import bisect_left
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Any, NamedTuple

from benchmarks.common import problem_of, show, timed
from fairtt.families import family_of
from fairtt.search.chain import Chain
from fairtt.search.options import settings_of

SNAPSHOTS = 60  # in one run
FIRST_TIMETABLE_SECONDS = 600


class Run(NamedTuple):
    reading: float
    first_timetable: float
    no_clash_after: float | None
    clashing: int  # students, at the end
    worst: int
    total: int
    megabytes: float

    def cells(self) -> list[object]:
        seconds = (self.reading, self.first_timetable, self.no_clash_after)
        shown = ["-" if figure is None else f"{figure:.1f}" for figure in seconds]
        return [*shown, self.clashing, self.worst, self.total, f"{self.megabytes:.0f}"]


def _clashing(problem: Any, timetable: Any) -> int:
    """The students whose penalty falls when clashes cost nothing."""
    family = family_of(problem.instance)
    free = replace(problem, rules=problem.rules._replace(clashes=0))
    allocations = (family.score(one, timetable).allocation for one in (problem, free))
    return sum(paid > rest for paid, rest in zip(*allocations, strict=True))


def _peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _run(path: str, method: str, seconds: float, seed: int) -> Run:
    """The budget covers the first timetable. Snapshots are scored afterwards, off the clock."""
    began = time.perf_counter()
    problem = problem_of(path)
    reading = time.perf_counter() - began
    family = family_of(problem.instance)
    family.compile(problem, None)

    began = time.perf_counter()
    start = family.first_solution(problem, FIRST_TIMETABLE_SECONDS)
    first = time.perf_counter() - began
    settings = settings_of(method=method, seconds=max(seconds - first, 0.1), shared_start=True)
    chain = Chain(family.space(problem, start), settings, seed)
    snapshots = [(first, start.solution)]
    while chain.advance():
        now = time.perf_counter() - began
        if now >= snapshots[-1][0] + seconds / SNAPSHOTS:
            snapshots.append((now, chain.method.best()))
    ended = time.perf_counter() - began
    timetable, scored = chain.finish()
    snapshots.append((ended, timetable))
    megabytes = _peak_megabytes()

    at = bisect_left(snapshots, True, key=lambda snapshot: not _clashing(problem, snapshot[1]))
    return Run(
        reading=reading,
        first_timetable=first,
        no_clash_after=snapshots[at][0] if at < len(snapshots) else None,
        clashing=_clashing(problem, timetable),
        worst=scored.worst_penalty,
        total=scored.total_penalty,
        megabytes=megabytes,
    )


def _in_new_process(path: str, method: str, seconds: float, seed: int) -> Run:
    """So that the peak of memory is that of one run."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_run, path, method, seconds, seed).result()


def office_terms(
    courses: int = 200,
    students: int = 3_000,
    seeds: int = 10,
    first_seed: int = 5000,
    seconds: float = 30,
    method: str = "leximax",
) -> None:
    """Seconds until no student clashes. Each seed has its own term, and one chain on one core."""
    _in_new_process("example-electives", method, 0.5, first_seed)  # fills the compiler's cache
    rows = []
    for seed in range(first_seed, first_seed + seeds):
        with tempfile.TemporaryDirectory() as folder:
            path = f"{folder}/term.xlsx"
            sizes = ("--courses", courses, "--students", students)
            timed("generate", "--term", *sizes, "--seed", seed, "--output", path)
            rows.append([seed, *_in_new_process(path, method, seconds, seed).cells()])
        print(*rows[-1], flush=True)
    header = ["seed", "read, s", "first timetable, s", "no clash after, s", "students who clash"]
    note = f"{courses:,} courses and {students:,} students; {method} for {seconds:g} s on one core."
    show([*header, "worst", "total", "peak, MB"], rows, note)
