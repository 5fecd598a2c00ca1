"""Writes a results folder, so that a crash at any moment loses and repeats nothing stored."""

import json
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairtt.core.arrays import Ints
from fairtt.core.errors import InputError, SweepError, some, warn
from fairtt.core.family import Family
from fairtt.core.hashing import digest
from fairtt.families import FAMILIES
from fairtt.results import schemas
from fairtt.results.checkpoints import Checkpoints
from fairtt.results.folder import SCRATCH, Folder
from fairtt.results.lock import LEASE, LOCK, DriverLock
from fairtt.results.parquet import GROUP_BYTES, is_intact, parquet
from fairtt.results.plan import Job, Seeds
from fairtt.results.store import (
    MANIFEST,
    DamagedError,
    Part,
    Store,
    input_file,
    instance_file,
    read_manifest,
)
from fairtt.results.versions import OUTSIDE, SUPERSEDED, retire_redone, versions_of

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
    """The sorted seeds of each job's stored runs; with `redo`, of this search's alone."""
    runs = store.read("runs", ["job_id", "seed", "search_version"])
    if redo:
        runs = runs.filter(
            pc.is_in(versions_of(runs), pa.array([store.family.search_version, OUTSIDE]))
        )
    grouped = runs.group_by("job_id").aggregate([("seed", "list")])
    return {
        job.as_py(): np.unique(seeds.values.to_numpy())
        for job, seeds in zip(grouped["job_id"], grouped["seed_list"], strict=True)
    }


class Writer:
    def __init__(self, folder: Folder, jobs: Sequence[Job], redo: bool = False) -> None:
        self.folder = folder
        self._redo = redo
        self.family = jobs[0].family
        self.schemas = schemas.schemas_of(self.family)
        holds_results(folder, self.family)
        self._lock = DriverLock(folder)
        self._waiting: dict[str, list[pa.Table]] = defaultdict(list)
        self._waiting_bytes = 0
        self._flushed = 0.0
        self._small_files = 0
        try:
            self._register(jobs)
            self._recover()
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
            manifest = read_manifest(self.folder)
        self._manifest = manifest
        for job in jobs:
            earlier = manifest["jobs"].get(job.id)
            seeds = job.seeds | Seeds.of(earlier["seeds"]) if earlier else job.seeds
            manifest["jobs"][job.id] = (earlier or job.columns) | {"seeds": str(seeds)}
        self._write_manifest()
        for problem in {job.problem for job in jobs}:
            for values in self.family.inputs(problem):
                self.folder.write(input_file(digest(values)), json.dumps(values).encode())
        for instance in {job.problem.instance for job in jobs}:
            name = instance_file(instance.hash)
            data = self.family.encode_instance(instance)
            if self.folder.read(name) != data:
                self.folder.write(name, data)
        self.store = Store(self.folder)
        self.store.manifest = manifest

    def _write_manifest(self) -> None:
        self.folder.write(MANIFEST, json.dumps(self._manifest, indent=1).encode())

    def _upgrade(self) -> None:
        """Before the first new row, gives older files the same columns, as other readers need."""
        stored = self._manifest["format_version"]
        if stored < schemas.LAST_NEW_COLUMNS:
            for table, schema in self.schemas.items():
                for name in self.store.files(table):
                    self.folder.write(name, parquet(schema, self.store.row_groups(name)))
        if stored < schemas.FORMAT_VERSION:
            self._manifest["format_version"] = schemas.FORMAT_VERSION
            self._write_manifest()

    def _retire(self) -> None:
        if self._manifest.get("redoing"):
            retire_redone(self.store)
            del self._manifest["redoing"]
            self._write_manifest()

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
                    self._set_aside(name, cause)
        self._retire()
        self._drop_stray_traces()
        self.finished = finished_seeds(self.store, self._redo)
        self.checkpoints = Checkpoints(self.folder, self.family.search_version)
        if self.checkpoints.stored:
            done = self.store.read(
                "runs", ["run_id", "search_version"], ("run_id", list(self.checkpoints.stored))
            )
            for row in done.to_pylist():
                if row["search_version"] == self.family.search_version:
                    self.checkpoints.remove(row["run_id"])
        self._failures = {row["run_id"]: row for row in self.store.read("failures").to_pylist()}
        self._failures_changed = False
        for run_id, row in list(self._failures.items()):
            if row["seed"] in self.finished.get(row["job_id"], ()):
                self._forget_failure(run_id)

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

    def _set_aside(self, name: str, cause: str) -> None:
        aside = f"damaged/{name.replace('/', '-')}.{time.time_ns()}"
        self.folder.move(name, aside)
        again = ", and its runs count as not done" if name.startswith("runs/") else ""
        warn(f"{self.folder.show(name)} is damaged ({cause}). It is moved to {aside}{again}.")

    def _drop_stray_traces(self) -> None:
        """Traces are written before their runs, so a crash can leave some that have none."""
        stored = self.store.read("runs", ["run_id"])["run_id"].combine_chunks()
        for name in self.store.files("traces"):
            ids = pa.chunked_array(
                [chunk for t in self.store.row_groups(name, ["run_id"]) for chunk in t[0].chunks],
                pa.string(),
            )
            kept = pc.filter(ids, pc.is_in(ids, stored)).to_pylist()
            if not kept:
                self.folder.delete(name)
            elif len(kept) < len(ids):
                rows = self.store.row_groups(name, where=("run_id", kept))
                self.folder.write(name, parquet(self.schemas["traces"], rows))

    def add(self, runs: pa.Table, traces: pa.Table) -> None:
        self._waiting["traces"].append(traces)
        self._waiting["runs"].append(runs)
        self._waiting_bytes += runs.nbytes
        for run_id in runs["run_id"].to_pylist() if self._failures else ():
            self._forget_failure(run_id)

    def add_failure(self, job: Job, seed: int, attempts: int, reason: str) -> None:
        row = {"run_id": job.run_id(seed), "seed": seed, "attempts": attempts, "reason": reason}
        self._failures[job.run_id(seed)] = job.columns | row
        self._failures_changed = True

    def _forget_failure(self, run_id: str) -> None:
        self._failures_changed |= self._failures.pop(run_id, None) is not None

    def put(self, table: str, key: str, rows: pa.Table) -> None:
        """Writes, or writes again, the one file that holds a front or a bound."""
        self._lock.check()
        self._upgrade()
        self.folder.write(f"{table}/{key}.parquet", parquet(self.schemas[table], [rows]))

    def checkpoint(self, run_id: str, packed: bytes) -> None:
        self._lock.check()
        self.checkpoints.save(run_id, packed)

    def is_redone(self, job: Job) -> bool:
        """Whether all of the job's stored runs are being done again."""
        return self._redo and job.id not in self.finished

    def supersede(self, table: str, key: str) -> None:
        """Keeps a copy of a front that is about to be replaced."""
        if data := self.folder.read(f"{table}/{key}.parquet"):
            self.folder.write(f"{SUPERSEDED}/{table}/{key}-{time.time_ns()}.parquet", data)

    def get(self, table: str, key: str) -> list[dict[str, Any]]:
        with suppress(FileNotFoundError):
            return [
                r for t in self.store.row_groups(f"{table}/{key}.parquet") for r in t.to_pylist()
            ]
        return []

    @property
    def due(self) -> bool:
        late = time.monotonic() - self._flushed >= FLUSH_SECONDS
        return late or self._waiting_bytes >= GROUP_BYTES

    def flush(self) -> None:
        if self._waiting:
            self._lock.check()
            self._upgrade()
            if self._redo and not self._manifest.get("redoing"):
                self._manifest["redoing"] = True
                self._write_manifest()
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
        self._flushed = time.monotonic()
        if self._failures_changed:
            if self._failures:
                self.put(
                    "failures",
                    "failures",
                    pa.Table.from_pylist(list(self._failures.values()), self.schemas["failures"]),
                )
            else:
                self.folder.delete("failures/failures.parquet")
            self._failures_changed = False
        if self._small_files >= COMPACT_AT:
            self.compact(only_new=True)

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
        self._upgrade()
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
