"""Each job's runs in a few figures, and the state of a sweep."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairtt.core.engine import Solution
from fairtt.core.family import Effort, Instance
from fairtt.core.objectives import Objective
from fairtt.results.catalogue import Catalogue, Row, jobs_in, ranked_allocations
from fairtt.results.plan import Seeds
from fairtt.results.schemas import PROBLEM
from fairtt.results.store import Store
from fairtt.results.writer import finished_seeds

_FIGURES = (
    *("total_penalty", "worst_penalty", "optimal", "total_optimal"),
    *("seconds", "cpu_seconds"),
)


class Best(NamedTuple):
    allocation: list[int]
    total_penalty: int
    seed: int
    run_id: str

    def key(self, objective: Objective) -> tuple[int, ...]:
        return (*objective.rank(self.allocation, self.total_penalty), self.seed)


@dataclass
class Summary:
    job: Row
    objective: Objective
    best: Best
    _parts: list[pa.Table] = field(default_factory=list)

    def values(self, column: str) -> Any:
        return np.concatenate([part[column].to_numpy() for part in self._parts])

    def count(self, column: str) -> int:
        """Of the runs for which it is true."""
        return sum(pc.sum(part[column], min_count=0).as_py() for part in self._parts)


def summarise(catalogue: Catalogue) -> list[Summary]:
    """Of the jobs with a finished run, in order. One row group is in memory at a time."""
    summaries: dict[str, Summary] = {}
    for job, rows in catalogue.by_job("runs", ["run_id", "seed", "allocation", *_FIGURES]):
        objective = catalogue.objective(job)
        best = _best_of(rows, objective)
        summary = summaries.setdefault(job["job_id"], Summary(job, objective, best))
        summary.best = min(summary.best, best, key=lambda run: run.key(objective))
        summary._parts.append(rows.select(_FIGURES))
    return [summaries[key] for key in catalogue.jobs if key in summaries]


def _best_of(rows: pa.Table, objective: Objective) -> Best:
    measured = objective.measure(ranked_allocations(rows), rows["total_penalty"].to_numpy())
    contenders = np.arange(len(rows))
    for figure in measured.T:
        contenders = contenders[figure[contenders] == figure[contenders].min()]
    tied = rows.select(Best._fields).take(contenders)
    seeds = tied["seed"].to_numpy()
    totals = tied["total_penalty"].to_numpy()
    first = np.lexsort([seeds, *ranked_allocations(tied).T[::-1], totals])[0]  # the last key leads
    return Best(**tied.slice(first, 1).to_pylist()[0])


def best_solutions(catalogue: Catalogue, summaries: list[Summary]) -> dict[str, Solution]:
    return {name: solution for name, (_, solution, _) in best_runs(catalogue, summaries).items()}


def best_runs(
    catalogue: Catalogue, summaries: list[Summary]
) -> dict[str, tuple[Instance, Solution, Effort]]:
    """By name: one for each instance and set of rules. Fairness decides if any job sought it."""
    rivals: dict[tuple[Any, ...], list[Summary]] = {}
    for summary in summaries:
        problem = (summary.job[name] for name, _ in PROBLEM if name != "start")
        rivals.setdefault((catalogue.instance_name(summary.job), *problem), []).append(summary)
    namesakes = Counter(key[0] for key in rivals)
    winners = {}
    for key, group in rivals.items():
        objective = catalogue.shared_objective(summary.job for summary in group)
        winner = min(group, key=lambda summary: summary.best.key(objective))
        name = key[0]
        if namesakes[name] > 1:
            name += "".join(f".{part}" for part in key[1:] if part is not None)
        winners[winner.best.run_id] = name, winner.job
    column = catalogue.family.solution_column
    solutions = {}
    for rows in catalogue.stream("runs", ["run_id", "seconds", column], ("run_id", list(winners))):
        for row in rows.to_pylist():
            name, job = winners[row["run_id"]]
            instance = catalogue.instance(job)
            solution = catalogue.family.from_cell(instance, row[column])
            solutions[name] = instance, solution, Effort(row["seconds"], cores=1)
    return solutions


class JobStatus(NamedTuple):
    job: Row
    done: int
    failed: list[Row]
    remaining: int


def status(store: Store) -> list[JobStatus]:
    finished = finished_seeds(store)
    failed: dict[str, list[Row]] = {}
    for row in store.read("failures", ["job_id", "seed", "reason"]).to_pylist():
        if row["seed"] not in finished.get(row["job_id"], ()):
            failed.setdefault(row["job_id"], []).append(row)
    statuses = []
    for key, job in jobs_in(store).items():
        done = len(finished.get(key, ()))
        failures = failed.get(key, [])
        remaining = max(len(Seeds.of(job["seeds"])) - done - len(failures), 0)
        statuses.append(JobStatus(job, done, failures, remaining))
    return statuses
