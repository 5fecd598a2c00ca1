"""Moves rows that another version has replaced into `superseded/`. Each step can be repeated."""

import hashlib
from collections.abc import Iterable

import pyarrow as pa

from fairtt.results.parquet import parquet
from fairtt.results.store import SUPERSEDED, Store

REDOING = "redoing"  # the manifest's key while a run may be in two files
RETIRING = "retiring"  # and that for the runs which failed when they were done again


def supersede(store: Store, table: str, rows: Iterable[pa.Table]) -> None:
    """The file is named after its content, so it overwrites nothing but its own copy."""
    data = parquet(store.schemas[table], rows)
    name = hashlib.sha256(data).hexdigest()[:20]
    store.folder.write(f"{SUPERSEDED}/{table}/{name}.parquet", data)


def retire_redone(store: Store) -> None:
    """Moves each row that a later file repeats, or whose run the manifest lists as failed."""
    for table in ("traces", "runs"):  # a trace whose run has gone would be dropped as a stray
        replaced = set(store.manifest.get(RETIRING, ()))
        for name in reversed(store.files(table)):
            ids = {
                key for rows in store.row_groups(name, ["run_id"]) for key in rows[0].to_pylist()
            }
            if old := ids & replaced:
                supersede(store, table, store.row_groups(name, where=("run_id", list(old))))
                keep_only(store, name, list(ids - old))
            replaced |= ids


def keep_only(store: Store, name: str, run_ids: list[str]) -> None:
    """Writes a file of runs or traces again with these alone, or deletes it."""
    if not run_ids:
        store.folder.delete(name)
        return
    rows = store.row_groups(name, where=("run_id", run_ids))
    store.folder.write(name, parquet(store.schemas[name.partition("/")[0]], rows))
