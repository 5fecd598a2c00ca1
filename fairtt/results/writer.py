"""Writes a results folder, so that a crash at any moment loses and repeats nothing stored."""

import json
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from fairtt.core.arrays import Ints
from fairtt.core.errors import InputError, SweepError, some, warn
from fairtt.core.family import Family
from fairtt.core.hashing import digest
from fairtt.families import FAMILIES
from fairtt.results import schemas
from fairtt.results.checkpoints import Checkpoints
from fairtt.results.decoding import DamagedError, decode
from fairtt.results.failure_log import FailureLog
from fairtt.results.folder import SCRATCH, Folder
from fairtt.results.forgetting import finish_forgetting
from fairtt.results.lock import LEASE, LOCK, DriverLock
from fairtt.results.parquet import GROUP_BYTES, is_intact, parquet
from fairtt.results.plan import Job, Seeds
from fairtt.results.programs import OUTSIDE
from fairtt.results.store import (
    MANIFEST,
    Part,
    Store,
    input_file,
    instance_file,
    read_manifest,
    write_manifest,
)
from fairtt.results.superseding import REDOING, RETIRING, keep_only, retire_redone, supersede
from fairtt.results.upgrade import add_columns
from fairtt.results.versions import Current, SolverVersions, split_seeds, stored_seeds

FLUSH_SECONDS = 2.0
FILE_BYTES = 32_000_000  # compaction makes no larger file
COMPACT_AT = 64  # small files
_LEFTOVERS = {LOCK, LEASE, SCRATCH, ".DS_Store", "lost+found"}


def holds_results(folder: Folder, family: Family) -> bool:
    """False for a new or empty folder. One that holds anything else is refused."""
    names = {entry.base_name for entry in folder.entries()}
    if MANIFEST in names:
        held = FAMILIES[read_manifest(folder)["family"]]
        if held is not family:
            raise InputError(
                f"{folder} holds runs of {held.title}, and this sweep is of {family.title}. "
                "A results folder holds one family: give another --out."
            )
        return True
    foreign = names - _LEFTOVERS
    if SCRATCH in names and not all(e.base_name.endswith(".tmp") for e in folder.entries(SCRATCH)):
        foreign.add(SCRATCH)
    if foreign:
        raise InputError(
            f"{folder} holds other files ({some(sorted(foreign), 3)}) and is not a results folder. "
            "Give a new or empty folder as --out."
        )
    return False


def finished_seeds(store: Store, redo: bool = False) -> dict[str, Ints]:
    """The sorted seeds of each job's stored runs; with `redo`, of those that are not outdated."""
    return split_seeds(stored_seeds(store), Current(store) if redo else None)[0]


class Writer:
    def __init__(
        self,
        folder: Folder,
        jobs: Sequence[Job],
        redo: bool = False,
        solvers: SolverVersions | None = None,
    ) -> None:
        """`solvers` are the versions on a cluster. Without them, those of this machine count."""
        self.folder = folder
        self._redo = redo
        self.family = jobs[0].family
        self.schemas = schemas.schemas_of(self.family)
        holds_results(folder, self.family)
        self._lock = DriverLock(folder)
        self._waiting: dict[str, list[pa.Table]] = defaultdict(list)
        self._waiting_bytes = 0
        self._failed_redos: list[str] = []  # runs whose old rows are yet to be retired
        self._flushed = 0.0
        self._small_files = 0
        try:
            self._register(jobs)
            self._recover()
            current = Current(self.store, solvers) if redo else None
            self.finished, self._outdated = split_seeds(stored_seeds(self.store), current)
            self._failures = FailureLog(self.store, self.finished)
        except BaseException:
            self._lock.release()
            raise

    def _register(self, jobs: Sequence[Job]) -> None:
        manifest: dict[str, Any] = {
            "format_version": schemas.FORMAT_VERSION,
            "family": self.family.name,
            "jobs": {},
        }
        if holds_results(self.folder, self.family):
            finish_forgetting(self.folder, self._lock)
            manifest = read_manifest(self.folder)
        self._manifest = manifest
        for job in jobs:
            earlier = manifest["jobs"].get(job.id)
            seeds = job.seeds | Seeds.of(earlier["seeds"]) if earlier else job.seeds
            manifest["jobs"][job.id] = (earlier or job.columns) | {"seeds": str(seeds)}
        write_manifest(self.folder, manifest)
        distinct = {(job.problem, job.settings.objective): job for job in jobs}.values()
        inputs = {digest(values): values for job in distinct for values in job.inputs}
        for key, values in inputs.items():
            self.folder.write(input_file(key), json.dumps(values).encode())
        for instance in {job.problem.instance for job in jobs}:
            name = instance_file(instance.hash)
            data = self.family.encode_instance(instance)
            if self.folder.read(name) != data:
                self.folder.write(name, data)
        self.store = Store(self.folder)
        self.store.manifest = manifest

    def _begin_writing(self) -> None:
        """Before the first new row, gives older files the same columns."""
        self._lock.check()
        stored = self._manifest["format_version"]
        if stored < schemas.LAST_NEW_COLUMNS:
            add_columns(self.store)
        if stored < schemas.FORMAT_VERSION:
            self._manifest["format_version"] = schemas.FORMAT_VERSION
            write_manifest(self.folder, self._manifest)

    def _retire(self) -> None:
        if self._manifest.get(REDOING):
            retire_redone(self.store)
            del self._manifest[REDOING]
            self._manifest.pop(RETIRING, None)
            write_manifest(self.folder, self._manifest)

    def _recover(self) -> None:
        """Finishes what a crash interrupted, and sets damaged files aside."""
        for table in ("runs", "traces"):
            for name in self.store.parts(table)[1]:
                self.folder.delete(f"{table}/{name}")
        numbers = [part.last for table in ("runs", "traces") for part in self.store.parts(table)[0]]
        self._next = max(numbers, default=0) + 1
        for table in schemas.TABLES:
            for name in self.store.files(table):
                if cause := self._damage(name):
                    self.store.set_aside(name, cause)
        self._drop_unfinished_write()
        self._retire()
        self._drop_stray_traces()
        self.checkpoints = Checkpoints(self.folder, self.family.search_version)
        if self.checkpoints.stored:
            done = self.store.read(
                "runs", ["run_id", "search_version"], ("run_id", list(self.checkpoints.stored))
            )
            for row in done.to_pylist():
                if row["search_version"] == self.family.search_version:
                    self.checkpoints.remove(row["run_id"])

    def _damage(self, name: str) -> str | None:
        """Decodes the file, unless its bytes are the very ones that were written."""
        if is_intact(self.folder.read(name) or b""):
            return None
        try:
            for _ in self.store.row_groups(name):
                pass
        except DamagedError as error:
            return str(error)
        return None

    def _drop_unfinished_write(self) -> None:
        """The trace of a redone run that was never stored must not replace the old run's."""
        runs = self.store.parts("runs")[0]
        traces = self.store.parts("traces")[0]
        if self._manifest.get(REDOING) and runs and traces and traces[-1].first > runs[-1].last:
            self.folder.delete(f"traces/{traces[-1].name}")

    def _drop_stray_traces(self) -> None:
        """Traces are written before their runs, so a crash can leave some that have none."""
        stored = self.store.read("runs", ["run_id"])["run_id"].combine_chunks()
        for name in self.store.files("traces"):
            ids = pa.chunked_array(
                [chunk for t in self.store.row_groups(name, ["run_id"]) for chunk in t[0].chunks],
                pa.string(),
            )
            kept = pc.filter(ids, pc.is_in(ids, stored)).to_pylist()
            if not kept or len(kept) < len(ids):
                keep_only(self.store, name, kept)

    def add(self, runs: pa.Table, traces: pa.Table) -> None:
        self._waiting["traces"].append(traces)
        self._waiting["runs"].append(runs)
        self._waiting_bytes += runs.nbytes
        self._failures.succeeded(runs)

    def add_failure(
        self, job: Job, seed: int, attempts: int, reason: str, version: str | None = None
    ) -> None:
        """If the run was being done again, the failure takes the old row's place."""
        version = version or (OUTSIDE if job.settings.solver else self.family.search_version)
        row = {"run_id": job.run_id(seed), "seed": seed, "attempts": attempts, "reason": reason}
        self._failures.add(job.columns | row | {"search_version": version})
        if seed in self._outdated.get(job.id, ()):
            self._failed_redos.append(job.run_id(seed))

    def redoes(self, job: Job, seed: int | None) -> bool:
        """Whether another version's run with this seed is done again; for None, all of them."""
        seeds = self._outdated.get(job.id, ()) if seed is None else [seed]
        return self._redo and all(one in job.seeds for one in map(int, seeds))

    def put(self, table: str, key: str, rows: pa.Table | None, under: str = "") -> None:
        """Writes, or for None deletes, the one file that holds a front or a bound.

        `under` is its folder, if that is not the table's own.
        """
        self._begin_writing()
        name = f"{under or table}/{key}.parquet"
        if rows is None:
            self.folder.delete(name)
        else:
            self.folder.write(name, parquet(self.schemas[table], [rows]))

    def get(self, table: str, key: str, under: str = "") -> list[dict[str, Any]]:
        name = f"{under or table}/{key}.parquet"
        try:
            with suppress(FileNotFoundError), self.folder.open(name) as source:
                groups = decode(source, self.schemas[table], None, None)
                return [row for rows in groups for row in rows.to_pylist()]
        except DamagedError as error:
            self.store.set_aside(name, str(error))
        return []

    def supersede(self, table: str, rows: pa.Table) -> None:
        """Keeps rows that are about to be replaced."""
        self._begin_writing()
        supersede(self.store, table, [rows])

    def checkpoint(self, run_id: str, packed: bytes) -> None:
        self._lock.check()
        self.checkpoints.save(run_id, packed)

    @property
    def due(self) -> bool:
        late = time.monotonic() - self._flushed >= FLUSH_SECONDS
        return late or self._waiting_bytes >= GROUP_BYTES

    def flush(self) -> None:
        if self._waiting or self._failures.changed:
            self._begin_writing()
            self._failures.save_replaced()
        if self._waiting:
            self._write_waiting()
        if self._failed_redos:
            # First the old rows go: after a crash, such a run is then missing and not done.
            self._manifest |= {REDOING: True, RETIRING: self._failed_redos}
            write_manifest(self.folder, self._manifest)
            self._retire()
            self._failed_redos = []
        if self._failures.changed:
            self._failures.save()
        self._flushed = time.monotonic()
        if self._small_files >= COMPACT_AT:
            self.compact(only_new=True)

    def _write_waiting(self) -> None:
        if self._redo and not self._manifest.get(REDOING):
            self._manifest[REDOING] = True
            write_manifest(self.folder, self._manifest)
        for table in ("traces", "runs"):
            data = parquet(self.schemas[table], self._waiting[table])
            self.folder.write(f"{table}/{Part(self._next, self._next).name}", data)
        for runs in self._waiting["runs"] if self.checkpoints.stored else ():
            for run_id in runs["run_id"].to_pylist():
                self.checkpoints.remove(run_id)
        self._waiting.clear()
        self._next = self._next + 1
        self._waiting_bytes = 0
        self._small_files += 1

    def compact(self, only_new: bool = False) -> None:
        """Joins neighbouring files. With `only_new`, each row is rewritten once at most."""
        self._lock.check()
        self._retire()
        self._small_files = 0
        for table in ("runs", "traces"):
            group: list[Part] = []
            for part in self.store.parts(table)[0]:
                skipped = only_new and part.first != part.last
                if skipped or sum(p.size for p in group) + part.size > FILE_BYTES:
                    self._join(table, group)
                    group = []
                group += [] if skipped else [part]
            self._join(table, group)

    def _join(self, table: str, parts: list[Part]) -> None:
        if len(parts) < 2:
            return
        self._begin_writing()
        rows = (rows for part in parts for rows in self.store.row_groups(f"{table}/{part.name}"))
        try:
            data = parquet(self.schemas[table], rows)
            joined = Part(parts[0].first, parts[-1].last)
            self.folder.replace_files(table, (part.name for part in parts), joined.name, data)
        except (DamagedError, SweepError, OSError) as error:
            warn(
                f"The files in {self.folder.show(table)} are left as they are, not joined: {error}"
            )

    def close(self) -> None:
        self._lock.release()
