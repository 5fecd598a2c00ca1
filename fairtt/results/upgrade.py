"""Gives an older folder's files today's columns, since other programs expect one schema."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from fairtt.results.decoding import DamagedError, decode
from fairtt.results.parquet import parquet
from fairtt.results.store import Store

_VERSIONS = ["run_id", "search_version"]


def add_columns(store: Store) -> None:
    """It can be interrupted and repeated. All are null, but a trace gets its run's version."""
    live = store.read("runs", _VERSIONS)
    superseded = pa.concat_tables([live.slice(0, 0), *store.stream_superseded("runs", _VERSIONS)])
    for table in store.schemas:
        _rewrite(store, table, store.files(table), live)
        _rewrite(store, table, store.superseded_files(table), superseded)


def _rewrite(store: Store, table: str, names: list[str], runs: pa.Table) -> None:
    schema = store.schemas[table]
    for name in names:
        # The writer has set aside all damage but that under superseded/, which stays as it is.
        with suppress(DamagedError):
            rows = decode(pa.BufferReader(store.folder.read(name) or b""), schema, None, None)
            if table == "traces":
                rows = _with_versions(rows, runs)
            store.folder.write(name, parquet(schema, rows))


def _with_versions(traces: Iterable[pa.Table], runs: pa.Table) -> Iterator[pa.Table]:
    """The trace of a run that has several rows gets none."""
    grouped = runs.group_by("run_id").aggregate([("search_version", "max"), ([], "count_all")])
    single = grouped.filter(pc.equal(grouped["count_all"], 1))
    for rows in traces:
        positions = pc.index_in(rows["run_id"], single["run_id"].combine_chunks())
        versions = pc.coalesce(rows["search_version"], single["search_version_max"].take(positions))
        at = rows.schema.get_field_index("search_version")
        yield rows.set_column(at, "search_version", versions)
