"""Generated terms, the bundled example and the template of a term."""

import json
import warnings
from collections import Counter, defaultdict
from functools import cache
from itertools import combinations

import openpyxl
import pytest

import fairtt
from fairtt.workbook.examples.generator import generate_term
from tests.support import invoke

WEEKS = {
    "": set(range(1, 15)),
    "odd": set(range(1, 15, 2)),
    "even": set(range(2, 15, 2)),
    "1-7": set(range(1, 8)),
    "8-14": set(range(8, 15)),
}


@cache
def records(courses, students):
    """Each table of a generated term, and its timetable, as rows by heading."""
    tables, timetable = generate_term(courses, students, seed=1)
    return {
        name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        for name, rows in (tables | {"Timetable": timetable}).items()
    }


def minute(text):
    return int(text[:2]) * 60 + int(text[3:])


def read_without_notes(path):
    with warnings.catch_warnings(action="error", category=fairtt.FairttWarning):
        return fairtt.read_instance(path)


def test_nobody_has_two_classes_at_once_or_too_little_time_between():
    term = records(100, 500)
    building = {row["Room"]: row["Building"] for row in term["Rooms"]}
    travel = {frozenset((row["From"], row["To"])): row["Minutes"] for row in term["Travel"]}
    assert travel
    days = defaultdict(list)
    for row in term["Timetable"]:
        for who in filter(None, [row["Room"], row["Teacher"], *row["Attendees"].split("; ")]):
            days[who, row["Day"]].append(row)
    for rows in days.values():
        for one, other in combinations(sorted(rows, key=lambda row: row["Start"]), 2):
            if WEEKS[one["Weeks"]] & WEEKS[other["Weeks"]]:
                way = frozenset((building[one["Room"]], building[other["Room"]]))
                assert minute(one["End"]) + travel.get(way, 0) <= minute(other["Start"])


def test_a_generated_term_is_tight_and_has_every_kind_of_class():
    term = records(100, 1500)
    taken = [row["Course"].split("; ") for row in term["Enrolments"]]
    assert {len(courses) for courses in taken} == {4, 5, 6}
    sizes = Counter(course for courses in taken for course in courses)
    assert len(sizes) == 100
    assert max(sizes.values()) > 10 * min(sizes.values())
    assert {row["Weeks"] for row in term["Courses"]} == {*WEEKS, "fortnightly"}
    assert any(row["Pattern"] for row in term["Courses"])
    labs = [row for row in term["Courses"] if row["Sections"]]
    places = sum(row["Sections"] * row["Max size"] for row in labs)
    assert 0.9 * places < sum(sizes[row["Course"]] for row in labs) <= places
    used = sum(
        (minute(row["End"]) // 60 - minute(row["Start"]) // 60 + 1) * len(WEEKS[row["Weeks"]]) / 14
        for row in term["Timetable"]
    )
    assert 0.65 < used / (40 * len(term["Rooms"])) < 0.85


def test_the_seed_decides_the_term():
    assert generate_term(12, 60, 3) == generate_term(12, 60, 3) != generate_term(12, 60, 4)


@pytest.mark.parametrize(
    ("flags", "term", "hidden"),
    [
        ("--term --courses 80 --students 160", "term", "hidden.csv"),
        ("--students 50 --seed 2", "term.xlsx", "hidden.xlsx"),
        pytest.param("--term --seed 3", "term", "hidden.csv", marks=pytest.mark.thorough),
    ],
)
def test_the_hidden_timetable_is_feasible_and_has_no_clash(flags, term, hidden, tmp_path):
    term, hidden = tmp_path / term, tmp_path / hidden
    assert invoke("generate", *flags.split(), "-o", term, "--timetable", hidden).exit_code == 0
    scored = invoke("score", term, hidden, "--json")
    assert (scored.exit_code, scored.stderr) == (0, "")
    found = json.loads(scored.stdout)
    assert found["feasible"]
    assert found["penalties"]["clashes"] == found["penalties"]["room_capacity"] == 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--term", "give --output FILE.xlsx"),
        ("--term -o t.xml", "give --output FILE.xlsx"),
        ("--term --classes 10 -o t.xlsx", "--classes does not apply"),
        ("--students 100 --rooms 4 -o t.xlsx", "--rooms does not apply"),
        ("--term --courses 3 -o t.xlsx", "--courses is 3"),
        ("--term --courses 20 --students 0 -o t", "has from 20 to 1,000"),
        ("--term -o t.xlsx --timetable t.xlsx", "cannot hold both"),
        ("--term -o t.xlsx --timetable t.sol", "Give a .csv or .xlsx"),
        ("--term -o t --timetable t/hidden.csv", "would be read as a sheet"),
    ],
)
def test_bad_flags_write_nothing(flags, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = invoke("generate", *flags.split())
    assert result.exit_code == 2
    assert cause in result.stderr
    assert not list(tmp_path.iterdir())


def test_the_bundled_example_reads_without_a_note():
    office = read_without_notes("example-electives").office
    assert len(office.students) == 96
    assert all(office.parties[at].name.startswith("0") for at in office.students)
    assert office.travel
    assert office.slots[0] != office.slots[1]


def test_the_template_of_a_term_reads_without_a_note_and_keeps_text_as_text(tmp_path):
    assert invoke("new", "--term", file := tmp_path / "term.xlsx").exit_code == 0
    assert read_without_notes(file).office.parties[0].name == "00101"
    book = openpyxl.load_workbook(file)
    for name, title in (("Courses", "Weeks"), ("Enrolments", "Student")):
        sheet = book[name]
        (letter,) = (cell.column_letter for cell in sheet[1] if cell.value == title)
        assert sheet.column_dimensions[letter].number_format == "@"
        assert {cell.number_format for cell in sheet[letter]} == {"@"}
    rules = {rule.promptTitle: rule for rule in book["Courses"].data_validations.dataValidation}
    assert all(rule.prompt for rule in rules.values())
    sheet, cells = rules["Weeks"].formula1.split("!")
    assert "fortnightly" in [cell.value for (cell,) in book[sheet.strip("'")][cells]]


def test_the_plain_template_is_no_term_and_points_to_the_other(tmp_path):
    assert invoke("new", file := tmp_path / "week.xlsx").exit_code == 0
    assert isinstance(read_without_notes(file), fairtt.Instance)
    assert "new --term" in str(list(openpyxl.load_workbook(file)["Read me"].values))
