"""The engine of a FairProblem. A placement is a solution as `solutions.frozen` writes it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fairtt.core import pulse
from fairtt.core.arrays import Floats, Ints
from fairtt.core.engine import Claim, Energy, Engine, Request, Standing
from fairtt.core.packing import Values
from fairtt.core.score import Score
from fairtt.core.welfare import Welfare
from fairtt.custom import scales
from fairtt.custom.calls import Calls, Scored
from fairtt.custom.pairwise import DIFFERENCES
from fairtt.custom.scales import Levelling, Steps
from fairtt.custom.solutions import frozen, shown, thawed

Rise = Callable[[Scored, Scored], float]  # of the energy, from one solution to another


class PythonEngine(Engine):
    _current: Scored
    _levelling: Levelling

    def __init__(self, calls: Calls, request: Request) -> None:
        self.calls = calls
        self.request = request
        self.reseed(request.seed)
        self._steps: Steps | None = None
        self._best: Scored | None = None
        self._best_rank: tuple[int, ...] = ()
        self._evaluated = 0
        self._improvements = 0

    @property
    def current(self) -> Standing:
        return self._standing(self._current)

    @property
    def best(self) -> Standing:
        assert self._best
        return self._standing(self._best)

    def _standing(self, scored: Scored) -> Standing:
        return Standing(scored.total, self._levelling.level(scored.ranked[0]))

    @property
    def levels(self) -> Ints:  # type: ignore[override]
        return self._levels_of(self._current)

    @property
    def histogram(self) -> Ints:  # type: ignore[override]
        return np.bincount(self.levels, minlength=scales.LEVELS)

    @property
    def best_histogram(self) -> Ints:  # type: ignore[override]
        assert self._best
        return np.bincount(self._levels_of(self._best), minlength=scales.LEVELS)

    def _levels_of(self, scored: Scored) -> Ints:
        return np.array(list(map(self._levelling.level, scored.allocation)))

    @property
    def evaluated(self) -> int:
        return self._evaluated

    @property
    def improvements(self) -> int:
        return self._improvements

    def best_rank(self) -> tuple[int, ...]:
        return self._best_rank

    def rank_by(self, welfare: Welfare) -> None:
        assert self._best
        super().rank_by(welfare)
        self._best_rank = self._rank(self._best)

    def penalties_at(self, levels: int) -> range:
        base, width = self._levelling
        return range(base, base + levels * width, width)

    def _rank(self, scored: Scored) -> tuple[int, ...]:
        if self.welfare:
            return (self.welfare.numerator(scored.ranked), scored.total, *scored.ranked)
        if self.request.fair:
            return (*scored.ranked, scored.total)
        return (scored.total, *scored.ranked)

    def claim(self) -> Claim:
        return Claim(self._current.total, self._current.allocation)

    def best_claim(self) -> Claim:
        assert self._best
        return Claim(self._best.total, self._best.ranked)

    def disagreement(self, claim: Claim, scored: Score) -> Exception:
        if claim.allocation in (scored.allocation, sorted(scored.allocation, reverse=True)):
            method, answers = "total", f"{claim.total} and then {scored.total_penalty}"
        else:
            method = "allocation"
            answers = f"{shown(claim.allocation)} and then {shown(scored.allocation)}"
        return self.calls.error(
            method, f"returned {answers} for one solution. It must depend on the solution alone."
        )

    def anneal(self, energy: Energy, moves: int) -> None:
        assert energy.max_worst is None
        total_weight = energy.total_weight

        def rise_in_total(old: Scored, new: Scored) -> float:
            return total_weight * (new.total - old.total)

        if energy.steps is None:
            self._metropolis(rise_in_total, energy.temperature, moves)
            return
        cost = self._cost_of_penalty(energy.steps)
        weights = self.weights.tolist()

        def rise(old: Scored, new: Scored) -> float:
            change = total_weight * (new.total - old.total)
            for weight, before, after in zip(weights, old.allocation, new.allocation, strict=True):
                if before != after:
                    change += weight * (cost(after) - cost(before))
            return change

        self._metropolis(rise, energy.temperature, moves)

    def _cost_of_penalty(self, steps: Floats) -> Callable[[int], float]:
        """C of `Energy`. It is linear within a level, and beyond both ends of the table."""
        slopes = steps.tolist()
        costs = [0.0, *np.cumsum(steps).tolist()]
        last = len(slopes) - 1
        base, width = self._levelling

        def cost(penalty: int) -> float:
            position = (penalty - base) / width
            level = last if position > last else int(position) if position > 0 else 0
            return costs[level] + (position - level) * slopes[level]

        return cost

    def anneal_pairwise(self, measure: str, delta: float, temperature: float, moves: int) -> None:
        difference = DIFFERENCES[measure]

        def rise(old: Scored, new: Scored) -> float:
            return difference(old.ranked, new.ranked, delta) if new.ranked > old.ranked else 0.0

        self._metropolis(rise, temperature, moves)

    def _metropolis(self, rise: Rise, temperature: float, moves: int) -> None:
        improvements = self._improvements
        for allowance in self._rng.exponential(temperature, moves).tolist():
            pulse.beat()
            candidate = self.calls.neighbour(self._current, self._rng)
            if candidate is self._current:
                continue
            self._evaluated += 1
            if rise(self._current, candidate) <= allowance:
                self._current = candidate
                if self._rank(candidate) < self._best_rank:
                    self.keep()
        self.calls.require_json("neighbour", self._current.solution)
        if self._best and self._improvements != improvements:
            self.calls.require_json("neighbour", self._best.solution)

    def build(self, seed: int) -> bool:
        rng = np.random.default_rng(seed)
        start = self.calls.repeated("initial", self.calls.initial, rng)

        def step(before: Scored) -> Scored:
            pulse.beat()
            return self.calls.repeated("neighbour", partial(self.calls.neighbour, before), rng)

        if self._steps is None:
            self._steps = scales.walk(start, step, self.request.seconds)
            self.weights = np.ones(len(start.allocation))
        self._take(start)
        return True

    def load(self, placement: str) -> None:
        self._take(self._scored(placement))

    def _scored(self, placement: str) -> Scored:
        return self.calls.scored(thawed(placement), "neighbour")

    def _take(self, scored: Scored, levelling: Levelling | None = None) -> None:
        """The levels are laid anew, so that they get finer as the penalties fall."""
        assert self._steps
        penalties = scored.allocation + (self._best.allocation if self._best else [])
        self._current = scored
        self._levelling = levelling or Levelling.around(penalties, self._steps)
        self.scale = scales.scale_of(
            self._steps, self._levelling, len(scored.allocation), self.request.seconds
        )

    def keep(self) -> None:
        self._best = self._current
        self._best_rank = self._rank(self._current)
        self._improvements += 1

    def placement(self) -> str:
        return frozen(self._current.solution)

    def best_placement(self) -> str:
        assert self._best
        return frozen(self._best.solution)

    def solution_of(self, placement: str) -> Any:
        return thawed(placement)

    def placement_of(self, solution: Any) -> str:
        return frozen(solution)

    def next_seed(self) -> int:
        return int(self._rng.integers(2**63))

    def reseed(self, seed: int) -> None:
        # Another stream than that of `build`, which is given the same seed.
        self._rng = np.random.default_rng([seed, 1])

    def save(self) -> Values:
        assert self._best
        return {
            "placement": self.placement(),
            "best": self.best_placement(),
            "best_figures": (self._best.allocation, self._best.total),
            "random": self._rng.bit_generator.state,
            "steps": self._steps,
            "levelling": self._levelling,
            "weights": self.weights,
            "evaluated": self._evaluated,
            "improvements": self._improvements,
        }

    def restore(self, values: Values) -> None:
        self._steps = Steps(*values["steps"])
        allocation, total = values["best_figures"]  # as claimed, for the scorer to check
        claimed = dict(allocation=allocation, ranked=sorted(allocation, reverse=True), total=total)
        self._current = self._scored(values["best"])._replace(**claimed)
        self.keep()
        self._take(self._scored(values["placement"]), Levelling(*values["levelling"]))
        self._rng.bit_generator.state = values["random"]
        self.weights = values["weights"]
        self._evaluated = values["evaluated"]
        self._improvements = values["improvements"]
