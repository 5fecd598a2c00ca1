"""A finished run, and its rows in `runs` and `traces`."""

import socket
from collections.abc import Sequence
from typing import NamedTuple

from fairtt.core import version
from fairtt.core.engine import Solution, Start
from fairtt.core.fairness import worst_first
from fairtt.core.front import Point
from fairtt.core.machine import cpu_name
from fairtt.core.score import Score
from fairtt.results.plan import Job, score_columns
from fairtt.search.chain import TracePoint
from fairtt.search.methods import objective_under

Row = dict[str, object]


class Outcome(NamedTuple):
    solution: Solution
    score: Score
    search_version: str
    work: Row  # the columns that say what it took
    trace: list[TracePoint]
    front: Sequence[Point] = ()  # that it ended with


def run_row(job: Job, seed: int, outcome: Outcome, start: Start) -> Row:
    """`start` has what is proven. Zeros need no proof."""
    allocation = outcome.score.allocation
    total = outcome.score.total_penalty
    return {
        "run_id": job.run_id(seed),
        **job.columns,
        "seed": seed,
        **score_columns(total, allocation),
        "optimal": not any(allocation) or worst_first(allocation) == start.bound,
        "total_optimal": total == start.total_bound,
        "objective_value": objective_under(job.settings).scalar(allocation, total),
        job.family.solution_column: outcome.solution,
        "host": socket.gethostname(),
        "cpu": cpu_name(),
        "version": version.build(),
        "search_version": outcome.search_version,
        **outcome.work,
    }


def trace_row(job: Job, seed: int, outcome: Outcome) -> Row:
    row: Row = dict(zip(TracePoint._fields, zip(*outcome.trace, strict=True), strict=True))
    if not job.settings.objective:
        row["objective_value"] = None
    if outcome.front:
        row["front_total_penalty"] = [point.total_penalty for point in outcome.front]
        row["front_worst_penalty"] = [point.worst_penalty for point in outcome.front]
        row["front_jain"] = [point.jain for point in outcome.front]
    names = {"run_id": job.run_id(seed), "job_id": job.id, "search_version": outcome.search_version}
    return row | names
