"""`total --max-worst`: the least total with nobody above a cap.

It cools as `total` does, under the energy of `search.caps`. A stakeholder's weight rises after each
slice that leaves them above the cap, and decays otherwise.

Who is still above the cap once the solution has frozen stays there. So a chain that has not kept
the cap early in its budget goes for the worst penalty alone (`search.worst_alone`) until it has,
and then cools anew in the time that is left. Where that stage does not suit the engine, the price
of a level above the cap rises for everybody instead.
"""

from dataclasses import dataclass

from fairtt.core.engine import Capability
from fairtt.search import worst_alone
from fairtt.search.caps import capped, excess
from fairtt.search.method import RECENCY, adapt
from fairtt.search.total import Total


@dataclass(frozen=True)
class Parameters:
    price: float = 1.0  # of a level above the cap, before a stakeholder's own weight
    rise: float = 0.16  # of a weight, per slice
    decay: float = 0.02
    heaviest: float = 200
    worst_alone_from: float = 0.3  # of the budget, if the cap has not been kept by then
    price_rise: float = 0.1  # per slice, from then on, where that stage is left out
    excess_price: float = 3  # of a level above the cap, in a chain's merit


PARAMETERS = Parameters()


class CappedTotal(Total):
    name = "total"
    capped = True
    needs = Capability.CAPS
    fair = True
    kept = ("cooling_from", "idle_moves", "recent_excess", "price")

    def prepare(self) -> None:
        super().prepare()
        assert self.settings.max_worst is not None
        self.cap = self.settings.max_worst
        self.cooling_from = 0.0  # the progress at which the schedule began
        self.price = PARAMETERS.price
        self.idle_moves = 0  # of `worst_alone`
        self.recent_excess = float(excess(self.engine, self.cap))

    def advance(self, progress: float, moves: int) -> None:
        is_late = self.engine.best.worst > self.cap and progress >= PARAMETERS.worst_alone_from
        if is_late and worst_alone.suits(self.scale):
            self.cooling_from = progress
            self.idle_moves = worst_alone.advance(self, moves, self.idle_moves)
        else:
            self._adapt_price(is_late)
            self._under_cap((progress - self.cooling_from) / (1 - self.cooling_from), moves)
        self.recent_excess += RECENCY * (excess(self.engine, self.cap) - self.recent_excess)

    def _adapt_price(self, is_late: bool) -> None:
        tuned = PARAMETERS
        if is_late and not self.scale.weighs_constraints:
            self.price = min(self.price * (1 + tuned.price_rise), tuned.heaviest)
        else:
            self.price = max(self.price * (1 - tuned.decay), tuned.price)

    def _under_cap(self, progress: float, moves: int) -> None:
        engine = self.engine
        tuned = PARAMETERS
        adapt(engine.weights, engine.above(self.cap), tuned.rise, tuned.decay, tuned.heaviest)
        worst = max(engine.current.worst, engine.best.worst)
        self.anneal(capped(engine, self.temperature(progress), self.cap, self.price, worst), moves)

    def best_rank(self) -> tuple[int, ...]:
        best = self.engine.best
        return (*self.objective.within(self.cap).value([best.worst], best.total), best.changes)

    def merit(self, following: float) -> tuple[float, ...]:
        """First how far the best solution is above the cap; then the recent total and excess."""
        price = PARAMETERS.excess_price * self.scale.total_per_level
        return self.best_rank()[0], self.recent_total + price * self.recent_excess
