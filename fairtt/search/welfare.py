"""`welfare`: simulated annealing on an objective of `core.welfare`.

It begins with the stages of `leximax`, whose steep costs and restarts free the worst-off better
than a mild objective does. *Coolings* then trade between the levels as the objective asks:

    E = (the objective + e * total) / the reference step

A step of one stakeholder can cost a million times more at one level than at another, so no fixed
temperature would serve. Over a cooling, the reference goes from the dearest step that is in play
in the best solution to the cheapest (`search.level_costs`), and the temperature falls too. The
total's weight e is too small to do more than order ties. A stakeholder who stays at the reference
step or above weighs more and more.

Whatever a stage's energy, the engine keeps the best solution by the exact objective, then by total.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fairtt.core.engine import Energy
from fairtt.core.errors import InputError, RunError
from fairtt.core.own_objective import beyond_table
from fairtt.core.welfare import OrderedSum, SumOfCosts, Welfare
from fairtt.search.level_costs import LevelCosts, level_costs
from fairtt.search.leximax import Kind, Leximax, Stage
from fairtt.search.method import adapt, cooled, cooled_to_frozen


class BeyondTableError(InputError, RunError):
    """The best solution has a penalty whose cost is not known."""


@dataclass(frozen=True)
class Parameters:
    """Tuned on the ITC2007 instances. `leximax.Parameters` has those of its stages."""

    # A cooling. Its temperatures are in reference steps.
    hot: float = 0.8
    melting: float = 0.8  # it starts no colder than this share of `total`'s heat, in mean steps
    cold: float = 0.25
    cold_ordered: float = 0.1  # an ordered sum's steps differ less from level to level
    steepest: float = 1e4  # in reference steps; constraint weights must be able to outbid it
    total_pull: float = 0.05  # e, in cheapest steps
    headroom: int = 100  # units tabulated above twice the worst level

    # The weights of those at the reference step or above
    rise: float = 0.08  # per slice
    decay: float = 0.08

    # The plan
    leximax_share: float = 0.35  # of the budget
    leximax_share_for_few: float = 0.8  # where only the worse-off half has any weight
    coolings: tuple[Stage, ...] = (  # they share the rest
        Stage(Kind.COOLING, 0.7, skip=0.05, heaviest=30),
        Stage(Kind.COOLING, 0.3, skip=0.5, heaviest=3),
    )

    polish_step: float = 10  # the cheapest step in play, in totals per level or in temperatures


TUNED = Parameters()


class LeastWelfare(Leximax):
    name = "welfare"
    own_settings = ("objective", "population")
    slices_at_once = 4

    def prepare(self) -> None:
        assert self.settings.objective
        self.welfare = self.settings.objective
        self.engine.rank_by(self.welfare)
        self._costs_as_of: tuple[int, ...] = ()
        super().prepare()

    def plan(self) -> tuple[Stage, ...]:
        *descending, polish = super().plan()
        share = TUNED.leximax_share_for_few if self._weighs_few() else TUNED.leximax_share
        return (*_scaled(descending, share), *_scaled(TUNED.coolings, 1 - share), polish)

    def _weighs_few(self) -> bool:
        if not isinstance(self.welfare, OrderedSum):
            return False
        weights = self.welfare.weights(len(self.engine.levels))
        return 2 * weights.count(0) > len(weights)

    def _stages_after_tries(self) -> int:
        return super()._stages_after_tries() + len(TUNED.coolings)

    def _run(self, stage: Stage, progress: float, moves: int) -> None:
        if stage.kind == Kind.COOLING:
            self.anneal(self._cooling(stage, progress), moves)
            return
        whole, rest = divmod(moves, self.scale.slice_moves)  # the stages of `leximax` steer often
        for part in filter(None, [self.scale.slice_moves] * whole + [rest]):
            super()._run(stage, progress, part)

    def _only_total_is_left(self) -> bool:
        """Whether the best solution is as good as one without penalties, but for its total."""
        worst = self.engine.best.worst
        if worst and isinstance(self.welfare, SumOfCosts):
            penalty = self.engine.penalties_at(worst + 1)[worst]
            return self.welfare.cost_of(penalty) == self.welfare.cost_of(0)
        return worst == 0

    def _level_costs(self) -> LevelCosts:
        engine = self.engine
        worst = max(engine.current.worst, engine.best.worst)
        needed = 2 * worst + TUNED.headroom * self.scale.unit
        size = max(min(1 << needed.bit_length(), self.scale.levels - 1), 1)
        as_of = (engine.improvements, self.stage, size)
        if as_of != self._costs_as_of:
            self._costs_as_of = as_of
            self._costs = level_costs(self.welfare, engine, size)
        return self._costs

    def _cooling(self, stage: Stage, progress: float) -> Energy:
        """The formula at the top of this file."""
        tuned = TUNED
        scale = self.scale
        costs = self._level_costs()
        progress = stage.skip + (1 - stage.skip) * progress
        position, between = divmod(progress * (len(costs.in_play) - 1), 1)
        dearer = costs.in_play[int(position)]
        cheaper = costs.in_play[min(int(position) + 1, len(costs.in_play) - 1)]
        reference = dearer ** (1 - between) * cheaper**between

        guided = costs.steps + costs.guidance
        ceiling = int(np.argmax(guided >= reference * 0.999))
        pressed = self.engine.above(ceiling)
        adapt(self.engine.weights, pressed, tuned.rise, tuned.decay, stage.heaviest)
        steps = costs.steps + (1 - progress) * costs.guidance
        steps = np.minimum(steps, tuned.steepest * reference) / (reference * scale.unit)
        cheapest = min(steps[0], costs.in_play[-1] / (reference * scale.unit))
        total_weight = tuned.total_pull * cheapest / scale.total_per_level

        melting = tuned.melting * scale.total_hot / scale.total_per_level / scale.unit
        melting *= min(costs.mean_step / costs.in_play[0], 1)
        cold = tuned.cold if isinstance(self.welfare, SumOfCosts) else tuned.cold_ordered
        hot, cold = self.temperatures(max(tuned.hot, melting), cold * scale.resolution)
        return Energy(cooled(hot, cold, progress), float(total_weight), steps)

    def _polish(self, progress: float) -> Energy:
        """Lowers the total, at a price for each step that no gain in the total would pay."""
        tuned = TUNED
        scale = self.scale
        costs = self._level_costs()
        may_melt = scale.holds_allocation or costs.steps[0] == 0 or self.engine.best.worst == 0
        hot = scale.total_hot if may_melt else self.parameters.polish_hot * scale.total_cold
        temperature = cooled_to_frozen(hot, scale.total_cold, scale.total_frozen, progress)
        price = scale.total_per_level
        if not scale.holds_allocation:
            price = max(price, temperature)
        cheapest = costs.in_play[-1]
        steps = np.minimum(costs.steps, tuned.steepest * cheapest) / cheapest
        return Energy(temperature, steps=tuned.polish_step * price * steps, holds_allocation=True)

    def meets(self, bound: Sequence[int] | None) -> bool:
        """The fairest allocation need not be the best by the objective."""
        return super().meets(None)

    def finish(self) -> None:
        allocation = self.best_claim().allocation
        if allocation is None:
            raise BeyondTableError(
                f"A stakeholder's penalty is still {self.engine.best.worst:,} or more, where "
                "welfare tells no penalties apart. Lower the weights of the rules."
            )
        require_covered(self.welfare, max(allocation, default=0))


class WelfarePolish(LeastWelfare):
    """The last stage alone."""

    def plan(self) -> tuple[Stage, ...]:
        return (Stage(Kind.POLISH, 1.0),)


def _scaled(stages: Sequence[Stage], factor: float) -> list[Stage]:
    return [stage._replace(share=factor * stage.share) for stage in stages]


def require_covered(welfare: Welfare, worst: int) -> None:
    if not welfare.covers(worst):
        raise BeyondTableError(beyond_table(welfare, worst))
