"""Which of the two engines a problem gets. No code above this asks.

The engines are imported on first use, since numba takes a second to load.
"""

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from fairtt.core.engine import Capability, Energy, Request
from fairtt.curriculum.model.instance import Course, Group, Instance, Room
from fairtt.curriculum.model.problem import Problem
from fairtt.kernels.records import ENERGIES, new_archive
from fairtt.shapes.records import Shapes

if TYPE_CHECKING:
    from fairtt.curriculum.engines.engine import CurriculumEngine


def engine_class(problem: Problem) -> "type[CurriculumEngine]":
    from fairtt.curriculum.engines.plain.engine import PlainEngine
    from fairtt.curriculum.engines.shaped.engine import ShapedEngine

    return ShapedEngine if problem.shapes_in_force else PlainEngine


def new_engine(problem: Problem, request: Request) -> "CurriculumEngine":
    from fairtt.curriculum.engines.encoding import encode

    return engine_class(problem)(encode(problem, request.fair), request.seed)


def lacks(problem: Problem) -> dict[Capability, str]:
    if not problem.shapes_in_force:
        return {}
    shapes = ", ".join(problem.shapes_in_force)
    return {Capability.PAIRWISE: f"{problem.instance.name} has {shapes}"}


def compile_for(problem: Problem, needed: Capability | None) -> None:
    _compile(bool(problem.shapes_in_force), needed)


@cache
def _compile(shaped: bool, needed: Capability | None) -> None:
    """Makes one move on a trivial instance."""
    instance = Instance(
        name="",
        title="",
        days=1,
        slots=2,
        courses=(Course("c", "t", lectures=1, min_days=2, students=1),),
        rooms=(Room("r", 1),),
        curricula=(Group("q", (0,)),),
        unavailable=np.zeros((1, 2), bool),
    )
    if shaped:
        instance = replace(instance, shapes=Shapes(durations=(2,)))
    engine = new_engine(Problem(instance), Request(seed=0, fair=True))
    engine.build(0)
    engine.keep()
    if needed == Capability.PAIRWISE:
        engine.anneal_pairwise(ENERGIES[0], 1.0, 1.0, 1)
    else:
        engine.anneal(Energy(1.0), 1)
    if needed == Capability.ARCHIVE:
        engine.anneal_archive(new_archive(1, engine.placement()), 1.0, 0, None, 0)
