import csv
import os
from pathlib import Path

# numba checks no index unless asked, and reads this when it is first imported.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")

import pytest

import fairtt
from tests.support import TINY, TINY_TIMETABLE


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("FAIRTT_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the benchmark data is absent: set FAIRTT_DATA")
    return folder


@pytest.fixture(scope="session")
def reference(data):
    with (data / "reference.csv").open() as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


@pytest.fixture
def tiny_file(tmp_path):
    path = tmp_path / "tiny.ctt"
    path.write_text(TINY)
    return path


@pytest.fixture
def tiny(tiny_file):
    return fairtt.read_instance(tiny_file)


@pytest.fixture
def tiny_solution(tmp_path):
    path = tmp_path / "tiny.sol"
    path.write_text(TINY_TIMETABLE)
    return path


@pytest.fixture(scope="session")
def example():
    return fairtt.read_instance("example")
