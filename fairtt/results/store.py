"""Reads a results folder. It is safe to use while a sweep is writing."""

import itertools
import json
import os
import re
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import pyarrow as pa

from fairtt.core.errors import InputError, warn
from fairtt.core.family import Instance
from fairtt.families import FAMILIES, FIRST_FAMILY
from fairtt.results.decoding import DamagedError, Where, decode
from fairtt.results.folder import Folder
from fairtt.results.schemas import FORMAT_VERSION, LATER_SEARCH, schemas_of

MANIFEST = "sweep.json"
SUPERSEDED = "superseded"
DOMINATED = "dominated"  # points of a front that only another version's points dominate
FORGOTTEN = "forgotten-"  # begins the name of each file that `forget` puts there
FORGETTING = "forgetting"  # the manifest's key for a `forget` that has not finished
_PART = re.compile(r"part-(\d+)-(\d+)\.parquet")
ATTEMPTS = 20


class Part(NamedTuple):
    """A file of the writes numbered `first` to `last`. It replaces any file within that range."""

    first: int
    last: int
    size: int = 0

    @property
    def name(self) -> str:
        return f"part-{self.first:07}-{self.last:07}.parquet"


class Store:
    def __init__(self, folder: Folder | str | os.PathLike[str]) -> None:
        self.folder = folder if isinstance(folder, Folder) else Folder(folder)
        self.manifest = read_manifest(self.folder)
        self.family = FAMILIES[self.manifest["family"]]
        self.schemas = schemas_of(self.family)
        self.damaged: set[str] = set()
        # What is withdrawn counts as gone, also before it has been moved.
        self._withdrawn_jobs, self._withdrawn_files = _withdrawn(self.manifest)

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
        names = [f"{table}/{name}" for name in [part.name for part in live] + others]
        return [name for name in names if name not in self._withdrawn_files]

    def superseded_files(self, table: str) -> list[str]:
        """Those of `--redo`, and none of `forget`."""
        names = [entry.base_name for entry in self.folder.entries(f"{SUPERSEDED}/{table}")]
        return [
            f"{SUPERSEDED}/{table}/{name}"
            for name in names
            if name.endswith(".parquet") and not name.startswith((FORGOTTEN, ".", "_"))
        ]

    def row_groups(
        self, name: str, columns: Sequence[str] | None = None, where: Where | None = None
    ) -> Iterator[pa.Table]:
        """Of one file. Raises DamagedError."""
        with self.folder.open(name) as source:
            yield from decode(source, self.schemas[name.partition("/")[0]], columns, where)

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

    def stream_superseded(
        self, table: str, columns: Sequence[str] | None = None, where: Where | None = None
    ) -> Iterator[pa.Table]:
        """The rows that `--redo` has replaced. One version's row of a run can come twice."""
        try:
            if self._is_being_redone(table):
                yield from filter(len, self._by_age(table, columns, where, replaced=True))
            files = ((name, self.folder.open(name)) for name in self.superseded_files(table))
            yield from filter(len, self._stored(table, files, columns, where))
        except OSError as error:
            raise InputError(f"{self.folder.show(SUPERSEDED)} cannot be read: {error}") from None

    def _is_being_redone(self, table: str) -> bool:
        return bool(self.manifest.get("redoing")) and table in ("runs", "traces")

    def _current(
        self, table: str, columns: Sequence[str] | None, where: Where | None
    ) -> Iterator[pa.Table]:
        if self._is_being_redone(table):
            return self._by_age(table, columns, where, replaced=False)
        return self._stored(table, self._open_all(table), columns, where)

    def _by_age(
        self, table: str, columns: Sequence[str] | None, where: Where | None, replaced: bool
    ) -> Iterator[pa.Table]:
        """While runs are being redone, a run can be in two files, and the later one counts."""
        wanted = list(columns or self.schemas[table].names)
        seen = set[str]()
        files = reversed(list(self._open_all(table)))
        for rows in self._stored(table, files, list(dict.fromkeys([*wanted, "run_id"])), where):
            ids = rows["run_id"].to_pylist()
            mask = pa.array([(key in seen) == replaced for key in ids], pa.bool_())
            yield rows.filter(mask).select(wanted)
            seen.update(ids)

    def _stored(
        self,
        table: str,
        files: Iterable[tuple[str, pa.NativeFile]],
        columns: Sequence[str] | None,
        where: Where | None,
    ) -> Iterator[pa.Table]:
        schema = self.schemas[table]
        withdrawn = self._withdrawn_jobs if "job_id" in schema.names else []
        for name, source in files:
            try:
                with source:
                    yield from decode(source, schema, columns, where, withdrawn)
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
            note = f"{self.folder.show(name)} is damaged ({cause}), so its rows are left out."
            if not name.startswith(SUPERSEDED):
                note += " The sweep's command will set it aside and do its runs again."
            warn(note)

    def set_aside(self, name: str, cause: str) -> None:
        """Moves a damaged file out of its table. Only the holder of the lock may."""
        aside = f"damaged/{name.replace('/', '-')}.{time.time_ns()}"
        self.folder.move(name, aside)
        again = ", and its runs count as not done" if name.startswith("runs/") else ""
        warn(f"{self.folder.show(name)} is damaged ({cause}). It is moved to {aside}{again}.")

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
        _withdrawn(manifest)  # raises if it is malformed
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


def _withdrawn(manifest: dict[str, Any]) -> tuple[list[str], set[str]]:
    """The jobs and the whole files that an unfinished `forget` has yet to move."""
    pending = manifest.get(FORGETTING, {"jobs": {}, "files": []})
    return list(pending["jobs"].keys()), set(pending["files"])


def write_manifest(folder: Folder, manifest: dict[str, Any]) -> None:
    folder.write(MANIFEST, json.dumps(manifest, indent=1).encode())


def input_file(content_hash: str) -> str:
    return f"inputs/{content_hash}.json"


def instance_file(content_hash: str) -> str:
    return f"instances/{content_hash}.json"
