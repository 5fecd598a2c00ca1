"""A small term with fortnights, half-terms and day patterns, and a timetable of it to hand out."""

import csv

from tests.support import invoke
from tests.workbooks import save

MARKUP = "<img src=x onerror=alert(1)> Vik/tor"
TERM = {
    "Settings": """Setting|Value
        Name|Spring
        Weeks|6""",
    "Week": """Day|Start|End
        Mon, Wed, Fri|09:00|09:50
        Mon, Wed, Fri|10:00|10:50
        Mon, Wed, Fri|11:00|11:50
        Tue, Thu|09:00|10:15
        Tue, Thu|10:30|11:45""",
    "Rooms": """Room|Capacity
        Hall|60
        Annex|30""",
    "Groups": """Group|Part of|Students
        Year 1||
        1A|Year 1|10
        1B|Year 1|12""",
    "Courses": """Course|Type|Teacher|Lectures|Groups|Weeks|Sections|Pattern|Minutes
        Algebra||Ames||Year 1|||MWF 50; TTh 75|
        Optics|Lab|Birk|1|||2||
        Botany||Cole|1||odd|||
        Zoology||Cole|1||even|||
        Latin||Dunn|1||1-3|||100
        Greek||Eck|1||3-6|||""",
    "Enrolments": f"""Student|Course|Group
        Ottilie|Optics; Botany; Zoology|1A
        Quentin|Optics; Latin; Greek|
        {MARKUP}|Optics; Botany|""",
}
STUDENTS = ["Ottilie", "Quentin", MARKUP]
HEADER = "Course|Type|Section|Room|Day|Start|End|Weeks|Teacher|Attendees"
TIMETABLE = f"""{HEADER}
    Algebra|||Hall|Tuesday|09:00|10:15||Ames|1A; 1B; Ottilie
    Algebra|||Hall|Thursday|09:00|10:15||Ames|1A; 1B; Ottilie
    Optics|Lab|1|Annex|Monday|09:00|09:50||Birk|Ottilie; {MARKUP}
    Optics|Lab|2|Annex|Friday|09:00|09:50||Birk|Quentin
    Botany|||Hall|Monday|11:00|11:50|odd|Cole|Ottilie; {MARKUP}
    Zoology|||Hall|Monday|11:00|11:50|even|Cole|Ottilie
    Latin|||Hall|Wednesday|09:00|10:40|1-3|Dunn|Quentin
    Greek|||Annex|Wednesday|10:00|10:50|3-6|Eck|Quentin"""


def rows(timetable=TIMETABLE):
    header, *lines = (line.strip().split("|") for line in timetable.split("\n"))
    return [dict(zip(header, line, strict=True)) for line in lines]


def write_list(path, timetable=TIMETABLE):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, HEADER.split("|"))
        writer.writeheader()
        writer.writerows(rows(timetable))
    return path


def files(folder, term=TERM, timetable=TIMETABLE):
    return save(term, folder / "term"), write_list(folder / "list.csv", timetable)


def succeed(*arguments):
    result = invoke(*arguments)
    assert result.exit_code == 0, result.output
    return result.output
