"""The prover in a process of its own, which can be stopped at any moment and measured.

CaDiCaL holds the GIL, cannot be interrupted, and has no limit on memory.
"""

import os
import subprocess
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection

import psutil

from fairtt.core.children import join_parent, start_child
from fairtt.core.clock import Clock
from fairtt.core.errors import warn
from fairtt.core.proofs import Known, News

MOST_BYTES = 4_000_000_000


class ProverProcess:
    """The child asks for the best solution when it wants it, so neither side's pipe fills up."""

    def __init__(
        self, prove: Callable[..., None], arguments: tuple[object, ...], seconds: float
    ) -> None:
        """The child calls `prove(*arguments, clock, tell, known)`."""
        self.child, self.pipe = start_child(__name__)
        self.order = (prove, arguments, seconds)
        self._told: Known | None = None

    def news(
        self, clock: Clock, known: Callable[[], Known | None] = lambda: None
    ) -> Iterator[News]:
        """Until the prover ends, is stopped for its memory, or the clock runs out."""
        with suppress(EOFError, OSError, psutil.Error):
            watched = psutil.Process(self.child.pid)
            while clock.left:
                if watched.memory_info().rss > MOST_BYTES:
                    warn(f"The prover was stopped at {MOST_BYTES / 1e9:g} GB. Its bound holds.")
                    return
                if not self.pipe.poll(0.02):
                    continue
                message = self.pipe.recv()
                if isinstance(message, News):
                    yield message
                elif message == "order":
                    self.pipe.send(self.order)
                else:
                    best = known()
                    self.pipe.send(None if best == self._told else best)
                    self._told = best
        with suppress(subprocess.TimeoutExpired):
            if clock.left and (status := self.child.wait(1)):
                warn(f"The prover ended with status {status}. Its bound so far holds.")

    def close(self) -> None:
        self.child.kill()
        self.child.wait()
        self.pipe.close()


def _serve(pipe: Connection, parent: int) -> None:
    pipe.send("order")
    prove, arguments, seconds = pipe.recv()
    best: Known | None = None

    def known() -> Known | None:
        nonlocal best
        pipe.send("known")
        best = pipe.recv() or best
        return best

    prove(*arguments, Clock(seconds, lambda: os.getppid() != parent), pipe.send, known)


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        _serve(*join_parent())
