import math

import numpy as np
import pytest

from fairtt.results.anytime import Traces, best_so_far, curves
from fairtt.results.hypervolume import hypervolumes


def traces_of(runs, failed=0):
    """Each run is a list of (time, figure)."""
    times, values = np.array([point for run in runs for point in run]).reshape(-1, 2).T
    return Traces(times, values, np.array([len(run) for run in runs], int), failed)


def random_runs(dice, count):
    return [
        list(
            zip(
                np.sort(dice.integers(40, size=points)), dice.integers(20, size=points), strict=True
            )
        )
        for points in dice.integers(1, 9, count)
    ]


def figure_at(run, time):
    return [math.inf, *(figure for when, figure in run if when <= time)][-1]


@pytest.mark.parametrize("seed", range(10))
def test_curves_equal_the_definition_and_numpys_quartiles(seed):
    dice = np.random.default_rng(seed)
    runs = random_runs(dice, 3 + seed)
    failed = seed % 3
    (curve,) = curves([traces_of(runs, failed)], target=8)
    expected = np.array([[figure_at(run, t) for run in runs + [[]] * failed] for t in curve.times])
    assert (best_so_far(traces_of(runs, failed), curve.times) == expected).all()
    assert curve.reached == pytest.approx((expected <= 8).mean(axis=1))
    quartiles = np.quantile(np.minimum(expected, 1e9), [0.25, 0.5, 0.75], axis=1)
    quartiles[quartiles > 1e6] = math.inf
    assert np.array([curve.lower, curve.median, curve.upper]) == pytest.approx(quartiles)


def test_failed_runs_count_against_their_setting():
    lucky = traces_of([[(0, 50), (1, 0)]], failed=4)
    steady = traces_of([[(0, 50), (4, 9), (8, 5)]] * 5)
    one, other = curves([lucky, steady])
    assert one.target == 5
    assert (one.median[-1], one.reached[-1], one.time_until(0.5)) == (math.inf, 0.2, None)
    assert (other.median[-1], other.reached[-1], other.time_until(0.5)) == (5, 1, 8)
    assert (one.runs, one.failed) == (5, 4)


def test_a_setting_without_a_finished_run_never_reaches_the_target():
    (curve,) = curves([traces_of([], failed=3)])
    assert not curve.reached.any()
    assert np.isinf(curve.lower).all()


@pytest.mark.parametrize("seed", range(10))
def test_hypervolume_equals_a_count_of_cells(seed):
    dice = np.random.default_rng(seed)
    fronts = [dice.integers(11, size=(points, 2)) for points in (1, 4, 7)]
    # These fix the box at 11 by 11, before the totals are scaled and shifted.
    fronts += [np.array([[0, 10]]), np.array([[10, 0]])]
    moved = [front * [7.0, 1] + [300, 0] for front in fronts]
    volumes = hypervolumes([moved[:2], moved[2:]])
    cells = np.indices((11, 11)).reshape(2, -1).T
    expected = [(front[:, None] <= cells).all(axis=2).any(axis=0).mean() for front in fronts]
    assert np.concatenate(volumes.shares) == pytest.approx(expected)
    assert (volumes.ideal, volumes.reference) == ((300, 0), (377, 11))


def test_any_point_is_better_than_none():
    point, nothing = np.array([[5.0, 0.2]]), np.zeros((0, 2))
    assert hypervolumes([[point, nothing]]).shares[0].tolist() == [1, 0]
    assert [shares.tolist() for shares in hypervolumes([[nothing], []]).shares] == [[0], []]


def test_the_time_to_the_target_is_a_run_s_own_and_not_the_curve_s_next():
    quick = Traces(np.array([0, 0.013, 0, 0.017]), np.array([9, 1, 9, 1]), np.array([2, 2]))
    slow = Traces(np.array([100.0]), np.array([1]), np.array([1]))
    assert curves([quick, slow], target=1)[0].time_until(0.5) == 0.013
