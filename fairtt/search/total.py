"""`total`: simulated annealing on the total penalty.

    E = total,    temperature = hot * (cold / hot) ** progress

A start that is worth keeping first gets the cool end of this schedule alone, since the hot end
would forget it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from fairtt.core.engine import Energy, Mix
from fairtt.core.objectives import TOTAL
from fairtt.search.method import Method, cooled_to_frozen, stage_at


@dataclass(frozen=True)
class Parameters:
    warm_share: float = 0.3  # of the budget, for the pass from a warm start
    warm_from: float = 0.6  # how far down the schedule that pass begins


class Total(Method):
    name = "total"
    objective = TOTAL
    own_settings = ("population", "max_worst")  # with a cap, `CappedTotal` takes its place
    fair = False
    moves_beside_prover = 900
    parameters = Parameters()

    def prepare(self) -> None:
        self.hot, self.cold = self.temperatures(self.scale.total_hot, self.scale.total_cold)
        is_default = self.cold == self.scale.total_cold
        self.frozen = self.scale.total_frozen if is_default else None

    def advance(self, progress: float, moves: int) -> None:
        self.anneal(Energy(self.temperature(progress), mix=Mix.FOR_TOTAL), moves)

    def meets(self, bound: Sequence[int] | None) -> bool:
        """Also at a total that is proven least, if the cap is kept."""
        best = self.engine.best
        cap = self.settings.max_worst
        is_least = 0 < best.total == self.space.start.total_bound
        return (is_least and (cap is None or best.worst <= cap)) or super().meets(bound)

    def temperature(self, progress: float) -> float:
        if self.space.start.warm:
            progress = self._with_warm_pass(progress)
        return cooled_to_frozen(self.hot, self.cold, self.frozen, progress)

    def _with_warm_pass(self, progress: float) -> float:
        share = self.parameters.warm_share
        stage, progress = stage_at((share, 1 - share), progress)
        if stage > 0:
            return progress
        return self.parameters.warm_from + (1 - self.parameters.warm_from) * progress
