"""The trade-off between total penalty and fairness: Jain's index, or the worst penalty."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Floats
from fairtt.core.score import Score

HARD_LIMIT = 200
SOFT_LIMIT = 240  # of an archive: past the soft one it is cut to the hard one
# As a point's worst penalty: it has an engine's figures, and `packed` is a placement.
UNSCORED = -1
NO_SEED = -1  # of a point whose run is not known


class Point(NamedTuple):
    total_penalty: int
    unfairness: float  # the worst penalty; or 1 - Jain, and 0 where the index is undefined
    worst_penalty: int
    packed: bytes  # the solution; it settles ties, so that merging has one result
    allocation: tuple[int, ...] = ()
    jain: float | None = None
    seed: int = NO_SEED  # of the run that found it

    @classmethod
    def of(cls, packed: bytes, scored: Score, by_worst: bool = False) -> "Point":
        assert scored.feasible, scored.violations
        if by_worst:
            unfairness = float(scored.worst_penalty)
        else:
            unfairness = 0.0 if scored.jain is None else 1 - scored.jain
        allocation = tuple(scored.allocation)
        worst = scored.worst_penalty
        return cls(scored.total_penalty, unfairness, worst, packed, allocation, scored.jain)

    @property
    def scored(self) -> bool:
        return self.worst_penalty != UNSCORED

    @property
    def objectives(self) -> tuple[int, float]:
        return self.total_penalty, self.unfairness


def non_dominated(points: Iterable[Point]) -> list[Point]:
    """By rising total. The result does not depend on the points' order or on repeats."""
    front: list[Point] = []
    for point in sorted(points):
        if not front or point.unfairness < front[-1].unfairness:
            front.append(point)
    return front


def cluster(objectives: Floats, count: int) -> list[int]:
    """Positions of `count` points that stand for a sorted front, both ends among them.

    Along a front, single linkage joins neighbours only, so its clusters are what is left
    after cutting the widest gaps.
    """
    if len(objectives) <= count:
        return list(range(len(objectives)))
    scaled = objectives / np.ptp(objectives, axis=0)
    gaps = np.linalg.norm(np.diff(scaled, axis=0), axis=1)
    cuts = np.sort(np.argsort(-gaps, kind="stable")[: count - 1]) + 1
    kept = []
    for first, end in pairwise([0, *cuts.tolist(), len(objectives)]):
        members = slice(first, end)
        if end - first < 3:
            kept.append(first)
            continue
        distances = np.linalg.norm(scaled[members, None] - scaled[members], axis=2)
        kept.append(first + int(distances.sum(axis=1).argmin()))
    return [0, *kept[1:-1], len(objectives) - 1]


def hypervolume(front: Sequence[tuple[float, float]], reference: tuple[float, float]) -> float:
    """The area that (total, unfairness) points dominate, up to the reference point."""
    area = 0.0
    ceiling = reference[1]
    for total, unfairness in sorted(front):
        if total < reference[0] and unfairness < ceiling:
            area += (reference[0] - total) * (ceiling - unfairness)
            ceiling = unfairness
    return area
