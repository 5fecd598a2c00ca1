"""A workbook's term in a results folder."""

import json
import random
import shlex
import shutil
from contextlib import closing

import pytest

import fairtt
from fairtt.families import FAMILIES
from fairtt.results.catalogue import Catalogue, setting_name
from fairtt.results.folder import Folder
from fairtt.results.store import Store
from fairtt.results.stored_jobs import stored_jobs
from fairtt.results.writer import Writer
from fairtt.sweeps.spec import jobs_of
from tests.enrolment.office.listed_term import LIST, TERM, list_in, rows_in, table, term_in
from tests.enrolment.office.random_terms import random_problem, random_timetable
from tests.results.rows import rows_of
from tests.support import ALONE, invoke, run
from tests.workbooks import save

FAMILY = FAMILIES["enrolment"]


@pytest.mark.parametrize("seed", range(3))
def test_a_term_and_its_timetable_are_stored_whole(seed, tmp_path):
    instance = random_problem(tmp_path, seed).instance
    decoded = FAMILY.decode_instance(json.loads(FAMILY.encode_instance(instance)))
    assert decoded.hash == instance.hash
    for name in instance.office.__dataclass_fields__:
        # Equal tuples may be records of other kinds.
        assert repr(getattr(decoded.office, name)) == repr(getattr(instance.office, name))
    timetable = random_timetable(instance, random.Random(seed))
    assert FAMILY.from_cell(decoded, FAMILY.to_arrow([timetable])[0].as_py()) == timetable


def test_all_that_is_asked_is_in_a_job_s_identity_and_in_its_folder(tmp_path):
    term = term_in(tmp_path)
    (tmp_path / "rules.toml").write_text('clashes = 0\nwindows = 1\nroom_capacity = "hard"')
    header, *rows = table(LIST)
    lists = [list_in(tmp_path), list_in(tmp_path, [header, *rows[::-1]], "sorted.csv")]
    asked = [
        {},
        {"rules": tmp_path / "rules.toml"},
        {"stakeholders": "curricula"},
        {"pin": lists},
        {"pin": list_in(tmp_path, "Course|Type|Section|Attendees\nOptics|Lab|1|Ida", "pins.csv")},
        {"start": lists, "max_changes": 3},
    ]
    jobs = [job for options in asked for job in jobs_of({"instances": term} | options)]
    assert len({job.id for job in jobs}) == len(jobs) == len(asked)
    with closing(Writer(Folder(tmp_path / "out"), jobs)):
        pass
    stored = stored_jobs(Store(tmp_path / "out"), [job.id for job in jobs])
    for job, again in zip(jobs, stored, strict=True):
        for name in ("rules", "stakeholders", "pins", "seat_pins", "start", "max_changes"):
            assert getattr(again.problem, name) == getattr(job.problem, name)
    names = [setting_name(job) for job in Catalogue([tmp_path / "out"]).jobs.values()]
    assert len(set(names)) == len(jobs)


@pytest.mark.thorough
def test_a_folder_holds_both_kinds_of_term_and_is_read_alone(tmp_path):
    term = term_in(tmp_path)
    timetable = fairtt.read_timetable(term, list_in(tmp_path))
    jobs = jobs_of({"instances": [term, "example-term"], "method": ["leximax", "total"]})
    with closing(Writer(Folder(tmp_path / "out"), jobs)) as writer:
        for job in jobs[:2]:
            version = FAMILY.search_version
            row = {"timetable": timetable, "search_version": version}
            for seed in job.seeds:
                writer.add(*rows_of(job, seed, fairtt.score(term, timetable).allocation, **row))
        writer.flush()
    shutil.rmtree(tmp_path / "term")
    for command in (["status"], ["compare"], ["collect", "--best", tmp_path / "best"]):
        assert invoke(*command, tmp_path / "out").exit_code == 0
    assert rows_in(tmp_path / "best" / "term.csv") == table(LIST)


@pytest.mark.thorough
def test_a_sweep_with_an_outside_solver_goes_on_from_its_folder_alone(tmp_path):
    workbook = save(TERM, tmp_path / "term.xlsx")
    term = fairtt.read_instance(workbook)
    listed = list_in(tmp_path)
    pins = list_in(tmp_path, "Course|Type|Section|Attendees\nOptics|Lab|1|Ida", "pins.csv")
    out = tmp_path / "out"
    script = 'case "$0" in *.xlsx) cp "$1" "$2";; esac'
    copier = "copy=" + shlex.join(["sh", "-c", script, "{instance}", str(listed), "{output}"])
    flags = ("--method", "leximax", "--method", "total", "--solver", copier, "--seconds", 0.2)
    asked = ("--stakeholders", "both", "--pin", pins, "--start", listed, "--max-changes", 4)
    done = run("sweep", workbook, *flags, *asked, "--out", out, *ALONE)
    assert done.returncode == 0, done.stderr
    runs = fairtt.load_runs(out).to_pylist()
    assert len(runs) == 6
    for row in runs:
        scored = fairtt.score(term, row["timetable"], stakeholders="both")
        assert (scored.feasible, scored.allocation) == (True, row["allocation"])
        assert (row["rules"], row["stakeholders"]) == ("office", "both")

    for path in [workbook, pins, *(out / "runs").iterdir(), *(out / "traces").iterdir()]:
        path.unlink()
    assert run("resume", out, "--run-commands", *ALONE).returncode == 0
    assert len(fairtt.load_runs(out)) == 6
    assert invoke("report", out, "-o", tmp_path / "sweep.html").exit_code == 0
    assert invoke("collect", out, "--best", tmp_path / "best").exit_code == 0
    best = fairtt.read_timetable(term, tmp_path / "best" / "term.csv")
    assert fairtt.score(term, best).feasible
