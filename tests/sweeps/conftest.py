import subprocess

import psutil
import pytest

import fairtt
from fairtt.search.methods import METHODS
from tests.subjects import compile_engine
from tests.support import COMMAND


@pytest.fixture(scope="session", autouse=True)
def compiled():
    for method in METHODS:
        compile_engine("plain", method.needs)


@pytest.fixture
def launch(tmp_path):
    """Starts a sweep in the background, and kills whatever is left of it afterwards."""
    started = []

    def start(*arguments, command=COMMAND, **options):
        log = tmp_path / f"driver{len(started)}.log"
        with log.open("w") as file:
            process = psutil.Popen(
                [*command, "sweep", *map(str, arguments)],
                stdout=file,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                **options,
            )
        process.log = log
        started.append(process)
        return process

    yield start
    for process in started:
        if process.poll() is None:
            process.kill()
            process.wait()


@pytest.fixture(scope="session")
def undisturbed(example):
    """The timetable of a run with --moves, worked out in this process."""
    known = {}

    def timetable(method, moves, seed):
        if (key := (method, moves, seed)) not in known:
            known[key] = fairtt.solve(example, method=method, moves=moves, seed=seed).timetable
        return [lecture._asdict() for lecture in known[key]]

    return timetable
