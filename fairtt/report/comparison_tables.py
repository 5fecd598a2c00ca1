"""The tables of a comparison. Each says how many of its runs failed or are missing."""

import math

import numpy as np

from fairtt.core.errors import plural
from fairtt.report.grid import Grid
from fairtt.report.rank_plots import rank_tables
from fairtt.results import work
from fairtt.results.comparison import Comparison, Test
from fairtt.results.costs import Cost
from fairtt.results.samples import Sample


def labels(comparison: Comparison) -> list[str]:
    """The contenders' names, marked where runs are lacking. Notes can be cut off; these cannot."""
    group = comparison.group
    return [group.tally(name).label(name) for name in group.contenders]


def wins_table(comparison: Comparison) -> Grid:
    """The matrix, laid out like the paper's Tables 2 and 3."""
    names = comparison.group.contenders
    by_pair: dict[frozenset[str], list[Test]] = {}
    for test in comparison.tests:
        by_pair.setdefault(frozenset((test.ahead, test.behind)), []).append(test)
    rows = [
        [label, *(_wins(one, other, by_pair.get(frozenset((one, other)), [])) for other in names)]
        for one, label in zip(names, labels(comparison), strict=True)
    ]
    title = (
        f"Instances on which the row beats the column by {comparison.yardstick.words} "
        f"({comparison.testing}; {comparison.group.shared})"
    )
    return Grid(["", *names], rows, title, [*comparison.notes, *comparison.test_notes])


def _wins(one: str, other: str, tests: list[Test]) -> str:
    won = [test.instance for test in tests if test.significant and test.ahead == one]
    rest = [test.instance for test in tests if not (test.significant and test.ahead == one)]
    if len(won) > 3 and len(rest) < len(won):
        return f"all except {', '.join(rest)}" if rest else f"all {len(won)}"
    return ", ".join(won) or ("-" if one == other else "none" if tests else "not run")


def pairs_table(comparison: Comparison) -> Grid:
    """Each test."""
    rows = [
        [
            test.instance,
            test.ahead,
            test.behind,
            " + ".join(map(str, test.sizes)),
            f"{test.p:.2g}",
            f"{test.effect:.2f}",
            "yes" if test.significant else "no",
            " + ".join(str(sample.tally.failed) for sample in test.samples),
            " + ".join(str(sample.tally.missing) for sample in test.samples),
            " + ".join(work.seconds(sample.cpu_seconds) for sample in test.samples),
            work.verdict(*test.samples),
        ]
        for test in comparison.tests
    ]
    header = ["instance", "ahead", "behind", "runs", "p", "effect", "significant"]
    header += ["failed", "missing", "CPU s", "work"]
    key = (
        "Effect is the chance that a run of the first beats one of the second; ties count half. "
        "Runs include the failed ones. CPU s is the mean of a finished run."
    )
    return Grid(header, rows, notes=[key])


def work_table(comparison: Comparison) -> Grid:
    group = comparison.group
    rows = []
    for name in group.contenders:
        samples = [heat.samples[name] for heat in group.heats if name in heat.samples]
        moves = _mean(samples, "moves")
        rows.append(
            [
                name,
                *group.tally(name),
                samples[0].job["population"] or 1,
                work.seconds(_mean(samples, "cpu_seconds")),
                work.seconds(_mean(samples, "seconds")),
                "-" if moves is None else f"{moves:,.0f}",
            ]
        )
    header = ["setting", "finished", "failed", "missing", "chains", "CPU s", "search s", "moves"]
    return Grid(header, rows, "Runs, and the mean work of a finished one over all its chains")


def _mean(samples: list[Sample], column: str) -> float | None:
    values = np.concatenate([sample.values(column) for sample in samples])
    return float(values.mean()) if len(values) and not np.isnan(values).any() else None


def ranks_title(comparison: Comparison) -> str:
    return (
        f"Mean ranks across instances by {comparison.yardstick.words} ({comparison.group.shared})"
    )


def ranks_tables(comparison: Comparison) -> list[Grid]:
    if not comparison.ranking:
        return []
    notes = [*comparison.notes, *comparison.ranking_notes]
    return rank_tables(comparison.ranking, labels(comparison), ranks_title(comparison), notes)


def costs_title(comparison: Comparison) -> str:
    instances = plural(len(comparison.group.full_heats), "instance")
    return f"What each setting costs under each objective ({instances}; {comparison.group.shared})"


def costs_table(comparison: Comparison, costs: list[Cost]) -> Grid:
    rows = [
        [label, *(_cost(cost, at) for cost in costs)] for at, label in enumerate(labels(comparison))
    ]
    notes = [
        "On each instance a setting stands for its median run. A cell has the median, over the "
        "instances, of its excess over the best setting, and in brackets the number of instances "
        "on which no setting is better. Leximax order has no number to exceed."
    ]
    if any(cost.median_excess(at) == math.inf for cost in costs for at in range(len(rows))):
        notes[0] += " An excess is infinite where the median run failed, or the best value is 0."
    notes += [
        f"{cost.notion.name} is not shown, because a run has a penalty beyond its table of costs."
        for cost in costs
        if cost.best is None
    ]
    notes += [*comparison.notes, *comparison.ranking_notes]
    header = ["setting", *(cost.notion.name for cost in costs)]
    return Grid(header, rows, costs_title(comparison), notes)


def _cost(cost: Cost, setting: int) -> str:
    if cost.best is None:
        return "-"
    count = f"({cost.best[:, setting].sum()})"
    excess = cost.median_excess(setting)
    if excess is None:
        return count
    return f"{'infinite' if excess == math.inf else f'{excess:+.1%}'} {count}"
