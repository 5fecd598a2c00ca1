"""`welfare`: simulated annealing on an objective of `core.welfare`.

    E = (the objective + e * total) / the reference step

A step of one stakeholder can cost a million times more at one level than at another, so no fixed
temperature would serve. Over a *cooling*, the reference goes from the dearest step that is in play
in the best solution to the cheapest (`search.level_costs`), and the temperature falls too. The
total's weight e is too small to do more than order ties. As in `leximax`, a stakeholder who stays at
the reference step or above weighs more and more.

Whatever a stage's energy, the engine keeps the best solution by the exact objective, then by total.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from fairtt.core.engine import Energy, Mix
from fairtt.core.errors import InputError, RunError
from fairtt.core.own_objective import beyond_table
from fairtt.core.welfare import SumOfCosts, Welfare
from fairtt.search.level_costs import LevelCosts, level_costs
from fairtt.search.method import Method, adapt, cooled, cooled_to_frozen, stage_at


class BeyondTableError(InputError, RunError):
    """The best solution has a penalty whose cost is not known."""


class Kind(Enum):
    REHEAT = auto()  # anneals the total, which crosses barriers that a steep cost would raise
    COOLING = auto()
    POLISH = auto()  # lowers the total without raising the objective


class Stage(NamedTuple):
    """It starts from the best solution."""

    kind: Kind
    share: float  # of the budget
    skip: float = 0.0  # of a cooling: the part of the way down that is left out
    heaviest: float = 10  # of a cooling: the largest weight of a stakeholder


@dataclass(frozen=True)
class Parameters:
    """Tuned on the ITC2007 instances. An *effort* is moves per unit of the problem's size."""

    # A cooling. Its temperatures are in reference steps.
    hot: float = 0.8
    melting: float = 0.8  # it starts no colder than this share of `total`'s heat, in mean steps
    cold: float = 0.25
    cold_ordered: float = 0.1  # an ordered sum's steps differ less from level to level
    steepest: float = 1e4  # in reference steps; constraint weights must be able to outbid it
    total_pull: float = 0.05  # e, in cheapest steps
    headroom: int = 100  # units tabulated above twice the worst level

    # The weights of those at the reference step or above
    rise: float = 0.02  # per slice
    decay: float = 0.02

    # The plan
    warm: Stage = Stage(Kind.COOLING, 0.3, skip=0.6)  # noqa: RUF009
    stages: tuple[Stage, ...] = (
        Stage(Kind.REHEAT, 0.02),
        Stage(Kind.COOLING, 0.65, heaviest=30),
        Stage(Kind.COOLING, 0.3, skip=0.3, heaviest=5),
    )
    reheat_end: float = 3  # times the last temperature of `total`

    # The polish
    polish_share: float = 0.03
    polish_share_unshared: float = 0.12  # where much of the total is no stakeholder's
    polish_share_held: float = 0.3  # where the engine holds the objective, so the total can melt
    polish_hot: float = 6  # times the last temperature of `total`
    polish_step: float = 10  # the cheapest step in play, in totals per level or in temperatures


class LeastWelfare(Method):
    name = "welfare"
    own_settings = ("objective", "population")
    moves_beside_prover = 1_500
    kept = ("stage",)
    parameters = Parameters()

    def prepare(self) -> None:
        assert self.settings.objective
        self.welfare = self.settings.objective
        self.engine.rank_by(self.welfare)
        self.stages = self.plan()
        self.shares = [stage.share for stage in self.stages]
        self.stage = -1  # its place in `stages`
        self._costs_as_of: tuple[int, ...] = ()

    def plan(self) -> tuple[Stage, ...]:
        tuned = self.parameters
        stages = [tuned.warm] if self.space.start.warm else []
        polishing = tuned.polish_share_unshared if self.scale.unshared_total else tuned.polish_share
        if self.scale.holds_allocation:
            polishing = tuned.polish_share_held
        return (*stages, *tuned.stages, Stage(Kind.POLISH, polishing))

    def advance(self, progress: float, moves: int) -> None:
        polish = len(self.stages) - 1
        index, within = stage_at(self.shares, progress)
        if index < polish and self._costs_nothing():
            index = polish
            within = progress
        if index != self.stage:
            self._enter(index)
        stage = self.stages[index]
        match stage.kind:
            case Kind.REHEAT:
                energy = self._reheat(within)
            case Kind.COOLING:
                energy = self._cooling(stage, within)
            case Kind.POLISH:
                energy = self._polish(within)
        self.engine.anneal(energy, moves)

    def _costs_nothing(self) -> bool:
        """Whether the best solution is as good as one without penalties, but for its total."""
        worst = self.engine.best.worst
        if worst and isinstance(self.welfare, SumOfCosts):
            penalty = self.engine.penalties_at(worst + 1)[worst]
            return self.welfare.cost_of(penalty) == self.welfare.cost_of(0)
        return worst == 0

    def _enter(self, index: int) -> None:
        engine = self.engine
        engine.load(engine.best_placement())
        self.stage = index
        self.scale = engine.scale
        engine.weights[:] = 1

    def _level_costs(self) -> LevelCosts:
        engine = self.engine
        worst = max(engine.current.worst, engine.best.worst)
        needed = 2 * worst + self.parameters.headroom * self.scale.unit
        size = max(min(1 << needed.bit_length(), self.scale.levels - 1), 1)
        as_of = (engine.improvements, self.stage, size)
        if as_of != self._costs_as_of:
            self._costs_as_of = as_of
            self._costs = level_costs(self.welfare, engine, size)
        return self._costs

    def _reheat(self, progress: float) -> Energy:
        cold = self.parameters.reheat_end * self.scale.total_cold
        return Energy(cooled(self.scale.total_hot, cold, progress), mix=Mix.FOR_TOTAL)

    def _cooling(self, stage: Stage, progress: float) -> Energy:
        """The formula at the top of this file."""
        tuned = self.parameters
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
        tuned = self.parameters
        scale = self.scale
        costs = self._level_costs()
        may_melt = scale.holds_allocation or costs.steps[0] == 0 or self.engine.best.worst == 0
        hot = scale.total_hot if may_melt else tuned.polish_hot * scale.total_cold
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

    def merit(self, following: float) -> tuple[float, ...]:
        """The solution in hand, unless the next leg goes back to the best one."""
        stage, _ = stage_at(self.shares, following)
        if stage != self.stage or stage == len(self.stages) - 1:
            return self.best_rank()
        in_hand = self.engine.claim()
        return not in_hand.feasible, self.welfare.numerator(in_hand.allocation or ()), in_hand.total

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


def require_covered(welfare: Welfare, worst: int) -> None:
    if not welfare.covers(worst):
        raise BeyondTableError(beyond_table(welfare, worst))
