import math
from itertools import combinations
from statistics import NormalDist

import numpy as np
import pytest

from fairtt.results.rank_sum import effect, holm_adjusted, least_p, places, rank_sum


def by_enumeration(one, other):
    """The share of all ways to deal the values in which the first side wins as often."""
    pooled = np.array([*one, *other])
    wins = (pooled[:, None] < pooled).sum(axis=1) + (pooled[:, None] == pooled).sum(axis=1) / 2
    deals = np.array(list(combinations(range(len(pooled)), len(one))))
    return np.mean(wins[deals].sum(axis=1) >= wins[: len(one)].sum())


def test_the_example_of_hollander_and_wolfe():
    # Permeability of the chorioamnion, as on the help page of R's wilcox.test: W = 35, p = 0.1272.
    at_term = np.array([80, 83, 189, 104, 145, 138, 191, 164, 73, 146])
    earlier = np.array([115, 88, 90, 74, 121])
    assert rank_sum(earlier, at_term) == pytest.approx(0.1272, abs=5e-5)
    assert effect(earlier, at_term) == 35 / 50


@pytest.mark.parametrize("seed", range(30))
def test_few_runs_with_ties_are_tested_exactly(seed):
    draws = np.random.default_rng(seed)
    one, other = (draws.integers(0, 2 + seed % 6, draws.integers(1, 7)) for _ in range(2))
    assert rank_sum(one, other) == pytest.approx(by_enumeration(one, other))
    pairs = one[:, None] - other
    assert effect(one, other) == pytest.approx(np.mean(pairs < 0) + np.mean(pairs == 0) / 2)


def test_two_values_are_tested_exactly():
    one, other = np.array([0] * 7 + [9]), np.array([0] * 2 + [9] * 6)
    assert rank_sum(one, other) == pytest.approx(by_enumeration(one, other))


def test_many_ties_by_the_textbook_formula():
    # U is 4. Ties of 6, 6 and 4 give the variance 64 / 12 * (17 - (210 + 210 + 60) / 240).
    one, other = np.repeat([1, 1, 1, 2], 2), np.repeat([2, 2, 3, 3], 2)
    spread = math.sqrt(64 / 12 * (17 - 480 / 240))
    assert rank_sum(one, other) == pytest.approx(NormalDist().cdf((4 + 0.5 - 32) / spread))


def test_known_answers():
    assert rank_sum(np.arange(5), np.arange(5, 10)) == pytest.approx(1 / 252)
    assert least_p(5, 5) == 1 / 252
    assert least_p(50_000, 50_000) == 0
    assert holm_adjusted([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_places_are_those_of_sorted_rows():
    rows = np.random.default_rng(0).integers(0, 3, (60, 4))
    order = sorted(set(map(tuple, rows.tolist())))
    assert places(rows).tolist() == [order.index(tuple(row)) for row in rows.tolist()]
    huge = np.array([[10**30 + 1], [10**30], [10**30 + 1]], object)
    assert places(huge).tolist() == [1, 0, 1]
