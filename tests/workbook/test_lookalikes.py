"""A name that may be another draws a warning, which the workbook can silence."""

import warnings

import pytest

import fairtt
from fairtt.workbook.lookalikes import MOST_WARNINGS
from tests.support import invoke
from tests.workbooks import changed, save

WEEK = {
    "Courses": """Course|Teacher|Lectures|Students|Groups|Basket
        Algebra|Ames|1|20|Bio 1A|
        Botany|Birk|1|20|Bio 1B|
        Ethics|Cole|1|20|Maths 2|""",
    "Rooms": "Room|Capacity\nHall|30\nRoom 101|30\nRoom 102|30",
    "Week": "Day|Start|End\nMonday|09:00|10:00\nTuesday|10:00|11:00",
}
TWICE = changed("Courses", "Cole", "Dr. Ames", WEEK)
YEAR = changed("Courses", "Maths 2", "Bio 1", WEEK)


def read(sheets, path):
    with warnings.catch_warnings(action="ignore"):
        return fairtt.read_instance(save(sheets, path))


def notes(sheets, tmp_path):
    return list(read(sheets, tmp_path / "week.xlsx").labels.doubts)


def likenesses(sheets, tmp_path):
    return [note for note in notes(sheets, tmp_path) if "Different names" in note]


def silenced(sheets, *values):
    return sheets | {"Settings": [["Setting", "Value"], *(["Different names", v] for v in values)]}


@pytest.mark.parametrize(
    ("sheet", "old", "new", "said"),
    [
        ("Courses", "Cole", "Dr. Ames", 'row 4: teacher "Dr. Ames" may be the same as "Ames"'),
        ("Courses", "Cole", "Birk, J.", 'row 3: teacher "Birk" may be the same as "Birk, J."'),
        ("Courses", "Cole", "Ames with Birk", "If it is, write: Ames; Birk."),
        ("Courses", "Maths 2", "Bio 1", 'row 4: group "Bio 1" may include "Bio 1A", "Bio 1B"'),
        ("Courses", "Maths 2", "Bio 1AB", 'group "Bio 1AB" may be "Bio 1A", "Bio 1B" together'),
        ("Courses", "Maths 2", "Alle", 'group "Alle" may mean every group'),
        ("Rooms", "Room 102", "R101", 'Rooms, row 4: room "R101" may be the same as "Room 101"'),
    ],
)
def test_a_warning_and_the_row_that_it_offers_to_silence_it(sheet, old, new, said, tmp_path):
    new = f'"{new}"' if "," in new else new
    sheets = changed(sheet, old, new, WEEK)
    (warning,) = likenesses(sheets, tmp_path)
    assert said in warning
    assert likenesses(silenced(sheets, warning.rpartition(" | ")[2]), tmp_path) == []


def test_nothing_is_merged(tmp_path):
    instance = read(TWICE, tmp_path / "one")
    assert [teacher.name for teacher in instance.teachers] == ["Ames", "Birk", "Dr. Ames"]
    assert read(silenced(TWICE, "Ames; Dr. Ames"), tmp_path / "other").hash == instance.hash


def test_a_row_silences_only_its_own_names(tmp_path):
    sheets = changed("Courses", "Birk", "Amess", TWICE)
    (warning,) = likenesses(silenced(sheets, "Ames; Dr. Ames", "Amess; Dr. Ames"), tmp_path)
    assert '"Ames" may be the same as "Amess"' in warning
    unknown = '"Zed" is no teacher, group or room'
    assert any(unknown in note for note in notes(silenced(WEEK, "Zed; Ames"), tmp_path))


def test_a_year_is_offered_part_of_for_those_that_the_tree_lacks(tmp_path):
    assert "Part of" in likenesses(YEAR, tmp_path)[0]
    tree = "Group|Part of\nBio 1|\nBio 1A|Bio 1\nBio 1B|"
    (warning,) = likenesses(YEAR | {"Groups": tree}, tmp_path)
    assert 'may include "Bio 1B".' in warning
    assert likenesses(YEAR | {"Groups": tree + "Bio 1"}, tmp_path) == []


def test_choices_from_a_basket_are_not_typed_names(tmp_path):
    rows = "Maths 2|\nArt|Dunn|1|9|Bio 1A|minor\nArt history|Eno|1|9|Bio 1A|minor"
    sheets = changed("Courses", "Maths 2|", rows, WEEK)
    assert len(read(sheets, tmp_path / "week").curricula) == 4
    assert likenesses(sheets, tmp_path) == []


def test_many_warnings_are_summed_up(tmp_path):
    rooms = [f"{label}{number}|30" for number in range(MOST_WARNINGS + 2) for label in ("", "R")]
    said = notes(WEEK | {"Rooms": "\n".join(["Room|Capacity", *rooms])}, tmp_path)
    assert sum("may be the same" in note for note in said) == MOST_WARNINGS
    assert any("sheet Rooms: 2 more rooms may be others" in note for note in said)


def test_python_warns(tmp_path):
    with pytest.warns(fairtt.FairttWarning, match="may be the same as"):
        fairtt.read_instance(save(TWICE, tmp_path / "week"))


@pytest.mark.parametrize(
    "command",
    [
        "score week list.csv",
        "export week list.csv -o list.xlsx",
        "report week list.csv -o page.html",
        "convert week week.xlsx",
        "sweep week --out results --dry-run",
        pytest.param("check week", marks=pytest.mark.thorough),
        pytest.param("bound week", marks=pytest.mark.thorough),
        pytest.param("solve week --seconds 1 -o out.csv", marks=pytest.mark.thorough),
    ],
)
def test_each_command_warns(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(TWICE, tmp_path / "week")
    (tmp_path / "list.csv").write_text(
        "Course,Room,Day,Slot\nAlgebra,Hall,Monday,09:00\nBotany,Hall,Monday,10:00\n"
        "Ethics,Hall,Tuesday,09:00\n"
    )
    result = invoke(*command.split())
    assert result.exit_code == 0
    assert 'teacher "Dr. Ames" may be the same as "Ames"' in result.stderr
    assert "Everything was used" not in result.stdout
