"""What fairtt adds to the time of a FairProblem's own methods."""

import re
import time
from statistics import median
from typing import Any

import numpy as np

import fairtt
from benchmarks.common import ROOT, show


def _ward() -> Any:
    """The example of the manual, as far as its problem."""
    manual = (ROOT / "docs" / "own-problem.md").read_text()
    example = re.findall(r"```python\n(.*?)\nresult = ", manual, re.DOTALL)[0]
    names = {"__name__": __name__}
    exec(example, names)
    return names["ward"]


def _share(method: str, moves: int, seed: int) -> tuple[float, float]:
    """The share of the time that is the user's, and moves a second.

    The same calls are timed alone, so that no timer runs within the search.
    """
    ward = _ward()
    began = time.perf_counter()
    solution = fairtt.solve(ward, method=method, moves=moves, seed=seed).solution
    whole = time.perf_counter() - began
    rng = np.random.default_rng(seed)
    began = time.perf_counter()
    for _ in range(moves):
        ward.allocation(ward.neighbour(solution, rng))
    return (time.perf_counter() - began) / whole, moves / whole


def own_problem(moves: int = 100_000, repeats: int = 3, seed: int = 1000) -> None:
    """The share of `solve` that goes to the methods of the manual's Roster."""
    rows = []
    for method in ("leximax", "total", "mmf-sa"):
        found = [_share(method, moves, seed + repeat) for repeat in range(repeats)]
        shares, rates = zip(*found, strict=True)
        rows.append([method, f"{median(shares):.0%}", f"{median(rates):,.0f}"])
    show(["method", "in the user's methods", "moves a second"], rows)
