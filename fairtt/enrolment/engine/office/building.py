"""A timetable that breaks no hard rule: annealing, under prices that rise on what stays broken.

It counts no idle slots and the like, so its moves are many times cheaper than a search's.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairtt.core.arrays import F64
from fairtt.enrolment.engine.office import mixes
from fairtt.enrolment.engine.office.layout import Heat
from fairtt.enrolment.engine.office.machine import Machine


@dataclass(frozen=True)
class Parameters:
    least_round: int = 300  # moves between two adjustments of the weights
    price_rise: float = 0.3
    price_decay: float = 0.03
    change_price: float = 0.7  # while mending a start
    homing_moves: int = 30  # per change, in a round


PARAMETERS = Parameters()


class Builder:
    def __init__(self, machine: Machine) -> None:
        """The machine holds a placement. Each method leaves its figures right."""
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
        of_parties = np.bincount(seats["section"], figures[seats["party"]], len(sections))
        summed = figures[first_section : first_section + len(sections)] + of_parties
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
