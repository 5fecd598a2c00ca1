from dataclasses import replace

import pytest

import fairtt
from fairtt.curriculum.examples.faculty import generate_faculty
from fairtt.curriculum.examples.generator import generate
from fairtt.curriculum.formats.exports import grid_texts
from fairtt.curriculum.meetings import part_of
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.schedule import schedule_of


@pytest.mark.parametrize("make", [generate, generate_faculty])
@pytest.mark.parametrize("stakeholders", ["curricula", "teachers", "both"])
def test_the_charges_add_up_to_the_allocation(make, stakeholders):
    instance, timetable = make(30, None, days=5, slots=9, unavailable=0.25, seed=0)
    problem = Problem(instance, stakeholders=stakeholders)
    parties = schedule_of(problem, timetable).parties
    penalties = [parties[group].penalty for group in problem.stakeholder_range]
    assert penalties == score(problem, timetable).allocation
    assert any(penalties)


def test_the_part_of_a_room():
    instance, timetable = generate(12)
    room = instance.rooms[0].name
    assert list(part_of(timetable, room)) == [one for one in timetable if one.room == room]


def test_lectures_that_clash_are_listed_in_their_curriculums_order():
    instance, _ = generate(12)
    instance = replace(instance, curricula=(instance.curricula[0]._replace(courses=(1, 0)),))
    timetable = fairtt.Timetable(instance, [0, 1], [0, 0], [0, 1])
    cell = grid_texts(timetable)["Curricula"][1][1]
    assert cell.startswith(instance.courses[1].name)
    assert instance.courses[0].name in cell
