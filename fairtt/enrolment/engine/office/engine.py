"""The kernels for a workbook's term behind the seam `Engine`."""

from dataclasses import dataclass

import numpy as np

from fairtt.core.arrays import U16, Bools
from fairtt.core.engine import Energy, Request
from fairtt.core.packing import Values
from fairtt.enrolment.engine.office import loading, mixes, scales
from fairtt.enrolment.engine.office.building import Builder
from fairtt.enrolment.engine.office.encoding import Encoding, encode
from fairtt.enrolment.engine.office.layout import FORBIDDING, Heat
from fairtt.enrolment.engine.office.machine import Machine
from fairtt.enrolment.engine.office.untangling import untangle
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.kernels.engine import CompiledEngine
from fairtt.kernels.histogram import NO_CAP


@dataclass(frozen=True)
class Parameters:
    """Prices are in temperatures."""

    building_moves: int = 1_000  # per class, after which a chain gives up a start of its own
    untangling_effort: float = 0.05  # on a start of its own
    hope: float = 5  # times the largest weight of anything but a clash
    moderate_hope: float = 100  # in a moderate term, whose students may yet escape those clashes
    # In estimates. Far below the worst penalty a clash costs a fair method next to nothing, but in
    # a large term clashes come much faster than they go.
    least_clash_price: float = 8.0
    # Without --max-changes: enough to leave alone whoever gains nothing by a change.
    change_price: float = 3.0
    small_change_price: float = 0.3
    # A small term's feasible timetables may be islands, so its search crosses broken hard rules.
    # Their price rises after a slice that ends among those, which is then taken back.
    first_hard_price: float = 10.0
    hard_prices: tuple[float, float] = (1.0, 1e12)  # the least and the most
    hard_price_rise: float = 2.0
    hard_price_fall: float = 0.8


class OfficeEngine(CompiledEngine):
    parameters = Parameters()

    def __init__(self, encoding: Encoding, request: Request) -> None:
        self.encoding = encoding
        self.machine = Machine(encoding)
        self.state = self.machine.state
        super().__init__(self.state, self.state.level_energy, request.fair, encoding.max_changes)
        self.scale = self.machine.scale
        self._terms = encoding.tables.terms[0]
        self._stakeholders = slice(self._terms["first_stakeholder"], self._terms["end_stakeholder"])
        self.levels = self.state.items["level"][self._stakeholders]
        self.weights = self.state.weights[self._stakeholders]
        self._is_small = scales.is_small(encoding)
        hope = (
            self.parameters.moderate_hope if scales.is_moderate(encoding) else self.parameters.hope
        )
        self._hope = hope * max(scales.comfort_weights(encoding))
        self._hard_price = self.parameters.first_hard_price
        self.reseed(request.seed)

    @property
    def feasible(self) -> bool:
        return self.machine.broken == 0 and self.machine.changes <= self._terms["max_changes"]

    def anneal(self, energy: Energy, moves: int) -> None:
        heat = self.machine.aim_at(self._heat(energy), self._payers(energy))
        if self._is_small and not energy.holds_allocation:
            self._cross(heat, moves)
        else:
            self.machine.run(heat, moves, self.valuation())

    def _cross(self, heat: Heat, moves: int) -> None:
        tuned = self.parameters
        last_feasible = self.placement()
        price = min(self._hard_price * heat.temperature, FORBIDDING)
        self.machine.run(heat._replace(hard_price=price), moves, self.valuation())
        self._hard_price *= tuned.hard_price_fall if self.feasible else tuned.hard_price_rise
        self._hard_price = float(np.clip(self._hard_price, *tuned.hard_prices))
        if not self.feasible:
            self.load(last_feasible)

    def _heat(self, energy: Energy) -> Heat:
        levels = self.tabulate(energy)
        weight = int(self._terms["clashes"])
        clash_price = float(energy.total_weight * weight + self._level_rise(levels, weight))
        heat = mixes.SMALL
        if not self._is_small:
            least_price = self.parameters.least_clash_price * energy.temperature
            clash_price = max(clash_price, float(least_price) if weight else 0.0)
            tradable_clashes = self._hope // max(weight, 1)
            heat = mixes.USUAL._replace(hope=float(tradable_clashes * clash_price))
        return heat._replace(
            temperature=float(energy.temperature),
            total_weight=float(energy.total_weight),
            levels=levels,
            clash_price=clash_price,
            change_price=float(self._price_of_changes(energy.temperature)),
            max_worst=NO_CAP if energy.max_worst is None else int(energy.max_worst),
            is_fair=self.fair,
            holds_allocation=bool(energy.holds_allocation),
        )

    def _level_rise(self, levels: int, level: int) -> float:
        """From 0 to that level, for a student of weight 1: see `fairness._level_energy`."""
        if levels == 1 or self._stakeholders.start > 0:
            return 0.0
        table = self.state.level_energy
        top = levels - 1
        return float(table[min(level, top)] + max(level - top, 0) * (table[top] - table[top - 1]))

    def _price_of_changes(self, temperature: float) -> float:
        tuned = self.parameters
        if self.encoding.max_changes is not None:
            return self.next_change_price(temperature)
        return temperature * (tuned.small_change_price if self._is_small else tuned.change_price)

    def _payers(self, energy: Energy) -> Bools:
        """[party]: those with a clash, and the stakeholders whom the method presses."""
        pays = self.machine.parties["clashes"] > 0
        own = pays[self._stakeholders]
        if energy.steps is not None:
            own |= (self.weights > 2) | (self.levels == self.current.worst)
        own &= self.levels > self.floors
        return pays

    def build(self, seed: int) -> bool:
        tuned = self.parameters
        machine = self.machine
        before = self.placement() if self.improvements else None
        self.reseed(seed)
        machine.load(self.encoding.placements.placement_of(None, seed))
        builder = Builder(machine)
        most = tuned.building_moves * len(self.state.spots)
        if builder.mend(lambda moves: moves < most) and self.feasible:
            untangle(machine, tuned.untangling_effort)
            return True
        if before is not None:
            self.load(before)
        return False

    def load(self, placement: U16) -> None:
        self.machine.load(placement)

    def keep(self) -> None:
        loading.keep(self.state)

    def placement(self) -> U16:
        return self.state.placement.copy()

    def best_placement(self) -> U16:
        return self.state.best_placement.copy()

    def set_best_placement(self, placement: U16) -> None:
        state = self.state
        state.best_placement[:] = placement
        state.is_unsaved[:] = True
        state.unsaved[:] = np.arange(len(placement))
        state.balance["unsaved"] = len(placement)

    def solution_of(self, placement: U16) -> Timetable:
        return self.encoding.placements.timetable_of(placement)

    def placement_of(self, solution: Timetable) -> U16:
        return self.encoding.placements.placement_of(solution)

    def save(self) -> Values:
        return super().save() | {"hard_price": self._hard_price}

    def restore(self, values: Values) -> None:
        super().restore(values)
        self._hard_price = values["hard_price"]


def new_engine(problem: Problem, request: Request) -> OfficeEngine:
    return OfficeEngine(encode(problem), request)


def compile_for(problem: Problem) -> None:
    """By a run of no moves, once in each process."""
    if not _compiled:
        engine = new_engine(problem, Request(0, fair=False))
        engine.load(engine.placement())
        engine.keep()
        engine.machine.run(mixes.USUAL, 0)
        _compiled.append(True)


_compiled: list[bool] = []
