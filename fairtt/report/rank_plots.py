"""A ranking across instances, as tables and as a critical-difference plot."""

import math
import textwrap
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fairtt.core.errors import plural
from fairtt.report.captions import add_caption
from fairtt.report.grid import Grid
from fairtt.report.plots import BLUE, style
from fairtt.results.ranks import Ranking

LINE_INCHES = 0.2
HEADROOM = 3  # lines above the axis, for its numbers and the ruler
NAME_LETTERS = 28  # in one line of a setting's name
TITLE_LETTERS = 85


def verdict(ranking: Ranking) -> str:
    """The tests' outcome, in sentences."""
    level = f"{'' if ranking.significant else 'not '}significant at {ranking.alpha:g}"
    outcome = f"Over {plural(ranking.instances, 'instance')}, {ranking.test} gives p = "
    outcome += f"{ranking.p:.2g}, which is {level}."
    if ranking.critical_difference > len(ranking.order) - 1:
        return f"{outcome} Too few instances tell the settings apart for any pair to differ."
    if not ranking.significant:
        return f"{outcome} So no pair is shown to differ."
    by = "" if len(ranking.order) == 2 else "By Nemenyi's test, which corrects for all pairs, "
    return (
        f"{outcome} {by}{'mean' if by else 'Mean'} ranks differ if they are at least "
        f"{ranking.critical_difference:.2f} apart."
    )


def rank_tables(
    ranking: Ranking, names: Sequence[str], title: str = "", notes: Sequence[str] = ()
) -> list[Grid]:
    """The mean ranks and, of more than two settings, each pair. `names` are the settings'."""
    means = ranking.mean_ranks
    differs = ranking.differs
    firsts = (ranking.ranks == ranking.ranks.min(axis=1, keepdims=True)).sum(axis=0)
    rows = [[names[at], f"{means[at]:.2f}", int(firsts[at])] for at in ranking.order]
    header = ["setting", "mean rank", "best or tied on"]
    grids = [Grid(header, rows, title, [verdict(ranking), *notes])]
    if len(names) > 2:
        pairs = [
            [
                names[one],
                names[other],
                f"{means[other] - means[one]:.2f}",
                f"{ranking.pair_p[one, other]:.2g}",
                "yes" if differs[one, other] else "no",
            ]
            for one, other in combinations(ranking.order, 2)
        ]
        grids.append(Grid(["ahead", "behind", "difference", "corrected p", "significant"], pairs))
    return grids


@style
def critical_difference_figure(
    ranking: Ranking, names: Sequence[str], title: str = "", notes: Sequence[str] = ()
) -> Figure:
    """An axis of mean ranks, with a bar under each group that the tests do not tell apart.

    Heights are counted in lines of text, down from the axis.
    """
    labels = [textwrap.fill(name, NAME_LETTERS) for name in names]
    spacing = 0.4 + 0.8 * max(label.count("\n") + 1 for label in labels)
    groups = ranking.groups
    first_label = 1 + 0.5 * len(groups) + spacing / 2
    half = math.ceil(len(names) / 2)
    depth = first_label + spacing * (half - 0.5)
    title = textwrap.fill(title, TITLE_LETTERS)
    above = 0.15 + LINE_INCHES * (HEADROOM + len(title.splitlines()))
    figure = Figure((7, above + LINE_INCHES * depth), layout="constrained")
    axes = figure.add_subplot()
    _rank_axis(axes, len(names), depth)
    means = ranking.mean_ranks
    for place, at in enumerate(ranking.order):
        left = place < half
        line = place if left else len(names) - 1 - place
        edge = 1 if left else len(names)
        _label(axes, labels[at], means[at], edge, first_label + spacing * line)
    for line, group in enumerate(groups):
        ends = means[group[0]], means[group[-1]]
        height = 0.6 + 0.5 * line
        axes.plot(ends, [height] * 2, color=BLUE, lw=4, marker="s", ms=3, clip_on=False)
    if ranking.critical_difference <= len(names) - 1:
        _ruler(axes, ranking.critical_difference)
    if title:
        figure.suptitle(title, fontsize=9)
    key = "The axis is the mean rank, and 1 is the best."
    if groups:
        key += " A bar joins settings that are not shown to differ."
    add_caption(figure, [f"{key} {verdict(ranking)}", *notes])
    return figure


def _rank_axis(axes: Any, settings: int, depth: float) -> None:
    axes.set(xlim=(1, settings), ylim=(depth, -HEADROOM), yticks=[])
    axes.spines[:].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.spines["top"].set_position(("data", 0))
    axes.xaxis.tick_top()
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True))


def _label(axes: Any, name: str, mean: float, edge: int, height: float) -> None:
    """A line down from the setting's mean rank, and along to its name at the edge."""
    left = edge == 1
    axes.plot([mean, mean, edge], [0, height, height], color="black", lw=0.8, clip_on=False)
    axes.annotate(
        f"{name}  {mean:.2f}" if left else f"{mean:.2f}  {name}",
        (edge, height),
        (-4 if left else 4, 0),
        textcoords="offset points",
        ha="right" if left else "left",
        va="center",
        annotation_clip=False,
    )


def _ruler(axes: Any, difference: float) -> None:
    height = -1.7
    axes.plot([1, 1 + difference], [height] * 2, color="black", lw=1, marker="|", clip_on=False)
    axes.annotate(
        f"critical difference {difference:.2f}",
        (1, height),
        (0, 5),
        textcoords="offset points",
        annotation_clip=False,
    )
