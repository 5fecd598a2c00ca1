import errno
import json
import os
import shutil
from contextlib import closing

import duckdb
import polars
import pyarrow as pa
import pyarrow.csv
import pyarrow.dataset
import pyarrow.parquet
import pytest

import fairtt
from fairtt.results import folder as folders
from fairtt.results import writer as writers
from fairtt.results.folder import Folder
from fairtt.results.plan import Seeds
from fairtt.results.store import Store
from fairtt.results.writer import Writer
from fairtt.sweeps.spec import jobs_of
from tests.results.rows import rows_of
from tests.support import FIXTURES, invoke


def seeds(out):
    return sorted(fairtt.load_runs(out, ["seed"])["seed"].to_pylist())


def test_other_programs_read_the_tables_as_they_lie(filled, monkeypatch):
    monkeypatch.setattr(writers, "COMPACT_AT", 4)
    out = filled(seeds=10)
    assert len(list((out / "runs").iterdir())) == 4
    assert sorted(pyarrow.dataset.dataset(out / "runs").to_table()["seed"].to_pylist()) == list(
        range(10)
    )
    assert len(polars.read_parquet(out / "runs")) == 10
    assert duckdb.sql(
        f"select count(distinct run_id), count(*) from '{out}/traces/*.parquet'"
    ).fetchall() == [(10, 10)]


class Crash(BaseException):
    pass


@pytest.mark.parametrize("can_exchange", [True, False])
def test_a_crash_at_any_step_of_writing_or_compacting(
    filled, tiny, tmp_path, monkeypatch, can_exchange
):
    base, jobs = filled(seeds=3), jobs_of({"instances": [tiny], "seeds": 4})
    if not can_exchange:
        monkeypatch.setattr(folders, "exchange_paths", lambda *_: False)
    for step in range(100):
        out = shutil.copytree(base, tmp_path / f"crash{step}")
        countdown = iter(range(step, -100, -1))

        def crashing(real, countdown=countdown):
            def call(*arguments):
                if next(countdown) <= 0:
                    raise Crash
                return real(*arguments)

            return call

        with closing(Writer(Folder(out), jobs)) as writer, monkeypatch.context() as patch:
            for owner, name in ((os, "fsync"), (os, "replace"), (os, "link"), (Folder, "delete")):
                patch.setattr(owner, name, crashing(getattr(owner, name)))
            try:
                writer.add(*rows_of(jobs[0], 3, [3, 0]))
                writer.flush()
                writer.compact()
                break
            except Crash:
                pass
        assert seeds(out) in ([0, 1, 2], [0, 1, 2, 3])
        if can_exchange:
            assert pyarrow.dataset.dataset(out / "runs").count_rows() == len(seeds(out))
        Writer(Folder(out), jobs).close()
        for table in ("runs", "traces"):
            assert pyarrow.dataset.dataset(out / table).count_rows() == len(seeds(out))
    assert 10 < step < 99
    assert [file.name for file in (out / "runs").iterdir()] == ["part-0000001-0000004.parquet"]


@pytest.mark.parametrize("damage", [lambda d: d[:200], lambda d: d[:40] + bytes(30) + d[70:]])
def test_a_damaged_file_is_named_and_spares_the_rest(filled, tiny, damage):
    out = filled(seeds=3)
    file = sorted((out / "runs").iterdir())[1]
    file.write_bytes(damage(file.read_bytes()))
    with pytest.warns(fairtt.FairttWarning, match=f"{file.name} is damaged"):
        assert fairtt.load_runs(out)["seed"].to_pylist() == [0, 2]
    with closing(Writer(Folder(out), jobs := jobs_of({"instances": [tiny]}))) as writer:
        assert writer.finished[jobs[0].id].tolist() == [0, 2]
    assert len(list((out / "damaged").iterdir())) == 1
    assert len(Store(out).read("traces")) == 2


def test_a_full_disk_is_named_and_spares_what_is_stored(filled, tiny, monkeypatch):
    out, jobs = filled(seeds=2), jobs_of({"instances": [tiny], "seeds": 3})

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with closing(Writer(Folder(out), jobs)) as writer, monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        writer.add(*rows_of(jobs[0], 2, [0, 0]))
        with pytest.raises(fairtt.SweepError, match="parquet cannot be written: No space left"):
            writer.flush()
    assert seeds(out) == [0, 1]


def test_a_folder_of_other_files_is_left_alone(tmp_path, tiny_file):
    before = sorted(tmp_path.iterdir())
    for out in (tmp_path, tiny_file):
        result = invoke("sweep", tiny_file, "--out", out)
        assert (result.exit_code, result.stderr.count("error:")) == (2, 1)
    assert sorted(tmp_path.iterdir()) == before


def test_collect_joins_folders_and_writes_files(filled, tiny, tmp_path):
    one, other = filled(seeds="1-3"), filled(seeds="3-4", out="other")
    readers = {
        "parquet": pyarrow.parquet.read_table,
        "arrow": lambda path: pa.ipc.open_file(path).read_all(),
        "csv": pyarrow.csv.read_csv,
    }
    for suffix, read in readers.items():
        result = invoke(
            "collect", one, other, "--to", tmp_path / f"all.{suffix}", "--best", tmp_path / "best"
        )
        assert result.exit_code == 0
        assert sorted(read(tmp_path / f"all.{suffix}")["seed"].to_pylist()) == [1, 2, 3, 4]
    assert (tmp_path / "best" / "tiny.sol").read_text() == "Algebra Small 0 1\n"
    assert "$1,0$" in invoke("collect", one, "--format", "latex").stdout
    assert "| `1 0`" in invoke("collect", one, "--format", "markdown").stdout


def test_seeds():
    assert list(Seeds.of("3")) == [0, 1, 2]
    assert list(Seeds.of("5-7,6,2")) == [2, 5, 6, 7]
    for bad in ("0", "-1", "7-5", "a", [], 1.5, "0-99999999999"):
        with pytest.raises(fairtt.InputError, match="--seeds"):
            Seeds.of(bad)


def test_the_front_of_version_1_is_shown():
    assert "Jain" in invoke("front", FIXTURES / "results-v1").stdout


def test_the_fixture_of_version_1_is_still_resumed(tiny_file):
    result = invoke(
        "sweep", tiny_file, "--moves", 2000, "--out", FIXTURES / "results-v1", "--dry-run"
    )
    assert "2 done, 0 to do" in result.stdout


def test_a_later_version_gets_a_clear_message(filled):
    manifest = (out := filled()) / "sweep.json"
    manifest.write_text(json.dumps({"format_version": 99}))
    for command in (["status", out], ["sweep", "example", "--out", out]):
        result = invoke(*command)
        assert result.exit_code == 2
        assert "format version 99" in result.stderr
        assert "Upgrade" in result.stderr
