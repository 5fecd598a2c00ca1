import os
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pyarrow.dataset

import fairtt
from fairtt.core.objectives import LEXIMAX, TOTAL
from tests.support import brute_force


def stored(out):
    """The number of runs so far."""
    with suppress(fairtt.InputError):
        return len(fairtt.load_runs(out, ["seed"]))
    return 0


def assert_undisturbed(out, undisturbed, seeds):
    rows = pyarrow.dataset.dataset(Path(out) / "runs").to_table().sort_by("seed").to_pylist()
    assert [row["seed"] for row in rows] == list(range(seeds))
    for row in rows:
        assert row["timetable"] == undisturbed(row["method"], row["budget_moves"], row["seed"])
    traces = pyarrow.dataset.dataset(Path(out) / "traces").to_table()
    assert sorted(traces["run_id"].to_pylist()) == sorted(row["run_id"] for row in rows)


def sound_front(out, instance):
    """The stored front as (total, Jain), each point rescored and none dominated."""
    points = []
    for row in pyarrow.dataset.dataset(Path(out) / "fronts").to_table().to_pylist():
        scored = fairtt.score(instance, row["timetable"])
        assert scored.feasible
        for name in ("total_penalty", "worst_penalty", "jain", "allocation"):
            assert row[name] == getattr(scored, name)
        points.append((scored.total_penalty, scored.jain or 1))
    for column in zip(*points, strict=True):
        assert list(column) == sorted(set(column))
    return points


def actors(root):
    found = []
    for process in psutil.Process(root).children(recursive=True):
        with suppress(psutil.Error):
            if "ray::Worker" in " ".join(process.cmdline()):
                found.append(process)
    return found


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.Error):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def patched_driver(code):
    """The command, with some code run in the driver first."""
    prelude = "import os\nfrom fairtt.sweeps.runtime import loopback_environment as settings"
    lines = [prelude, "os.environ.update(settings())", code, "import fairtt.__main__"]
    return [sys.executable, "-c", "\n".join(lines)]


def patched_everywhere(folder, module, code):
    """An environment in which each Python runs `code` on the module, once it is imported."""
    folder.mkdir(exist_ok=True)
    (folder / "sitecustomize.py").write_text(f"""
import importlib.machinery as machinery
real = machinery.SourceFileLoader.exec_module
def exec_module(self, module):
    real(self, module)
    if module.__name__ == {module!r}:
        exec({code!r}, module.__dict__)
machinery.SourceFileLoader.exec_module = exec_module
""")
    return os.environ | {"PYTHONPATH": str(folder)}


def braked(folder):
    """A file, and an environment in which a run takes half a second for as long as it exists.

    So a sweep outlasts the faults that a test deals it, without using the processor.
    """
    code = f"""
import os
usual = Chain.advance
def advance(self):
    time.sleep(0.0025 * os.path.exists({str(folder / "brake")!r}))
    return usual(self)
Chain.advance = advance
"""
    environment = patched_everywhere(folder, "fairtt.search.chain", code)
    (folder / "brake").touch()
    return folder / "brake", environment


def dearer_when_fair():
    """A tiny problem, and by brute force its cheapest and its fairest score, which differ."""
    problem, scores = brute_force(23)
    least, fairest = (
        min(scores, key=lambda one: objective.rank(one.allocation, one.total_penalty))
        for objective in (TOTAL, LEXIMAX)
    )
    assert least.total_penalty < fairest.total_penalty
    return problem, least, fairest
