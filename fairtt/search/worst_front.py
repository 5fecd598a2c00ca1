"""`amosa --fairness worst`: the least total for each worst penalty.

The worst penalty is a small whole number that single moves rarely change, so domination gives a
chain nothing to follow. It finds the front's two ends, and then anneals under each cap between.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict

import numpy as np

from fairtt.core.front import Point
from fairtt.core.packing import Values
from fairtt.core.score import Score
from fairtt.curriculum.engines.ranking import keep
from fairtt.curriculum.model.instance import Array
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.search.leximax import SQUEEZE, Leximax, Stage
from fairtt.search.method import cooled, nominal_moves, stage_at, total_heat
from fairtt.search.turns import Brood

CHEAP_END, FAIR_END, FIRST_CAP = range(3)
CAPS = 10
SPREAD = 0.618  # of a step between caps, per seed: neighbouring seeds take different caps
SHARES = (0.38, 0.14, 0.28, *[0.2 / (CAPS - 1)] * (CAPS - 1))
REHEAT = 0.25  # after the first cap, the cooling starts this far down the schedule of `total`
WALL = 1.0  # the energy of a unit of penalty above the cap, before a stakeholder's own weight


class WorstFront(Leximax):
    kept = (*Leximax.kept, "phase", "cap")

    def prepare(self) -> None:
        super().prepare()
        self.phase = CHEAP_END
        self.cap = self.encoding.levels
        self.front: dict[int, tuple[int, Array]] = {}  # by worst penalty: a total and its placement
        self.start: Score | None = None  # the cheap end, as first found
        self.brood = self._brood()
        self._shared: set[tuple[int, int]] = set()

    def plan(self) -> tuple[Stage, ...]:
        """Of the fair end, where nothing below the worst penalty matters."""
        return super().plan() if self.rulebook else (SQUEEZE,)

    def save(self) -> Values:
        front = [(worst, *point) for worst, point in self.front.items()]
        own = {"front": front, "start": self.start and asdict(self.start)}
        return super().save() | own | {"brood": self.brood.save()}

    def restore(self, values: Values) -> None:
        super().restore(values)
        self.front = {worst: (total, placement) for worst, total, placement in values["front"]}
        self.start = values["start"] and Score(**values["start"])
        self.brood.restore(values["brood"])

    def advance(self, progress: float, moves: int) -> None:
        phase, progress = stage_at(SHARES, progress)
        if phase != self.phase:
            self._begin(phase)
        if phase == FAIR_END:
            super().advance(progress, moves)
        else:
            self._under_cap(
                progress if phase <= FIRST_CAP else REHEAT + (1 - REHEAT) * progress, moves
            )
        if not (self.rulebook and self.rulebook.balance["broken"]):
            self._add(self.tally["worst"], self.tally["total"], self.current_placement())
        self._add(self.tally["best_worst"], self.tally["best_total"], self.state.best)

    def _under_cap(self, progress: float, moves: int) -> None:
        over = np.arange(
            min(2 * max(self.tally["worst"], self.tally["best_worst"]) + 50, self.encoding.levels)
        )
        levels = self.set_steps(WALL * (over >= self.cap))
        self._pull(self.weight, self.penalty > self.cap, 30)
        heat = total_heat(cooled(self.total_hot, self.total_cold, progress))
        self.brood.anneal(heat._replace(levels=levels, max_worst=self.cap), moves, progress)

    def _begin(self, phase: int) -> None:
        self.finish()
        fairest = min(self.front)
        cheapest = max(self.front)
        if self.settings.max_worst is not None:
            cheapest = max(min(cheapest, self.settings.max_worst), fairest)
        # Steps down cost most near the fair end, so the caps are closest there.
        turn = max(phase - FIRST_CAP, 0)
        share = max(turn - self.seed * SPREAD % 1, 0) / (CAPS - 1)
        above = max(int((cheapest - fairest) * share**2), turn * self.problem.unit)
        self.phase = phase
        self.cap = fairest + min(above, cheapest - fairest)
        self.load(self.front[max(worst for worst in self.front if worst <= self.cap)][1])
        keep(self.state)
        self.weight[:], self.brood = 1, self._brood()

    def _brood(self) -> Brood:
        return Brood(self, SHARES[self.phase] * nominal_moves(self.settings))

    def _add(self, worst: int, total: int, placement: Array) -> None:
        if all(own > worst or point[0] > total for own, point in self.front.items()):
            kept = {own: p for own, p in self.front.items() if own < worst or p[0] < total}
            self.front = kept | {int(worst): (int(total), np.array(placement))}

    def _allowed(self) -> list[int]:
        most = self.settings.max_worst
        return sorted(worst for worst in self.front if most is None or worst <= most)

    def new_drafts(self) -> list[Point]:
        """None: the front is short enough for all its points to be rescored."""
        return []

    def new_points(self, seconds: float = math.inf) -> list[Point]:
        points = []
        for worst in self._allowed():
            total, placement = self.front[worst]
            if (worst, total) not in self._shared:
                self._shared.add((worst, total))
                timetable = self.encoding.timetable(placement)
                points.append(Point.of(timetable, score(self.problem, timetable), by_worst=True))
        return points

    def merge(self, points: Iterable[Point]) -> None:
        """The next cap starts from the best that any chain has under it."""
        for point in points:
            timetable = Timetable.unpack(self.problem.instance, point.packed)
            self._add(point.worst_penalty, point.total_penalty, self.encoding.placement(timetable))
            self._shared.add((point.worst_penalty, point.total_penalty))

    def best(self) -> Timetable:
        """The front's cheapest timetable."""
        allowed = self._allowed()
        return self.encoding.timetable(self.front[allowed[-1]][1]) if allowed else super().best()

    def finish(self) -> None:
        self._add(self.tally["best_worst"], self.tally["best_total"], self.state.best)
        self.start = self.start or score(self.problem, self.best())

    def meets(self, bound: Sequence[int] | None) -> bool:
        return super().meets(None)
