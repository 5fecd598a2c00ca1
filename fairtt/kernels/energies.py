"""Mühlenthaler and Wanka's measures of how much worse an allocation Y is than X.

With both sorted worst first, n entries long, and mu = max(X_1, Y_1) + delta:

    lex   1 - (i - 1) / n, for the first i with Y_i > X_i
    cw    max over i of (mu - X_i) / (mu - Y_i) - 1
    ps    max over i of (i mu - sum of the first i of X) / (i mu - that of Y) - 1

The paper prints cw and ps with X and Y exchanged, which for non-negative penalties takes
every move that only adds penalty. Nothing is sorted here: the two histograms are walked in
stretches over which X_i and Y_i are constant, and a ratio is greatest at a stretch's end.
"""

from fairtt.core.arrays import I32
from fairtt.kernels.compiler import entry, kernel

LEX, CW, PS = range(3)  # the order of `records.ENERGIES`


@kernel
def energy_difference(x: I32, y: I32, worst: int, n: int, energy: int, delta: float) -> float:
    """Of two histograms whose higher top level is `worst`; y must be the less fair."""
    done = 0  # entries walked
    x_level = worst + 1  # X_i in this stretch
    y_level = worst + 1
    x_left = 0  # entries at that level that are still to walk
    y_left = 0
    x_sum = 0  # of worst - X_i, over the entries walked
    y_sum = 0
    ratio = 0.0
    while done < n:
        while x_left == 0:
            x_level -= 1
            x_left = x[x_level]
        while y_left == 0:
            y_level -= 1
            y_left = y[y_level]
        if energy == LEX and y_level > x_level:
            return 1 - done / n
        stretch = min(x_left, y_left)
        x_left -= stretch
        y_left -= stretch
        done += stretch
        x_sum += stretch * (worst - x_level)
        y_sum += stretch * (worst - y_level)
        if energy == CW:
            ratio = max(ratio, (worst - x_level + delta) / (worst - y_level + delta))
        else:
            ratio = max(ratio, (x_sum + done * delta) / (y_sum + done * delta))
    return ratio - 1


@entry
def difference(x: I32, y: I32, worst: int, energy: int, delta: float) -> float:
    """`energy_difference` for Python."""
    return energy_difference(x, y, worst, x.sum(), energy, delta)
