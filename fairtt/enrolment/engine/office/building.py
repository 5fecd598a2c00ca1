"""A first timetable: the annealing kernel, under weights that rise on whatever stays wrong.

First the hard rules are *mended*. Then the students' clashes are *untangled*, with no hard rule
broken again. Neither counts idle slots and the like, so their moves are many times cheaper.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairtt.core.arrays import F64, U16
from fairtt.enrolment.engine.office import mixes
from fairtt.enrolment.engine.office.layout import STUDENTS, Heat
from fairtt.enrolment.engine.office.machine import Machine


@dataclass(frozen=True)
class Parameters:
    least_round: int = 300  # moves between two adjustments of the weights
    price_rise: float = 0.3
    price_decay: float = 0.03
    change_price: float = 0.7  # while mending a start

    untangling_moves: int = 2_000  # per class
    most_untangling_moves: int = 6_000_000
    untangling_round: int = 8  # moves per class
    hot: float = 1.0  # in clashes
    cold: float = 0.15
    weight_rise: float = 0.5
    weight_decay: float = 0.02
    heaviest: int = 30
    homing_moves: int = 30  # per change, in a round


PARAMETERS = Parameters()
PROHIBITIVE = 1e9  # a price of changes


class Builder:
    def __init__(self, machine: Machine) -> None:
        """The machine holds a placement. After each method, its figures are right and unweighted."""
        self.machine = machine
        self.state = machine.state
        self.tables = machine.tables
        self.moves = 0
        self.troubles = np.zeros(len(self.state.spots))  # [class]: rounds as a culprit

    def mend(self, goes_on: Callable[[int], bool]) -> bool:
        """Whether no hard rule is broken. `goes_on` is asked with the moves so far."""
        machine = self.machine
        state = self.state
        has_start = self.tables.terms[0]["has_start"]
        heat = mixes.MENDING._replace(change_price=PARAMETERS.change_price * bool(has_start))
        if has_start:
            heat = heat._replace(temperature=heat.temperature / 2, aimed_moves=mixes.chance(0.9))
        moves = max(PARAMETERS.least_round, len(state.spots) + len(machine.parties) // 2)
        while machine.broken and goes_on(self.moves):
            machine.run(self._reweighed(heat), moves)
            machine.load(state.placement)
            self.moves += moves
        state.spots["price"] = 1
        state.items["price"] = 1
        state.relief[:] = 0
        return machine.broken == 0

    def _reweighed(self, heat: Heat) -> Heat:
        state = self.state
        tuned = PARAMETERS
        for prices, is_broken in (
            (state.spots["price"], state.conflicts > 0),
            (state.items["price"], state.items["broken"] > 0),
        ):
            prices += tuned.price_decay * (1 - prices) + tuned.price_rise * is_broken
        state.relief[:] = self._by_class(state.items["broken"] * state.items["price"])
        is_culprit = (state.conflicts > 0) | (state.relief > 0)
        self.troubles += is_culprit
        return self.machine.blame(heat, is_culprit)

    def _by_class(self, figures: F64) -> F64:
        """For each class, the sum of the figures of the items that it is part of."""
        sections = self.tables.sections
        seats = self.state.seats
        first_section = len(self.tables.parties)
        summed = np.bincount(seats["section"], figures[seats["party"]], len(sections))
        summed = summed + figures[first_section : first_section + len(sections)]
        # Each section's rules are one range of the links, and a link may also be no item.
        linked = np.cumsum(np.append(0, figures.take(self.tables.links, mode="clip")))
        summed += linked[sections["end_rule"]] - linked[sections["first_rule"]]
        return np.round(summed, 6)[self.state.spots["section"]]

    def take_back_changes(self, heat: Heat, goes_on: Callable[[], bool] = lambda: True) -> None:
        """In rounds, while they take back any."""
        machine = self.machine
        before = machine.changes + 1
        while 0 < machine.changes < before and goes_on():
            before = machine.changes
            machine.run(heat, PARAMETERS.least_round + PARAMETERS.homing_moves * before)
            machine.load(self.state.placement)

    def untangle(self, goes_on: Callable[[], bool], effort: float = 1.0) -> None:
        """Ends with the fewest clashes that it has met. It makes no change to a start."""
        machine = self.machine
        tuned = PARAMETERS
        terms = self.tables.terms[0]
        if not terms["clashes"]:
            return
        classes = len(self.state.spots)
        budget = effort * min(tuned.untangling_moves * classes, tuned.most_untangling_moves)
        moves = max(tuned.least_round, tuned.untangling_round * classes)
        rounds = max(int(budget / moves), 1)
        heat = mixes.UNTANGLING._replace(
            total_weight=1 / float(terms["clashes"]),
            change_price=PROHIBITIVE * bool(terms["has_start"]),
        )
        is_student = self.tables.parties["is_student"]
        heaviest = min(tuned.heaviest, STUDENTS // max(int(is_student.sum()), 1))
        weights = np.ones(len(is_student))
        best: U16 = self.state.placement.copy()
        fewest = machine.parties["clashes"].sum()
        for done in range(rounds):
            if fewest == 0 or not goes_on():
                break
            has_clash = machine.parties["clashes"] > 0
            temperature = tuned.hot * (tuned.cold / tuned.hot) ** (done / rounds)
            machine.run(machine.aim_at(heat._replace(temperature=temperature), has_clash), moves)
            weights += tuned.weight_decay * (1 - weights) + tuned.weight_rise * has_clash
            np.minimum(weights, heaviest, out=weights)
            whole = np.where(is_student, weights.round(), machine.plain_weights).astype(np.int32)
            machine.load(self.state.placement, whole)
            self.moves += moves
            if (clashes := machine.parties["clashes"].sum()) < fewest:
                fewest = clashes
                best = self.state.placement.copy()
        machine.load(best)
