"""fairtt beside outside solvers, on the same cores and instances, all scored by fairtt."""

import itertools
import time
from contextlib import suppress
from pathlib import Path
from statistics import mean
from typing import Annotated

from typer import Option

import fairtt
from benchmarks.common import LARGE, SEVEN, chain, file_of, on_each_core, problem_of, show, timed
from fairtt.core.fairness import worst_first
from fairtt.report.grid import allocation_cell
from fairtt.search.options import outside_settings
from fairtt.sweeps.outside import SolverError, run_outside

OWN_SECONDS = (0.02, 0.05, 0.1, 0.2, 1, 5, 20)
PEER_SECONDS = (1, 5, 20)
HELP = "NAME=COMMAND, in which {instance}, {output}, {seconds} and {seed} are filled in."


def peers(
    peer: Annotated[list[str] | None, Option(help=HELP)] = None,
    large: Annotated[bool, Option(help="The large and odd instances, at 20 s.")] = False,
    seeds: int = 1,
    plot: Annotated[Path | None, Option(help="Draw quality against time.")] = None,
) -> None:
    """Total penalty against time, beside solvers that read .ctt and write .sol."""
    templates = templates_of(peer)
    if large:
        _large(templates)
    else:
        _curves(templates, seeds, plot)


def templates_of(peer: list[str] | None) -> dict[str, str]:
    if not all("=" in entry for entry in peer or ()):
        raise fairtt.InputError(f"--peer takes {HELP}")
    return dict(entry.split("=", 1) for entry in peer or ())


def outside(template: str, name: str, seconds: int, seed: int) -> tuple[int | None, float]:
    """The total penalty, or None without a feasible timetable; and the whole process's time."""
    problem = problem_of(name)
    began = time.perf_counter()
    with suppress(SolverError):
        run = run_outside(problem, outside_settings(f"peer={template}", seconds), seed + 1)
        return run.score.total_penalty, run.seconds
    return None, time.perf_counter() - began


def _whole_process(name: str) -> float:
    return timed("solve", file_of(name), "--method", "total", "--seconds", 0.2)[0]


def _curves(templates: dict[str, str], seeds: int, plot: Path | None) -> None:
    rows = []
    curves = {}
    for seconds in OWN_SECONDS:
        count = max(seeds, 5) if seconds < 1 else seeds
        found = on_each_core(chain, itertools.product(SEVEN, ["total"], [seconds], range(count)))
        summed = sum(outcome.score.total_penalty for outcome in found.values()) / count
        curves.setdefault("fairtt", {})[seconds] = summed
        wall = mean(on_each_core(_whole_process, zip(SEVEN)).values()) if seconds == 0.2 else None
        rows.append(["fairtt", seconds, count, f"{summed:.0f}", f"{wall:.1f}" if wall else ""])
    for (label, template), seconds in itertools.product(templates.items(), PEER_SECONDS):
        found = on_each_core(outside, itertools.product([template], SEVEN, [seconds], range(seeds)))
        totals, walls = zip(*found.values(), strict=True)
        if None not in totals:
            curves.setdefault(label, {})[seconds] = sum(totals) / seeds
        summed = "-" if None in totals else f"{sum(totals) / seeds:.0f}"
        rows.append([label, seconds, seeds, summed, f"{mean(walls):.1f}"])
    show(["solver", "search, s", "seeds", "summed total", "whole process, s"], rows)
    if plot:
        _draw(curves, plot)


def _draw(curves: dict[str, dict[float, float]], path: Path) -> None:
    from matplotlib.figure import Figure

    from fairtt.report.plots import save

    figure = Figure((6.4, 3.8), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log")
    for label, curve in curves.items():
        axes.plot(list(curve), list(curve.values()), "o-", label=label)
    axes.set(
        xlabel="seconds of search on one core", ylabel="total penalty, summed over 7 instances"
    )
    axes.xaxis.set_major_formatter("{x:g}")
    for formatter in (axes.yaxis.set_major_formatter, axes.yaxis.set_minor_formatter):
        formatter("{x:g}")
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    save(figure, path)


def _large(templates: dict[str, str], seconds: int = 20) -> None:
    own = on_each_core(chain, itertools.product(LARGE, ["total", "leximax"], [seconds], [0]))
    theirs = on_each_core(outside, itertools.product(templates.values(), LARGE, [seconds], [0]))
    rows = []
    for name in LARGE:
        cheap, fair = (own[name, method, seconds, 0].score for method in ("total", "leximax"))
        others = [theirs[template, name, seconds, 0][0] for template in templates.values()]
        in_order = worst_first(fair.allocation) <= worst_first(cheap.allocation)
        rows.append(
            [
                name,
                cheap.total_penalty,
                *("-" if total is None else total for total in others),
                allocation_cell(cheap.allocation, 3),
                allocation_cell(fair.allocation, 3),
                "yes" if in_order else "NO",
            ]
        )
    show(
        ["instance", "fairtt", *templates, "allocation of total", "of leximax", "leximax as fair"],
        rows,
    )
