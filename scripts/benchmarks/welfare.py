"""`welfare` against the other methods, on its own objectives."""

import itertools
from statistics import mean, median
from typing import NamedTuple

from benchmarks.common import on_each_core, show, space_of
from fairtt.core.objectives import welfare_named
from fairtt.search.chain import Chain
from fairtt.search.options import settings_of

INSTANCES = ["comp03", "comp05", "comp12", "comp21"]
RIVALS = ["total", "leximax"]
POWER = "power:2"
OBJECTIVES = [POWER, "gini", "owa:10,9,8,7,6,5,4,3,2,1"]


class Run(NamedTuple):
    allocation: list[int]
    proposed: float  # moves a second of CPU time
    evaluated: float


def _run(name: str, seed: int, search: str, moves: int) -> Run:
    """`search` is a rival method, or an objective of `welfare`."""
    chosen = dict(method=search) if search in RIVALS else dict(method="welfare", objective=search)
    chain = Chain(space_of(name), settings_of(moves=moves, **chosen), seed)
    _, scored = chain.run()
    work = chain.work
    return Run(
        scored.allocation, work.moves / work.cpu_seconds, work.moves_evaluated / work.cpu_seconds
    )


def welfare(moves: int = 10_000_000, repeats: int = 10, seed: int = 7000) -> None:
    """Each objective's value under `welfare`, `total` and `leximax` at equal moves."""
    seeds = range(seed, seed + repeats)
    found = on_each_core(_run, itertools.product(INSTANCES, seeds, RIVALS + OBJECTIVES, [moves]))

    def runs(name: str, search: str) -> list[Run]:
        return [found[name, one, search, moves] for one in seeds]

    rows = []
    for objective, name in itertools.product(OBJECTIVES, INSTANCES):
        value = welfare_named(objective).value
        own, *others = (
            mean(value(run.allocation) for run in runs(name, search))
            for search in (objective, *RIVALS)
        )
        verdict = "beats both" if own < min(others) else "ties" if own == min(others) else "WORSE"
        rows.append([objective, name, *(f"{float(one):.1f}" for one in (own, *others)), verdict])
    show(
        ["objective", "instance", "welfare", *RIVALS, ""],
        rows,
        f"Means of {repeats} chains of {moves:,} moves, from seed {seed}.",
    )

    rows = []
    for name in INSTANCES:
        pairs = list(zip(runs(name, POWER), runs(name, "total"), strict=True))
        proposed = median(own.proposed / other.proposed for own, other in pairs)
        evaluated = median(own.evaluated / other.evaluated for own, other in pairs)
        rows.append([name, f"{proposed:.2f}", f"{evaluated:.2f}"])
    show(
        ["instance", "proposed moves", "evaluated moves"],
        rows,
        f"The rate of {POWER} as a share of that of total: medians over the seeds.",
    )
