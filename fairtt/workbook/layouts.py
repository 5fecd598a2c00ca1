"""The sheets and their columns, with the other names that each goes by."""

from typing import NamedTuple

from fairtt.tables.tables import Column, heading
from fairtt.workbook import enrolment_columns
from fairtt.workbook.words import LIMIT_NAMES, RELATION_NAMES


class Layout(NamedTuple):
    other_names: str
    required: int  # the first so many columns
    help: str
    columns: dict[str, Column]
    excused: tuple[str, ...] = ()  # of the first columns: those that a header may lack


_COURSE = "courses module modules subject subjects coursename coursecode"
_TEACHER = "lecturer instructor teachers lecturers instructors tutor professor staff taughtby"
_CURRICULUM = "curricula group groups studentgroup cohort programme program class"
_START = "starts from starttime begin begins"
_END = "ends to endtime until till finish"
_WEIGHT = Column("penalty cost", help="Empty: it must hold. A number: a wish, and its penalty.")
_SIZE = (
    "size enrolment enrollment enrolled participants headcount ofstudents numberofstudents "
    "noofstudents classsize"
)
_YEAR = Column(
    "yearofstudy studyyear yeargroup yr",
    help="Optional: part of the group's name, so that Biology and 1 make Biology 1.",
)
# Beside a Curricula sheet, these headings of Courses describe a course and name no group.
LOOSE_GROUP_HEADINGS = ("programme", "programmes", "program", "programs", "class", "classes")


def _times(course: str, teacher: str, room: str, curriculum: str) -> dict[str, Column]:
    """The columns of Availability and Unavailability, given the help on each who."""
    return {
        "Day": Column("days weekday", True, "Monday, Mon-Wed or Mon, Thu. Empty: every day."),
        "Slot": Column(
            "time period slots times periods timeslot",
            True,
            "10:00, 10:00-12:00 or a slot's name. Empty: all day.",
        ),
        "Start": Column(_START, help="In place of Slot: from when."),
        "End": Column(_END, help="With Start: until when."),
        "Course": Column(_COURSE, True, course),
        "Teacher": Column(_TEACHER, True, teacher),
        "Room": Column("rooms venue", True, room),
        "Curriculum": Column(_CURRICULUM, True, curriculum),
        "Weight": _WEIGHT,
    }


LAYOUTS = {
    "Courses": Layout(
        "course modules subjects classes lessons activities", 4,
        "One row per class. A course may have several rows, told apart by Type, Groups or Weeks.", {
        "Course": Column(f"name id coursename {_COURSE} code", help="Its name or code."),
        "Teacher": Column(_TEACHER, True, "One name, several with semicolons, or none."),
        "Lectures": Column(
            "lecturesperweek lecturesaweek lecturesweek sessions sessionsperweek meetings "
            "oflectures numberoflectures nooflectures", help="How many a week.", is_count=True),
        "Students": Column(
            _SIZE, help="How many seats it needs. Empty: its groups' sizes.", is_count=True),
        "Min days": Column(
            "minworkingdays minimumdays minimumworkingdays",
            help="Optional: over how many days its lectures should be spread."),
        "Double lectures": Column(
            "double doubles",
            help="Optional, for rules UD4: yes if two lectures on a day should follow each other."),
        "Duration": Column(
            "length slotsperlecture",
            help="Slots per lecture. Empty means 1. 2+1: two lectures, on different days.",
            is_count=True),
        "Rooms": Column(
            "room roomtype roomkind allowedrooms possiblerooms", True,
            "Rooms or features, any of which will do. Empty: any room. none: no room."),
        "Groups": Column(
            "group studentgroups studentgroup cohorts cohort curricula curriculum attendees "
            f"attendedby audience batches batch {' '.join(LOOSE_GROUP_HEADINGS)}", True,
            "Who attends: one group, several with semicolons, or all."),
        "Type": Column(
            "classtype coursetype sessiontype activitytype lessontype kind activity component",
            help="Optional: such as Lecture or Lab."),
        "Preferred rooms": Column(
            "preferredroom roompreference roompreferences preferredvenue wishedrooms roomwish "
            "homeroom", True, "Optional: the rooms or features, within Rooms, that it would like."),
        "Basket": Column(
            "baskets electivebasket electivegroup electiveblock optiongroup optionblock",
            help="Optional: courses with the same name here are alternatives, and may overlap."),
        "Shift": Column(
            "shifts", True, "Optional: its only open times, such as morning or 08:00-13:00."),
        "Year": _YEAR,
        "Weeks": Column(
            "week teachingweeks weekpattern weeknumbers inweeks parity weekparity oddeven",
            help="Optional: odd, even, 1-7, or a list. fortnightly: odd or even. Empty: all."),
        "Sections": Column(
            "numberofsections noofsections ofsections parallelsections",
            help="Optional: how many parallel sections its students are shared among.",
            is_count=True),
        "Max size": Column(
            "maximumsize maxsectionsize maximumsectionsize sectionsize maxstudents "
            "maximumstudents maxpersection maxstudentspersection maxclasssize maxgroupsize",
            help="Optional: the most students in a section. Alone: as few sections as will do.",
            is_count=True),
        "Pattern": Column(
            "patterns daypattern daypatterns meetingpattern meetingpatterns meetingdays", True,
            "Optional: its days, at one time and in one room. MWF; TTh: either set of days."),
        "Minutes": Column(
            "mins lengthinminutes durationinminutes minutesperlecture lengthminutes "
            "durationminutes",
            help="Optional, in place of Duration: the length of a lecture.", is_count=True),
    }, excused=("Lectures", "Students")),
    "Groups": Layout(
        "group studentgroups cohorts programmes programs subgroups", 1,
        "Optional. The groups' sizes, and which is a part of which. A class for Year 1 is one for "
        "each of its parts. Fairness is between the smallest groups.", {
        "Group": Column(f"name id groupname subgroup {_CURRICULUM}", True, "Its name."),
        "Part of": Column(
            "parent parents parentgroup belongsto within subgroupof memberof", True,
            "Optional: the larger group that it belongs to."),
        "Students": Column(f"{_SIZE} groupsize", help="Optional: how many it has.", is_count=True),
        "Year": _YEAR,
    }),
    "Rooms": Layout("room venues classrooms", 2, "One row per room.", {
        "Room": Column("name id rooms roomname venue classroom", help="Its name."),
        "Capacity": Column(
            "seats size places ofseats numberofseats", help="Its number of seats.", is_count=True),
        "Building": Column("site campus", help="Optional: walks between buildings are avoided."),
        "Features": Column(
            "feature equipment facilities type kind roomtype", True,
            "Optional: what it is or has, such as lab; projector."),
    }),
    "Curricula": Layout(
        "curriculum curriculums", 2,
        "Optional, in place of the column Groups of Courses. A curriculum is a group of students "
        "who take the same courses, which therefore never overlap.", {
        "Curriculum": Column(f"curricula name id {_CURRICULUM}", True, "The group's name."),
        "Course": Column(_COURSE, True, "One of its courses, or several with semicolons."),
        "Year": _YEAR,
    }),
    "Enrolments": Layout(
        "enrollments enrolment enrollment registrations studentenrolments studentenrollments", 2,
        "Optional. The courses of each student, who attends one section of each of their rows.",
        enrolment_columns.COLUMNS),
    "Travel": Layout(
        "traveltime traveltimes travelling traveling", 3,
        "Optional. The time that it takes to get from one building to another, either way.", {
        "From": Column("frombuilding building building1 buildinga origin", True, "A building."),
        "To": Column("tobuilding building2 buildingb destination", True, "Another building."),
        "Minutes": Column(
            "mins min time traveltime travelminutes duration",
            help="Nobody gets two classes there with less time between them.", is_count=True),
    }),
    "Week": Layout(
        "days slots periods times timeslots", 1,
        "The teaching days and the slots of a day, as two lists side by side. Or a row for each "
        "slot of each day, so that days may have slots of their own.", {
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
        "close the time for everyone.",
        _times("A course that cannot be held then.", "A teacher who is away.",
               "A room that is closed.", "A group that is away.")),
    "Availability": Layout(
        "available availabilities availabletimes", 0,
        "Optional. The only times that are open to a teacher, course, room or group. Whoever is "
        "not named here is free at any time.",
        _times("A course that can be held only then.", "A teacher who comes only then.",
               "A room that is open only then.", "A group that comes only then.")),
    "Limits": Layout("limit", 2, "Optional. Limits on a teacher's or a group's day or week.", {
        "Limit": Column("rule kind type", help=", ".join(LIMIT_NAMES) + "."),
        "Value": Column("number amount", help="The limit's number."),
        "Teacher": Column(_TEACHER, True, "A name, or all."),
        "Curriculum": Column(_CURRICULUM, True, "In place of Teacher: a name, or all."),
        "Teacher or Curriculum": Column("who name for curriculumorteacher teachercurriculum", True),
        "Weight": _WEIGHT,
    }, excused=("Value",)),
    "Relations": Layout("relation", 2, "Optional. How two courses' lectures must lie.", {
        "Course": Column(f"{_COURSE} course1 coursea first", True, "The first course, or a list."),
        "Relation": Column("rule kind type", help=", ".join(RELATION_NAMES) + "."),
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
    "Rules": Layout("weights", 2, "Optional. The penalties that count, and their weights.", {
        "Term": Column("rule", help="What is penalised."),
        "Weight": Column("penalty value", help="The penalty for each."),
    }),
    "Settings": Layout("", 2, "Optional.", {
        "Setting": Column(
            help="Name: a title. Daily minimum, Daily maximum: a group's load, for UD3 to UD5. "
            "Different names: names that look alike and are not the same. "
            "Weeks: the length of the term."),
        "Value": Column(help="Its value."),
    }),
}  # fmt: skip
TERM_COLUMNS = ("Weeks", "Sections", "Max size", "Pattern", "Minutes")  # of Courses
SHEETS_OF_RULES = ("Unavailability", "Availability", "Limits", "Relations")
REQUIRED = ("Courses", "Rooms", "Week")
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
