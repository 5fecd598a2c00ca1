"""Removes the students' clashes from a timetable, and breaks no hard rule.

Annealing their number freezes early: the pairs of courses with many students lock, and those with
one or two are left over. So each pair has a weight, which rises while it clashes (Morris's breakout
method), and so has each student. There are three stages:

1. The classes without parallel sections, alone. These moves are the cheapest.
2. All classes and seats.
3. If clashes remain, their plain number is annealed, since the weights have distorted it.

Its budget is in moves, so that it ends alike on every machine.
"""

from dataclasses import dataclass

import numpy as np

from fairtt.core.arrays import F64, I32, Ints
from fairtt.enrolment.engine.office import mixes
from fairtt.enrolment.engine.office.fixed_pairs import FixedPairs
from fairtt.enrolment.engine.office.layout import STUDENTS, Heat
from fairtt.enrolment.engine.office.machine import Machine

UNIT = 4  # the kernels' whole number for a weight of 1
PROHIBITIVE = 1e9  # a price of changes


@dataclass(frozen=True)
class Parameters:
    round_moves: int = 2  # per class
    least_round_moves: int = 200
    usual_classes: int = 800  # a larger term gets fewer rounds
    size_power: float = 0.8

    fixed_rounds: int = 400
    fixed_rise: float = 0.5  # of a pair's weight, per round
    fixed_decay: float = 0.01

    rounds: int = 1_500
    patience: int = 250  # rounds without a new low
    forget_after: int = 60  # such rounds, since weights that pile up keep everything moving
    remembered: float = 0.3  # of what they have risen by
    few_clashes: int = 12  # with no more, it is thrice as patient
    pair_weight: float = 5.0  # times the root of its students, at first
    pair_rise: float = 1.5
    student_rise: float = 0.4
    decay: float = 0.002

    plain_rounds: int = 60
    hot: float = 0.6  # in clashes
    cold: float = 0.1


PARAMETERS = Parameters()


def untangle(machine: Machine, effort: float = 1.0) -> None:
    """Ends with the fewest clashes that it has met. It makes no further change to a start."""
    if machine.tables.terms[0]["clashes"] and machine.parties["clashes"].any():
        _Untangler(machine, effort).run()


class _Untangler:
    def __init__(self, machine: Machine, effort: float) -> None:
        tuned = PARAMETERS
        self.machine = machine
        self.state = machine.state
        self.pairs = FixedPairs(machine.tables, machine.state)
        classes = len(self.state.spots)
        self.moves = max(tuned.round_moves * classes, tuned.least_round_moves)
        self.effort = effort * min(tuned.usual_classes / classes, 1) ** tuned.size_power
        self.best = self.state.placement.copy()
        self.fewest = int(machine.parties["clashes"].sum())

    def run(self) -> None:
        self._fixed_classes()
        self._all_classes()
        self.pairs.weigh(self.pairs.students)
        self.machine.load(self.best)
        self._plain_number()
        self.machine.load(self.best)

    def _rounds(self, usual: int) -> range:
        return range(max(round(self.effort * usual), 1))

    def _heat(self, mix: Heat, unit: int) -> Heat:
        """What the sections and rules cost counts too, in clashes."""
        terms = self.machine.tables.terms[0]
        return mix._replace(
            clash_price=1 / unit,
            total_weight=0.5 / float(terms["clashes"]),
            change_price=PROHIBITIVE * bool(terms["has_start"]),
        )

    def _load(self, student_weights: F64) -> None:
        machine = self.machine
        parties = machine.tables.parties
        heaviest = STUDENTS // len(parties)
        whole = np.minimum(_whole(student_weights), heaviest)
        weights = np.where(parties["is_student"], whole, machine.plain_weights)
        machine.load(self.state.placement, weights.astype(np.int32))

    def _is_new_low(self) -> bool:
        clashes = int(self.machine.parties["clashes"].sum())
        if clashes >= self.fewest:
            return False
        self.fewest = clashes
        self.best = self.state.placement.copy()
        return True

    def _fixed_classes(self) -> None:
        tuned = PARAMETERS
        pairs = self.pairs
        heat = self._heat(mixes.UNTANGLING_FIXED, UNIT)
        risen = np.zeros(len(pairs.students))
        self._load(np.zeros(len(self.machine.parties)))
        for _ in self._rounds(tuned.fixed_rounds):
            clashing = pairs.clashing()
            if len(clashing) == 0:
                return
            _adapt(risen, pairs.link[clashing], tuned.fixed_rise, tuned.fixed_decay)
            weights = _whole(1 + risen)
            pairs.weigh(weights)
            self.state.balance["clashes"] = weights[pairs.link[clashing]].sum()
            is_culprit = np.zeros(len(self.state.spots), bool)
            is_culprit[pairs.one[clashing]] = True
            is_culprit[pairs.other[clashing]] = True
            aimed = self.machine.blame(heat, is_culprit)
            self.machine.run(aimed, self.moves, movable=pairs.classes)

    def _all_classes(self) -> None:
        tuned = PARAMETERS
        machine = self.machine
        pairs = self.pairs
        heat = self._heat(mixes.UNTANGLING, UNIT)
        first_weights = tuned.pair_weight * np.sqrt(pairs.students)
        risen_pairs = np.zeros(len(first_weights))
        risen_students = np.zeros(len(machine.parties))
        idle = 0
        for _ in self._rounds(tuned.rounds):
            _adapt(risen_pairs, pairs.link[pairs.clashing()], tuned.pair_rise, tuned.decay)
            pairs.weigh(_whole(first_weights + risen_pairs))
            self._load(1 + risen_students)
            idle = 0 if self._is_new_low() else idle + 1
            patience = tuned.patience * (3 if self.fewest <= tuned.few_clashes else 1)
            if self.fewest == 0 or idle > patience:
                return
            if idle % tuned.forget_after == tuned.forget_after - 1:
                risen_pairs *= tuned.remembered
                risen_students *= tuned.remembered
            has_clash = machine.parties["clashes"] > 0
            _adapt(risen_students, np.flatnonzero(has_clash), tuned.student_rise, tuned.decay)
            machine.run(machine.aim_at(heat, has_clash), self.moves)
        self._load(1 + risen_students)
        self._is_new_low()

    def _plain_number(self) -> None:
        tuned = PARAMETERS
        machine = self.machine
        heat = self._heat(mixes.UNTANGLING, 1)
        rounds = len(self._rounds(tuned.plain_rounds))
        for temperature in np.geomspace(tuned.cold, tuned.hot, rounds)[::-1].tolist():
            if self.fewest == 0:
                return
            aimed = machine.aim_at(heat, machine.parties["clashes"] > 0)
            machine.run(aimed._replace(temperature=temperature), self.moves)
            machine.load(self.state.placement)
            self._is_new_low()


def _adapt(risen: F64, rising: Ints, rise: float, decay: float) -> None:
    risen *= 1 - decay
    risen[rising] += rise


def _whole(weights: F64) -> I32:
    return np.rint(UNIT * weights).astype(np.int32)
