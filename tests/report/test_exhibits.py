"""The tables and plots of a paper."""

import re
import shutil
import subprocess

import pytest

import fairtt
from fairtt.report.grid import Grid, allocation_cell
from tests.results.studies import FAILS, store, variants
from tests.support import TINY, invoke

AWKWARD = ["[a]", "*b", "50% of $x_1^2$ & #{3}~\\", "<|>", "two\n\nlines", "--redo", "long " * 20]


def outcome(job, seed):
    """Each method's total falls from 40 to its result. Half of the runs of `total` fail."""
    if job.settings.method == "total" and seed % 2:
        return FAILS
    allocation = [10 + seed, 0] if job.settings.method == "total" else [8, 8 + seed]
    trace = dict(seconds=[0, 1.0], moves=[0, 9], total_penalty=[40, sum(allocation)])
    return dict(allocation=allocation, trace=trace | {"worst_penalty": [30, max(allocation)]})


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "tiny.ctt").write_text(TINY)
    instances = variants(fairtt.read_instance(folder / "tiny.ctt"), 2)
    return store(folder / "out", outcome, instances=instances, method=["total", "leximax"], seeds=6)


@pytest.fixture(scope="module")
def paper(study):
    assert invoke("compare", study, "--output", study.parent / "paper").exit_code == 0
    return study.parent / "paper"


def test_failed_runs_never_reach_a_target(study):
    printed = invoke("compare", study, "--on", "total", "--target", 17).stdout
    assert re.search(r"total +6 +3 +12.5 +- +- +50%", printed)
    assert re.search(r"leximax +6 +0 +17.25 +18.5 +19.75 +33%", printed)


@pytest.mark.thorough
def test_each_table_and_plot_has_its_files_and_names_the_failures(paper):
    drawn = ["ranks", "costs", "time-i0", "time-i1"]
    expected = [f"{name}.tex" for name in ("wins", "tests", "work", *drawn)]
    expected += [f"{name}.{form}" for name in drawn for form in ("pdf", "png")]
    assert {file.name for file in paper.iterdir()} == {f"method-{name}" for name in expected}
    for file in paper.glob("*.tex"):
        assert re.search(r"[36] failed|& 0 \+ 3 &|total & 6 & 6 & 0", file.read_text()), file
    for file in paper.glob("*.pdf"):
        assert file.read_bytes().startswith(b"%PDF")
        assert b"/Type3" not in file.read_bytes()


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is absent")
def test_the_latex_compiles(study, paper, tmp_path):
    rows = [[text, allocation_cell([5, 5, 0])] for text in AWKWARD * 8]
    awkward = Grid(["[name]", "a_b"], rows, "\n".join(AWKWARD), AWKWARD)
    parts = [awkward.for_paper(), awkward.render("latex")]
    parts += [file.read_text() for file in paper.glob("*.tex")]
    parts += [invoke(name, study, "--format", "latex").stdout for name in ("compare", "collect")]
    parts += [rf"\includegraphics[width=\linewidth]{{{file}}}" for file in paper.glob("*.pdf")]
    start = r"\documentclass{article}\usepackage{graphicx}\begin{document}"
    (tmp_path / "paper.tex").write_text("\n\n".join([start, *parts, r"\end{document}"]))
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]


def test_users_text_stays_text_in_latex():
    lines = Grid(["name"], [["[a]"], ["*b"], ["5% --x"]], "one\ntwo").render("latex").splitlines()
    assert lines[0] == "% one two"
    assert [line.split(r" \\")[0].strip() for line in lines[6:9]] == ["{[}a]", "{*}b", r"5\% -{}-x"]


def test_the_page_has_the_ranks_the_costs_and_each_instance(study, tmp_path):
    assert invoke("report", study, "-o", tmp_path / "page.html", "--on", "gini").exit_code == 0
    page = (tmp_path / "page.html").read_text()
    images = re.findall(r'<img src="data:image/svg[^"]*" alt="(\w+ \w+)', page)
    assert images == ["Mean ranks", "What each", "Best allocation", "Best allocation"]
    assert "18 runs done, 6 failed, 0 remaining" in page
    assert "Gini" in page
