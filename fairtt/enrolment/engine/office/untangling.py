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
    fewest_rounds: int = 4  # of a stage
    usual_classes: int = (
        900  # a larger term gets fewer rounds, since each has more and dearer moves
    )
    size_power: float = 1.8

    attempts: int = 3  # at the first two stages, while few clashes are left
    patience: int = 150  # rounds without a new low, after which a stage ends
    few_clashes: int = 25
    near_patience: int = 400  # with no more than those

    fixed_rounds: int = 1_500
    fixed_rise: float = 0.4  # of a pair's weight, per round
    fixed_decay: float = 0.006

    rounds: int = 1_500
    forget_after: int = 60  # rounds without a new low: weights that pile up keep all moving
    remembered: float = 0.3  # of what they have risen by
    pair_weight: float = 5.0  # times the root of its students, at first
    pair_rise: float = 1.5
    student_rise: float = 0.4
    decay: float = 0.002

    plain_rounds: int = 60
    hot: float = 0.6  # in clashes
    cold: float = 0.1


PARAMETERS = Parameters()


def untangle(machine: Machine, effort: float = 1.0, may_end: bool = False) -> None:
    """Ends with the fewest clashes that it has met. It makes no further change to a start.

    It tries harder if it `may_end` them all, as far as is known.
    """
    if machine.tables.terms[0]["clashes"] and machine.parties["clashes"].any():
        _Untangler(machine, effort, may_end).run()


class _Untangler:
    def __init__(self, machine: Machine, effort: float, may_end: bool) -> None:
        tuned = PARAMETERS
        self.few_clashes = tuned.few_clashes if may_end else 0
        self.machine = machine
        self.state = machine.state
        self.pairs = FixedPairs(machine.tables, machine.state)
        classes = len(self.state.spots)
        self.moves = max(tuned.round_moves * classes, tuned.least_round_moves)
        self.effort = effort * min(tuned.usual_classes / classes, 1) ** tuned.size_power
        self.best = self.state.placement.copy()
        self.fewest = int(machine.parties["clashes"].sum())

    def run(self) -> None:
        for _ in range(PARAMETERS.attempts):
            self._fixed_classes()
            self._all_classes()
            if not 0 < self.fewest <= self.few_clashes:
                break
        self.pairs.weigh(self.pairs.students)
        self.machine.load(self.best)
        self._plain_number()
        self.machine.load(self.best)

    def _rounds(self, usual: int) -> range:
        return range(max(round(self.effort * usual), PARAMETERS.fewest_rounds))

    def _is_over(self, counts: list[int]) -> bool:
        """Of a stage that has had so many clashes after each round."""
        fewest = min(counts)
        is_near = fewest <= self.few_clashes
        patience = PARAMETERS.near_patience if is_near else PARAMETERS.patience
        return fewest == 0 or _idle_rounds(counts) > patience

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

    def _note_clashes(self) -> int:
        """Right after a load."""
        clashes = int(self.machine.parties["clashes"].sum())
        if clashes < self.fewest:
            self.fewest = clashes
            self.best = self.state.placement.copy()
        return clashes

    def _fixed_classes(self) -> None:
        tuned = PARAMETERS
        pairs = self.pairs
        heat = self._heat(mixes.UNTANGLING_FIXED, UNIT)
        risen = np.zeros(len(pairs.students))
        self._load(np.zeros(len(self.machine.parties)))
        counts = []
        for _ in self._rounds(tuned.fixed_rounds):
            clashing = pairs.clashing()
            counts.append(len(clashing))
            if self._is_over(counts):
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
        counts = []
        for _ in self._rounds(tuned.rounds):
            _adapt(risen_pairs, pairs.link[pairs.clashing()], tuned.pair_rise, tuned.decay)
            pairs.weigh(_whole(first_weights + risen_pairs))
            self._load(1 + risen_students)
            counts.append(self._note_clashes())
            if self._is_over(counts):
                return
            if _idle_rounds(counts) % tuned.forget_after == tuned.forget_after - 1:
                risen_pairs *= tuned.remembered
                risen_students *= tuned.remembered
            has_clash = machine.parties["clashes"] > 0
            _adapt(risen_students, np.flatnonzero(has_clash), tuned.student_rise, tuned.decay)
            machine.run(machine.aim_at(heat, has_clash), self.moves)
        self._load(1 + risen_students)
        self._note_clashes()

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
            self._note_clashes()


def _idle_rounds(counts: list[int]) -> int:
    return len(counts) - 1 - counts.index(min(counts))


def _adapt(risen: F64, rising: Ints, rise: float, decay: float) -> None:
    risen *= 1 - decay
    risen[rising] += rise


def _whole(weights: F64) -> I32:
    return np.rint(UNIT * weights).astype(np.int32)
