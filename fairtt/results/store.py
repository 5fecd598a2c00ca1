"""Reads a results folder. It is safe to use while a sweep is writing."""

import errno
import itertools
import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fairtt.core.errors import InputError, some, warn
from fairtt.core.family import Instance
from fairtt.families import FAMILIES, FIRST_FAMILY
from fairtt.results.folder import Folder
from fairtt.results.schemas import ADDED, FORMAT_VERSION, LATER_SEARCH, schemas_of

MANIFEST = "sweep.json"
_PART = re.compile(r"part-(\d+)-(\d+)\.parquet")
ATTEMPTS = 20
Where = tuple[str, Sequence[Any]]  # a column and the values wanted


class Part(NamedTuple):
    """A file of the writes numbered `first` to `last`. It replaces any file within that range."""

    first: int
    last: int
    size: int = 0

    @property
    def name(self) -> str:
        return f"part-{self.first:07}-{self.last:07}.parquet"


class DamagedError(Exception):
    """A file is there and cannot be decoded."""


class Store:
    def __init__(self, folder: Folder | str | os.PathLike[str]) -> None:
        self.folder = folder if isinstance(folder, Folder) else Folder(folder)
        self.manifest = read_manifest(self.folder)
        self.family = FAMILIES[self.manifest["family"]]
        self.schemas = schemas_of(self.family)
        self.damaged: set[str] = set()

    def parts(self, table: str) -> tuple[list[Part], list[str], list[str]]:
        """The numbered files in force, those that one of them replaces, and all other files."""
        numbered = []
        others = []
        for entry in self.folder.entries(table):
            if match := _PART.fullmatch(entry.base_name):
                numbered.append(Part(int(match[1]), int(match[2]), entry.size or 0))
            elif entry.base_name.endswith(".parquet") and entry.base_name[0] not in "._":
                others.append(entry.base_name)
        live: list[Part] = []
        replaced = []
        for part in sorted(numbered, key=lambda part: (part.first, -part.last)):
            if live and part.last <= live[-1].last:
                replaced.append(part.name)
            else:
                live.append(part)
        return live, replaced, others

    def files(self, table: str) -> list[str]:
        live, _, others = self.parts(table)
        return [f"{table}/{name}" for name in [part.name for part in live] + others]

    def row_groups(
        self, name: str, columns: Sequence[str] | None = None, where: Where | None = None
    ) -> Iterator[pa.Table]:
        """Of one file. Raises DamagedError."""
        with self.folder.open(name) as source:
            yield from _row_groups(source, self.schemas[name.partition("/")[0]], columns, where)

    def stream(
        self, table: str, columns: Sequence[str] | None = None, where: Where | None = None
    ) -> Iterator[pa.Table]:
        """Row groups. A damaged file is named in a warning and passed over.

        On S3 and NFS, compaction can take a file from under its reader. It keeps the rows' order,
        so the reader lists the files again and skips what it has had.
        """
        given = 0
        for attempt in range(1, ATTEMPTS + 1):
            skip = given
            try:
                for rows in self._current(table, columns, where):
                    rest = rows.slice(min(skip, len(rows)))
                    skip = max(skip - len(rows), 0)
                    if len(rest):
                        given += len(rest)
                        yield rest
                return
            except OSError as error:
                if attempt == ATTEMPTS:
                    raise InputError(f"{self.folder.show(table)} cannot be read: {error}") from None

    def _current(
        self, table: str, columns: Sequence[str] | None, where: Where | None
    ) -> Iterator[pa.Table]:
        """While runs are being redone, a run can be in two files, and the later one counts."""
        if not self.manifest.get("redoing") or table not in ("runs", "traces"):
            yield from self._stored(table, self._open_all(table), columns, where)
            return
        wanted = list(columns or self.schemas[table].names)
        seen = set[str]()
        files = reversed(list(self._open_all(table)))
        for rows in self._stored(table, files, list(dict.fromkeys([*wanted, "run_id"])), where):
            ids = rows["run_id"].to_pylist()
            yield rows.filter(pa.array([key not in seen for key in ids], pa.bool_())).select(wanted)
            seen.update(ids)

    def _stored(
        self,
        table: str,
        files: Iterable[tuple[str, pa.NativeFile]],
        columns: Sequence[str] | None,
        where: Where | None,
    ) -> Iterator[pa.Table]:
        for name, source in files:
            try:
                with source:
                    yield from _row_groups(source, self.schemas[table], columns, where)
            except DamagedError as error:
                self._report(name, str(error))

    def _open_all(self, table: str) -> Iterable[tuple[str, pa.NativeFile]]:
        """An open file stays readable when compaction replaces it."""
        for attempt in range(1, ATTEMPTS + 1):
            try:
                names = self.files(table)
                if table not in ("runs", "traces"):  # many files, which are never removed
                    return ((name, self.folder.open(name)) for name in names)
                opened = [(name, self.folder.open(name)) for name in names]
                # A listing made during a compaction can lack files; the next one then differs.
                if self.files(table) == names:
                    return opened
            except OSError as error:
                if attempt == ATTEMPTS:
                    raise InputError(f"{self.folder.show(table)} cannot be read: {error}") from None
        raise InputError(f"{self.folder.show(table)} keeps changing. Try again in a moment.")

    def read(
        self, table: str, columns: Sequence[str] | None = None, where: Where | None = None
    ) -> pa.Table:
        empty = self.schemas[table].empty_table().select(columns or self.schemas[table].names)
        return pa.concat_tables([empty, *self.stream(table, columns, where)])

    def _report(self, name: str, cause: str) -> None:
        if name not in self.damaged:
            self.damaged.add(name)
            warn(
                f"{self.folder.show(name)} is damaged ({cause}), so its rows are left out. "
                "The sweep's command will set it aside and do its runs again."
            )

    def instance(self, content_hash: str) -> Instance:
        name = instance_file(content_hash)
        try:
            instance = self.family.decode_instance(json.loads(self.folder.read(name) or b""))
            if instance.hash == content_hash:
                return instance
        except (ValueError, KeyError, TypeError, IndexError):
            pass
        raise InputError(
            f"{self.folder.show(name)} is missing or damaged. The sweep's command writes it again."
        )


def _row_groups(
    source: pa.NativeFile, schema: pa.Schema, columns: Sequence[str] | None, where: Where | None
) -> Iterator[pa.Table]:
    wanted = pa.schema([schema.field(column) for column in columns or schema.names])
    try:
        file = pq.ParquetFile(source, page_checksum_verification=True)
        absent = set(wanted.names) - set(file.schema_arrow.names)
        if lacking := absent.difference(ADDED):
            raise DamagedError(f"it lacks the columns {some(sorted(lacking))}")
        for group in range(file.num_row_groups):
            mask = None
            if where:
                key = file.read_row_group(group, [where[0]], use_threads=False)[0]
                mask = pc.is_in(key, pa.array(where[1], key.type))
                if not pc.any(mask).as_py():
                    continue
            rows = file.read_row_group(group, [n for n in wanted.names if n not in absent], False)
            for name in absent:
                rows = rows.append_column(name, pa.nulls(len(rows), wanted.field(name).type))
            rows = rows.select(wanted.names)
            yield (rows if mask is None else rows.filter(mask)).cast(wanted)
    except (pa.ArrowException, OSError, ValueError) as error:
        gone = getattr(error, "errno", None) in (errno.ESTALE, errno.ENOENT)
        if gone or re.search("AWS Error|Stale file handle", str(error)):  # not the file's fault
            raise OSError(str(error)) from None
        raise DamagedError(str(error).partition("\n")[0]) from None


def read_manifest(folder: Folder) -> dict[str, Any]:
    if not folder.entries():
        raise InputError(f"{folder}: there are no results here. `sweep --out` makes the folder.")
    data = folder.read(MANIFEST)
    if data is None:
        raise InputError(f"{folder} is not a results folder: it has no {MANIFEST}.")
    try:
        manifest: dict[str, Any] = json.loads(data)
        version = manifest["format_version"]
        if version > FORMAT_VERSION:
            raise InputError(
                f"{folder} has format version {version}, and this fairtt reads up to "
                f"{FORMAT_VERSION}. Upgrade fairtt to open it."
            )
        if manifest.setdefault("family", FIRST_FAMILY.name) not in FAMILIES:
            raise InputError(
                f'{folder} holds runs of the family "{manifest["family"]}", which this fairtt '
                "does not know. Upgrade fairtt to open it."
            )
        if version >= 1 and all("seeds" in job for job in manifest["jobs"].values()):
            for job, (name, _) in itertools.product(manifest["jobs"].values(), LATER_SEARCH):
                job.setdefault(name, None)
            return manifest
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError):
        pass
    raise InputError(
        f"{folder.show(MANIFEST)} is damaged, or is not fairtt's. If the folder holds a sweep, "
        'replace the file\'s text with {"format_version": 1, "jobs": {}} and run the sweep again.'
    )


def input_file(content_hash: str) -> str:
    return f"inputs/{content_hash}.json"


def instance_file(content_hash: str) -> str:
    return f"instances/{content_hash}.json"


def _load(table: str, folder: str | os.PathLike[str], columns: Sequence[str] | None) -> pa.Table:
    if not isinstance(folder, str | os.PathLike) or isinstance(columns, str):
        raise InputError(f"load_{table} takes a folder's path, and a list of columns or none.")
    store = Store(folder)
    if unknown := set(columns or ()) - set(store.schemas[table].names):
        raise InputError(f"The {table} have no column {some(sorted(unknown))}.")
    return store.read(table, columns)


def load_runs(folder: str | os.PathLike[str], columns: Sequence[str] | None = None) -> pa.Table:
    """Every finished run in a results folder, once each."""
    return _load("runs", folder, columns)


def load_traces(folder: str | os.PathLike[str], columns: Sequence[str] | None = None) -> pa.Table:
    """A row per run, with lists of its best figures over time."""
    return _load("traces", folder, columns)


def load_fronts(folder: str | os.PathLike[str], columns: Sequence[str] | None = None) -> pa.Table:
    """A row per point of each job's merged front."""
    return _load("fronts", folder, columns)


def load_bounds(folder: str | os.PathLike[str], columns: Sequence[str] | None = None) -> pa.Table:
    """A row per exact stage, with its bound and its best solution."""
    return _load("bounds", folder, columns)
