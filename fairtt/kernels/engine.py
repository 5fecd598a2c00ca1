"""What every compiled engine does alike in Python, over the arrays of `kernels.records`."""

from abc import abstractmethod

import numpy as np

from fairtt.core.arrays import F64
from fairtt.core.engine import Claim, Energy, Engine, Placement, Standing
from fairtt.core.packing import Values
from fairtt.kernels.records import NO_VALUATION, Counted, Valuation
from fairtt.kernels.welfare import valuation_of

FEWEST_VALUED_LEVELS = 1_024

# Under --max-changes each change has a price, in temperatures. Without one, idle changes would use
# up the allowance. It rises while most of the allowance is spent, and falls otherwise.
FIRST_CHANGE_PRICE = 6.0
CHANGE_PRICES = (1, 30)  # the least and the most
MOSTLY_SPENT = 0.8
CHANGE_PRICE_RISE = 1.05
CHANGE_PRICE_FALL = 0.97


class CompiledEngine(Engine):
    def __init__(
        self, state: Counted, level_energy: F64, fair: bool, max_changes: int | None
    ) -> None:
        self.tally = state.tally[0]
        self.histogram = state.histogram
        self.best_histogram = state.best_histogram
        self.fair = fair
        self._tallies = state.tally
        self._level_energy = level_energy
        self._max_changes = max_changes
        self._change_price = FIRST_CHANGE_PRICE

    @property
    def current(self) -> Standing:
        tally = self.tally
        return Standing(int(tally["total"]), int(tally["worst"]), int(tally["changes"]))

    @property
    def best(self) -> Standing:
        tally = self.tally
        return Standing(
            int(tally["best_total"]), int(tally["best_worst"]), int(tally["best_changes"])
        )

    @property
    def evaluated(self) -> int:
        return int(self.tally["evaluated"])

    @property
    def improvements(self) -> int:
        return int(self.tally["improvements"])

    def best_rank(self) -> tuple[int, ...]:
        """Each level that is held, from the top, with its count, sorts as the allocations do."""
        best = self.best
        rank: list[int] = []
        if self.welfare:
            rank.append(self.welfare.numerator(self._best_levels()))
        elif self.fair:
            for level in np.flatnonzero(self.best_histogram[: best.worst + 1])[::-1].tolist():
                rank += [level, int(self.best_histogram[level])]
        return (*rank, best.total, best.changes)

    def claim(self) -> Claim:
        allocation = self.levels.tolist() if self.fair else None
        return Claim(self.current.total, allocation, self.feasible)

    def best_claim(self) -> Claim:
        best = self.best
        if not self.fair or best.worst == len(self.best_histogram) - 1:  # that level takes all
            return Claim(best.total, None)
        return Claim(best.total, self._best_levels())

    def _best_levels(self) -> list[int]:
        """Worst first."""
        counts = self.best_histogram[: self.best.worst + 1]
        levels: list[int] = np.repeat(np.arange(len(counts)), counts)[::-1].tolist()
        return levels

    def valuation(self) -> Valuation:
        """For the next slice. It reaches well above both solutions, but not to the last level."""
        if self.welfare is None:
            return NO_VALUATION
        worst = int(max(self.tally["worst"], self.tally["best_worst"]))
        levels = max(2 << worst.bit_length(), FEWEST_VALUED_LEVELS)
        return valuation_of(self.welfare, len(self.levels), min(levels, len(self.histogram) - 1))

    def tabulate(self, energy: Energy) -> int:
        """Sums the energy's steps into the kernels' table. Returns how many entries are in use."""
        if energy.steps is None:
            return 1
        used = min(len(energy.steps) + 1, len(self._level_energy))
        np.cumsum(energy.steps[: used - 1], out=self._level_energy[1:used])
        return used

    def next_change_price(self, temperature: float) -> float:
        """The energy of one more change, for the next slice."""
        if self._max_changes is None:
            return 0.0
        spent = self.current.changes > MOSTLY_SPENT * self._max_changes
        price = self._change_price * (CHANGE_PRICE_RISE if spent else CHANGE_PRICE_FALL)
        self._change_price = min(max(price, CHANGE_PRICES[0]), CHANGE_PRICES[1])
        return self._change_price * temperature

    def next_seed(self) -> int:
        return int(self.tally["random"])

    def reseed(self, seed: int) -> None:
        self.tally["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]

    @abstractmethod
    def set_best_placement(self, placement: Placement) -> None: ...

    def save(self) -> Values:
        return {
            "placement": self.placement(),
            "best": self.best_placement(),
            "best_histogram": self.best_histogram[: self.best.worst + 1],
            "tally": self._tallies.tobytes(),
            "weights": self.weights if self.fair else 1.0,
            "change_price": self._change_price,
        }

    def restore(self, values: Values) -> None:
        self.load(values["placement"])
        self.set_best_placement(values["best"])
        self.best_histogram[: len(values["best_histogram"])] = values["best_histogram"]
        self._tallies[:] = np.frombuffer(values["tally"], self._tallies.dtype)
        self.weights[:] = values["weights"]
        self._change_price = values["change_price"]
