"""The sheets and their columns, with the other names that each goes by."""

from typing import NamedTuple

from fairtt.curriculum.model.rule_table import OFFERED_LIMITS, OFFERED_RELATIONS
from fairtt.tables.tables import Column, heading


class Layout(NamedTuple):
    other_names: str
    required: int  # the first so many columns
    help: str
    columns: dict[str, Column]


_COURSE = "courses module modules subject subjects coursename coursecode"
_TEACHER = "lecturer instructor teachers lecturers instructors tutor professor staff taughtby"
_CURRICULUM = "curricula group groups studentgroup cohort programme program class"
_START = "starts from starttime begin begins"
_END = "ends to endtime until till finish"
_WEIGHT = Column("penalty cost", help="Empty: it must hold. A number: a wish, and its penalty.")

LAYOUTS = {
    "Courses": Layout("course modules subjects", 4, "One row per course.", {
        "Course": Column(f"name id coursename {_COURSE} code", help="Its name or code."),
        "Teacher": Column(_TEACHER, True, "One name, several with semicolons, or none."),
        "Lectures": Column(
            "lecturesperweek lecturesaweek lecturesweek sessions sessionsperweek meetings "
            "oflectures numberoflectures nooflectures", help="How many a week."),
        "Students": Column(
            "size enrolment enrollment enrolled participants headcount ofstudents "
            "numberofstudents noofstudents classsize", help="How many seats it needs."),
        "Min days": Column(
            "minworkingdays minimumdays minimumworkingdays",
            help="Optional: over how many days its lectures should be spread."),
        "Double lectures": Column(
            "double doubles",
            help="Optional, for rules UD4: yes if two lectures on a day should follow each other."),
        "Duration": Column("length slotsperlecture", help="Slots per lecture. Empty means 1."),
        "Rooms": Column(
            "room roomtype roomkind allowedrooms possiblerooms", True,
            "Rooms or features, any of which will do. Empty: any room. none: no room."),
    }),
    "Rooms": Layout("room venues classrooms", 2, "One row per room.", {
        "Room": Column("name id rooms roomname venue classroom", help="Its name."),
        "Capacity": Column("seats size places ofseats numberofseats", help="Its number of seats."),
        "Building": Column("site campus", help="Optional: rules UD5 avoid walks between them."),
        "Features": Column(
            "feature equipment facilities type kind roomtype", True,
            "Optional: what it is or has, such as lab; projector."),
    }),
    "Curricula": Layout(
        "curriculum curriculums groups studentgroups cohorts programmes programs", 2,
        "A curriculum is a group of students who take the same courses, which therefore never "
        "overlap. Fairness is between curricula.", {
        "Curriculum": Column(f"curricula name id {_CURRICULUM}", True, "The group's name."),
        "Course": Column(_COURSE, True, "One of its courses, or several with semicolons."),
    }),
    "Week": Layout(
        "days slots periods times timeslots", 1,
        "The teaching days and the slots of a day, as two lists side by side. Or a row for each "
        "slot of each day.", {
        "Day": Column("days dayname weekday", help="The teaching days, in order."),
        "Start": Column(_START, help="When the slot starts, such as 09:00."),
        "End": Column(_END, help="When it ends."),
        "Slot": Column(
            "slots period periods label time timeslot",
            help="Optional: your own name for it. Lunch or Break closes the slot."),
    }),
    "Unavailability": Layout(
        "unavailable unavailabilities unavailabilityconstraints absences closures", 0,
        "Optional. Times to keep free. Name a teacher, course, room or curriculum, or nobody to "
        "close the time for everyone.", {
        "Day": Column("days weekday", True, "Monday, Mon-Wed or Mon, Thu. Empty: every day."),
        "Slot": Column(
            "time period slots times periods timeslot", True,
            "10:00, 10:00-12:00 or a slot's name. Empty: all day."),
        "Start": Column(_START, help="In place of Slot: from when."),
        "End": Column(_END, help="With Start: until when."),
        "Course": Column(_COURSE, True, "A course that cannot be held then."),
        "Teacher": Column(_TEACHER, True, "A teacher who is away."),
        "Room": Column("rooms venue", True, "A room that is closed."),
        "Curriculum": Column(_CURRICULUM, True, "A group that is away."),
        "Weight": _WEIGHT,
    }),
    "Limits": Layout("limit", 2, "Optional. Limits on a teacher's or a group's day or week.", {
        "Limit": Column("rule kind type", help=", ".join(OFFERED_LIMITS) + "."),
        "Value": Column("number amount", help="The limit's number."),
        "Teacher": Column(_TEACHER, True, "A name, or all."),
        "Curriculum": Column(_CURRICULUM, True, "In place of Teacher: a name, or all."),
        "Teacher or Curriculum": Column("who name for curriculumorteacher teachercurriculum", True),
        "Weight": _WEIGHT,
    }),
    "Relations": Layout("relation", 2, "Optional. How two courses' lectures must lie.", {
        "Course": Column(f"{_COURSE} course1 coursea first", help="The first course."),
        "Relation": Column("rule kind type", help=", ".join(OFFERED_RELATIONS) + "."),
        "Other": Column(
            "othercourse course2 courseb second with", True,
            "The second course. Empty: among the first one's own lectures."),
        "Value": Column("number days", help="For days apart: at least how many."),
        "Weight": _WEIGHT,
    }),
    "Unsuitable rooms": Layout(
        "roomconstraints unsuitable", 2,
        "Optional, for rules UD3 and UD4. Rooms that a course should not be given.", {
        "Course": Column(_COURSE, True, "A course."),
        "Room": Column("rooms", True, "A room that does not suit it."),
    }),
    "Rules": Layout("weights", 2, "Optional. The penalties that count, in place of UD2's.", {
        "Term": Column("rule", help="What is penalised."),
        "Weight": Column("penalty value", help="The penalty for each."),
    }),
    "Settings": Layout("", 2, "Optional.", {
        "Setting": Column(
            help="Name: a title. Daily minimum, Daily maximum: a group's load, for UD3 to UD5."),
        "Value": Column(help="Its value."),
    }),
}  # fmt: skip
REQUIRED = ("Courses", "Rooms", "Curricula", "Week")
_OWN = {heading(name): name for name in LAYOUTS}
_NAMES = {
    key: name for name, layout in LAYOUTS.items() for key in layout.other_names.split()
} | _OWN


def sheet_kind(name: str) -> str | None:
    if name.startswith("#"):
        return None
    # Spreadsheet programs save a sheet as "workbook - Sheet.csv".
    return _NAMES.get(heading(name)) or _NAMES.get(heading(name.rpartition("-")[2]))


def has_own_name(name: str) -> bool:
    return heading(name) in _OWN or heading(name.rpartition("-")[2]) in _OWN
