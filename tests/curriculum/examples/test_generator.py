import pytest

import fairtt
from fairtt.curriculum.examples.generator import generate
from fairtt.families import write_instance


@pytest.mark.parametrize(
    "shape",
    [
        {},
        {"courses": 1},
        {"courses": 400},
        {"slots": 1},
        {"courses": 25, "rooms": 1},
        {"curricula": 0},
        {"days": 10, "slots": 20},
        {"courses": 10, "curricula": 90, "unavailable": 1},
    ],
)
def test_the_hidden_timetable_is_feasible(shape, tmp_path):
    for seed in range(3):
        instance, hidden = generate(**shape, seed=seed)
        assert fairtt.score(instance, hidden, rules="UD4").feasible
        write_instance(instance, tmp_path / str(seed))
        assert fairtt.read_instance(tmp_path / str(seed)).hash == instance.hash


def test_seeds_repeat_and_differ():
    assert generate(seed=1)[0].hash == generate(seed=1)[0].hash
    assert generate(seed=1)[0].courses != generate(seed=2)[0].courses
