"""Plots of sweeps and fronts."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fairtt.core.errors import InputError
from fairtt.core.fairness import worst_first
from fairtt.results.catalogue import Row, setting_name
from fairtt.results.fronts import Figures, Front
from fairtt.results.summary import Summary
from fairtt.tables.text import write_file

BLUE = "#1f5fa8"
RED = "#c8442c"
# Users' names may hold dollar signs.
style = mpl.rc_context(
    {"text.parse_math": False, "font.size": 9, "axes.spines.top": False, "axes.spines.right": False}
)


@style
def rendered(figure: Figure, form: str = "svg") -> bytes:
    out = io.BytesIO()
    figure.savefig(out, format=form, dpi=130)
    return out.getvalue()


def save(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a plot is written as .png, .svg or .pdf.")
    write_file(path, rendered(figure, path.suffix[1:].lower()))


@style
def fronts_figure(fronts: Sequence[Front], chosen: Figures | None = None) -> Figure:
    columns = 1 if len(fronts) == 1 else 2 if len(fronts) <= 4 else 3
    rows = math.ceil(len(fronts) / columns)
    figure = Figure((max(4.4 * columns, 6.5), 3.2 * rows + 0.8), layout="constrained")
    handles: dict[str, Any] = {}
    for position, front in enumerate(fronts, 1):
        axes = figure.add_subplot(rows, columns, position)
        _front(axes, front, chosen)
        handles |= {
            label: mark for mark, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
    figure.legend(
        list(handles.values()), list(handles), loc="outside lower center", ncols=3, frameon=False
    )
    return figure


def _front(axes: Any, front: Front, chosen: Figures | None) -> None:
    start = front.start
    axes.set_title(f"{front.name} ({setting_name(front.job)})", fontsize=9)
    if front.by_worst:
        costs, worsts, _ = zip(*front.points, strict=True)
        axes.step(worsts, costs, "o-", where="pre", color=BLUE, label="least total found")
        if chosen in front.points and chosen:
            axes.scatter(
                *chosen[1::-1], s=150, facecolors="none", edgecolors="green", label="chosen"
            )
        axes.set(xlabel="worst penalty", ylabel="total penalty")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        return
    for above, marker, colour, label in (
        (False, "o", BLUE, "worst penalty at most the start's"),
        (True, "x", RED, "worst penalty above the start's"),
    ):
        points = [p for p in front.points if (p.worst_penalty > start.worst_penalty) == above]
        places = [p.fairness for p in points], [p.total_penalty for p in points]
        axes.scatter(*places, s=14, marker=marker, color=colour, linewidths=1, label=label)
    line = np.array([min(start.fairness, front.points[0].fairness), 1])
    axes.plot(
        line, start.total_penalty * line / start.fairness, "--", color="grey", label="1% for 1%"
    )
    axes.scatter(
        start.fairness, start.total_penalty, s=110, marker="*", color="black", label="start"
    )
    totals = np.array([point.total_penalty for point in front.points])
    for at in np.unique(np.searchsorted(totals, np.linspace(totals[0], totals[-1], 5))):
        point = front.points[at]
        axes.annotate(
            f"worst {point.worst_penalty}",
            (point.fairness, point.total_penalty),
            (-6, 6),
            textcoords="offset points",
            ha="right" if at else "left",
            fontsize=7,
        )
    if chosen in front.points and chosen:
        axes.scatter(
            chosen.fairness,
            chosen.total_penalty,
            s=150,
            facecolors="none",
            edgecolors="green",
            label="chosen",
        )
    axes.set(xlabel="Jain's index", ylabel="total penalty")


@style
def instance_figure(summaries: Sequence[Summary], traces: dict[str, list[Row]]) -> Figure:
    """One instance under each setting: best allocation, convergence, and spread over seeds."""
    figure = Figure((13, 3.3 + 0.2 * math.ceil(len(summaries) / 3)), layout="constrained")
    ranked, worst, total, spread = figure.subplots(1, 4)
    for index, summary in enumerate(summaries):
        colour = f"C{index % 10}"
        allocation = worst_first(summary.best.allocation)
        ranked.stairs(
            allocation, color=colour, baseline=None, lw=1.6, label=setting_name(summary.job)
        )
        for trace in traces.get(summary.job["job_id"], []):
            for axes, column in ((worst, "worst_penalty"), (total, "total_penalty")):
                points = trace["seconds"][1:], trace[column][1:]
                axes.step(*points, where="post", color=colour, alpha=0.55, lw=1)
        pairs = np.column_stack([summary.values("total_penalty"), summary.values("worst_penalty")])
        pairs, counts = np.unique(pairs, axis=0, return_counts=True)
        spread.scatter(*pairs.T, s=22 * np.minimum(np.sqrt(counts), 8), color=colour, alpha=0.6)
    ranked.set(title="Best allocation", xlabel="stakeholders, worst first", ylabel="penalty")
    worst.set(title="Convergence: worst penalty", xlabel="seconds")
    total.set(title="Convergence: total penalty", xlabel="seconds")
    spread.set(title="Spread over seeds", xlabel="total penalty", ylabel="worst penalty")
    for axes, column in ((worst, "worst_penalty"), (total, "total_penalty")):
        # The first moments dwarf the rest.
        axes.set_ylim(0, 3 * max(summary.values(column).max() for summary in summaries) + 3)
    for axis in (ranked.yaxis, worst.yaxis, total.yaxis, spread.yaxis, spread.xaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure
