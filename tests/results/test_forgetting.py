import json
import shutil
from collections import Counter
from contextlib import closing

import pyarrow.parquet as pq
import pytest
from typer.testing import CliRunner

import fairtt
from fairtt.cli import forgetting as command
from fairtt.cli.main import app
from fairtt.results import lock
from fairtt.results.folder import Folder
from fairtt.results.schemas import TABLES
from fairtt.results.store import DOMINATED, Store
from fairtt.results.writer import Writer
from fairtt.sweeps.spec import jobs_of
from tests.results.rows import rows_of
from tests.support import FIXTURES, invoke

MINE = ("--where", "method=mine")
COMMAND = "./aneal {instance} {output}"


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr(lock, "SETTLE_ON_DISK", 0)


@pytest.fixture
def jobs(tiny):
    """Of `leximax`, `total` and the mistyped solver `mine`."""
    asked = {"method": ["leximax", "total"], "solver": [f"mine={COMMAND}"], "seeds": 4}
    return sorted(
        jobs_of({"instances": [tiny], **asked}), key=lambda job: job.columns["solver"] or ""
    )


@pytest.fixture
def study(tmp_path, jobs):
    """`mine` has a file to itself, a share of others, redone runs, a failure and a checkpoint."""
    out = tmp_path / "study"
    *others, mine = jobs
    with closing(Writer(Folder(out), jobs)) as writer:
        for job in jobs:
            writer.add(*rows_of(job, 0, [9, 9], search_version="earlier"))
        writer.flush()
    with closing(Writer(Folder(out), jobs, redo=True)) as writer:
        for job, seed in [(mine, 0), *((job, seed) for job in others for seed in range(4))]:
            writer.add(*rows_of(job, seed, [seed, 1]))
        writer.flush()
        writer.compact()
        writer.add(*rows_of(mine, 1, [0, 0]))
        writer.add_failure(mine, 2, 1, "./aneal: No such file or directory")
        writer.checkpoint(mine.run_id(3), b"state")
        writer.flush()
    return out


def contents(out):
    return {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}


def all_rows(out):
    """As another program sees them, in the tables and under superseded/."""
    files = out.rglob("*.parquet")
    return Counter(repr(row) for path in files for row in pq.read_table(path).to_pylist())


def known_jobs(out):
    store = Store(out)
    tables = [fairtt.load_runs, fairtt.load_traces, fairtt.load_fronts, fairtt.load_failures]
    rows = [load(out, ["job_id"]) for load in tables]
    rows += [part for table in ("runs", "traces") for part in store.stream_superseded(table)]
    return {key for part in rows for key in part["job_id"].to_pylist()} | {*store.manifest["jobs"]}


def test_a_mistyped_solver_is_withdrawn_and_nothing_is_deleted(study, jobs):
    before = all_rows(study)
    assert "asks to run this command" in invoke("resume", study).stderr
    result = invoke("forget", study, *MINE, "--yes")
    assert result.exit_code == 0
    for part in ("1 of 3 jobs", COMMAND, "1 checkpoint, 1 superseded run"):
        assert part in result.stdout
    assert all_rows(study) == before
    assert known_jobs(study) == {job.id for job in jobs[:2]}
    assert len(pq.read_table(study / "runs")) == len(pq.read_table(study / "traces")) == 8
    assert sum(map(len, Store(study).stream_superseded("runs"))) == 2
    (entries,) = (study / "superseded" / "jobs").iterdir()
    assert json.loads(entries.read_text())["jobs"][jobs[2].id]["solver"] == COMMAND
    assert len(list((study / "superseded" / "checkpoints").iterdir())) == 1
    assert "Nothing is left to do" in invoke("resume", study).stderr
    for words in (["status"], ["collect"], ["compare"]):
        result = invoke(*words, study)
        assert result.exit_code == 0
        assert "mine" not in result.stdout


def test_a_withdrawn_job_starts_afresh_and_can_be_withdrawn_again(study, jobs):
    mine = jobs[2]
    invoke("forget", study, *MINE, "--yes")
    with closing(Writer(Folder(study), [mine])) as writer:
        assert mine.id not in writer.finished
        assert not writer.checkpoints.stored
        writer.add(*rows_of(mine, 1, [7, 7]))
        writer.flush()
    runs = Store(study).read("runs", ["allocation"], ("job_id", [mine.id]))
    assert runs["allocation"].to_pylist() == [[7, 7]]
    before = all_rows(study)
    assert invoke("forget", study, *MINE, "--yes").exit_code == 0
    assert all_rows(study) == before
    assert mine.id not in known_jobs(study)


@pytest.mark.parametrize(("answer", "status"), [("y\n", 0), ("n\n", 1), ("\n", 1), ("", 2)])
def test_it_asks_first(study, answer, status):
    before = contents(study)
    result = CliRunner().invoke(app, ["forget", str(study), *MINE], answer, catch_exceptions=False)
    assert result.exit_code == status
    assert "would withdraw 1 of 3 jobs" in result.stdout
    assert (contents(study) == before) == (status != 0)
    assert ("--yes" in result.stderr) == (status == 2)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ([], "Say which jobs"),
        (["method=mien"], "method=mien"),
        (["method=tiny"], "method=tiny"),
        (["metod=mine"], 'Did you mean "method"'),
        (["solver"], "no value"),
        (["search_version=earlier"], "whole jobs"),
    ],
)
def test_a_condition_that_names_no_job_moves_nothing(study, where, message):
    before = contents(study)
    result = invoke("forget", study, *(f"--where={each}" for each in where), "--yes")
    assert result.exit_code == 2
    assert message in result.stderr
    assert contents(study) == before


def test_it_is_refused_while_a_sweep_runs(study, jobs):
    with closing(Writer(Folder(study), jobs)):
        result = invoke("forget", study, *MINE, "--yes")
    assert result.exit_code == 2
    assert "A sweep (process" in result.stderr
    assert jobs[2].id in known_jobs(study)


def test_what_a_sweep_adds_during_the_question_is_not_moved_unseen(study, jobs, monkeypatch):
    def meanwhile(_):
        with closing(Writer(Folder(study), jobs)) as writer:
            writer.add(*rows_of(jobs[2], 3, [1, 1]))
            writer.flush()

    monkeypatch.setattr(command, "_ask", meanwhile)
    assert "have changed" in invoke("forget", study, *MINE).stderr
    assert jobs[2].id in Store(study).manifest["jobs"]


class Kill(BaseException):
    pass


def forget_until(step, monkeypatch, out, *where):
    """Whether it was killed. Files are written whole, so a step is a write or a deletion."""
    steps = iter(range(step, -100, -1))

    def mortal(usual):
        def call(folder, name, *data):
            if name != lock.LEASE and next(steps) <= 0:
                raise Kill
            return usual(folder, name, *data)

        return call

    with monkeypatch.context() as patch:
        for name in ("write", "delete"):
            patch.setattr(Folder, name, mortal(getattr(Folder, name)))
        try:
            command.forget(str(out), list(where), yes=True)
        except Kill:
            return True
    return False


@pytest.mark.parametrize("then", ["forget", "sweep"])
@pytest.mark.thorough
def test_a_kill_at_any_step_loses_no_row(study, jobs, tmp_path, monkeypatch, then):
    before = all_rows(study)
    others = {job.id for job in jobs[:2]}
    for step in range(1, 100):
        out = shutil.copytree(study, tmp_path / f"killed{step}")
        if not forget_until(step, monkeypatch, out, "method=mine"):
            break
        assert all_rows(out) >= before
        assert known_jobs(out) == others
        assert len(fairtt.load_runs(out, ["seed"])) == 8
        if then == "forget":
            assert invoke("forget", out, *MINE).exit_code == 0
        else:
            with closing(Writer(Folder(out), jobs)) as writer:
                assert writer.finished.keys() == others
        assert all_rows(out) == before
        assert len(pq.read_table(out / "runs")) == 8
        assert not list((out / "checkpoints").iterdir())
        assert "forgetting" not in Store(out).manifest
    assert 15 < step < 99


def test_a_kill_before_the_first_step_changes_nothing(study, monkeypatch):
    before = contents(study)
    assert forget_until(0, monkeypatch, study, "method=mine")
    assert contents(study) == before


def test_parts_that_a_crash_left_beside_their_joined_file_do_not_come_back(filled):
    out = filled(seeds=2)
    parts = contents(out / "runs")
    joined = pq.read_table(out / "runs")
    pq.write_table(joined, out / "runs" / "part-0000001-0000002.parquet")
    assert len(parts) == len(fairtt.load_runs(out)) == 2
    assert invoke("forget", out, "--where", "instance=tiny", "--yes").exit_code == 0
    assert not known_jobs(out)
    assert pq.read_table(out / "superseded" / "runs").equals(joined)
    assert invoke("status", out).exit_code == 0


def test_a_damaged_file_is_set_aside(study):
    file = sorted((study / "runs").iterdir())[-1]
    file.write_bytes(damaged := file.read_bytes()[:200])
    assert "It is moved to damaged/" in invoke("forget", study, *MINE, "--yes").stderr
    assert list(contents(study / "damaged").values()) == [damaged]


@pytest.mark.parametrize("name", sorted(path.name for path in FIXTURES.glob("results-*")))
def test_each_format_and_family_keeps_its_rows_and_columns(name, tmp_path):
    out = shutil.copytree(FIXTURES / name, tmp_path / name)
    before = all_rows(out)
    manifest = Store(out).manifest
    left = manifest["jobs"]
    for method in sorted({job["method"] for job in left.values()}):
        assert invoke("forget", out, "--where", f"method={method}", "--yes").exit_code == 0
        left = {key: job for key, job in left.items() if job["method"] != method}
        assert known_jobs(out) == left.keys()
        assert all_rows(out) == before
        assert Store(out).manifest == manifest | {"jobs": left}
    assert not any(len(Store(out).read(table)) for table in TABLES)


def test_a_bound_goes_with_the_last_job_that_uses_it(tmp_path, tiny, monkeypatch):
    out = shutil.copytree(FIXTURES / "results-v1", tmp_path / "old")
    Writer(Folder(out), jobs_of({"instances": [tiny], "prove": 5, "moves": 7})).close()
    invoke("forget", out, "--where", "moves=7", "--yes")
    assert len(fairtt.load_bounds(out)) == 1
    assert forget_until(1, monkeypatch, out, "prove=5")
    assert len(fairtt.load_bounds(out)) == 0
    invoke("forget", out, "--where", "prove=5")
    assert len(pq.read_table(out / "superseded" / "bounds")) == 1


def test_the_points_that_wait_behind_a_front_go_with_it(tmp_path):
    out = shutil.copytree(FIXTURES / "results-v2", tmp_path / "old")
    shutil.copytree(out / "fronts", out / DOMINATED)
    before = all_rows(out)
    assert invoke("forget", out, "--where", "method=amosa", "--yes").exit_code == 0
    assert not contents(out / DOMINATED)
    assert all_rows(out) == before
