"""The jobs in one or more results folders, their names, and their runs."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairtt.core.arrays import Ints
from fairtt.core.errors import InputError, plural, suggestion
from fairtt.core.family import Family, Instance
from fairtt.core.hashing import digest
from fairtt.families import FAMILIES
from fairtt.results.schemas import SETTING_COLUMNS
from fairtt.results.store import Store, Where
from fairtt.results.versions import OUTSIDE, count_versions, in_words, versions_of
from fairtt.search.methods import NAMED

Row = dict[str, Any]
_ALIASES = {"seconds": "budget_seconds", "moves": "budget_moves", "pin": "pins"}
_BY_VERSION = re.compile(r"search[-_]version=")


def column_named(name: str, known: Sequence[str]) -> str:
    column = name.replace("-", "_")
    column = _ALIASES.get(column, column)
    if column not in known:
        raise InputError(f'"{name}" is not one of {", ".join(known)}.{suggestion(column, known)}')
    return column


def shown(column: str, value: Any) -> str:
    if column == "budget_seconds":
        return f"{value:g} s"
    if column == "budget_moves":
        return f"{value:,} moves"
    if column in ("method", "energy") and value:
        return str(value)
    if column == "solver" and value:
        return f"command {digest(value)[:4]}"
    if column in ("pins", "start") and value:
        return f"{column}={value[:6]}"
    return f"{column}={value:g}" if isinstance(value, float) else f"{column}={value}"


def setting_name(job: Row, columns: Iterable[str] = SETTING_COLUMNS) -> str:
    """The method and budget, and whatever is not the default."""
    return ", ".join(shown(column, job[column]) for column in columns if _is_notable(job, column))


def _is_notable(job: Row, column: str) -> bool:
    value = job[column]
    if value is None or value is False:
        return False
    method = NAMED.get(job["method"])
    # The paper's tables are by energy, so that is always named.
    if method and column != "energy" and value == method.defaults.get(column):
        return False
    return all(value != family.usual.get(column) for family in FAMILIES.values())


class Catalogue:
    def __init__(
        self, folders: Iterable[str | os.PathLike[str]], where: Sequence[str] = ()
    ) -> None:
        """`where` holds conditions on the jobs, such as `method=total`."""
        stores = {store.folder.root: store for store in map(Store, folders)}
        self.stores = [stores[root] for root in sorted(stores)]  # so that order decides nothing
        self.family = _one_family(self.stores)
        self._versions = [c.partition("=")[2] for c in where if _BY_VERSION.match(c)]
        where = [condition for condition in where if not _BY_VERSION.match(condition)]
        jobs = {key: job for store in self.stores for key, job in store.manifest["jobs"].items()}
        names = {job["instance_hash"]: job["instance"] for job in reversed(jobs.values())}
        namesakes = Counter(names.values())
        self._names = {
            key: name if namesakes[name] == 1 else f"{name}@{key[:6]}"
            for key, name in names.items()
        }
        kept = [job for job in jobs.values() if self._matches(job, where)]
        if where and not kept:
            raise InputError(f"No job has {' and '.join(where)}. `status` lists the jobs.")
        self.jobs = {job["job_id"]: job for job in sorted(kept, key=self.instance_name)}
        self._passed_over: list[set[str]] = [set() for _ in self.stores]  # runs, by store
        self.notes = [*self._choose_runs(), *self._versions_note()]

    def _choose_runs(self) -> Iterator[str]:
        """Of a run in several folders, the copy by this search, or else any by its content."""
        if len(self.stores) == 1 and not self._versions:
            return
        copies: dict[str, list[tuple[bool, str, int]]] = defaultdict(list)
        for at, store in enumerate(self.stores):
            for rows in store.stream(
                "runs", ["run_id", "search_version"], ("job_id", list(self.jobs))
            ):
                for key, made_by in zip(
                    rows["run_id"].to_pylist(), versions_of(rows).to_pylist(), strict=True
                ):
                    if self._versions and made_by not in (*self._versions, OUTSIDE):
                        self._passed_over[at].add(key)
                    else:
                        copies[key].append((made_by != self.family.search_version, made_by, at))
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
                "one "
                "drawn by a hash of its solution, so that neither order nor quality decides."
            )

    def _versions_note(self) -> Iterator[str]:
        counts = count_versions(self.stream("runs", ["run_id", "search_version"]))
        if len(counts) > 1:
            yield (
                f"These figures pool {len(counts)} versions of the search: {in_words(counts)}. "
                "Choose one with --where search_version=NAME, or run the others again with --redo."
            )

    def _matches(self, job: Row, where: Sequence[str]) -> bool:
        wanted: dict[str, list[str]] = {}
        for condition in where:
            name, _, text = condition.partition("=")
            wanted.setdefault(column_named(name, ["instance", *SETTING_COLUMNS]), []).append(text)
        return all(
            any(_equal(job[column], text) or text == self.instance_name(job) for text in texts)
            for column, texts in wanted.items()
        )

    def instance_name(self, job: Row) -> str:
        """Instances of one name and different content are told apart by their hashes."""
        return self._names[job["instance_hash"]]

    def instance(self, job: Row) -> Instance:
        store = next(store for store in self.stores if job["job_id"] in store.manifest["jobs"])
        return store.instance(job["instance_hash"])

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
            keys = pc.unique(rows["job_id"]).to_pylist()
            for key in keys:
                yield (
                    self.jobs[key],
                    rows if len(keys) == 1 else rows.filter(pc.equal(rows["job_id"], key)),
                )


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


def _equal(value: Any, text: str) -> bool:
    try:
        return bool(float(text) == value)
    except ValueError:
        return text.lower() in (str(value).lower(), "" if value is None else None)


def ranked_allocations(rows: pa.Table) -> Ints:
    """[run, stakeholder] of one job's rows, each worst first."""
    flat = pc.list_flatten(rows["allocation"]).to_numpy()
    return -np.sort(-flat.reshape(len(rows), len(flat) // len(rows)), axis=1)
