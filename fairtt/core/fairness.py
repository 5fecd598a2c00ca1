"""Leximax order, Jain's index and the short form of an allocation."""

from collections.abc import Iterable, Sequence
from itertools import groupby


def worst_first(allocation: Iterable[int]) -> tuple[int, ...]:
    """The key of leximax order: the smaller key is the fairer allocation."""
    return tuple(sorted(allocation, reverse=True))


def jain(allocation: Sequence[int]) -> float | None:
    """Jain's index of `worst - penalty`; undefined when all penalties are equal."""
    worst = max(allocation, default=0)
    squares = sum((worst - penalty) ** 2 for penalty in allocation)
    if squares == 0:
        return None
    return (worst * len(allocation) - sum(allocation)) ** 2 / (len(allocation) * squares)


def format_jain(index: float | None) -> str:
    return "undefined" if index is None else f"{index:.4f}"


def short_form(allocation: Iterable[int], most: int | None = None) -> str:
    """`5^2 0^12` for two stakeholders at 5 and twelve at 0, cut after `most` levels."""
    counted = [(level, len(list(run))) for level, run in groupby(worst_first(allocation))]
    parts = [f"{level}^{count}" if count > 1 else str(level) for level, count in counted]
    if most is not None and len(parts) > most:
        parts[most:] = ["..."]
    return " ".join(parts) or "(empty)"


def parse_short_form(text: str) -> tuple[int, ...]:
    """The allocation that `short_form` wrote, as far as the first `...`."""
    allocation: list[int] = []
    for part in text.partition("...")[0].split():
        level, _, count = part.partition("^")
        allocation += [int(level)] * int(count or 1)
    return tuple(allocation)
