"""Solution quality, against published figures and between fairtt's own methods."""

import itertools
import tempfile
from statistics import mean

import fairtt
from benchmarks.common import (
    ITC,
    SEVEN,
    chain,
    file_of,
    on_each_core,
    reference,
    show,
    timed,
    versus,
)
from fairtt.core.fairness import worst_first
from fairtt.core.front import hypervolume
from fairtt.report.grid import allocation_cell
from fairtt.results.catalogue import Catalogue
from fairtt.results.fronts import read_fronts


def fairness(seconds: float = 20, seeds: int = 2) -> None:
    """A real sweep of `leximax` against the paper's best of fifty runs."""
    with tempfile.TemporaryDirectory() as out:
        wall, _ = timed(
            "sweep", *map(file_of, ITC), "--seeds", seeds, "--seconds", seconds, "--out", out
        )
        runs = fairtt.load_runs(out, ["instance", "allocation"]).to_pylist()
    rows = []
    for name in ITC:
        own = sorted(worst_first(run["allocation"]) for run in runs if run["instance"] == name)
        paper = reference()[name]["paper_sa_allocation"]
        each = sum(versus(allocation, paper) != "WORSE" for allocation in own)
        rows.append([name, allocation_cell(own[0], 8), versus(own[0], paper), each])
    wins = sum(row[2] != "WORSE" for row in rows)
    header = ["instance", "best chain", "against the paper", "chains no worse"]
    show(header, rows, f"No worse on {wins} of {len(rows)}; the sweep took {wall:.0f} s.")


def baseline(
    seconds: float = 1, baseline_seconds: float = 100, repeats: int = 11, seed: int = 1000
) -> None:
    """Short `leximax` chains against a long one of the paper's annealer."""
    seeds = range(seed, seed + repeats)
    cases = [(name, "mmf-sa", baseline_seconds, seed) for name in SEVEN]
    found = on_each_core(chain, [*cases, *itertools.product(SEVEN, ["leximax"], [seconds], seeds)])
    rows = []
    for name, case in zip(SEVEN, cases, strict=True):
        slow = worst_first(found[case].score.allocation)
        fast = sorted(
            worst_first(found[name, "leximax", seconds, s].score.allocation) for s in seeds
        )
        cells = [allocation_cell(one, 6) for one in (fast[repeats // 2], slow)]
        rows.append([name, *cells, sum(one < slow for one in fast)])
    header = [f"leximax, {seconds:g} s: median", f"mmf-sa, {baseline_seconds:g} s"]
    show(["instance", *header, f"fairer, of {repeats}"], rows)


def total(seconds: float = 30, seeds: int = 1) -> None:
    """The mean of `total` against the best published means and the ITC2007 winner's."""
    found = on_each_core(chain, itertools.product(ITC, ["total"], [seconds], range(seeds)))
    columns = ["total_mean_kiefer", "total_mean_mueller", "total_best_known"]
    rows = [
        [
            name,
            mean(found[name, "total", seconds, seed].score.total_penalty for seed in range(seeds)),
            *(reference()[name][column] for column in columns),
        ]
        for name in ITC
    ]
    ours, theirs = (sum(float(row[at]) for row in rows if row[2]) for at in (1, 2))
    show(
        ["instance", f"fairtt, {seconds:g} s", "Kiefer", "Müller", "best known"],
        rows,
        f"Where Kiefer has a mean: {ours:g} against {theirs:.1f}, or {ours / theirs:.3f}. "
        f"No worse than Müller on {sum(row[1] <= float(row[3]) for row in rows)} of {len(rows)}.",
    )


def merging(
    seconds: float = 2, repeats: int = 6, every: float = 0.1, chains: int = 2, seed: int = 1000
) -> None:
    """Hypervolume of AMOSA chains with and without merging, at equal CPU time.

    Both get the same start, since its total would otherwise decide the comparison.
    """
    names = ["comp05", "comp09", "comp21"]
    volumes = {}
    for first in range(seed, seed + repeats * chains, chains):
        with tempfile.TemporaryDirectory() as out, tempfile.TemporaryDirectory() as starts:
            for name in names:
                start = chain(name, "total", 0.5, first).timetable
                fairtt.write_timetable(start, f"{starts}/{name}.sol")
            timed(
                *("sweep", *map(file_of, names), "--start", starts, "--out", out),
                *("--method", "amosa", "--merge-every", 0, "--merge-every", every),
                *("--workers", chains, "--seconds", seconds),
                *("--seeds", f"{first}-{first + chains - 1}"),
            )
            for front in read_fronts(Catalogue([out])):
                known = float(reference()[front.name]["paper_known_total"])
                points = [
                    (point.total_penalty / known, 1 - point.fairness) for point in front.points
                ]
                key = front.name, bool(front.job["merge_every"])
                volumes.setdefault(key, []).append(hypervolume(points, (2, 0.25)) / 0.25)
    rows = []
    for name in names:
        apart = volumes[name, False]
        merged = volumes[name, True]
        wins = sum(a < b for a, b in zip(apart, merged, strict=True))
        rows.append([name, f"{mean(apart):.3f}", f"{mean(merged):.3f}", f"{wins} of {repeats}"])
    show(["instance", "independent", f"merged every {every:g} s", "merging ahead"], rows)


def teachers(seconds: float = 5) -> None:
    """What being fair to teachers costs the curricula."""
    names = ["example", "comp03", "comp07", "comp21"]
    choices = ["curricula", "both", "teachers"]
    rows = []
    cases = itertools.product(names, ["leximax"], [seconds], [0], ["UD2"], choices)
    for (name, *_, who), (timetable, *_) in on_each_core(chain, cases).items():
        scores = [fairtt.score(timetable.instance, timetable, stakeholders=s) for s in choices[::2]]
        rows.append(
            [
                name,
                who,
                *(allocation_cell(s.allocation, 4) for s in scores),
                scores[0].total_penalty,
            ]
        )
    show(["instance", "fair to", "curricula", "teachers", "total"], rows)
