"""Decodes one Parquet file of a table, of any format, and tells damage from a failure to read."""

import errno
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fairtt.core.errors import some
from fairtt.results.schemas import ADDED

Where = tuple[str, Sequence[Any]]  # a column and the values wanted


class DamagedError(Exception):
    """A file is there and cannot be decoded."""


def decode(
    source: pa.NativeFile,
    schema: pa.Schema,
    columns: Sequence[str] | None,
    where: Where | None,
    without_jobs: Sequence[str] = (),
) -> Iterator[pa.Table]:
    wanted = list(columns or schema.names)
    needed = {*wanted, where[0]} if where else set(wanted)
    with naming_damage():
        file = pq.ParquetFile(source, page_checksum_verification=True)
        absent = needed - set(file.schema_arrow.names)
        if lacking := absent.difference(ADDED):
            raise DamagedError(f"it lacks the columns {some(sorted(lacking))}")

        def read(group: int, names: list[str]) -> pa.Table:
            stored = file.read_row_group(group, sorted(set(names) - absent), use_threads=False)
            count = file.metadata.row_group(group).num_rows
            fields = [schema.field(name) for name in names]
            arrays = [
                pa.nulls(count, field.type) if field.name in absent else stored[field.name]
                for field in fields
            ]
            return pa.table(arrays, names).cast(pa.schema(fields))

        for group in range(file.num_row_groups):
            masks = []
            if where:
                masks.append(is_among(read(group, [where[0]])[0], where[1]))
            if without_jobs:
                masks.append(pc.invert(is_among(read(group, ["job_id"])[0], without_jobs)))
            if not masks:
                yield read(group, wanted)
            elif pc.any(mask := reduce(pc.and_, masks)).as_py():
                yield read(group, wanted).filter(mask)


def is_among(column: pa.ChunkedArray, values: Sequence[Any]) -> pa.ChunkedArray:
    return pc.is_in(column, pa.array(values, column.type))


@contextmanager
def naming_damage() -> Iterator[None]:
    """Turns what is a file's own fault into a DamagedError, and all else into an OSError."""
    try:
        yield
    except (pa.ArrowException, OSError, ValueError) as error:
        gone = getattr(error, "errno", None) in (errno.ESTALE, errno.ENOENT)
        if gone or re.search("AWS Error|Stale file handle", str(error)):  # not the file's fault
            raise OSError(str(error)) from None
        raise DamagedError(str(error).partition("\n")[0]) from None
