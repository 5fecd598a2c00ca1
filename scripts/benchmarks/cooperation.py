"""Populations against independent chains, and fronts of the worst penalty."""

import itertools
import tempfile
from pathlib import Path
from statistics import mean
from typing import Annotated

from typer import Option

import fairtt
from benchmarks.common import (
    chain,
    file_of,
    on_each_core,
    problem_of,
    reference,
    show,
    space_of,
    timed,
)
from fairtt.report.grid import allocation_cell
from fairtt.search.chain import Chain
from fairtt.search.methods import objective_of
from fairtt.search.options import settings_of

FIRST_SEED = 1000  # the selection was tried out on lower ones


def best_of(
    name: str, method: str, size: int, moves: int, seed: int, together: bool
) -> fairtt.Score:
    if together:
        given = {"method": method, "moves": moves, "seed": seed, "population": size}
        return fairtt.solve(problem_of(name).instance, workers=1, **given).score
    settings = settings_of(method=method, moves=moves)
    scores = [Chain(space_of(name), settings, seed * size + n).run()[1] for n in range(size)]
    rank = objective_of(method).rank
    return min(scores, key=lambda scored: rank(scored.allocation, scored.total_penalty))


def population(size: int = 32, moves: int = 4_000_000, repeats: int = 2) -> None:
    """Total penalty: a population against the best of as many independent chains."""
    names = ["comp03", "comp05", "comp12", "comp21"]
    seeds = range(FIRST_SEED, FIRST_SEED + repeats)
    found = on_each_core(
        best_of, itertools.product(names, ["total"], [size], [moves], seeds, (False, True))
    )
    rows = []
    distances = []
    for together in (False, True):
        totals = [
            [found[n, "total", size, moves, s, together].total_penalty for s in seeds]
            for n in names
        ]
        known = sum(int(reference()[name]["total_best_2026"]) for name in names)
        distances.append(sum(map(mean, totals)) - known)
        label = "population" if together else "independent"
        rows.append([label, *(", ".join(map(str, own)) for own in totals), f"{distances[-1]:.1f}"])
    show(["", *names, "distance"], rows, f"The ratio is {distances[1] / distances[0]:.2f}.")


def fair_population(
    size: int = 8, moves: int = 5_000_000, repeats: int = 3, seed: int = 2000
) -> None:
    """`leximax`: a population against the best of as many chains, and one chain against `total`."""
    cases = [
        ("leximax", size, False),
        ("leximax", size, True),
        ("leximax", 1, False),
        ("total", 1, False),
    ]
    pairs = list(itertools.product(["comp12", "DDS1"], range(seed, seed + repeats)))
    found = on_each_core(best_of, [(n, m, k, moves, s, t) for n, s in pairs for m, k, t in cases])
    rows = [
        [
            name,
            seed,
            *(
                allocation_cell(found[name, m, k, moves, seed, t].allocation, 3)
                for m, k, t in cases
            ),
        ]
        for name, seed in pairs
    ]
    show(["instance", "seed", "independent", "population", "one leximax", "one total"], rows)


def against_total(seconds: float = 20, repeats: int = 6, seed: int = 3000) -> None:
    """One `leximax` chain against one `total` chain on DDS1, whose tight courses freeze."""
    seeds = range(seed, seed + repeats)
    methods = ("leximax", "total")
    found = on_each_core(chain, itertools.product(["DDS1"], methods, [seconds], seeds))
    rows = [
        [s, *(allocation_cell(found["DDS1", m, seconds, s].score.allocation, 3) for m in methods)]
        for s in seeds
    ]
    show(["seed", *methods], rows)


def scaling(
    moves: int = 1_000_000,
    repeats: int = 2,
    plot: Annotated[Path | None, Option(help="Draw quality against size.")] = None,
) -> None:
    """The total penalty of comp05, 12 and 21 together, for populations of 1 to 256."""
    names = ["comp05", "comp12", "comp21"]
    sizes = [1, 4, 16, 64, 256]
    seeds = range(FIRST_SEED, FIRST_SEED + repeats)
    found = on_each_core(
        best_of, itertools.product(names, ["total"], sizes, [moves], seeds, [True])
    )
    sums = [
        sum(s.total_penalty for case, s in found.items() if case[2] == n) / repeats for n in sizes
    ]
    show(["population", *map(str, sizes)], [["summed total", *(f"{total:.1f}" for total in sums)]])
    if plot:
        from matplotlib.figure import Figure

        from fairtt.report.plots import save

        figure = Figure((5.5, 3.2), layout="constrained")
        axes = figure.add_subplot(xscale="log", xlabel=f"chains of {moves:,} moves")
        axes.plot(sizes, sums, "o-")
        axes.set(xticks=sizes, xticklabels=sizes, ylabel="total penalty, comp05 + 12 + 21")
        axes.minorticks_off()
        save(figure, plot)


def worst_fronts(seconds: float = 60) -> None:
    """The two ends of the front of total against worst penalty, from two chains."""
    names = ["comp03", "comp05", "comp09", "comp12", "comp21"]
    with tempfile.TemporaryDirectory() as out:
        asked = ["--method", "amosa", "--fairness", "worst", "--seconds", seconds]
        timed(
            "sweep",
            *map(file_of, names),
            *asked,
            "--seeds",
            f"{FIRST_SEED}-{FIRST_SEED + 1}",
            "--out",
            out,
        )
        points = fairtt.load_fronts(out, ["instance", "total_penalty", "worst_penalty"]).to_pylist()
    rows = []
    for name in names:
        own = sorted(
            (p["total_penalty"], p["worst_penalty"]) for p in points if p["instance"] == name
        )
        rows.append([name, len(own), *own[0], *own[-1]])
    show(["instance", "points", "least total", "its worst", "fair end: total", "its worst"], rows)
