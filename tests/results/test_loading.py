import shutil
from contextlib import closing

import pyarrow as pa
import pytest

import fairtt
from fairtt.results.folder import Folder
from fairtt.results.store import Store
from fairtt.results.writer import Writer
from fairtt.sweeps.spec import jobs_of
from tests.results.rows import rows_of
from tests.support import FIXTURES

LOADERS = [name for name in fairtt.__all__ if name.startswith("load_")]


def test_a_run_in_two_folders_comes_once(filled):
    one, other = filled(seeds="1-3"), filled(seeds="3-4", out="other")
    runs = fairtt.load_runs([one, other], ["seed"])
    assert sorted(runs.to_pydict()["seed"]) == [1, 2, 3, 4]
    assert runs.equals(fairtt.load_runs(folder=(other, str(one), one), columns=["seed"]))
    assert fairtt.load_traces([one, other], ["moves"]).shape == (4, 1)
    assert len(fairtt.load_runs(folder=one)) == 3


@pytest.mark.parametrize("name", LOADERS)
def test_a_copy_of_a_folder_adds_nothing(name, tmp_path):
    load = getattr(fairtt, name)
    folder = FIXTURES / "results-v1"
    alone = load(folder)
    assert len(alone)
    both = load([folder, shutil.copytree(folder, tmp_path / "copy")])
    assert both.schema == alone.schema
    assert sorted(map(repr, both.to_pylist())) == sorted(map(repr, alone.to_pylist()))


@pytest.mark.parametrize("name", LOADERS)
def test_folders_of_different_formats_add_up(name):
    load = getattr(fairtt, name)
    folders = [FIXTURES / "results-v1", FIXTURES / "results-v2"]
    assert len(load(folders)) == sum(len(load(folder)) for folder in folders)


def test_a_run_that_finished_anywhere_is_no_failure(tmp_path, tiny):
    (job,) = jobs_of({"instances": [tiny], "seeds": 4})
    for name, finished, failed in (("one", 0, [1, 2]), ("other", 1, [2, 3])):
        with closing(Writer(Folder(tmp_path / name), [job])) as writer:
            writer.add(*rows_of(job, finished, [1, 1], search_version=job.family.search_version))
            for seed in failed:
                writer.add_failure(job, seed, 5, "it crashed")
            writer.flush()
    alone = fairtt.load_failures(tmp_path / "one", ["seed", "reason"])
    assert alone.to_pydict() == {"seed": [1, 2], "reason": ["it crashed"] * 2}
    both = fairtt.load_failures([tmp_path / "one", tmp_path / "other"])
    assert both["seed"].to_pylist() == [2, 3]


@pytest.mark.parametrize(
    ("fairness", "totals"), [("worst", [10, 12, 20]), ("jain", [10, 12, 15])], ids=["worst", "jain"]
)
def test_the_fronts_of_one_job_are_merged(tmp_path, tiny, fairness, totals):
    (job,) = jobs_of({"instances": [tiny], "method": "amosa", "fairness": fairness})
    fronts = {"one": [(10, 9, 0.5), (15, 7, 0.9)], "other": [(12, 6, 0.6), (20, 5, 0.8)]}
    for name, points in fronts.items():
        rows = [job.columns | dict(total_penalty=t, worst_penalty=w, jain=j) for t, w, j in points]
        with closing(Writer(Folder(tmp_path / name), [job])) as writer:
            writer.put("fronts", job.id, pa.Table.from_pylist(rows, writer.schemas["fronts"]))
    merged = fairtt.load_fronts([tmp_path / name for name in fronts], ["total_penalty"])
    assert merged.to_pydict() == {"total_penalty": totals}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([[]], "a list of them, not"),
        ([7], "not 7"),
        ([[FIXTURES / "results-v1", None]], "None"),
        ([FIXTURES / "results-v1", FIXTURES / "results-v2"], "one list"),
        ([FIXTURES / "results-v1", ["sead"]], "no column sead"),
        ([[FIXTURES / "results-v1", FIXTURES / "results-v3-custom"]], "one family"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(fairtt.InputError, match=message):
        fairtt.load_runs(*arguments)


def test_replaced_rows_are_superseded_before_and_after_they_are_moved(tmp_path, tiny):
    (job,) = jobs_of({"instances": [tiny]})
    out = tmp_path / "out"

    def versions(stream):
        return [name for rows in stream for name in rows["search_version"].to_pylist()]

    with closing(Writer(Folder(out), [job])) as writer:
        writer.add(*rows_of(job, 0, [2, 2], search_version="old"))
        writer.flush()
    with closing(Writer(Folder(out), [job], redo=True)) as writer:
        writer.add(*rows_of(job, 0, [1, 1], search_version="new"))
        for step in (writer.flush, writer.compact):
            step()
            for table in ("runs", "traces"):
                assert versions(Store(out).stream(table)) == ["new"]
                assert versions(Store(out).stream_superseded(table)) == ["old"]


def test_a_column_that_an_old_file_lacks_can_be_a_condition():
    store = Store(FIXTURES / "results-v1")
    assert len(store.read("runs", ["seed"], ("search_version", ["new"]))) == 0
    assert store.read("runs", ["cpu_seconds"])["cpu_seconds"].null_count == len(store.read("runs"))


def test_a_failed_redo_is_a_failure_beside_the_older_result(tmp_path, tiny):
    (job,) = jobs_of({"instances": [tiny]})
    with closing(Writer(Folder(tmp_path / "out"), [job], redo=True)) as writer:
        writer.add(*rows_of(job, 0, [1, 1], search_version="old"))
        writer.add_failure(job, 0, 5, "it crashed")
        writer.flush()
    assert len(fairtt.load_runs(tmp_path / "out")) == 1
    assert fairtt.load_failures(tmp_path / "out")["reason"].to_pylist() == ["it crashed"]
