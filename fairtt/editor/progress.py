"""What a search tells the server while it runs."""

import threading
from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple

from fairtt.editor.orders import Outcome


class Phase(Enum):
    PREPARING = "Preparing"
    COMPILING = "Setting up the search on this computer. This can take minutes, but only once"
    FIRST = "Finding a first timetable"
    MENDING = "Mending the timetable"
    CLEARING = "Looking for the fewest changes that make room"
    IMPROVING = "Improving"
    WEIGHING = "Weighing the total against the worst penalty"


class Progress(NamedTuple):
    """Each one says all, so that the last to arrive is enough, however the search ends."""

    phase: Phase = Phase.PREPARING
    is_timed: bool = False  # the order's seconds are running
    best: dict[str, Any] | None = None  # its figures, as the page shows them
    bound: str = ""
    notes: tuple[str, ...] = ()  # warnings
    outcome: Outcome = Outcome()  # so far; its timetables are packed
    is_final: bool = False
    is_interrupted: bool = False


class Reporter:
    """Sends the progress whenever it changes. Any thread may use it."""

    def __init__(self, send: Callable[[Progress], None]) -> None:
        self.progress = Progress()
        self._send = send
        self._lock = threading.RLock()

    def update(self, **changes: Any) -> None:
        with self._lock:
            changed = self.progress._replace(**changes)
            if changed != self.progress:
                self.progress = changed
                self._send(changed)

    def note(self, text: str) -> None:
        with self._lock:
            if text not in self.progress.notes:
                self.update(notes=(*self.progress.notes, text))
