"""Who attends what in a term, the seats that they need, and the sections that they fill."""

import itertools
import random

import pytest

from fairtt.shapes.rule_table import ClosureKind
from fairtt.workbook import packing
from fairtt.workbook.splitting import Parts
from tests.workbook.terms import read_term, refusal

NOBODY = {"Enrolments": "Student|Course"}
YEAR = {
    "Courses": """Course|Type|Teacher|Lectures|Groups|Basket
        Ethics||Ito|1|all|
        Optics|Lecture|Oz|1|Year 1|
        Optics|Lab|Pym|1|1A|
        Optics|Lab|Pym|1|1B|
        Greek||Ray|1|Year 1|Language
        Latin||Sol|1|Year 1|Language
        Chess||Tam|1||""",
    "Groups": "Group|Part of|Students\nYear 1||\n1A|Year 1|10\n1B|Year 1|6",
    "Enrolments": """Student|Course|Group
        Ada|Greek|1A
        Ben|Optics|1B
        Cy|Optics|
        Di|Optics (Lab, 1B)|
        Ed||Year 1""",
}


def attended(instance):
    return {
        student.id: {instance.courses[at].id for at in student.courses}
        for student in instance.students
    }


def sections_of(instance, course):
    """The limit and the seats of each."""
    office = instance.office
    offering = office.offerings[[one.id for one in instance.courses].index(course)]
    return [
        (instance.classes[office.classes_of[at][0]].limit, office.sections[at].seats)
        for at in offering.sections
    ]


def group_sizes(instance):
    office = instance.office
    return {office.parties[at].name: office.parties[at].size for at in office.groups}


def test_students_attend_their_courses_and_those_of_their_groups(tmp_path):
    instance, notes = read_term(tmp_path, YEAR)
    own = attended(instance)
    lecture = "Optics (Lecture)"
    first = "Optics (Lab, 1A)"
    second = "Optics (Lab, 1B)"
    assert own["Ada"] == {"Ethics", lecture, first, "Greek"}
    assert own["Ben"] == {"Ethics", lecture, second}
    assert own["Cy"] == {"Ethics", lecture, first, second}
    assert own["Di"] == {"Ethics", second}
    assert own["Ed"] == {"Ethics", lecture}
    assert own["1A with Latin"] == {"Ethics", lecture, first, "Latin"}
    assert "1 student in none of them (Cy) will attend each" in notes
    assert instance.office.parties[0].within == ("1A", "Year 1")
    assert "Chess" in [one.id for one in instance.classes]


def test_each_student_is_counted_once(tmp_path):
    instance, _ = read_term(tmp_path, YEAR)
    seats = {one.id: sections_of(instance, one.id)[0][1] for one in instance.courses}
    assert seats["Ethics"] == 16 + 2
    assert seats["Optics (Lecture)"] == 16 + 1
    assert seats["Optics (Lab, 1B)"] == 6 + 2
    assert (seats["Greek"], seats["Latin"], seats["Chess"]) == (13 + 1, 13, 0)
    assert sum(group_sizes(instance).values()) == 16 - 3


def test_typed_students_count_even_below_those_enrolled(tmp_path):
    courses = "Course|Teacher|Lectures|Students\nLogic|Ito|1|9\nOptics|Oz|1|2"
    instance, notes = read_term(tmp_path, {"Courses": courses})
    assert (sections_of(instance, "Logic"), sections_of(instance, "Optics")) == ([(1, 9)], [(3, 2)])
    assert "line 3: Students is below the number who attend: Optics has 2 for 3" in notes


def test_a_students_closures_are_those_of_their_group(tmp_path):
    closed = "Group|Day|Slot|Weight\nall|Monday|09:00|\n1A|Tuesday|09:00|3\nYear 1|Monday|10:00|"
    instance, _ = read_term(tmp_path, YEAR | {"Unavailability": closed})
    office = instance.office
    found = {party.name: set() for party in office.parties}
    for kind, who, periods, weight in office.closures:
        assert kind == ClosureKind.GROUP
        found[office.parties[who].name].add((periods, weight))
    assert found["Ada"] == found["1A with Greek"] == {((0, 1), None), ((3,), 3)}
    assert found["Ben"] == found["Ed"] == {((0, 1), None)}
    assert found["Cy"] == {((0,), None)}
    assert found["Ito"] == set()


def test_a_group_that_only_enrolments_names(tmp_path):
    sheets = {
        "Enrolments": "Student|Course|Group\nAda|Logic|Evening\nBen|Optics|",
        "Unavailability": "Group|Day\nEvening|Monday",
    }
    instance, notes = read_term(tmp_path, sheets)
    assert group_sizes(instance) == {}
    assert [closure[1:3] for closure in instance.office.closures] == [(0, (0, 1, 2))]
    assert "no other sheet gives classes to 1 group (Evening)" in notes


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1A|Greek|", '"1A" is a student and a group'),
        ("Flo|Greek or Latin|", "leaves open which course"),
        ("Flo|Optics (Labb)|", "Did you mean"),
    ],
)
def test_an_unclear_enrolment_is_refused(tmp_path, row, message):
    said = refusal(tmp_path, YEAR | {"Enrolments": f"{YEAR['Enrolments']}\n{row}"})
    assert "Enrolments.csv, line 7: " in said
    assert message in said


def test_a_subgroup_may_be_named_after_its_whole_with_a_slash(tmp_path):
    sheets = NOBODY | {
        "Courses": "Course|Teacher|Lectures|Groups\nLogic|Ito|1|31\nOptics|Oz|1|31/2",
        "Groups": "Group|Part of\n31|\n31/1|31\n31/2|31",
    }
    assert attended(read_term(tmp_path, sheets)[0]) == {
        "31/1": {"Logic"},
        "31/2": {"Logic", "Optics"},
    }


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("|3|", [(17, 0)] * 3),
        ("||14", [(14, 0)] * 4),
        ("|3|14", [(14, 0)] * 3),
        ("||50", [(50, 50)]),
        ("|1|40", [(40, 50)]),
        ("60||20", [(17, 3)] * 3),
    ],
)
def test_the_sections_of_fifty_students(tmp_path, cells, expected):
    sheets = {
        "Courses": f"Course|Teacher|Lectures|Students|Sections|Max size\nLab|Ito|1|{cells}",
        "Enrolments": "Student|Course" + "".join(f"\ns{number}|Lab" for number in range(50)),
    }
    assert sections_of(read_term(tmp_path, sheets)[0], "Lab") == expected


@pytest.mark.parametrize(
    ("sizes", "cells", "limits", "parts"),
    [
        ("22 20", "|2|", [22] * 2, [22, 20]),
        ("20 20 20", "||30", [30] * 3, [20, 20, 20]),
        ("50", "|3|", [17] * 3, [17, 17, 16]),
        ("50", "||14", [14] * 4, [13, 13, 12, 12]),
        ("30 30", "||20", [20] * 3, [20, 10, 20, 10]),
        ("?", "50|2|30", [30] * 2, [25, 25]),
        ("?", "|2|30", [1] * 2, [0, 0]),
    ],
)
def test_groups_are_split_only_where_they_must_be(tmp_path, sizes, cells, limits, parts):
    groups = "".join(f"\nG{at}|{size.strip('?')}" for at, size in enumerate(sizes.split()))
    sheets = NOBODY | {
        "Courses": f"""Course|Teacher|Lectures|Groups|Students|Sections|Max size
            Lab|Ito|1|all|{cells}
            Logic|Oz|1|all|||""",
        "Groups": f"Group|Students{groups}",
        "Limits": "Group|Limit|Value\nall|max days|2",
    }
    instance, notes = read_term(tmp_path, sheets)
    assert [limit for limit, _ in sections_of(instance, "Lab")] == limits
    assert list(group_sizes(instance).values()) == parts
    assert ("split into parts" in notes) == (len(parts) > len(sizes.split()))
    assert all(own == {"Lab", "Logic"} for own in attended(instance).values())
    assert [limit.group for limit in instance.office.limits] == list(instance.office.groups)


def test_a_group_whose_students_are_all_listed_takes_no_place(tmp_path):
    sheets = {
        "Courses": "Course|Teacher|Lectures|Groups|Sections\nLab|Ito|1|A|2\nLogic|Oz|1|A|",
        "Enrolments": "Student|Course|Group\nAda||A\nBen||A",
    }
    instance, notes = read_term(tmp_path, sheets)
    assert attended(instance) == {"Ada": {"Lab", "Logic"}, "Ben": {"Lab", "Logic"}, "A": {"Logic"}}
    assert sections_of(instance, "Lab") == [(1, 0)] * 2
    assert sections_of(instance, "Logic")[0][1] == 2
    assert notes == ""


def test_a_name_means_all_its_sections_or_one(tmp_path):
    sheets = {
        "Unavailability": "Course|Day\nOptics (Lab)|Monday\nOptics (Lab, section 2)|Tuesday",
        "Relations": """Course|Relation|Other|Value
            Optics|days apart||1
            Optics (Lab)|same day||""",
    }
    office = read_term(tmp_path, sheets)[0].office
    assert [one.name for one in office.series[2:]] == [f"Optics (Lab, section {n})" for n in (1, 2)]
    assert [closure[1:3] for closure in office.closures] == [(2, (0, 1, 2)), (3, tuple(range(6)))]
    assert [tuple(relation[:3]) for relation in office.relations] == [
        ("days apart", 1, 1),
        ("days apart", 1, 2),
        ("days apart", 1, 3),
        ("same day", 2, 3),
    ]


def test_each_section_has_its_own_unequal_lectures(tmp_path):
    courses = "Course|Teacher|Lectures|Duration|Sections\nLogic|Ito|1||\nOptics|Oz||2+1|2"
    instance, _ = read_term(tmp_path, {"Courses": courses})
    assert instance.courses[1].id == "Optics"
    assert [part.classes for part in instance.courses[1].configs[0].subparts] == [(1, 3), (2, 4)]
    assert [one.parent for one in instance.classes[1:]] == [-1, 1, -1, 3]
    assert [relation.courses for relation in instance.office.relations] == [(1, 2), (3, 4)]


def fullest_at_best(sizes, sections):
    return min(
        max(sum(size for size, at in zip(sizes, way, strict=True) if at == own) for own in way)
        for way in itertools.product(range(sections), repeat=len(sizes))
    )


def test_the_least_limit_is_that_of_brute_force():
    dice = random.Random(1)
    for _ in range(40):
        sizes = [dice.randint(1, 20) for _ in range(dice.randint(1, 6))]
        sections = dice.randint(1, 3)
        assert packing.least_limit(sizes, sections) == fullest_at_best(sizes, sections)


def test_parts_fit_every_row_that_split_them():
    dice = random.Random(2)
    for _ in range(200):
        sizes = [dice.randint(21, 60) for _ in range(dice.randint(1, 2))]
        groups = range(len(sizes))
        parts = Parts(sizes)
        rows = []
        for limit in sorted(dice.sample(range(12, 21), 2)):
            sections = parts.fewest_sections(groups, 3, limit)
            assert sections == -(-(sum(sizes) + 3) // limit)
            parts.fit(groups, 3, sections, limit)
            rows.append((sections, limit))
        assert list(map(sum, parts.of)) == sizes
        assert all(packing.fits(parts.places(groups, 3), *row) for row in rows)
