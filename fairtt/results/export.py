"""All runs in one file, written a row group at a time."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fairtt.core.errors import InputError
from fairtt.results.catalogue import Catalogue
from fairtt.results.schemas import TABLES
from fairtt.tables import sheets, text


def export_runs(catalogue: Catalogue, path: Path) -> bool:
    """Returns whether the solutions are in it. A timetable does not fit in a CSV file's cell."""
    suffix = path.suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(f"{path}: runs are collected into {', '.join(_WRITERS)}.")
    for store in catalogue.stores:
        if str(path.resolve().parent) in (os.path.realpath(store.folder.path(t)) for t in TABLES):
            raise InputError(f"{path} lies among the sweep's own tables. Put it somewhere else.")
    schema = catalogue.stores[0].schemas["runs"]
    solution = schema.get_field_index(catalogue.family.solution_column)
    too_long = suffix == ".csv" and pa.types.is_nested(schema.field(solution).type)
    if too_long:
        schema = schema.remove(solution)
    with text.replacing(path) as temporary:
        _WRITERS[suffix](catalogue.stream("runs", schema.names), schema, temporary)
    return not too_long


def _parquet(tables: Iterable[pa.Table], schema: pa.Schema, path: Path) -> None:
    with pq.ParquetWriter(path, schema, compression="zstd") as writer:
        for table in tables:
            writer.write_table(table)


def _arrow(tables: Iterable[pa.Table], schema: pa.Schema, path: Path) -> None:
    with pa.ipc.new_file(str(path), schema) as writer:
        for table in tables:
            writer.write_table(table)


def _csv(tables: Iterable[pa.Table], schema: pa.Schema, path: Path) -> None:
    """The allocation is one cell of numbers and spaces."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(sheets.csv_text([schema.names], mark=False))
        for table in tables:
            columns = dict(zip(table.column_names, table.columns, strict=True))
            columns["allocation"] = pc.binary_join(
                table["allocation"].cast(pa.list_(pa.string())), " "
            )
            rows = zip(*(column.to_pylist() for column in columns.values()), strict=True)
            file.write(sheets.csv_text(rows, mark=False))


_WRITERS: dict[str, Callable[[Iterable[pa.Table], pa.Schema, Path], None]] = {
    ".parquet": _parquet,
    ".arrow": _arrow,
    ".csv": _csv,
}
