"""The engine for an instance with shapes. It may break hard rules, under constraint weights."""

import time
from dataclasses import replace
from functools import lru_cache
from typing import Self

from fairtt.core.arrays import F32, U16
from fairtt.core.engine import Scale
from fairtt.core.packing import Values
from fairtt.curriculum.engines.encoding import Encoding
from fairtt.curriculum.engines.engine import CurriculumEngine
from fairtt.curriculum.engines.layout import Heat
from fairtt.curriculum.engines.shaped.construct import construct
from fairtt.curriculum.engines.shaped.layout import NO_LIMIT, Rulebook
from fairtt.curriculum.engines.shaped.state import LEAST_PRICE
from fairtt.curriculum.model.problem import Problem

MOVE_COST = 4  # against the plain engine's
MOST_INFEASIBLE_ROUNDS = 200  # before a chain goes back to its last feasible timetable
# Mending anneals the constraint weights alone.
MENDING = Heat(
    temperature=1.0,
    total_weight=0.0,
    culprits=128,
    long_chains=128,
    price_rise=1.0,
    price_step=0.3,
    price_decay=0.9,
    forget_every=20,
)
MENDING_WARM = MENDING._replace(culprits=256, change_price=1.0)
MENDING_SLICE = 1000  # moves
MENDING_PER_LECTURE = 4_000  # moves, without a deadline
PATIENCE_PER_LECTURE = 30_000  # with one: moves without a new low in the number of broken rules


class ShapedEngine(CurriculumEngine):
    sat_share = 0.2  # under hard limits, more tries of the heuristic do better
    rulebook: Rulebook

    @classmethod
    def builder(cls, problem: Problem, seed: int, fair: bool) -> Self:
        return cls(_hard_part(problem), seed)

    def _scale(self) -> Scale:
        return super()._scale()._replace(move_cost=MOVE_COST, weighs_constraints=True)

    @property
    def broken(self) -> int:
        """Hard rules, in the timetable in hand."""
        return int(self.rulebook.balance[0]["broken"])

    @property
    def feasible(self) -> bool:
        return self.broken == 0

    def anneal_under(self, heat: Heat, moves: int) -> None:
        super().anneal_under(heat, moves)
        if self.rulebook.balance[0]["infeasible_rounds"] > MOST_INFEASIBLE_ROUNDS:
            self.load(self.rulebook.last_feasible)

    def load(self, placement: U16) -> None:
        super().load(placement)
        if self.feasible:
            self.rulebook.last_feasible[:] = placement
            self.rulebook.balance["infeasible_rounds"] = 0

    def save(self) -> Values:
        rulebook = self.rulebook
        return super().save() | {
            "constraint_weights": rulebook.rules["price"][rulebook.hard],
            "last_feasible": rulebook.last_feasible,
            "infeasible_rounds": rulebook.balance["infeasible_rounds"],
        }

    def restore(self, values: Values) -> None:
        super().restore(values)
        rulebook = self.rulebook
        rulebook.rules["price"][rulebook.hard] = values["constraint_weights"]
        rulebook.last_feasible[:] = values["last_feasible"]
        rulebook.balance["infeasible_rounds"] = values["infeasible_rounds"]

    def place_waiting(self, evictions: F32, waiting: U16, steps: int) -> int:
        return construct(self.tables, self.state, self.rulebook, evictions, waiting, steps)

    def mend(self, warm: bool, deadline: float | None) -> bool:
        """The first feasible timetable that annealing meets counts as an improvement."""
        heat = MENDING_WARM if warm else MENDING
        lectures = len(self.state.lectures)
        self.tally["best_total"] = NO_LIMIT
        self.rulebook.rules["price"] = LEAST_PRICE
        fewest = self.broken
        moves = 0
        idle_moves = 0
        gave_up = False
        while not self.feasible and not self.improvements:
            if gave_up:
                return False
            super().anneal_under(heat, MENDING_SLICE)
            moves += MENDING_SLICE
            idle_moves = 0 if self.broken < fewest else idle_moves + MENDING_SLICE
            fewest = min(fewest, self.broken)
            if deadline is None:
                gave_up = moves > MENDING_PER_LECTURE * lectures
            else:
                stuck = idle_moves > PATIENCE_PER_LECTURE * lectures
                gave_up = stuck or time.monotonic() > deadline
        if self.improvements:
            self.load(self.best_placement())
        return True


@lru_cache(maxsize=2)
def _hard_part(problem: Problem) -> Encoding:
    """Mending is several times faster when it has no penalties to keep count of."""
    shapes = problem.instance.shapes
    hard = shapes._replace(
        durations=tuple(problem.instance.durations.tolist()),  # which keeps it among the shaped
        closures=tuple(rule for rule in shapes.closures if rule.weight is None),
        limits=tuple(rule for rule in shapes.limits if rule.weight is None),
        relations=tuple(rule for rule in shapes.relations if rule.weight is None),
    )
    of_rooms = {
        term: weight
        for term, weight in problem.rules.weights.items()
        if term in ("room_capacity", "room_constraints")
    }
    instance = replace(problem.instance, shapes=hard)
    rules = replace(problem.rules, weights=of_rooms)
    return Encoding(replace(problem, instance=instance, rules=rules), False)
