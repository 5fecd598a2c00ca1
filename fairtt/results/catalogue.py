"""The jobs in one or more results folders, their names, and their runs."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairtt.core.arrays import Ints
from fairtt.core.errors import InputError, plural, some, suggestion
from fairtt.core.family import Family, Instance
from fairtt.core.hashing import digest
from fairtt.core.objectives import LEXIMAX, Objective
from fairtt.families import FAMILIES
from fairtt.results import conditions
from fairtt.results.conditions import VERSION
from fairtt.results.conditions import Row as Row
from fairtt.results.plan import Seeds
from fairtt.results.schemas import SETTING_COLUMNS
from fairtt.results.store import Store, Where
from fairtt.results.stored_jobs import stored_objective
from fairtt.results.tally import Tally
from fairtt.results.versions import in_words, versions_of
from fairtt.search.methods import NAMED, objective_of

Program = tuple[str, str] | None  # an outside solver's name and command; None is fairtt's search


def shown(column: str, value: Any) -> str:
    if column == "budget_seconds":
        return f"{_number(value)} s"
    if column == "budget_moves":
        return f"{value:,} moves"
    if column in ("method", "energy", "objective", VERSION) and value:
        return str(value)
    if column == "solver" and value:
        return f"command {conditions.command_hash(value)}"
    if column in ("pins", "start") and value:
        return f"{column}={value[:6]}"
    return f"{column}={_number(value) if isinstance(value, float) else value}"


def _number(value: float) -> str:
    """Short, but never the same for two settings."""
    return f"{value:g}" if float(f"{value:g}") == value else repr(value)


def setting_name(job: Row, columns: Iterable[str] = SETTING_COLUMNS) -> str:
    """The method, its objective and the budget, and whatever is not the default."""
    ordered = sorted(columns, key=lambda column: column not in ("method", "objective"))
    return ", ".join(shown(column, job[column]) for column in ordered if is_notable(job, column))


def is_notable(job: Row, column: str) -> bool:
    value = job[column]
    if value is None or value is False:
        return False
    method = NAMED.get(job["method"])
    # The paper's tables are by energy, so that is always named, and so is an objective.
    if method and column not in ("energy", "objective") and value == method.defaults.get(column):
        return False
    return bool(value != FAMILIES[job["family"]].usual.get(column))


def jobs_in(store: Store) -> dict[str, Row]:
    """By their ids. Each also names its family, which tells what goes without saying."""
    return {key: job | {"family": store.family.name} for key, job in store.manifest["jobs"].items()}


def program_of(job: Row) -> Program:
    """What the job's `search_version` is a version of."""
    return (job["method"], job["solver"]) if job["solver"] else None


class Catalogue:
    def __init__(
        self,
        folders: Iterable[str | os.PathLike[str]],
        where: Sequence[str] = (),
        superseded: bool = False,
    ) -> None:
        """`where` holds conditions on the jobs, such as `method=total`.

        With `superseded`, a condition may name a version whose runs `--redo` has all replaced.
        """
        stores = {store.folder.root: store for store in map(Store, folders)}
        self.stores = [stores[root] for root in sorted(stores)]  # so that order decides nothing
        self.family = _one_family(self.stores)
        asked = conditions.parse(where)
        self._versions = asked.pop(VERSION, [])
        jobs = {key: job for store in self.stores for key, job in jobs_in(store).items()}
        names = {job["instance_hash"]: job["instance"] for job in reversed(jobs.values())}
        namesakes = Counter(names.values())
        self._names = {
            key: name if namesakes[name] == 1 else f"{name}@{key[:6]}"
            for key, name in names.items()
        }
        kept = conditions.matching(list(jobs.values()), asked, self.instance_name)
        self.jobs = {job["job_id"]: job for job in sorted(kept, key=self.instance_name)}
        self._superseded_note: list[str] = []
        self._narrowed = self._programs_with_chosen_versions(superseded)
        self._passed_over: list[set[str]] = [set() for _ in self.stores]  # runs, by store
        self._objectives: dict[str, Objective] = {}
        self._copy_notes = list(self._choose_runs())

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of any figures from these runs must know."""
        return [
            *self._copy_notes,
            *self._versions_notes(),
            *self._failed_again_note(),
            *self._superseded_note,
        ]

    def _programs_with_chosen_versions(self, superseded: bool) -> set[Program]:
        if not self._versions:
            return set()
        current = self._programs_by_version(superseded=False)
        retired = self._programs_by_version(superseded=True)
        known = current.keys() | retired.keys() if superseded else current.keys()
        if not superseded and (partly := sorted(retired.keys() & self._versions)):
            self._superseded_note.append(
                f"Some runs and failures of {some(partly)} are superseded, and count as missing "
                "here. `compare --by search_version` counts them all."
            )
        for version in self._versions:
            if version in retired and version not in known:
                raise InputError(
                    f"All runs with search_version={version} are superseded. "
                    "Only `compare --by search_version` reads such runs."
                )
            if version not in known:
                raise InputError(
                    f"No run has search_version={version}.{suggestion(version, known)} Give one of "
                    f"its values here: {some(sorted(known), 12) or 'there is none'}."
                )
        return {program for name in self._versions for program in current[name] | retired[name]}

    def _programs_by_version(self, superseded: bool) -> dict[str, set[Program]]:
        found: dict[str, set[Program]] = defaultdict(set)
        for store in self.stores:
            stream = store.stream_superseded if superseded else store.stream
            for table in ("runs", "failures"):
                for rows in stream(table, ["job_id", VERSION], ("job_id", list(self.jobs))):
                    named = with_versions(rows) if table == "runs" else rows.drop_null()
                    for row in named.group_by(["job_id", VERSION]).aggregate([]).to_pylist():
                        found[row[VERSION]].add(program_of(self.jobs[row["job_id"]]))
        return found

    def wants(self, job: Row, version: str) -> bool:
        """A version chooses among the runs of its own program. Other programs keep all theirs."""
        return version in self._versions or program_of(job) not in self._narrowed

    def _choose_runs(self) -> Iterator[str]:
        """Of a run in several folders, the copy by this search, or else any by its content."""
        if len(self.stores) == 1 and not self._versions:
            return
        copies: dict[str, list[tuple[bool, str, int]]] = defaultdict(list)
        columns = ["run_id", "job_id", VERSION]
        for at, store in enumerate(self.stores):
            for rows in store.stream("runs", columns, ("job_id", list(self.jobs))):
                values = with_versions(rows).to_pydict().values()
                for key, job, made_by in zip(*values, strict=True):
                    if self.wants(self.jobs[job], made_by):
                        copies[key].append((made_by != self.family.search_version, made_by, at))
                    else:
                        self._passed_over[at].add(key)
        shared = [key for key, found in copies.items() if len(found) > 1]
        results = [dict(_fingerprints(store, shared)) for store in self.stores]
        for key in shared:
            ranked = sorted(copies[key], key=lambda c: (c[0], results[c[2]][key], c[1]))
            for *_, at in ranked[1:]:
                self._passed_over[at].add(key)
        if count := sum(len({results[at][key] for *_, at in copies[key]}) > 1 for key in shared):
            yield (
                f"{plural(count, 'run')} in more than one folder "
                f"{'disagrees' if count == 1 else 'disagree'}. "
                "Each counts once: the copy by this version of the search if there is one, else "
                "one drawn by a hash of its solution, so that neither order nor quality decides."
            )

    @cached_property
    def _finished(self) -> dict[str, dict[str, Ints]]:
        """The seeds of the finished runs, by job and version."""
        found: dict[str, dict[str, Ints]] = defaultdict(dict)
        if tables := list(self.stream("runs", ["run_id", "job_id", "seed", VERSION])):
            runs = with_versions(pa.concat_tables(tables))
            grouped = runs.group_by(["job_id", VERSION]).aggregate([("seed", "list")])
            columns = grouped.select(["job_id", VERSION, "seed_list"]).columns
            for job, version, seeds in zip(*columns, strict=True):
                found[job.as_py()][version.as_py()] = seeds.values.to_numpy()
        return found

    @cached_property
    def _failed(self) -> dict[str, dict[int, str | None]]:
        """By job and seed, the version that failed, where that was recorded."""
        found: dict[str, dict[int, str | None]] = defaultdict(dict)
        for store in self.stores:
            rows = store.read("failures", ["job_id", "seed", VERSION], ("job_id", list(self.jobs)))
            for job, seed, version in zip(*rows.to_pydict().values(), strict=True):
                if version is None or self.wants(self.jobs[job], version):
                    found[job][seed] = version
        return found

    def planned(self, job: Row) -> int:
        """How many runs of the job were asked for, in all folders."""
        rows = [store.manifest["jobs"].get(job["job_id"]) for store in self.stores]
        return len(Seeds(span for row in rows if row for span in Seeds.of(row["seeds"]).spans))

    def tally(self, job: Row) -> Tally:
        """A run that has finished in any folder has not failed."""
        finished = np.concatenate([np.zeros(0, np.int64), *self._finished[job["job_id"]].values()])
        failed = np.setdiff1d(list(self._failed[job["job_id"]]), finished)
        return Tally.of(self.planned(job), len(finished), len(failed))

    @property
    def has_earlier_versions(self) -> bool:
        """Whether some job may have runs by two versions, superseded ones included."""
        tables = ("runs", "failures")
        retired = any(store.superseded_files(table) for store in self.stores for table in tables)
        return retired or any(len(versions) > 1 for versions in self._finished.values())

    def _versions_notes(self) -> Iterator[str]:
        counts: dict[Program, Counter[str]] = defaultdict(Counter)
        for key, job in self.jobs.items():
            for version, seeds in self._finished[key].items():
                counts[program_of(job)][version] += len(seeds)
        for program, counted in counts.items():
            if len(counted) > 1:
                of = f"the solver {program[0]}" if program else "the search"
                yield (
                    f"These figures pool {len(counted)} versions of {of}: {in_words(counted)}. "
                    "Choose one with --where search_version=NAME, or run the others again with "
                    "--redo."
                )

    def _failed_again_note(self) -> Iterator[str]:
        count = 0
        for key in self.jobs:
            for version, seeds in self._finished[key].items():
                failures = self._failed[key].items()
                others = [seed for seed, made_by in failures if made_by not in (None, version)]
                count += int(np.isin(others, seeds).sum()) if others else 0
        if count:
            yield (
                f"{plural(count, 'run')} failed under one version and finished under another, and "
                "these figures take the result. `compare --by search_version` counts the failures."
            )

    def instance_name(self, job: Row) -> str:
        """Instances of one name and different content are told apart by their hashes."""
        return self._names[job["instance_hash"]]

    def instance(self, job: Row) -> Instance:
        return self._store_of(job).instance(job["instance_hash"])

    def objective(self, job: Row) -> Objective:
        """What the job's runs are ranked by."""
        name = job["objective"]
        if name is None:
            return objective_of(job["method"])
        if name not in self._objectives:
            self._objectives[name] = stored_objective(self._store_of(job), job)
        return self._objectives[name]

    def shared_objective(self, jobs: Iterable[Row]) -> Objective:
        """That of all these jobs, if they agree. Otherwise leximax order decides between them."""
        objectives = {objective.name: objective for objective in map(self.objective, jobs)}
        return objectives.popitem()[1] if len(objectives) == 1 else LEXIMAX

    def _store_of(self, job: Row) -> Store:
        return next(store for store in self.stores if job["job_id"] in store.manifest["jobs"])

    def stream(
        self, table: str, columns: Sequence[str] | None = None, where: Where | None = None
    ) -> Iterator[pa.Table]:
        """A run that several folders hold comes once; `columns` must then have `run_id`."""
        for store, passed_over in zip(self.stores, self._passed_over, strict=True):
            left_out = pa.array(passed_over, pa.string())
            for rows in store.stream(table, columns, where or ("job_id", list(self.jobs))):
                if not passed_over or "run_id" not in rows.column_names:
                    yield rows
                    continue
                fresh = rows.filter(pc.invert(pc.is_in(rows["run_id"], left_out)))
                if len(fresh):
                    yield fresh

    def by_job(self, table: str, columns: Sequence[str]) -> Iterator[tuple[Row, pa.Table]]:
        """Stretches of rows, each of one job. A job can have many."""
        for rows in self.stream(table, ["job_id", *columns]):
            for key, stretch in split(rows, "job_id"):
                yield self.jobs[key], stretch


def split(rows: pa.Table, column: str) -> Iterator[tuple[Any, pa.Table]]:
    """Each value of a column without nulls, with its rows."""
    counts = pc.value_counts(rows[column]).to_pylist()
    if len(counts) > 1:
        rows = rows.sort_by(column)
    first = 0
    for value, count in sorted((entry["values"], entry["counts"]) for entry in counts):
        yield value, rows.slice(first, count)
        first += count


def with_versions(rows: pa.Table) -> pa.Table:
    """Runs whose version was not recorded get the name for that."""
    return rows.set_column(rows.column_names.index(VERSION), VERSION, versions_of(rows))


def _one_family(stores: list[Store]) -> Family:
    first = stores[0]
    for other in stores:
        if other.family is not first.family:
            raise InputError(
                f"{first.folder} holds runs of {first.family.title}, and {other.folder} of "
                f"{other.family.title}. Give folders of one family at a time."
            )
    return first.family


def _fingerprints(store: Store, runs: list[str]) -> Iterator[tuple[str, str]]:
    if not runs:
        return
    column = store.family.solution_column
    for rows in store.stream("runs", ["run_id", column], ("run_id", runs)):
        for key, cell in zip(rows["run_id"].to_pylist(), rows[column], strict=True):
            yield key, digest(cell.as_py())


def ranked_allocations(rows: pa.Table) -> Ints:
    """[run, stakeholder] of one job's rows, each worst first."""
    flat = pc.list_flatten(rows["allocation"]).to_numpy()
    return -np.sort(-flat.reshape(len(rows), len(flat) // len(rows)), axis=1)
