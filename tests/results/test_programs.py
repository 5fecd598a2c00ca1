"""An outside solver's version follows the files that its command names, and nothing else."""

import os
from pathlib import Path

import pytest

from fairtt.results import programs
from fairtt.results.programs import solver_version
from fairtt.results.versions import is_outside

FILES = ("solve", "bin/tool", "a.toml", "my file.txt", "lib/a.jar", "lib/b.jar", "run.log", "other")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    for name in FILES:
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(f"{name} 1")
        Path(name).chmod(0o755)


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("./solve {instance} {output}", {"solve"}),
        ("tool {output}", {"bin/tool"}),
        ("env X=1 tool {output}", {"bin/tool"}),
        ("./solve --config=a.toml 'my file.txt'", {"solve", "a.toml", "my file.txt"}),
        ("./solve -cp lib/a.jar:lib/b.jar", {"solve", "lib/a.jar", "lib/b.jar"}),
        ("./solve -cp 'lib/*'", {"solve", "lib/a.jar", "lib/b.jar"}),
        ("./solve --into . --formula '2 * 3' /dev/stdout", {"solve"}),
        ("sh -c './solve \"my file.txt\" <a.toml 2>> run.log'", {"solve", "my file.txt", "a.toml"}),
        ("sh -c 'cd lib && ./a.jar {output}'", {"lib/a.jar"}),
    ],
)
def test_the_files_whose_edit_makes_a_new_version(command, named):
    noticed = set()
    for name in FILES:
        before = solver_version(command)
        Path(name).write_text(f"{name} 2")
        if solver_version(command) != before:
            noticed.add(name)
    assert noticed == named


def test_only_content_counts_also_once_a_hash_is_remembered(monkeypatch):
    monkeypatch.setattr(programs, "SETTLED_SECONDS", -1)
    first = solver_version("./solve")
    assert is_outside(first) and first != "outside"
    Path("solve").write_text("rebuilt")
    second = solver_version("./solve")
    Path("solve").write_text("solve 1")
    os.utime("solve", (0, 0))
    assert second != solver_version("./solve") == first


def test_a_program_that_is_not_here_has_no_version():
    assert solver_version("./mistyped a.toml") is None
