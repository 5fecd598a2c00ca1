"""Timetables that one chain anneals in turn, with a population's selection among them.

On a long budget this ends lower than one timetable that is annealed all the time.
"""

import numpy as np

from fairtt.core.packing import Values
from fairtt.curriculum.engines.layout import Heat
from fairtt.search.method import RECENCY, Method
from fairtt.search.population import REPLACED, ROUNDS

MOVES_PER_MEMBER = 400  # per lecture and period
FEWEST = 4
MOST = 64
EXCESS_PRICE = 3  # in the merit, of a unit of penalty above the cap


class Brood:
    def __init__(self, method: Method, moves: float) -> None:
        """All start from the method's current timetable, and share that many moves."""
        instance = method.problem.instance
        self.method = method
        size = int(moves / max(MOVES_PER_MEMBER * instance.lectures * instance.periods, 1))
        # The prices of hard rules belong to one timetable's history.
        size = min(size, MOST) if size >= FEWEST and not method.rulebook else 1
        self.placements = np.array([method.current_placement()] * size)
        self.merits = np.full(size, float(method.tally["total"]))
        self.turn = self.round = 0

    def anneal(self, heat: Heat, moves: int, progress: float) -> None:
        """One slice of the next member."""
        method = self.method
        turn = self.turn
        if len(self.merits) == 1:
            method.anneal(heat, moves)
            return
        if turn == 0 and int(progress * ROUNDS) != self.round:
            self.round, order = int(progress * ROUNDS), np.argsort(self.merits, kind="stable")
            count = int(REPLACED * len(order))
            for column in (self.placements, self.merits):
                column[order[-count:]] = column[order[:count]]
        method.load(self.placements[turn])
        method.anneal(heat, moves)
        self.placements[turn], self.turn = method.current_placement(), (turn + 1) % len(self.merits)
        penalties = method.state.groups["penalty"][method.tables.stakeholders_from :]
        excess = np.maximum(penalties - heat.max_worst, 0).sum()
        merit = method.tally["total"] + EXCESS_PRICE * excess
        self.merits[turn] += RECENCY * (merit - self.merits[turn])

    def save(self) -> Values:
        return {name: value for name, value in vars(self).items() if name != "method"}

    def restore(self, values: Values) -> None:
        vars(self).update(values)
