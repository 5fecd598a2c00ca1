"""Each job's runs in a few figures, and the state of a sweep."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from fairtt.curriculum.model.scoring import rank
from fairtt.curriculum.model.timetable import Timetable
from fairtt.results.catalogue import Catalogue, Row, ranked_allocations
from fairtt.results.plan import Seeds
from fairtt.results.schemas import PROBLEM, timetable_of
from fairtt.results.store import Store
from fairtt.results.writer import finished_seeds
from fairtt.search.settings import BY_TOTAL

_FIGURES = ("total_penalty", "worst_penalty", "optimal", "seconds")


class Best(NamedTuple):
    allocation: list[int]
    total_penalty: int
    seed: int
    run_id: str

    def key(self, by_total: bool) -> tuple[int, ...]:
        return (*rank(self.allocation, self.total_penalty, by_total), self.seed)


@dataclass
class Summary:
    job: Row
    best: Best
    _parts: list[pa.Table] = field(default_factory=list)

    @property
    def by_total(self) -> bool:
        return self.job["method"] in BY_TOTAL

    def values(self, column: str) -> Any:
        return np.concatenate([part[column].to_numpy() for part in self._parts])


def summarise(catalogue: Catalogue) -> list[Summary]:
    """In the catalogue's order. Only one row group's allocations are in memory at a time."""
    summaries: dict[str, Summary] = {}
    for job, rows in catalogue.by_job("runs", ["run_id", "seed", "allocation", *_FIGURES]):
        by_total = job["method"] in BY_TOTAL
        best = _best_of(rows, by_total)
        summary = summaries.setdefault(job["job_id"], Summary(job, best))
        summary.best = min(summary.best, best, key=lambda run: run.key(by_total))
        summary._parts.append(rows.select(_FIGURES))
    return [summaries[key] for key in catalogue.jobs if key in summaries]


def _best_of(rows: pa.Table, by_total: bool) -> Best:
    first = rows["total_penalty" if by_total else "worst_penalty"].to_numpy()
    rows = rows.take(np.flatnonzero(first == first.min()))
    keys = [
        rows["seed"].to_numpy(),
        rows["total_penalty"].to_numpy(),
        *ranked_allocations(rows).T[::-1],
    ]
    row = rows.slice(np.lexsort(keys)[0], 1).to_pylist()[0]
    return Best(*(row[name] for name in Best._fields))


def best_timetables(catalogue: Catalogue, summaries: list[Summary]) -> dict[str, Timetable]:
    """By name: one for each instance and set of rules. Fairness decides if any job sought it."""
    rivals: dict[tuple[Any, ...], list[Summary]] = {}
    for summary in summaries:
        problem = (summary.job[name] for name, _ in PROBLEM if name != "start")
        rivals.setdefault((catalogue.instance_name(summary.job), *problem), []).append(summary)
    namesakes = Counter(key[0] for key in rivals)
    winners = {}
    for key, group in rivals.items():
        by_total = all(summary.by_total for summary in group)
        winner = min(group, key=lambda summary: summary.best.key(by_total))
        suffix = "".join(f".{part}" for part in key[1:] if part is not None)
        winners[winner.best.run_id] = key[0] + suffix * (namesakes[key[0]] > 1), winner.job
    timetables = {}
    for rows in catalogue.stream("runs", ["run_id", "timetable"], ("run_id", list(winners))):
        for row in rows.to_pylist():
            name, job = winners[row["run_id"]]
            timetables[name] = timetable_of(catalogue.instance(job), row["timetable"])
    return timetables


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
    for key, job in store.manifest["jobs"].items():
        done = len(finished.get(key, ()))
        failures = failed.get(key, [])
        remaining = max(len(Seeds.of(job["seeds"])) - done - len(failures), 0)
        statuses.append(JobStatus(job, done, failures, remaining))
    return statuses
