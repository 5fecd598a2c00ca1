"""AMOSA's archive and acceptance rule (Bandyopadhyay, Saha, Maulik and Deb, 2008).

Both objectives are minimised: the total penalty, and unfairness, which is 1 - Jain.
"""

import math

from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.records import Archive

ADD = -1  # a verdict that names no archive point
STAY = -2


@kernel
def dominates(a: tuple, b: tuple) -> bool:
    return a[0] <= b[0] and a[1] <= b[1] and (a[0] < b[0] or a[1] < b[1])


@kernel
def _domination(a: tuple, b: tuple, ranges: tuple) -> float:
    """The product of the distances, over the objectives in which the points differ."""
    across = abs(a[0] - b[0]) / ranges[0] if a[0] != b[0] else 1.0
    return across * (abs(a[1] - b[1]) / ranges[1] if a[1] != b[1] else 1.0)


@kernel
def judge(archive: Archive, current: tuple, new: tuple, temperature: float) -> tuple[float, int]:
    """The chance of the verdict, and the verdict.

    STAY: take the new point with that chance, else stay. ADD: take it and archive it.
    A point's position: jump there with that chance, else take the new point.
    """
    size = archive.size[0]
    low = min(current[0], new[0]), min(current[1], new[1])
    high = max(current[0], new[0]), max(current[1], new[1])
    if size:
        low = min(low[0], archive.total[0]), min(low[1], archive.unfairness[size - 1])
        high = max(high[0], archive.total[size - 1]), max(high[1], archive.unfairness[0])
    ranges = high[0] - low[0], high[1] - low[1]
    count = 0
    summed = 0.0
    least = math.inf
    nearest = 0
    for position in range(size):
        point = archive.total[position], archive.unfairness[position]
        if point[0] > new[0]:
            break
        if dominates(point, new):
            amount = _domination(point, new, ranges)
            count = count + 1
            summed = summed + amount
            if amount < least:
                least = amount
                nearest = position
    if dominates(current, new):
        count = count + 1
        summed = summed + _domination(current, new, ranges)
    elif count and dominates(new, current):
        return 1 / (1 + math.exp(-least)), nearest
    if count == 0:
        return 1.0, ADD
    return 1 / (1 + math.exp(min(summed / count / temperature, 700.0))), STAY


@kernel
def _exchange(archive: Archive, one: int, other: int) -> None:
    for column in (archive.total, archive.unfairness):
        column[one], column[other] = column[other], column[one]
    archive.slot[one], archive.slot[other] = archive.slot[other], archive.slot[one]


@kernel
def insert(archive: Archive, new: tuple) -> int:
    """Drops what the point dominates or equals. Returns the slot for its placement."""
    size = 0
    for position in range(archive.size[0]):
        if archive.total[position] < new[0] or archive.unfairness[position] < new[1]:
            _exchange(archive, size, position)
            size += 1
    archive.size[0] = size + 1
    archive.total[size], archive.unfairness[size] = new
    while size > 0 and archive.total[size - 1] > new[0]:
        _exchange(archive, size - 1, size)
        size -= 1
    return archive.slot[size]


@entry
def verdict(archive: Archive, current: tuple, new: tuple, temperature: float) -> tuple[float, int]:
    """`judge` for Python."""
    return judge(archive, current, new, temperature)
