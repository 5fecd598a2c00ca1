"""A week, a term and a FET file, small enough to be checked by eye."""

from tests import fets
from tests.workbooks import save

WEEK = {
    "Courses": """Course|Teacher|Lectures|Students|Duration
        Algebra|Ames|2|30|
        Botany|Birk|2|20|
        Chemistry|Cole|1|20|2
        Drawing|Ames|1|20|""",
    "Rooms": "Room|Capacity\nHall|60\nAnnex|25",
    "Curricula": """Curriculum|Course
        Maths|Algebra; Botany; Drawing
        Biology|Botany; Chemistry""",
    "Week": """Day|Start|End
        Monday|09:00|10:00
        Tuesday|10:00|11:00
        Wednesday|11:00|12:00
        |12:00|13:00""",
    "Unavailability": """Teacher|Day|Slot|Weight
        Birk|Wednesday|12:00|
        Cole|Monday||2""",
}
TERM = {
    "Courses": """Course|Type|Teacher|Lectures|Weeks|Sections|Max size
        Logic||Ito|2|1-6||
        Optics|Lecture|Oz|2|||
        Optics|Lab|Pym|1|fortnightly|2|2""",
    "Rooms": "Room|Capacity\nHall|60\nLab|20",
    "Week": WEEK["Week"],
    "Enrolments": "Student|Course\nAda|Logic; Optics\nBen|Optics\nCy|Optics",
    "Rules": "Term|Weight\nbase|office\nclashes|50",
    "Settings": "Setting|Value\nWeeks|12",
}


def week(folder, sheets=WEEK):
    return save(sheets, folder / "week.xlsx")


def term(folder):
    return save(TERM, folder / "term.xlsx")


def college(folder):
    apart = fets.rule(
        "MinDaysBetweenActivities",
        weight=95,
        Consecutive_If_Same_Day="false",
        Number_of_Activities=2,
        Activity_Id=[1, 2],
        MinDays=1,
    )
    rooms = fets.rule(
        "SubjectPreferredRooms", Subject="Law", **fets.counted("Preferred_Room", "rs")
    )
    return fets.fet(folder / "college.fet", time=apart, space=rooms)


# Each is feasible, and none is the best.
TIMETABLES = {
    week: """Course,Room,Day,Slot
Algebra,Hall,Monday,09:00
Algebra,Hall,Wednesday,12:00
Botany,Annex,Monday,11:00
Botany,Annex,Wednesday,10:00
Chemistry,Annex,Tuesday,11:00
Drawing,Annex,Tuesday,10:00
""",
    term: """Course,Type,Section,Room,Day,Start,End,Weeks,Teacher,Attendees
Logic,,,Hall,Tuesday,12:00,13:00,weeks 1-6,Ito,Ada
Logic,,,Lab,Wednesday,11:00,12:00,weeks 1-6,Ito,Ada
Optics,Lecture,,Lab,Monday,09:00,10:00,,Oz,Ada; Ben; Cy
Optics,Lecture,,Lab,Tuesday,09:00,10:00,,Oz,Ada; Ben; Cy
Optics,Lab,1,Hall,Wednesday,10:00,11:00,odd,Pym,Ada; Cy
Optics,Lab,2,Lab,Monday,12:00,13:00,odd,Pym,Ben
""",
    college: """Course,Room,Day,Slot
Art & Craft #1,,d0,h1
Law #2,r,d0,h5
Law #3,s,d0,h3
""",
}


def with_timetable(write_input, folder):
    timetable = folder / "given.csv"
    timetable.write_text(TIMETABLES[write_input])
    return write_input(folder), timetable
