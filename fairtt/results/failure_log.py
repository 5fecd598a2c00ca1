"""The writer's record of the runs that have failed and not yet succeeded."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from fairtt.core.arrays import Ints
from fairtt.results.parquet import parquet
from fairtt.results.programs import OUTSIDE
from fairtt.results.store import Store
from fairtt.results.superseding import supersede

FILE = "failures/failures.parquet"

Row = dict[str, Any]


class FailureLog:
    """A failure stays on its version's record, under `superseded/`, when another one takes over."""

    def __init__(self, store: Store, finished: Mapping[str, Ints]) -> None:
        """A crash can leave the failures of runs that are `finished`."""
        self._store = store
        stored = store.read("failures").to_pylist()
        self._rows = {
            row["run_id"]: row
            for row in stored
            if row["seed"] not in finished.get(row["job_id"], ())
        }
        self._replaced: list[Row] = []
        self.changed = len(self._rows) < len(stored)

    def add(self, row: Row) -> None:
        self._drop(row["run_id"], row["search_version"])
        self._rows[row["run_id"]] = row
        self.changed = True

    def succeeded(self, runs: pa.Table) -> None:
        if self._rows:
            for run in runs.select(["run_id", "search_version"]).to_pylist():
                self._drop(run["run_id"], run["search_version"])

    def _drop(self, run_id: str, version: str | None) -> None:
        if (row := self._rows.pop(run_id, None)) is None:
            return
        self.changed = True
        # Formats 1 and 2 stored no version, and an outside solver's runs there have the plain one.
        earlier = row["search_version"] or (OUTSIDE if row["solver"] else None)
        if earlier and earlier != version:
            self._replaced.append(row | {"search_version": earlier})

    def save_replaced(self) -> None:
        """Before the rows that replace them are stored."""
        if self._replaced:
            supersede(self._store, "failures", [self._table(self._replaced)])
            self._replaced = []

    def save(self) -> None:
        if self._rows:
            rows = self._table(list(self._rows.values()))
            self._store.folder.write(FILE, parquet(rows.schema, [rows]))
        else:
            self._store.folder.delete(FILE)
        self.changed = False

    def _table(self, rows: list[Row]) -> pa.Table:
        return pa.Table.from_pylist(rows, self._store.schemas["failures"])
