"""The choices that a group's students can make from its baskets.

A group with baskets becomes one curriculum for each choice. Two courses then share a curriculum
just if some student may take both, so alternatives may overlap and nothing else may.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, product
from math import prod

MOST_COMBINATIONS = 24  # of one group; beyond it, only so many that each pair is in one
MOST_PAIRS = 50_000

Choice = tuple[int, ...]  # an alternative of each basket
Pair = tuple[tuple[int, int], tuple[int, int]]  # twice a basket and its alternative, in order


def count_pairs(sizes: Sequence[int]) -> int:
    """Of alternatives from different baskets."""
    return (sum(sizes) ** 2 - sum(size**2 for size in sizes)) // 2


@lru_cache(maxsize=256)
def choices(sizes: tuple[int, ...]) -> list[Choice]:
    """For baskets with so many alternatives each."""
    if len(sizes) <= 2 or prod(sizes) <= MOST_COMBINATIONS:
        return list(product(*map(range, sizes)))
    covered: set[Pair] = set()
    found = []
    for pair in _pairs(sizes):
        if pair not in covered:
            found.append(_completed(pair, sizes, covered))
            covered.update(combinations(enumerate(found[-1]), 2))
    return sorted(found)


def _pairs(sizes: Sequence[int]) -> list[Pair]:
    """Those of the largest baskets come first, since they need the most choices."""
    baskets = sorted(
        combinations(range(len(sizes)), 2), key=lambda both: -sizes[both[0]] * sizes[both[1]]
    )
    return [
        ((one, first), (other, second))
        for one, other in baskets
        for first, second in product(range(sizes[one]), range(sizes[other]))
    ]


def _completed(pair: Pair, sizes: Sequence[int], covered: set[Pair]) -> Choice:
    """From each other basket, the alternative that makes the most new pairs."""
    chosen = dict(pair)
    for basket, size in enumerate(sizes):
        if basket not in chosen:
            gains = [_new_pairs((basket, at), chosen, covered) for at in range(size)]
            chosen[basket] = gains.index(max(gains))
    return tuple(chosen[basket] for basket in range(len(sizes)))


def _new_pairs(pick: tuple[int, int], chosen: dict[int, int], covered: set[Pair]) -> int:
    return sum((min(pick, other), max(pick, other)) not in covered for other in chosen.items())
