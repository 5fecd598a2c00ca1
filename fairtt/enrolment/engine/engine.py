"""The kernels behind the seam `Engine`."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fairtt.core.arrays import U16, Ints
from fairtt.core.engine import Energy, Request, Scale
from fairtt.core.packing import Values
from fairtt.enrolment.engine import anneal, loading, scales
from fairtt.enrolment.engine.construction import Construction
from fairtt.enrolment.engine.encoding import Encoding, encode
from fairtt.enrolment.engine.layout import UNLIMITED, Heat
from fairtt.enrolment.model.instance import Class, Config, Course, Instance, Subpart, Time, Weights
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.kernels.engine import CompiledEngine
from fairtt.kernels.histogram import NO_CAP

QUENCH_TEMPERATURE = 0.1
SCALING_TRIES = 3
BUILDING_STEPS = 200  # per class, after which a chain gives up building a start of its own


@dataclass(frozen=True)
class Parameters:
    """The mix of moves: `layout.Heat` describes each. Energies are in temperatures."""

    student_moves: float = 0.4
    aimed_student_moves: float = 0.7
    aimed_class_moves: float = 0.1
    room_moves: float = 0.2
    evicting_moves: float = 0.15
    soft_evicting_moves: float = 0.8
    student_heat: float = 0.5
    mending_moves: float = 0.7
    mendable_share: float = 0.2
    mending_tries: int = 12
    partners: int = 6
    first_tries: int = 3
    later_tries: int = 30
    most_rivals: int = 3
    most_steps: int = 10
    rival_price: float = 3.0
    hope: float = 0.5


class EnrolmentEngine(CompiledEngine):
    parameters = Parameters()

    def __init__(self, encoding: Encoding, request: Request) -> None:
        """`new_engine` gives it its scale."""
        self.encoding = encoding
        self.tables = encoding.tables._replace(fair=request.fair)
        self.state = encoding.new_state()
        super().__init__(self.state, self.state.level_energy, request.fair, encoding.max_changes)
        self.levels = self.state.penalty
        self.weights = self.state.weights
        self.reseed(request.seed)

    @property
    def floors(self) -> Ints:
        return self.state.floors

    @floors.setter
    def floors(self, floors: Ints) -> None:
        self.state.floors[:] = floors

    def anneal(self, energy: Energy, moves: int) -> None:
        if len(self.tables.movable) or len(self.tables.flexible_seats):
            anneal.anneal(self.tables, self.state, self._heat(energy), self.valuation(), moves)

    def _heat(self, energy: Energy) -> Heat:
        tuned = self.parameters
        tables = self.tables
        levels = self.tabulate(energy)
        least_step = np.diff(self.state.level_energy[:levels]).min() if levels > 1 else 0
        has_sections = len(tables.flexible_seats) > 0
        student_moves = tuned.student_moves * has_sections if len(tables.movable) else 1
        return Heat(
            temperature=float(energy.temperature),
            total_weight=float(energy.total_weight),
            levels=levels,
            clash_price=float(max(energy.total_weight * tables.student_weight + least_step, 1e-12)),
            change_price=float(self.next_change_price(energy.temperature)),
            max_worst=NO_CAP if energy.max_worst is None else int(energy.max_worst),
            holds_allocation=energy.holds_allocation,
            student_moves=_chance(student_moves),
            aimed_student_moves=_chance(tuned.aimed_student_moves),
            aimed_class_moves=_chance(tuned.aimed_class_moves),
            room_moves=_chance(tuned.room_moves),
            evicting_moves=_chance(tuned.evicting_moves),
            soft_evicting_moves=_chance(tuned.soft_evicting_moves),
            student_heat=float(tuned.student_heat),
            mending_moves=_chance(tuned.mending_moves * has_sections),
            mendable_share=float(tuned.mendable_share),
            mending_tries=tuned.mending_tries,
            partners=tuned.partners,
            first_tries=tuned.first_tries,
            later_tries=tuned.later_tries,
            most_rivals=tuned.most_rivals,
            most_steps=tuned.most_steps,
            rival_price=float(tuned.rival_price * energy.temperature),
            hope=float(tuned.hope * energy.temperature),
        )

    def build(self, seed: int) -> bool:
        most = BUILDING_STEPS * self.encoding.count
        placement = Construction(self.encoding, seed).run(lambda steps: steps < most)
        if placement is not None:
            self.load(placement)
        return placement is not None

    def load(self, placement: U16) -> None:
        loading.load(self.tables, self.state, np.array(placement, np.uint16))

    def keep(self) -> None:
        loading.keep(self.state)

    def placement(self) -> U16:
        return self.state.placement.copy()

    def best_placement(self) -> U16:
        return self.state.best_placement.copy()

    def set_best_placement(self, placement: U16) -> None:
        state = self.state
        state.best_placement[:] = placement
        state.is_unsaved[:] = state.best_placement != state.placement
        differing = np.flatnonzero(state.is_unsaved)
        state.unsaved[: len(differing)] = differing
        state.move["unsaved"] = len(differing)

    def solution_of(self, placement: U16) -> Timetable:
        return self.encoding.timetable_of(placement)

    def placement_of(self, solution: Timetable) -> U16:
        return self.encoding.placement_of(solution)

    def save(self) -> Values:
        """Partners are drawn from the rosters, so their order counts."""
        return super().save() | {"roster_place": self.state.roster_place}

    def restore(self, values: Values) -> None:
        super().restore(values)
        state = self.state
        state.roster_place[:] = values["roster_place"]
        used = np.flatnonzero(state.seat_class != self.tables.no_class)
        state.roster[state.roster_place[used]] = used


def _chance(share: float) -> int:
    return round(256 * share)


def new_engine(problem: Problem, request: Request) -> EnrolmentEngine:
    engine = EnrolmentEngine(encode(problem), request)
    engine.scale = scale_for(problem)
    return engine


def scale_for(problem: Problem) -> Scale:
    """From a quench, once for each problem. It takes the same seed everywhere."""
    encoding = encode(problem)
    if encoding.scale is None:
        engine = EnrolmentEngine(encoding, Request(0, fair=False))
        engine.tables = engine.tables._replace(max_changes=UNLIMITED)
        engine._max_changes = None
        random = quenched = 0
        if any(map(engine.build, range(SCALING_TRIES))):
            engine.keep()
            random = engine.current.total
            engine.anneal(Energy(QUENCH_TEMPERATURE), scales.quench_moves(encoding))
            quenched = engine.current.total
        encoding.scale = scales.scale_of(encoding, random, quenched)
    return encoding.scale


@cache
def compile_engine() -> None:
    """By a run on a term of one class."""
    instance = Instance(
        name="",
        title="",
        days=1,
        weeks=1,
        slots=2,
        weights=Weights(1, 1, 1, 1),
        times=(Time(1, 0, 1, 1), Time(1, 1, 1, 1)),
        rooms=(),
        classes=(Class("", 0, -1, (0, 1), (0, 0)),),
        courses=(Course("", (Config("", (Subpart("", (0,)),)),)),),
        distributions=(),
        students=(),
    )
    scale_for(Problem(instance))
