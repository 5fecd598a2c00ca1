import random
from math import exp

import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage

from fairtt.core.front import Point, cluster, hypervolume, non_dominated
from fairtt.kernels.archive import ADD, STAY, verdict
from fairtt.kernels.records import new_archive


@pytest.mark.parametrize(
    ("current", "new", "expected"),
    [
        # The current point dominates the new one, as do two of the archive. Ranges: 20 and 0.4.
        (
            (20, 0.3),
            (25, 0.6),
            (1 / (1 + exp((15 * 0.1 + 5 * 0.3 + 5 * 0.3) / 10 / 3 / 0.5)), STAY),
        ),
        # Neither dominates, and one archive point dominates the new one.
        ((30, 0.1), (25, 0.4), (1 / (1 + exp(5 / 20 * 0.1 / 0.4 / 0.5)), STAY)),
        # The same, with the points equal in one objective.
        ((30, 0.1), (20, 0.4), (1 / (1 + exp(0.1 / 0.4 / 0.5)), STAY)),
        # The new point dominates the current one: perhaps jump to the nearest that dominates it.
        ((30, 0.5), (22, 0.5), (1 / (1 + exp(-2 / 20 * 0.2 / 0.4)), 1)),
        # Nothing dominates the new point.
        ((20, 0.3), (15, 0.4), (1.0, ADD)),
        ((20, 0.3), (9, 0.2), (1.0, ADD)),
    ],
)
def test_each_case(current, new, expected):
    archive = new_archive(8, np.zeros((2, 1), "u2"))
    archive.size[0] = 3
    archive.total[:3], archive.unfairness[:3] = (10, 20, 30), (0.5, 0.3, 0.1)
    found = verdict(archive, tuple(map(float, current)), tuple(map(float, new)), 0.5)
    assert found == pytest.approx(expected)


def test_merging_ignores_order_and_repeats():
    dice = random.Random(0)
    for _ in range(100):
        points = [
            Point(dice.randint(0, 9), dice.randint(0, 9) / 10, 1, dice.randbytes(1))
            for _ in range(30)
        ]
        whole = non_dominated(points)
        beaten = {
            p[:2]
            for p in points
            for q in points
            if q[0] <= p[0] and q[1] <= p[1] and q[:2] != p[:2]
        }
        assert [p[:2] for p in whole] == sorted({p[:2] for p in points} - beaten)
        merged = []
        for part in dice.sample([points[:10], points[10:20], points[20:], points[5:25]], 4):
            merged = non_dominated(merged + non_dominated(part))
        assert merged == whole


def test_clustering_is_single_linkage_and_keeps_both_ends():
    draws = np.random.default_rng(0)
    front = np.column_stack([np.sort(draws.random(40)), -np.sort(draws.random(40))])
    kept = cluster(front, 9)
    labels = fcluster(linkage(front / np.ptp(front, axis=0), "single"), 9, "maxclust")
    assert (kept[0], kept[-1]) == (0, 39)
    assert sorted(labels[kept]) == list(range(1, 10))


def test_hypervolume():
    assert hypervolume([(1, 3), (2, 1), (3, 2), (9, 0)], (4, 4)) == 3 * 1 + 2 * 2
