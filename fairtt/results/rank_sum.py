"""Wilcoxon's rank-sum test between two settings' runs, and Holm's correction."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from fairtt.core.arrays import Floats, Ints

MOST_PERMUTATIONS = 1_000  # enough for six runs against six
MOST_EXACT_PAIRS = 10_000  # SciPy's exact distribution takes time in the square of this


def places(figures: Ints | Floats) -> Ints:
    """Each row's place from 0, with rows compared from the left. Equal rows share a place."""
    if not figures.size:
        return np.zeros(len(figures), np.int64)
    if figures.shape[1] == 1:  # an objective's values can be Python's integers
        return np.unique(figures[:, 0], return_inverse=True)[1]
    order = np.lexsort(figures.T[::-1])  # the last key leads
    ordered = figures[order]
    steps = (ordered[1:] != ordered[:-1]).any(axis=1)
    found = np.zeros(len(figures), np.int64)
    found[order[1:]] = np.cumsum(steps)
    return found


def effect(one: Ints, other: Ints) -> float:
    """Vargha and Delaney's A = P(one < other) + P(one = other) / 2."""
    ordered = np.sort(one)
    below = np.searchsorted(ordered, other, "left").sum()
    at_most = np.searchsorted(ordered, other, "right").sum()
    return float(below + at_most) / (2 * len(one) * len(other))


def least_p(one: int, other: int) -> float:
    """What even a clean sweep gives in a one-sided test of so many runs: 1 / C(m + n, m)."""
    log_ways = math.lgamma(one + other + 1) - math.lgamma(one + 1) - math.lgamma(other + 1)
    return 1 / math.comb(one + other, one) if log_ways < 700 else 0.0


def rank_sum(one: Ints, other: Ints) -> float:
    """The one-sided p-value for "one is smaller".

    With ties SciPy takes a normal approximation, which is poor for few runs and for few values.
    Both are common here, since failed runs tie and so do optimal ones, so those cases are exact.
    """
    from scipy import stats

    values, pooled = np.unique(np.concatenate([one, other]), return_inverse=True)
    first, second = np.split(pooled, [len(one)])
    if len(values) == 1:
        return 1.0
    if len(values) == 2:  # then the test is Fisher's
        better = pooled == 0
        own = better[: len(one)].sum()
        return float(stats.hypergeom.sf(own - 1, len(pooled), better.sum(), len(one)))
    least = least_p(len(one), len(other))
    if len(values) < len(pooled) and least >= 1 / MOST_PERMUTATIONS:
        return _by_permutation(tuple(sorted(first.tolist())), tuple(sorted(second.tolist())))
    method = "auto" if len(one) * len(other) <= MOST_EXACT_PAIRS else "asymptotic"
    result = stats.mannwhitneyu(first, second, alternative="less", method=method)
    return max(float(result.pvalue), least)


@lru_cache(4096)
def _by_permutation(one: tuple[int, ...], other: tuple[int, ...]) -> float:
    from scipy import stats

    ranks = stats.rankdata([*one, *other])
    if len(one) == 1:  # SciPy permutes no sample of one
        return float(np.mean(ranks <= ranks[0]))
    if len(other) == 1:
        return float(np.mean(ranks >= ranks[-1]))
    result = stats.permutation_test(
        np.split(ranks, [len(one)]),
        lambda first, second, axis: first.sum(axis),
        vectorized=True,
        n_resamples=math.inf,
        alternative="less",
    )
    return float(result.pvalue)


def holm_adjusted(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return [min(float(p), 1.0) for p in adjusted]
