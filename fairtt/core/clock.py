"""A deadline that another thread can bring forward."""

import time
from collections.abc import Callable


class OutOfTimeError(Exception):
    """The deadline passed, or a model would be too large to build before it."""


class Clock:
    def __init__(self, seconds: float, stop: Callable[[], bool] = lambda: False) -> None:
        self.deadline = time.monotonic() + seconds
        self.stop = stop

    @property
    def left(self) -> float:
        return 0.0 if self.stop() else max(self.deadline - time.monotonic(), 0.0)

    def within(self, seconds: float, stop: Callable[[], bool] = lambda: False) -> "Clock":
        return Clock(min(seconds, self.left), lambda: self.stop() or stop())

    def check(self) -> None:
        if not self.left:
            raise OutOfTimeError
