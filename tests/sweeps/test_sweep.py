import json
import os
import re
import shutil
import signal
import subprocess
import sys

import pyarrow.dataset
import pytest

import fairtt
from tests.support import ALONE, invoke, run, wait_for
from tests.sweeps.helpers import (
    actors,
    alive,
    assert_undisturbed,
    braked,
    patched_driver,
    patched_everywhere,
    sound_front,
    stored,
)


def test_rows_are_the_same_on_one_worker_and_two_and_a_folder_extends(tmp_path, undisturbed):
    one, two, flags = tmp_path / "one", tmp_path / "two", ["example", "--moves", 30_000]
    assert run("sweep", *flags, "--seeds", 3, "--workers", 1, "--out", one).returncode == 0
    first = fairtt.load_runs(one)
    assert (
        "(3 were there already)"
        in run("sweep", *flags, "--seeds", 6, "--workers", 1, "--out", one).stderr
    )
    done = run("sweep", *flags, "--seeds", 6, "--workers", 2, "--out", two)
    assert "\x1b" not in done.stderr
    tables = [fairtt.load_runs(out).sort_by("seed") for out in (one, two)]
    assert tables[0].slice(0, 3).equals(first.sort_by("seed"))
    timed = ["seconds", "cpu_seconds"]
    assert tables[0].drop_columns(timed).equals(tables[1].drop_columns(timed))
    assert len({str(timetable) for timetable in tables[0]["timetable"].to_pylist()}) == 6
    assert_undisturbed(two, undisturbed, 6)
    assert len(list((one / "runs").iterdir())) == 1


@pytest.mark.thorough
def test_the_python_api_twice_in_one_process(tmp_path):
    program = """
import os, ray, fairtt  # Ray first, before fairtt can set its variables
instance = fairtt.read_instance("example")
assert len(fairtt.sweep([instance], seeds=range(2), moves=1000, out="r", workers=1)) == 2
settings = dict(method=["total", "mmf-sa"], energy=["cw", "ps"], moves=1000)
runs = fairtt.sweep("example", seeds=[7], out="r", workers=1, **settings)
assert sorted(map(str, runs["energy"].to_pylist())) == ["None", "cw", "ps"]
assert len(fairtt.load_runs("r")) == 5 and "RAY_AUTH_TOKEN" not in os.environ
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr


def test_a_spec_and_a_dry_run(tmp_path, tiny_file):
    (spec := tmp_path / "spec.toml").write_text(
        'instances = ["*.ctt", "example"]\nmethod = ["mmf-sa", "total"]\nenergy = ["lex", "cw"]\n'
        'delta = [1, 0.1]\nseeds = 50\nseconds = 90\nout = "out"\n'
    )
    assert invoke("sweep", "--spec", spec, "--dry-run").stdout == (
        "400 runs: 2 instances x 4 settings x 50 seeds. 0 done, 400 to do: 10 core-hours.\n"
    )
    assert (
        "8 runs" in invoke("sweep", "--spec", spec, "--seeds", 1, "--moves", 5, "--dry-run").stdout
    )
    assert not (tmp_path / "out").exists()
    spec.write_text("secnds = 3")
    assert 'Did you mean "seconds"' in invoke("sweep", "--spec", spec).stderr


@pytest.mark.parametrize(
    "flags",
    [
        "--seconds 0",
        "--seconds nan",
        "--seconds 1 --moves 1",
        "--method leximin",
        "--energy cw",
        "--workers 0",
        "--t-max 1 --t-min 2",
        "--max-changes 3",
        "--rules UD9",
        "--stakeholders all",
    ],
)
def test_bad_settings(tmp_path, flags):
    result = invoke("sweep", "example", "--out", tmp_path / "out", *flags.split())
    assert (result.exit_code, result.stderr.count("error:")) == (2, 1)
    assert not (tmp_path / "out").exists()


@pytest.mark.thorough
def test_interrupts_kills_and_a_second_driver(tmp_path, launch, undisturbed):
    out = tmp_path / "out"
    _, slow = braked(tmp_path / "site")
    flags = ["example", "--moves", 30_000, "--seeds", 60, "--workers", 1, "--out", out]
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        before, driver = stored(out), launch(*flags, env=slow)
        wait_for(lambda before=before: stored(out) > before)
        family = driver.children(recursive=True)
        if number == signal.SIGINT:
            second = invoke("sweep", *flags)
            assert (second.exit_code, "Another sweep" in second.stderr) == (2, True)
            assert json.loads(invoke("status", out, "--json").stdout)["running"]
            os.killpg(driver.pid, number)  # as a terminal does
        else:
            driver.send_signal(number)
        if driver.wait(60) != -signal.SIGKILL:
            assert driver.returncode == 130
            assert "same command again" in driver.log.read_text()
        wait_for(lambda family=family: not alive(family), 45)
        counts = json.loads(invoke("status", out, "--json").stdout)
        assert (counts["running"], counts["done"] + counts["remaining"]) == (False, 60)
    assert run("sweep", *flags, "--workers", 2).returncode == 0
    assert_undisturbed(out, undisturbed, 60)


@pytest.mark.thorough
def test_a_hung_actor_is_replaced_however_many_starts_fail(tmp_path, launch, undisturbed):
    broken = tmp_path / "broken"
    impatient = patched_driver(f"""
from fairtt.sweeps import pool
pool.STALL_SECONDS = 4
class Worker(pool.Worker):
    def hello(self):
        if os.path.exists({str(broken)!r}):
            os.write(os.open({str(broken)!r}, os.O_WRONLY | os.O_APPEND), b"x")
            os._exit(1)
        return super().hello()
pool.Worker = Worker
""")
    brake, slow = braked(tmp_path / "site")
    flags = ["--moves", 30_000, "--seeds", 30, "--workers", 1, "--out", tmp_path / "out"]
    driver = launch("example", *flags, command=impatient, env=slow)
    wait_for(lambda: stored(tmp_path / "out"))
    broken.touch()
    assert (hung := actors(driver.pid)[0]).nice() == driver.nice()
    hung.suspend()
    brake.unlink()
    try:
        wait_for(lambda: len(broken.read_text()) >= 2 or driver.poll() is not None)
        broken.unlink()
        assert driver.wait(200) == 0, driver.log.read_text()
        assert "it hung" in driver.log.read_text()
    finally:
        for process in alive([hung]):
            process.kill()
    assert_undisturbed(tmp_path / "out", undisturbed, 30)


def test_a_sweep_gives_up_if_no_worker_ever_starts(tmp_path):
    command = patched_driver("""
from fairtt.sweeps import pool
class Worker(pool.Worker):
    def hello(self):
        raise OSError("out of order")
usual = pool.Pool._failed_start
def failed_start(self, *arguments):
    self.patience = 0  # in place of a short --wait, which a slow start would use up
    usual(self, *arguments)
pool.Worker, pool.Pool._failed_start = Worker, failed_start
""")
    flags = ["sweep", "example", "--workers", "1", "--out", tmp_path / "out"]
    done = subprocess.run([*command, *flags], capture_output=True, text=True, timeout=300)
    assert done.returncode == 1
    assert re.search("No worker has started.*out of order", done.stderr)


@pytest.mark.thorough
def test_a_run_that_keeps_failing_is_recorded_and_tried_at_the_next_launch(tmp_path, undisturbed):
    breaking = """
usual = Chain.__init__
def __init__(self, problem, settings, seed, *more):
    if seed == 2:
        raise MemoryError("seed two")
    usual(self, problem, settings, seed, *more)
Chain.__init__ = __init__
"""
    out = tmp_path / "out"
    flags = ["sweep", "example", "--moves", 30_000, "--seeds", 6, "--out", out]
    done = run(*flags, env=patched_everywhere(tmp_path / "site", "fairtt.search.chain", breaking))
    assert (done.returncode, stored(out)) == (1, 5)
    (failure,) = pyarrow.dataset.dataset(out / "failures").to_table().to_pylist()
    assert (failure["seed"], "seed two" in failure["reason"]) == (2, True)
    assert "5 done, 1 failed, 0 remaining" in invoke("status", out).stdout
    assert run(*flags, *ALONE).returncode == 0
    assert not list((out / "failures").iterdir())
    assert_undisturbed(out, undisturbed, 6)


def test_prove_stores_a_bound_and_stops_chains_that_meet_it(tmp_path, tiny_file):
    flags = ["sweep", tiny_file, "--prove", 60, "--moves", 10**12, "--out", out := tmp_path / "out"]
    assert run(*flags, *ALONE).returncode == 0
    (bound,) = pyarrow.dataset.dataset(out / "bounds").to_table().to_pylist()
    assert bound["optimal"]
    for row in fairtt.load_runs(out).to_pylist():
        assert (row["optimal"], row["prove"], row["moves"]) == (True, 60, 0)
        assert sorted(row["allocation"], reverse=True) == bound["bound"]


@pytest.mark.thorough
def test_amosa_fronts_and_the_choice_from_them(tmp_path, example):
    out, picked = tmp_path / "out", tmp_path / "picked.sol"
    assert (
        run(
            "sweep",
            "example",
            "--method",
            "amosa",
            "--seconds",
            3,
            "--merge-every",
            0.3,
            "--out",
            out,
        ).returncode
        == 0
    )
    points = sound_front(out, example)
    assert len(points) > 5
    middle = points[len(points) // 2]
    result = invoke(
        "front", out, "--min-jain", middle[1], "--output", picked, "--plot", tmp_path / "f.png"
    )
    assert result.exit_code == 0
    scored = fairtt.score(example, fairtt.read_timetable(example, picked))
    assert (scored.total_penalty, scored.jain) == middle
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")
    start = int(re.search(r"Start: total (\d+)", result.stdout)[1])
    within = max(total for total, _ in points if total <= 1.2 * start)
    assert f"Picked: total {within}," in invoke("front", out, "--max-increase", "20%").stdout
    assert invoke("front", out, "--max-worst", 0).exit_code == 1


@pytest.mark.skipif(not shutil.which("strace"), reason="strace is not installed")
@pytest.mark.thorough
def test_the_embedded_ray_stays_on_loopback(tmp_path):
    trace = tmp_path / "trace"
    calls = ["strace", "-f", "-qq", "--seccomp-bpf", "-e", "trace=bind,connect,sendto", "-o", trace]
    done = run("sweep", "example", "--seconds", 2, "--out", tmp_path / "out", prefix=calls)
    assert done.returncode == 0, done.stderr
    addresses = set(
        re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', trace.read_text())
    )
    assert addresses
    assert addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
