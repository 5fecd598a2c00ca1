"""`amosa --fairness worst`: the least total for each worst penalty.

The worst penalty is a small whole number that single moves rarely change, so domination gives a
chain nothing to follow. It finds the front's cheap end as `total` does and its fair end as
`leximax` does, and then anneals the total under each of several caps between them (`search.caps`).
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from fairtt.core.engine import Capability, Claim, Placement, Solution, Standing
from fairtt.core.front import Point
from fairtt.core.packing import Values
from fairtt.search import worst_alone
from fairtt.search.caps import capped
from fairtt.search.leximax import Leximax, Stage
from fairtt.search.method import FrontMethod, adapt, cooled_to_frozen, stage_at
from fairtt.search.turns import Turns

CHEAP_END, FAIR_END, FIRST_CAP = range(3)  # the phases; one more follows for each further cap


@dataclass(frozen=True)
class Parameters:
    caps: int = 10
    shares: tuple[float, ...] = (0.38, 0.14, 0.28)  # of the budget, for the first three phases
    later_share: float = 0.2  # for all further caps together
    later_from: float = 0.25  # how far down the schedule of `total` these begin
    spread: float = 0.618  # of a step between caps, per seed: neighbouring seeds take other caps
    price: float = 1.0  # of a level above the cap, before a stakeholder's own weight
    heaviest: float = 30


class Held(NamedTuple):
    """The cheapest solution found with a certain worst penalty."""

    total: int
    placement: Placement


class FairEnd(Leximax):
    """Nothing below the worst penalty matters here."""

    def plan(self) -> tuple[Stage, ...]:
        return (self.parameters.worst_alone,) if worst_alone.suits(self.scale) else super().plan()


class WorstFront(FrontMethod):
    name = "amosa"
    fairness = "worst"
    defaults: ClassVar[dict[str, Any]] = dict(merge_every=0.0)
    needs = Capability.CAPS
    kept = ("phase", "cap")
    parameters = Parameters()

    def prepare(self) -> None:
        tuned = self.parameters
        later = tuned.caps - 1
        self.shares = (*tuned.shares, *[tuned.later_share / later] * later)
        self.fair_end = FairEnd(self.engine, self.space, self.settings, self.seed)
        self.phase = CHEAP_END
        self.cap = self.scale.levels
        self.front: dict[int, Held] = {}  # by worst penalty
        self.turns = self._new_turns()
        self._handed_out: set[tuple[int, int]] = set()  # (worst, total)

    def save(self) -> Values:
        return super().save() | {
            "front": [(worst, *held) for worst, held in self.front.items()],
            "fair_end": self.fair_end.save(),
            "turns": self.turns.save(),
        }

    def restore(self, values: Values) -> None:
        super().restore(values)
        self.front = {worst: Held(total, placement) for worst, total, placement in values["front"]}
        self.fair_end.restore(values["fair_end"])
        self.turns.restore(values["turns"])

    def advance(self, progress: float, moves: int) -> None:
        engine = self.engine
        phase, progress = stage_at(self.shares, progress)
        if phase != self.phase:
            self._begin(phase)
        if phase == FAIR_END:
            self.fair_end.advance(progress, moves)
        elif phase <= FIRST_CAP:
            self._under_cap(progress, moves)
        else:
            skipped = self.parameters.later_from
            self._under_cap(skipped + (1 - skipped) * progress, moves)
        if engine.feasible and self._is_new(engine.current):
            self._add(engine.current, engine.placement())
        self._add_best()

    def _under_cap(self, progress: float, moves: int) -> None:
        engine = self.engine
        scale = self.scale
        temperature = cooled_to_frozen(
            scale.total_hot, scale.total_cold, scale.total_frozen, progress
        )
        worst = max(engine.current.worst, engine.best.worst)
        energy = capped(engine, temperature, self.cap, self.parameters.price, worst)
        rise = self.fair_end.speed_up * self.fair_end.parameters.rise
        decay = self.fair_end.speed_up * self.fair_end.parameters.decay
        adapt(engine.weights, engine.above(self.cap), rise, decay, self.parameters.heaviest)
        self.turns.anneal(energy, moves, progress)

    def _begin(self, phase: int) -> None:
        """Goes on from the cheapest solution within the phase's cap."""
        self.finish()
        self.phase = phase
        self.cap = self._cap(max(phase - FIRST_CAP, 0))
        within = max(worst for worst in self.front if worst <= self.cap)
        self.engine.load(self.front[within].placement)
        self.engine.keep()
        self.engine.weights[:] = 1
        self.turns = self._new_turns()

    def _cap(self, number: int) -> int:
        """Steps down cost most near the fair end, so the caps are closest there."""
        tuned = self.parameters
        fairest = min(self.front)
        cheapest = max(self.front)
        if self.settings.max_worst is not None:
            cheapest = max(min(cheapest, self.settings.max_worst), fairest)
        share = max(number - self.seed * tuned.spread % 1, 0) / (tuned.caps - 1)
        above = max(int((cheapest - fairest) * share**2), number * self.scale.unit)
        return min(fairest + above, cheapest)

    def _new_turns(self) -> Turns:
        return Turns(self, self.shares[self.phase] * self.nominal_moves)

    def _is_new(self, standing: Standing) -> bool:
        """Whether no point of the front is as good in both figures."""
        return all(
            worst > standing.worst or held.total > standing.total
            for worst, held in self.front.items()
        )

    def _add(self, standing: Standing, placement: Placement) -> None:
        self.front = {
            worst: held
            for worst, held in self.front.items()
            if worst < standing.worst or held.total < standing.total
        }
        self.front[standing.worst] = Held(standing.total, placement)

    def _add_best(self) -> None:
        if self._is_new(self.engine.best):
            self._add(self.engine.best, self.engine.best_placement())

    def _allowed(self) -> list[int]:
        """The front's worst penalties within --max-worst, rising."""
        most = self.settings.max_worst
        return sorted(worst for worst in self.front if most is None or worst <= most)

    def new_points(self, seconds: float = math.inf) -> list[Point]:
        """The front is short enough for all its points to be rescored."""
        points = []
        for worst in self._allowed():
            held = self.front[worst]
            if (worst, held.total) not in self._handed_out:
                self._handed_out.add((worst, held.total))
                points.append(self.point_of(self.engine.solution_of(held.placement)))
        return points

    def merge(self, points: Iterable[Point]) -> None:
        """The next cap starts from the best that any chain has under it."""
        for point in points:
            standing = Standing(point.total_penalty, point.worst_penalty)
            if self._is_new(standing):
                self._add(standing, self.engine.placement_of(self.space.unpack(point.packed)))
            self._handed_out.add((standing.worst, standing.total))

    def best(self) -> Solution:
        if allowed := self._allowed():
            return self.engine.solution_of(self.front[allowed[-1]].placement)
        return super().best()

    def best_claim(self) -> Claim:
        if allowed := self._allowed():
            return Claim(self.front[allowed[-1]].total, None)
        return super().best_claim()

    def finish(self) -> None:
        self._add_best()
        if self.origin is None:
            self.origin = self.space.score(self.best())
