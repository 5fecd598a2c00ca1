"""The measures of `kernels.energies`, which has their formulas, on sorted lists of penalties."""

from collections.abc import Callable, Sequence
from itertools import accumulate

# Both worst first, with y the less fair.
Difference = Callable[[Sequence[int], Sequence[int], float], float]


def _lex(x: Sequence[int], y: Sequence[int], delta: float) -> float:
    first = next(at for at in range(len(x)) if y[at] > x[at])
    return 1 - first / len(x)


def _component_wise(x: Sequence[int], y: Sequence[int], delta: float) -> float:
    worst = y[0]
    ratio = 1.0
    for before, after in zip(x, y, strict=True):
        if after > before:  # no other ratio is above 1
            ratio = max(ratio, (worst - before + delta) / (worst - after + delta))
    return ratio - 1


def _partial_sums(x: Sequence[int], y: Sequence[int], delta: float) -> float:
    worst = y[0]
    sums = enumerate(zip(accumulate(x), accumulate(y), strict=True), 1)
    return max((i * worst - a + i * delta) / (i * worst - b + i * delta) for i, (a, b) in sums) - 1


DIFFERENCES: dict[str, Difference] = {"lex": _lex, "cw": _component_wise, "ps": _partial_sums}
