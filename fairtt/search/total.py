"""`total`: simulated annealing on the total penalty, with geometric cooling."""

from fairtt.search.method import Method, cooled, stage_at, total_heat, total_temperatures

# A start that is worth keeping is first polished from this far down the schedule.
WARM_FROM = 0.6
WARM_SHARE = 0.3


class Total(Method):
    fair = False

    def prepare(self) -> None:
        self.hot, self.cold = self.temperatures(*total_temperatures(self.problem))

    def advance(self, progress: float, moves: int) -> None:
        if self.warm:
            stage, progress = stage_at((WARM_SHARE, 1 - WARM_SHARE), progress)
            progress = progress if stage else WARM_FROM + (1 - WARM_FROM) * progress
        self.anneal(total_heat(cooled(self.hot, self.cold, progress)), moves)
