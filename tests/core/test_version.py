"""A family's search version follows all that can change its rows, and nothing else."""

import ast
import shutil
import sys
from pathlib import Path

import pytest

from fairtt.core import version
from fairtt.families import FAMILIES
from fairtt.results.plan import Job, Seeds
from fairtt.search.options import settings_of
from fairtt.sweeps.messages import Order
from fairtt.sweeps.worker import Worker
from tests.subjects import ENGINES, space_of

BASE = 'def f(x):\n    """Old."""\n    if x:\n        raise E("no")\n    g("u2")\n    return x + 1'


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        pytest.param("Old.", "New.", True, id="docstring"),
        pytest.param("(x):", "(x: int):  # why", True, id="annotation and comment"),
        pytest.param('E("no")', 'E(f"{x}?")', True, id="wording of an error"),
        pytest.param("x + 1", "(x + 1)", True, id="layout"),
        pytest.param("x + 1", "x + 2", False, id="number"),
        pytest.param('"u2"', '"u4"', False, id="string"),
        pytest.param('"u2"', 'f"u{x}"', False, id="f-string"),
        pytest.param("    g(", "        g(", False, id="indentation"),
        pytest.param("E(", "F(", False, id="kind of error"),
        pytest.param("def f", "from a import g\ndef f", False, id="import"),
    ],
)
def test_what_counts_as_logic(old, new, same):
    assert (
        version.logic(ast.parse(BASE.replace(old, new))) == version.logic(ast.parse(BASE))
    ) == same


@pytest.mark.parametrize(
    ("file", "outdated"),
    [
        ("curriculum/model/terms.py", {"curriculum"}),
        ("curriculum/engines/layout.py", {"curriculum"}),
        ("custom/engine.py", {"custom"}),
        ("search/leximax.py", set(FAMILIES)),
        ("sweeps/worker.py", set(FAMILIES)),
        ("report/tables.py", set()),
    ],
)
def test_an_edit_outdates_only_the_families_that_it_bears_on(file, outdated, tmp_path):
    root = shutil.copytree(version.ROOT, tmp_path / "copy", ignore=lambda *_: ["__pycache__"])
    with (root / file).open("a") as source:
        source.write("\nEDITED = 'yes'\n")
    assert outdated == {
        name
        for name, family in FAMILIES.items()
        if version.search(family.sources, root) != family.search_version
    }


# These run while a row is made, and cannot change it.
HARMLESS = {"core/hashing.py", "core/machine.py", "core/pulse.py", "core/version.py"}


@pytest.mark.parametrize("engine", ENGINES)
def test_all_code_that_makes_a_row_is_behind_the_version(engine):
    problem = ENGINES[engine]()
    family = next(one for one in FAMILIES.values() if one.holds(problem.instance))
    job = Job(family, problem, settings_of(moves=2_000), Seeds([]))
    space = space_of(problem)
    space.compile(None)
    assert job.id
    files = set()
    sys.setprofile(lambda frame, *_: files.add(frame.f_code.co_filename))
    try:
        order = Order(None, 0, job.settings, (0,), None, 60, {})
        report = Worker()._run_batch(job, space, order)
    finally:
        sys.setprofile(None)
    assert len(report.runs) == 1
    ours = {Path(file) for file in files if Path(file).is_relative_to(version.ROOT)}
    outside = ours - set(version.search_files(family.sources))
    assert {str(file.relative_to(version.ROOT)) for file in outside} <= HARMLESS
