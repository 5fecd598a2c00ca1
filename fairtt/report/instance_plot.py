"""One instance under each setting, for the page of a sweep."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fairtt.core.fairness import worst_first
from fairtt.core.objectives import Objective
from fairtt.report.plots import style
from fairtt.results.anytime import Curve
from fairtt.results.histories import TOTAL_PENALTY, UNIT, WORST_PENALTY, Histories
from fairtt.results.samples import Sample
from fairtt.results.summary import Summary

WIDTH = 13  # inches
LEGEND_LETTERS = 190  # across that width
DASHES = ("-", "--", "-.", ":")
MOST_DOTS = 150  # of one setting


class InstancePlot:
    """Best allocation, two figures over time, the share at a target, and the spread over seeds.

    Making axes and laying them out takes longer than all else on a page. So their places are
    fixed, and one figure is drawn on again for each instance.
    """

    @style
    def __init__(self, histories: Histories, summaries: list[Summary]) -> None:
        self._histories = histories
        self._best = {summary.job["job_id"]: summary.best.allocation for summary in summaries}
        self._figure = Figure()
        self._panels = self._figure.subplots(1, 5)
        ranked, worst, total, share, spread = self._panels
        for axes, label in zip(
            self._panels,
            ("stakeholders, worst first", UNIT, UNIT, UNIT, "total penalty"),
            strict=True,
        ):
            # A label that is given its place is not laid out anew at each drawing.
            axes.set_xlabel(label)
            axes.xaxis.set_label_coords(0.5, -0.14)
            axes.yaxis.set_label_coords(-0.2, 0.5)
            axes.xaxis.set_major_locator(MaxNLocator(3, integer=label != UNIT, min_n_ticks=1))
            axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        _title(ranked, "Penalties of the best run")
        _title(worst, "Worst penalty so far")
        _title(total, "Total penalty so far")
        _title(spread, "Worst penalty against total")
        share.set(ylim=(-0.02, 1.02), yticks=[0, 0.5, 1])
        share.yaxis.set_major_formatter(PercentFormatter(1))

    @style
    def drawn(self, samples: dict[str, Sample], objective: Objective) -> Figure:
        """It holds until the next call. The target is one of the objective, or near to it."""
        self._clear()
        ranked, *_, spread = self._panels
        looks = {
            name: dict(color=f"C{at % 10}", ls=DASHES[at % len(DASHES)])
            for at, name in enumerate(samples)
        }
        lines = []
        for name, sample in samples.items():
            allocation = worst_first(self._best.get(sample.job["job_id"], ()))
            steps = [*allocation, *allocation[-1:]]
            lines += ranked.step(range(len(steps)), steps, where="post", **looks[name])
            _spread(spread, sample, looks[name]["color"])
        if traced := self._histories.drawable(samples):
            self._over_time(traced, objective, looks)
        self._legend(lines, [sample.tally.label(name) for name, sample in samples.items()])
        return self._figure

    def _clear(self) -> None:
        for axes in self._panels:
            for artist in [*axes.lines, *axes.collections]:
                artist.remove()
            axes.relim()
        self._figure.legends.clear()

    def _over_time(
        self, samples: dict[str, Sample], objective: Objective, looks: dict[str, dict[str, str]]
    ) -> None:
        _, worst, total, share, _ = self._panels
        leading = self._histories.measure_for(objective, list(samples.values()))
        curves = {
            measure: self._histories.curves(samples.values(), measure)
            for measure in {WORST_PENALTY, TOTAL_PENALTY, leading}
        }
        own_looks = [looks[name] for name in samples]
        _quartiles(worst, curves[WORST_PENALTY], own_looks)
        _quartiles(total, curves[TOTAL_PENALTY], own_looks)
        for curve, look in zip(curves[leading], own_looks, strict=True):
            share.step(curve.times, curve.reached, where="post", **look)
        _title(share, f"Runs with {leading.words} \u2264 {curves[leading][0].target:,.10g}")

    def _legend(self, lines: list[Any], names: list[str]) -> None:
        labels = [textwrap.shorten(name, LEGEND_LETTERS) for name in names]
        columns = max(LEGEND_LETTERS // (max(map(len, labels)) + 10), 1)
        below = 0.65 + 0.19 * math.ceil(len(labels) / columns)
        height = 2.4 + below
        self._figure.set_size_inches(WIDTH, height)
        self._figure.subplots_adjust(0.04, below / height, 0.985, 1 - 0.3 / height, wspace=0.25)
        self._figure.legend(lines, labels, loc="lower center", ncols=columns, frameon=False)


def _title(axes: Any, text: str) -> None:
    axes.set_title(text, fontsize=9, y=1.01)


def _quartiles(axes: Any, curves: list[Curve], looks: list[dict[str, str]]) -> None:
    """The first moments dwarf the rest, and are cut off. A failed run is beyond the top."""
    figures = np.array([[curve.lower, curve.median, curve.upper] for curve in curves])
    finite = np.where(np.isfinite(figures), figures, 0)
    top = 1.05 * max(min(finite.max(), 3 * finite[..., -1].max() + 3), 1)
    for curve, look in zip(curves, looks, strict=True):
        band = np.minimum([curve.lower, curve.upper], 2 * top)
        axes.fill_between(curve.times, *band, step="post", color=look["color"], alpha=0.15, lw=0)
        median = np.where(np.isfinite(curve.median), curve.median, np.nan)
        axes.step(curve.times, median, where="post", marker="o", ms=3, markevery=[-1], **look)
    axes.set_ylim(-0.02 * top, top)


def _spread(axes: Any, sample: Sample, colour: str) -> None:
    """Of many different results, an even choice is drawn, which keeps the lowest and highest."""
    pairs = np.column_stack([sample.values("total_penalty"), sample.values("worst_penalty")])
    pairs, counts = np.unique(pairs, axis=0, return_counts=True)
    kept = np.linspace(0, len(pairs) - 1, min(len(pairs), MOST_DOTS)).astype(int)
    sizes = np.minimum(np.log2(counts[kept]), 3).astype(int)
    for size in np.unique(sizes):
        dots = pairs[kept][sizes == size]
        axes.plot(*dots.T, "o", ms=4 + 2 * size, mew=0, color=colour, alpha=0.5)
