"""The front of total against worst penalty, with the timetable in hand where it belongs."""

import time
from collections.abc import Iterable

from fairtt.core.front import Point, non_dominated
from fairtt.editor.orders import FrontPoint, Outcome
from fairtt.editor.progress import Phase
from fairtt.editor.searches import SEED, Search
from fairtt.search.chain import Chain
from fairtt.search.method import FrontMethod
from fairtt.search.options import require_capable, settings_of
from fairtt.solving.solve import first_solution

REPORT_SECONDS = 0.5  # at least, between two reports
RESCORING_SHARE = 0.1  # of the time, at most


class FrontSearch(Search):
    def run(self) -> None:
        problem = self.asking(None)
        self.points: list[Point] = []
        self.own: Point | None = None  # of the timetable in hand
        settings = settings_of(method="amosa", fairness="worst", seconds=self.order.seconds)
        require_capable(settings, self.family.lacks(problem))
        if in_hand := self.score_in_hand(problem):
            self.own = Point.of(self.family.pack(self.order.in_hand), in_hand, by_worst=True)
            self._add([self.own])
            problem = self.asking(self.order.in_hand)
        with self.phase(Phase.PREPARING if in_hand else Phase.FIRST):
            start = first_solution(self.family, problem, self.order.seconds)
        self.compile(problem, settings)
        self.reporter.update(phase=Phase.WEIGHING, is_timed=True)
        self._follow(Chain(self.family.space(problem, start), settings, SEED))

    def _follow(self, chain: Chain) -> None:
        method = chain.method
        assert isinstance(method, FrontMethod)
        method.merge(self.points)
        due = 0.0
        try:
            while chain.advance():
                began = time.monotonic()
                if began > due:
                    self._add(method.new_points())
                    took = time.monotonic() - began
                    due = began + max(REPORT_SECONDS, took / RESCORING_SHARE)
            chain.finish()
        finally:
            self._add(method.new_points())

    def _add(self, points: Iterable[Point]) -> None:
        """Of two with the same figures, the one in hand stays, since it takes no change."""
        own = self.own
        new = [point for point in points if point is own or not _ties(point, own)]
        front = non_dominated([*self.points, *new])
        if front == self.points:
            return
        self.points = front
        shown = tuple(
            FrontPoint(
                timetable=point.packed,
                worst=point.worst_penalty,
                total=point.total_penalty,
                cost=cost_in_words(cheaper, point, is_alone=len(front) == 1),
                is_in_hand=point is own,
            )
            for cheaper, point in zip([None, *front], front, strict=False)
        )
        fairest = front[-1]
        self.show_best(fairest.allocation, fairest.total_penalty, Outcome(points=shown))


def _ties(point: Point, other: Point | None) -> bool:
    return other is not None and point.objectives == other.objectives


def cost_in_words(cheaper: Point | None, point: Point, is_alone: bool = False) -> str:
    """What the step from its cheaper neighbour costs."""
    if is_alone:
        return "both the least total and the least worst penalty that were found"
    if cheaper is None:
        return "the least total that was found"
    rise = point.total_penalty - cheaper.total_penalty
    said = f"worst {cheaper.worst_penalty:,} to {point.worst_penalty:,}: +{rise:,} in total"
    if cheaper.total_penalty <= 0:
        return said
    share = rise / cheaper.total_penalty
    return f"{said}, {share:.0%}" if share >= 0.01 else f"{said}, under 1%"
