"""Fronts compared by the area that they dominate, run by run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Floats
from fairtt.core.front import hypervolume

# The reference point lies beyond the worst figures by this share of their range, so that a front's
# two ends count too, and any point is better than none.
MARGIN = 0.1


class Volumes(NamedTuple):
    """Shares of the box from `ideal` to `reference`. Only those of one call can be compared."""

    shares: list[Floats]  # by setting: [run]; higher is better, and an empty front has 0
    ideal: tuple[float, float]  # the least total and the least unfairness of any point
    reference: tuple[float, float]


def hypervolumes(settings: Sequence[Sequence[Floats]]) -> Volumes:
    """Of one instance: for each setting, each run's own front as [point, (total, unfairness)].

    All share one reference point, which depends on the points and not on whose they are.
    """
    fronts = [front for runs in settings for front in runs if len(front)]
    points = np.concatenate(fronts) if fronts else np.zeros((1, 2))
    least = points.min(axis=0)
    most = points.max(axis=0)
    beyond = most + MARGIN * np.where(most > least, most - least, 1)
    ideal = float(least[0]), float(least[1])
    reference = float(beyond[0]), float(beyond[1])
    box = hypervolume([ideal], reference)
    shares = [
        np.array([hypervolume(front.tolist(), reference) / box for front in runs])
        for runs in settings
    ]
    return Volumes(shares, ideal, reference)
