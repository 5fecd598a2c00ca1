"""`mmf-sa`: Algorithm 1 of Mühlenthaler and Wanka.

A move that is at least as fair is taken. Any other is taken with probability

    exp(-D / temperature),

where D measures how much less fair it is. `kernels.energies` has the paper's three measures.
"""

from typing import Any, ClassVar

from fairtt.core.engine import Capability
from fairtt.search.method import Method, cooled


class MmfSa(Method):
    name = "mmf-sa"
    own_settings = ("energy", "delta")
    defaults: ClassVar[dict[str, Any]] = dict(energy="cw", delta=0.001, t_max=5.0, t_min=0.01)
    needs = Capability.PAIRWISE
    cost = 20

    def prepare(self) -> None:
        self.hot, self.cold = self.temperatures(0, 0)

    def advance(self, progress: float, moves: int) -> None:
        assert self.settings.energy
        delta = self.settings.delta or 1.0  # lex has none
        temperature = cooled(self.hot, self.cold, progress)
        self.engine.anneal_pairwise(self.settings.energy, delta, temperature, moves)
