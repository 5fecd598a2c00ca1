import gzip
import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import fairtt
from fairtt.core.family import Asked
from fairtt.core.hashing import digest
from fairtt.enrolment.examples.generator import generate_term
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.timetable import Timetable
from fairtt.families import FAMILIES
from tests.enrolment.terms import random_term

FAMILY = FAMILIES["enrolment"]


@pytest.mark.parametrize("seed", range(4))
def test_an_instance_keeps_its_content_as_json(seed):
    term = random_term(seed)
    stored = FAMILY.decode_instance(json.loads(FAMILY.encode_instance(term)))
    assert stored.content() == term.content()
    assert (stored.hash, stored.name, stored.title) == (term.hash, term.name, term.title)


def test_a_stored_timetable_says_what_its_file_says(data):
    path = data / "itc2019/solutions/muni-fi-spr16.prototype.xml.gz"
    term = fairtt.read_instance(data / "itc2019/muni-fi-spr16.xml.gz")
    (cell,) = FAMILY.to_arrow([fairtt.read_timetable(term, path)]).to_pylist()
    in_file = {
        one.get("id"): (
            *(one.get(name) for name in ("room", "days", "start", "weeks")),
            {student.get("id") for student in one},
        )
        for one in ElementTree.fromstring(gzip.decompress(path.read_bytes()))
    }
    assert in_file == {
        e["class"]: (e["room"], e["days"], str(e["start"]), e["weeks"], set(e["students"]))
        for e in cell
    }


@pytest.mark.parametrize("students", [0, 50])
def test_timetables_come_back_from_arrow(students):
    term, hidden = generate_term(40, students, 1)
    partial = Timetable(term, [NONE, *hidden.time[1:]], [NONE, *hidden.room[1:]], hidden.seats[::2])
    column = FAMILY.to_arrow([hidden, partial, hidden])
    assert column.type == FAMILY.solution_type()
    assert [FAMILY.from_cell(term, cell) for cell in column.to_pylist()] == [
        hidden,
        partial,
        hidden,
    ]
    assert fairtt.score(term, column[0]) == fairtt.score(term, hidden)


def test_a_problem_comes_back_from_its_columns_and_inputs():
    term, hidden = generate_term(20, 30, 0)
    problem = FAMILY.problem(term, Asked(start=FAMILY.to_arrow([hidden])[0], max_changes=3))
    columns = FAMILY.columns(problem)
    (start,) = json.loads(json.dumps(FAMILY.inputs(problem)))
    assert columns["start"] == digest(start)
    stored = FAMILY.stored_problem(term, columns, {"start": start}.get)
    assert (stored.start, stored.max_changes) == (hidden, 3)


def test_a_start_may_be_of_an_earlier_term_but_a_scored_timetable_may_not():
    term, hidden = generate_term(20, 30, 0)
    later = replace(term, students=term.students[1:])
    with pytest.raises(fairtt.InputError, match="no student 1: the timetable was made for another"):
        fairtt.score(later, hidden)
    with pytest.warns(fairtt.FairttWarning, match="no student 1, so"):
        start = FAMILY.problem(later, Asked(start=hidden)).start
    assert start.classes_of == hidden.classes_of[1:]


def test_what_is_no_timetable_of_the_family(tiny, tiny_solution, tmp_path):
    term, hidden = generate_term(20, 30, 0)
    cell = FAMILY.to_arrow([hidden])[0]
    lectures = fairtt.read_timetable(tiny, tiny_solution)
    for instance, given in [
        (term, lectures),
        (term, "t.xml"),
        (term, [{"class": "1"}]),
        (term, cell.as_py() * 2),
        (tiny, hidden),
        (tiny, cell),
    ]:
        with pytest.raises(fairtt.InputError):
            fairtt.score(instance, given)
    with pytest.raises(fairtt.InputError, match="Give instance="):
        fairtt.write_timetable(cell, tmp_path / "t.xml")
    fairtt.write_timetable(cell, tmp_path / "t.xml", instance=term)
    assert fairtt.read_timetable(term, tmp_path / "t.xml") == hidden
