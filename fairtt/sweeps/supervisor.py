"""Runs a command, and leaves none of its processes behind, even if the worker is killed.

It ends when the command does, or when its own standard input is closed.
"""

import ctypes
import select
import subprocess
import sys
from contextlib import suppress

import psutil

_PR_SET_CHILD_SUBREAPER = 36
CANNOT_START = 127
STOPPED = 124


def supervise(command: list[str]) -> int:
    if sys.platform == "linux":  # orphans become this process's children, so none escapes
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)
    try:
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)
    except OSError as error:
        print(f"{command[0]}: {error.strerror}", file=sys.stderr)
        return CANNOT_START
    while (status := child.poll()) is None and not select.select([sys.stdin], [], [], 0.01)[0]:
        pass
    while left := psutil.Process().children(recursive=True):
        for process in left:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(left, 1)
    return STOPPED if status is None else 128 - status if status < 0 else status


if __name__ == "__main__":
    sys.exit(supervise(sys.argv[1:]))
