"""What all methods share: a kernel state, temperatures, and the price of changes."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from fairtt.core.packing import Values
from fairtt.curriculum.engines.anneal import anneal
from fairtt.curriculum.engines.encoding import encode
from fairtt.curriculum.engines.layout import Heat
from fairtt.curriculum.engines.ranking import keep
from fairtt.curriculum.engines.stages import measure, place
from fairtt.curriculum.model.instance import Array
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.timetable import Timetable
from fairtt.search.settings import Settings

NOMINAL_RATE = 8e6
RECENCY = 0.25  # the weight of the last slice in a chain's recent mean total
MOST_INFEASIBLE_ROUNDS = 200  # rounds with a hard rule broken, before a chain goes back
GROUP_TERMS = ("isolated_lectures", "windows", "student_load", "travel_distance")


class Method(ABC):
    """Steers one chain.

    `warm` says that the start is worth staying near, and `own_starts` that it may build others.
    """

    fair = True
    cost = 1  # of a move, relative to one of `anneal`
    kept: tuple[str, ...] = ()  # the attributes that change as it runs, beside the state

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        seed: int,
        start: Timetable,
        warm: bool,
        own_starts: bool = False,
    ) -> None:
        self.problem = problem
        self.settings = settings
        self.seed = seed
        self.warm = warm
        self.own_starts = own_starts
        self.encoding = encode(problem, self.fair)
        self.tables, self.state = self.encoding.tables, self.encoding.new_state(seed)
        self.tally, self.rulebook = self.state.tally[0], self.encoding.new_rulebook()
        self._change_price = 6.0
        self.load(self.encoding.placement(start))
        keep(self.state)
        self.recent_total = float(self.tally["total"])
        self.prepare()

    @abstractmethod
    def prepare(self) -> None:
        """Sets up the method's own state."""

    @abstractmethod
    def advance(self, progress: float, moves: int) -> None:
        """Makes so many moves, with the share `progress` of the budget gone."""

    def best(self) -> Timetable:
        return self.encoding.timetable(self.state.best)

    @property
    def evaluated(self) -> int:
        return int(self.tally["evaluated"])

    @property
    def improvements(self) -> int:
        """Rises whenever `best` changes."""
        return int(self.tally["improvements"])

    def meets(self, bound: Sequence[int] | None) -> bool:
        """Whether searching on is pointless."""
        if self.tally["best_total"] == self.tally["best_worst"] == 0:
            return not self.tally["best_changes"]
        if not bound or not self.fair or self.tally["best_worst"] != bound[0]:
            return False
        return np.array_equal(np.bincount(bound), self.state.best_histogram[: bound[0] + 1])

    def merit(self, following: float) -> tuple[float, ...]:
        """Lower for a chain with better prospects, for a leg that ends at `following`."""
        return (self.recent_total,)

    def best_rank(self) -> tuple[int, ...]:
        """Lower for a better `best`."""
        counts = self.state.best_histogram[: self.tally["best_worst"] + 1]
        fairness = _ranked(counts) if self.fair else ()
        return (*fairness, int(self.tally["best_total"]), int(self.tally["best_changes"]))

    def save(self) -> Values:
        """All that the next slice depends on."""
        rulebook = self.rulebook
        values = {
            name: getattr(self, name) for name in ("recent_total", "_change_price", *self.kept)
        }
        values |= {
            "placement": self.current_placement(),
            "best": self.state.best,
            "best_histogram": self.state.best_histogram[: self.tally["best_worst"] + 1],
            "tally": self.state.tally.tobytes(),
            "weights": self.state.groups["weight"] if self.fair else 1.0,
        }
        if rulebook:
            values["prices"] = rulebook.rules["price"][rulebook.hard]
            values["last_feasible"] = rulebook.last_feasible
            values["infeasible_rounds"] = rulebook.balance["infeasible_rounds"]
        return values

    def restore(self, values: Values) -> None:
        """Of a new method, which has made no move."""
        state = self.state
        rulebook = self.rulebook
        self.load(values["placement"])
        state.best_histogram[: self.tally["best_worst"] + 1] = 0
        state.best_histogram[: len(values["best_histogram"])] = values["best_histogram"]
        state.tally[:] = np.frombuffer(values["tally"], state.tally.dtype)
        state.best[:] = values["best"]
        state.groups["weight"] = values["weights"]
        if rulebook:
            rulebook.rules["price"][rulebook.hard] = values["prices"]
            rulebook.last_feasible[:] = values["last_feasible"]
            rulebook.balance["infeasible_rounds"] = values["infeasible_rounds"]
        for name in ("recent_total", "_change_price", *self.kept):
            setattr(self, name, values[name])

    def current_placement(self) -> Array:
        return np.array([self.state.lectures["period"], self.state.lectures["room"]])

    def load(self, placement: Array) -> None:
        place(self.tables, self.state, self.rulebook, placement)
        measure(self.tables, self.state, self.rulebook)
        if self.rulebook and not self.rulebook.balance["broken"]:
            self.rulebook.last_feasible[:] = placement
            self.rulebook.balance["infeasible_rounds"] = 0

    def set_steps(self, steps: Array) -> int:
        """`steps[k]` is the energy of a stakeholder's going from penalty k to k + 1."""
        levels = min(len(steps) + 1, len(self.state.level_energy))
        np.cumsum(steps[: levels - 1], out=self.state.level_energy[1:levels])
        return levels

    def anneal(self, heat: Heat, moves: int) -> None:
        if (limit := self.problem.max_changes) is not None:
            # Without a price, idle changes would use up the allowance.
            spent = self.tally["changes"] > 0.8 * limit
            self._change_price = min(max(self._change_price * (1.05 if spent else 0.97), 1), 30)
            heat = heat._replace(change_price=self._change_price * heat.temperature)
        anneal(self.tables, self.state, self.rulebook, heat, moves)
        self.recent_total += RECENCY * (int(self.tally["total"]) - self.recent_total)
        if self.rulebook and self.rulebook.balance["infeasible_rounds"] > MOST_INFEASIBLE_ROUNDS:
            self.load(self.rulebook.last_feasible)

    def temperatures(self, hot: float, cold: float) -> tuple[float, float]:
        """The given ones, unless the user has chosen others."""
        t_max = self.settings.t_max
        t_min = self.settings.t_min
        return t_max or max(hot, t_min or 0), t_min or min(cold, t_max or cold)


def _ranked(histogram: Array) -> tuple[int, ...]:
    """Sorts as the allocations do: each level that is held, from the top, with its count."""
    levels = np.flatnonzero(histogram)[::-1]
    return tuple(np.column_stack([levels, histogram[levels]]).ravel().tolist())


def nominal_moves(settings: Settings) -> int:
    """The budget in moves of `anneal`, as far as it can be known beforehand."""
    return settings.moves or int((settings.seconds or 0) * NOMINAL_RATE)


def cooled(hot: float, cold: float, progress: float) -> float:
    return float(hot * (cold / hot) ** progress)


def stage_at(shares: Sequence[float], progress: float) -> tuple[int, float]:
    """The stage that `progress` falls in, and the progress within it."""
    left = progress * sum(shares)
    for stage, share in enumerate(shares):
        if left < share:
            return stage, left / share
        left -= share
    return len(shares) - 1, 1.0


def total_heat(temperature: float) -> Heat:
    """The moves that suit the total. Under a ceiling, fewer blocks and longer chains do better."""
    return Heat(temperature, blocks=96, longest=10)


@lru_cache(maxsize=4)
def total_temperatures(problem: Problem) -> tuple[float, float]:
    """Hot enough to undo a typical lecture's dearest term, and too cold for the cheapest."""
    instance = problem.instance
    rules = problem.rules
    groups, courses = instance.membership
    curricula = np.bincount(
        courses[groups < len(instance.curricula)], minlength=len(instance.courses)
    )
    spread = np.sqrt(np.average(curricula**2, weights=instance.column("lectures")))
    shared = spread * sum(map(rules.weight, GROUP_TERMS))
    own = max((w for term, w in rules.weights.items() if term not in GROUP_TERMS), default=0)
    own = max(own, int(np.quantile(instance.shapes.weights or [0], 0.9)))
    least = problem.unit
    return float(max(0.26 * own, 0.33 * shared, least)), 0.15 * least
