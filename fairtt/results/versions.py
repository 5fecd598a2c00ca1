"""Which version of the search, or of an outside solver, made each run, and which are outdated."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairtt.core.arrays import Ints
from fairtt.core.errors import plural
from fairtt.results.programs import OUTSIDE, solver_version
from fairtt.results.store import Store

UNRECORDED = "unrecorded"  # of format 1

# By command, the versions that the workers' machines have. There is none if they lack the program.
SolverVersions = Mapping[str, frozenset[str]]
SeedsByVersion = dict[str, Ints]


def is_outside(version: str | None) -> bool:
    """Whether it is an outside solver's, and not a version of fairtt's search."""
    return (version or "").partition("-")[0] == OUTSIDE


def versions_of(rows: pa.Table) -> pa.ChunkedArray:
    return pc.fill_null(rows["search_version"], UNRECORDED)


def count_versions(tables: Iterable[pa.Table]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for rows in tables:
        for entry in pc.value_counts(versions_of(rows)).to_pylist():
            counts[entry["values"]] += entry["counts"]
    return counts


def in_words(counts: Counter[str]) -> str:
    return ", ".join(f"{plural(count, 'run')} by {name}" for name, count in sorted(counts.items()))


class Current:
    """The versions that runs would have if they were done now."""

    def __init__(self, store: Store, solvers: SolverVersions | None = None) -> None:
        """A command that `solvers` lacks is looked up on this machine."""
        self._store = store
        self._solvers = dict(solvers or {})

    def of(self, job_id: str) -> frozenset[str]:
        """Empty if that cannot be told."""
        command = self._store.manifest["jobs"].get(job_id, {}).get("solver")
        if not command:
            return frozenset([self._store.family.search_version])
        if command not in self._solvers:
            self._solvers[command] = frozenset(filter(None, [solver_version(command)]))
        return self._solvers[command]

    def outdated(self, job_id: str, stored: SeedsByVersion) -> SeedsByVersion:
        """A program that cannot be found outdates nothing."""
        now = self.of(job_id)
        return {version: seeds for version, seeds in stored.items() if now and version not in now}


def stored_seeds(store: Store) -> dict[str, SeedsByVersion]:
    """By job."""
    runs = store.read("runs", ["job_id", "seed", "search_version"])
    runs = runs.set_column(2, "search_version", versions_of(runs))
    grouped = runs.group_by(["job_id", "search_version"]).aggregate([("seed", "list")])
    stored: dict[str, SeedsByVersion] = defaultdict(dict)
    for job_id, version, seeds in zip(
        grouped["job_id"], grouped["search_version"], grouped["seed_list"], strict=True
    ):
        stored[job_id.as_py()][version.as_py()] = seeds.values.to_numpy()
    return dict(stored)


def all_seeds(stored: SeedsByVersion) -> Ints:
    """Sorted, and each once."""
    return np.unique(np.concatenate([np.zeros(0, np.int64), *stored.values()]))


def split_seeds(
    stored: Mapping[str, SeedsByVersion], current: Current | None
) -> tuple[dict[str, Ints], dict[str, Ints]]:
    """By job, the seeds that count as done and those that `current` outdates, if there are any."""
    finished = {}
    outdated = {}
    for job_id, versions in stored.items():
        old = current.outdated(job_id, versions) if current else {}
        if old:
            outdated[job_id] = all_seeds(old)
        if kept := {version: seeds for version, seeds in versions.items() if version not in old}:
            finished[job_id] = all_seeds(kept)
    return finished, outdated
