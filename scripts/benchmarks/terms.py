"""Terms of individual students: the instances of ITC2019, and large generated ones."""

import csv
import itertools
import json
import tempfile
import time
from functools import cache
from pathlib import Path
from statistics import geometric_mean, median
from typing import Annotated, Any

from typer import Option

from benchmarks.common import (
    DATA,
    chain,
    file_of,
    on_each_core,
    outcome_of,
    problem_of,
    show,
    space_of,
    timed,
)
from benchmarks.cooperation import best_of
from benchmarks.overhead import watched
from benchmarks.peers import HELP, outside, templates_of
from fairtt.core.fairness import short_form
from fairtt.core.family import Asked
from fairtt.enrolment.engine.construction import Construction
from fairtt.enrolment.engine.encoding import encode
from fairtt.enrolment.engine.engine import compile_engine
from fairtt.families import family_of, open_problem
from fairtt.search.chain import Chain
from fairtt.search.options import settings_of

WITH_STUDENTS = [
    "bet-fal17",
    "mary-spr17",
    "muni-fi-spr16",
    "muni-fi-spr17",
    "nbi-spr18",
    "yach-fal17",
]
TERMS = sorted([*WITH_STUDENTS, "lums-spr18", "tg-fal17"])
OWN_SECONDS = (0.3, 1, 3, 10)

Curves = dict[str, dict[float, int | None]]  # by solver: the total after so many seconds


@cache
def published() -> dict[str, dict[str, str]]:
    with Path(file_of(str(DATA / "itc2019" / "reference.csv"))).open() as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def _solved(name: str, *flags: object) -> dict[str, Any]:
    result = json.loads(timed("solve", file_of(name), *flags, "--json")[1])
    print(name, result["total_penalty"], short_form(result["allocation"], 5), flush=True)
    return result


def _first_seconds(name: str, seed: int) -> float:
    """From the instance as it was read. The scorer must call the timetable feasible."""
    problem = open_problem(problem_of(name).instance, Asked())[1]
    began = time.perf_counter()
    encoding = encode(problem)
    placement = Construction(encoding, seed).run(lambda _: time.perf_counter() < began + 120)
    took = time.perf_counter() - began
    assert placement is not None, name
    assert family_of(problem.instance).score(problem, encoding.timetable_of(placement)).feasible
    return took


def term_first(seeds: int = 10, seed: int = 5000) -> None:
    """Seconds to a feasible timetable of each ITC2019 instance."""
    compile_engine()
    rows = []
    for name in TERMS:
        seconds = [_first_seconds(name, seed + more) for more in range(seeds)]
        rows.append([name, f"{median(seconds):.2f}", f"{max(seconds):.2f}"])
    show(["instance", "median, s", "most, s"], rows)


def term_total(
    peer: Annotated[list[str] | None, Option(help=HELP)] = None,
    seconds: float = 60,
    seed: int = 5000,
    plot: Annotated[Path | None, Option(help="Draw the totals against time.")] = None,
) -> None:
    """`solve --method total` against published totals, and beside solvers that read ITC2019."""
    compile_engine()
    flags = ("--method", "total", "--seconds", seconds, "--seed", seed)
    ours = {name: _solved(name, *flags)["total_penalty"] for name in TERMS}
    curves: dict[str, Curves] = {name: {} for name in TERMS}
    chains = on_each_core(chain, itertools.product(TERMS, ["total"], OWN_SECONDS, [seed]))
    for (name, _, budget, _), outcome in chains.items():
        curves[name].setdefault("fairtt, one core", {})[budget] = outcome.score.total_penalty
    for name in TERMS:
        curves[name]["fairtt, solve"] = {seconds: ours[name]}
    for label, template in templates_of(peer).items():
        found = on_each_core(outside, itertools.product([template], TERMS, [seconds], [seed]))
        for (_, name, budget, _), (total, _) in found.items():
            curves[name].setdefault(f"{label}, one core", {})[budget] = total
    _show_totals(curves)
    if plot:
        _draw(curves, plot)


def _show_totals(curves: dict[str, Curves]) -> None:
    columns = {
        f"{label}, {budget:g} s": [curves[name][label][budget] for name in TERMS]
        for label, curve in curves[TERMS[0]].items()
        for budget in curve
    }
    for column in ("best_known", "unitime_2h_mean"):
        columns[column] = [int(published()[name][column]) for name in TERMS]
    rows = []
    for label, totals in columns.items():
        pairs = zip(totals, columns["unitime_2h_mean"], strict=True)
        ratio = f"{geometric_mean(a / b for a, b in pairs):.3f}" if None not in totals else "-"
        rows.append([label, *(total or "-" for total in totals), ratio])
    show(["", *TERMS, "of UniTime's two hours"], rows)


def _draw(curves: dict[str, Curves], path: Path) -> None:
    from matplotlib.figure import Figure

    from fairtt.report.plots import save

    figure = Figure((10, 5), layout="constrained")
    for name, axes in zip(TERMS, figure.subplots(2, 4, sharex=True).flat, strict=True):
        known = published()[name]
        for label, curve in curves[name].items():
            axes.plot(list(curve), [total or float("nan") for total in curve.values()], "o-")
            axes.lines[-1].set_label(label)
        axes.plot(
            [7200], [int(known["unitime_2h_mean"])], "s", c="grey", label="UniTime, published"
        )
        axes.axhline(int(known["best_known"]), color="black", ls=":", label="best known")
        axes.set(title=name, xscale="log")
        axes.xaxis.set_major_formatter("{x:g}")
    figure.supxlabel("seconds of search")
    figure.supylabel("total penalty")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=5)
    save(figure, path)


def _capped_total(name: str, cap: int, seconds: float, seed: int) -> int | str:
    settings = settings_of(method="total", max_worst=cap, seconds=seconds)
    scored = Chain(space_of(name), settings, seed).run()[1]
    return scored.total_penalty if scored.worst_penalty <= cap else "-"


def term_fairness(seconds: float = 60, capped_seconds: float = 30, seed: int = 5000) -> None:
    """`solve`, and the total of one chain that only keeps to the worst penalty of that."""
    compile_engine()
    found = {name: _solved(name, "--seconds", seconds, "--seed", seed) for name in WITH_STUDENTS}
    cases = [(name, one["worst_penalty"], capped_seconds, seed) for name, one in found.items()]
    capped = on_each_core(_capped_total, cases).values()
    rows = [
        [
            name,
            published()[name]["best_known_worst_student"],
            short_form(result["allocation"], 4),
            result["bound"][0],
            "yes" if result["worst_optimal"] else "no",
            result["total_penalty"],
            total,
        ]
        for (name, result), total in zip(found.items(), capped, strict=True)
    ]
    show(["instance", "best known: worst", "fairtt", "bound", "proven", "total", "capped"], rows)


def term_population(size: int = 8, moves: int = 1_000_000, seed: int = 5000) -> None:
    """Total penalty: a population against the best of as many independent chains."""
    compile_engine()
    cases = itertools.product(TERMS, ["total"], [size], [moves], [seed], (False, True))
    totals = [scored.total_penalty for scored in on_each_core(best_of, cases).values()]
    show(["", *TERMS], [["independent", *totals[::2]], ["population", *totals[1::2]]])


def _rate(path: str, method: str, moves: int, seed: int) -> float:
    """Moves a second, from a start that is there already."""
    settings = settings_of(method=method, moves=moves, shared_start=True)
    return outcome_of(Chain(space_of(path), settings, seed)).proposed


def term_size(moves_per_class: int = 100, seed: int = 5000) -> None:
    """Reading, the first timetable, the rate of moves and a worker's memory, at two sizes."""
    compile_engine()
    rows = []
    for classes, students in ((1_000, 4_000), (10_000, 40_000)):
        with tempfile.TemporaryDirectory() as folder:
            path = f"{folder}/term.xml"
            sizes = ("--classes", classes, "--students", students)
            timed("generate", *sizes, "--seed", seed, "--output", path)
            began = time.perf_counter()
            problem_of(path)
            reading = time.perf_counter() - began
            first = _first_seconds(path, seed)
            moves = moves_per_class * classes  # so that both sizes cool alike
            rates = [_rate(path, method, moves, seed) for method in ("total", "leximax")]
            usage = watched("sweep", path, "--seconds", 2, "--out", f"{folder}/out", workers=True)
        figures = [f"{reading:.1f}", f"{first:.1f}", *(f"{rate:,.0f}" for rate in rates)]
        rows.append([classes, students, *figures, f"{usage.worker_megabytes:.0f}"])
    header = ["classes", "students", "read, s", "first timetable, s"]
    show([*header, "moves a second: total", "leximax", "a worker, MB"], rows)
