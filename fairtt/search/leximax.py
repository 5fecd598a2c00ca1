"""`leximax`: the fairest allocation, by annealing under a ceiling that sinks.

Leximax order gives annealing little to follow, since most moves leave the worst penalty as it is.
So a *descent* anneals a sum of convex costs instead (`core.engine.Energy`):

    E = e * total + the sum over stakeholders s of w[s] * (c[1] + ... + c[penalty of s])

    c[k] = m[k] * min(growth ** (height(k) - ceiling), steepest) / unit

`c[k]` is what it costs a stakeholder to go from penalty k - 1 to k. It is 1 / unit at the ceiling
and grows above it, so high penalties freeze while low ones stay fluid. Over a descent the ceiling
sinks from the height of the worst penalty to that of the least, and the temperature falls.
`height(k)` is k / unit, but stretches of levels that nobody holds are shortened.

Two sets of factors adapt after each slice. The weight w[s] rises while s is at the ceiling or
above. The multiplier m[k], for k above the ceiling, rises while more stakeholders are at k or
higher than in the best solution. The total's weight e is too small to do more than order ties.

A run is a series of stages, which `Leximax.plan` lists. Whatever a stage's energy, the engine
keeps the best solution by true leximax order, and then by total. `Engine.anneal` makes the moves;
its loops are in `curriculum/engines/anneal.py` and `enrolment/engine/anneal.py`.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, NamedTuple

import numpy as np

from fairtt.core.arrays import Floats
from fairtt.core.engine import Energy, Mix
from fairtt.search import worst_alone
from fairtt.search.method import Method, adapt, cooled, cooled_to_frozen, stage_at


class Kind(Enum):
    REHEAT = auto()  # anneals the total from hot, which forgets most of the solution
    DESCENT = auto()  # lowers the ceiling once: after a reheat, or else from the best solution
    WORST_ALONE = auto()  # see `search.worst_alone`
    COOLING = auto()  # only in `search.welfare`
    POLISH = auto()  # lowers the total without leaving the allocation


class Stage(NamedTuple):
    kind: Kind
    share: float  # of the budget
    afresh: bool = False  # from a new start: tight constraints can freeze parts of an old one
    skip: float = 0.0  # of a descent: the part of the way down that is left out
    steepest: float = 0.0  # of a descent: as in the formula
    heaviest: float = 200.0  # of a descent: the largest weight of a stakeholder


@dataclass(frozen=True)
class Parameters:
    """Tuned on the ITC2007 instances. An *effort* is moves per unit of the problem's size."""

    # The costs of a descent
    hot: float = 1.0  # its temperatures, in steps at the ceiling
    cold: float = 0.1
    growth: float = 1.5
    widest_gap: int = 3  # in height, between two levels that are held
    most_height: int = 60  # above and below the ceiling, so that no power overflows
    total_pull: float = 0.05  # e, in lowest steps: it orders ties, and must not outbid them
    headroom: int = 30  # units tabulated above twice the worst penalty: room to roam, against time
    barrier: float = 10  # times the cost, near the table's end, beyond which penalty would be free

    # Its factors
    rise: float = 0.08  # per slice
    decay: float = 0.02
    most_multiplier: float = 100
    full_effort: int = 6_000  # with less, the factors adapt faster
    most_speed_up: float = 2.4

    # The plan. A *try* is a reheat and a short descent. Tries give the worst levels several
    # chances, and the long descents then settle the rest.
    tries: tuple[float, ...] = (8, 30, 3, 16, 8, 30, 4, 16)  # each one's `steepest`
    effort_per_try: int = 400
    effort_per_reheat: int = 150
    reheat_shares: tuple[float, float] = (0.07, 0.4)  # the least and the most, for all together
    reheat_end: float = 3  # times the last temperature of `total`
    short_share: float = 0.39  # of all short descents together
    short_share_beside_worst_alone: float = 0.3
    worst_alone: Stage = Stage(Kind.WORST_ALONE, 0.24)  # noqa: RUF009
    worst_alone_from: int = 10_000_000  # moves: a smaller budget is better spent on descents
    long_descents: tuple[Stage, ...] = (
        Stage(Kind.DESCENT, 0.21, skip=0.1, steepest=8),
        Stage(Kind.DESCENT, 0.17, skip=0.35, steepest=12, heaviest=30),
        Stage(Kind.DESCENT, 0.13, skip=0.55, steepest=20, heaviest=4),
    )

    # The polish
    polish_share: float = 0.03
    polish_share_unshared: float = 0.12  # where much of the total is no stakeholder's
    polish_share_held: float = 0.3  # where the engine holds the allocation, so the total can melt
    polish_hot: float = 6  # times the last temperature of `total`
    polish_step: float = 10  # the cost of a stakeholder's first level; higher ones cost more


class Leximax(Method):
    name = "leximax"
    own_settings: ClassVar[tuple[str, ...]] = ("population",)
    moves_beside_prover = 2_500
    kept = ("stage", "first_worst", "multipliers", "idle_moves")
    parameters = Parameters()

    def prepare(self) -> None:
        tuned = self.parameters
        self.hot, self.cold = self.temperatures(tuned.hot, tuned.cold * self.scale.resolution)
        self.effort = max(self.nominal_moves, 1) / self.scale.size
        speed_up = (tuned.full_effort / self.effort) ** 0.5
        self.speed_up = float(np.clip(speed_up, 1, tuned.most_speed_up))
        self.stages = self.plan()
        self.shares = [stage.share for stage in self.stages]
        self.stage = -1  # its place in `stages`
        self.first_worst = 0  # the worst level when the stage began
        self.multipliers = np.ones(0)  # m[k + 1], for each level k of the table
        self.idle_moves = 0  # of `worst_alone`
        self._heights = np.zeros(0)
        self._heights_as_of = -1  # the engine's improvements

    def plan(self) -> tuple[Stage, ...]:
        """Tries, the worst penalty alone, long descents, and a polish."""
        tuned = self.parameters
        is_long = self.nominal_moves >= tuned.worst_alone_from
        with_worst_alone = is_long and worst_alone.suits(self.scale)
        stages = []
        if self.space.start.warm:
            stages.append(tuned.long_descents[-1])
        if with_worst_alone:
            stages += [*self._tries(tuned.short_share_beside_worst_alone), tuned.worst_alone]
        else:
            stages += self._tries(tuned.short_share)
        polishing = tuned.polish_share_unshared if self.scale.unshared_total else tuned.polish_share
        if self.scale.holds_allocation:
            polishing = tuned.polish_share_held
        return (*stages, *tuned.long_descents, Stage(Kind.POLISH, polishing))

    def _tries(self, descending: float) -> list[Stage]:
        """As many as the effort allows, or else one reheat alone."""
        tuned = self.parameters
        tries = tuned.tries[: int(self.effort / tuned.effort_per_try)]
        count = max(len(tries), 1)
        reheating = float(
            np.clip(tuned.effort_per_reheat * count / self.effort, *tuned.reheat_shares)
        )
        if not tries:
            return [Stage(Kind.REHEAT, reheating)]
        stages = []
        for number, steepest in enumerate(tries):
            afresh = self.may_build and 0 < number <= count / 2
            stages.append(Stage(Kind.REHEAT, reheating / count, afresh))
            stages.append(Stage(Kind.DESCENT, descending / count, steepest=steepest))
        return stages

    def merit(self, following: float) -> tuple[float, ...]:
        """Chains stay apart through their tries, where luck settles who ends worst off."""
        first_long_descent = len(self.stages) - self._stages_after_tries()
        stage, _ = stage_at(self.shares, following)
        return self.engine.best_rank() if stage >= first_long_descent else ()

    def _stages_after_tries(self) -> int:
        return len(self.parameters.long_descents) + 1

    def advance(self, progress: float, moves: int) -> None:
        index, progress = stage_at(self.shares, progress)
        if self._only_total_is_left():
            index = len(self.stages) - 1
        if index != self.stage:
            self._enter(index)
        self._run(self.stages[index], progress, moves)

    def _only_total_is_left(self) -> bool:
        return self.engine.best.worst == 0

    def _run(self, stage: Stage, progress: float, moves: int) -> None:
        match stage.kind:
            case Kind.REHEAT:
                self.anneal(self._reheat(progress), moves)
            case Kind.DESCENT:
                self.anneal(self._descent(stage, progress), moves)
            case Kind.WORST_ALONE:
                self.idle_moves = worst_alone.advance(self, moves, self.idle_moves)
            case Kind.POLISH:
                self.anneal(self._polish(progress), moves)

    def _enter(self, index: int) -> None:
        """Chooses the stage's first solution, and sets all factors back to 1."""
        engine = self.engine
        built = self.stages[index].afresh and engine.build(engine.next_seed())
        if not built and self.stages[self.stage].kind != Kind.REHEAT:
            engine.load(engine.best_placement())
        self.stage = index
        self.scale = engine.scale
        self.first_worst = max(engine.current.worst, engine.best.worst)
        tabulated = 2 * self.first_worst + self.parameters.headroom * self.scale.unit
        self.multipliers = np.ones(min(tabulated, self.scale.levels - 1))
        self._heights_as_of = -1
        engine.weights[:] = 1

    def _reheat(self, progress: float) -> Energy:
        cold = self.parameters.reheat_end * self.scale.total_cold
        return Energy(cooled(self.scale.total_hot, cold, progress), mix=Mix.FOR_TOTAL)

    def _descent(self, stage: Stage, progress: float) -> Energy:
        """The formula at the top of this file. Entry k of each array is for level k + 1."""
        tuned = self.parameters
        scale = self.scale
        progress = stage.skip + (1 - stage.skip) * progress
        heights = self._level_heights()
        worst = min(self.engine.best.worst, len(heights))
        ceiling = heights[max(worst - 1, 0)] * (1 - progress) + progress
        above = heights - ceiling
        self._adapt_factors(int(np.searchsorted(above, 0)) + 1, stage.heaviest)
        grown = tuned.growth ** np.clip(above, -tuned.most_height, tuned.most_height)
        steps = np.minimum(grown, stage.steepest) * self.multipliers
        steps[(self.first_worst + len(steps)) // 2 :] *= tuned.barrier
        total_weight = tuned.total_pull * steps[0] / scale.unit / scale.total_per_level
        return Energy(cooled(self.hot, self.cold, progress), total_weight, steps / scale.unit)

    def _level_heights(self) -> Floats:
        """height(k), for each level k from 1 to the table's end."""
        engine = self.engine
        if self._heights_as_of != engine.improvements:
            self._heights_as_of = engine.improvements
            unit = self.scale.unit
            worst = engine.best.worst
            held = np.union1d(0, np.flatnonzero(engine.best_histogram[: worst + 1]))
            gaps = np.minimum(np.diff(held, prepend=0) / unit, self.parameters.widest_gap)
            levels = np.arange(1, len(self.multipliers) + 1)
            beyond_worst = np.maximum(levels - worst, 0) / unit
            self._heights = np.interp(levels, held, np.cumsum(gaps)) + beyond_worst
        return self._heights

    def _adapt_factors(self, ceiling: int, heaviest: float) -> None:
        """`ceiling` is the lowest level that is at the ceiling or above."""
        engine = self.engine
        tuned = self.parameters
        tabulated = slice(1, len(self.multipliers) + 1)
        surplus = engine.histogram[tabulated] - engine.best_histogram[tabulated]
        crowded = surplus[::-1].cumsum()[::-1] > 0  # at the level or higher
        crowded[:ceiling] = False
        rise = self.speed_up * tuned.rise
        decay = self.speed_up * tuned.decay
        adapt(self.multipliers, crowded, rise, decay, tuned.most_multiplier)
        adapt(engine.weights, engine.above(ceiling - 1), rise, decay, heaviest)

    def _polish(self, progress: float) -> Energy:
        tuned = self.parameters
        scale = self.scale
        levels = np.arange(len(self.multipliers))
        steps = tuned.polish_step * (1 + levels / scale.unit) * scale.total_per_level
        may_melt = self.engine.best.worst == 0 or scale.holds_allocation
        hot = scale.total_hot if may_melt else tuned.polish_hot * scale.total_cold
        temperature = cooled_to_frozen(hot, scale.total_cold, scale.total_frozen, progress)
        return Energy(temperature, steps=steps, holds_allocation=True)


class Polish(Leximax):
    """The last stage alone."""

    def plan(self) -> tuple[Stage, ...]:
        return (Stage(Kind.POLISH, 1.0),)
