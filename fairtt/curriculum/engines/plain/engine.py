"""The engine for one-slot lectures. All its timetables are feasible."""

from functools import cached_property
from typing import Self

import numpy as np

from fairtt.core.arrays import F32, I32, U16
from fairtt.curriculum.engines.encoding import encode
from fairtt.curriculum.engines.engine import CurriculumEngine
from fairtt.curriculum.engines.plain.assignment import Scratch, new_scratch
from fairtt.curriculum.engines.plain.construct import construct
from fairtt.curriculum.engines.plain.mmf_sa import anneal_mmf
from fairtt.curriculum.model.problem import Problem
from fairtt.kernels.records import ENERGIES


class PlainEngine(CurriculumEngine):
    @classmethod
    def builder(cls, problem: Problem, seed: int, fair: bool) -> Self:
        return cls(encode(problem, fair), seed)

    def place_waiting(self, evictions: F32, waiting: U16, steps: int) -> int:
        return construct(self.tables, self.state, evictions, waiting, steps)

    def anneal_pairwise(self, measure: str, delta: float, temperature: float, moves: int) -> None:
        scratch, before = self._pairwise_scratch
        np.copyto(before, self.histogram)
        energy = ENERGIES.index(measure)
        anneal_mmf(self.tables, self.state, scratch, before, energy, delta, temperature, moves)

    @cached_property
    def _pairwise_scratch(self) -> tuple[Scratch, I32]:
        """For the assignment of rooms, and for the histogram from before a move."""
        return new_scratch(len(self.problem.instance.rooms)), np.zeros_like(self.state.histogram)
