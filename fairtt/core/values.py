"""Checks on the numbers that a user gives as flags or keywords."""

import math
import os
from pathlib import Path
from typing import SupportsIndex

from fairtt.core.errors import InputError

MAX_SEED = 2**63 - 1


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def number(name: str, value: object, zero: bool = False) -> float | None:
    if value is None:
        return None
    numeric = isinstance(value, int | float) and not isinstance(value, bool)
    given = float(value) if numeric and isinstance(value, int | float) else math.nan
    if not math.isfinite(given) or given < 0 or (given == 0 and not zero):
        least = "0 or more" if zero else "above 0"
        raise InputError(f"{flag(name)} is {value!r}; it must be a number {least}.")
    return given


def whole(name: str, value: object, least: int) -> int | None:
    if value is None:
        return None
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    counts = isinstance(value, SupportsIndex) and not isinstance(value, bool)
    given = value.__index__() if counts and isinstance(value, SupportsIndex) else least - 1
    if not least <= given <= MAX_SEED:
        raise InputError(f"{flag(name)} is {value!r}; it must be a whole number, {least} or more.")
    return given


def as_path(name: str, given: object) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{name} is {type(given).__name__} {given!r:.60}; give a name or a path.")
    return Path(given)
