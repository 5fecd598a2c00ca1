"""Moves a second, and how time and memory grow with the instance."""

import itertools
import tempfile
import time
from pathlib import Path
from statistics import median

import fairtt
from benchmarks.common import browser_tab, chain, file_of, has_browser, problem_of, show, timed
from fairtt.curriculum.examples.generator import generate
from fairtt.curriculum.model.problem import STAKEHOLDERS
from fairtt.curriculum.model.rules import STANDARD
from fairtt.families import write_instance

COMP07 = {"courses": 131, "rooms": 20, "curricula": 77}


def rate(seconds: float = 0.4, repeats: int = 3) -> None:
    """Evaluated moves a second on comp07, under each method, formulation and stakeholders."""
    methods = ["total", "leximax", "amosa", "mmf-sa"]
    rates = [
        median(chain("comp07", m, 3 * seconds, seed).rate for seed in range(repeats))
        for m in methods
    ]
    show(methods, [[f"{value / 1e6:.2f}" for value in rates]], "Millions a second.")
    found: dict[tuple[str, str], list[float]] = {}
    for seed, rules, who in itertools.product(range(repeats), STANDARD, STAKEHOLDERS):
        found.setdefault((rules, who), []).append(
            chain("comp07.ectt", "leximax", seconds, seed, rules, who).rate
        )
    base = median(found["UD2", "curricula"])
    rows = [
        [who, *(f"{median(found[rules, who]) / base:.2f}" for rules in STANDARD)]
        for who in STAKEHOLDERS
    ]
    show(["leximax for", *STANDARD], rows, "Relative to UD2 for curricula.")


def size(seconds: float = 3) -> None:
    """The cost of a move on generated instances of one and ten times comp07's size."""
    from fairtt.curriculum.engines.encoding import encode

    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for factor in (0, 1, 10):
            name = f"{folder}/x{factor}.ectt" if factor else "comp07"
            if factor:
                write_instance(
                    generate(**{k: factor * v for k, v in COMP07.items()})[0], Path(name)
                )
            outcomes = [chain(name, method, seconds, 0) for method in ("total", "leximax")]
            encoding = encode(problem_of(name), True)
            arrays = sum(
                getattr(part, "nbytes", 0) for part in (*encoding.tables, *encoding.new_state(0))
            )
            rows.append(
                [
                    f"generated, {factor} times" if factor else name,
                    len(encoding.lectures),
                    *(f"{1e9 / outcome.rate:.0f}" for outcome in outcomes),
                    f"{arrays / 1e6:.2f}",
                ]
            )
    show(["instance", "lectures", "ns a move, total", "leximax", "arrays, MB"], rows)


def reading() -> None:
    """Reading the largest instance, opening its report, and reading ten times as much."""
    rows = [["erlangen2012_2.ectt", f"{_read_time(file_of('erlangen2012_2')):.2f}"]]
    with tempfile.TemporaryDirectory() as folder:
        for suffix, courses in itertools.product((".ectt", ".xml", ".xlsx", ""), (850, 8500)):
            path = Path(folder) / f"{courses}{suffix}"
            write_instance(generate(courses, curricula=4 * courses)[0], path)
            rows.append([f"{courses} courses, {suffix or 'CSV'}", f"{_read_time(str(path)):.2f}"])
        source = file_of("erlangen2012_2")
        page = Path(folder) / "page.html"
        timed("solve", source, "--moves", 1_000_000, "--output", made := Path(folder) / "t.sol")
        rows.append(
            ["writing its report", f"{timed('report', source, made, '--output', page)[0]:.2f}"]
        )
        if (opening := _open_time(page)) is not None:
            rows.append(["opening its report in Chromium", f"{opening:.2f}"])
    show(["", "seconds"], rows)


def _read_time(path: str) -> float:
    began = time.perf_counter()
    fairtt.read_instance(path)
    return time.perf_counter() - began


def _open_time(page: Path) -> float | None:
    if not has_browser():
        return None
    with browser_tab() as tab:
        began = time.perf_counter()
        tab.goto(page.as_uri())
        tab.screenshot()
        return time.perf_counter() - began
