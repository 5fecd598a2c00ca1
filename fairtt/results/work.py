"""Whether the sides of a comparison have done the same work."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from fairtt.core.errors import plural, some
from fairtt.results.contenders import Group
from fairtt.results.samples import Sample

EQUAL_WITHIN = 1.2  # the ratio of two mean CPU times


def given(sample: Sample) -> float:
    """A run's budget over all its chains and cores, in seconds or in moves."""
    job = sample.job
    budget = job["budget_moves"] or job["budget_seconds"]
    return float(budget * (job["population"] or 1) * (job["solver_cores"] or 1))


class Excess(NamedTuple):
    ratio: float
    of: str  # in words, what one side has had more of


def excess(one: Sample, other: Sample) -> Excess | None:
    """By how much the first has done more work: as measured, or else as it was allowed to."""
    own = one.cpu_seconds
    others = other.cpu_seconds
    if own and others is not None and own > EQUAL_WITHIN * others:
        return Excess(
            own / others if others else math.inf,
            f"the CPU time ({seconds(own)} s against {seconds(others)} s)",
        )
    same_unit = bool(one.job["budget_moves"]) == bool(other.job["budget_moves"])
    if same_unit and given(one) > EQUAL_WITHIN * given(other):
        return Excess(given(one) / given(other), "the budget, over all chains and cores,")
    return None


def verdict(one: Sample, other: Sample) -> str:
    if excess(one, other) or excess(other, one):
        return "unequal"
    if one.cpu_seconds is None or other.cpu_seconds is None:
        return "unknown"
    return "other processors" if len(one.processors | other.processors) > 1 else "equal"


def seconds(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def work_notes(group: Group) -> Iterator[str]:
    yield from _unequal(group)
    if unknown := [s for s in group.samples if s.tally.finished and s.cpu_seconds is None]:
        yield (
            f"The work of {plural(len(unknown), 'job')} is unknown, because runs of an older "
            "format have no CPU time. `sweep --redo` runs them again."
        )
    mixed: set[str] = set()
    for heat in group.heats:
        processors = {name for sample in heat.samples.values() for name in sample.processors}
        mixed |= processors if len(processors) > 1 else set()
    if mixed:
        yield (
            f"The runs were timed on different processors ({some(sorted(mixed), 4)}), so equal "
            "seconds need not be equal work."
        )
    if len({sample.job["prove"] for sample in group.samples}) > 1:
        yield "The work is unequal by the exact stage of --prove, which no run's CPU time includes."


def _unequal(group: Group) -> Iterator[str]:
    found = []
    for heat in group.heats:
        for pair in combinations(heat.ran, 2):
            for one, other in (pair, pair[::-1]):
                if more := excess(heat.samples[one], heat.samples[other]):
                    found.append((more, one, other, heat))
    if not found:
        return
    most, one, other, heat = max(found, key=lambda entry: entry[0].ratio)
    sides = heat.samples[one], heat.samples[other]
    instances = len({entry[-1].instance for entry in found})
    times = f"{most.ratio:.1f}" if math.isfinite(most.ratio) else "infinitely many"
    note = (
        f"The work is unequal on {plural(instances, 'instance')}. At most, on {heat.instance}, "
        f"{one} had {times} times {most.of} of {other}."
    )
    more_chains, fewer_chains = (sample.job["population"] or 1 for sample in sides)
    if more_chains > fewer_chains and given(sides[0]) > given(sides[1]):
        note += (
            " Each chain of a population has the whole budget. For equal work, the latter "
            f"needs {given(sides[0]) / given(sides[1]):g} times its budget."
        )
    yield note
