"""Checkpoints and populations, on real Ray."""

import json

import pytest

import fairtt
from fairtt.results.checkpoints import Checkpoints
from fairtt.results.folder import Folder
from tests.support import ALONE, run, wait_for
from tests.sweeps.helpers import actors, alive, braked, patched_everywhere, stored
from tests.workbooks import FACULTY, save


def checkpoint(out):
    return b"".join(file.read_bytes() for file in out.glob("checkpoints/*"))


@pytest.mark.thorough
def test_a_chain_that_is_killed_again_and_again_ends_with_its_row(launch, tmp_path, undisturbed):
    slow = "usual = Chain.advance\nChain.advance = lambda self: time.sleep(0.02) or usual(self)"
    environment, out = (
        patched_everywhere(tmp_path / "patch", "fairtt.search.chain", slow),
        tmp_path / "o",
    )
    asked = ("example", "--moves", 40_000, "--seeds", 1, "--checkpoint-every", 0.1, "--out", out)
    driver, last = launch(*asked, env=environment), b""
    for _ in range(6):  # more often than a run without progress is tried
        (actor,) = wait_for(lambda: alive(actors(driver.pid)))
        last = checkpoint(out)
        wait_for(lambda last=last: checkpoint(out) != last)
        actor.kill()
        wait_for(lambda actor=actor: not alive([actor]))
    driver.kill()
    driver.wait()
    assert checkpoint(out) and not stored(out)
    assert run("resume", out).returncode == 0
    (row,) = fairtt.load_runs(out).to_pylist()
    assert row["timetable"] == undisturbed("leximax", 40_000, 0)
    assert row["seconds"] > 0.5  # so it went on, and did not start again
    assert not checkpoint(out)


@pytest.mark.parametrize("fault", ["is damaged", "is from another version"])
def test_a_bad_checkpoint_costs_only_its_progress(tmp_path, fault):
    Checkpoints(Folder(tmp_path), "abc").save("run", b"state")
    assert Checkpoints(Folder(tmp_path), "abc").load("run") == b"state"
    data = (file := tmp_path / "checkpoints" / "run").read_bytes()
    file.write_bytes(
        data[:-3] if "damaged" in fault else data.replace(b"checkpoint ", b"checkpoint x")
    )
    with pytest.warns(fairtt.FairttWarning, match=fault):
        assert Checkpoints(Folder(tmp_path), "abc").load("run") == b""


def test_a_population_gives_one_row_whatever_happens_to_its_workers(launch, tmp_path, example):
    asked = ("example", "--method", "total", "--moves", 20_000, "--population", 5, "--seeds", 1)
    expected = fairtt.solve(example, method="total", moves=20_000, population=5).timetable
    assert run("sweep", *asked, "--workers", 1, "--out", tmp_path / "one").returncode == 0
    (brake, environment), out = braked(tmp_path / "patch"), tmp_path / "two"
    driver = launch(
        *asked, "--workers", 2, "--checkpoint-every", 0.05, "--out", out, env=environment
    )
    last = wait_for(lambda: checkpoint(out))
    actors(driver.pid)[0].kill()
    wait_for(lambda: "will be run again" in driver.log.read_text() or checkpoint(out) != last)
    driver.kill()
    driver.wait()
    brake.unlink()
    assert not stored(out)
    assert run("sweep", *asked, "--workers", 2, "--out", out).returncode == 0
    for folder in (tmp_path / "one", out):
        (row,) = fairtt.load_runs(folder).to_pylist()
        assert row["timetable"] == [lecture._asdict() for lecture in expected]
        assert (row["population"], row["moves"]) == (5, 100_000)


def test_a_faculty_is_swept_and_its_front_of_worst_penalties_is_sound(tmp_path):
    book, out = save(FACULTY, tmp_path / "faculty.xlsx"), tmp_path / "out"
    asked = ("--method", "amosa", "--fairness", "worst", "--moves", 30_000, "--out", out)
    assert run("sweep", book, "example", *asked, *ALONE).returncode == 0
    fronts = fairtt.load_fronts(out).to_pylist()
    for name, source in (("faculty", book), ("example", "example")):
        points = [row for row in fronts if row["instance"] == name]
        scores = [fairtt.score(source, row["timetable"]) for row in points]
        assert [(s.feasible, s.total_penalty) for s in scores] == [
            (True, p["total_penalty"]) for p in points
        ]
        worsts = [scored.worst_penalty for scored in scores]
        assert worsts and worsts == sorted(set(worsts), reverse=True)
    lectures = next(
        row for row in fairtt.load_runs(out).to_pylist() if row["instance"] == "faculty"
    )
    assert [one["course"] for one in lectures["timetable"] if one["room"] is None] == ["Field trip"]
    assert "step costs" in run("front", out, "--plot", tmp_path / "front.png").stdout
    assert json.loads(run("status", out, "--json").stdout)["resume"] is None
