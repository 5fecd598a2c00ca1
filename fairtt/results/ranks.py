"""Settings compared across instances: mean ranks, Friedman's test and Nemenyi's post-hoc test.

The procedure is that of Demšar, "Statistical comparisons of classifiers over multiple data sets"
(JMLR 7, 2006). An instance counts once, however many runs it has, and lower is better throughout.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairtt.core.arrays import Bools, Floats

# With fewer instances that tell settings apart, chi-squared is a poor guide, above all with ties.
ENOUGH_FOR_CHI_SQUARED = 10
PERMUTATIONS = 9_999


@dataclass(frozen=True)
class Ranking:
    ranks: Floats  # [instance, setting]; 1 is the best, and ties share their mean
    alpha: float
    test: str  # the name of the test behind `p`
    statistic: float  # Friedman's chi-squared, corrected for ties
    p: float  # of "no setting tends to rank better than another"
    pair_p: Floats  # [setting, setting], corrected for the number of pairs
    critical_difference: float  # of mean ranks; infinite where none would be significant

    @property
    def instances(self) -> int:
        return len(self.ranks)

    @property
    def mean_ranks(self) -> Floats:
        return self.ranks.mean(axis=0)

    @property
    def order(self) -> list[int]:
        """The settings, best first."""
        return np.argsort(self.mean_ranks, kind="stable").tolist()

    @property
    def significant(self) -> bool:
        return self.p <= self.alpha

    @property
    def differs(self) -> Bools:
        """[setting, setting]. No pair differs unless the test of all settings is significant."""
        return (self.pair_p <= self.alpha) & self.significant

    @property
    def groups(self) -> list[list[int]]:
        """The longest stretches of `order`, of two settings or more, in which no pair differs."""
        order = self.order
        differs = self.differs
        groups: list[list[int]] = []
        for at, first in enumerate(order):
            group = [other for other in order[at:] if not differs[first, other]]
            if len(group) > 1 and not (groups and group[-1] == groups[-1][-1]):
                groups.append(group)
        return groups


def standings(samples: Sequence[NDArray[Any]], failed: Sequence[int]) -> Floats:
    """[setting] on one instance: the mean rank of each setting's runs among all runs.

    A sample is [run] or [run, figure], for one setting's finished runs, and rows are compared from
    the left. `failed` counts each setting's failed runs, which tie below every finished one.
    Each setting needs a run of either kind.
    """
    from scipy.stats import rankdata

    finished = [len(sample) for sample in samples]
    places = _places([sample for sample in samples if len(sample)])
    keys = np.concatenate([places, np.full(sum(failed), len(places))])
    settings = np.arange(len(samples))
    owners = np.concatenate([np.repeat(settings, finished), np.repeat(settings, failed)])
    return np.bincount(owners, rankdata(keys), len(samples)) / np.add(finished, failed)


def _places(samples: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """[run]: how many different rows are lower than each."""
    if not samples:
        return np.zeros(0, np.int64)
    rows = np.concatenate([sample if sample.ndim == 2 else sample[:, None] for sample in samples])
    places = np.zeros(len(rows), np.int64)
    for figure in rows.T:
        distinct, place = np.unique(figure, return_inverse=True)
        _, places = np.unique(places * len(distinct) + place, return_inverse=True)
        if places.max() == len(rows) - 1:  # no tie is left for a later figure to break
            break
    return places


def rank_across(figures: Floats, alpha: float = 0.01) -> Ranking:
    """Of figures [instance, setting], such as each instance's `standings`. None may be missing.

    With k settings and N instances, a difference of two mean ranks has the standard error
    sqrt(k (k + 1) / (6 N)). Nemenyi's test refers the difference, over that error and times
    sqrt(2), to the range of k normal variables, which corrects for all pairs at once.
    For two settings, both tests come down to the sign test, and that is done exactly.
    """
    from scipy.stats import rankdata, studentized_range

    ranks = rankdata(figures, axis=1)
    instances, settings = ranks.shape
    telling = ranks[np.ptp(ranks, axis=1) > 0]  # the instances on which not all settings tie
    if settings == 2:
        return _sign_test(ranks, telling, alpha)
    test, statistic, p = _friedman(telling)
    unit = math.sqrt(settings * (settings + 1) / (12 * instances))
    means = ranks.mean(axis=0)
    pair_p = studentized_range.sf(np.abs(means[:, None] - means) / unit, settings, np.inf)
    critical = unit * _critical_range(settings, alpha)
    return Ranking(ranks, alpha, test, statistic, p, pair_p, critical)


@cache
def _critical_range(settings: int, alpha: float) -> float:
    from scipy.stats import studentized_range

    return float(studentized_range.ppf(1 - alpha, settings, np.inf))


def _friedman(ranks: Floats) -> tuple[str, float, float]:
    """The test's name, its statistic and p."""
    from scipy.stats import friedmanchisquare, permutation_test

    if not len(ranks):
        return "Friedman's test", 0.0, 1.0
    statistic, p = friedmanchisquare(*ranks.T)
    if len(ranks) >= ENOUGH_FOR_CHI_SQUARED:
        return "Friedman's test", float(statistic), float(p)
    p = 1.0  # one instance gives the same statistic in any order
    if len(ranks) > 1:
        p = permutation_test(
            tuple(ranks.T),
            _squared_rank_sums,
            permutation_type="samples",
            vectorized=True,
            n_resamples=PERMUTATIONS,
            alternative="greater",
            random_state=0,
        ).pvalue
    return "Friedman's test by permutation", float(statistic), float(p)


def _squared_rank_sums(*ranks: Floats, axis: int) -> Floats:
    """The part of Friedman's statistic that a permutation within instances can change."""
    return np.sum([setting.sum(axis=axis) ** 2 for setting in ranks], axis=0)


def _sign_test(ranks: Floats, telling: Floats, alpha: float) -> Ranking:
    """Two-sided. With w wins and l losses, the mean ranks differ by |w - l| / N."""
    from scipy.stats import binom

    count = len(telling)
    wins = int((telling[:, 0] < telling[:, 1]).sum())
    fewer = min(wins, count - wins)
    p_by_fewer = np.minimum(2 * binom.cdf(np.arange(count + 1), count, 0.5), 1)
    p = float(p_by_fewer[fewer])
    few_enough = np.flatnonzero(p_by_fewer <= alpha)
    critical = (count - 2 * int(few_enough[-1])) / len(ranks) if len(few_enough) else math.inf
    statistic = (count - 2 * fewer) ** 2 / max(count, 1)
    return Ranking(
        ranks, alpha, "the sign test", statistic, p, np.array([[1, p], [p, 1]]), critical
    )
