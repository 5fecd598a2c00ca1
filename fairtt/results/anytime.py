"""Runs over time: the quartiles of their best so far, and the share that have reached a target.

A run's figure at a time is that of its best solution by then, as its trace last recorded it. It
can rise, where the method minimises something else. A run that has ended keeps its last figure.
A run that failed, or has no solution yet, has an infinite one, and so counts against its setting.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Floats, Ints

TIMES = 81  # at which the curves are evaluated, from 0 to the end of the longest run


class Traces(NamedTuple):
    """One setting's runs on one instance. A time is any measure of work, such as moves."""

    times: Floats | Ints  # [point] of all finished runs, one run after another, each in order
    values: Floats | Ints  # [point]
    lengths: Ints  # [finished run]: its number of points
    failed: int = 0

    @property
    def runs(self) -> int:
        return len(self.lengths) + self.failed

    @property
    def finals(self) -> Floats | Ints:
        """The last figure of each run that has one."""
        return self.values[np.cumsum(self.lengths)[self.lengths > 0] - 1]


class Curve(NamedTuple):
    times: Floats  # [time]
    lower: Floats  # [time]: the first quartile; all three are infinite where it takes a failed run
    median: Floats
    upper: Floats
    target: float
    reached: Floats  # [time]: the share of all runs at or below the target
    runs: int  # the failed ones too
    failed: int
    arrivals: Floats  # in order, the time at which each run was first at the target, if it ever was

    def time_until(self, share: float) -> float | None:
        """The time by which this share of the runs has been at the target."""
        needed = max(math.ceil(share * self.runs), 1)
        return float(self.arrivals[needed - 1]) if needed <= len(self.arrivals) else None


def curves(settings: Sequence[Traces], target: float | None = None) -> list[Curve]:
    """Of one instance, all at the same times. Each setting needs a run, finished or failed."""
    end = max(float(traces.times.max(initial=0)) for traces in settings)
    times = np.linspace(0, end, TIMES)
    if target is None:
        target = usual_target(settings)
    return [_curve(traces, times, target) for traces in settings]


def usual_target(settings: Sequence[Traces]) -> float:
    """The figure that half of all finished runs end at or below, whatever their setting."""
    finals = np.concatenate([traces.finals for traces in settings])
    return float(np.quantile(finals, 0.5, method="lower")) if len(finals) else 0.0


def best_so_far(traces: Traces, times: Floats) -> Floats:
    """[time, run], with the failed runs last."""
    runs = np.repeat(np.arange(len(traces.lengths)), traces.lengths)
    known_from = np.searchsorted(times, traces.times)
    # Of a run's points between two of the times, the last one counts.
    counts = np.ones(len(runs), bool)
    counts[:-1] = (runs[:-1] != runs[1:]) | (known_from[:-1] != known_from[1:])
    figures = np.empty((len(times), traces.runs))
    current = np.full(traces.runs, math.inf)
    for at in range(len(times)):
        news = np.flatnonzero(counts & (known_from == at))
        current[runs[news]] = traces.values[news]
        figures[at] = current
    return figures


def _curve(traces: Traces, times: Floats, target: float) -> Curve:
    figures = best_so_far(traces, times)
    figures.sort(axis=1)
    return Curve(
        times=times,
        lower=_quantile(figures, 0.25),
        median=_quantile(figures, 0.5),
        upper=_quantile(figures, 0.75),
        target=target,
        reached=(figures <= target).mean(axis=1),
        runs=traces.runs,
        failed=traces.failed,
        arrivals=_arrivals(traces, target),
    )


def _arrivals(traces: Traces, target: float) -> Floats:
    runs = np.repeat(np.arange(len(traces.lengths)), traces.lengths)
    at_target = np.flatnonzero(traces.values <= target)
    _, first = np.unique(runs[at_target], return_index=True)
    return np.sort(traces.times[at_target[first]]).astype(float)


def _quantile(ordered: Floats, share: float) -> Floats:
    """Of each sorted row, as NumPy interpolates by default; NumPy's own is NaN beside infinity."""
    position = share * (ordered.shape[1] - 1)
    below = ordered[:, math.floor(position)]
    weight = position % 1
    if not weight:
        return below.copy()
    return (1 - weight) * below + weight * ordered[:, math.ceil(position)]
