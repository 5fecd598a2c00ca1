"""Runs a command within limits, measures it, and leaves none of its processes behind.

It ends when the command does, when the command's memory passes the limit, or when its own standard
input is closed, as it is if the worker is killed. It then prints an `Ending` as JSON.
"""

import ctypes
import glob
import json
import os
import resource
import select
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil

_PR_SET_CHILD_SUBREAPER = 36
LOOK_SECONDS = 0.01
LISTING_SHARE = 0.01  # of the time, for finding new processes


class Limits(NamedTuple):
    cores: list[int]  # that it may run on; empty for any
    memory: int  # bytes, resident, of all its processes together


class Ending(NamedTuple):
    status: int | None = None  # negative for a signal; None if it was stopped
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    memory: int = 0  # the most that was seen
    refusal: str = ""  # why it could not be started


class Descendants:
    """All processes below this one, and what they have used."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.most_memory = 0
        self._known: list[psutil.Process] = []
        self._cpu_seconds: dict[psutil.Process, float] = {}
        self._listing_due = 0.0

    def look(self) -> None:
        if time.monotonic() >= self._listing_due:
            before = time.process_time()
            self._known = _descendants()
            self._listing_due = time.monotonic() + (time.process_time() - before) / LISTING_SHARE
        resident = {}
        for process in self._known:
            with suppress(psutil.Error):
                times = process.cpu_times()
                self._cpu_seconds[process] = times.user + times.system
                resident[process] = process.memory_info().rss
        memory = sum(resident.values())
        if memory > self.limit:  # pages that they share have been counted for each
            memory = sum(_own_share(process, size) for process, size in resident.items())
        self.most_memory = max(self.most_memory, memory)

    def end(self) -> None:
        self._listing_due = 0.0
        self.look()
        while left := psutil.Process().children(recursive=True):
            for process in left:
                with suppress(psutil.Error):
                    process.kill()
            time.sleep(LOOK_SECONDS / 5)
            _reap()

    def usage(self) -> tuple[float, int]:
        """CPU seconds and the most memory, once all have ended.

        The system's count is exact, but lacks any process whose parent declined to wait for it.
        The looks have those, and lack the last moments of each. So the higher figure is the truer.
        """
        counted = resource.getrusage(resource.RUSAGE_CHILDREN)
        cpu_seconds = max(counted.ru_utime + counted.ru_stime, sum(self._cpu_seconds.values()))
        largest = counted.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return cpu_seconds, max(largest, self.most_memory)


def _descendants() -> list[psutil.Process]:
    """Linux lists each thread's children, which spares reading all of the machine's processes."""
    pids = [os.getpid()]
    if not os.path.exists(f"/proc/self/task/{pids[0]}/children"):
        return list(psutil.Process().children(recursive=True))
    found = []
    for pid in pids:  # which grows meanwhile
        for listing in glob.glob(f"/proc/{pid}/task/*/children"):
            with suppress(OSError):
                pids += map(int, Path(listing).read_text().split())
        with suppress(psutil.Error):
            found.append(psutil.Process(pid))
    return found[1:]


def _own_share(process: psutil.Process, resident: int) -> int:
    try:
        return int(getattr(process.memory_full_info(), "pss", resident))
    except psutil.NoSuchProcess:
        return 0
    except psutil.Error:
        return resident


def _reap() -> dict[int, int]:
    """Waits for the children that have ended, orphans among them. Returns their statuses."""
    statuses = {}
    with suppress(ChildProcessError):
        while (ended := os.waitpid(-1, os.WNOHANG))[0]:
            statuses[ended[0]] = os.waitstatus_to_exitcode(ended[1])
    return statuses


def _confine(cores: list[int]) -> None:
    """In the child. If the machine runs out of memory, it is the solver that the system ends."""
    if cores:
        os.sched_setaffinity(0, cores)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def supervise(command: list[str], limits: Limits) -> Ending:
    if sys.platform == "linux":  # orphans become this process's children, so none escapes
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)
    began = time.monotonic()
    try:
        child = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=partial(_confine, limits.cores),
        )
    except OSError as error:
        return Ending(refusal=f"{command[0]}: {error.strerror}")
    descendants = Descendants(limits.memory)
    try:
        while (status := _reap().get(child.pid)) is None:
            descendants.look()
            is_too_large = descendants.most_memory > limits.memory
            if is_too_large or select.select([sys.stdin], [], [], LOOK_SECONDS)[0]:
                break
        seconds = time.monotonic() - began
    finally:
        descendants.end()
    return Ending(status, seconds, *descendants.usage())


if __name__ == "__main__":
    print(json.dumps(supervise(sys.argv[2:], Limits(*json.loads(sys.argv[1])))))
