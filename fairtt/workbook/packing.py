"""Whether whole groups fit into sections of one size."""

import heapq
from bisect import bisect_left, insort
from collections.abc import Iterable
from functools import lru_cache

MOST_SEARCHED = 16  # groups; more are only packed greedily, which can miss a tight packing


def loads_of(sizes: Iterable[int], sections: int, limit: int) -> list[int] | None:
    """What each section holds in some packing, or None if none is found.

    Those who take one place are left out, since they fill any gap.
    """
    larger = sorted((size for size in sizes if size > 1), reverse=True)
    loads = _packed(tuple(larger), sections, limit)
    return None if loads is None else list(loads)


def fits(sizes: list[int], sections: int, limit: int) -> bool:
    return sum(sizes) <= sections * limit and loads_of(sizes, sections, limit) is not None


def even_share(places: int, sections: int) -> int:
    return -(-places // sections)


def least_limit(sizes: list[int], sections: int) -> int:
    """At which they fit."""
    largest = max(sizes, default=1)
    least = max(even_share(sum(sizes), sections), largest)
    limits = range(least, least + largest + 1)  # the last is enough for any greedy packing
    if fits(sizes, sections, least):
        return least
    return limits[bisect_left(limits, True, key=lambda limit: fits(sizes, sections, limit))]


@lru_cache(maxsize=4096)
def _packed(sizes: tuple[int, ...], sections: int, limit: int) -> tuple[int, ...] | None:
    """`sizes` descend."""
    if sum(sizes) > sections * limit:
        return None
    found = _into_emptiest(sizes, sections, limit) or _into_fullest(sizes, sections, limit)
    if found is None and len(sizes) <= MOST_SEARCHED:
        return _searched(sizes, (0,) * sections, limit, set())
    return found


def _into_emptiest(sizes: tuple[int, ...], sections: int, limit: int) -> tuple[int, ...] | None:
    loads = [0] * sections
    for size in sizes:
        heapq.heapreplace(loads, loads[0] + size)
    return tuple(loads) if max(loads) <= limit else None


def _into_fullest(sizes: tuple[int, ...], sections: int, limit: int) -> tuple[int, ...] | None:
    free = [limit] * sections
    for size in sizes:
        tightest = bisect_left(free, size)
        if tightest == sections:
            return None
        insort(free, free.pop(tightest) - size)
    return tuple(limit - left for left in free)


def _searched(
    sizes: tuple[int, ...], loads: tuple[int, ...], limit: int, failed: set[tuple[int, ...]]
) -> tuple[int, ...] | None:
    """`loads` are sorted, and their sum tells how many groups are placed."""
    if not sizes:
        return loads
    usable = sum(limit - load for load in loads if limit - load >= sizes[-1])
    if loads in failed or usable < sum(sizes):
        return None
    for at, load in enumerate(loads):
        if load + sizes[0] <= limit and load not in loads[:at]:
            after = tuple(sorted((*loads[:at], load + sizes[0], *loads[at + 1 :])))
            if found := _searched(sizes[1:], after, limit, failed):
                return found
    failed.add(loads)
    return None
