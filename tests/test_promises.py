"""What a release made, or a program did with it, holds in every later one.

`tests/fixtures` was written by the releases themselves, and is never rewritten.
"""

import json
import re
import shutil
import subprocess
import sys

import pyarrow.parquet as pq
import pytest

import fairtt
from fairtt.results.schemas import TABLES
from fairtt.results.store import Store
from fairtt.results.stored_jobs import stored_jobs
from fairtt.sweeps.spec import jobs_of
from tests.support import FIXTURES, invoke

OFFICE = FIXTURES / "office-v2"
FOLDERS = sorted(path.name for path in FIXTURES.glob("results-*"))


def test_a_program_prints_what_it_did_on_each_release(tiny_file, tiny_solution, tmp_path):
    command = [sys.executable, FIXTURES / "program.py", tiny_file, tiny_solution, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout == (FIXTURES / "program.txt").read_text(), done.stderr
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("case", json.loads((FIXTURES / "job-ids-v2.json").read_text()), ids=str)
def test_a_run_keeps_its_identity(case):
    (job,) = jobs_of({"instances": "example"} | case["given"])
    assert job.run_id(1) == case["run_id"]


def test_a_workbook_with_shapes_and_its_timetable_score_as_they_did():
    files = OFFICE / "faculty.xlsx", OFFICE / "timetable.xlsx"
    scored = invoke("score", *files, "--stakeholders", "both", "--json")
    assert json.loads(scored.stdout) == json.loads((OFFICE / "score.json").read_text())


def test_a_calendar_that_was_sent_is_sent_again_unchanged(tmp_path):
    calendar = shutil.copy(OFFICE / "calendar.ics", tmp_path)
    term = ["--term-start", "2027-04-12", "--term-end", "2027-07-16", "--timezone", "Europe/Berlin"]
    files = OFFICE / "faculty.xlsx", OFFICE / "timetable.xlsx"
    assert invoke("export", *files, "-o", calendar, *term).exit_code == 0

    def events(folder):
        text = re.sub(r"DTSTAMP.*", "", (folder / "calendar.ics").read_text())
        return sorted(re.findall(r"BEGIN:VEVENT.*?END:VEVENT", text, re.DOTALL))

    assert len(events(OFFICE)) == 27
    assert events(tmp_path) == events(OFFICE)


@pytest.mark.parametrize("name", FOLDERS)
def test_a_results_folder_opens_whole(name, tmp_path):
    folder = shutil.copytree(FIXTURES / name, tmp_path / name)
    store = Store(folder)
    for table in TABLES:
        if (folder / table).is_dir():
            stored = pq.read_table(folder / table)
            assert store.read(table, stored.column_names).equals(stored)
    for command in (["status"], ["collect"], ["report", "-o", tmp_path / "page.html"]):
        assert invoke(*command, folder).exit_code == 0


@pytest.mark.parametrize("name", [name for name in FOLDERS if "custom" not in name])
def test_stored_timetables_score_as_they_did_and_stored_jobs_can_go_on(name):
    store = Store(FIXTURES / name)
    rows = store.read("runs").to_pylist() + store.read("fronts").to_pylist()
    assert rows
    for row in rows:
        asked = {key: row[key] for key in ("rules", "stakeholders")}
        scored = fairtt.score(store.instance(row["instance_hash"]), row["timetable"], **asked)
        assert scored.feasible
        assert scored.allocation == row["allocation"]
        assert scored.total_penalty == row["total_penalty"]
    ids = list(store.manifest["jobs"])
    assert [job.id for job in stored_jobs(store, ids)] == ids
