"""The size of a term, and its temperatures.

A class that moves changes the idle slots of each of its n attendees, some up and some down. So the
total changes by about windows * sqrt(n), and that sets the heat of a large term. It leaves most
clashes frozen out: `untangling` has removed what it could. In a moderate term the clashes soon go
again, so it is heated until classes can pass through them. A small term is melted altogether.
"""

from dataclasses import dataclass

import numpy as np

from fairtt.core.engine import Scale
from fairtt.enrolment.engine.office.encoding import Encoding
from fairtt.shapes.records import Rule


@dataclass(frozen=True)
class Parameters:
    few_classes: int = 30  # a term is small up to both of these
    few_seats: int = 300
    moderate_seats: int = 12_000
    by_attendees: float = 0.5  # times windows * sqrt(n)
    by_comfort: float = 0.6  # times the usual weight of anything but a clash
    by_clashes: float = 0.05  # times the weight of a clash
    by_moderate_clashes: float = 0.7
    cold: float = 0.2  # in least weights
    frozen: float = 0.1
    size_per_class: int = 16
    levels_per_weight: int = 200
    levels: tuple[int, int] = (1 << 16, 1 << 22)  # the fewest and the most
    slice_moves: int = 4_000
    moves_per_second: float = 2e5


PARAMETERS = Parameters()


def is_small(encoding: Encoding) -> bool:
    has_few_classes = len(encoding.tables.classes) <= PARAMETERS.few_classes
    return has_few_classes and len(encoding.seats) <= PARAMETERS.few_seats


def is_moderate(encoding: Encoding) -> bool:
    """Whether it has students, and so few that a search can afford to let them clash."""
    return bool(encoding.office.students) and len(encoding.seats) <= PARAMETERS.moderate_seats


def comfort_weights(encoding: Encoding) -> list[int]:
    """Of each term but the clashes, and of each weighted rule. There is at least one."""
    office = encoding.office
    terms = encoding.tables.terms[0]
    rules: list[Rule] = [*office.closures, *office.room_wishes, *office.limits, *office.relations]
    weights = [int(terms[name]) for name in ("room_capacity", "windows", "twice_a_day")]
    weights += [int(terms["hurried_walks"]), *(rule.weight or 0 for rule in rules)]
    return [weight for weight in weights if weight > 0] or [1]


def scale_of(encoding: Encoding) -> Scale:
    tuned = PARAMETERS
    tables = encoding.tables
    terms = tables.terms[0]
    weights = comfort_weights(encoding)
    clashes = int(terms["clashes"]) if encoding.office.students else 0
    largest = max(*weights, clashes)
    unit = min(int(terms["windows"]) or min(weights), max(weights))
    least = 1 if len(tables.week_groups) > 1 else min(*weights, clashes or largest)
    attendees = len(encoding.seats) / max(len(tables.sections), 1)
    by_clashes = tuned.by_moderate_clashes if is_moderate(encoding) else tuned.by_clashes
    hot = max(
        tuned.by_attendees * int(terms["windows"]) * attendees**0.5,
        tuned.by_comfort * float(np.quantile(sorted(set(weights)), 0.75)),
        by_clashes * clashes,
        largest if is_small(encoding) else least,
    )
    return Scale(
        size=max(tuned.size_per_class * len(tables.movable) + len(tables.free_seats) // 4, 1),
        unit=unit,
        largest_weight=largest,
        levels=int(np.clip(tuned.levels_per_weight * largest, *tuned.levels)),
        total_hot=hot,
        total_cold=tuned.cold * max(unit, least),
        total_frozen=tuned.frozen * least,
        slice_moves=tuned.slice_moves + len(tables.parties) // 4,
        shortest_slice=100,
        moves_per_second=tuned.moves_per_second,
        resolution=min(least / unit, 1.0),
        holds_allocation=True,
        suits_worst_alone=not encoding.office.students or is_small(encoding),
    )
