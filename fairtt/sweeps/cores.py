"""Claims cores for an outside solver, so that no two solvers on a machine share one.

A claim is a socket that is bound to a name in Linux's abstract namespace, and never listens. It
holds across sweeps and users, leaves no file, and ends with the last process that has it open.
"""

import errno
import os
import random
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from fairtt.core.errors import RunError

LOOK_SECONDS = 0.05  # at the cores' load
_NAME = "\0fairtt-core-{}"

Claims = dict[int, socket.socket]  # by core


@contextmanager
def claimed(count: int, stop: Callable[[], bool]) -> Iterator[Claims]:
    """Waits until so many are free. Yields none on a system that cannot hold a process to cores."""
    if not hasattr(os, "sched_getaffinity"):
        yield {}
        return
    allowed = sorted(os.sched_getaffinity(0))
    if count > len(allowed):
        raise RunError(
            f"--solver-cores is {count}, and {socket.gethostname()} gives this worker "
            f"{len(allowed)}"
        )
    while not (claims := _claim(allowed if count == len(allowed) else _by_load(allowed), count)):
        if stop():
            raise RunError("it was stopped while it waited for a core")
        time.sleep(random.uniform(0, LOOK_SECONDS))
    try:
        yield claims
    finally:
        _release(claims)


def _claim(cores: list[int], count: int) -> Claims:
    """The first that are free. All or none, so that two claimants cannot block each other."""
    claims: Claims = {}
    for core in cores:
        claim = socket.socket(socket.AF_UNIX)
        try:
            claim.bind(_NAME.format(core))
        except OSError as error:
            claim.close()
            if error.errno != errno.EADDRINUSE:
                _release(claims)
                raise
            continue
        claims[core] = claim
        if len(claims) == count:
            return claims
    _release(claims)
    return {}


def _release(claims: Claims) -> None:
    for claim in claims.values():
        claim.close()


def _by_load(cores: list[int]) -> list[int]:
    """The idlest first, since other work, and solvers in other containers, make no claims here.

    Of idle ones, those come first whose physical core is idle too. Chance settles ties.
    """
    percents = psutil.cpu_percent(LOOK_SECONDS, percpu=True)
    busy = {core for core, percent in enumerate(percents) if percent > 50}
    shuffled = random.sample(cores, len(cores))
    busy_twins = {_twins(core) for core in busy}
    return sorted(shuffled, key=lambda core: (core in busy, _twins(core) in busy_twins))


def _twins(core: int) -> str:
    """The hardware threads of its physical core, as Linux lists them."""
    with suppress(OSError):
        return Path(f"/sys/devices/system/cpu/cpu{core}/topology/thread_siblings_list").read_text()
    return str(core)
