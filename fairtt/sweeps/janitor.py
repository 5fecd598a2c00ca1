"""A small process that clears up the embedded Ray, also after the driver was killed.

Ray's processes could otherwise linger for a minute, and its folder for good.
"""

import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

import psutil


@contextmanager
def watching(folder: str, processes: Iterable[psutil.Process]) -> Iterator[None]:
    """The janitor acts when its input closes: at the end of the block, or of this process."""
    command = [sys.executable, "-P", __file__, folder, *(str(process.pid) for process in processes)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True):
        yield


def _clear_up(folder: str, pids: list[str]) -> None:
    processes = []
    for pid in pids:
        with suppress(psutil.Error):
            processes.append(parent := psutil.Process(int(pid)))
            processes += parent.children(recursive=True)
    sys.stdin.read()
    for process in processes:
        with suppress(psutil.Error):  # psutil spares a new process that has the same number
            process.kill()
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _clear_up(sys.argv[1], sys.argv[2:])
