"""One-sided Wilcoxon rank-sum tests between settings, instance by instance."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.errors import InputError
from fairtt.core.objectives import OBJECTIVES, Objective
from fairtt.results.catalogue import (
    Catalogue,
    Row,
    column_named,
    ranked_allocations,
    setting_name,
    shown,
)
from fairtt.results.schemas import SETTING_COLUMNS
from fairtt.search.methods import shared_objective

# Settings that come and go with another one, and so cannot be held equal when it is compared.
_DEPENDENT = {
    "method": (
        "energy",
        "delta",
        "t_max",
        "t_min",
        "merge_every",
        "max_worst",
        "fairness",
        "solver",
    ),
    "energy": ("delta",),
    "budget_seconds": ("budget_moves",),
    "budget_moves": ("budget_seconds",),
}
COMPARABLE = [column for column in SETTING_COLUMNS if column not in ("rules", "stakeholders")]


@dataclass
class Test:
    """Is `one` better than `other` on this instance?"""

    instance: str
    one: str
    other: str
    sizes: tuple[int, int]
    p: float
    effect: float  # Vargha and Delaney's A: the chance that one's run wins, ties counting half
    significant: bool = False

    @property
    def least_p(self) -> float:
        """What even a clean sweep would give."""
        return 1 / math.comb(sum(self.sizes), self.sizes[0])


@dataclass
class Comparison:
    """Settings that are equal in all but the compared column."""

    shared: str
    objective: Objective
    alpha: float
    holm: bool
    contenders: list[str]
    tests: list[Test]
    independent: bool
    job_ids: set[str]

    @property
    def too_few(self) -> list[Test]:
        factor = len(self.tests) if self.holm else 1
        return [t for t in self.tests if not t.significant and t.least_p * factor > self.alpha]


def rank_sum(one: Ints, other: Ints) -> tuple[float, float]:
    """The p-value and effect size for "one is smaller". Rows are compared lexicographically."""
    from scipy.stats import mannwhitneyu

    keys = [tuple(row) for row in np.concatenate([one, other]).tolist()]
    order = {key: position for position, key in enumerate(sorted(set(keys)))}
    if len(order) == 1:
        return 1.0, 0.5
    ranks = [order[key] for key in keys]
    result = mannwhitneyu(ranks[: len(one)], ranks[len(one) :], alternative="less")
    return float(result.pvalue), 1 - float(result.statistic) / (len(one) * len(other))


def holm_adjusted(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return [min(float(p), 1.0) for p in adjusted]


def compare(
    catalogue: Catalogue,
    by: str,
    alpha: float = 0.01,
    holm: bool = False,
    measure: str | None = None,
) -> list[Comparison]:
    """One comparison for each combination of the other settings: nothing is pooled."""
    by = column_named(by, COMPARABLE)
    if not 0 < alpha < 1:
        raise InputError(f"--alpha is {alpha}; it must lie between 0 and 1.")
    if measure not in (None, *OBJECTIVES):
        raise InputError(f'--on "{measure}" is not one of {", ".join(OBJECTIVES)}.')
    own = (by, *_DEPENDENT.get(by, ()))
    held = [column for column in SETTING_COLUMNS if column not in own]
    strata: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for job in catalogue.jobs.values():
        # Each instance has its own start and pins; the tests pair only equal ones.
        key = (bool(job[c]) if c in ("start", "pins") else job[c] for c in held)
        strata[tuple(key)].append(job)
    totals: dict[str, list[Ints]] = defaultdict(list)
    allocations: dict[str, list[Ints]] = defaultdict(list)
    for job, rows in catalogue.by_job("runs", ["run_id", "total_penalty", "allocation"]):
        totals[job["job_id"]].append(rows["total_penalty"].to_numpy())
        allocations[job["job_id"]].append(_narrowed(ranked_allocations(rows)))
    comparisons = []
    for stratum in strata.values():
        jobs = [job for job in stratum if job["job_id"] in totals]
        on = OBJECTIVES[measure] if measure else shared_objective(job["method"] for job in jobs)
        samples = {
            key: on.measure(np.concatenate(allocations[key]), np.concatenate(totals[key]))
            for key in (job["job_id"] for job in jobs)
        }
        names = {job["job_id"]: _contender(job, jobs, own) for job in jobs}
        tests = []
        paired = set()
        for one, other in permutations(jobs, 2):
            if all(one[column] == other[column] for column in ("instance_hash", *held)):
                pair = [samples[job["job_id"]] for job in (one, other)]
                labels = names[one["job_id"]], names[other["job_id"]]
                paired.add(one["job_id"])
                sizes = len(pair[0]), len(pair[1])
                tests.append(Test(catalogue.instance_name(one), *labels, sizes, *rank_sum(*pair)))
        if tests and len({job[by] for job in jobs}) > 1:
            _decide(tests, alpha, holm)
            shared = setting_name(jobs[0], [c for c in held if c not in ("start", "pins")])
            independent = not any(job["prove"] or job["merge_every"] for job in jobs)
            contenders = list(dict.fromkeys(test.one for test in tests))
            comparisons.append(
                Comparison(shared, on, alpha, holm, contenders, tests, independent, paired)
            )
    return comparisons


def _narrowed(penalties: Ints) -> Ints:
    """All runs' allocations are held at once, so in as few bytes as will do."""
    return penalties.astype(np.int32) if penalties.max(initial=0) < 2**31 else penalties


def _contender(job: Row, jobs: list[Row], own: Sequence[str]) -> str:
    by = own[0]
    alike = [other for other in jobs if other[by] == job[by]]
    varying = [c for c in own[1:] if job[c] is not None and any(o[c] != job[c] for o in alike)]
    head = f"no {by}" if job[by] is None else shown(by, job[by])
    return ", ".join([head, *(shown(column, job[column]) for column in varying)])


def _decide(tests: list[Test], alpha: float, holm: bool) -> None:
    # With ties SciPy approximates, and for few runs can fall below the least possible value.
    p_values = [max(test.p, test.least_p) for test in tests]
    for test, p in zip(tests, holm_adjusted(p_values) if holm else p_values, strict=True):
        test.p = p
        test.significant = p <= alpha


def varying_columns(catalogue: Catalogue) -> list[str]:
    """Those worth comparing by: they take several values for some instance."""
    values: dict[tuple[str, str], set[Any]] = defaultdict(set)
    for job in catalogue.jobs.values():
        for column in COMPARABLE:
            if job[column] is not None or column in ("prove", "start", "pins", "max_changes"):
                values[column, job["instance_hash"]].add(job[column])
    return list(dict.fromkeys(column for (column, _), seen in values.items() if len(seen) > 1))
