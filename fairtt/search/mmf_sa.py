"""`mmf-sa`: Algorithm 1 of Mühlenthaler and Wanka."""

from fairtt.curriculum.engines.plain.assignment import new_scratch
from fairtt.curriculum.engines.plain.mmf_sa import anneal_mmf
from fairtt.search.method import Method, cooled
from fairtt.search.settings import ENERGIES


class MmfSa(Method):
    cost = 20
    kept = ("before",)

    def prepare(self) -> None:
        self.hot, self.cold = self.temperatures(0, 0)
        self.energy = ENERGIES.index(self.settings.energy or "")
        self.scratch = new_scratch(len(self.problem.instance.rooms))
        self.before = self.state.histogram.copy()

    def advance(self, progress: float, moves: int) -> None:
        anneal_mmf(
            self.tables,
            self.state,
            self.scratch,
            self.before,
            self.energy,
            self.settings.delta or 1.0,
            cooled(self.hot, self.cold, progress),
            moves,
        )
