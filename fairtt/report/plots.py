"""The style of all plots, their files, and the plot of fronts."""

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
from fairtt.report.captions import add_caption
from fairtt.results.catalogue import setting_name
from fairtt.results.fronts import Figures, Front
from fairtt.tables.text import write_file

BLUE = "#1f5fa8"
RED = "#c8442c"
style = mpl.rc_context(
    {
        "text.parse_math": False,  # users' names may hold dollar signs
        "pdf.fonttype": 42,  # publishers refuse the default, Type 3
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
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
def fronts_figure(
    fronts: Sequence[Front], chosen: Figures | None = None, notes: Sequence[str] = ()
) -> Figure:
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
        list(handles.values()), list(handles), loc="outside upper center", ncols=3, frameon=False
    )
    add_caption(figure, notes)
    return figure


def _front(axes: Any, front: Front, chosen: Figures | None) -> None:
    start = front.start
    axes.set_title(f"{front.name} ({setting_name(front.job)})\n{front.tally} runs", fontsize=9)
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
