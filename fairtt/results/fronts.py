"""Stored fronts, and the choice of a timetable from them."""

import math
from typing import NamedTuple

from fairtt.core.engine import Solution
from fairtt.core.errors import InputError
from fairtt.results.catalogue import Catalogue, Row, setting_name
from fairtt.results.conditions import VERSION
from fairtt.results.schemas import PROBLEM
from fairtt.results.tally import Tally
from fairtt.search.method import FrontMethod
from fairtt.search.methods import NAMED


class Figures(NamedTuple):
    total_penalty: int
    worst_penalty: int
    jain: float | None

    @property
    def fairness(self) -> float:
        return 1.0 if self.jain is None else self.jain


class Finder(NamedTuple):
    """The run that found a point. Older formats do not say."""

    seed: int | None
    version: str | None


class Front(NamedTuple):
    job: Row
    name: str
    start: Figures
    points: list[Figures]  # by rising total
    finders: dict[Figures, Finder]
    tally: Tally
    partial: bool = False  # the points of another version are left out

    @property
    def by_worst(self) -> bool:
        return bool(self.job["fairness"])


def read_fronts(catalogue: Catalogue) -> list[Front]:
    fronts: dict[str, Front] = {}
    partial = set()
    starts = [f"start_{name}" for name in Figures._fields]
    for job, rows in catalogue.by_job("fronts", [*Figures._fields, *starts, "seed", VERSION]):
        for row in rows.to_pylist():
            if row[VERSION] and not catalogue.wants(job, row[VERSION]):
                partial.add(job["job_id"])
                continue
            if job["job_id"] not in fronts:
                start = Figures(*(row[name] for name in starts))
                name = catalogue.instance_name(job)
                fronts[job["job_id"]] = Front(job, name, start, [], {}, catalogue.tally(job))
            front = fronts[job["job_id"]]
            point = Figures(*(row[name] for name in Figures._fields))
            front.points.append(point)
            front.finders[point] = Finder(row["seed"], row[VERSION])
    return [fronts[key]._replace(partial=key in partial) for key in catalogue.jobs if key in fronts]


def gives_front(job: Row) -> bool:
    method = NAMED.get(job["method"])
    return method is not None and issubclass(method, FrontMethod)


def absent_fronts(catalogue: Catalogue, found: list[Front]) -> list[str]:
    """A sentence for each job that should have a front, and has none."""
    present = {front.job["job_id"] for front in found}
    return [
        f"{catalogue.instance_name(job)} ({setting_name(job)}) has no front, with "
        f"{catalogue.tally(job)} runs."
        for key, job in catalogue.jobs.items()
        if gives_front(job) and key not in present
    ]


def parse_increase(text: str) -> float:
    """`5%` or `5`, as a share."""
    try:
        percent = float(text.strip().removesuffix("%").replace(",", "."))
    except ValueError:
        percent = math.nan
    if not 0 <= percent < math.inf or (0 < percent < 1 and "%" not in text):
        raise InputError(f'--max-increase "{text}": give a percentage, such as 5%.')
    return percent / 100


def choose(
    fronts: list[Front], increase: float | None, min_jain: float | None, max_worst: int | None
) -> tuple[Front, Figures] | None:
    """The cheapest that reaches `min_jain`; without that, the fairest within the limits."""
    if len({(front.name, *(front.job[name] for name, _ in PROBLEM)) for front in fronts}) > 1:
        raise InputError(
            "There are fronts of several instances or rules. Choose one with --instance NAME, "
            "or with --where COLUMN=VALUE."
        )
    base = min(front.start.total_penalty for front in fronts)
    allowed = [
        (front, point)
        for front in fronts
        for point in front.points
        if (increase is None or point.total_penalty <= base * (1 + increase) + 1e-9)
        and point.fairness >= (min_jain or 0)
        and (max_worst is None or point.worst_penalty <= max_worst)
    ]
    if min_jain is None and all(front.by_worst for front in fronts):
        # With a cap alone, the question is what it costs.
        fairest = increase is not None
        return min(allowed, key=lambda p: (p[1].worst_penalty * fairest, p[1][0]), default=None)
    if min_jain is None:
        return min(allowed, key=lambda pair: (-pair[1].fairness, pair[1][:2]), default=None)
    return min(allowed, key=lambda pair: (pair[1][0], -pair[1].fairness), default=None)


def solution_at(catalogue: Catalogue, front: Front, point: Figures) -> Solution:
    family = catalogue.family
    where = ("job_id", [front.job["job_id"]])
    for rows in catalogue.stream("fronts", [*Figures._fields, family.solution_column], where):
        figures = [Figures(**row) for row in rows.select(Figures._fields).to_pylist()]
        if point in figures:
            cell = rows[family.solution_column][figures.index(point)].as_py()
            return family.from_cell(catalogue.instance(front.job), cell)
    raise InputError("The front has just been improved by a running sweep. Try again.")
