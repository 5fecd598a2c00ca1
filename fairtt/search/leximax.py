"""`leximax`: annealing under a ceiling that sinks from the worst penalty to the least.

The energy is a weighted sum of W[penalty] over the stakeholders. W's steps are 1 at the
ceiling and grow by `GROWTH` per rung, so penalties above it freeze while those below stay
fluid. Two sets of multipliers adapt: one for each stakeholder who stays above the ceiling,
and one for each level above it that holds more stakeholders than in the best timetable.
"""

from typing import NamedTuple

import numpy as np

from fairtt.curriculum.engines import construction
from fairtt.curriculum.engines.layout import Heat
from fairtt.curriculum.model.instance import Array
from fairtt.search.method import (
    Method,
    cooled,
    nominal_moves,
    stage_at,
    total_heat,
    total_temperatures,
)
from fairtt.search.worst_first import squeeze

GROWTH = 1.5
WIDEST_GAP = 3  # rungs between two occupied levels
RISE = 0.08
DECAY = 0.02  # of a multiplier, per slice
HURRY_BELOW = 6_000
MOST_HURRY = 2.4  # on a smaller budget, multipliers adapt faster
MOST_MULTIPLIER = 100
HEADROOM = 30  # units of penalty tabulated above twice the worst: room to roam, against time
TOTAL_PULL = 0.05  # the total's weight, in lowest steps: it orders ties, and must not outbid them
CLOSING_HEAT = 6  # in final temperatures of `total`: rearranges rooms, and keeps the allocation


class Stage(NamedTuple):
    """`melt` anneals the total from hot, which forgets most of the timetable. `descend` lowers
    the ceiling once, from where a melt left off or else from the best timetable so far."""

    kind: str  # melt, descend, squeeze or close
    share: float  # of the budget
    skip: float = 0.0  # the part of the way down that is left out
    steepest: float = 0.0  # the largest step of W
    heaviest: float = 200.0  # the largest weight of a stakeholder
    afresh: bool = False  # from a new start: tight constraints can freeze parts of an old one


# Short tries give the worst levels several chances; long passes settle the rest.
TRIES = (8, 30, 3, 16, 8, 30, 4, 16)  # each one's steepest step
MOVES_PER_TRY = 400
MOVES_PER_MELT = 150  # per lecture and period, as the budget is
MELT_SHARES = (0.07, 0.4)
TRY_SHARE = 0.39  # of all tries together; for melts, least and most
MELT_END = 3  # times the final temperature of `total`
SETTLING = (
    Stage("descend", 0.21, 0.1, 8),
    Stage("descend", 0.17, 0.35, 12, 30),
    Stage("descend", 0.13, 0.55, 20, 4),
)
SQUEEZE_FROM = 10_000_000  # moves: a smaller budget is better spent on descents
TRY_SHARE_BESIDE_SQUEEZE = 0.3
SQUEEZE = Stage("squeeze", 0.24)
CLOSE = Stage("close", 0.03)


class Leximax(Method):
    kept: tuple[str, ...] = ("current", "tabled", "multiplier", "idle")

    def prepare(self) -> None:
        self.hot, self.cold = self.temperatures(1.0, 0.1)
        self.total_hot, self.total_cold = total_temperatures(self.problem)
        self.unit = self.problem.unit
        self.weight = self.state.groups["weight"][self.tables.stakeholders_from :]
        self.penalty = self.state.groups["penalty"][self.tables.stakeholders_from :]
        instance = self.problem.instance
        self.budget = max(nominal_moves(self.settings), 1) / (instance.lectures * instance.periods)
        self.hurry = float(np.clip((HURRY_BELOW / self.budget) ** 0.5, 1, MOST_HURRY))
        self.stages = self.plan()
        self.shares = [stage.share for stage in self.stages]
        self.current = -1
        self.ladder_of = -1
        self.tabled = 0
        self.multiplier = np.ones(0)
        self.idle = 0

    def merit(self, following: float) -> tuple[float, ...]:
        """Chains stay apart through their tries, where luck settles who ends worst off."""
        settling = stage_at(self.shares, following)[0] >= len(self.stages) - len(SETTLING) - 1
        return self.best_rank() if settling else ()

    def plan(self) -> tuple[Stage, ...]:
        unseen = self.problem.unseen_courses or self.problem.stakeholders == "teachers"
        close = CLOSE._replace(share=4 * CLOSE.share) if unseen else CLOSE
        tops = TRIES[: int(self.budget / MOVES_PER_TRY)]
        melting = float(np.clip(MOVES_PER_MELT * max(len(tops), 1) / self.budget, *MELT_SHARES))
        # A squeeze's weights would outbid the prices of hard rules.
        squeezes = not self.rulebook and nominal_moves(self.settings) >= SQUEEZE_FROM
        trying = TRY_SHARE_BESIDE_SQUEEZE if squeezes else TRY_SHARE
        stages = [] if tops else [Stage("melt", melting)]
        for number, top in enumerate(tops):
            afresh = self.own_starts and 0 < number <= len(tops) / 2
            stages += [
                Stage("melt", melting / len(tops), afresh=afresh),
                Stage("descend", trying / len(tops), 0, top),
            ]
        stages += [SQUEEZE] * squeezes
        return (*SETTLING[-1:] * self.warm, *stages, *SETTLING, close)

    def advance(self, progress: float, moves: int) -> None:
        index, progress = stage_at(self.shares, progress)
        if self.tally["best_worst"] == 0 and index < len(self.stages) - 1:
            index = len(self.stages) - 1  # only the total is left to improve
        if index != self.current:
            self._enter(index)
        stage = self.stages[index]
        if stage.kind == "squeeze":
            self.idle = squeeze(self, moves, self.idle)
            return
        if stage.kind == "melt":
            heat = total_heat(cooled(self.total_hot, MELT_END * self.total_cold, progress))
        elif stage.kind == "descend":
            heat = self._descent(stage, progress)
        else:
            heat = self._closing(progress)
        self.anneal(heat, moves)

    def _enter(self, index: int) -> None:
        seed = int(self.tally["random"])
        if self.stages[index].afresh and (start := construction.build(self.problem, seed, True)):
            self.load(self.encoding.placement(start))
        elif self.stages[self.current].kind != "melt":
            self.load(self.state.best)
        self.current = index
        self.ladder_of = -1
        self.weight[:] = 1
        self.tabled = int(max(self.tally["worst"], self.tally["best_worst"]))
        self.multiplier = np.ones(
            min(2 * self.tabled + HEADROOM * self.unit, self.encoding.levels - 1)
        )

    def _descent(self, descent: Stage, progress: float) -> Heat:
        progress = descent.skip + (1 - descent.skip) * progress
        rungs = self._ladder()
        worst = min(int(self.tally["best_worst"]), len(self.multiplier))
        height = rungs - (rungs[max(worst - 1, 0)] * (1 - progress) + progress)
        ceiling = int(np.searchsorted(height, 0)) + 1
        self._adapt(ceiling, descent.heaviest)
        steps = np.minimum(GROWTH ** np.clip(height, -60, 60), descent.steepest) * self.multiplier
        steps[(self.tabled + len(steps)) // 2 :] *= 10  # a wall before the table ends
        levels = self.set_steps(steps / self.unit)
        return Heat(
            cooled(self.hot, self.cold, progress), TOTAL_PULL * steps[0] / self.unit, levels=levels
        )

    def _closing(self, progress: float) -> Heat:
        """Lowers the total without leaving the allocation."""
        steps = 10 * (1 + np.arange(len(self.multiplier)) / self.unit)
        hot = self.total_hot if self.tally["best_worst"] == 0 else CLOSING_HEAT * self.total_cold
        return Heat(cooled(hot, self.total_cold, progress), levels=self.set_steps(steps))

    def _ladder(self) -> Array:
        """The rung of each penalty from 1 up. Levels that nobody holds are passed quickly."""
        if self.ladder_of != self.improvements:
            self.ladder_of = self.improvements
            worst = int(self.tally["best_worst"])
            held = np.union1d(0, np.flatnonzero(self.state.best_histogram[: worst + 1]))
            rungs = np.cumsum(np.minimum(np.diff(held, prepend=0) / self.unit, WIDEST_GAP))
            levels = np.arange(1, len(self.multiplier) + 1)
            self.rungs = np.interp(levels, held, rungs) + np.maximum(levels - worst, 0) / self.unit
        return self.rungs

    def _adapt(self, ceiling: int, heaviest: float) -> None:
        levels = len(self.multiplier) + 1
        surplus = self.state.histogram[1:levels] - self.state.best_histogram[1:levels]
        crowded = surplus[::-1].cumsum()[::-1] > 0
        crowded[:ceiling] = False
        self._pull(self.multiplier, crowded, MOST_MULTIPLIER)
        self._pull(self.weight, self.penalty >= ceiling, heaviest)

    def _pull(self, factors: Array, rising: Array, most: float) -> None:
        rise = self.hurry * RISE
        decay = self.hurry * DECAY
        np.minimum((factors * (1 - decay) + decay) * (1 + rise * rising), most, out=factors)


class Polish(Leximax):
    """The closing stage alone."""

    def plan(self) -> tuple[Stage, ...]:
        return (CLOSE,)
