"""A change in mid-term moves a room before a time, and a time before a day."""

import json

import pytest

import fairtt
from fairtt.core.moves import MoveKind, Place, moves_between
from fairtt.curriculum.formats.problems import read_problem
from fairtt.curriculum.softening import softened
from tests.support import invoke
from tests.workbooks import changed, save

WEEK = {
    "Courses": """Course|Teacher|Lectures|Students|Duration|Rooms
        Logic|Orr|2|40||
        Ethics|Pym|2|30||
        Drawing|Quill|1|12|2|Studio; Loft""",
    "Rooms": "Room|Capacity\nAula|50\nLoft|50\nStudio|15",
    "Curricula": "Curriculum|Course\nFirst|Logic\nSecond|Ethics\nSecond|Drawing",
    "Week": """Day|Start|End
        Monday|09:00|10:00
        Tuesday|10:00|11:00
        Wednesday|11:00|12:00
        Thursday|12:00|13:00""",
    "Unavailability": "Teacher|Room|Day|Slot",
}
OLD = """Course,Room,Day,Slot
Logic,Aula,Tuesday,09:00
Logic,Aula,Tuesday,10:00
Ethics,Aula,Wednesday,11:00
Ethics,Aula,Wednesday,12:00
Drawing,Studio,Monday,09:00
"""


def with_closed(*rows):
    return WEEK | {"Unavailability": "\n".join([WEEK["Unavailability"], *rows])}


def changes_after(sheets, tmp_path, *flags, old=OLD):
    (tmp_path / "old.csv").write_text(old)
    week = save(sheets, tmp_path / "week")
    said = invoke("solve", week, "--start", tmp_path / "old.csv", "--moves", 5000, "--json", *flags)
    assert said.exit_code == 0, said.stderr
    return [(one["to"]["course"], one["kind"]) for one in json.loads(said.stdout)["changes"]]


def test_each_lecture_is_paired_with_the_most_alike():
    earlier = [Place("a", 0, 0, "x"), Place("a", 1, 0, "x"), Place("a", 2, 0, "x")]
    later = [Place("a", 3, 0, "x"), Place("a", 1, 2, "x"), Place("a", 0, 0, "y")]
    assert moves_between([*earlier, Place("b", 0, 0, "x")], [*later, Place("c", 0, 0, "x")]) == [
        (MoveKind.DAY, 2, 0),
        (MoveKind.TIME, 1, 1),
        (MoveKind.ROOM, 0, 2),
        (MoveKind.NEW, None, 3),
        (MoveKind.DROPPED, 3, None),
    ]


@pytest.mark.parametrize("flags", [(), ("--max-changes", 4), ("--max-changes", 5)])
def test_a_closed_room_changes_only_rooms(tmp_path, flags):
    found = changes_after(with_closed("|Aula|all|"), tmp_path, *flags)
    assert found == [("Logic", "room")] * 2 + [("Ethics", "room")] * 2


def test_a_deleted_room_changes_only_rooms(tmp_path):
    found = changes_after(changed("Rooms", "Aula|50\n", "", WEEK), tmp_path, "--max-changes", 4)
    assert found == [("Logic", "room")] * 2 + [("Ethics", "room")] * 2


def test_two_rooms_change_before_one_time(tmp_path):
    """Drawing can only have the Loft, which Logic must leave."""
    old = OLD.replace("Logic,Aula,Tuesday", "Logic,Loft,Monday")
    found = changes_after(with_closed("|Studio|all|"), tmp_path, old=old)
    assert found == [("Logic", "room"), ("Logic", "room"), ("Drawing", "room")]


def test_a_lecture_keeps_its_day_if_it_can(tmp_path):
    found = changes_after(with_closed("Quill||Monday|09:00"), tmp_path, "--max-changes", 3)
    assert found == [("Drawing", "time")]


def test_the_summary_names_each_kind_of_move(tmp_path):
    (tmp_path / "old.csv").write_text(OLD)
    week = save(with_closed("Quill||Monday|", "|Aula|Tuesday|"), tmp_path / "week")
    lines = invoke("solve", week, "--start", tmp_path / "old.csv", "--moves", 5000).stdout
    assert "Logic: Tuesday 09:00, Aula -> Tuesday 09:00, Loft (another room)" in lines
    assert (lines.count("(another room)"), lines.count("(another day)")) == (2, 1)


def test_only_the_moves_that_gain_are_kept(tmp_path):
    """Ethics had two isolated lectures. The others have changed places for nothing."""
    old = OLD.replace("Wednesday,11:00", "Wednesday,09:00")
    new = OLD.replace("Aula,Tuesday", "Loft,Monday").replace("Studio,Monday", "Loft,Tuesday")
    (tmp_path / "old.csv").write_text(old)
    (tmp_path / "new.csv").write_text(new.replace("Wednesday", "Thursday"))
    instance = fairtt.read_instance(save(WEEK, tmp_path / "week"))
    problem = read_problem(instance, start=tmp_path / "old.csv")
    found = fairtt.read_timetable(instance, tmp_path / "new.csv")
    result = softened(problem, [found], lambda scored: (scored.total_penalty,))
    assert fairtt.score(instance, result).total_penalty == 0
    assert {new.course for _, new in result.moved_from(problem.start)} == {"Ethics"}
