"""A population within one chain: solutions that take turns in its engine, with selection.

On a long budget this ends lower than one solution that is annealed all the time. A member's merit
is the recent mean of

    total + excess_price * the sum over stakeholders of max(penalty - cap, 0).
"""

from dataclasses import dataclass

import numpy as np

from fairtt.core.engine import Energy
from fairtt.core.packing import Values
from fairtt.search.method import RECENCY, Method
from fairtt.search.population import REPLACED, ROUNDS


@dataclass(frozen=True)
class Parameters:
    effort_per_member: float = 400  # moves per unit of the problem's size
    fewest: int = 4  # members; a smaller budget goes to one solution
    most: int = 64
    excess_price: float = 3


class Turns:
    parameters = Parameters()

    def __init__(self, method: Method, moves: float) -> None:
        """All members start from the solution in hand, and share that many moves."""
        tuned = self.parameters
        scale = method.scale
        size = min(int(moves / max(tuned.effort_per_member * scale.size, 1)), tuned.most)
        # Constraint weights belong to one solution's history.
        if size < tuned.fewest or scale.weighs_constraints:
            size = 1
        self.method = method
        self.placements = [method.engine.placement()] * size
        self.merits = np.full(size, float(method.engine.current.total))
        self.turn = 0
        self.round = 0

    def anneal(self, energy: Energy, moves: int, progress: float) -> None:
        """One slice of the next member."""
        engine = self.method.engine
        turn = self.turn
        if len(self.placements) == 1:
            self.method.anneal(energy, moves)
            return
        if turn == 0 and int(progress * ROUNDS) != self.round:
            self.round = int(progress * ROUNDS)
            self._select()
        engine.load(self.placements[turn])
        self.method.anneal(energy, moves)
        self.placements[turn] = engine.placement()
        self.merits[turn] += RECENCY * (self._merit(energy.max_worst) - self.merits[turn])
        self.turn = (turn + 1) % len(self.placements)

    def _merit(self, cap: int | None) -> float:
        engine = self.method.engine
        excess = 0 if cap is None else int(np.maximum(engine.levels - cap, 0).sum())
        price = self.parameters.excess_price * engine.scale.total_per_level
        return engine.current.total + price * excess

    def _select(self) -> None:
        """The worst members give way to copies of the best."""
        order = np.argsort(self.merits, kind="stable").tolist()
        count = int(REPLACED * len(order))
        for donor, heir in zip(order[:count], order[-count:], strict=True):
            self.placements[heir] = self.placements[donor]
            self.merits[heir] = self.merits[donor]

    def save(self) -> Values:
        return {name: value for name, value in vars(self).items() if name != "method"}

    def restore(self, values: Values) -> None:
        vars(self).update(values)
