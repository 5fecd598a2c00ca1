"""Each rule on a case that can be checked by eye, kept and broken."""

from dataclasses import replace

import numpy as np
import pytest

from fairtt.curriculum.model.instance import Course, Group, Instance, Room
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.rules import Rules
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import (
    Closure,
    Limit,
    Relation,
    RoomWish,
    Shapes,
)
from fairtt.shapes.rule_table import (
    LIMITS,
    RELATIONS,
)

# Groups: 0 is curriculum AB, 1 is curriculum C, 2 is teacher Tom (A), 3 is teacher Una (A and B).
WEEK = Instance(
    "week", "", 3, 6,
    tuple(Course(name, "", 1, 0, 1) for name in "ABC"),
    (Room("r", 9, "North"), Room("s", 9, "South")),
    (Group("AB", (0, 1)), Group("C", (2,), "curriculum")),
    np.zeros((3, 18), bool),
)  # fmt: skip


def scored(places, weights=None, **shapes):
    """A lasts two slots. `places` gives A, B and C as day and slot, and then any room but r."""
    shapes = Shapes((2, 1, 1), (("Tom", "Una"), ("Una",), ()), **shapes)
    instance = replace(WEEK, shapes=shapes)
    rooms = {"": "r", "s": "s", "-": None}
    listed = zip("ABC", places.split(), strict=True)
    lectures = [(name, rooms[at[2:]], int(at[0]), int(at[1])) for name, at in listed]
    return score(
        Problem(instance, Rules.of(weights or {}), "both"), Timetable.of(instance, lectures)
    )


LIMIT_CASES = {
    "max slots a day": (2, "00 10 25", "00 04 25", 1),
    "min slots a day": (3, "00 04 25", "00 10 25", 3),
    "max slots in a row": (2, "00 03 25", "00 02 25", 1),
    "max days": (1, "00 04 25", "00 10 25", 1),
    "min days": (2, "00 10 25", "00 04 25", 1),
    "max gaps a day": (1, "00 03 25", "00 05 25", 2),
    "max gaps a week": (0, "00 02 25", "00 04 25", 2),
    "max span a day": (4, "00 03 25", "00 05 25", 2),
    "max late slots a day": (1, "01 11 25", "03 11 25", 2),
    "max late slots a week": (1, "01 10 25", "01 11 25", 1),
    "max lectures a day": (1, "00 10 25", "00 04 25", 1),
    "max building changes a day": (0, "00 10s 25", "00 04s 25", 1),
    "max building changes a week": (0, "00 04 25", "00 04s 25", 1),
    "min slots between buildings": (2, "00 04s 25", "00 03s 25", 1),
    "max span but for one slot": (3, "00 03 25", "00 05 25", 2),
    "max slots a week": (2, "00 12 25", "00 10 25", 1),
    "max lectures at once": (0, "02 14 25", "01 14 25", 1),
    "max rooms": (1, "00 10 25", "00 10s 25", 1),
}
RELATION_CASES = {  # between A and C
    "same time": (0, "00 25 00s", "00 25 01s"),
    "same day": (0, "00 25 05", "00 25 10"),
    "not overlapping": (0, "00 25 02", "00 25 01s"),
    "before": (0, "04 25 10", "00 25 01s"),
    "directly before": (0, "00 25 02", "04 25 10"),
    "days apart": (2, "00 25 20", "00 25 10"),
    "at most days apart": (1, "00 25 10", "00 25 20"),
    "slots apart": (2, "00 25 04", "02 25 00"),
    "slots apart if before": (2, "02 25 01", "00 25 03"),
    "same slot": (0, "01 25 11", "01 25 12"),
    "before if same day": (0, "10 25 00", "02 25 00"),
    "adjacent if same day": (0, "01 25 00", "00 25 03"),
    "directly before but for breaks": (0, "11 25 14", "01 25 04"),
    "adjacent but for breaks": (0, "14 25 12", "04 25 02"),
    "same room": (0, "00 25 10", "00 25 10s"),
    "same room if adjacent": (0, "00 25 03s", "00 25 02s"),
}
LUNCH = (Closure("everyone", 0, (9,)),)  # on day 1, in slot 3


@pytest.mark.parametrize("kind", LIMITS)
def test_a_limit_falls_on_its_group_alone(kind):
    value, kept, broken, units = LIMIT_CASES[kind]
    # Over a group's whole week, these two are the same in every timetable.
    slots = (0, 1) if kind in ("max slots a week", "max lectures at once") else None
    hard = Limit(kind, value, 0, slots=slots)
    assert scored(kept, limits=(hard,)).feasible
    assert scored(broken, limits=(hard,)).violations["limits"] == units
    wish = scored(broken, limits=(hard._replace(group=3, weight=5),))
    assert wish.feasible
    assert (wish.allocation, wish.total_penalty) == ([0, 0, 0, 5 * units], 5 * units)


@pytest.mark.parametrize("kind", RELATIONS)
def test_a_relation_falls_once_on_each_group_of_its_courses(kind):
    value, kept, broken = RELATION_CASES[kind]
    hard, wish = ((Relation(kind, 0, 2, value, weight),) for weight in (None, 4))
    assert scored(kept, closures=LUNCH, relations=hard).feasible
    assert scored(broken, closures=LUNCH, relations=hard).violations["relations"] == 1
    weighted = scored(broken, closures=LUNCH, relations=wish)
    assert (weighted.allocation, weighted.total_penalty) == ([4, 4, 4, 4], 4)


@pytest.mark.parametrize(
    ("kind", "who", "allocation"),
    [("everyone", 0, [3, 0, 3, 3]), ("group", 2, [0, 0, 3, 0]), ("course", 0, [3, 0, 3, 3]),
     ("room", 0, [3, 0, 3, 3])],
)  # fmt: skip
def test_a_closed_slot_holds_for_all_of_a_long_lecture(kind, who, allocation):
    hard, wish = ((Closure(kind, who, (1,), weight),) for weight in (None, 3))
    assert scored("02 10 20", closures=hard).feasible
    assert scored("00 10 20", closures=hard).violations["availability"] == 1
    weighted = scored("00 10 20", closures=wish)
    assert (weighted.allocation, weighted.total_penalty) == (allocation, 3)


def test_long_lectures_clash_in_every_slot_and_end_with_the_day():
    assert scored("00 01s 20").violations["conflicts"] == 1
    assert scored("00 20 01").violations["room_occupation"] == 1
    assert scored("05 20 21").violations["availability"] == 1


def test_rooms_from_a_list_or_none():
    rooms = ((0,), (-1,), (-1,))
    assert scored("00 10- 10-", rooms=rooms).feasible
    assert scored("00s 10 10-", rooms=rooms).violations["rooms"] == 2
    assert scored("00 10 20", room_wishes=(RoomWish(2, (1,), 2),)).allocation == [0, 2, 0, 0]


def test_group_terms_count_slots_and_a_closed_slot_is_no_window():
    assert scored("00 10 20", {"isolated_lectures": 1}).allocation == [1, 1, 0, 1]
    assert scored("10 15 20", {"windows": 1}, closures=LUNCH).allocation == [2, 0, 0, 2]
    away = (*LUNCH, Closure("group", 0, (10,)))
    assert scored("10 15 20", {"windows": 1}, closures=away).allocation == [1, 0, 0, 2]
