"""All tables and plots of a comparison, by name, and the files that a paper includes."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from fairtt.report import comparison_tables as tables
from fairtt.report import plots
from fairtt.report.anytime_plots import anytime_figure, anytime_table
from fairtt.report.cost_plots import costs_figure
from fairtt.report.grid import Grid
from fairtt.report.rank_plots import critical_difference_figure
from fairtt.results.catalogue import Catalogue
from fairtt.results.comparison import Comparison, lacking_note
from fairtt.results.costs import costs
from fairtt.results.histories import UNIT, Histories
from fairtt.results.work import work_notes
from fairtt.tables.text import write_file


class Exhibit(NamedTuple):
    name: str
    grid: Grid
    figure: Callable[[], Figure] | None = None  # drawing takes long, so it waits until asked for


def at_the_end(catalogue: Catalogue, comparison: Comparison) -> Iterator[Exhibit]:
    """Those of the runs' results."""
    yield Exhibit("wins", tables.wins_table(comparison))
    yield Exhibit("tests", tables.pairs_table(comparison))
    yield Exhibit("work", tables.work_table(comparison))
    names = tables.labels(comparison)
    notes = [*comparison.notes, *comparison.ranking_notes]
    if comparison.ranking:
        ranks, *pairs = tables.ranks_tables(comparison)
        draw = partial(critical_difference_figure, comparison.ranking, names, ranks.title, notes)
        yield Exhibit("ranks", ranks, draw)
        yield from (Exhibit("rank-pairs", grid) for grid in pairs)
    if found := costs(catalogue, comparison):
        grid = tables.costs_table(comparison, found)
        yield Exhibit("costs", grid, partial(costs_figure, found, names, grid.title, notes))


def over_time(
    histories: Histories, comparison: Comparison, target: float | None = None
) -> Iterator[Exhibit]:
    """One for each instance."""
    group = comparison.group
    measure = histories.measure_for(comparison.yardstick.objective, group.samples)
    standing_in = []
    if measure.words not in (comparison.yardstick.words, comparison.yardstick.name):
        standing_in = [
            f"The runs are ranked by {comparison.yardstick.words}, which traces do not record. "
            f"This shows the {measure.words}."
        ]
    for heat in group.heats:
        if not (drawn := histories.drawable(heat.samples)):
            continue
        notes = [
            lacking_note({name: sample.tally for name, sample in heat.samples.items()}),
            *standing_in,
            *histories.notes(list(heat.samples.values())),
            *work_notes(group._replace(heats=[heat])),
            *comparison.folder_notes,
        ]
        curves = histories.curves(drawn.values(), measure, target)
        title = f"{heat.instance} over time ({group.shared})"
        shown = curves, list(drawn), measure.words, UNIT, title, notes
        yield Exhibit(
            f"time-{heat.instance}", anytime_table(*shown), partial(anytime_figure, *shown)
        )


def write_exhibits(exhibits: list[Exhibit], folder: Path, prefix: str) -> list[Path]:
    """Each table as LaTeX, and each plot as PDF and PNG."""
    written = []
    taken = set()
    for at, exhibit in enumerate(exhibits):
        name = re.sub(r"[^\w-]+", "_", f"{prefix}-{exhibit.name}")[:100]
        if name.casefold() in taken:
            name += f"-{at}"
        taken.add(name.casefold())
        written.append(folder / f"{name}.tex")
        write_file(written[-1], exhibit.grid.for_paper())
        if exhibit.figure:
            figure = exhibit.figure()
            for suffix in ("pdf", "png"):
                written.append(folder / f"{name}.{suffix}")
                plots.save(figure, written[-1])
    return written
