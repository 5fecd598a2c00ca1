"""Versions, resuming, outside solvers, and what was written against the first release."""

import json
import shlex
import shutil
import subprocess
import sys

import duckdb
import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fairtt
from fairtt.core import machine
from fairtt.curriculum.model.problem import Problem
from fairtt.families import FIRST_FAMILY
from fairtt.search.options import outside_settings
from fairtt.sweeps import outside
from tests.support import ALONE, FIXTURES, TINY_TIMETABLE, invoke, run
from tests.sweeps.helpers import dearer_when_fair

OFFICE = FIXTURES / "office-v1"
FIRST = (OFFICE / "faculty.xlsx", "--moves", 2000, "--method", "leximax", "--method", "amosa")


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(OFFICE / "results", tmp_path / "old")


def test_files_of_the_first_release_read_and_score_as_they_did(old):
    scored = invoke("score", OFFICE / "faculty.xlsx", OFFICE / "timetable.xlsx", "--rules", "UD5",
                    "--stakeholders", "both", "--json")  # fmt: skip
    assert json.loads(scored.stdout) == json.loads((OFFICE / "score.json").read_text())
    assert "not used" not in scored.stderr
    stored = pq.read_table(old / "runs")
    assert fairtt.load_runs(old).select(stored.column_names).equals(stored)
    assert set(stored["instance_hash"].to_pylist()) == {
        fairtt.read_instance(OFFICE / "faculty.xlsx").hash
    }
    again = invoke("sweep", *FIRST, "--out", old)
    assert "4 were there already" in again.stderr
    assert "another version of the search" in again.stderr
    assert len(fairtt.load_fronts(old)) and len(fairtt.load_traces(old)) == 4
    assert not len(fairtt.load_bounds(old))


@pytest.mark.thorough
def test_an_old_folder_is_extended_then_redone_and_loses_nothing(old):
    before = fairtt.load_runs(old)
    assert run("sweep", *FIRST, *ALONE, "--seeds", 3, "--out", old).returncode == 0
    assert duckdb.sql(
        f"select count(search_version), count(*) from '{old}/runs/*.parquet'"
    ).fetchall() == [(2, 6)]
    for command in (["collect"], ["compare"], ["status"]):
        assert "pool 2 versions" in invoke(*command, old).stdout
    invoke("report", old, "-o", page := old.parent / "page.html")
    assert "pool 2 versions" in page.read_text()
    assert "pool" not in invoke("collect", old, "--where", "search_version=unrecorded").stdout
    assert run("sweep", *FIRST, *ALONE, "--seeds", 3, "--redo", "--out", old).returncode == 0
    assert (
        pq.read_table(old / "runs")["search_version"].to_pylist()
        == [FIRST_FAMILY.search_version] * 6
    )
    assert len(fairtt.load_traces(old)) == 6
    assert (
        pq.read_table(old / "superseded" / "runs")
        .sort_by("run_id")
        .equals(before.sort_by("run_id"))
    )


def test_collect_does_not_depend_on_the_order_of_folders(old, tmp_path):
    other = shutil.copytree(old, tmp_path / "other")
    (file,) = other.glob("runs/*.parquet")
    rows = pq.read_table(file)
    results = rows.column_names.index("total_penalty")
    swapped = rows.take([1, 0, 2, 3])
    pq.write_table(
        pa.table(rows.columns[:results] + swapped.columns[results:], schema=rows.schema), file
    )
    outputs = [invoke("collect", *order, "--to", tmp_path / f"{at}.parquet").stdout
               for at, order in enumerate([(old, other), (other, old)])]  # fmt: skip
    assert outputs[0] == outputs[1]
    assert "2 runs in more than one folder disagree" in outputs[0]
    one, two = (pq.read_table(tmp_path / f"{at}.parquet") for at in range(2))
    assert one.equals(two) and len(one) == 4


@pytest.mark.thorough
def test_resume_needs_only_the_folder(tiny_file, tiny_solution, tmp_path):
    (pins := tmp_path / "pins.sol").write_text("Botany Large 0 2\n")
    (rules := tmp_path / "rules.toml").write_text("windows = 3\nroom_capacity = 1\n")
    asked = ("--pin", pins, "--start", tiny_solution, "--max-changes", 2, "--rules", rules)
    assert (
        run(
            "sweep", tiny_file, *asked, *ALONE, "--moves", 500, "--out", tmp_path / "out"
        ).returncode
        == 0
    )
    whole = fairtt.load_runs(tmp_path / "out", ["run_id", "timetable"]).sort_by("run_id")
    moved = (tmp_path / "out").rename(tmp_path / "moved")
    for file in (tiny_file, tiny_solution, pins, rules, *moved.glob("runs/*")):
        file.unlink()
    assert f"fairtt-dist resume {moved}" in invoke("status", moved).stdout
    assert run("resume", moved, *ALONE).returncode == 0
    assert fairtt.load_runs(moved, ["run_id", "timetable"]).sort_by("run_id").equals(whole)
    assert "Nothing is left" in invoke("resume", moved).stderr


SOLVER = f"""
import subprocess, sys, time
instance, output, seed = sys.argv[1:4]
assert "Algebra" in open(instance, encoding="utf-8").read()
sleeper = [sys.executable, "-c", "import time; time.sleep(600)", __file__]
subprocess.Popen(sleeper, start_new_session=True)
if seed == "1": sys.exit("out of luck")
if seed == "3": time.sleep(600)
text = {TINY_TIMETABLE!r}
open(output, "w", encoding="utf-8").write(text.replace("1 2", "0 2") if seed == "2" else text)
"""


def test_an_outside_solver_is_swept_rescored_and_leaves_no_process(
    tiny_file, tiny, tmp_path, monkeypatch
):
    (script := tmp_path / "my $(solver).py").write_text(SOLVER)
    solver = f"mine={shlex.join([sys.executable, str(script)])} {{instance}} {{output}} {{seed}}"
    out = tmp_path / "out"
    done = run(
        "sweep",
        tiny_file,
        *ALONE,
        "--solver",
        solver,
        "--method",
        "total",
        "--seconds",
        0.05,
        "--seeds",
        3,
        "--out",
        out,
    )
    assert done.returncode == 1
    (row,) = (row for row in fairtt.load_runs(out).to_pylist() if row["method"] == "mine")
    assert (row["seed"], row["total_penalty"]) == (0, 34)
    status = invoke("status", out).stdout
    assert "crashed with status 1: out of luck" in status and "is infeasible" in status
    assert "mine" in invoke("compare", out).stdout
    refused = invoke("resume", out)
    assert refused.exit_code == 2 and script.name in refused.stderr
    monkeypatch.setattr(outside, "GRACE_SECONDS", 1)
    with pytest.raises(outside.SolverError, match="it hung"):
        outside.run_outside(Problem(tiny), outside_settings(solver, 0.05), 3)
    assert not [
        p for p in psutil.process_iter(["cmdline"]) if str(script) in (p.info["cmdline"] or ())
    ]


RACER = """#!/bin/sh
test $3 -lt {} || exit 3
cp {} $2
"""


@pytest.mark.thorough
def test_a_rebuilt_solver_is_judged_by_its_new_runs(tiny, tiny_file, tiny_solution, tmp_path):
    """The new build finds a better timetable, and crashes on four seeds of five."""
    better = fairtt.solve(tiny, method="total", moves=20_000)
    fairtt.write_timetable(better.timetable, tmp_path / "better.sol")
    (program := tmp_path / "solve").touch(0o755)
    out = tmp_path / "out"
    solver = "mine=./solve {instance} {output} {seed}"
    sweep = ("sweep", tiny_file, "--solver", solver, "--seconds", 1, "--seeds", 5, "--out", out)
    program.write_text(RACER.format(5, tiny_solution.name))
    assert run(*sweep, *ALONE, cwd=tmp_path).returncode == 0
    (old,) = set(fairtt.load_runs(out)["search_version"].to_pylist())
    program.write_text(RACER.format(1, "better.sol"))
    again = run(*sweep, cwd=tmp_path)
    assert again.returncode == 0
    assert f"5 runs by {old}. They count as done; --redo" in " ".join(again.stderr.split())
    assert run("resume", out, "--redo", "--run-commands", *ALONE, cwd=tmp_path).returncode == 1
    (row,) = fairtt.load_runs(out).to_pylist()
    assert row["total_penalty"] == better.score.total_penalty < 34
    assert row["cpu_seconds"] > 0
    failures = fairtt.load_failures(out)
    assert failures["search_version"].to_pylist() == [row["search_version"]] * 4 != [old] * 4
    assert pq.read_table(out / "superseded" / "runs")["search_version"].to_pylist() == [old] * 5
    assert "1 done, 4 failed" in invoke("status", out).stdout
    compared = invoke("compare", out, "--by", "search_version").stdout
    assert old in compared and row["search_version"] in compared


@pytest.mark.thorough
def test_a_solver_has_the_version_of_the_machine_that_runs_it(tmp_path):
    """The driver moves to a folder with another build once its workers have their own."""
    for place in ("workers", "driver"):
        (tmp_path / place).mkdir()
        (tmp_path / place / "solve").write_text(place)
        (tmp_path / place / "solve").chmod(0o755)
    program = """
import os
from fairtt.results.programs import solver_version
from fairtt.sweeps.outdated import versions_on_cluster
from fairtt.sweeps.runtime import ray_session
theirs = solver_version("./solve")
with ray_session(None, 1):
    os.chdir("../driver")
    found = versions_on_cluster(["./solve", "./absent"], 120)
assert found == {"./solve": {theirs}, "./absent": set()}, found
assert solver_version("./solve") != theirs
"""
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, cwd=tmp_path / "workers", capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(
    machine.cores() < 2 or sys.platform != "linux", reason="needs two of Linux's cores"
)
@pytest.mark.thorough
def test_solvers_that_run_at_once_share_no_core(tiny_file, tiny_solution, tmp_path):
    (script := tmp_path / "solver.py").write_text(f"""
import os, shutil, sys, time
held = [f"core-{{core}}" for core in os.sched_getaffinity(0)]
for name in held:
    os.mkdir(name)
time.sleep(0.5)
for name in held:
    os.rmdir(name)
print(len(held), file=open("counts", "a"))
shutil.copy({str(tiny_solution)!r}, sys.argv[1])
""")
    solver = f"mine={shlex.join([sys.executable, str(script)])} {{output}}"
    asked = ("--solver", solver, "--solver-cores", 1, "--solver-cores", 2, "--seeds", 4)
    done = run("sweep", tiny_file, *asked, "--workers", 2, "--out", "out", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert sorted((tmp_path / "counts").read_text()) == sorted("1\n2\n" * 4)


@pytest.mark.thorough
def test_prove_proves_the_total_of_total_and_the_fairness_of_leximax(tmp_path):
    """No run could spend its budget, so each has to stop at a proof."""
    problem, least, fairest = dearer_when_fair()
    fairtt.write_instance(problem.instance, file := tmp_path / "tiny.ectt")
    asked = ("--rules", problem.rules.name, "--stakeholders", problem.stakeholders, "--prove", 30)
    methods = ("--method", "total", "--method", "leximax", "--moves", 10**12)
    out = tmp_path / "out"
    assert run("sweep", file, *asked, *methods, *ALONE, "--out", out).returncode == 0
    columns = ["method", "total_penalty", "total_optimal", "optimal"]
    assert {tuple(row.values()) for row in fairtt.load_runs(out, columns).to_pylist()} == {
        ("total", least.total_penalty, True, False),
        ("leximax", fairest.total_penalty, False, True),
    }
    assert len(fairtt.load_bounds(out)) == 2


def test_a_stored_timetable_works_wherever_a_timetable_does(old, tmp_path):
    instance, runs = fairtt.read_instance(OFFICE / "faculty.xlsx"), fairtt.load_runs(old)
    for cell in (runs["timetable"][0], runs.to_pylist()[0]["timetable"]):
        scored = fairtt.score(instance, cell)
        assert (scored.feasible, scored.allocation) == (True, runs["allocation"][0].as_py())
        kept = fairtt.solve(instance, start=cell, max_changes=0, moves=100).timetable
        for name, more in (("a.sol", {}), ("a.csv", {}), ("a.xlsx", {"instance": instance})):
            fairtt.write_timetable(cell, tmp_path / name, **more)
            assert fairtt.read_timetable(instance, tmp_path / name) == kept


@pytest.mark.parametrize(
    "call",
    [
        lambda i: fairtt.score(i, "timetable.sol"),
        lambda i: fairtt.score(i, [1, 2]),
        lambda i: fairtt.score(3, []),
        lambda i: fairtt.solve(i, seconds="5"),
        lambda i: fairtt.solve(i, secnds=5),
        lambda i: fairtt.solve(i, rules=2),
        lambda i: fairtt.solve(i, method="amosa", population=4),
        lambda i: fairtt.sweep(i, out=None),
        lambda i: fairtt.bound(i, method="amosa"),
        lambda i: fairtt.load_runs(None),
    ],
)
def test_a_wrong_argument_is_an_input_error(example, call):
    with pytest.raises(fairtt.InputError):
        call(example)
