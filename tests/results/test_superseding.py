"""What `--redo` moves, and what an older folder gets before its first new row."""

import itertools
import json
import os
import shutil
from contextlib import closing

import pyarrow.parquet as pq
import pytest

import fairtt
from fairtt.results.folder import Folder
from fairtt.results.lock import LEASE
from fairtt.results.programs import solver_version
from fairtt.results.schemas import FORMAT_VERSION
from fairtt.results.store import Store
from fairtt.results.stored_jobs import stored_jobs
from fairtt.results.writer import Writer
from fairtt.sweeps.spec import jobs_of
from fairtt.sweeps.sweep import missing_runs, unfinished_jobs
from tests.results.rows import rows_of
from tests.support import FIXTURES


class Study:
    """A solver and `total`, with three seeds each, whose runs are made up."""

    def __init__(self, folder, instance):
        self.out = folder / "out"
        self.program = folder / "solve"
        self.program.touch(0o755)
        solver = f"mine={self.program} {{output}}"
        asked = dict(instances=[instance], method="total", solver=solver, seeds=3)
        self.jobs = self.own, self.mine = jobs_of(asked)

    def build(self, text):
        self.program.write_text(text)
        return solver_version(self.mine.settings.solver)

    def sweep(self, redo=False, failing=(), version=None):
        """Returns how many runs were done."""
        version = version or solver_version(self.mine.settings.solver)
        count = 0
        with closing(Writer(Folder(self.out), self.jobs, redo)) as writer:
            for job, seed in itertools.product(self.jobs, range(3)):
                made_by = version if job is self.mine else job.family.search_version
                if seed in writer.finished.get(job.id, ()):
                    continue
                count += 1
                if job is self.mine and seed in failing:
                    writer.add_failure(job, seed, 1, "it crashed", made_by)
                else:
                    writer.add(*rows_of(job, seed, [seed, 0], search_version=made_by))
            writer.flush()
            writer.compact()
        return count

    def rows(self, table, superseded=False):
        """The solver's, as seeds and versions."""
        store = Store(self.out)
        stream = store.stream_superseded if superseded else store.stream
        seeds = {self.mine.run_id(seed): seed for seed in range(3)}
        groups = stream(table, ["run_id", "search_version"], ("job_id", [self.mine.id]))
        rows = [row for group in groups for row in group.to_pylist()]
        return sorted((seeds[row["run_id"]], row["search_version"]) for row in rows)

    def missing(self, redo, solvers=None):
        return list(missing_runs(self.jobs, Folder(self.out), redo, solvers).values())


@pytest.fixture
def study(tmp_path, tiny):
    return Study(tmp_path, tiny)


def test_an_edit_draws_the_note_and_redo_takes_exactly_the_outdated_runs(study, recwarn):
    first = study.build("first")
    study.sweep(failing=[2])
    assert study.missing(redo=True) == [0, 1]
    assert not recwarn
    second = study.build("second")
    note = f"another version of the search than {second}.* 2 runs by {first}. They count as done"
    with pytest.warns(fairtt.FairttWarning, match=note):
        assert study.missing(redo=False) == [0, 1]
    assert study.sweep() == 1
    assert unfinished_jobs(Store(study.out), False, None) == []
    assert unfinished_jobs(Store(study.out), True, None) == [study.mine.id]
    assert study.sweep(redo=True) == 2
    assert study.sweep(redo=True) == 0
    for table in ("runs", "traces"):
        assert study.rows(table) == [(0, second), (1, second), (2, second)]
        assert study.rows(table, superseded=True) == [(0, first), (1, first)]
    assert study.rows("failures") == []
    assert study.rows("failures", superseded=True) == [(2, first)]


def test_a_redone_run_that_fails_stays_failed(study):
    first = study.build("first")
    study.sweep()
    second = study.build("second")
    assert study.sweep(redo=True, failing=[0, 1]) == 3
    assert study.sweep(failing=[0, 1]) == 2
    assert study.rows("runs") == study.rows("traces") == [(2, second)]
    assert study.rows("failures") == [(0, second), (1, second)]
    assert study.rows("runs", superseded=True) == [(0, first), (1, first), (2, first)]
    assert study.rows("failures", superseded=True) == []


def test_the_versions_of_a_cluster_count_and_an_absent_program_outdates_nothing(study):
    study.build("here")
    study.sweep(version="outside-there")
    command = study.mine.settings.solver
    assert study.missing(True) == [0, 3]
    assert study.missing(True, {command: frozenset(["outside-there"])}) == [0, 0]
    study.program.unlink()
    with pytest.warns(fairtt.FairttWarning, match="program of mine cannot be found"):
        assert study.missing(True) == [0, 0]


class Crash(BaseException):
    pass


def test_a_crash_at_any_step_of_a_redo_loses_and_mixes_nothing(study, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    first = study.build("first")
    study.sweep(failing=[2])
    second = study.build("second")
    base = study.out
    for step in range(100):
        study.out = shutil.copytree(base, tmp_path / f"crash{step}")
        countdown = iter(range(step, -100, -1))

        def crashing(real, countdown=countdown):
            def call(*arguments):
                if next(countdown) <= 0:
                    raise Crash
                return real(*arguments)

            return call

        with monkeypatch.context() as patch:
            for name in ("write", "delete"):
                patch.setattr(Folder, name, crashing(getattr(Folder, name)))
            try:
                study.sweep(redo=True, failing=[1])
                break
            except Crash:
                (study.out / LEASE).unlink(missing_ok=True)  # a real crash would end its process
        Writer(Folder(study.out), study.jobs).close()
        assert study.rows("traces") == study.rows("runs")
        study.sweep(redo=True, failing=[1])
        for table in ("runs", "traces"):
            assert study.rows(table) == [(0, second), (2, second)]
            assert set(study.rows(table, superseded=True)) == {(0, first), (1, first)}
        assert study.rows("failures") == [(1, second)]
        assert study.rows("failures", superseded=True) == [(2, first)]
    assert 8 < step < 99


@pytest.mark.parametrize("name", ["results-v1", "results-v2"])
def test_an_older_folder_is_extended_and_keeps_all_that_it_held(name, tmp_path):
    folder = shutil.copytree(FIXTURES / name, tmp_path / name)
    for table in ("runs", "traces"):
        shutil.copytree(folder / table, folder / "superseded" / table)
    before = {file: pq.read_table(file) for file in folder.rglob("*.parquet")}
    store = Store(folder)
    jobs = stored_jobs(store, list(store.manifest["jobs"]))
    with closing(Writer(Folder(folder), jobs)) as writer:
        assert all(pq.read_table(file).equals(rows) for file, rows in before.items())
        writer.add(*rows_of(jobs[0], 9, [1, 0], cpu_seconds=2.5, search_version="new"))
        writer.flush()
    assert json.loads((folder / "sweep.json").read_text())["format_version"] == FORMAT_VERSION
    for file, rows in before.items():
        assert pq.read_schema(file).equals(store.schemas[file.parent.name])
        assert pq.read_table(file).select(rows.column_names).equals(rows)
    assert pq.read_table(folder / "runs")["cpu_seconds"].drop_null().to_pylist() == [2.5]
    for place in (folder, folder / "superseded"):
        runs, traces = (
            pq.read_table(place / table, columns=["run_id", "search_version"]).sort_by("run_id")
            for table in ("runs", "traces")
        )
        assert traces.equals(runs)
