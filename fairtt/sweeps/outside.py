"""One run of an outside solver, rescored like any other."""

import re
import shlex
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

from fairtt.core.engine import Solution
from fairtt.core.errors import InputError, RunError
from fairtt.core.family import Problem
from fairtt.core.score import Score
from fairtt.families import timetable_family_of, write_instance
from fairtt.search.settings import Settings
from fairtt.sweeps import supervisor

GRACE_SECONDS = 10.0  # beyond twice its budget, a solver counts as hung


class SolverError(RunError):
    """The program gave no feasible timetable. Running it again would not help."""


def run_outside(
    problem: Problem, settings: Settings, seed: int, stop: Callable[[], bool] = lambda: False
) -> tuple[Solution, Score, float]:
    """With the process's wall time. Each word of the command is filled in apart, with no shell."""
    family = timetable_family_of(problem.instance, "--solver")
    seconds = settings.seconds or 0
    with (
        tempfile.TemporaryDirectory(prefix="fairtt-") as folder,
        warnings.catch_warnings(action="ignore"),
    ):
        source = Path(folder, "instance" + family.outside_suffix(problem))
        output = Path(folder, "timetable" + family.solution_suffix)
        log = Path(folder, "log")
        write_instance(problem.instance, source)
        values = {"instance": source, "output": output, "seed": seed, "seconds": f"{seconds:.15g}"}
        words = [
            re.sub(r"\{(\w+)\}", lambda m: str(values[m[1]]), w)
            for w in shlex.split(settings.solver or "")
        ]
        began = time.monotonic()
        allowed = 2 * seconds + GRACE_SECONDS
        with (
            log.open("wb") as said,
            subprocess.Popen(
                [sys.executable, "-P", supervisor.__file__, *words],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=said,
                start_new_session=True,
            ) as process,
        ):
            while process.poll() is None and time.monotonic() - began < allowed and not stop():
                time.sleep(0.01)
            hung = process.poll() is None
            took = time.monotonic() - began
        if hung:
            raise SolverError(f"it hung, and was stopped after {took:.0f} s")
        if process.returncode:
            with log.open("rb") as file:
                file.seek(max(log.stat().st_size - 300, 0))
                last = " ".join(file.read().decode(errors="replace").split())
            raise SolverError(f"it crashed with status {process.returncode}: {last}".rstrip(": "))
        if not output.exists():
            raise SolverError("it wrote no timetable")
        try:
            timetable = family.read_solution(problem.instance, output)
        except InputError as error:
            cause = str(error).splitlines()[0].replace(f"{folder}/", "")
            raise SolverError(f"its timetable is unreadable: {cause}") from None
    scored = family.score(problem, timetable)
    if not scored.feasible:
        broken = ", ".join(name for name, count in scored.violations.items() if count)
        raise SolverError(
            f"its timetable is infeasible: {next(family.violations(problem, timetable), broken)}"
        )
    return timetable, scored, took
