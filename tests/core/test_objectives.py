"""Welfare objectives against their definitions, and their bad input."""

import itertools
import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

import fairtt
from fairtt.core.fairness import worst_first
from fairtt.core.objectives import objective_named, welfare_named
from tests.objectives import DEFINITIONS, GIVEN


@pytest.mark.parametrize("kind", GIVEN)
def test_values_and_ranks_follow_the_definition(kind):
    dice = random.Random(1)
    objective = objective_named(GIVEN[kind])
    allocations = [[dice.randrange(200) for _ in range(6)] for _ in range(40)]
    values = [DEFINITIONS[kind](allocation) for allocation in allocations]
    assert [objective.welfare.value(one) for one in allocations] == values
    assert [objective.scalar(one, 0) for one in allocations] == list(map(float, values))
    ranked = np.array(list(map(worst_first, allocations)), np.int32)
    measured = objective.measure(ranked, np.zeros(40, int))[:, 0].tolist()
    assert [Fraction(one, objective.welfare.denominator) for one in measured] == values


def test_the_gini_sum_is_the_mean_raised_by_ginis_index():
    penalties = [9, 0, 4, 4, 1]
    count, mean = len(penalties), Fraction(sum(penalties), len(penalties))
    index = sum(abs(a - b) for a in penalties for b in penalties) / (2 * count**2 * mean)
    assert welfare_named("gini").value(penalties) == count**2 * mean * (1 + index)


@pytest.mark.parametrize("given", ["power:3", "power:1.5", "gini", "owa:1e20,0.001"])
def test_neither_rounding_nor_overflow_hides_a_difference(given):
    objective = objective_named(given)
    allocations = np.array([[10**12, 1, 0], [10**12, 0, 0]])
    worse, better = objective.measure(allocations, np.zeros(2, int))[:, 0]
    assert 0 < better < worse
    assert objective.rank(allocations[1].tolist(), 9) < objective.rank(allocations[0].tolist(), 0)


@pytest.mark.parametrize(
    ("column", "spellings"),
    [
        ("power:2", ["power:2.0", "power: 2", "power:+20e-1"]),
        ("power:1.5", ["power:1.50"]),
        ("owa:300,0.5", ["owa:3e2, .50", "owa:300.0,0.5,0,0"]),
        ("owa:0.0000001", ["owa:1e-7"]),
    ],
)
def test_equal_objectives_have_one_spelling(column, spellings):
    assert {welfare_named(text) for text in (column, *spellings)} == {welfare_named(column)}
    assert {str(welfare_named(text)) for text in spellings} == {column}


def test_an_own_objective_is_its_name_and_its_costs():
    one = fairtt.Objective("mine", cost=lambda penalty: penalty**2)
    same = fairtt.Objective("mine", cost=lambda penalty: np.float64(penalty) * penalty)
    other = fairtt.Objective("mine", cost=lambda penalty: penalty**2 + (penalty == 10_000))
    assert one == same == pickle.loads(pickle.dumps(one)) != other
    assert str(one) == str(same) != str(other)


def test_an_own_objective_gives_no_value_beyond_its_table():
    objective = objective_named(fairtt.Objective("short", cost=lambda penalty: 2**penalty, up_to=9))
    assert objective.scalar([9, 0], 0) == 513
    assert objective.scalar([10, 0], 0) is None
    with pytest.raises(fairtt.InputError, match="penalty 10.*only up to 9.*higher up_to"):
        objective.measure(np.array([[10, 0]]), np.zeros(1, int))


@pytest.mark.parametrize("kind", GIVEN)
def test_the_least_value_under_a_bound_on_fairness_is_that_of_brute_force(kind):
    dice = random.Random(2)
    welfare = welfare_named(GIVEN[kind])
    everything = {one: DEFINITIONS[kind](one) for one in itertools.product(range(6), repeat=4)}
    for _ in range(20):
        bound = worst_first(dice.randrange(5) for _ in range(4))
        floors = [dice.randrange(3) for _ in range(4)]
        possible = [
            value
            for one, value in everything.items()
            if worst_first(one) >= bound and all(map(int.__ge__, one, floors))
        ]
        assert welfare.least(bound, floors) == min(possible)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("ginni", 'is not one of power:P, gini.*Did you mean "gini"'),
        ("gini:2", '"gini:2" is not one of'),
        ("total", "Use --method total"),
        ("power", "in place of a number. Write it as in power:2"),
        ("power:nan", '"nan" in place of a number'),
        ("power:0.5", '"power:0.5" has a power below 1.*Give 1 or more'),
        ("power:400", "could overflow. Give a power of at most 20"),
        ("owa:1,2", "rise, from 1 to 2"),
        ("owa:1,-1", "negative weight -1"),
        ("owa:0,0", "no weight above 0"),
        ("owa:3,,1", '"" in place of a number'),
        (None, "needs --objective"),
        (abs, "fairtt.Objective"),
    ],
)
def test_a_bad_objective_is_refused(given, message):
    with pytest.raises(fairtt.InputError, match=message):
        fairtt.solve("example", method="welfare", objective=given)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("a", lambda p: p % 7), "falls from 6 to 0 at the penalty 7. Give a cost that never"),
        (("a", lambda p: math.log(p)), "raises ValueError at the penalty 0"),
        (("a", lambda p: [0, 1, 5][p]), "raises IndexError at the penalty 3.*up_to=2"),
        (("a", lambda p: 2**p), "overflows at the penalty 831.*up_to=830"),
        (("a", lambda p: math.exp(1000 * p)), "overflows at the penalty 1"),
        (("a", lambda p: math.inf if p > 3 else p), "overflows at the penalty 4"),
        (("a", lambda p: np.int64(p) ** 9), "falls from"),
        (("a", lambda p: math.nan), "is nan at the penalty 0. Return a number"),
        (("a", str), "is '0' at the penalty 0"),
        (("a", lambda p: 1), "all allocations would tie"),
        (("a", 3), "is 3. Give a function"),
        (("a@b", abs), "name is 'a@b'"),
        (("a", abs, 0), "up_to=0"),
    ],
)
def test_a_bad_cost_is_refused(arguments, message):
    with pytest.raises(fairtt.InputError, match=message):
        fairtt.Objective(*arguments)


@pytest.mark.parametrize("name", ["worst", "Total", "gini", "hypervolume"])
def test_an_objective_cannot_take_a_name_that_compare_has(name):
    with pytest.raises(fairtt.InputError, match="means something else"):
        fairtt.Objective(name, cost=abs)
