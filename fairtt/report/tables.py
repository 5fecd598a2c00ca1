"""The tables of a results folder."""

from collections import defaultdict

import numpy as np

from fairtt.core.errors import plural, some
from fairtt.core.fairness import format_jain, jain, worst_first
from fairtt.core.objectives import LEXIMAX
from fairtt.report.grid import Grid, allocation_cell
from fairtt.results.catalogue import Catalogue, setting_name
from fairtt.results.comparison import Comparison
from fairtt.results.fronts import Figures, Front
from fairtt.results.summary import JobStatus, Summary
from fairtt.search.methods import NAMED

FRONT_ROWS = 25


def summary_table(catalogue: Catalogue, summaries: list[Summary]) -> Grid:
    rows = []
    for summary in summaries:
        best = summary.best
        totals = summary.values("total_penalty")
        rows.append(
            [
                catalogue.instance_name(summary.job),
                setting_name(summary.job),
                len(totals),
                allocation_cell(best.allocation),
                best.total_penalty,
                format_jain(jain(best.allocation)),
                best.seed,
                f"{summary.values('worst_penalty').mean():.1f}",
                f"{totals.mean():.1f}",
                int(summary.values("optimal").sum()),
            ]
        )
    header = [
        "instance",
        "setting",
        "runs",
        "best allocation",
        "total",
        "Jain",
        "seed",
        "mean worst",
        "mean total",
        "proven",
    ]
    notes = ["5^2 0^12: two at penalty 5, twelve at 0. Total, Jain and seed are the best run's."]
    if not all(summary.objective == LEXIMAX for summary in summaries):
        notes += _what_is_best()
    return Grid(header, rows, notes=[" ".join(notes), *catalogue.notes])


def _what_is_best() -> list[str]:
    methods: dict[str, list[str]] = defaultdict(list)
    for name, method in NAMED.items():
        if method.objective != LEXIMAX:
            methods[method.objective.words].append(name)
    return [
        f"For {' and '.join(names)}, that is the run with the least {words}."
        for words, names in methods.items()
    ]


def bounds_table(catalogue: Catalogue) -> Grid:
    columns = ["instance_hash", "rules", "stakeholders", "prove", "bound", "allocation"]
    hashes = [job["instance_hash"] for job in catalogue.jobs.values() if job["prove"]]
    rows = [
        [
            catalogue.instance_name(row),
            f"{row['rules']}, {row['stakeholders']}",
            f"{row['prove']:g}",
            allocation_cell(row["bound"]),
            allocation_cell(row["allocation"]),
            "yes" if list(worst_first(row["allocation"])) == row["bound"] else "no",
        ]
        for table in catalogue.stream("bounds", columns, ("instance_hash", hashes))
        for row in table.to_pylist()
    ]
    header = ["instance", "rules", "seconds", "bound", "reached", "proven"]
    return Grid(header, sorted(rows), "The exact stage")


def status_table(catalogue: Catalogue, statuses: list[JobStatus]) -> Grid:
    rows = [
        [catalogue.instance_name(job), setting_name(job), done, len(failed), remaining]
        for job, done, failed, remaining in statuses
    ]
    failures = [(status.job, row) for status in statuses for row in status.failed]
    notes = [
        f"Failed: {catalogue.instance_name(job)}, seed {row['seed']}: {row['reason']}"
        for job, row in failures[:5]
    ]
    return Grid(["instance", "setting", "done", "failed", "remaining"], rows, notes=notes)


def comparison_tables(comparison: Comparison) -> list[Grid]:
    """The matrix, laid out like the paper's Tables 2 and 3, and then each test."""
    names = comparison.contenders
    tests = comparison.tests
    matrix = [[one, *(_wins(comparison, one, other) for other in names)] for one in names]
    notes = []
    if few := comparison.too_few:
        notes.append(
            f"Too few seeds for significance on {some(dict.fromkeys(t.instance for t in few))}: "
            f"with {few[0].sizes[0]} and {few[0].sizes[1]} runs, p cannot fall below "
            f"{few[0].least_p:.2g}{' before correction' * comparison.holm}. Sweep more --seeds."
        )
    if not comparison.independent:
        notes.append(
            "Runs with --prove or with merging are not independent, which the test assumes."
        )
    measure = comparison.objective.words
    title = (
        f"Instances on which the row beats the column by {measure} (one-sided rank-sum test at "
        f"{comparison.alpha:g}{', Holm-corrected' * comparison.holm}; {comparison.shared})"
    )
    rows = [
        [
            t.instance,
            t.one,
            t.other,
            f"{t.sizes[0]} + {t.sizes[1]}",
            f"{t.p:.2g}",
            f"{t.effect:.2f}",
            "yes" if t.significant else "no",
        ]
        for t in tests
        if t.effect > 0.5 or (t.effect == 0.5 and names.index(t.one) < names.index(t.other))
    ]
    header = ["instance", "ahead", "behind", "runs", "p", "effect", "significant"]
    effect = (
        "Effect is the chance that a run of the first beats one of the second; ties count half."
    )
    return [Grid(["", *names], matrix, title, notes), Grid(header, rows, notes=[effect])]


def _wins(comparison: Comparison, one: str, other: str) -> str:
    tests = [test for test in comparison.tests if (test.one, test.other) == (one, other)]
    won = [test.instance for test in tests if test.significant]
    rest = [test.instance for test in tests if not test.significant]
    if len(won) > 3 and len(rest) < len(won):
        return f"all except {', '.join(rest)}" if rest else f"all {len(won)}"
    return ", ".join(won) or ("-" if one == other else "none" if tests else "not run")


def front_table(front: Front, every: bool = False) -> Grid:
    if front.by_worst:
        return _steps_table(front)
    start = front.start
    points = front.points
    if not every and len(points) > FRONT_ROWS:
        # The cheap end is where people choose, so it is shown most densely.
        picks = np.unique((np.linspace(0, 1, FRONT_ROWS) ** 2 * (len(points) - 1)).round())
        points = [points[int(at)] for at in picks]
    rows = [
        [
            point.total_penalty,
            _change(point.total_penalty, start.total_penalty),
            format_jain(point.jain),
            _change(point.fairness, start.fairness),
            point.worst_penalty,
            "worst is above the start's" if point.worst_penalty > start.worst_penalty else "",
        ]
        for point in points
    ]
    title = f"{front.name} ({setting_name(front.job)}). Start: {in_words(start)}."
    notes = [
        f"{len(points)} of {plural(len(front.points), 'point')}; `front --all` lists every one."
    ]
    header = ["total", "change", "Jain", "change", "worst", ""]
    return Grid(header, rows, title, notes if len(points) < len(front.points) else [])


def _steps_table(front: Front) -> Grid:
    cheapest = front.points[0]
    rows = [
        [
            point.worst_penalty,
            point.total_penalty,
            f"{point.total_penalty - before.total_penalty:+}" if point != before else "",
            _change(point.total_penalty, cheapest.total_penalty),
            format_jain(point.jain),
        ]
        for before, point in zip([cheapest, *front.points], front.points, strict=False)
    ]
    title = (
        f"{front.name} ({setting_name(front.job)}): what each step down in the worst penalty costs."
    )
    return Grid(["worst", "total", "step costs", "over the cheapest", "Jain"], rows, title)


def in_words(point: Figures) -> str:
    return (
        f"total {point.total_penalty}, Jain {format_jain(point.jain)}, worst {point.worst_penalty}"
    )


def _change(value: float, base: float) -> str:
    return f"{value / base - 1:+.1%}" if base else "-"
