import csv
import json
import shlex
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import fairtt
from fairtt.enrolment import differences
from fairtt.enrolment.examples.generator import generate_term
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.timetable import Timetable
from tests.support import ALONE, invoke, run

QUICK = ("--moves", 20_000)


@pytest.fixture(scope="module")
def hidden():
    return generate_term(40, 80, 3)[1]


@pytest.fixture
def files(hidden, tmp_path):
    fairtt.write_instance(hidden.instance, tmp_path / "term.xml")
    fairtt.write_timetable(hidden, tmp_path / "hidden.xml")
    return tmp_path / "term.xml", tmp_path / "hidden.xml"


def test_score_gives_the_published_parts(data):
    folder = data / "itc2019"
    with (folder / "solutions/expected.csv").open() as file:
        (row,) = [r for r in csv.DictReader(file) if r["instance"] == "muni-fi-spr16"]
    solution = folder / "solutions/muni-fi-spr16.prototype.xml.gz"
    said = invoke("score", folder / "muni-fi-spr16.xml.gz", solution).stdout
    assert f"Total penalty: {row['total']} (time {row['time']} x " in said
    for part in ("room", "distribution", "clashes"):
        assert f"{part} {row[part]} x " in said


def test_score_names_the_worst_off_and_each_clash(hidden, files):
    allocation = json.loads(invoke("score", *files, "--json").stdout)["allocation"]
    worst = max(allocation)
    said = invoke("score", *files, "--worst", 1).stdout.partition("Worst off:\n")[2].splitlines()
    assert said[0] == f"  student {allocation.index(worst) + 1}: {worst} clashes"
    assert len(said) == 1 + worst


def test_score_and_report_of_an_incomplete_timetable(hidden, files, tmp_path):
    broken = Timetable(
        hidden.instance, [NONE, *hidden.time[1:]], [NONE, *hidden.room[1:]], hidden.seats
    )
    fairtt.write_timetable(broken, files[1])
    result = invoke("score", *files)
    assert result.exit_code == 1
    assert "INFEASIBLE" in result.stdout
    assert invoke("report", *files, "-o", tmp_path / "t.html").exit_code == 0
    assert "breaks hard constraints" in (tmp_path / "t.html").read_text()


def test_reading_needs_no_numba(files):
    script = (
        "import sys; from fairtt.cli.main import app; "
        "app(sys.argv[1:], standalone_mode=False); "
        "assert not {'numba', 'ray', 'pysat'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, "score", *files], check=True, capture_output=True)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve term.xml --rules UD2", "--rules does not apply"),
        ("solve term.xml --pin term.xml", "solution"),
        ("solve term.xml --stakeholders teachers", "can only be students"),
        ("solve example --stakeholders students", "lists no individual students"),
        ("solve term.xml --max-changes 3", "give it with --start"),
        ("solve term.xml --start hidden.xml --max-changes -1", "--max-changes is -1"),
        ("solve term.xml --method mmf-sa", "mmf-sa"),
        ("solve term.xml --method amosa", "amosa"),
        ("solve term.xml --max-worst 1", "--max-worst applies only to"),
        ("solve term.xml -o t.sol", "is written as .xml"),
        ("solve term.xml -o term.xml", "is an input"),
        ("solve example-term -o term.xml", "holds an instance"),
        ("score term.xml t.csv", "read from the competition's XML"),
        ("score hidden.xml term.xml", "solution"),
        ("convert term.xml t.xlsx", "only .xml and .xml.gz"),
        ("export term.xml hidden.xml -o t.fet", "is written as .xml"),
        ("export term.xml hidden.xml -o t.ics", "--term-start"),
        ("sweep term.xml example --out results", "holds one family"),
    ],
)
def test_refusals(command, cause, files, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = invoke(*command.split())
    assert result.exit_code == 2
    assert cause in result.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_convert_keeps_the_content(files, tmp_path):
    assert invoke("convert", files[0], tmp_path / "copy.xml.gz").exit_code == 0
    assert (
        fairtt.read_instance(tmp_path / "copy.xml.gz").hash == fairtt.read_instance(files[0]).hash
    )


def test_changes_tell_what_moved_from_what_is_new(hidden):
    term = hidden.instance
    time = [NONE, (hidden.time[1] + 1) % 20, *hidden.time[2:]]
    seats = [(student, index) for student, index in hidden.seats.tolist() if student != 0]
    student, index, sibling = next(
        (student, index, other)
        for student, index in seats
        for other, position in enumerate(term.positions)
        if other != index and position == term.positions[index]
    )
    seats[seats.index((student, index))] = (student, sibling)
    start = Timetable(term, time, [NONE, *hidden.room[1:]], seats)
    late = len(term.students[0].courses)
    lines = differences.in_words(hidden, start, 20).splitlines()
    assert lines[0] == "Changed from the start: 1 class and 1 enrolment"
    assert lines[-1] == f"Newly placed, which is no change: 1 class and {late} enrolments"
    moved, placed, resectioned, *enrolled = differences.as_json(hidden, start)
    assert (moved["class"], moved["to"]["start"]) == ("2", hidden.time_of(1).start)
    assert (placed["class"], placed["from"]) == ("1", None)
    assert resectioned["student"] == str(student + 1)
    assert set(resectioned["from"]) - set(resectioned["to"]) == {str(sibling + 1)}
    assert [(one["student"], one["from"]) for one in enrolled] == [("1", None)] * late


def test_check_and_bound(files):
    checked = invoke("check", files[0], "--stakeholders", "students")
    assert checked.exit_code == 0
    assert "40 classes" in checked.stdout
    printed = json.loads(invoke("bound", files[0], "--seconds", 0.2, "--json").stdout)
    assert list(printed) == ["bound", "complete", "grounds"]
    assert len(printed["bound"]) == 80


def test_solve_writes_what_it_reports(files, tmp_path):
    output = tmp_path / "out.xml"
    printed = json.loads(invoke("solve", files[0], *QUICK, "-o", output, "--json").stdout)
    scored = json.loads(invoke("score", files[0], output, "--json").stdout)
    assert scored["feasible"]
    assert scored.items() <= printed.items()
    assert printed["worst_optimal"] == (printed["worst_penalty"] == printed["bound"][0])
    root = ElementTree.parse(output).getroot()
    assert root.get("cores") == "1"
    assert float(root.get("runtime")) == pytest.approx(printed["seconds"], abs=1)


def test_solve_with_late_enrolments_from_a_folder(hidden, files, tmp_path):
    term = hidden.instance
    late = term.students[0]._replace(id="late")
    fairtt.write_instance(replace(term, students=(*term.students, late)), files[0])
    fairtt.write_timetable(hidden, tmp_path / "starts" / "term.xml.gz")
    flags = ("--start", tmp_path / "starts", "--max-changes", 4, "--json")
    changes = json.loads(invoke("solve", files[0], *QUICK, *flags).stdout)["changes"]
    assert 0 < sum(one["from"] is not None for one in changes) <= 4
    assert [one["student"] for one in changes if not one["from"]] == ["late"] * len(late.courses)


def test_solve_without_students(tmp_path):
    fairtt.write_instance(generate_term(15, 0, 0)[0], tmp_path / "empty.xml")
    said = invoke("solve", tmp_path / "empty.xml", *QUICK).stdout
    assert "There are no students to be fair to" in said


@pytest.mark.thorough
def test_fairness_matters_on_the_bundled_term():
    cheap, fair = (
        fairtt.solve("example-term", method=method, moves=2_000_000).score
        for method in ("total", "leximax")
    )
    assert fair.worst_penalty < cheap.worst_penalty
    assert fair.total_penalty > cheap.total_penalty


@pytest.mark.thorough
def test_a_sweep_from_start_to_end(hidden, files, tmp_path):
    out = tmp_path / "results"
    script = 'grep -q "<problem" $0 && cp $1 $2'
    copier = "copy=" + shlex.join(["sh", "-c", script, "{instance}", str(files[1]), "{output}"])
    methods = ("--method", "leximax", "--method", "total", "--method", "amosa")
    flags = ("--fairness", "worst", "--seconds", 0.2, "--start", files[1], "--solver", copier)
    assert run("sweep", files[0], *methods, *flags, "--out", out, *ALONE).returncode == 0
    term = fairtt.read_instance(files[0])
    runs = fairtt.load_runs(out).to_pylist()
    assert len(runs) == 8
    for row in runs:
        assert fairtt.score(term, row["timetable"]).allocation == row["allocation"]
        assert (row["rules"], row["stakeholders"]) == (None, "students")

    assert invoke("collect", out, "--best", tmp_path / "best").exit_code == 0
    best = fairtt.score(term, fairtt.read_timetable(term, tmp_path / "best" / "term.xml"))
    assert best.worst_penalty == min(row["worst_penalty"] for row in runs)
    assert "holds an instance" in invoke("collect", out, "--best", tmp_path).stderr
    assert invoke("compare", out).exit_code == 0
    assert invoke("report", out, "-o", tmp_path / "sweep.html").exit_code == 0
    assert invoke("front", out, "--max-worst", 99, "--output", tmp_path / "f.xml").exit_code == 0
    assert invoke("score", files[0], tmp_path / "f.xml").exit_code == 0

    for path in [*files, *(out / "runs").iterdir(), *(out / "traces").iterdir()]:
        path.unlink()
    fairtt.write_timetable(hidden, files[1])  # for the outside program
    assert run("resume", out, "--run-commands", *ALONE).returncode == 0
    assert len(fairtt.load_runs(out)) == 8
