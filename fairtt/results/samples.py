"""Each job's runs as arrays to rank, and for each version of its program apart if that is asked."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairtt.core.arrays import Floats, Ints
from fairtt.core.objectives import Objective
from fairtt.results.catalogue import Catalogue, Row, ranked_allocations, split, with_versions
from fairtt.results.conditions import VERSION
from fairtt.results.tally import Tally
from fairtt.results.versions import UNRECORDED

Key = tuple[str, str | None]  # a job, and the version where versions are kept apart
_FIGURES = ("seed", "total_penalty", "worst_penalty", "jain", "cpu_seconds", "seconds", "moves")


@dataclass(eq=False)
class Sample:
    """The runs of one job. All arrays are of the finished ones, in one order."""

    job: Row
    version: str | None = None
    tally: Tally = field(default_factory=Tally)
    superseded: bool = False  # some of them are
    processors: set[str] = field(default_factory=set)
    _figures: list[pa.Table] = field(default_factory=list)
    _allocations: list[Ints] = field(default_factory=list)

    @property
    def key(self) -> Key:
        return self.job["job_id"], self.version

    def setting(self, column: str) -> object:
        return self.version if column == VERSION else self.job[column]

    def add(self, rows: pa.Table) -> None:
        self._figures.append(rows.select(_FIGURES))
        self._allocations.append(_narrowed(ranked_allocations(rows)))
        self.processors.update(filter(None, pc.unique(rows["cpu"]).to_pylist()))

    def values(self, column: str) -> Floats | Ints:
        """A null is NaN."""
        parts = [part[column].to_numpy() for part in self._figures]
        return np.concatenate(parts) if parts else np.zeros(0, np.int64)

    def mean(self, column: str) -> float | None:
        """None unless every finished run has recorded it."""
        values = self.values(column)
        return float(values.mean()) if len(values) and not np.isnan(values).any() else None

    @cached_property
    def cpu_seconds(self) -> float | None:
        return self.mean("cpu_seconds")

    def measured(self, objective: Objective) -> Iterator[Ints]:
        """[run, figure], a stretch of runs at a time."""
        for figures, allocations in zip(self._figures, self._allocations, strict=True):
            totals = figures["total_penalty"].to_numpy()
            yield _narrowed(objective.measure(allocations.astype(np.int64), totals))

    def solution(self, run: int) -> tuple[list[int], int]:
        """The allocation and the total penalty of the run at this position."""
        for figures, allocations in zip(self._figures, self._allocations, strict=True):
            if run < len(allocations):
                return allocations[run].tolist(), figures["total_penalty"][run].as_py()
            run -= len(allocations)
        raise IndexError(run)


def _narrowed(figures: Ints) -> Ints:
    """All runs' allocations are held at once, so in as few bytes as will do."""
    if figures.dtype.kind != "i":
        return figures
    largest = np.abs(figures).max(initial=0)
    return figures.astype(next(t for t in (np.int16, np.int32, np.int64) if largest <= _most(t)))


def _most(kind: type[np.signedinteger]) -> int:
    return int(np.iinfo(kind).max)


class Samples:
    """Every job has a sample, even if none of its runs has finished."""

    def __init__(self, catalogue: Catalogue, by_version: bool = False) -> None:
        self.catalogue = catalogue
        self.by_version = by_version
        self._samples: dict[Key, Sample] = {}
        # For rows of older formats, which name no version: that of the run, if there is only one.
        self._made_by: dict[tuple[str, bool], str | None] = {}
        columns = ["allocation", "cpu", *_FIGURES]
        if by_version:
            self._read_versions(columns)
        else:
            for job in catalogue.jobs.values():
                self._sample(job["job_id"], None).tally = catalogue.tally(job)
            for key, rows in self.stretches("runs", columns):
                self._samples[key].add(rows)

    def __iter__(self) -> Iterator[Sample]:
        """In the catalogue's order, and a job's superseded versions first."""
        position = {key: at for at, key in enumerate(self.catalogue.jobs)}
        samples = self._samples.values()
        return iter(sorted(samples, key=lambda s: (position[s.key[0]], not s.superseded, s.key)))

    def _sample(self, job: str, version: str | None) -> Sample:
        if (job, version) not in self._samples:
            self._samples[job, version] = Sample(self.catalogue.jobs[job], version)
        return self._samples[job, version]

    def stretches(self, table: str, columns: Sequence[str]) -> Iterator[tuple[Key, pa.Table]]:
        """Rows of `runs` or `traces`, each stretch of one sample."""
        if self.by_version:
            for key, _, rows in self._of_every_version(table, columns):
                yield key, rows
        else:
            for job, rows in self.catalogue.by_job(table, ["run_id", *columns]):
                yield (job["job_id"], None), rows

    def _read_versions(self, columns: Sequence[str]) -> None:
        for key, superseded, rows in self._of_every_version("runs", columns):
            sample = self._sample(*key)
            sample.add(rows)
            sample.superseded |= superseded
        failed = self._failed_seeds()
        for sample in self._samples.values():
            finished = sample.values("seed")
            failures = np.setdiff1d(list(failed[sample.key]), finished)
            planned = self.catalogue.planned(sample.job)
            sample.tally = Tally.of(planned, len(finished), len(failures))

    def _failed_seeds(self) -> dict[Key, set[int]]:
        """A failure of an older format names no version, and is charged to each older one."""
        failed: dict[Key, set[int]] = defaultdict(set)
        older: dict[str, list[str | None]] = defaultdict(list)
        for sample in self._samples.values():
            if sample.cpu_seconds is None:  # it came with the version of a failure
                older[sample.key[0]].append(sample.version)
        for superseded, rows in self._stored("failures", ["seed"]):
            for row in rows.to_pylist():
                job = row["job_id"]
                versions = [row[VERSION]] if row[VERSION] else older[job] or [UNRECORDED]
                for version in versions:
                    if version and self.catalogue.wants(self.catalogue.jobs[job], version):
                        self._sample(job, version).superseded |= superseded
                        failed[job, version].add(row["seed"])
        return failed

    def _stored(self, table: str, columns: Sequence[str]) -> Iterator[tuple[bool, pa.Table]]:
        """The rows in force and then the superseded ones, with which of the two they are."""
        columns = ["run_id", "job_id", VERSION, *columns]
        where = ("job_id", list(self.catalogue.jobs))
        for superseded in (False, True):
            for store in self.catalogue.stores:
                stream = store.stream_superseded if superseded else store.stream
                for rows in stream(table, columns, where):
                    yield superseded, rows

    def _of_every_version(
        self, table: str, columns: Sequence[str]
    ) -> Iterator[tuple[Key, bool, pa.Table]]:
        """A run comes once for each version that made it, wherever its copies lie."""
        seen: dict[str, set[str]] = defaultdict(set)
        for superseded, stored in self._stored(table, columns):
            if table == "runs":
                named = self._noting_versions(with_versions(stored), superseded)
            else:
                named = self._with_versions_of_runs(stored, superseded)
            for version, rows in split(named, VERSION):
                fresh = rows.filter(_unseen(rows["run_id"].to_pylist(), seen[version]))
                for job, stretch in split(fresh, "job_id"):
                    if self.catalogue.wants(self.catalogue.jobs[job], version):
                        yield (job, version), superseded, stretch

    def _noting_versions(self, runs: pa.Table, superseded: bool) -> pa.Table:
        for version, rows in split(runs, VERSION):
            for run in rows["run_id"].to_pylist():
                if self._made_by.setdefault((run, superseded), version) != version:
                    self._made_by[run, superseded] = None
        return runs

    def _with_versions_of_runs(self, traces: pa.Table, superseded: bool) -> pa.Table:
        """A trace whose version cannot be told is left out."""
        if not traces[VERSION].null_count:
            return traces
        made_by = [self._made_by.get((run, superseded)) for run in traces["run_id"].to_pylist()]
        versions = pc.coalesce(traces[VERSION], pa.array(made_by, pa.string()))
        named = traces.set_column(traces.column_names.index(VERSION), VERSION, versions)
        return named.filter(pc.is_valid(versions))


def _unseen(runs: list[str], seen: set[str]) -> pa.Array:
    """Which of the runs come for the first time. They are added to `seen`."""
    fresh = []
    for run in runs:
        fresh.append(run not in seen)
        seen.add(run)
    return pa.array(fresh, pa.bool_())
