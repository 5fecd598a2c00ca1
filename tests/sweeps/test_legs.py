"""Checkpoints and populations, on real Ray."""

import json
import re

import pyarrow.dataset
import pytest

import fairtt
from fairtt.results.checkpoints import Checkpoints
from fairtt.results.folder import Folder
from tests.subjects import compile_engine
from tests.support import ALONE, run, wait_for
from tests.sweeps.helpers import actors, alive, braked, patched_driver, patched_everywhere, stored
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


@pytest.mark.thorough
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


POPULATION = ("example", "--method", "total", "--moves", 20_000, "--population", 5, "--seeds", 1)
# Every chain is then large, for fairtt and for Ray, which would send a small value to its caller.
ALL_LARGE = "LARGE_BYTES = 0"
IN_THE_STORE = {"RAY_max_direct_call_object_size": "500"}
KILLING_HALFWAY = """
import ray
from fairtt.sweeps.driver import Driver
usual_send, killed = Driver._send, []
def send(self, actor, task):
    if task.legs and task.legs[0].until > 0.5 and not killed:
        killed.extend(ray.kill(one.handle) for one in self.pool.actors)
    usual_send(self, actor, task)
Driver._send = send
"""


def watching_driver(log, more=""):
    """A driver that logs each checkpoint, and each value that it gets and that holds a chain."""
    return patched_driver(f"""
import pickle, ray
from fairtt.results.writer import Writer
def note(word):
    with open({str(log)!r}, "a") as file:
        print(word, file=file)
usual_get, usual_checkpoint = ray.get, Writer.checkpoint
def get(*arguments, **options):
    value = usual_get(*arguments, **options)
    if b'"trace_due"' in pickle.dumps(value):
        note("chains")
    return value
ray.get = get
Writer.checkpoint = lambda *arguments: note("checkpoint") or usual_checkpoint(*arguments)
note("start")
{more}
""")


def assert_row_of_population(out, example):
    expected = fairtt.solve(example, method="total", moves=20_000, population=5).timetable
    (row,) = fairtt.load_runs(out).to_pylist()
    assert row["timetable"] == [lecture._asdict() for lecture in expected]
    assert row["moves"] == 100_000


@pytest.mark.thorough
def test_large_chains_pass_the_driver_by_and_outlive_their_actor(launch, tmp_path, example):
    log, out = tmp_path / "log", tmp_path / "out"
    environment = patched_everywhere(tmp_path / "patch", "fairtt.sweeps.parcels", ALL_LARGE)
    flags = ("--workers", 2, "--checkpoint-every", 0, "--out", out)
    command = watching_driver(log, KILLING_HALFWAY)
    driver = launch(*POPULATION, *flags, command=command, env=environment | IN_THE_STORE)
    assert driver.wait(200) == 0, driver.log.read_text()
    assert "will be run again" in driver.log.read_text()
    assert "goes back" not in driver.log.read_text()
    assert log.read_text() == "start\n"
    assert_row_of_population(out, example)


@pytest.mark.thorough
def test_lost_chains_are_made_again_from_the_checkpoint(launch, tmp_path, example):
    """One is lost before a leg, one before a checkpoint, and the best one before the row."""
    log, out = tmp_path / "log", tmp_path / "out"
    losing = """
import functools
from fairtt.sweeps.rounds import Rounds
class Owner:
    def put(self):
        return [ray.put(bytes(200_000))]
@functools.cache
def lost():
    owner = ray.remote(num_cpus=0)(Owner).remote()
    (reference,) = usual_get(owner.put.remote())
    ray.kill(owner)
    while True:
        try:
            usual_get(reference)
        except ray.exceptions.ObjectLostError:
            return reference
usual_arrive, due = Rounds.arrive, {15, 19, 50}
def is_due(population, round):
    return population.round == round and round in due and not due.remove(round)
def arrive(self, task, arrivals):
    run = self.of(task)
    self.checkpoint_every = 0 if run.population.round in (9, 19, 44) else 1000
    if is_due(run.population, 19):
        run.population.best_chain, run.population.best_rank = lost(), [-1]
    usual_arrive(self, task, arrivals)
    if is_due(run.population, 15):
        run.waiting[0] = run.waiting[0]._replace(packed=lost())
    if is_due(run.population, 50):
        run.population.best_chain = lost()
Rounds.arrive = arrive
"""
    environment = patched_everywhere(tmp_path / "patch", "fairtt.sweeps.parcels", ALL_LARGE)
    command = watching_driver(log, losing)
    flags = (*ALONE, "--out", out)
    driver = launch(*POPULATION, *flags, command=command, env=environment | IN_THE_STORE)
    assert driver.wait(200) == 0, driver.log.read_text()
    assert "goes back to its last checkpoint" in driver.log.read_text()
    assert "will be run again" not in driver.log.read_text()
    assert re.fullmatch(r"start\n(chains\ncheckpoint\n){3}", log.read_text())
    assert_row_of_population(out, example)


@pytest.mark.thorough
def test_a_run_that_ends_above_its_cap_is_a_failure_and_not_a_row(tmp_path, example):
    out = tmp_path / "out"
    asked = ("example", "--method", "total", "--moves", 20_000, "--seeds", 1, "--out", out)
    grid = ("--max-worst", 0, "--max-worst", 25, "--population", 1, "--population", 2)
    assert run("sweep", *asked, *grid, *ALONE).returncode == 1
    rows = fairtt.load_runs(out).to_pylist()
    assert [row["max_worst"] for row in rows] == [25, 25]
    for row in rows:
        settings = dict(moves=20_000, max_worst=25, population=row["population"])
        expected = fairtt.solve(example, method="total", **settings)
        assert row["timetable"] == [lecture._asdict() for lecture in expected.timetable]
        assert row["worst_penalty"] <= 25
    failures = pyarrow.dataset.dataset(out / "failures").to_table().to_pylist()
    assert [(row["max_worst"], row["attempts"]) for row in failures] == [(0, 1), (0, 1)]
    for row in failures:
        assert re.fullmatch(r"--max-worst 0 was not kept: .* reached is \d+", row["reason"])


@pytest.mark.thorough
def test_a_term_gives_the_same_rows_on_any_workers_and_through_killed_actors(launch, tmp_path):
    """The single chain is slowed until its actor has been killed, so that it has a checkpoint."""
    compile_engine("enrolment")
    one, two = tmp_path / "one", tmp_path / "two"
    asked = ("example-term", "--moves", 20_000, "--population", 1, "--population", 4, "--seeds", 1)
    assert run("sweep", *asked, *ALONE, "--out", one).returncode == 0
    brake = tmp_path / "brake"
    brake.touch()
    slow = f"""
import os
from fairtt.sweeps import parcels
parcels.LARGE_BYTES = 0
usual = Chain.advance
def advance(self):
    if not self.settings.population and os.path.exists({str(brake)!r}):
        time.sleep(1)
    return usual(self)
Chain.advance = advance
"""
    killing = f"""{KILLING_HALFWAY}
usual_handle = Driver._handle
def handle(self, event):
    usual_handle(self, event)
    if event.report and event.report.checkpoint and os.path.exists({str(brake)!r}):
        for actor in self.pool.actors:
            ray.kill(actor.handle)
        os.remove({str(brake)!r})
Driver._handle = handle
"""
    environment = patched_everywhere(tmp_path / "patch", "fairtt.sweeps.worker", slow)
    flags = ("--workers", 2, "--checkpoint-every", 0.5, "--out", two)
    driver = launch(*asked, *flags, command=patched_driver(killing), env=environment | IN_THE_STORE)
    assert driver.wait(200) == 0, driver.log.read_text()
    assert "will be run again" in driver.log.read_text()
    assert not brake.exists()
    columns = ["run_id", "timetable", "allocation", "total_penalty", "moves", "moves_evaluated"]
    alone, disturbed = (fairtt.load_runs(out, columns).sort_by("run_id") for out in (one, two))
    assert sorted(alone["moves"].to_pylist()) == [20_000, 80_000]
    assert disturbed.to_pylist() == alone.to_pylist()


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
