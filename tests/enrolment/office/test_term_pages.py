"""What is shown of a workbook's term, and what a page for handing out must not hold."""

import json
import random
import re

import pytest

from fairtt.core.family import Asked
from fairtt.enrolment.office import meetings, pages, scorer, verdicts
from fairtt.enrolment.office.axis import Axis
from fairtt.families import open_timetabling
from fairtt.report.timetable_page import timetable_page
from fairtt.tables.grids import grid_texts
from tests.enrolment.office.random_terms import random_problem, random_timetable
from tests.handed_out import MARKUP, STUDENTS, TERM, TIMETABLE, files, succeed, write_list
from tests.support import invoke
from tests.workbooks import changed

NAMES = ["Ottilie", "Quentin", "onerror"]


def data_of(path):
    return json.loads(re.search(r'application/json">(.*?)</script>', path.read_text())[1])


@pytest.fixture(scope="module")
def term(tmp_path_factory):
    return files(tmp_path_factory.mktemp("term"))


@pytest.fixture(scope="module")
def drawn(term):
    family, problem = open_timetabling(term[0], Asked(stakeholders="both"), "report")
    timetable = family.read_solution(problem.instance, term[1])
    return family.schedule(problem, timetable), family.score(problem, timetable)


def week(schedule, name):
    held = [schedule.meetings[index] for index in schedule.select(name)]
    return {(one.heading, schedule.days[one.day][:3], schedule.when(one)) for one in held}


def test_meetings_have_their_true_times_weeks_and_sections(drawn):
    assert week(drawn[0], "Quentin") == {
        ("Optics (Lab, section 2)", "Fri", "09:00\u201309:50"),
        ("Latin", "Wed", "09:00\u201310:40\nweeks 1\u20133"),
        ("Greek", "Wed", "10:00\u201310:50\nweeks 3\u20136"),
    }


def test_a_groups_week_has_none_of_its_students_choices(drawn):
    for group in ("1A", "Year 1"):
        assert {heading for heading, _, _ in week(drawn[0], group)} == {"Algebra"}


def test_the_charges_on_a_page_add_up_to_the_allocation(drawn):
    schedule, scored = drawn
    judged = [party.penalty for party in schedule.parties if party.penalty is not None]
    assert judged == scored.allocation
    (clash,) = [charge for charge in schedule.charges if charge.label == "clash"]
    assert {schedule.meetings[index].course for index in clash.meetings} == {"Latin", "Greek"}


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.thorough) for seed in range(4, 40))]
)
def test_any_timetable_is_drawn_as_it_is_scored(tmp_path, seed):
    problem = random_problem(tmp_path, seed, stakeholders="both")
    rng = random.Random(seed)
    timetable = random_timetable(problem.instance, rng, faulty=seed % 2 == 1)
    other = random_timetable(problem.instance, rng)
    schedule = pages.schedule_of(problem, timetable)
    scored = scorer.score(problem, timetable)
    assert [one.penalty for one in schedule.parties if one.penalty is not None] == scored.allocation
    slots = Axis(problem.instance).slots
    for meeting in schedule.meetings:
        time = timetable.time_of(meetings.class_of(meeting))
        assert (slots[meeting.start].start, slots[meeting.end - 1].end) == (time.start, time.end)
    account = pages.account_of(problem, timetable, ("other", other))
    assert timetable_page(schedule, account, pages.schedule_of(problem, other))
    assert f"Total penalty: {scored.total_penalty} " in verdicts.describe(
        problem, timetable, scored
    )
    assert grid_texts(schedule)


def test_grids_list_a_sections_students_and_set_fortnights_side_by_side(drawn):
    sheets = grid_texts(drawn[0])
    assert any({"Attendees", "Ottilie", MARKUP} <= set(row) for row in sheets["Sections"])
    (row, *_) = [row for row in sheets["Teachers"] if any("Botany" in cell for cell in row)]
    assert row[1].endswith("odd weeks")
    assert row[2].endswith("even weeks")


def test_the_verdict_counts_the_students_who_clash(term):
    said = succeed("score", *term)
    assert "Of 3 students, 1 has a clash." in said
    assert "  student Quentin: 17\n    +17 for " in said  # 100 in one week of six


def test_a_students_page_holds_nothing_of_another(term, tmp_path):
    succeed("report", *term, "--each", "student", "-o", tmp_path / "out")
    succeed("report", *term, "--only", "Ottilie", "-o", tmp_path / "one.html")
    written = sorted((tmp_path / "out").iterdir())
    assert written[0].read_text() == (tmp_path / "one.html").read_text()
    own = [("Algebra", "Botany", "Zoology"), ("Latin", "Greek"), ("Botany",)]
    for name, courses, page in zip(NAMES, own, written, strict=True):
        text = page.read_text()
        assert [one for one in NAMES if one in text] == [name]
        assert {one for held in own for one in held if one in text} == set(courses)
        data = data_of(page)
        assert not data["charges"]
        assert not any(party[3] for party in data["parties"])


@pytest.mark.parametrize(
    "flags", [["--public"], ["--only", "Birk"], ["--only", "Optics (Lab, section 1)"]]
)
def test_other_pages_to_hand_out_name_no_student(term, tmp_path, flags):
    page = tmp_path / "page.html"
    succeed("report", *term, *flags, "-o", page)
    assert "Optics" in page.read_text()
    assert not any(name in page.read_text() for name in NAMES)
    assert not data_of(page)["charges"]


def test_a_name_that_a_student_shares_must_be_told_apart(tmp_path):
    shared = changed("Enrolments", "Quentin", "Birk", TERM)
    inputs = files(tmp_path, shared, TIMETABLE.replace("Quentin", "Birk"))
    result = invoke("report", *inputs, "--only", "Birk", "-o", tmp_path / "page.html")
    assert 'Say "student Birk" or "teacher Birk"' in result.output


def test_the_offices_page_against_another_timetable(term, tmp_path):
    earlier = TIMETABLE.replace("Annex|Wednesday|10", "Annex|Friday|10")
    page = tmp_path / "page.html"
    succeed("report", *term, "--against", write_list(tmp_path / "old.csv", earlier), "-o", page)
    text = page.read_text()
    assert "it lists students" in text
    assert "Another day: 1" in text
    assert "1 lose" in text
    assert {party[1] for party in data_of(page)["parties"]} >= set(STUDENTS)


def test_a_week_without_students_has_a_page_for_each_group(tiny_file, tiny_solution, tmp_path):
    succeed("report", tiny_file, tiny_solution, "--each", "group", "-o", tmp_path / "out")
    written = list((tmp_path / "out").iterdir())
    assert written
    assert all(data_of(page)["meetings"] and not data_of(page)["charges"] for page in written)
