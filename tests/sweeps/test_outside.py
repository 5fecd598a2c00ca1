"""An outside solver's work and limits, without Ray."""

import os
import shlex
import sys
from contextlib import ExitStack

import pytest

from fairtt.core import machine
from fairtt.core.errors import RunError
from fairtt.curriculum.model.problem import Problem
from fairtt.search.options import outside_settings
from fairtt.sweeps import cores
from fairtt.sweeps.outside import SolverError, run_outside
from tests.support import invoke

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the limits are Linux's")

PRELUDE = """
import os, shutil, signal, sys, time
def burn(seconds):
    while time.process_time() < seconds:
        pass
def in_child(action):
    if not (pid := os.fork()):
        action()
        os._exit(0)
    return pid
"""


@pytest.fixture
def solve(tiny, tiny_solution):
    """Runs some code as a solver, which then hands in a feasible timetable."""

    def run(code, **limits):
        program = f"{PRELUDE}\n{code}\nshutil.copy(*sys.argv[1:])"
        words = shlex.join([sys.executable, "-S", "-c", program, str(tiny_solution)])
        return run_outside(
            Problem(tiny), outside_settings(f"mine={words} {{output}}", 30, **limits), 0
        )

    return run


@pytest.mark.parametrize(
    "children",
    [
        pytest.param("in_child(work); in_child(work); os.wait(); os.wait()", id="waited for"),
        pytest.param(
            "for _ in range(2): in_child(lambda: os.setsid() or in_child(work))", id="orphans"
        ),
        pytest.param(
            "for _ in range(2): in_child(lambda: work() or time.sleep(600))", id="left running"
        ),
        pytest.param(
            "signal.signal(signal.SIGCHLD, signal.SIG_IGN)\n"
            "for _ in range(2): in_child(lambda: work() or time.sleep(600))",
            id="ignored",
        ),
    ],
)
def test_the_work_of_all_its_processes_counts_once(solve, children):
    """Each of two processes uses 0.2 s by its own clock, however busy the machine is."""
    run = solve(f"""
done, tell = os.pipe()
def work():
    burn(0.2)
    os.write(tell, b"x")
{children}
os.read(done, 1), os.read(done, 1)
""")
    assert 0.36 <= run.cpu_seconds < 0.75


def test_waiting_is_no_work(solve):
    run = solve("time.sleep(0.4)")
    assert run.seconds - run.cpu_seconds > 0.35


@pytest.mark.parametrize(
    "code",
    [
        pytest.param("hold(120)", id="one process"),
        pytest.param("for _ in range(3): in_child(lambda: hold(40))\nhold(0)", id="three"),
        pytest.param("b'x' * 120_000_000", id="for a moment"),
    ],
)
def test_a_solver_that_takes_too_much_memory_fails(solve, code):
    hold = "def hold(megabytes):\n    held = b'x' * megabytes * 10**6\n    time.sleep(600)\n"
    with pytest.raises(SolverError, match=r"GB of memory, over its limit of 0.1 GB. --solver-mem"):
        solve(hold + code, solver_memory=0.1)


def test_memory_that_is_shared_or_only_reserved_does_not_count_against_it(solve):
    code = """
import mmap
reserved = mmap.mmap(-1, 10**9)
shared = b"x" * 50_000_000
for child in [in_child(lambda: time.sleep(0.3)) for _ in range(3)]:
    os.waitpid(child, 0)
"""
    assert solve(code, solver_memory=0.1).score.feasible


@pytest.mark.parametrize("count", [1, 2])
def test_a_solver_has_the_cores_that_were_asked_for(solve, count):
    if count > machine.cores():
        pytest.skip("this machine has one core")
    seen = "sys.exit(str((len(os.sched_getaffinity(0)), os.environ['OMP_NUM_THREADS'])))"
    with pytest.raises(SolverError, match=rf"status 1: \({count}, '{count}'\)"):
        solve(seen, solver_cores=count)


def test_no_core_is_claimed_twice(monkeypatch):
    monkeypatch.setattr(cores, "_NAME", f"\0fairtt-test-{os.getpid()}-{{}}")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 5})
    with cores.claimed(2, lambda: True) as two:
        with pytest.raises(RunError, match="waited for a core"), ExitStack() as stack:
            stack.enter_context(cores.claimed(2, lambda: True))
        with cores.claimed(1, lambda: True) as one:
            assert sorted([*one, *two]) == [0, 1, 5]
    with cores.claimed(3, lambda: True) as again:
        assert sorted(again) == [0, 1, 5]


def test_more_cores_than_the_machine_has_are_refused_at_once(tiny_file, tmp_path):
    asked = ("--solver", "mine=true {output}", "--solver-cores", machine.cores() + 1)
    refused = invoke("sweep", tiny_file, *asked, "--out", tmp_path / "out")
    assert refused.exit_code == 2
    assert f"--solver-cores is {machine.cores() + 1}, and this machine has" in refused.stderr
    assert not (tmp_path / "out").exists()


def test_the_reason_names_a_signal_and_a_program_that_is_not_there(solve, tiny):
    with pytest.raises(SolverError, match="it crashed with SIGUSR1"):
        solve("os.kill(os.getpid(), signal.SIGUSR1)")
    with pytest.raises(SolverError, match=r"could not be started .*: ./mistyped: No such file"):
        run_outside(Problem(tiny), outside_settings("mine=./mistyped {output}", 1), 0)
