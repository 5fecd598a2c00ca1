"""An instance as the arrays that the scorer reads, made once for each instance."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import wraps
from itertools import chain
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from fairtt.core.arrays import I64, Bools, Ints
from fairtt.enrolment.model.instance import Instance

Made = TypeVar("Made")
_BATCH = 30_000  # pairs: enough to outweigh numpy's cost per call, and few enough for the cache


def per_instance(make: Callable[[Instance], Made]) -> Callable[[Instance], Made]:
    """Keeps the result while the instance lives. The result must not refer to the instance."""
    made: WeakKeyDictionary[Instance, Made] = WeakKeyDictionary()

    @wraps(make)
    def cached(instance: Instance) -> Made:
        if instance not in made:
            made[instance] = make(instance)
        return made[instance]

    return cached


def integers(values: Iterable[int]) -> I64:
    return np.fromiter(values, np.int64)


class Lists:
    """Lists of whole numbers, laid end to end."""

    def __init__(self, lists: Sequence[Sequence[int]]) -> None:
        self.values = integers(chain.from_iterable(lists))
        self.sizes = integers(map(len, lists))  # [list]
        self.first = np.cumsum(self.sizes) - self.sizes  # [list]: where it starts in `values`

    def owners(self) -> I64:
        """For each of `values`, its list."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)


def find(keys: Ints, wanted: Ints) -> tuple[Ints, Bools]:
    """Where each of `wanted` is in the sorted `keys`, and whether it is there at all."""
    places = np.searchsorted(keys, wanted)
    found = places < len(keys)
    found[found] = keys[places[found]] == wanted[found]
    return places, found


def pairs_within(groups: Ints) -> Iterator[tuple[Ints, Ints]]:
    """All places i < j with groups[i] == groups[j], in batches. `groups` is sorted.

    It takes the neighbours first, then those two apart, and so on. So the work is that of the
    pairs, and the memory that of `groups`.
    """
    later = np.searchsorted(groups, groups, side="right") - np.arange(len(groups)) - 1
    firsts: list[Ints] = []
    seconds: list[Ints] = []
    size = 0
    places = np.arange(len(groups))
    widest = int(later.max(initial=0))
    for distance in range(1, widest + 1):
        places = places[later[places] >= distance]
        firsts.append(places)
        seconds.append(places + distance)
        size += len(places)
        if size >= _BATCH or distance == widest:
            first = np.concatenate(firsts)
            second = np.concatenate(seconds)
            for begin in range(0, size, 2 * _BATCH):
                yield first[begin : begin + 2 * _BATCH], second[begin : begin + 2 * _BATCH]
            firsts, seconds, size = [], [], 0
