"""The tables of a results folder: its jobs, bounds, state and fronts."""

from collections import defaultdict

import numpy as np

from fairtt.core.errors import plural, some
from fairtt.core.fairness import format_jain, jain, worst_first
from fairtt.core.objectives import LEXIMAX, TOTAL
from fairtt.report.grid import Grid, allocation_cell
from fairtt.results.catalogue import Catalogue, Row, setting_name
from fairtt.results.fronts import Figures, Front
from fairtt.results.summary import JobStatus, Summary
from fairtt.results.tally import Tally
from fairtt.results.work import seconds
from fairtt.solving.bound import conditions_in

FAILURE_NOTES = 20
FRONT_ROWS = 25
_SUMMARY = (
    *("instance", "setting", "runs", "best allocation", "total", "Jain", "seed"),
    *("mean worst", "mean total", "proven", "failed", "missing", "CPU s"),
)
# Columns that are left out where no job has them.
_SUMMARY_EXTRAS = ("objective", "total proven")


def summary_table(catalogue: Catalogue, summaries: list[Summary]) -> Grid:
    """A row for every job, even if none of its runs has finished."""
    by_job = {summary.job["job_id"]: summary for summary in summaries}
    rows = []
    tallies = []
    for key, job in catalogue.jobs.items():
        tally = catalogue.tally(job)
        tallies.append(tally)
        row: Row = {"instance": catalogue.instance_name(job), "setting": setting_name(job)}
        row |= {"runs": tally.finished, "failed": tally.failed, "missing": tally.missing}
        rows.append(row | (_figures(by_job[key]) if key in by_job else {}))
    header = [*_SUMMARY, *(name for name in _SUMMARY_EXTRAS if any(name in row for row in rows))]
    key_notes = [
        "5^2 0^12: two at penalty 5, twelve at 0. Total, Jain and seed are the best run's.",
        *_what_is_best(summaries),
    ]
    notes = [" ".join(key_notes)]
    if not (tally := Tally.summed(tallies)).complete:
        notes.append(
            f"Runs without a result: {tally}. These figures are of the finished runs alone, and so "
            "flatter a setting that fails. `compare` ranks a failed run below every finished one."
        )
    cells = [[row.get(name, "-") for name in header] for row in rows]
    return Grid(header, cells, notes=[*notes, *catalogue.notes])


def _figures(summary: Summary) -> Row:
    best = summary.best
    cpu_seconds = float(summary.values("cpu_seconds").mean())
    figures = {
        "best allocation": allocation_cell(best.allocation),
        "total": best.total_penalty,
        "Jain": format_jain(jain(best.allocation)),
        "seed": best.seed,
        "mean worst": f"{summary.values('worst_penalty').mean():.1f}",
        "mean total": f"{summary.values('total_penalty').mean():.1f}",
        "proven": summary.count("optimal"),
        "CPU s": seconds(None if np.isnan(cpu_seconds) else cpu_seconds),
    }
    if (value := summary.objective.scalar(best.allocation, best.total_penalty)) is not None:
        figures["objective"] = f"{value:.10g}"
    if summary.objective == TOTAL and summary.job["prove"]:
        figures["total proven"] = summary.count("total_optimal")
    return figures


def _what_is_best(summaries: list[Summary]) -> list[str]:
    methods: dict[str, dict[str, None]] = defaultdict(dict)
    for summary in summaries:
        if summary.objective != LEXIMAX:
            words = (
                "value of its objective" if summary.job["objective"] else summary.objective.words
            )
            methods[words][summary.job["method"]] = None
    return [
        f"For {' and '.join(names)}, that is the run with the least {words}."
        for words, names in methods.items()
    ]


def bounds_table(catalogue: Catalogue) -> Grid:
    columns = ["instance_hash", "rules", "stakeholders", "prove", "bound", "allocation"]
    columns += ["proves", "max_worst", "total_bound", "total_penalty", "total_optimal"]
    columns += ["pins", "max_changes"]
    hashes = [job["instance_hash"] for job in catalogue.jobs.values() if job["prove"]]
    rows = [
        [
            catalogue.instance_name(row),
            ", ".join(filter(None, (row["rules"], row["stakeholders"], _given(row)))),
            f"{row['prove']:g}",
            *_proof(row),
        ]
        for table in catalogue.stream("bounds", columns, ("instance_hash", hashes))
        for row in table.to_pylist()
    ]
    header = ["instance", "rules", "seconds", "bound", "reached", "proven"]
    return Grid(header, sorted(rows), "The exact stage")


def _given(row: Row) -> str:
    given = conditions_in(row)
    return f"given {given}" if given else ""


def _proof(row: Row) -> list[str]:
    """The bound, what was reached, and whether they meet."""
    if row["proves"] == TOTAL.name:
        cap = "" if row["max_worst"] is None else f" with nobody above {row['max_worst']}"
        bound = f"total {row['total_bound'] or 0}{cap}"
        return [bound, f"total {row['total_penalty']}", "yes" if row["total_optimal"] else "no"]
    proven = list(worst_first(row["allocation"])) == row["bound"]
    cells = allocation_cell(row["bound"]), allocation_cell(row["allocation"])
    return [*cells, "yes" if proven else "no"]


def status_table(catalogue: Catalogue, statuses: list[JobStatus]) -> Grid:
    rows = [
        [catalogue.instance_name(job), setting_name(job), done, len(failed), remaining]
        for job, done, failed, remaining in statuses
    ]
    notes = [note for status in statuses for note in _failure_notes(catalogue, status)]
    if len(notes) > FAILURE_NOTES:
        more = len(notes) - FAILURE_NOTES
        notes[FAILURE_NOTES:] = [f"And {more:,} more. The table in `failures/` has them all."]
    return Grid(["instance", "setting", "done", "failed", "remaining"], rows, notes=notes)


def _failure_notes(catalogue: Catalogue, status: JobStatus) -> list[str]:
    """One for each reason."""
    seeds = defaultdict(list)
    for row in status.failed:
        seeds[row["reason"]].append(str(row["seed"]))
    job = f"{status.job['method']} on {catalogue.instance_name(status.job)}"
    return [
        f"Failed: {job}, seed{'s' * (len(own) > 1)} {some(own)}: {reason}"
        for reason, own in seeds.items()
    ]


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
            *_finder(front, point),
            "worst is above the start's" if point.worst_penalty > start.worst_penalty else "",
        ]
        for point in points
    ]
    title = f"{front_name(front)}. Start: {in_words(start)}."
    notes = front_notes(front)
    if len(points) < len(front.points):
        notes.append(
            f"{len(points)} of {plural(len(front.points), 'point')}; `front --all` lists every one."
        )
    header = ["total", "change", "Jain", "change", "worst", "seed", "version", ""]
    return Grid(header, rows, title, notes)


def front_name(front: Front) -> str:
    return f"{front.name} ({setting_name(front.job)})"


def front_notes(front: Front) -> list[str]:
    notes = [f"The front is merged from all of the job's runs, with {front.tally}."]
    versions = {finder.version or "unrecorded" for finder in front.finders.values()}
    if len(versions) > 1:
        notes.append(f"Its points pool {len(versions)} versions of the search.")
    if front.partial:
        notes.append("Other versions' points are left out, and so are those that they dominate.")
    return notes


def _finder(front: Front, point: Figures) -> list[object]:
    return ["-" if value is None else value for value in front.finders[point]]


def _steps_table(front: Front) -> Grid:
    cheapest = front.points[0]
    rows = [
        [
            point.worst_penalty,
            point.total_penalty,
            f"{point.total_penalty - before.total_penalty:+}" if point != before else "",
            _change(point.total_penalty, cheapest.total_penalty),
            format_jain(point.jain),
            *_finder(front, point),
        ]
        for before, point in zip([cheapest, *front.points], front.points, strict=False)
    ]
    title = f"{front_name(front)}: what each step down in the worst penalty costs."
    header = ["worst", "total", "step costs", "over the cheapest", "Jain", "seed", "version"]
    return Grid(header, rows, title, front_notes(front))


def in_words(point: Figures) -> str:
    return (
        f"total {point.total_penalty}, Jain {format_jain(point.jain)}, worst {point.worst_penalty}"
    )


def _change(value: float, base: float) -> str:
    return f"{value / base - 1:+.1%}" if base else "-"
