"""A module of fairtt run as a child process, which has a pipe to its parent and ends with it."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
from multiprocessing.connection import Connection
from pathlib import Path

_PR_SET_PDEATHSIG = 1


def start_child(module: str) -> tuple["subprocess.Popen[bytes]", Connection]:
    """On Linux the child is killed as soon as the thread that has started it ends."""
    ours, theirs = socket.socketpair()
    with theirs:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", module, str(theirs.fileno()), str(os.getpid())],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            start_new_session=True,  # Ctrl-C is the parent's to handle
            env=os.environ | {"PYTHONPATH": _search_path(), "OPENBLAS_NUM_THREADS": "1"},
        )
    return child, Connection(ours.detach())


def join_parent() -> tuple[Connection, int]:
    """In the child: its end of the pipe, and its parent's process id."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    return Connection(int(sys.argv[1])), int(sys.argv[2])


def _search_path() -> str:
    """This fairtt, wherever the parent found it."""
    return os.pathsep.join([*filter(None, sys.path), str(Path(__file__).parents[2])])
