import json
import signal
import subprocess
import sys

import pytest

import fairtt
from tests.support import COMMAND, invoke


def test_score_explains_the_worst_off(tiny_file, tiny_solution):
    said = invoke("score", tiny_file, tiny_solution).stdout
    for part in (
        "Allocation (curricula): 28 16",
        "curriculum Y1: 28",
        "5 for 1 working day too few (Algebra)",
    ):
        assert part in said
    printed = json.loads(invoke("score", tiny_file, tiny_solution, "--json").stdout)
    assert list(printed) == [
        "feasible",
        "violations",
        "penalties",
        "total_penalty",
        "worst_penalty",
        "jain",
        "allocation",
    ]


def test_score_of_an_infeasible_timetable(tiny_file, tiny_solution):
    tiny_solution.write_text(
        tiny_solution.read_text().replace("Césure Small 1 2", "Césure Large 0 0")
    )
    result = invoke("score", tiny_file, tiny_solution)
    assert result.exit_code == 1
    assert "Algebra and Césure share teacher Tom" in result.stdout


def test_unapplied_rules_are_named():
    assert (
        "does not apply its daily minimum and maximum; buildings"
        in invoke("check", "example").stderr
    )


def test_solve_proves_and_lists_changes(tiny_file, tiny_solution, tmp_path):
    printed = json.loads(invoke("solve", tiny_file, "--seconds", 200, "--json").stdout)
    assert (printed["optimal"], printed["bound"]) == (
        True,
        sorted(printed["allocation"], reverse=True),
    )
    flags = [
        "--start",
        tiny_solution,
        "--max-changes",
        1,
        "--seconds",
        200,
        "--output",
        tmp_path / "new.csv",
    ]
    said = invoke("solve", tiny_file, *flags).stdout
    assert "Changed from the start: 1 lecture\n  Algebra: day 0 slot 0, Small -> " in said
    assert "Proven fairest" in said


def test_an_input_is_never_the_output(tmp_path):
    assert invoke("convert", "example", book := tmp_path / "faculty.xlsx").exit_code == 0
    before = book.read_bytes()
    assert invoke("solve", book, "--output", book).exit_code == 2
    assert book.read_bytes() == before


@pytest.mark.thorough
def test_ctrl_c_writes_the_best_so_far(tmp_path):
    assert (
        invoke("generate", "--courses", 300, "--output", big := tmp_path / "big.xml").exit_code == 0
    )
    eager = "from fairtt.cli import console, main; console.PLAIN_EVERY = 0; main.main()"
    command = [
        sys.executable,
        "-c",
        eager,
        "solve",
        big,
        "--seconds",
        "900",
        "--output",
        tmp_path / "t.sol",
    ]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True
    ) as process:
        next(line for line in process.stderr if " s: best" in line)
        process.send_signal(signal.SIGINT)
        assert "Interrupted" in process.communicate(timeout=120)[1]
    assert process.returncode == 130
    instance = fairtt.read_instance(big)
    assert fairtt.score(instance, fairtt.read_timetable(instance, tmp_path / "t.sol")).feasible


def test_score_loads_no_heavy_library(tiny_file, tiny_solution):
    command = [COMMAND[0], "-X", "importtime", *COMMAND[1:], "score", tiny_file, tiny_solution]
    loaded = {
        line.split("|")[-1].strip()
        for line in subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    }
    assert "numpy" in loaded
    assert not loaded & {"ray", "numba", "pyarrow", "scipy", "matplotlib"}


def test_from_a_real_faculty_to_a_published_timetable(data, tmp_path):
    book, made, published = tmp_path / "fiek.xlsx", tmp_path / "t.sol", tmp_path / "t.xlsx"
    assert invoke("convert", data / "field" / "fiek.xml", book).exit_code == 0
    solved = json.loads(invoke("solve", book, "--seconds", 2, "--output", made, "--json").stdout)
    assert invoke("report", book, made, "--output", tmp_path / "t.html").exit_code == 0
    assert invoke("export", book, made, "--output", published).exit_code == 0
    scored = json.loads(invoke("score", data / "field" / "fiek.xml", published, "--json").stdout)
    assert scored["feasible"]
    assert scored.items() <= solved.items()
