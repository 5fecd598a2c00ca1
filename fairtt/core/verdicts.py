"""The lines that every family's verdict on a timetable has."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from fairtt.core.fairness import format_jain, jain, short_form
from fairtt.core.score import Score


def amounts_in_words(amounts: Mapping[str, int]) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {amount}" for name, amount in amounts.items())


def allocation_line(who: str, allocation: Sequence[int], most_levels: int | None = None) -> str:
    return (
        f"Allocation ({who}): {short_form(allocation, most_levels)}   "
        f"worst {max(allocation, default=0)}, Jain {format_jain(jain(allocation))}"
    )


def worst_places(allocation: Sequence[int], most: int) -> list[int]:
    """The places of those who have a penalty. Equals keep their order."""
    charged = (place for place, penalty in enumerate(allocation) if penalty)
    return heapq.nlargest(most, charged, key=allocation.__getitem__)


def broken_in_words(violations: Iterable[str], scored: Score, most: int) -> list[str]:
    """The first few, and how many more there are."""
    if scored.feasible:
        return []
    found = list(islice(violations, most + 1))
    if len(found) > most:
        found[-1] = f"and {max(sum(scored.violations.values()) - most, 1):,} more"
    return found


def violation_lines(violations: Iterable[str], scored: Score, most: int) -> list[str]:
    if scored.feasible:
        return []
    counts = amounts_in_words({name: count for name, count in scored.violations.items() if count})
    found = broken_in_words(violations, scored, most)
    return [f"Violations: {counts}", *(f"  {line}" for line in found)]


def first_of(troubles: Sequence[str], most: int = 3) -> str:
    """With semicolons, since a trouble may hold a comma."""
    more = f"; and {len(troubles) - most:,} more" if len(troubles) > most else ""
    return "; ".join(troubles[:most]) + more


def titled(title: str, lines: Sequence[str], most: int = 12) -> list[str]:
    """The first few lines, indented under their title. Nothing if there are none."""
    if not lines:
        return []
    shown = list(lines[:most])
    if len(lines) > most:
        shown.append(f"and {len(lines) - most:,} more")
    return [f"{title}:", *(f"  {line}" for line in shown)]
