"""The errors and the warning that fairtt raises on purpose."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class FairttError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(FairttError, ValueError):
    """A file, folder or setting cannot be used as given."""


class NoTimetableError(FairttError):
    """No timetable was found. `proven` tells "none exists" from "not found in time"."""

    def __init__(self, message: str, proven: bool = False) -> None:
        super().__init__(message)
        self.proven = proven


class SweepError(FairttError):
    """A sweep could not finish. What it had finished is stored."""


class RunError(FairttError):
    """One run has failed in a way that running it again would not mend."""


class FairttWarning(UserWarning):
    """Something was passed over or assumed, and the work went on."""


_NOTES: ContextVar[list[str] | None] = ContextVar("notes", default=None)


@contextmanager
def noting() -> Iterator[list[str]]:
    """Yields a list that gets each warning given meanwhile."""
    notes: list[str] = []
    token = _NOTES.set(notes)
    try:
        yield notes
    finally:
        _NOTES.reset(token)


def warn(message: str) -> None:
    if (notes := _NOTES.get()) is not None:
        notes.append(message)
    warnings.warn(message, FairttWarning, stacklevel=3)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(name.casefold()[:100], folded, n=1)
    return f' Did you mean "{folded[close[0]]}"?' if close else ""


def plural(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def some(names: Iterable[str], most: int = 6) -> str:
    """The first few names, and how many more there are."""
    listed = list(names)
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more
