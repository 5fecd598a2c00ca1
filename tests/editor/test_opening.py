"""Opening files, and reading them again when they change."""

import os
from io import BytesIO

import pytest

from fairtt.editor.inputs import plain_name
from fairtt.editor.opening import EXAMPLES
from fairtt.families import BUNDLED
from tests import fets
from tests.editor import served as serving
from tests.editor.served import WEEK, said, write_sheets, write_week
from tests.support import TINY

office = serving.office
FAULTY = "Course|Teacher|Lectures|Students\nAlgebra|Ames|two|30\nBotany|Birk|1|many"


@pytest.mark.thorough
def test_without_a_file_there_are_examples_and_templates(office):
    served = office.start()
    assert served.state["file"] is None
    assert set(EXAMPLES) == set(BUNDLED)
    assert "no example" in served.post("example", name="week.xlsx")["error"]
    file = served.post("example", name="example")["file"]
    assert file["savePath"].startswith(str(office.folder))
    template = served.get("template", kind="week")
    assert served.upload("mine.xlsx", template.data)["file"]["name"] == "mine.xlsx"
    assert served.post("close")["file"] is None


def test_a_file_with_mistakes_shows_them_all_and_is_watched(office):
    write_week(office.week, Courses=FAULTY)
    served = office.edit()
    state = served.state
    assert state["file"] is None
    assert [mistake.startswith("week.xlsx") for mistake in state["mistakes"]] == [True, True]
    assert not served.has_changed_on_disk

    write_week(office.week)
    assert served.has_changed_on_disk
    state = served.post("reread")
    assert state["timetable"]["feasible"]
    assert not (state["mistakes"] or state["unsaved"] or state["changedOnDisk"])


def test_a_dropped_file_is_an_instance_or_else_a_timetable(office):
    served = office.start()
    assert "first" in served.drop(office.timetable, **{"as": "timetable"})["error"]
    assert served.drop(office.week)["timetable"] is None
    state = served.drop(office.timetable)
    assert state["timetable"]["feasible"]
    assert not state["mistakes"]

    state = served.drop(write_week(office.folder / "other.xlsx", Courses=FAULTY))
    assert (len(state["mistakes"]), state["refusedName"]) == (2, "other.xlsx")
    assert state["file"]["name"] == "week.xlsx"
    for junk in (b"", b"\x00\xff\x01" * 9, b"PK\x03\x04", b"<a>"):
        state = served.upload("junk", junk)
        assert state["mistakes"]
        assert state["timetable"]["feasible"]
    assert served.upload("tiny.ctt", TINY.encode())["file"]["title"] == "Tiny"


def test_a_folder_is_uploaded_as_its_sheets(office):
    sheets = write_sheets(office.folder / "sheets")
    files = [(BytesIO(file.read_bytes()), f"sheets/{file.name}") for file in sheets.iterdir()]
    files += [(BytesIO(b"\xff"), name) for name in ("sheets/old/courses.csv", "sheets/a.png")]
    served = office.start()
    assert "2 courses" in served.upload("sheets", {"files": files})["file"]["summary"]
    served.drop(office.timetable)
    assert "never written" in served.post("save", path="sheets/new.csv")["error"]


@pytest.mark.parametrize("name", ["../../x.ctt", "/a/x.ctt", "a\\..\\x.ctt", "..", "", "\0" * 400])
def test_the_name_of_an_upload_is_no_path(name):
    plain = plain_name(name)
    assert os.path.basename(plain) == plain
    assert plain.isprintable()
    assert not plain.startswith(".")
    assert 0 < len(plain) < 200


def test_a_fet_file_opens_without_what_cannot_be_held_if_asked(office):
    file = fets.fet(office.folder / "college.fet", time=fets.rule("NeverHeardOf"))
    served = office.start()
    state = served.drop(file)
    assert state["canSkip"]
    assert "--" not in state["mistakes"][0]
    state = served.post("skip-unsupported")
    assert state["file"]["name"] == "college.fet"
    assert state["file"]["notes"]
    assert "fairtt-" not in str(state["file"]["notes"])


def test_only_new_content_is_a_change_and_it_may_be_passed_over(office):
    sheets = write_sheets(office.folder / "sheets")
    served = office.start(sheets)
    (sheets / "rooms.csv").touch()
    (sheets / "notes.md").write_text("Ask Birk.")
    assert not served.has_changed_on_disk
    (sheets / "rooms.csv").write_text("Room,Capacity\nHall,70")
    assert served.has_changed_on_disk
    state = served.post("keep-file")
    assert not state["changedOnDisk"]
    assert "2 rooms" in state["file"]["summary"]


def test_rereading_keeps_classes_and_locks_at_their_times(office):
    served = office.edit()
    served.lock("Botany")
    earlier = "Day|Start|End\nMonday|08:00|09:00\nTuesday|09:00|10:00\n|10:00|11:00"
    write_week(office.week, Week=earlier)
    state = served.post("reread")
    (lock,) = served.document.locks
    assert (lock.course, lock.time.start, lock.room) == ("Botany", 2, "Annex")
    assert state["timetable"]["feasible"]
    assert state["timetable"]["changeCount"] == 0
    assert state["unsaved"]


def test_rereading_says_what_was_left_out(office):
    served = office.edit()
    served.lock("Botany")
    courses = WEEK["Courses"].rpartition("\n")[0]
    write_week(office.week, Courses=courses, Curricula="Curriculum|Course\nMaths|Algebra")
    state = served.post("reread")
    assert "Botany lost its place" in said(state)
    assert "1 lock (Botany)" in said(state)
    assert "fairtt-" not in said(state)
    assert state["timetable"]["locks"] == 0


def test_rereading_a_file_with_mistakes_loses_nothing(office):
    served = office.edit()
    before = served.lock()
    write_week(office.week, Courses=FAULTY)
    state = served.post("reread")
    assert len(state["mistakes"]) == 2
    assert (state["timetable"], state["undo"]) == (before["timetable"], before["undo"])


def test_unsaved_work_does_not_give_way_to_a_quite_different_file(office):
    served = office.edit()
    before = served.lock()
    courses = "Course|Teacher|Lectures|Students\nLaw|Lee|1|9"
    write_week(office.week, Courses=courses, Curricula="Curriculum|Course\nJustice|Law")
    state = served.post("reread")
    assert state["timetable"] == before["timetable"]
    assert "stays open" in said(state)
    served.post("save")
    assert served.post("reread")["timetable"] is None
