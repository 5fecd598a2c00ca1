"""What all methods share. A method steers an engine between slices of moves."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any, ClassVar

import numpy as np

from fairtt.core.arrays import Bools, Floats
from fairtt.core.engine import Capability, Claim, Energy, Engine, SearchSpace, Solution
from fairtt.core.front import Point
from fairtt.core.objectives import LEXIMAX, TOTAL, Objective
from fairtt.core.packing import Values
from fairtt.core.score import Score
from fairtt.search.settings import Settings

TAIL = 0.12  # of a schedule, below its cold end
RECENCY = 0.25  # the weight of the last slice in a chain's recent mean total


class Method(ABC):
    name: ClassVar[str]  # as in --method
    fairness: ClassVar[str | None] = None  # as in --fairness, where methods share a name
    capped: ClassVar[bool] = False  # --max-worst chooses it, where methods share a name
    objective: ClassVar[Objective] = LEXIMAX  # that its runs are ranked by
    own_settings: ClassVar[tuple[str, ...]] = ()  # beside the budget and the temperatures
    defaults: ClassVar[Mapping[str, Any]] = {}  # they are part of a job's identity
    needs: ClassVar[Capability | None] = None
    fair: ClassVar[bool] = True  # it reads the stakeholders' levels
    cost: ClassVar[int] = 1  # of a move, relative to one of `Engine.anneal`
    slices_at_once: ClassVar[int] = 1  # for a method whose steering would cost much of a slice
    # The moves, per unit of the problem's size, that each chain of a population in `solve` gets.
    # None if `solve` does not run it beside a prover.
    moves_beside_prover: ClassVar[int | None] = None
    kept: ClassVar[tuple[str, ...]] = ()  # the attributes that change as it runs

    def __init__(self, engine: Engine, space: SearchSpace, settings: Settings, seed: int) -> None:
        """The engine holds a solution already."""
        self.engine = engine
        self.space = space
        self.settings = settings
        self.seed = seed
        self.scale = engine.scale
        self.may_build = builds_own_start(space, settings)
        self.recent_total = float(engine.current.total)
        self.prepare()

    @abstractmethod
    def prepare(self) -> None:
        """Sets up the method's own state."""

    @abstractmethod
    def advance(self, progress: float, moves: int) -> None:
        """Makes so many moves, with the share `progress` of the budget gone."""

    def anneal(self, energy: Energy, moves: int) -> None:
        self.engine.anneal(energy, moves)
        self.recent_total += RECENCY * (self.engine.current.total - self.recent_total)

    def finish(self) -> None:
        """Called once the budget is spent, or the chain is cut short."""
        return

    def best(self) -> Solution:
        return self.engine.solution_of(self.engine.best_placement())

    def best_claim(self) -> Claim:
        return self.engine.best_claim()

    def best_rank(self) -> tuple[int, ...]:
        """Lower for a better best solution, among the chains of one job."""
        return self.engine.best_rank()

    def meets(self, bound: Sequence[int] | None) -> bool:
        """Whether searching on is pointless."""
        best = self.engine.best
        if best.total == 0 and best.worst == 0:
            return best.changes == 0
        if not bound or not self.objective.fair or best.worst != bound[0]:
            return False
        return np.array_equal(np.bincount(bound), self.engine.best_histogram[: best.worst + 1])

    def merit(self, following: float) -> tuple[float, ...]:
        """Lower for a chain with better prospects, for a leg that ends at `following`."""
        return (self.recent_total,)

    def save(self) -> Values:
        """All that the next slice depends on, beside the engine."""
        return {name: getattr(self, name) for name in ("recent_total", *self.kept)}

    def restore(self, values: Values) -> None:
        for name in ("recent_total", *self.kept):
            setattr(self, name, values[name])

    @property
    def nominal_moves(self) -> int:
        """The budget in moves of `Engine.anneal`, as far as it can be known beforehand."""
        seconds = self.settings.seconds or 0
        return self.settings.moves or int(seconds * self.scale.moves_per_second)

    def temperatures(self, hot: float, cold: float) -> tuple[float, float]:
        """The given ones, unless the user has chosen others."""
        t_max = self.settings.t_max
        t_min = self.settings.t_min
        return t_max or max(hot, t_min or 0), t_min or min(cold, t_max or cold)


class FrontMethod(Method):
    """A method that gives a front. Its `best` is the front's cheapest solution."""

    objective = TOTAL
    own_settings = ("merge_every", "max_worst", "fairness")
    origin: Score | None = None  # of the solution that the front grew from; None until then

    @abstractmethod
    def new_points(self, seconds: float = np.inf) -> list[Point]:
        """For storing: rescored independently, cheapest first, as many as the time allows."""

    def new_unscored(self) -> list[Point]:
        """For other chains, with the engine's figures."""
        return []

    @abstractmethod
    def merge(self, points: Iterable[Point]) -> None:
        """Takes in other chains' points."""

    def point_of(self, solution: Solution) -> Point:
        by_worst = self.fairness is not None
        return Point.of(self.space.pack(solution), self.space.score(solution), by_worst)

    def save(self) -> Values:
        return super().save() | {"origin": asdict(self.origin) if self.origin else None}

    def restore(self, values: Values) -> None:
        super().restore(values)
        self.origin = Score(**values["origin"]) if values["origin"] else None


def builds_own_start(space: SearchSpace, settings: Settings) -> bool:
    return not (space.start.shared or settings.shared_start)


def cooled(hot: float, cold: float, progress: float) -> float:
    """Geometric cooling."""
    return float(hot * (cold / hot) ** progress)


def cooled_to_frozen(hot: float, cold: float, frozen: float | None, progress: float) -> float:
    """With a short tail from `cold` to `frozen`, where there is one. See `Scale.total_frozen`."""
    if frozen is None:
        return cooled(hot, cold, progress)
    in_tail, progress = stage_at((1 - TAIL, TAIL), progress)
    return cooled(cold, frozen, progress) if in_tail else cooled(hot, cold, progress)


def stage_at(shares: Sequence[float], progress: float) -> tuple[int, float]:
    """The stage that `progress` falls in, and the progress within it."""
    left = progress * sum(shares)
    for stage, share in enumerate(shares):
        if left < share:
            return stage, left / share
        left -= share
    return len(shares) - 1, 1.0


def adapt(factors: Floats, rising: Bools, rise: float, decay: float, most: float) -> None:
    """In place: all factors decay towards 1, and those that are `rising` then grow."""
    decayed = factors * (1 - decay) + decay
    np.minimum(decayed * (1 + rise * rising), most, out=factors)
