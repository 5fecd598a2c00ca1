"""Reading a changed file again loses nothing in silence, and what is lost can be mended."""

import time

import pytest

from fairtt.core.editing import Lecture
from tests.editor import served as serving
from tests.editor.served import WEEK, said, write_week
from tests.workbooks import save

office = serving.office
RENAMED = WEEK["Rooms"].replace("Hall", "Aula")
MORE = WEEK["Courses"].replace("Birk|1", "Birk|2")
TERM = WEEK | {
    "Courses": "Course|Teacher|Lectures|Weeks|Sections\nAlgebra|Ames|1|odd|1\nBotany|Birk|1||2",
    "Enrolments": "Student|Course\nIda|Algebra; Botany\nJo|Botany",
}
del TERM["Curricula"]
LIST = """\
Course,Section,Room,Day,Start,Weeks,Attendees
Algebra,,Hall,Monday,09:00,odd,
Botany,1,Hall,Monday,10:00,,Ida
Botany,2,Hall,Tuesday,10:00,,Jo
"""


def term(office):
    office.timetable.write_text(LIST)
    save(TERM, office.week)
    return office.edit()


def changes(state):
    return [change["text"] for change in state["timetable"]["changes"]]


def improved(served, most):
    assert "error" not in served.post("improve", seconds=1, maxChanges=most)
    while served.get("status").json["job"]:
        time.sleep(0.05)
    return served.state


def test_other_weeks_are_told_listed_and_exported(office):
    served = term(office)
    served.lock("Algebra")
    save(TERM | {"Courses": TERM["Courses"].replace("odd", "even")}, office.week)
    state = served.post("reread")
    (change,) = changes(state)
    assert "odd weeks, Hall to" in change
    assert change in said(state)
    assert "The worst penalty" in said(state)
    assert ".csv" not in said(state)
    assert (state["timetable"]["locks"], state["timetable"]["adapted"]) == (1, 1)
    page = served.send("export", what="page", path="a.html", changes=True, download=True)
    assert change in page.data.decode()
    assert b"Nothing has another" not in page.data


def test_a_lost_room_keeps_its_time_and_lock_and_can_be_recovered(office):
    served = office.edit()
    before = served.lock("Algebra")
    write_week(office.week, Rooms=RENAMED)
    state = served.post("reread")
    assert said(state).count("Algebra lost its room (Hall)") == 2
    assert [(lock.course, lock.room) for lock in served.document.locks] == [("Algebra", None)]
    cards = served.get("week", party=0).json["meetings"]
    assert [card["lacksRoom"] for card in cards] == [True, False, True]
    assert [card["changed"] for card in cards] == [True, False, True]

    (draft,) = state["drafts"]
    state = served.post("recover", id=draft["id"])
    assert state["timetable"] == before["timetable"]
    assert state["changedOnDisk"]


def test_the_opened_timetable_outlasts_a_reread_and_a_restart(office):
    served = office.edit()
    write_week(office.week, Rooms=RENAMED)
    served.post("reread")
    served.post("close")
    write_week(office.week)
    served = office.start()
    draft = next(one for one in served.state["drafts"] if not one["note"])
    state = served.post("recover", id=draft["id"])
    assert ["from Hall to no room" in text for text in changes(state)] == [True, True]
    assert changes(served.drop(office.timetable)) == []


def test_a_change_of_section_names_the_student_once(office):
    served = term(office)
    state = served.post("reseat", party=0, course="Botany", section="2")
    assert changes(state)[0] == "Ida in Botany: from section 1 to section 2"
    assert "_" not in served.get("understood").json["understood"]


@pytest.mark.thorough
def test_no_changes_are_needed_to_place_a_new_class(office):
    served = office.edit()
    write_week(office.week, Courses=MORE)
    served.post("reread")
    assert served.document.present().unplaced == [Lecture("Botany")]
    (move,) = improved(served, 0)["proposal"]["moves"]
    assert move["text"].startswith("Botany: placed on")


@pytest.mark.thorough
def test_no_changes_are_needed_to_seat_a_newcomer(office):
    served = term(office)
    save(TERM | {"Enrolments": TERM["Enrolments"] + "\nKim|Botany"}, office.week)
    served.post("reread")
    assert improved(served, 0)["proposal"]["moveCount"] == 0
    assert served.post("accept")["timetable"]["feasible"]


@pytest.mark.thorough
def test_too_low_a_limit_names_one_that_is_enough(office):
    served = office.edit()
    write_week(office.week, Rooms=RENAMED)
    served.post("reread")
    words = said(improved(served, 1))
    assert "Allow 2 changes" in words
    assert "impossible" not in words
