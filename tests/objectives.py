"""An objective of each kind, and its value from the definition."""

import math
from fractions import Fraction

import fairtt


def _sum_of(cost):
    return lambda allocation: sum(Fraction(cost(penalty)) for penalty in allocation)


def _ordered(*weights):
    def value(allocation):
        pairs = zip(weights, sorted(allocation, reverse=True), strict=False)
        return sum(Fraction(weight) * penalty for weight, penalty in pairs)

    return value


_COSTS = {
    "a concave cost": lambda penalty: math.sqrt(penalty) - 1,
    "a threshold": lambda penalty: penalty > 3,
    "costs that a float cannot tell apart": lambda penalty: 10**40 * (penalty > 0) + penalty**2,
}
GIVEN = {
    "squares": "power:2",
    "a power that is not whole": "power:1.5",
    "a power beyond int64": "power:20",
    "gini": "gini",
    "owa": "owa:3,0.1",
    "weights that a float cannot tell apart": "owa:100000000000000000001,1e20,1",
    **{kind: fairtt.Objective("own", cost) for kind, cost in _COSTS.items()},
}
DEFINITIONS = {
    "squares": _sum_of(lambda penalty: penalty**2),
    "a power that is not whole": _sum_of(lambda penalty: penalty**1.5),
    "a power beyond int64": _sum_of(lambda penalty: penalty**20),
    "gini": lambda allocation: sum(max(a, b) for a in allocation for b in allocation),
    "owa": _ordered(3, "0.1"),
    "weights that a float cannot tell apart": _ordered(10**20 + 1, 10**20, 1),
    **{kind: _sum_of(cost) for kind, cost in _COSTS.items()},
}
