"""A search in a child process, as the server sees it. `editor.child` is the other end."""

import pickle
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from fairtt.core.children import start_child
from fairtt.core.engine import Solution
from fairtt.core.family import TimetableFamily
from fairtt.editor.orders import Order, Outcome
from fairtt.editor.progress import Progress
from fairtt.editor.wording import plainly

CHILD = "fairtt.editor.child"
GRACE_SECONDS = 0.8  # for a search to end by itself; a compiler or a SAT solver does not listen
POLL_SECONDS = 0.05


class Job:
    """It starts at once. `outcome` is None until it has ended, and `on_end` is called then."""

    def __init__(
        self, family: TimetableFamily, order: Order, on_end: Callable[[], None] = lambda: None
    ) -> None:
        self.family = family
        self.order = order
        self.kind = order.kind
        self.outcome: Outcome | None = None
        self._on_end = on_end
        self._progress = Progress()
        self._timed_from: float | None = None
        self._stop_by: float | None = None
        self._ended = threading.Event()
        # Here, since the caller's lock keeps other threads from filling the problem's caches.
        self._pickled = pickle.dumps(order)
        threading.Thread(target=self._run, name="search", daemon=True).start()

    @property
    def best(self) -> Solution | None:
        """The timetable that stopping now would give."""
        return self._unpacked(self._progress.outcome.timetable)

    def status(self) -> dict[str, Any]:
        progress = self._progress
        elapsed = 0.0 if self._timed_from is None else time.monotonic() - self._timed_from
        return {
            "kind": self.kind,
            "phase": progress.phase.value if self._stop_by is None else "Stopping",
            "elapsed": round(min(elapsed, self.order.seconds), 1),
            "seconds": self.order.seconds,
            "best": progress.best,
            "bound": progress.bound,
        }

    def stop(self) -> None:
        """Returns once `outcome` holds the best so far."""
        if self._stop_by is None:
            self._stop_by = time.monotonic() + GRACE_SECONDS
        self.wait()

    def wait(self) -> Outcome:
        self._ended.wait()
        assert self.outcome is not None
        return self.outcome

    def _run(self) -> None:
        """The child lives no longer than this thread."""
        try:
            child, pipe = start_child(CHILD)
        except OSError as error:
            self._end(Outcome(messages=(f"The search could not be started: {error.strerror}.",)))
            return
        outcome = Outcome(messages=("The search has failed. The terminal says why.",))
        with child, pipe:
            try:
                with suppress(EOFError, OSError):
                    self._follow(pipe)
                outcome = self._last_outcome()
            finally:
                child.kill()
                self._end(outcome)

    def _end(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self._ended.set()
        self._on_end()

    def _follow(self, pipe: Connection) -> None:
        """The child asks for its order when it is ready, so that sending it never holds us up."""
        has_order = False
        is_told_to_stop = False
        while not self._progress.is_final:
            if self._stop_by is not None:
                if not has_order or time.monotonic() > self._stop_by:
                    return
                if not is_told_to_stop:
                    with suppress(OSError):  # it has just ended, and its last word is still to read
                        pipe.send("stop")
                    is_told_to_stop = True
            if not pipe.poll(POLL_SECONDS):
                continue
            message = pipe.recv()
            if isinstance(message, Progress):
                self._take(message)
            else:
                pipe.send_bytes(self._pickled)
                has_order = True

    def _take(self, progress: Progress) -> None:
        if progress.is_timed and self._timed_from is None:
            self._timed_from = time.monotonic()
        self._progress = progress

    def _last_outcome(self) -> Outcome:
        progress = self._progress
        packed = progress.outcome
        messages = [*self._how_it_ended(), *packed.messages, *progress.notes]
        return Outcome(
            timetable=self._unpacked(packed.timetable),
            points=tuple(
                point._replace(timetable=self._unpacked(point.timetable)) for point in packed.points
            ),
            messages=tuple(map(plainly, messages)),
            verdict=plainly(packed.verdict),
        )

    def _how_it_ended(self) -> list[str]:
        """Nothing, if it has run its course."""
        progress = self._progress
        if progress.is_final and not progress.is_interrupted:
            return []
        if self._stop_by is None:
            said = "The search broke off, perhaps for lack of memory. The terminal may say why."
        else:
            said = "The search was stopped."
        if progress.outcome.timetable is not None or progress.outcome.points:
            return [f"{said} The best that it had found is kept."]
        if self.order.in_hand is None:
            return [f"{said} It had found no timetable yet."]
        return [f"{said} Nothing has changed."]

    def _unpacked(self, packed: bytes | None) -> Solution | None:
        return None if packed is None else self.family.unpack(self.order.problem.instance, packed)
