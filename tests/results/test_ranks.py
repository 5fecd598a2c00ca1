import itertools

import numpy as np
import pytest
from scipy import stats

from fairtt.results.ranks import rank_across, standings

# Hollander and Wolfe, "Nonparametric Statistical Inference" (1973), p. 140: 22 players' times, in
# hundredths of a second, for three ways of rounding first base. It is the example of R's
# `friedman.test`, which gives chi-squared = 11.143 and p = 0.003805.
ROUNDING_TIMES = """
540 585 520 555 590 545 540 545 525 585 525 565 560 505 550 545 555 545 550 565 570 630
550 570 560 550 585 555 540 550 515 580 520 555 535 500 550 555 555 550 545 560 565 630
555 575 550 540 570 560 535 535 500 570 510 545 545 495 540 550 535 555 525 540 555 625
"""
# Demšar, "Statistical comparisons of classifiers over multiple data sets" (JMLR 7, 2006), Table 6:
# the ranks of four classifiers on 14 data sets.
CLASSIFIERS = """
4 1 4 4 4 1   3 2.5 4 2.5 4   3 4 3
3 2 1 1 2 2.5 2 2.5 3 2.5 2.5 2 1 1
2 3 2 3 3 4   4 4   2 2.5 1   4 2 4
1 4 3 2 1 2.5 1 1   1 2.5 2.5 1 3 2
"""


def by_instance(text):
    return np.loadtxt(text.strip().splitlines()).T


def test_friedmans_test_equals_the_textbooks():
    ranking = rank_across(by_instance(ROUNDING_TIMES))
    assert ranking.statistic == pytest.approx(11.143, abs=5e-4)
    assert ranking.p == pytest.approx(0.003805, abs=5e-7)
    assert ranking.order[0] == 2
    assert ranking.significant


@pytest.mark.parametrize(
    ("alpha", "critical", "pairs"), [(0.05, 1.25, []), (0.1, 1.12, [[0, 1], [0, 3]])]
)
def test_mean_ranks_and_nemenyis_test_equal_demsars(alpha, critical, pairs):
    ranking = rank_across(by_instance(CLASSIFIERS), alpha)
    assert ranking.mean_ranks == pytest.approx([3.143, 2.000, 2.893, 1.964], abs=5e-4)
    assert ranking.critical_difference == pytest.approx(critical, abs=5e-3)
    assert np.argwhere(np.triu(ranking.differs)).tolist() == pairs
    assert ranking.groups == ([[3, 1, 2], [2, 0]] if pairs else [[3, 1, 2, 0]])


def test_few_instances_get_the_p_of_all_permutations():
    ranks = np.array([[1, 2, 3], [1.5, 1.5, 3], [2, 1, 3], [1, 2.5, 2.5]])

    def spread(rows):
        return (np.sum(rows, axis=0) ** 2).sum()

    spreads = np.array([*map(spread, itertools.product(*map(itertools.permutations, ranks)))])
    assert rank_across(ranks).p == pytest.approx((spreads >= spread(ranks)).mean())


def test_one_loser_among_ties_is_not_overrated():
    figures = np.zeros((21, 10))
    figures[:3, 0] = 1  # by chance the loser is the same on all three once in a hundred times
    assert stats.friedmanchisquare(*figures.T).pvalue < 0.002
    assert rank_across(figures).p == pytest.approx(0.01, abs=0.004)


@pytest.mark.parametrize("wins", range(13))
def test_two_settings_get_the_sign_test(wins):
    ranking = rank_across(np.array([[0, 1]] * wins + [[1, 0]] * (12 - wins) + [[5, 5]] * 4), 0.05)
    assert ranking.p == pytest.approx(stats.binomtest(wins, 12).pvalue)
    apart = np.ptp(ranking.mean_ranks) >= ranking.critical_difference
    assert ranking.differs[0, 1] == ranking.significant == apart


@pytest.mark.parametrize("figures", [[[1, 1]], [[1, 2]], [[1, 2, 3]], [[4, 4, 4]] * 30], ids=str)
def test_one_instance_or_nothing_but_ties_shows_nothing(figures):
    ranking = rank_across(np.array(figures))
    assert ranking.p == 1
    assert ranking.groups == [ranking.order]


@pytest.mark.parametrize("seed", range(10))
def test_standings_equal_a_count_of_pairs(seed):
    dice = np.random.default_rng(seed)
    samples = [dice.integers(3, size=(runs, 4)) for runs in (5, 0, 8)]
    failed = [int(dice.integers(3)), 2, 0]
    keys = [
        [*map(tuple, sample.tolist()), *[(np.inf,)] * count]
        for sample, count in zip(samples, failed, strict=True)
    ]
    everyone = [key for own in keys for key in own]

    def rank(key):
        return 0.5 + sum((other < key) + (other == key) / 2 for other in everyone)

    expected = [np.mean([rank(key) for key in own]) for own in keys]
    assert standings(samples, failed) == pytest.approx(expected)


def test_a_setting_that_mostly_fails_ranks_behind_whatever_its_survivors_reach():
    lucky, steady = standings([np.array([0, 0]), np.arange(5, 15)], [8, 0])
    assert steady < lucky
    assert standings([np.zeros(0), np.zeros(0)], [1, 3]).tolist() == [2.5, 2.5]


def test_standings_keep_huge_whole_numbers_apart():
    samples = [np.array([[10**30 + 1]], object), np.array([[10**30]], object), np.array([[7]])]
    assert standings(samples, [0, 0, 0]).tolist() == [3, 2, 1]


@pytest.mark.parametrize(
    ("settings", "instances", "studies"),
    [(2, 21, 1500), pytest.param(3, 21, 2000, marks=pytest.mark.thorough)],
)
def test_a_method_seldom_differs_from_itself(settings, instances, studies):
    """Each study has five runs a job, with ties, and a tenth of the runs fail."""
    dice = np.random.default_rng(22)

    def instance():
        failed = dice.binomial(5, 0.1, settings)
        return standings([dice.poisson(3, 5 - count) for count in failed], failed)

    pool = np.array([instance() for _ in range(500)])
    # Shuffling within each instance keeps the pool's own chance leanings out of the studies.
    drawn = (dice.permuted(dice.choice(pool, instances), axis=1) for _ in range(studies))
    rankings = [rank_across(figures, 0.01) for figures in drawn]
    alarms = sum(ranking.significant for ranking in rankings)
    assert stats.binom.ppf(0.001, studies, 0.004) <= alarms <= stats.binom.ppf(0.99, studies, 0.01)
    assert sum(ranking.differs.any() for ranking in rankings) <= alarms
