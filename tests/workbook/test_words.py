"""Limits and relations in everyday words, and the one table that lists them."""

from pathlib import Path

import pytest

from fairtt.shapes.rule_table import LimitKind, RelationKind
from fairtt.workbook import words
from tests.workbook.sheets import WEEK, read_sheets, refusal


def cases(table):
    return [(text, meant) for texts, meant in table.items() for text in texts.split(",")]


def limit(text, value="", who="Ames", **sheets):
    return {"Limits": f"Teacher|Limit|Value\n{who}|{text}|{value}", **sheets}


def relation(course, text, other="", value=""):
    return {"Relations": f"Course|Relation|Other|Value\n{course}|{text}|{other}|{value}"}


def relations(folder, sheets):
    instance, _ = read_sheets(folder, sheets)
    names = [course.name for course in instance.courses]
    return {
        (names[one][0], kind.value, names[other][0], value)
        for kind, one, other, value, _ in instance.shapes.relations
    }


LIMITS = {
    "max classes per day,Maximum lessons a day,max. number of classes/day,at most 2 classes a day,"
    "no more than two lectures each day,MaxLecturesPerDay": ("max lectures a day", 2),
    "max hours a day,max daily hours,at most 2 hours per day,max teaching hours/day,up to 2h a day":
        ("max slots a day", 2),
    "min hours per day,at least 2 periods a day,min classes per day": ("min slots a day", 2),
    "max consecutive hours,max hours in a row,max consecutive classes,max back-to-back lessons,"
    "max hours without a break": ("max slots in a row", 2),
    "max days per week,max teaching days,at most 2 days a week,max days on campus": ("max days", 2),
    "days off,min days off,free days,at least 2 days off per week": ("max days", 3),
    "max days off,at most two free days": ("min days", 3),
    "max idle hours per week,max windows per week,max weekly gaps": ("max gaps a week", 2),
    "max free periods a day,max holes per day": ("max gaps a day", 2),
    "max building changes per day": ("max building changes a day", 2),
}  # fmt: skip
RELATIONS = {
    "after,later than,must come after": {("A", "before", "B", 0)},
    "directly after,right after,immediately after,immediately follows":
        {("A", "directly before", "B", 0)},
    "consecutive,right before,immediately followed by": {("B", "directly before", "A", 0)},
    "different days,not on the same day,not same day as,on separate days,different day from":
        {("B", "days apart", "A", 1)},
    "2 days apart,at least two days apart,not on consecutive days": {("B", "days apart", "A", 2)},
    "within 2 days,at most 2 days apart": {("B", "at most days apart", "A", 2)},
    "parallel,in parallel with,at the same time as,simultaneously": {("B", "same time", "A", 0)},
    "no overlap,must not overlap,not at the same time,no clash with,non-overlapping":
        {("B", "not overlapping", "A", 0)},
    "on the same day as": {("B", "same day", "A", 0)},
    "in the same room,in one room": {("B", "same room", "A", 0)},
    "not back-to-back,not consecutive": {("B", "slots apart", "A", 1)},
    "back to back,next to": {("B", "same day", "A", 0), ("B", "adjacent if same day", "A", 0)},
}  # fmt: skip


@pytest.mark.parametrize(("text", "meant"), cases(LIMITS))
def test_limits(tmp_path, text, meant):
    instance, _ = read_sheets(tmp_path, limit(text, 2))
    assert [rule[:2] for rule in instance.shapes.limits] == [meant]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("at most 4 hours a day", ("max slots a day", 4)),
        ("one day off", ("max days", 4)),
        ("a day off", ("max days", 4)),
        ("no gaps", ("max gaps a day", 0)),
    ],
)
def test_the_words_may_hold_the_value(tmp_path, text, meant):
    instance, _ = read_sheets(tmp_path, limit(text))
    assert [rule[:2] for rule in instance.shapes.limits] == [meant]


@pytest.mark.parametrize(("text", "meant"), cases(RELATIONS))
def test_relations(tmp_path, text, meant):
    assert relations(tmp_path, relation("Botany", text, "Algebra")) == meant


def test_a_list_of_courses(tmp_path):
    def pairs(*cells):
        found = relations(tmp_path, relation(*cells))
        return sorted(one + other for one, _, other, _ in found)

    assert pairs("Algebra; Botany; Chemistry", "not overlapping") == ["AB", "AC", "BC"]
    assert pairs("Chemistry, Algebra and Botany", "before") == ["AB", "CA"]
    assert pairs("Algebra; Botany", "after", "Chemistry") == ["CA", "CB"]
    assert pairs("all", "different days") == ["AA", "BB"]
    assert pairs("Algebra", "before", "all") == ["AB", "AC"]


LONG_SLOTS = WEEK.split("\n")[0] + "\nMonday|08:00|09:30\nTuesday|09:30|11:00"


@pytest.mark.parametrize(
    ("sheets", "parts"),
    [
        (limit("max hours a day", 3, Week=LONG_SLOTS), ["3 for 3 slots", "2 for 3 hours"]),
        (limit("max gaps", 1), ['"max gaps a day" or "max gaps a week"']),
        (limit("hours a day", 1), ['"max slots a day" or "min slots a day"']),
        (limit("max classes in a row", 2, "Cole"), ["lectures or slots", '"max slots in a row"']),
        (limit("at most 3 hours a day", 4), ["differ"]),
        (limit("at most 2.5 hours a day"), ["several numbers"]),
        (limit("days off", 6), ["in a week of 5 days"]),
        (limit("zork", 1), list(LimitKind)),
        (relation("Botany", "follows", "Algebra"), ['"after" or "directly after"']),
        (relation("Botany", "different days", "Algebra", 3), ["takes no Value"]),
        (relation("Botany", "2 after", "Algebra"), ["is not a relation"]),
        (relation("Botany", "not before", "Algebra"), list(RelationKind)),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, sheets, parts):
    said = refusal(tmp_path, sheets)
    assert all(part in said for part in parts), said


def test_no_two_rules_share_a_spelling():
    limits = [(kind, words.LIMIT_WORDS[kind]) for kind in LimitKind]
    limits += [("", entry) for entry in words.DAYS_OFF_WORDS.values()]
    related = [(kind, words.RELATION_WORDS[kind]) for kind in RelationKind]
    for rules, form in ((limits, frozenset), ([*related, *words.PARAPHRASES.items()], tuple)):
        owners = {}
        for rule in rules:
            for spelling in words.spellings(*rule):
                assert owners.setdefault(form(words.gist(spelling).words), rule) == rule


def test_the_docs_list_every_rule():
    docs = Path(__file__).parents[2] / "docs" / "rules.md"
    assert words.documented() in docs.read_text(encoding="utf-8")
