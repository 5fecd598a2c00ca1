"""What shared file systems and S3 do that a local disk does not."""

import errno

import pytest

from fairtt.core.errors import InputError, SweepError
from fairtt.curriculum.model.problem import Problem
from fairtt.families import family_of
from fairtt.results import folder as folders
from fairtt.results import lock, store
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
    writer, usual, opened = Writer(Folder(tmp_path / "out"), [job]), store.pq.ParquetFile, []
    for seed in range(4):
        writer.add(*rows_of(job, seed, [seed, 0]))
        writer.flush()

    def going_stale(*arguments, **options):
        opened.append(arguments)
        if len(opened) == 3:
            writer.compact()
            raise OSError(errno.ESTALE, "Stale file handle")
        return usual(*arguments, **options)

    monkeypatch.setattr(store.pq, "ParquetFile", going_stale)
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
