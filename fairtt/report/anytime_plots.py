"""Runs over time, as a plot and as a table."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from fairtt.core.arrays import Floats
from fairtt.report.captions import add_caption
from fairtt.report.grid import Grid
from fairtt.report.plots import style
from fairtt.results.anytime import Curve

COLOURS = 10
DASHES = ("-", "--", "-.", ":")  # which tell curves apart where they coincide, and in grey
LEGEND_LETTERS = 125  # across the figure
_FAILED = "A failed run counts as worse than all others, and never reaches the target."


def anytime_table(
    curves: Sequence[Curve],
    names: Sequence[str],
    measure: str,
    unit: str,
    title: str = "",
    notes: Sequence[str] = (),
) -> Grid:
    """`measure` is what the runs' figures are, as in "total penalty"; `unit` is that of time."""
    rows = [
        [
            name,
            curve.runs,
            curve.failed,
            _number(curve.lower[-1]),
            _number(curve.median[-1]),
            _number(curve.upper[-1]),
            f"{curve.reached[-1]:.0%}",
            _time(curve.time_until(0.5)),
        ]
        for name, curve in zip(names, curves, strict=True)
    ]
    header = ["setting", "runs", "failed", "lower quartile", "median", "upper quartile"]
    header += ["at the target", f"{unit} until half have been"]
    key = f"The figures are the {measure} at the end. The target is {_number(curves[0].target)}."
    return Grid(header, rows, title, [f"{key} {_FAILED}", *notes])


def _number(value: float) -> str:
    return f"{value:,.12g}" if math.isfinite(value) else "-"


def _time(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


@style
def anytime_figure(
    curves: Sequence[Curve],
    names: Sequence[str],
    measure: str,
    unit: str,
    title: str = "",
    notes: Sequence[str] = (),
) -> Figure:
    """One instance. On the left are the median and quartiles, and on the right the share."""
    labels = [
        textwrap.fill(f"{name} ({curve.failed:,} of {curve.runs:,} failed)", LEGEND_LETTERS)
        for name, curve in zip(names, curves, strict=True)
    ]
    columns = max(LEGEND_LETTERS // (max(map(len, labels)) + 8), 1)
    key_height = 0.1 + 0.2 * math.ceil(len(labels) / columns)
    figure = Figure((9, 3.2 + key_height), layout="constrained")
    layout = figure.add_gridspec(2, 2, height_ratios=[2.5, key_height])
    best = figure.add_subplot(layout[0, 0])
    share = figure.add_subplot(layout[0, 1], sharex=best)
    top = _top(curves)
    lines = [_draw(best, share, curve, index, top) for index, curve in enumerate(curves)]
    best.set(title="Best so far: median and quartiles", xlabel=unit, ylabel=measure)
    best.set_ylim(-0.02 * top, top)
    share.set(title=f"Runs at {_number(curves[0].target)} or less", xlabel=unit, ylim=(-0.02, 1.02))
    share.yaxis.set_major_formatter(PercentFormatter(1))
    key = figure.add_subplot(layout[1, :])
    key.axis("off")
    key.legend(lines, labels, loc="center", ncols=columns, frameon=False).set_in_layout(False)
    if title:
        figure.suptitle(textwrap.fill(title, LEGEND_LETTERS), fontsize=9)
    failures = f"{_FAILED} A median that falls on one is not drawn."
    add_caption(figure, [failures, *notes] if any(curve.failed for curve in curves) else notes)
    return figure


def _top(curves: Sequence[Curve]) -> float:
    """Of the axis. The first moments dwarf the rest, and may be cut off."""
    quartiles = np.array([[curve.lower, curve.median, curve.upper] for curve in curves])
    highest = _finite_max(quartiles)
    at_the_end = _finite_max(quartiles[..., -1])
    return 1.05 * max(min(highest, 3 * at_the_end + 3), 1)


def _finite_max(values: Floats) -> float:
    return float(values.max(initial=0, where=np.isfinite(values)))


def _draw(best: Any, share: Any, curve: Curve, index: int, top: float) -> Any:
    """Returns a line for the legend. A band without an upper quartile is open to the top."""
    colour = f"C{index % COLOURS}"
    # The mark at the end shows a setting whose runs give a result only then.
    look = dict(color=colour, ls=DASHES[index % len(DASHES)], marker="o", ms=3, markevery=[-1])
    band = np.minimum([curve.lower, curve.upper], 2 * top)
    best.fill_between(curve.times, *band, step="post", color=colour, alpha=0.15, lw=0)
    median = np.where(np.isfinite(curve.median), curve.median, np.nan)
    best.step(curve.times, median, where="post", **look)
    return share.step(curve.times, curve.reached, where="post", **look)[0]
