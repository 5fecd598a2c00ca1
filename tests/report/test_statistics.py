"""The tables and figures of rankings and of curves over time."""

import numpy as np
import pytest
from matplotlib.text import Text

from fairtt.report.anytime_plots import anytime_figure, anytime_table
from fairtt.report.plots import rendered
from fairtt.report.rank_plots import critical_difference_figure, rank_tables
from fairtt.results.anytime import Traces, curves
from fairtt.results.ranks import rank_across

NAMES = ["_mine", r"$\nosuch$ 100%", "a setting whose name goes on, " * 3]
NOTE = "_mine: 4 of 5 runs failed."


def texts(figure):
    assert rendered(figure, "pdf").startswith(b"%PDF")
    return " ".join(text.get_text() for text in figure.findobj(Text))


@pytest.fixture
def ranking():
    return rank_across(np.array([[3, 1, 2], [3, 2, 1]] * 10))


@pytest.fixture
def over_time():
    def setting(last, finished, failed):
        points = np.tile([0, 2.0], finished), np.tile([90, last], finished)
        return Traces(*points, np.full(finished, 2), failed)

    return curves([setting(1, 1, 4), setting(7, 5, 0), setting(0, 0, 5)])


def test_the_tables_of_a_ranking(ranking):
    means, pairs = rank_tables(ranking, NAMES, notes=[NOTE])
    assert means.rows == [[NAMES[1], "1.50", 10], [NAMES[2], "1.50", 10], ["_mine", "3.00", 0]]
    assert [row[-1] for row in pairs.rows] == ["no", "yes", "yes"]
    assert "20 instances" in means.notes[0]
    assert NOTE in means.notes
    assert r"\_mine" in means.render("latex")


def test_the_critical_difference_plot_joins_only_what_does_not_differ(ranking):
    figure = critical_difference_figure(ranking, NAMES, "By total", [NOTE])
    bars = [line.get_xdata() for line in figure.axes[0].lines if line.get_linewidth() > 2]
    assert np.array(bars).tolist() == [[1.5, 1.5]]
    shown = texts(figure)
    for part in (*NAMES[:2], NOTE, f"critical difference {ranking.critical_difference:.2f}"):
        assert part in shown


def test_too_few_instances_are_named_as_the_cause():
    figure = critical_difference_figure(rank_across(np.array([[1, 2]] * 3)), NAMES[:2])
    assert "Too few instances" in " ".join(texts(figure).split())


def test_curves_say_how_many_runs_failed(over_time):
    shown = texts(anytime_figure(over_time, NAMES, "total penalty", "seconds"))
    for part in ("_mine (4 of 5 failed)", f"{NAMES[1]} (0 of 5 failed)", "Runs at 7 or less"):
        assert part in shown
    rows = anytime_table(over_time, NAMES, "total penalty", "seconds").rows
    assert rows[0][1:] == [5, 4, "-", "-", "-", "20%", "-"]
    assert rows[1][1:] == [5, 0, "7", "7", "7", "100%", "2"]
