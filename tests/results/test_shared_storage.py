"""What shared file systems and S3 do that a local disk does not."""

import errno
import json
import os
import time

import pytest

from fairtt.core.errors import FairttWarning, InputError, SweepError
from fairtt.curriculum.model.problem import Problem
from fairtt.families import family_of
from fairtt.results import decoding, lock, store
from fairtt.results import folder as folders
from fairtt.results.folder import Folder
from fairtt.results.plan import Job, Seeds
from fairtt.results.writer import Writer
from fairtt.search.options import settings_of
from tests.results.rows import rows_of


def test_the_lease_holds_where_the_disk_gives_everyone_the_lock(tmp_path, monkeypatch):
    monkeypatch.setattr(lock.FileLock, "acquire", lambda *_, **__: None)
    first = lock.DriverLock(Folder(tmp_path))
    with pytest.raises(InputError, match="Another sweep"):
        lock.DriverLock(Folder(tmp_path))
    first.check()
    (tmp_path / lock.LEASE).write_text("{}")
    with pytest.raises(SweepError, match="taken over"):
        first.check()
    first.release()


def test_a_reader_goes_on_across_a_compaction(tiny, tmp_path, monkeypatch):
    job = Job(family_of(tiny), Problem(tiny), settings_of(), Seeds.of(4))
    writer, usual, opened = Writer(Folder(tmp_path / "out"), [job]), decoding.pq.ParquetFile, []
    for seed in range(4):
        writer.add(*rows_of(job, seed, [seed, 0]))
        writer.flush()

    def going_stale(*arguments, **options):
        opened.append(arguments)
        if len(opened) == 3:
            writer.compact()
            raise OSError(errno.ESTALE, "Stale file handle")
        return usual(*arguments, **options)

    monkeypatch.setattr(decoding.pq, "ParquetFile", going_stale)
    reader = store.Store(tmp_path / "out")
    assert reader.read("runs", ["seed"])["seed"].to_pylist() == [0, 1, 2, 3]
    assert not reader.damaged
    writer.close()


def test_writing_outlasts_a_slowdown_but_not_a_refusal(tmp_path, monkeypatch):
    class Bucket:
        def open_output_stream(self, path, compression):
            if errors:
                raise OSError(errors.pop())
            return open(path, "wb")

    errors, folder = ["AWS Error SLOW_DOWN during PutObject"] * 8, Folder(tmp_path)
    folder.local, folder.fs = False, Bucket()
    monkeypatch.setattr(folders.time, "sleep", lambda _: None)
    folder.write("rows", b"kept")
    assert (tmp_path / "rows").read_bytes() == b"kept"
    errors.append("AWS Error ACCESS_DENIED during PutObject")
    with pytest.raises(SweepError, match="ACCESS_DENIED"):
        folder.write("rows", b"lost")


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    """Writes the lease of a machine whose clock is so many seconds ahead."""
    monkeypatch.setattr(lock, "LEASE_SECONDS", 0.3)
    monkeypatch.setattr(lock, "WATCH_EVERY", 0.01)

    def renew(ahead):
        lease = {"host": "another machine", "pid": 1, "renewed": time.time() + ahead}
        Folder(tmp_path).write(lock.LEASE, json.dumps(lease).encode())

    return renew


@pytest.mark.parametrize("ahead", [-3600, -45, 3600])
def test_a_live_lease_is_kept_whatever_its_clock_says(tmp_path, elsewhere, monkeypatch, ahead):
    monkeypatch.setattr(lock, "LEASE_SECONDS", 40)
    elsewhere(ahead)
    assert lock.holder(Folder(tmp_path))["host"] == "another machine"
    monkeypatch.setattr(lock.time, "sleep", lambda _: elsewhere(ahead))
    with pytest.raises(InputError, match="process 1 on another machine"):
        lock.DriverLock(Folder(tmp_path))


@pytest.mark.parametrize("ahead", [-3600, 3600])
def test_a_dead_lease_is_taken_whatever_its_clock_says(tmp_path, elsewhere, ahead):
    elsewhere(ahead)
    with pytest.warns(FairttWarning, match="Waiting up to 0.3 s"):
        taken = lock.DriverLock(Folder(tmp_path))
    assert lock.holder(Folder(tmp_path))["pid"] == os.getpid()
    taken.release()
