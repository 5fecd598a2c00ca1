import random
from itertools import accumulate

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from fairtt.curriculum.engines import construction
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.rules import Rules
from fairtt.kernels.energies import difference
from fairtt.kernels.records import ENERGIES
from tests.subjects import chain_of
from tests.support import random_instance


def compiled(name, x, y, delta):
    worst = max(x + y)
    histograms = [np.bincount(a, minlength=worst + 1).astype("i4") for a in (x, y)]
    return difference(*histograms, worst, ENERGIES.index(name), delta)


def plain(name, x, y, delta):
    x, y = sorted(x, reverse=True), sorted(y, reverse=True)
    mu = max(x[0], y[0]) + delta
    if name == "lex":
        return 1 - next(i for i in range(len(x)) if y[i] > x[i]) / len(x)
    if name == "cw":
        return max((mu - a) / (mu - b) for a, b in zip(x, y, strict=True)) - 1
    sums = enumerate(zip(accumulate(x), accumulate(y), strict=True), 1)
    return max((i * mu - a) / (i * mu - b) for i, (a, b) in sums) - 1


@pytest.mark.parametrize(
    ("name", "expected"), [("lex", 2 / 3), ("cw", 3 / 2 - 1), ("ps", 4 / 3 - 1)]
)
def test_worked_values(name, expected):
    assert compiled(name, [4, 2, 0], [4, 3, 0], 1.0) == pytest.approx(expected)


@pytest.mark.parametrize("name", ENERGIES)
def test_positive_and_equal_to_a_sorted_implementation(name):
    dice = random.Random(1)
    for _ in range(2000):
        size, top, delta = dice.randint(1, 9), dice.randint(1, 12), dice.choice([1.0, 1e-3, 1e-6])
        x, y = sorted(
            sorted((dice.randint(0, top) for _ in range(size)), reverse=True) for _ in "xy"
        )
        if x != y:
            assert compiled(name, x, y, delta) == pytest.approx(plain(name, x, y, delta), rel=1e-6)
            assert compiled(name, x, y, delta) > 0


def test_the_rooms_of_both_periods_are_a_best_assignment():
    checked = 0
    for seed in range(20):
        instance = random_instance(seed, 14, 7, 2, 3, 1, closed=0)
        problem = Problem(instance, Rules.of({"room_capacity": 1, "room_constraints": 3}))
        if construction.build(problem, seed) is None:
            continue
        search = chain_of(problem, seed, method="mmf-sa", energy="lex").method
        lectures = search.engine.state.lectures
        for _ in range(30):
            before = lectures["period"].copy()
            search.advance(0.0, 1)
            for period in set(before[before != lectures["period"]]):
                held = lectures[lectures["period"] == period]
                cost = problem.seat_cost[held["course"], :-1]
                mine = problem.seat_cost[held["course"], held["room"]].sum()
                assert mine == cost[linear_sum_assignment(cost)].sum()
                checked += 1
    assert checked > 100
