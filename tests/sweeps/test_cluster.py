import json
import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

import fairtt
from fairtt.sweeps.runtime import loopback_environment
from tests.support import run, wait_for
from tests.sweeps.helpers import (
    actors,
    assert_undisturbed,
    braked,
    patched_everywhere,
    sound_front,
    stored,
)

pytestmark = [pytest.mark.cluster, pytest.mark.xdist_group("cluster")]
ROOT = Path(__file__).parents[2]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Head:
    def __init__(self, home):
        # With this file in HOME, Ray's API server asks no cloud metadata address.
        (home / "ray_bootstrap_config.yaml").write_text("{}")
        self.dashboard, self.nodes, self.temp = free_port(), 0, tempfile.mkdtemp(dir="/tmp")
        from fairtt.kernels.compiler import cache_folder

        self.env = (
            os.environ
            | loopback_environment()
            | {
                "HOME": str(home),
                "FAIRTT_CACHE": str(cache_folder("curriculum").parent),
                "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
                "RAY_USAGE_STATS_REPORT_URL": f"http://127.0.0.1:{free_port()}",
                "RAY_TMPDIR": self.temp,
                "RAY_health_check_period_ms": "1000",
                "RAY_raylet_start_wait_time_s": "120",
            }
        )
        self.process = subprocess.Popen(
            [sys.executable, Path(__file__).with_name("head.py"), str(self.dashboard)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=self.env,
            cwd=home,
        )
        self.address = self._answer().split()[1]

    def _answer(self):
        return next(line for line in self.process.stdout if line.startswith("ready"))

    def _ask(self, request, change):
        print(json.dumps(request), file=self.process.stdin, flush=True)
        self._answer()
        self.nodes += change

    def add_node(self, **environment):
        self._ask(environment, 1)

    def kill_node(self):
        self._ask(None, -1)


@pytest.fixture(scope="module")
def running_head(tmp_path_factory):
    head = Head(tmp_path_factory.mktemp("home"))
    yield head
    head.process.stdin.close()
    head.process.wait(120)
    shutil.rmtree(head.temp, ignore_errors=True)


@pytest.fixture
def head(running_head):
    while running_head.nodes:
        running_head.kill_node()
    return running_head


CRASHES = {
    "write": """
usual = _write_synced
def _write_synced(path, data):
    if data[:4] == b"PAR1" and os.path.isdir(os.path.dirname(path) + "/../runs"):
        usual(path, data[:99])
        os.kill(os.getpid(), 9)
    usual(path, data)
""",
    "compaction": """
usual = exchange_paths
def exchange_paths(one, other):
    usual(one, other)
    os.kill(os.getpid(), 9)
""",
}


def crashing_in(tmp_path, head, step):
    """An environment in which the driver is killed in the middle of that step."""
    patched = patched_everywhere(tmp_path / step, "fairtt.results.folder", CRASHES[step])
    return head.env | {"PYTHONPATH": patched["PYTHONPATH"]}


@pytest.mark.parametrize("method", ["leximax", pytest.param("amosa", marks=pytest.mark.exhaustive)])
def test_nothing_is_lost_or_doubled_through_every_fault(
    head, tmp_path, launch, undisturbed, example, method
):
    out, seeds = tmp_path / "out", 200
    brake, slow = braked(tmp_path / "site")
    flags = [
        "example",
        "--method",
        method,
        "--moves",
        30_000,
        "--seeds",
        seeds,
        "--address",
        head.address,
        "--out",
        out,
    ]
    flags += ["--merge-every", 0.05] if method == "amosa" else []
    head.add_node(PYTHONPATH=slow["PYTHONPATH"])
    assert launch(*flags, env=crashing_in(tmp_path, head, "write")).wait(200) == -9
    earlier = sound_front(out, example) if method == "amosa" else []
    before, driver = stored(out), launch(*flags, env=crashing_in(tmp_path, head, "compaction"))
    wait_for(lambda: stored(out) > before)
    actors(head.process.pid)[0].kill()
    wait_for(lambda: "will be run again" in driver.log.read_text())
    head.add_node(PYTHONPATH=slow["PYTHONPATH"])
    wait_for(lambda: len(actors(head.process.pid)) == 2)
    head.kill_node()
    brake.unlink()
    assert driver.wait(250) == -9, driver.log.read_text()
    assert run("sweep", *flags, env=head.env).returncode == 0
    wait_for(lambda: not actors(head.process.pid))
    if method == "leximax":
        assert_undisturbed(out, undisturbed, seeds)
    else:
        assert stored(out) == seeds
        front = sound_front(out, example)
        assert earlier
        assert all(any(t <= total and j >= jain for t, j in front) for total, jain in earlier)


def test_a_population_outlives_the_node_that_holds_its_chains(head, tmp_path, launch, example):
    out = tmp_path / "out"
    code = """
usual = Chain.pack
Chain.pack = lambda self: time.sleep(0.05) or usual(self) + b" " * 200_000
"""
    large = patched_everywhere(tmp_path / "site", "fairtt.sweeps.worker", code)
    head.add_node(PYTHONPATH=large["PYTHONPATH"])
    flags = ["--method", "total", "--moves", 20_000, "--population", 5, "--seeds", 1]
    flags += ["--checkpoint-every", 3, "--address", head.address, "--out", out]
    driver = launch("example", *flags, env=head.env)
    wait_for(lambda: list(out.glob("checkpoints/*")))
    time.sleep(1)  # so that there are chains which the driver has not fetched
    head.kill_node()
    head.add_node()
    assert driver.wait(250) == 0, driver.log.read_text()
    assert "goes back to its last checkpoint" in driver.log.read_text()
    expected = fairtt.solve(example, method="total", moves=20_000, population=5).timetable
    (row,) = fairtt.load_runs(out).to_pylist()
    assert row["timetable"] == [lecture._asdict() for lecture in expected]


def test_clear_messages_when_the_cluster_cannot_serve(head, tmp_path):
    def sweep(address, *flags, **environment):
        done = run(
            "sweep",
            "example",
            "--out",
            tmp_path / "out",
            "--address",
            address,
            *flags,
            env=head.env | environment,
        )
        return done.returncode, done.stderr

    status, said = sweep(f"127.0.0.1:{free_port()}")
    assert (status, "Cannot join" in said) == (2, True)
    status, said = sweep(head.address, RAY_AUTH_TOKEN="0" * 64)
    assert (status, "refused this driver's token" in said) == (2, True), said
    status, said = sweep(head.address, RAY_AUTH_TOKEN="")
    assert (status, "and there is none" in said) == (2, True), said
    status, said = sweep(head.address, RAY_AUTH_TOKEN="", RAY_AUTH_MODE="")
    assert (status, "RAY_AUTH_MODE=token" in said) == (2, True), said
    status, said = sweep(head.address, "--wait", 2)
    assert (status, "no free CPU" in said) == (1, True), said
    older = patched_everywhere(tmp_path / "older", "fairtt.core.version", "VERSION = '0.0.1'")
    head.add_node(PYTHONPATH=older["PYTHONPATH"])
    status, said = sweep(head.address)
    assert (status, "has fairtt version 0.0.1" in said) == (2, True), said


def test_job_submit_as_the_docs_give_it(head, tmp_path):
    text = (ROOT / "docs" / "cluster.md").read_text().replace("\\\n", " ")
    line = next(line for line in text.splitlines() if line.startswith("ray job submit"))
    line = line.replace(":8265", f":{head.dashboard}").replace("--no-wait", "")
    line = line.replace("s3://YOUR-BUCKET/first", str(tmp_path / "out"))
    head.add_node()
    command = [*shlex.split(line), "--seeds", "2", "--seconds", "0.1"]
    done = subprocess.run(
        command, env=head.env, cwd=ROOT, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert stored(tmp_path / "out") == 4
