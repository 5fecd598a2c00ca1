"""One run of an outside solver, rescored like any other."""

import json
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fairtt.core.engine import Solution
from fairtt.core.errors import InputError, RunError
from fairtt.core.family import Problem
from fairtt.core.score import Score
from fairtt.families import timetable_family_of, write_instance
from fairtt.search.settings import Settings
from fairtt.sweeps import cores, supervisor
from fairtt.sweeps.runtime import ONE_THREAD
from fairtt.sweeps.supervisor import Ending, Limits

GRACE_SECONDS = 10.0  # beyond twice its budget, a solver counts as hung
DEFAULT_MEMORY = 4.0  # GB. It is fixed, so that a run means the same on every machine.
GIGABYTE = 1e9
LAST_WORDS = 300  # bytes of its standard error, for the reason of a failure


class SolverError(RunError):
    """The program gave no feasible timetable. Running it again would not help."""


class OutsideRun(NamedTuple):
    solution: Solution
    score: Score
    seconds: float
    cpu_seconds: float  # of all its processes


def run_outside(
    problem: Problem, settings: Settings, seed: int, stop: Callable[[], bool] = lambda: False
) -> OutsideRun:
    """Each word of the command is filled in apart, with no shell."""
    family = timetable_family_of(problem.instance, "--solver")
    seconds = settings.seconds or 0
    with (
        tempfile.TemporaryDirectory(prefix="fairtt-") as folder,
        warnings.catch_warnings(action="ignore"),
    ):
        source = Path(folder, "instance" + family.outside_suffix(problem))
        output = Path(folder, "timetable" + family.suffix_for(problem.instance))
        log = Path(folder, "log")
        write_instance(problem.instance, source)
        values = {"instance": source, "output": output, "seed": seed, "seconds": f"{seconds:.15g}"}
        words = [
            re.sub(r"\{(\w+)\}", lambda m: str(values[m[1]]), w)
            for w in shlex.split(settings.solver or "")
        ]
        ending = _supervised(words, settings, log, stop)
        if fault := _fault(ending, settings, log):
            raise SolverError(fault)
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
    return OutsideRun(timetable, scored, ending.seconds, ending.cpu_seconds)


def _most_bytes(settings: Settings) -> int:
    return round((settings.solver_memory or DEFAULT_MEMORY) * GIGABYTE)


def _supervised(
    words: list[str], settings: Settings, log: Path, stop: Callable[[], bool]
) -> Ending:
    """Its clock starts once it has its cores, which are free again when all of it has ended."""
    count = settings.solver_cores or 1
    with cores.claimed(count, stop) as claims, log.open("wb") as said:
        limits = Limits(list(claims), _most_bytes(settings))
        deadline = time.monotonic() + 2 * (settings.seconds or 0) + GRACE_SECONDS
        with subprocess.Popen(
            [sys.executable, "-P", supervisor.__file__, json.dumps(limits), *words],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=said,
            start_new_session=True,
            pass_fds=[claim.fileno() for claim in claims.values()],
            env=os.environ | dict.fromkeys(ONE_THREAD, str(count)),
        ) as process:
            while process.poll() is None and time.monotonic() < deadline and not stop():
                time.sleep(0.01)
            printed, _ = process.communicate()  # which closes its input
    if process.returncode:
        cause = f"the process that watched it ended with status {process.returncode}"
        raise SolverError(_with_last_words(cause, log))
    return Ending(*json.loads(printed))


def _fault(ending: Ending, settings: Settings, log: Path) -> str | None:
    if ending.refusal:
        return (
            f"it could not be started in {os.getcwd()} on {socket.gethostname()}: {ending.refusal}"
        )
    if ending.memory > (limit := _most_bytes(settings)):
        return (
            f"it took {ending.memory / GIGABYTE:.3g} GB of memory, over its limit of "
            f"{limit / GIGABYTE:g} GB. --solver-memory raises the limit"
        )
    if ending.status is None:
        return f"it hung, and was stopped after {ending.seconds:.0f} s"
    if ending.status < 0:
        return _with_last_words(f"it crashed with {_signal_in_words(-ending.status)}", log)
    if ending.status:
        return _with_last_words(f"it crashed with status {ending.status}", log)
    return None


def _signal_in_words(number: int) -> str:
    if number == signal.SIGKILL:
        return "SIGKILL, which a machine sends when it runs out of memory"
    with suppress(ValueError):
        return signal.Signals(number).name
    return f"signal {number}"


def _with_last_words(cause: str, log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(log.stat().st_size - LAST_WORDS, 0))
        last = " ".join(file.read().decode(errors="replace").split())
    return f"{cause}: {last}" if last else cause
