"""The table that offices have: a row per class, with its groups, types, baskets and shifts."""

import random
import warnings
from itertools import combinations, product

import pytest

import fairtt
from fairtt.curriculum.formats.problems import read_problem
from fairtt.curriculum.model.counting import shortages
from fairtt.curriculum.model.rules import OFFICE, UD2
from fairtt.curriculum.understood import understood
from fairtt.workbook.baskets import choices
from tests.workbooks import FACULTY, changed, save

AROUND = {
    "Rooms": """Room|Capacity|Features
        Aula|90|beamer
        Studio 1|20|studio
        Studio 2|20|studio""",
    "Week": """Day|Start|End
        Monday|09:00|10:00
        Tuesday|10:00|11:00
        Wednesday|11:00|12:00""",
}
TABLE = AROUND | {
    "Courses": """Course|Type|Teacher|Lectures|Duration|Groups|Rooms|Preferred rooms|Shift
        Drawing|Lecture|Okafor|1||First year|||
        Drawing|Studio|Varga|1|2|1A|studio|Studio 2|
        Drawing|Studio|Varga|1|2|1B|studio||
        Statics||Weiss||2+1|2A|||
        Ethics||Young|1||all|||11:00-12:00""",
    "Groups": """Group|Part of|Students
        First year||
        1A|First year|18
        1B|First year|17
        2A||30""",
}


@pytest.fixture
def read(tmp_path):
    """Gives the instance or None, and all that was said."""

    def read(sheets, suffix=""):
        path = save(AROUND | sheets, tmp_path / f"{len(list(tmp_path.iterdir()))}{suffix}")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                instance = fairtt.read_instance(path)
            except fairtt.InputError as error:
                return None, str(error)
        return instance, "\n".join(instance.labels.doubts)

    return read


def courses(*names):
    rows = [f"{name}|{name} teacher|1|10" for name in names]
    return {"Courses": "\n".join(["Course|Teacher|Lectures|Students", *rows])}


def taken(instance):
    return {
        group.name: {instance.courses[at].name for at in group.courses}
        for group in instance.curricula
    }


def test_the_one_table(read):
    instance, said = read(TABLE)
    assert said == ""
    assert taken(instance) == {
        "1A": {"Drawing (Lecture)", "Drawing (Studio, 1A)", "Ethics"},
        "1B": {"Drawing (Lecture)", "Drawing (Studio, 1B)", "Ethics"},
        "2A": {"Statics (2 slots)", "Statics (1 slot)", "Ethics"},
    }
    assert instance.column("students").tolist() == [35, 18, 17, 30, 30, 65]
    assert instance.durations.tolist() == [1, 2, 2, 2, 1, 1]
    assert instance.shapes.relations == (("days apart", 3, 4, 1, None),)
    assert instance.shapes.room_wishes == ((1, (2,), 1),)
    assert instance.starts[5].tolist() == [False, False, True] * 3
    assert instance.courses_named["Drawing"] == (0, 1, 2)
    assert instance.curricula_named["First year"] == (0, 1)
    assert read_problem(instance).rules == OFFICE
    assert read(TABLE, ".xlsx")[0].hash == instance.hash


@pytest.mark.parametrize(
    ("sheet", "usual", "other"),
    [
        ("Courses", "|First year|", "|1A; 1B|"),
        ("Courses", "|First year|", "|1a, 1b|"),
        ("Courses", "|First year|", "|1A and 1B|"),
        ("Courses", "|all|", "|Everyone|"),
        ("Courses", "|all|", "|All students|"),
        ("Courses", "|all|", "|First year; 2A|"),
        ("Courses", "||2+1", "|2|2 + 1"),
        ("Courses", "|Groups|", "|Cohort|"),
        ("Courses", "|Shift", "|Shift\n|||per week|slots||||"),
        ("Courses", "|Shift", "|Shift\n(name)|||[number]|(slots)||||"),
        ("Courses", "|Shift", "|Shift\n|||pro Woche|Einheiten||||"),
        ("Courses", "|Shift", "|Shift\n-|||-|-||||"),
        ("Rooms", "Features", "Features\n|seats|"),
        ("Week", "|End", "|End\n|hh:mm|hh:mm"),
        ("Groups", "First year||\n", ""),
        ("Groups", "First year||", "First year||35"),
        ("Groups", "Part of|Students", "Parent|Size"),
    ],
)
def test_each_spelling_with_one_meaning_is_read(read, sheet, usual, other):
    instance, said = read(changed(sheet, usual, other, TABLE))
    assert instance, said
    assert instance.hash == read(TABLE)[0].hash
    assert ("row of units" in said) == ("\n" in other)


@pytest.mark.parametrize(
    ("sheet", "old", "new", "message"),
    [
        ("Courses", "||2+1", "|3|2+1", 'means 2 lectures, and Lectures is "3"'),
        ("Courses", "2+1", "1+1+1+1", "the week has 3 days"),
        ("Courses", "2+1", "2+0", "must be at least 1"),
        ("Courses", "2+1", "2/1", "with plus signs"),
        ("Courses", "|2|1B", "|2|1A", 'line 4: duplicate course "Drawing"'),
        ("Courses", "|all|", "|ditto|", "Write the groups out"),
        ("Courses", "|all|", "|all except 2A|", "list the groups that attend"),
        ("Courses", "|Studio 2|", "|Aula|", 'Preferred rooms has Aula, and Rooms allows only "st'),
        ("Courses", "1B|studio", "1B|Studio 1 and Studio 2", "either room, or both at once"),
        ("Courses", "1B|studio", "1B|Aula + studio", "either room, or both at once"),
        ("Courses", "|Shift", "|Shift\n||||minutes||||", "a duration is counted in slots"),
        ("Courses", "|Shift", "|Sections", "the number of sections of "),
        ("Courses", "|Shift", "|Pattern", "under Pattern, "),
        ("Courses", "|Shift", "|Minutes", "under Minutes, "),
        ("Courses", "|Shift", "|Weeks", "under Weeks, "),
        ("Courses", "|Groups|", "|#|", "nothing says who attends"),
        ("Groups", "First year||", "First year|1A|", "Part of goes in a circle"),
        ("Groups", "2A||", "2A|2A|", "2A is part of 2A"),
        ("Groups", "1B|First year", "1B|Frist year", 'Did you mean "First year"?'),
        ("Groups", "First year||", "First year||30", "30 students, and its parts (1A, 1B) have 35"),
        ("Groups", "2A||30", "2A||30\n2A||31", "2A has 31 students here, and 30"),
        ("Groups", "2A||30", "2A; 2B||30", "of each of 2A, 2B, or of all together"),
    ],
)
def test_bad_input_is_refused_with_its_cause(read, sheet, old, new, message):
    instance, said = read(changed(sheet, old, new, TABLE))
    assert instance is None
    assert message in said


@pytest.mark.parametrize(
    ("sheet", "old", "new", "note", "students"),
    [
        ("Groups", "First year||", "First year||40", "gets 40 seats", [40, 18, 17, 30, 30, 70]),
        ("Groups", "2A||30", "2A||", "unknown for 3 classes", [35, 18, 17, 0, 0, 35]),
        ("Groups", "2A||30", "2A||30\n3A||5", "", [35, 18, 17, 30, 30, 70]),
        ("Courses", "|2|1B", "|2|1C", '"1C" is not in Groups', [35, 18, 0, 30, 30, 65]),
    ],
)
def test_students_are_the_sum_of_the_groups(read, sheet, old, new, note, students):
    instance, said = read(changed(sheet, old, new, TABLE))
    assert instance.column("students").tolist() == students
    assert note in said


def test_equal_parts_are_one_course_on_different_days(read):
    instance, _ = read(changed("Courses", "2+1", "1+2+1", TABLE))
    assert [course.lectures for course in instance.courses[3:5]] == [2, 1]
    assert [rule.courses for rule in instance.shapes.relations] == [(3, 3), (3, 4)]


def test_groups_and_curricula_add_up(read):
    instance, _ = read(TABLE | {"Curricula": "Curriculum|Course\nFirst year|Statics"})
    assert taken(instance)["1B"] >= {"Statics (2 slots)", "Statics (1 slot)", "Ethics"}


def test_a_sheet_named_groups_that_lists_courses_is_still_the_curricula(read):
    sheets = {"Groups" if name == "Curricula" else name: rows for name, rows in FACULTY.items()}
    instance, said = read(sheets)
    assert (instance.hash, instance.labels.rules, said) == (read(FACULTY)[0].hash, None, "")


@pytest.mark.parametrize("heading", ["Programme", "Kind", "Year"])
def test_a_remark_in_an_older_workbook_changes_nothing(read, heading):
    sheets = changed("Courses", "|Rooms", f"|Rooms|{heading}")
    instance, said = read(changed("Courses", "|3|lab", "|3|lab|1", sheets))
    assert instance.hash == read(FACULTY)[0].hash
    assert read_problem(instance).rules == UD2
    assert heading in said


@pytest.mark.parametrize("word", ["all", "Everybody", "all groups", "*"])
def test_a_word_for_everyone_in_curricula(read, word):
    curricula = f"Curriculum|Course\nRed|Oak\n{word}|Yew\nBlue|Elm"
    instance, _ = read(courses("Oak", "Elm", "Yew") | {"Curricula": curricula})
    assert taken(instance) == {"Red": {"Oak", "Yew"}, "Blue": {"Elm", "Yew"}}
    instance, _ = read(courses("Yew") | {"Curricula": f"Curriculum|Course\n{word}|Yew"})
    assert taken(instance) == {word: {"Yew"}}


def test_a_year_beside_its_subgroups_is_offered_part_of(read):
    sheets = courses("Oak", "Elm", "Yew")
    sheets["Curricula"] = "Curriculum|Course\nArt 2A|Oak\nArt 2B|Elm\nArt 2|Yew"
    assert "Part of" in read(sheets)[1]
    instance, said = read(sheets | {"Groups": "Group|Part of\nArt 2A|Art 2\nArt 2B|Art 2"})
    assert (taken(instance), said) == ({"Art 2A": {"Oak", "Yew"}, "Art 2B": {"Elm", "Yew"}}, "")


def test_a_year_is_part_of_the_name(read):
    expected = {"Art 1": {"Oak"}, "Art 2": {"Elm", "Yew"}, "Law 2": {"Yew"}}
    curricula = "Programme|Year|Course\nArt|1|Oak\n|2|Elm\n||Yew\nLaw|2|Yew"
    instance, said = read(courses("Oak", "Elm", "Yew") | {"Curricula": curricula})
    assert (taken(instance), said) == (expected, "")
    table = """Course|Teacher|Lectures|Programme|Year
        Oak|Okafor|1|Art|1
        Elm|Okafor|1|Art|2
        Yew|Okafor|1|all|2"""
    sizes = "Programme|Year|Students\nArt|1|5\nArt|2|6\nLaw|2|7"
    instance, said = read({"Courses": table, "Groups": sizes})
    assert (taken(instance), said) == (expected, "")
    assert instance.column("students").tolist() == [5, 6, 13]


def test_or_makes_a_basket(read):
    sheets = courses("Oak", "Elm", "Yew")
    for cell in ("Oak; Elm or Yew", "Oak; either elm OR yew"):
        instance, said = read(sheets | {"Curricula": f"Curriculum|Course\nRed|{cell}"})
        assert taken(instance) == {"Red with Elm": {"Oak", "Elm"}, "Red with Yew": {"Oak", "Yew"}}
        assert said == ""
    assert "can mean" in read(sheets | {"Curricula": "Curriculum|Course\nRed|Oak, Elm or Yew"})[1]
    assert "not one" in read(sheets | {"Curricula": "Curriculum|Course\nRed|Oak; Elm / Yew"})[1]


@pytest.mark.parametrize("seed", range(12))
def test_two_classes_conflict_just_if_one_student_can_take_both(read, seed):
    dice = random.Random(seed)
    leaves = {"Red": {"Red"}, "Blue": {"Blue"}, "Green": {"Green"}, "Cool": {"Blue", "Green"}}
    leaves["all"] = {"Red", "Blue", "Green"}
    rows = []
    for number in range(dice.randint(5, 22)):
        basket = dice.choice(["", "Arts", "Tongues", "Sports", "Crafts"])
        for kind in ["Lecture", "Lab"][: dice.randint(1, 2)]:
            rows.append((f"C{number}", kind, dice.choice([*leaves, "all", "all"]), basket))
    lines = ["Course|Type|Groups|Basket|Teacher|Lectures", *("|".join(r) + "||1" for r in rows)]
    tree = "Group|Part of\nRed|\nCool|\nBlue|Cool\nGreen|Cool"
    instance, said = read({"Courses": "\n".join(lines), "Groups": tree})
    assert instance, said
    for (at, one), (place, other) in combinations(enumerate(rows), 2):
        are_alternatives = one[3] and one[3] == other[3] and one[0] != other[0]
        expected = bool(leaves[one[2]] & leaves[other[2]]) and not are_alternatives
        assert instance.conflicts[at, place] == expected, (one, other)


@pytest.mark.parametrize("sizes", [(3, 3, 3), (2,) * 12, (9, 2, 5, 2)])
def test_many_baskets_need_few_choices_to_cover_every_pair(sizes):
    found = choices(sizes)
    for one, other in combinations(range(len(sizes)), 2):
        pairs = {(choice[one], choice[other]) for choice in found}
        assert pairs == set(product(range(sizes[one]), range(sizes[other])))
    assert len(found) <= 4 * sorted(sizes)[-1] * sorted(sizes)[-2]


def test_a_group_with_too_many_slots_is_offered_a_basket(read):
    def reasons(basket):
        rows = [f"{name}|{name} teacher|5|10|Red|{basket}" for name in ("Oak", "Elm")]
        header = "Course|Teacher|Lectures|Students|Groups|Basket"
        return shortages(read_problem(read({"Courses": "\n".join([header, *rows])})[0]))

    assert "Basket" in reasons("")[0]
    assert reasons("Trees") == []


def test_the_account_shows_what_was_understood(read):
    account = understood(read_problem(read(TABLE)[0]))
    for line in ("First year is made of 1A, 1B", "11:00-12:00: Ethics", "Rules: office."):
        assert line in account
    assert account.endswith("Everything was used.")
    sheets = courses("Oak", "Elm", "Yew") | {"Curricula": "Curriculum|Course\nRed|Elm or Yew"}
    account = understood(read_problem(read(sheets)[0]))
    assert "one of Elm, Yew, for Red" in account
    assert "no group attends Oak" in account
    assert "Everything was used" not in account


@pytest.mark.parametrize("title", ["", "Week"])
def test_the_setting_name_is_no_row_of_units(read, title):
    instance, said = read(TABLE | {"Settings": f"Setting|Value\nName|{title}"})
    assert (instance.title, said) == (title, "")


def away(cell):
    return TABLE | {"Unavailability": f"Teacher|Day\nWeiss|{cell}"}


@pytest.mark.parametrize(
    ("cell", "closed"),
    [("Mon-Tue except Tue 10:00-11:00", [0, 1, 2, 3, 5]), ("Wed 10:00+", [7, 8])],
)
def test_an_exception_and_an_open_end_close_what_they_say(read, cell, closed):
    instance, _ = read(TABLE | {"Unavailability": f"Teacher|Day\nOkafor|{cell}"})
    assert instance.closed[0].nonzero()[0].tolist() == closed


def classes(*rows, columns="Course|Teacher|Lectures|Groups|Year"):
    return {"Courses": "\n".join([columns, *rows])}


@pytest.mark.parametrize(
    ("sheets", "is_read", "said"),
    [
        (away("Mon 10:00 - Wed 10:00"), False, "all the time between, or just these two"),
        (classes("Art|Varga|1|A|1", "Law|ditto|1|B|1"), False, "names no teacher"),
        (classes("Art|Varga|1|A|1", "Law|Varga?|1|B|1"), True, 'may be the same as "Varga"'),
        (classes("Art|Varga|1|A|1", "Law|Weiss|1|A|2+"), False, "does not say which years"),
        (changed("Courses", "|2A|", "|1A or 2A|", TABLE), True, "is read as 2 names"),
    ],
)
def test_a_cell_that_could_make_a_phantom_or_a_wrong_time_is_questioned(
    read, sheets, is_read, said
):
    instance, notes = read(sheets)
    assert (instance is not None) == is_read
    assert said in notes


def test_all_beside_a_year_is_that_year_even_if_it_has_no_other_class(read):
    instance, _ = read(classes("Art|Varga|1|Bio|1", "Law|Weiss|1|all|2"))
    assert {one.name: one.courses for one in instance.curricula} == {"Bio 1": (0,), "Year 2": (1,)}


def test_an_only_part_keeps_its_own_size(read):
    groups = {"Groups": "Group|Part of|Students\nYear 1||42\n1A|Year 1|22"}
    instance, _ = read(classes("Art|Varga|1|Year 1|", "Law|Weiss|1|1A|") | groups)
    assert [course.students for course in instance.courses] == [42, 22]


def test_days_apart_in_a_week_with_a_missing_day_draw_a_note(read):
    week = {"Week": "Day|Start|End\nMonday|09:00|10:00\nWednesday||\nFriday||"}
    relation = {"Relations": "Course|Relation|Value\nArt|days apart|2"}
    _, notes = read(classes("Art|Varga|2|A|") | week | relation)
    assert "Wednesday is one day after Monday" in notes
