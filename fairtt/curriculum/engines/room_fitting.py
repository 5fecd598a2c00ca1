"""Fits rooms to the periods that the prover chose, so that nobody pays for their room.

Each stakeholder has a target: their penalty if each course could keep to one room. Only penalty
beyond it costs energy, a little for one more room and much for further ones. The weight of whoever
stays above their target rises.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fairtt.core.engine import Energy, Request
from fairtt.core.objectives import Objective
from fairtt.core.score import Score
from fairtt.curriculum.engines.choice import new_engine
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.rules import Rules
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.search.method import adapt, cooled


@dataclass(frozen=True)
class Parameters:
    slice_moves: int = 8_000
    total_pull: float = 0.05
    further_step: float = 2.5  # the cost of each unit of excess after the first
    temperature: float = 0.15  # too cold to leave the prover's periods far behind
    rooms_alone: float = 0.1  # the share of the time before lectures may change periods too
    room_moves: int = 96  # out of 256, after that
    rise: float = 0.07  # of a weight, per slice; the weights do the stirring
    decay: float = 0.01
    heaviest: float = 20


PARAMETERS = Parameters()
ALL_MOVES = 256


def promise(problem: Problem, candidate: Timetable) -> Score:
    """The candidate's score if each course could keep to one room."""
    weights = {term: w for term, w in problem.rules.weights.items() if term != "room_stability"}
    return score(replace(problem, rules=Rules(weights)), candidate)


def fit_rooms(
    problem: Problem,
    candidate: Timetable,
    objective: Objective,
    seed: int,
    progress: Callable[[], float],
) -> Timetable:
    """Anneals until the candidate's `promise` is kept, or `progress` reaches 1."""
    tuned = PARAMETERS
    promised = promise(problem, candidate)
    targets = np.array(promised.allocation, np.int64)
    engine = new_engine(problem, Request(seed, fair=True))
    engine.load(engine.placement_of(candidate))
    engine.keep()
    engine.stakeholders["excused"] = targets
    unit = problem.unit
    steps = np.where(np.arange(engine.scale.levels - 1) < unit, 1.0, tuned.further_step) / unit
    # Under a cap that nobody reaches, the cheapest timetable is the best.
    cap = None if objective.fair else engine.scale.levels
    energy = Energy(tuned.temperature, tuned.total_pull / unit, steps, cap)

    def kept() -> bool:
        if objective.fair:
            return bool((engine.levels <= targets).all())
        return engine.best.total <= promised.total_penalty

    levels = engine.tabulate(energy)
    energy = energy._replace(steps=None)  # the table is long, and stays as it is
    while (share := progress()) < 1 and not kept():
        if share < tuned.rooms_alone:
            temperature = cooled(1.0, tuned.temperature, share / tuned.rooms_alone)
            room_moves = ALL_MOVES
        else:
            temperature = tuned.temperature
            room_moves = tuned.room_moves
            adapt(engine.weights, engine.levels > targets, tuned.rise, tuned.decay, tuned.heaviest)
        heat = engine.heat_of(energy._replace(temperature=temperature))
        engine.anneal_under(heat._replace(levels=levels, room_moves=room_moves), tuned.slice_moves)
    return engine.solution_of(engine.best_placement())
