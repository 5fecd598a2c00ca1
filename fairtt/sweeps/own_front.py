"""What one run knows of its front: the points that it ends with, and who found each."""

from collections.abc import Iterable

from fairtt.core.front import Point, non_dominated


class OwnFront:
    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.points: list[Point] = []  # scored, by rising total
        self._finders: dict[tuple[int, float], int] = {}  # their seeds

    def taken(self, points: list[Point]) -> None:
        """The run has merged these. It may hand them out again, once it has rescored them."""
        for point in points:
            self._finders.setdefault(_figures(point), point.seed)
        self._keep(points)

    def signed(self, points: Iterable[Point]) -> list[Point]:
        """Points that the run hands out, each with the seed of the run that found it."""
        signed = [
            point._replace(seed=self._finders.setdefault(_figures(point), self.seed))
            for point in points
        ]
        self._keep(signed)
        return signed

    def _keep(self, points: list[Point]) -> None:
        self.points = non_dominated([*self.points, *(point for point in points if point.scored)])


def _figures(point: Point) -> tuple[int, float]:
    """The same whether they are an engine's or the scorer's."""
    return point.total_penalty, round(point.unfairness, 12)
