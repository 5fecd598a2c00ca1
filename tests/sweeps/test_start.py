"""Signals that come while Ray starts."""

import signal

import pytest

from fairtt.sweeps import runtime
from tests.sweeps.helpers import patched_driver

# The driver signals itself before and after a step of the start. The last step is native code.
SIGNALLING = """
import signal
from ray._private import node, worker
usual = {step}
def signalling(*arguments, **options):
    os.kill(os.getpid(), signal.SIGTERM)
    result = usual(*arguments, **options)
    print("The step was completed.", flush=True)
    os.kill(os.getpid(), signal.SIGTERM)
    return result
{step} = signalling
from fairtt.sweeps import runtime
runtime.HOLD_SECONDS = 300
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_waits_for_the_end_of_the_start(number):
    usual = signal.getsignal(number)
    steps = []
    with pytest.raises(KeyboardInterrupt), runtime._signals_held():
        signal.raise_signal(number)
        steps.append("went on")
    assert steps == ["went on"]
    assert signal.getsignal(number) == usual


def test_a_later_signal_ends_a_start_that_hangs(monkeypatch):
    monkeypatch.setattr(runtime, "HOLD_SECONDS", 0)
    steps = []
    with pytest.raises(KeyboardInterrupt), runtime._signals_held():
        for step in range(3):
            signal.raise_signal(signal.SIGINT)
            steps.append(step)
    assert steps == [0]


@pytest.mark.thorough
@pytest.mark.parametrize("step", ["node.Node.start_raylet", "worker.connect"])
def test_sigterm_during_the_start_is_an_interruption_like_any_other(step, tmp_path, launch):
    command = patched_driver(SIGNALLING.format(step=step))
    driver = launch("example", "--workers", 1, "--out", tmp_path / "out", command=command)
    assert driver.wait(120) == 130
    said = driver.log.read_text()
    assert "The step was completed." in said
    assert "same command again" in said
    assert "SIGTERM" not in said
    assert "Traceback" not in said
