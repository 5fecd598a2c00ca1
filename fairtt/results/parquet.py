"""Parquet files built in memory, each with a checksum of its own bytes in its footer.

The checksum lets a resumed sweep find a damaged file without decoding any timetable.
"""

import zlib
from collections.abc import Iterable

import pyarrow as pa
import pyarrow.parquet as pq

GROUP_BYTES = 4_000_000  # of Arrow data in a row group, and so in memory at a time
_MARK = b"fairtt-crc32:"
_BLANK = b"00000000"


def parquet(schema: pa.Schema, tables: Iterable[pa.Table]) -> bytearray:
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(sink, schema, compression="zstd", write_page_checksum=True) as writer:
        waiting: list[pa.Table] = []
        size = 0
        for table in tables:
            waiting.append(table)
            size += table.nbytes
            if size >= GROUP_BYTES:
                writer.write_table(pa.concat_tables(waiting))
                waiting = []
                size = 0
        if waiting:
            writer.write_table(pa.concat_tables(waiting))
        writer.add_key_value_metadata({"checksum": _MARK + _BLANK})
    data = bytearray(sink.getvalue())
    at = data.rindex(_MARK) + len(_MARK)
    data[at : at + len(_BLANK)] = _checksum(data, at)
    return data


def is_intact(data: bytes) -> bool:
    at = data.rfind(_MARK) + len(_MARK)
    return at >= len(_MARK) and data[at : at + len(_BLANK)] == _checksum(data, at)


def _checksum(data: bytes | bytearray, at: int) -> bytes:
    view = memoryview(data)
    return b"%08x" % zlib.crc32(view[at + len(_BLANK) :], zlib.crc32(view[:at]))
