"""FairProblems on real Ray, each from a script of its own."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import fairtt
from tests.subjects import chores
from tests.support import FIXTURES, invoke, wait_for

MANUAL = Path(__file__).parents[2] / "docs" / "own-problem.md"
EXAMPLE = re.search(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
WARD = EXAMPLE.partition("\nresult = ")[0]  # the class and its object
ROWS = ["run_id", "solution", "allocation", "total_penalty", "moves", "moves_evaluated"]


def python(folder, code, *arguments):
    (folder / "study.py").write_text(code)
    command = [sys.executable, "study.py", *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)


def test_the_example_of_the_manual(tmp_path):
    done = python(tmp_path, EXAMPLE)
    assert done.returncode == 0, done.stderr
    out = tmp_path / "study"
    runs = fairtt.load_runs(out).to_pylist()
    assert len(runs) == 12
    assert "timetable" not in runs[0]
    in_process = next(row for row in runs if (row["method"], row["seed"]) == ("leximax", 0))
    assert str(json.loads(in_process["solution"])) == done.stdout.splitlines()[1]
    assert "12 done, 0 failed, 0 remaining" in invoke("status", out).stdout
    assert re.search(r"Roster +leximax +total +6 \+ 6 .* yes", invoke("compare", out).stdout)
    invoke("collect", out, "--best", tmp_path / "best", "--to", tmp_path / "all.csv")
    fairest = min(runs, key=lambda row: (sorted(row["allocation"])[::-1], row["seed"]))
    assert (tmp_path / "best" / "Roster.json").read_text().strip() == fairest["solution"]
    assert fairest["solution"] in (tmp_path / "all.csv").read_text()
    assert invoke("report", out, "-o", tmp_path / "page.html").exit_code == 0


BRAKED = """
import os, sys, time
class Braked(Roster):
    def neighbour(self, solution, rng):
        if os.path.exists("brake") and rng.bit_generator.state["state"]["state"] % 8 == 0:
            time.sleep(0.01)
        return super().neighbour(solution, rng)
fairtt.sweep(
    Braked(ward.dislike), out=sys.argv[1], workers=int(sys.argv[2]), checkpoint_every=0.05,
    method=["leximax", "mmf-sa"], population=[1, 3], moves=2_500, seeds=1,
)
"""


@pytest.mark.thorough
def test_the_same_rows_on_one_worker_on_two_and_through_a_killed_driver(tmp_path):
    assert python(tmp_path, WARD + BRAKED, "one", 1).returncode == 0
    (tmp_path / "brake").touch()
    driver = subprocess.Popen([sys.executable, "study.py", "two", "2"], cwd=tmp_path)
    try:
        wait_for(lambda: len(list(tmp_path.glob("two/checkpoints/*"))) >= 2)
    finally:
        driver.kill()
        driver.wait()
    (tmp_path / "brake").unlink()
    assert "run its script again" in invoke("status", tmp_path / "two").stdout
    assert "holds no code" in invoke("resume", tmp_path / "two").stderr
    done = python(tmp_path, WARD + BRAKED, "two", 2)
    assert done.returncode == 0, done.stderr
    assert "starts again" not in done.stderr
    one, two = (fairtt.load_runs(tmp_path / out, ROWS).sort_by("run_id") for out in ("one", "two"))
    assert len(one) == 3
    assert one.equals(two)


NOTEBOOK = """
import sys
sys.path.insert(0, "elsewhere")
exec(sys.argv[1])
"""
FAULTY = """
import functools, threading
import helpers
LOCK = threading.Lock()
@functools.cache
def twice(n):
    return twice(n - 1) + 2 if n else 0
class Cached(Roster):
    @functools.cached_property
    def size(self):
        return twice(3)
    def total(self, solution):
        import lazy
        return self.size + lazy.SIX
class Locked(Roster):
    def total(self, solution):
        return int(LOCK.locked())
class Unlucky(Roster):
    def initial(self, rng):
        return helpers.unless_unlucky(super().initial(rng))
class Negative(Roster):
    def allocation(self, solution):
        return [-1]
problems = [Unlucky(ward.dislike), Negative(ward.dislike)]
problems += [Locked(ward.dislike), Cached(ward.dislike)]
fairtt.sweep(problems, out="out", workers=1, moves=300, population=[1, 2], seeds=4)
"""
REASONS = {
    "Unlucky": "initial raised ValueError (six)",
    "Negative": "returned -1",
    "Locked": "cannot be sent to the workers",
}
HELPERS = """
import functools
unused = functools.singledispatch(lambda x: x)
def unless_unlucky(solution):
    if solution[0] == 6:
        raise ValueError("six")
    return solution
"""


@pytest.mark.thorough
def test_a_class_without_a_file_is_swept_and_its_failures_spare_the_other_runs(tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / "helpers.py").write_text(HELPERS)
    (tmp_path / "elsewhere" / "lazy.py").write_text("SIX = 6")
    done = python(tmp_path, NOTEBOOK, WARD + FAULTY)
    assert "SweepError" in done.stderr
    runs = fairtt.load_runs(tmp_path / "out")["instance"].to_pylist()
    failures = pq.read_table(tmp_path / "out" / "failures").to_pylist()
    assert runs.count("Cached") == 8, failures
    assert 0 < runs.count("Unlucky") < 8
    assert len(runs) + len(failures) == 32
    for row in failures:
        assert REASONS[row["instance"]] in row["reason"]
        assert row["attempts"] == 1


@pytest.mark.parametrize("first", ["results-v1", "results-v3-custom"])
def test_a_folder_refuses_another_family(first, tmp_path):
    out = shutil.copytree(FIXTURES / first, tmp_path / "out")
    before = (out / "sweep.json").read_text()
    with pytest.raises(fairtt.InputError, match="holds runs of the family .* holds one family"):
        fairtt.sweep("example" if "custom" in first else chores(), out=out)
    assert (out / "sweep.json").read_text() == before
    mixed = invoke("collect", FIXTURES / "results-v1", FIXTURES / "results-v3-custom")
    assert "one family at a time" in mixed.stderr
