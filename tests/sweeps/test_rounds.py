"""A population's setbacks, without Ray."""

import math
from contextlib import closing

import pytest

from fairtt.results.folder import Folder
from fairtt.results.writer import Writer
from fairtt.search.population import Arrival, Work
from fairtt.sweeps.backlog import MOST_ATTEMPTS
from fairtt.sweeps.rounds import Rounds
from fairtt.sweeps.spec import jobs_of


@pytest.fixture
def rounds(tmp_path):
    (job,) = jobs_of(dict(instances="example", moves=100, population=2))
    with closing(Writer(Folder(tmp_path), [job], False)) as writer:
        rounds = Rounds(writer, math.inf)
        rounds.begin(job, 0)
        yield rounds


def arrive(rounds, task):
    arrivals = [Arrival(leg.member, b"chain", (), (1,), Work(1), False) for leg in task.legs]
    rounds.arrive(task, arrivals)


def test_a_leg_from_before_a_setback_counts_for_nothing(rounds):
    lost, late = rounds.take(2), rounds.take(2)
    assert rounds.set_back(lost)
    again = rounds.take(2)
    arrive(rounds, again)
    arrive(rounds, late)
    assert [leg.member for leg in rounds.of(again).population.legs()] == [1]
    assert rounds.of(again).population.round == 0


def test_setbacks_are_limited_only_between_checkpoints(rounds):
    for _ in range(MOST_ATTEMPTS - 1):
        assert rounds.set_back(rounds.take(2))
    for _ in range(2):
        arrive(rounds, rounds.take(2))
    rounds.save()
    for _ in range(MOST_ATTEMPTS - 1):
        task = rounds.take(2)
        assert rounds.of(task).population.round == 1
        assert rounds.set_back(task)
    assert not rounds.set_back(rounds.take(2))
