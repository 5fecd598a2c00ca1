"""Withdraws jobs from a results folder, and keeps all that they stored under `superseded/`.

One write of the manifest withdraws the jobs and notes what is to be moved. Readers pass over those
rows from then on. A row is always copied before it is taken out, and each step can be repeated, so
whoever next holds the lock finishes what a kill interrupted.
"""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fairtt.core.errors import InputError
from fairtt.core.hashing import digest
from fairtt.core.objectives import TOTAL
from fairtt.results.checkpoints import CHECKPOINTS
from fairtt.results.decoding import DamagedError, is_among, naming_damage
from fairtt.results.folder import Folder
from fairtt.results.lock import DriverLock, holder, refusal
from fairtt.results.parquet import parquet
from fairtt.results.plan import Seeds, run_id_of
from fairtt.results.schemas import PROBLEM
from fairtt.results.store import (
    DOMINATED,
    FORGETTING,
    FORGOTTEN,
    SUPERSEDED,
    Store,
    write_manifest,
)

JOB_TABLES = ("runs", "traces", "fronts", "failures")
# Of each range of a job's seeds, so many are tried in the search for its checkpoints.
MOST_SEEDS_TRIED = 1_000_000
_BUSY = "A sweep{who} is writing to {folder}, so nothing was moved. Wait for it, or stop it."
_STAGE = ["instance_hash", *(name for name, _ in PROBLEM), "prove"]  # in a bound and in its jobs


class Withdrawal(NamedTuple):
    """What forgetting some jobs would move."""

    jobs: dict[str, dict[str, Any]]  # their entries in the manifest
    rows: dict[str, Counter[str]]  # by table, and then by job
    replaced_runs: int  # which `--redo` has put under `superseded/`
    bounds: list[str]  # files that no other job uses
    checkpoints: list[str]  # files


def require_no_sweep(folder: Folder) -> None:
    """A first look, which changes nothing. The lock has the last word."""
    if holder(folder):
        raise refusal(folder, _BUSY)


def withdrawal_of(store: Store, job_ids: Sequence[str]) -> Withdrawal:
    """Changes nothing in the folder."""
    jobs = {key: job for key, job in store.manifest["jobs"].items() if key in job_ids}
    where = ("job_id", list(jobs))
    rows = {
        table: Counter(store.read(table, ["job_id"], where)["job_id"].to_pylist())
        for table in JOB_TABLES
    }
    replaced = sum(map(len, store.stream_superseded("runs", ["job_id"], where)))
    return Withdrawal(jobs, rows, replaced, _own_bounds(store, jobs), _checkpoints(store, jobs))


def _own_bounds(store: Store, jobs: dict[str, dict[str, Any]]) -> list[str]:
    columns = [*_STAGE, "proves", "max_worst"]
    names = []
    for name in store.files("bounds"):
        try:
            bounds = [row for rows in store.row_groups(name, columns) for row in rows.to_pylist()]
        except DamagedError:
            continue  # the next sweep sets it aside
        users = {
            job_id
            for job_id, job in store.manifest["jobs"].items()
            if any(_uses(job, bound) for bound in bounds)
        }
        if users and users <= jobs.keys():
            names.append(name)
    return names


def _uses(job: dict[str, Any], bound: dict[str, Any]) -> bool:
    if any(job[column] != bound[column] for column in _STAGE):
        return False
    if bound["proves"] is None:  # before format 3, all methods shared one exact stage
        return True
    if bound["proves"] == TOTAL.name:
        return bool(job["method"] == TOTAL.name and job["max_worst"] == bound["max_worst"])
    return bool(job["method"] != TOTAL.name)


def _checkpoints(store: Store, jobs: dict[str, dict[str, Any]]) -> list[str]:
    stored = {entry.base_name for entry in store.folder.entries(CHECKPOINTS)}
    if not stored:
        return []
    runs = (
        run_id_of(job_id, seed)
        for job_id, job in jobs.items()
        for span in Seeds.of(job["seeds"]).spans
        for seed in span[:MOST_SEEDS_TRIED]
    )
    return [f"{CHECKPOINTS}/{run_id}" for run_id in runs if run_id in stored]


@contextmanager
def locked(folder: Folder) -> Iterator[DriverLock]:
    lock = DriverLock(folder, _BUSY)
    try:
        yield lock
    finally:
        lock.release()


def forget(folder: Folder, agreed: Withdrawal, where: list[str]) -> None:
    """Moves what was agreed to, or nothing. `where`, which chose the jobs, is kept with them."""
    with locked(folder) as lock:
        finish_forgetting(folder, lock)
        store = Store(folder)
        if withdrawal_of(store, list(agreed.jobs)) != agreed:
            raise InputError(
                f"These jobs have changed in {folder} meanwhile, so nothing was moved. Run the "
                "command again."
            )
        manifest = store.manifest
        for job_id in agreed.jobs:
            del manifest["jobs"][job_id]
        manifest[FORGETTING] = {
            "when": datetime.now(UTC).isoformat(),
            "where": where,
            "format_version": manifest["format_version"],
            "jobs": agreed.jobs,
            "files": agreed.bounds + agreed.checkpoints,
        }
        lock.check()
        write_manifest(folder, manifest)
        finish_forgetting(folder, lock)


def finish_forgetting(folder: Folder, lock: DriverLock) -> None:
    """Moves what the manifest says is withdrawn, if anything. Every writer calls it first."""
    store = Store(folder)
    pending = store.manifest.get(FORGETTING)
    if not pending:
        return
    prefix = FORGOTTEN + digest(pending)[:12]
    folder.write(f"{SUPERSEDED}/jobs/{prefix}.json", json.dumps(pending, indent=1).encode())
    for table in JOB_TABLES:
        # Parts that a joined file repeats would count again, if that file were emptied.
        for copy in store.parts(table)[1]:
            folder.delete(f"{table}/{copy}")
        for name in store.files(table) + store.superseded_files(table):
            lock.check()
            aside = f"{SUPERSEDED}/{table}/{prefix}-{digest(name)[:12]}.parquet"
            try:
                _move_rows(folder, name, list(pending["jobs"]), aside)
            except DamagedError as error:
                store.set_aside(name, str(error))
    whole = {*pending["files"], *(f"{DOMINATED}/{job_id}.parquet" for job_id in pending["jobs"])}
    for kind in ("bounds", CHECKPOINTS, DOMINATED):
        for entry in folder.entries(kind):
            if (name := f"{kind}/{entry.base_name}") in whole:
                aside = f"{SUPERSEDED}/{kind}/{prefix}-{entry.base_name}"
                folder.write(aside, folder.read(name) or b"")
                folder.delete(name)
    del store.manifest[FORGETTING]
    lock.check()
    write_manifest(folder, store.manifest)


def _move_rows(folder: Folder, name: str, job_ids: list[str], aside: str) -> None:
    """Both parts keep the file's own columns, so that a folder stays in its format."""
    data = folder.read(name) or b""
    with naming_damage():
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
        if "job_id" not in file.schema_arrow.names:
            raise DamagedError("it lacks the column job_id")
        going = is_among(file.read(["job_id"])["job_id"], job_ids)
        if not pc.any(going).as_py():
            return
        moved = parquet(file.schema_arrow, _rows(file, going))
        kept = None
        if not pc.all(going).as_py():
            kept = parquet(file.schema_arrow, _rows(file, pc.invert(going)))
    folder.write(aside, moved)
    if kept:
        folder.write(name, kept)
    else:
        folder.delete(name)


def _rows(file: pq.ParquetFile, mask: pa.ChunkedArray) -> Iterator[pa.Table]:
    first = 0
    for group in range(file.num_row_groups):
        rows = file.read_row_group(group, use_threads=False)
        yield rows.filter(mask.slice(first, len(rows)))
        first += len(rows)
