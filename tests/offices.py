"""Tiny random workbooks that mix all columns, and their hard rules read straight from the rows.

Nothing here imports fairtt, so it can judge the reader and the scorer alike.
"""

import random
from itertools import combinations, pairwise, product
from math import prod
from typing import NamedTuple

DAYS = ("Monday", "Tuesday")
HOURS = ("09:00", "10:00", "11:00", "12:00")  # the last only ends a slot
SLOTS = len(HOURS) - 1
ROOMS = {"Hall": (40, "North"), "Annex": (15, "South")}
SIZES = {"1A": 10, "1B": 12, "Law": 20, "Guests": 5}
LEAVES = {"Year 1": ("1A", "1B"), "all": tuple(SIZES)} | {leaf: (leaf,) for leaf in SIZES}
SHIFTS = {"": range(SLOTS), "09:00-11:00": (0, 1), "10:00-12:00": (1, 2)}
PLACEMENTS = range(50, 1500)  # of a workbook's lectures, each by itself


class Lecture(NamedTuple):
    row: int  # of Courses
    length: int
    day: int
    slot: int
    room: str | None

    @property
    def times(self):
        return {(self.day, self.slot + offset) for offset in range(self.length)}


def tiny_office(seed):
    """The first draw that leaves a choice, and is small enough for brute force."""
    dice = random.Random(seed)
    while True:
        office = Office(_sheets(dice))
        if prod(map(len, office.options())) in PLACEMENTS:
            return office


def _sheets(dice):
    courses = _courses(dice)
    owners = [("Room", room) for room in ROOMS]
    owners += [("Course", row["Course"]) for row in courses]
    people = [("Curriculum", group) for group in ("Year 1", "1A", "Law", "Guests")]
    people += [("Teacher", row["Teacher"]) for row in courses if row["Teacher"]]
    closed, available = dice.sample(sorted({*owners, *people}), 2)

    def weight():
        return dice.choice(["", "", "3"])

    def perhaps(*rows):
        return list(rows) if dice.random() < 0.5 else []

    away = {"Day": dice.choice(DAYS), "Slot": dice.choice(HOURS[:-1]), "Weight": weight()}
    column, who = dice.choice(people)
    kinds = ["max slots a day", "max days", "max gaps a day", "max building changes a day"]
    kind = dice.choice(kinds + ["min days"] * (column == "Teacher"))
    value = 0 if "gaps" in kind or "building" in kind else dice.randint(1, 2)
    rules = [{"Term": "base", "Weight": dice.choice(["office", "office", "UD1", "UD2", "UD5"])}]
    return {
        "Courses": courses,
        "Groups": [{"Group": "Year 1"}]
        + [
            {"Group": leaf, "Part of": "Year 1" * (leaf in LEAVES["Year 1"]), "Students": size}
            for leaf, size in SIZES.items()
        ],
        "Rooms": [
            {"Room": room, "Capacity": seats, "Building": building}
            for room, (seats, building) in ROOMS.items()
        ],
        "Week": [
            {"Day": day, "Start": start, "End": end}
            for day, (start, end) in zip([*DAYS, ""], pairwise(HOURS), strict=True)
        ],
        "Unavailability": perhaps({"Day": "Monday", "Slot": "10:00", "Weight": ""})
        + perhaps(dict([closed]) | away),
        "Availability": perhaps(dict([available]) | {"Day": dice.choice(DAYS), "Weight": weight()}),
        "Limits": perhaps({"Limit": kind, "Value": value, column: who, "Weight": weight()}),
        "Relations": perhaps(_relation(dice, courses) | {"Weight": weight()}),
        "Rules": rules + perhaps({"Term": "room capacity", "Weight": "hard"}),
        "Settings": [{"Setting": "Daily maximum", "Value": 2}],
    }


def _courses(dice):
    names = dice.choice(
        [
            ["Algebra", "Botany", "Chemistry"],
            ["Algebra", "Algebra", "Botany"],
            ["Algebra", "Botany", "Botany", "Chemistry"],
        ]
    )
    electives = dice.choice([(), ("Algebra", "Botany"), ("Botany", "Chemistry")])
    rows = []
    for at, name in enumerate(names):
        lectures, duration = dice.choice(
            [("1", "1")] * 5 + [("2", "1")] * 3 + [("1", "2"), ("", "2+1"), ("", "2+1"), ("0", "1")]
        )
        rooms = dice.choice(["", "", "", "Hall", "Annex", "none"])
        groups = ["Year 1", "Year 1", "Year 1", "1A", "1A", "1B", "Law", "1A; Law", "all", ""]
        rows.append(
            {
                "Course": name,
                "Type": "Lab" if name in names[:at] else "Lecture",
                "Teacher": dice.choice(["Ames", "Birk", "Cole", ""]),
                "Groups": dice.choice(groups),
                "Lectures": lectures,
                "Duration": duration,
                "Students": dice.choice(["", "", "14"]),
                "Rooms": rooms,
                "Preferred rooms": "" if rooms else dice.choice(["", *ROOMS]),
                "Basket": "Options" * (name in electives),
                "Shift": dice.choice(["", "", *SHIFTS]),
            }
        )
    return rows


def _relation(dice, courses):
    names = [row["Course"] for row in courses]
    twice = [r["Course"] for r in courses if r["Lectures"] == "2" and names.count(r["Course"]) == 1]
    if twice and dice.random() < 0.6:
        return {"Course": twice[0], "Relation": "directly before"}
    one, other = dice.sample(sorted(set(names)), 2)
    kind = dice.choice(["before", "days apart", "same room", "not overlapping"])
    return {"Course": one, "Relation": kind, "Other": other, "Value": "1" * (kind == "days apart")}


class Office:
    def __init__(self, sheets):
        self.sheets = sheets
        self.rows = sheets["Courses"]
        self.lectures = [
            (at, int(length))
            for at, row in enumerate(self.rows)
            for length in row["Duration"].split("+") * int(row["Lectures"] or 1)
        ]

    def tables(self):
        """As `workbooks.save` takes them."""
        tables = {}
        for name, rows in self.sheets.items():
            header = list(dict.fromkeys(column for row in rows for column in row))
            if rows:
                tables[name] = [
                    header,
                    *([str(row.get(column, "")) for column in header] for row in rows),
                ]
        return tables

    def _hard(self, sheet):
        return [row for row in self.sheets[sheet] if not row["Weight"]]

    def leaves(self, at):
        named = filter(None, self.rows[at]["Groups"].split("; "))
        return {leaf for group in named for leaf in LEAVES[group]}

    def _closed_to(self, course=None, teacher=None, room=None, leaves=()):
        """The times that are closed to any of these, or to everyone."""

        def is_named(row):
            own = {"Course": course, "Teacher": teacher, "Room": room}
            if "Curriculum" in row:
                return not set(LEAVES[row["Curriculum"]]).isdisjoint(leaves)
            return all(row[column] == name for column, name in own.items() if column in row)

        closed = set()
        for row in filter(is_named, self._hard("Unavailability")):
            closed.add((DAYS.index(row["Day"]), HOURS.index(row["Slot"])))
        for row in filter(is_named, self._hard("Availability")):
            closed.update((1 - DAYS.index(row["Day"]), slot) for slot in range(SLOTS))
        return closed

    def may_be_held(self, lecture):
        row = self.rows[lecture.row]
        leaves = self.leaves(lecture.row)
        allowed = {"": list(ROOMS), "none": [None]}.get(row["Rooms"], [row["Rooms"]])
        students = int(row["Students"] or sum(SIZES[leaf] for leaf in leaves))
        needs_seats = lecture.room and self.sheets["Rules"][-1]["Weight"] == "hard"
        closed = self._closed_to(row["Course"], row["Teacher"], lecture.room, leaves)
        return (
            lecture.room in allowed
            and not (needs_seats and students > ROOMS[lecture.room][0])
            and all(slot in SHIFTS[row["Shift"]] for _, slot in lecture.times)
            and closed.isdisjoint(lecture.times)
        )

    def places(self, at, length):
        """Every one within the week, allowed or not."""
        starts = product(range(len(DAYS)), range(SLOTS - length + 1), [*ROOMS, None])
        return [Lecture(at, length, *start) for start in starts]

    def options(self):
        return [list(filter(self.may_be_held, self.places(*one))) for one in self.lectures]

    def _clash(self, one, other):
        first = self.rows[one.row]
        second = self.rows[other.row]
        if one.row == other.row and "+" in first["Duration"]:
            return one.day == other.day
        is_choice = first["Basket"] and second["Basket"] and first["Course"] != second["Course"]
        return bool(one.times & other.times) and (
            one.row == other.row
            or (one.room is not None and one.room == other.room)
            or (first["Teacher"] != "" and first["Teacher"] == second["Teacher"])
            or (not is_choice and bool(self.leaves(one.row) & self.leaves(other.row)))
        )

    def _weeks_under(self, limit):
        """The rows and the closed times of the teacher, or of each kind of student."""
        if teacher := limit.get("Teacher"):
            taught = {at for at, row in enumerate(self.rows) if row["Teacher"] == teacher}
            yield taught, self._closed_to(teacher=teacher)
            return
        for leaf in LEAVES[limit["Curriculum"]]:
            offered = {at: row for at, row in enumerate(self.rows) if leaf in self.leaves(at)}
            for choice in {row["Course"] for row in offered.values() if row["Basket"]} or {None}:
                taken = {
                    at
                    for at, row in offered.items()
                    if not row["Basket"] or row["Course"] == choice
                }
                yield taken, self._closed_to(leaves=[leaf])

    def _keeps_limit(self, limit, timetable):
        for rows, closed in self._weeks_under(limit):
            room_at = {time: one.room for one in timetable if one.row in rows for time in one.times}
            days = [sorted(t for t in room_at if t[0] == day) for day in {t[0] for t in room_at}]
            counts = {"max days": [len(days)], "min days": [len(days)]}.get(limit["Limit"])
            if counts is None:
                counts = [_count_of_day(limit["Limit"], day, room_at, closed) for day in days]
            sign = -1 if limit["Limit"] == "min days" else 1
            if any(sign * count > sign * limit["Value"] for count in counts):
                return False
        return True

    def _keeps_relation(self, relation, timetable):
        ones = [one for one in timetable if self.rows[one.row]["Course"] == relation["Course"]]
        if relation["Relation"] == "directly before":
            return ones[0].day == ones[1].day and abs(ones[0].slot - ones[1].slot) == 1
        others = [one for one in timetable if self.rows[one.row]["Course"] == relation["Other"]]
        holds = {
            "before": lambda a, b: max(a.times) < min(b.times),
            "days apart": lambda a, b: a.day != b.day,
            "same room": lambda a, b: a.room == b.room or None in (a.room, b.room),
            "not overlapping": lambda a, b: not a.times & b.times,
        }[relation["Relation"]]
        return all(holds(one, other) for one, other in product(ones, others))

    def _fit_together(self, timetable):
        return (
            not any(self._clash(one, other) for one, other in combinations(timetable, 2))
            and all(self._keeps_limit(limit, timetable) for limit in self._hard("Limits"))
            and all(self._keeps_relation(rule, timetable) for rule in self._hard("Relations"))
        )

    def is_feasible(self, timetable):
        return all(map(self.may_be_held, timetable)) and self._fit_together(timetable)

    def all_timetables(self):
        found = (frozenset(one) for one in product(*self.options()) if self._fit_together(one))
        return [sorted(one, key=lambda lecture: lecture[:4]) for one in dict.fromkeys(found)]


def _count_of_day(kind, times, room_at, closed):
    (day, first), (_, last) = times[0], times[-1]
    between = {(day, slot) for slot in range(first, last)}
    buildings = [ROOMS[room_at[time]][1] for time in times if room_at[time]]
    return {
        "max slots a day": len(times),
        "max gaps a day": len(between - set(times) - closed),
        "max building changes a day": sum(here != there for here, there in pairwise(buildings)),
    }[kind]
