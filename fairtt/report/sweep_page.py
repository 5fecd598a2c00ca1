"""The page of a results folder."""

import base64
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import matplotlib as mpl
from matplotlib.figure import Figure

from fairtt.report import exhibits, plots, tables
from fairtt.report.grid import Grid
from fairtt.report.html import page
from fairtt.report.instance_plot import InstancePlot
from fairtt.results.catalogue import Catalogue, setting_name
from fairtt.results.comparison import Comparison, Testing, compare
from fairtt.results.conditions import VERSION
from fairtt.results.contenders import varying_columns
from fairtt.results.fronts import absent_fronts, read_fronts
from fairtt.results.histories import Histories
from fairtt.results.samples import Sample, Samples
from fairtt.results.summary import Summary, summarise
from fairtt.results.tally import Tally

MOST_DRAWN = 6  # comparisons whose plots are on the page; each takes most of a second


class Shown(NamedTuple):
    name: str
    grid: Grid
    image: str | None


def sweep_page(catalogue: Catalogue, on: str | None = None) -> str:
    samples = Samples(catalogue)
    comparisons = list(_comparisons(samples, on))
    summaries = summarise(catalogue)
    fronts = read_fronts(catalogue)
    return page(
        "sweep.html",
        title=f"Sweep {catalogue.stores[0].folder.root.rpartition('/')[2]}",
        tally=Tally.summed(sample.tally for sample in samples),
        summary=tables.summary_table(catalogue, summaries),
        bounds=tables.bounds_table(catalogue),
        comparisons=[
            (column, list(_shown(catalogue, comparison, drawn=at < MOST_DRAWN)))
            for at, (column, comparison) in enumerate(comparisons)
        ],
        most_drawn=MOST_DRAWN,
        instances=list(_instances(samples, summaries)),
        fronts=[
            (tables.front_name(f), tables.front_table(f), _embedded(plots.fronts_figure([f])))
            for f in fronts
        ],
        absent_fronts=absent_fronts(catalogue, fronts),
    )


def _comparisons(samples: Samples, on: str | None) -> Iterator[tuple[str, Comparison]]:
    catalogue = samples.catalogue
    testing = Testing()
    for column in varying_columns(catalogue) or ["method"]:
        for comparison in compare(samples, column, testing, on):
            yield column, comparison
    if catalogue.has_earlier_versions:
        for comparison in compare(Samples(catalogue, by_version=True), VERSION, testing, on):
            yield VERSION, comparison


def _shown(catalogue: Catalogue, comparison: Comparison, drawn: bool) -> Iterator[Shown]:
    for name, grid, figure in exhibits.at_the_end(catalogue, comparison):
        yield Shown(name, grid, _embedded(figure()) if figure and drawn else None)


def _instances(samples: Samples, summaries: list[Summary]) -> Iterator[tuple[str, str, list[str]]]:
    """Each one's name, image and notes. Other rules or stakeholders are on another scale."""
    catalogue = samples.catalogue
    problems: dict[str, dict[str, Sample]] = defaultdict(dict)
    for sample in samples:
        scale = setting_name(sample.job, ("rules", "stakeholders"))
        name = ", ".join(filter(None, (catalogue.instance_name(sample.job), scale)))
        problems[name][setting_name(sample.job)] = sample
    histories = Histories(samples)
    plot = InstancePlot(histories, summaries)
    for name, own in problems.items():
        if any(sample.tally.finished for sample in own.values()):
            objective = catalogue.shared_objective(sample.job for sample in own.values())
            yield name, _embedded(plot.drawn(own, objective)), histories.notes(list(own.values()))


def _embedded(figure: Figure) -> str:
    with mpl.rc_context({"svg.fonttype": "none"}):  # the browser sets the text
        data = plots.rendered(figure)
    return "data:image/svg+xml;base64," + base64.b64encode(data).decode()
