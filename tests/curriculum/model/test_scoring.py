import json

import pytest

import fairtt
from fairtt.core.fairness import jain, parse_short_form, short_form, worst_first
from fairtt.curriculum.model.rules import STANDARD

SCORED = [
    f"{name}.feasible"
    for name in (
        "toy",
        "comp01",
        "comp05",
        "comp07",
        "comp12",
        "DDS1",
        "UUMCAS_A131",
        "erlangen2012_2",
    )
]
SCORED += [f"{name}.broken" for name in ("toy", "comp01", "comp05", "DDS1")]


def test_the_tiny_timetable_by_eye(tiny, tiny_solution):
    scored = fairtt.score(tiny, fairtt.read_timetable(tiny, tiny_solution))
    assert scored.feasible
    assert scored.penalties == {
        "room_capacity": 20,
        "min_working_days": 5,
        "isolated_lectures": 8,
        "room_stability": 1,
    }
    assert (scored.allocation, scored.total_penalty, scored.jain) == ([28, 16], 34, 0.5)


def test_a_lecture_listed_twice_is_a_violation(tiny, tiny_solution):
    tiny_solution.write_text(tiny_solution.read_text() + "Césure Large 1 2\n")
    assert (
        fairtt.score(tiny, fairtt.read_timetable(tiny, tiny_solution)).violations["lectures"] == 1
    )


@pytest.mark.parametrize("name", SCORED)
def test_every_figure_of_the_validator(data, name):
    expected = json.loads((data / "scored" / f"{name}.json").read_text())
    instance = fairtt.read_instance(data / expected["instance"])
    timetable = fairtt.read_timetable(instance, data / "scored" / f"{name}.sol")
    for rules in STANDARD:
        wanted = expected[rules]
        scored = fairtt.score(instance, timetable, rules=rules, stakeholders="both")
        assert (scored.violations, scored.penalties) == (wanted["hard"], wanted["soft"])
        assert scored.total_penalty == wanted["total"]
        if "curricula" in wanted:
            curricula = [wanted["curricula"][group.name] for group in instance.curricula]
            teachers = [wanted["teachers"][group.name] for group in instance.teachers]
            assert scored.allocation == curricula + teachers
            for who, allocation in (("curricula", curricula), ("teachers", teachers)):
                alone = fairtt.score(instance, timetable, rules=rules, stakeholders=who)
                assert (alone.allocation, alone.total_penalty) == (allocation, wanted["total"])


def test_jain_values_of_the_papers_first_table(reference):
    rows = [
        r
        for r in reference.values()
        if r["paper_known_jain"] and "..." not in r["paper_known_allocation"]
    ]
    assert len(rows) == 18
    for row in rows:
        index = jain(parse_short_form(row["paper_known_allocation"]))
        assert index == pytest.approx(float(row["paper_known_jain"]), abs=1e-4)


def test_fairness_measures():
    assert short_form([0, 5, 0, 5, 1]) == "5^2 1 0^2"
    assert parse_short_form("5^2 1 ... 0^2") == (5, 5, 1)
    assert worst_first([4, 4, 4]) < worst_first([0, 5, 0]) < worst_first([5, 0, 1])
    assert jain([3, 3]) is None
    assert jain([]) is None
    assert jain([7, 0, 0, 0]) == 0.75


def test_rules_that_need_absent_data_say_which(tiny, tiny_solution):
    with pytest.raises(fairtt.InputError, match="UD5 need data.*buildings"):
        fairtt.score(tiny, fairtt.read_timetable(tiny, tiny_solution), rules="UD5")
