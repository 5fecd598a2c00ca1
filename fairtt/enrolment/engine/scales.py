"""The size of a term, and its temperatures.

Terms differ a hundredfold in the temperature at which their timetables freeze, and their weights do
not tell it. Two totals do: that of a first timetable, which is as good as random, and that of the
same one after a short quench. With N classes,

    hot = min(by_random * (random - quenched), by_quenched * (quenched - least)) / N,

where `least` has every class at its cheapest time and room. The second term is the better guide,
but much of a total can be beyond any search, and then the first is the lower.
"""

from dataclasses import dataclass

from fairtt.core.engine import Scale
from fairtt.enrolment.engine.encoding import Encoding


@dataclass(frozen=True)
class Parameters:
    quench_moves: int = 100  # per class
    most_quench_moves: int = 400_000
    by_random: float = 0.5
    by_quenched: float = 1.6
    cooling: float = 12  # hot / cold
    frozen: float = 0.12  # the last temperature, in least weights
    few_classes: int = 60
    hot_per_level: float = 4  # a clash is priced at no less than hot over this, where it is capped
    prohibitive: float = 2_000  # times that: such a cost must not outbid fairness
    size_per_class: int = 8
    slice_moves: int = 4_000
    moves_per_second: float = 3e5


PARAMETERS = Parameters()


def quench_moves(encoding: Encoding) -> int:
    return min(PARAMETERS.quench_moves * encoding.count, PARAMETERS.most_quench_moves)


def _dearest(encoding: Encoding) -> int:
    """The highest cost of one time, room or broken wish."""
    instance = encoding.instance
    wish = max((rule.penalty or 0 for rule in instance.distributions), default=0)
    options = (encoding.times.records["cost"], encoding.rooms.records["cost"])
    return max(instance.weights.distribution * wish, *(int(own.max(initial=0)) for own in options))


def scale_of(encoding: Encoding, random: int, quenched: int) -> Scale:
    tuned = PARAMETERS
    tables = encoding.tables
    weights = [weight for weight in encoding.instance.weights if weight] or [1]
    above_random = tuned.by_random * (random - quenched)
    above_least = tuned.by_quenched * (quenched - tables.least_total)
    frozen = tuned.frozen * min(weights)
    hot = max(min(above_random, above_least) / max(encoding.count, 1), 4 * frozen)
    if encoding.count < tuned.few_classes:  # so few say little, and cost little to melt
        hot = max(hot, max(weights))
    per_level = max(tables.student_weight, hot / tuned.hot_per_level)
    if _dearest(encoding) > tuned.prohibitive * per_level:
        per_level = _dearest(encoding)
    return Scale(
        size=max(tuned.size_per_class * len(tables.movable), 1),
        unit=1,
        largest_weight=max(weights),
        levels=encoding.levels,
        total_hot=hot,
        total_cold=max(hot / tuned.cooling, frozen),
        total_frozen=frozen,
        slice_moves=tuned.slice_moves + len(encoding.instance.students) // 4,
        shortest_slice=100,
        moves_per_second=tuned.moves_per_second,
        total_per_level=per_level,
        holds_allocation=True,
        suits_worst_alone=False,  # with thousands of students, its heat melts all
    )
