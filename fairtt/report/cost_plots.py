"""What each setting costs under each objective, instance by instance."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fairtt.core.arrays import Floats
from fairtt.report.captions import add_caption
from fairtt.report.plots import BLUE, RED, style
from fairtt.results.costs import Cost

PANELS_ACROSS = 4
NAME_LETTERS = 30
OUTLYING = 4  # times the largest upper quartile: the axis ends there at the latest


@style
def costs_figure(
    costs: Sequence[Cost], names: Sequence[str], title: str, notes: Sequence[str]
) -> Figure:
    """A panel for each objective that has a number, a row for each setting, a dot an instance."""
    shown = [(cost, cost.excess) for cost in costs if cost.excess is not None]
    across = min(len(shown), PANELS_ACROSS)
    down = -(-len(shown) // across)
    figure = Figure((9, 0.4 + down * (0.8 + 0.45 * len(names))), layout="constrained")
    labels = [textwrap.fill(name, NAME_LETTERS) for name in names]
    for at, (cost, excess) in enumerate(shown):
        axes = figure.add_subplot(down, across, at + 1)
        medians = np.array([cost.median_excess(setting) for setting in range(len(names))])
        _panel(axes, excess, medians)
        axes.set_title(textwrap.fill(f"by {cost.notion.name}", NAME_LETTERS), fontsize=9)
        axes.set_yticks(range(len(names)), labels if at % across == 0 else [""] * len(names))
    figure.suptitle(textwrap.fill(title, 120), fontsize=9)
    key = (
        "The axis is the excess of a setting's median run over the best setting's. A dot is an "
        "instance, a triangle is one beyond the axis, and the bar is their median. An excess is "
        "infinite for a failed run, and over a best value of 0."
    )
    add_caption(figure, [key, *notes])
    return figure


def _panel(axes: Any, excess: Floats, medians: Floats) -> None:
    instances, settings = excess.shape
    end = _end(excess)
    spread = np.linspace(-0.22, 0.22, instances) if instances > 1 else np.zeros(1)
    heights = np.arange(settings) + spread[:, None]
    within = excess <= end
    axes.plot(excess[within], heights[within], "o", ms=3, color=BLUE, alpha=0.6, mew=0)
    axes.plot(np.full((~within).sum(), end), heights[~within], ">", ms=3.5, color=BLUE, mew=0)
    rows = np.arange(settings)
    drawn = medians <= end
    axes.vlines(medians[drawn], rows[drawn] - 0.35, rows[drawn] + 0.35, color=RED, lw=1.5)
    for row in rows[~drawn]:
        median = f"{medians[row]:.0%}" if np.isfinite(medians[row]) else "infinite"
        axes.text(0.94 * end, row, f"median {median}", color=RED, ha="right", va="center", size=7)
    axes.set(xlim=(-0.04 * end, 1.04 * end), ylim=(settings - 0.5, -0.5))
    axes.xaxis.set_major_locator(MaxNLocator(3))
    axes.xaxis.set_major_formatter(PercentFormatter(1))


def _end(excess: Floats) -> float:
    finite = [column[np.isfinite(column)] for column in excess.T]
    largest = max(float(column.max(initial=0)) for column in finite)
    quartile = max((float(np.quantile(c, 0.75)) for c in finite if len(c)), default=0)
    return 1.1 * min(largest, OUTLYING * quartile or largest) or 0.1
