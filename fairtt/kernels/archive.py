"""AMOSA's archive and acceptance rule (Bandyopadhyay, Saha, Maulik and Deb, 2008).

Both objectives are minimised: the total penalty, and unfairness, which is 1 - Jain.
"""

import math
from typing import NamedTuple

from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.records import Archive

# The verdicts that are no position in the archive.
ADD = -1
STAY = -2
LARGEST_EXPONENT = 700.0  # a little more overflows a float


class Objectives(NamedTuple):
    total: float
    unfairness: float


@kernel
def dominates(one: Objectives, other: Objectives) -> bool:
    if one.total > other.total or one.unfairness > other.unfairness:
        return False
    return one.total < other.total or one.unfairness < other.unfairness


@kernel
def _domination(one: Objectives, other: Objectives, ranges: Objectives) -> float:
    """The product of the distances, over the objectives in which the points differ."""
    amount = 1.0
    if one.total != other.total:
        amount *= abs(one.total - other.total) / ranges.total
    if one.unfairness != other.unfairness:
        amount *= abs(one.unfairness - other.unfairness) / ranges.unfairness
    return amount


@kernel
def _ranges(archive: Archive, current: Objectives, new: Objectives) -> Objectives:
    """How far each objective spreads, over the archive and the two points."""
    least_total = min(current.total, new.total)
    most_total = max(current.total, new.total)
    least_unfairness = min(current.unfairness, new.unfairness)
    most_unfairness = max(current.unfairness, new.unfairness)
    last = archive.size[0] - 1
    if last >= 0:
        least_total = min(least_total, archive.total[0])
        most_total = max(most_total, archive.total[last])
        least_unfairness = min(least_unfairness, archive.unfairness[last])
        most_unfairness = max(most_unfairness, archive.unfairness[0])
    return Objectives(most_total - least_total, most_unfairness - least_unfairness)


@kernel
def judge(
    archive: Archive, current: Objectives, new: Objectives, temperature: float
) -> tuple[float, int]:
    """The chance of the verdict, and the verdict.

    ADD, if nothing dominates the new point: take it and archive it.
    A position, if the new point dominates the current one but the archive dominates it: that of
        the point that dominates it least. Jump there with the chance 1 / (1 + exp(-domination)),
        else take the new point.
    STAY otherwise: take the new point with the chance 1 / (1 + exp(mean domination /
        temperature)), else stay.
    """
    ranges = _ranges(archive, current, new)
    count = 0  # of the points that dominate the new one
    summed = 0.0
    least = math.inf
    nearest = 0
    for position in range(archive.size[0]):
        point = Objectives(archive.total[position], archive.unfairness[position])
        if point.total > new.total:
            break
        if dominates(point, new):
            amount = _domination(point, new, ranges)
            count += 1
            summed += amount
            if amount < least:
                least = amount
                nearest = position
    if dominates(current, new):
        count += 1
        summed += _domination(current, new, ranges)
    elif count and dominates(new, current):
        return 1 / (1 + math.exp(-least)), nearest
    if count == 0:
        return 1.0, ADD
    exponent = min(summed / count / temperature, LARGEST_EXPONENT)
    return 1 / (1 + math.exp(exponent)), STAY


@kernel
def _exchange(archive: Archive, one: int, other: int) -> None:
    for column in (archive.total, archive.unfairness):
        column[one], column[other] = column[other], column[one]
    archive.slot[one], archive.slot[other] = archive.slot[other], archive.slot[one]


@kernel
def insert(archive: Archive, new: Objectives) -> int:
    """Drops what the point dominates or equals. Returns the slot for its placement."""
    size = 0
    for position in range(archive.size[0]):
        if archive.total[position] < new.total or archive.unfairness[position] < new.unfairness:
            _exchange(archive, size, position)
            size += 1
    archive.size[0] = size + 1
    archive.total[size] = new.total
    archive.unfairness[size] = new.unfairness
    position = size
    while position > 0 and archive.total[position - 1] > new.total:
        _exchange(archive, position - 1, position)
        position -= 1
    return archive.slot[position]


@entry
def verdict(
    archive: Archive, current: tuple[float, float], new: tuple[float, float], temperature: float
) -> tuple[float, int]:
    """`judge` for Python."""
    return judge(archive, Objectives(*current), Objectives(*new), temperature)
