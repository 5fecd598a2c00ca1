"""The public `load_*` functions: one table of a results folder, or of several as if one."""

import os
from collections.abc import Callable, Hashable, Iterable, Sequence

import pyarrow as pa

from fairtt.core.errors import InputError, some, warn
from fairtt.core.front import Point, non_dominated
from fairtt.results.catalogue import Catalogue
from fairtt.results.decoding import Where
from fairtt.results.store import Store

Location = str | os.PathLike[str]
Locations = Location | Iterable[Location]
Columns = Sequence[str] | None
_ATTEMPT = ("run_id", "search_version")


def load_runs(folder: Locations, columns: Columns = None) -> pa.Table:
    """Every finished run in a results folder, or in a list of them, once each."""
    return _load("runs", folder, columns, _each_run_once)


def load_traces(folder: Locations, columns: Columns = None) -> pa.Table:
    """A row per run of `load_runs`, with lists of its best figures over time."""
    return _load("traces", folder, columns, _each_run_once)


def load_fronts(folder: Locations, columns: Columns = None) -> pa.Table:
    """A row per point of each job's merged front. Several folders' fronts are merged too."""
    return _load("fronts", folder, columns, _merged_fronts)


def load_bounds(folder: Locations, columns: Columns = None) -> pa.Table:
    """A row per exact stage, with its bound and its best solution."""
    return _load("bounds", folder, columns, _distinct_bounds)


def load_failures(folder: Locations, columns: Columns = None) -> pa.Table:
    """A row per failed run, with its reason, unless the same version finished it in any folder."""
    return _load("failures", folder, columns, _open_failures)


def _load(
    table: str,
    given: Locations,
    columns: Columns,
    pooled: Callable[[Catalogue, str, list[str]], pa.Table],
) -> pa.Table:
    folders = _folders(table, given)
    if isinstance(columns, str | os.PathLike):
        raise InputError(
            f"load_{table} takes a list of columns or none, and not {columns!r}. Several folders "
            "go into one list too."
        )
    store = Store(folders[0])
    wanted = list(columns or store.schemas[table].names)
    if unknown := [str(name) for name in wanted if name not in store.schemas[table].names]:
        raise InputError(f"The {table} have no column {some(sorted(unknown))}.")
    if len(folders) == 1 and table != "failures":
        return store.read(table, wanted)
    return pooled(Catalogue(folders), table, wanted).select(wanted)


def _folders(table: str, given: Locations) -> list[Location]:
    several = isinstance(given, Iterable) and not isinstance(given, str | os.PathLike)
    folders = list(given) if several else [given]  # type: ignore[arg-type]
    paths = [folder for folder in folders if isinstance(folder, str | os.PathLike)]
    if not paths or len(paths) < len(folders):
        raise InputError(f"load_{table} takes a folder's path or a list of them, not {given!r}.")
    return paths


def _each_run_once(catalogue: Catalogue, table: str, wanted: list[str]) -> pa.Table:
    for note in catalogue.notes:
        warn(note)
    columns = _with(wanted, "run_id")
    empty = catalogue.stores[0].schemas[table].empty_table().select(columns)
    return pa.concat_tables([empty, *catalogue.stream(table, columns)])


def _merged_fronts(catalogue: Catalogue, table: str, wanted: list[str]) -> pa.Table:
    figures = ["job_id", "fairness", "total_penalty", "worst_penalty", "jain"]
    rows = _all_rows(catalogue, table, _with(wanted, *figures))
    fronts: dict[str, list[Point]] = {}
    for at, row in enumerate(rows.select(figures).to_pylist()):
        unfairness = row["worst_penalty"] if row["fairness"] else 1 - (row["jain"] or 1)
        # In place of a solution, each point carries the number of its row.
        point = Point(row["total_penalty"], unfairness, row["worst_penalty"], at.to_bytes(8))
        fronts.setdefault(row["job_id"], []).append(point)
    kept = [int.from_bytes(p.packed) for points in fronts.values() for p in non_dominated(points)]
    return rows.take(pa.array(kept, pa.int64()))


def _distinct_bounds(catalogue: Catalogue, table: str, wanted: list[str]) -> pa.Table:
    """An exact stage that two folders hold comes once if it had the same outcome."""
    rows = _all_rows(catalogue, table, None)
    outcomes = rows.drop_columns(["instance", "cpu_seconds", catalogue.family.solution_column])
    return _first_of_each(rows, map(repr, outcomes.to_pylist()))


def _open_failures(catalogue: Catalogue, table: str, wanted: list[str]) -> pa.Table:
    rows = _all_rows(catalogue, table, _with(wanted, *_ATTEMPT))
    failed = ("run_id", rows["run_id"].to_pylist())
    finished = set(_attempts(_all_rows(catalogue, "runs", _ATTEMPT, failed)))
    finished |= {(run_id, None) for run_id, _ in finished}  # older failures name no version
    rows = rows.filter(pa.array([key not in finished for key in _attempts(rows)], pa.bool_()))
    return _first_of_each(rows, _attempts(rows))


def _attempts(rows: pa.Table) -> list[tuple[str, str | None]]:
    return list(zip(*(rows[name].to_pylist() for name in _ATTEMPT), strict=True))


def _all_rows(
    catalogue: Catalogue, table: str, columns: Columns, where: Where | None = None
) -> pa.Table:
    return pa.concat_tables([store.read(table, columns, where) for store in catalogue.stores])


def _first_of_each(rows: pa.Table, keys: Iterable[Hashable]) -> pa.Table:
    first: dict[Hashable, int] = {}
    for at, key in enumerate(keys):
        first.setdefault(key, at)
    return rows.take(pa.array(list(first.values()), pa.int64()))


def _with(columns: list[str], *more: str) -> list[str]:
    return list(dict.fromkeys([*columns, *more]))
