"""A small term and a list for it, both typed by hand."""

import csv
import warnings

import fairtt
from fairtt.core.family import Asked
from fairtt.families import open_problem
from tests.workbooks import rows_of, save

TERM = {
    "Settings": "Setting|Value\nWeeks|6",
    "Week": """Day|Start|End
        Mon-Thu|09:00|10:00
        Mon-Thu|10:00|11:00
        Mon-Thu|11:00|12:00
        Mon-Thu|13:00|14:00""",
    "Rooms": "Room|Capacity\nHall|40\nAttic|20\nBench|10",
    "Groups": "Group|Part of|Students\nYear 1||\n1A|Year 1|10\n1B|Year 1|10",
    "Courses": """Course|Type|Teacher|Groups|Lectures|Duration|Weeks|Sections|Pattern|Minutes|Rooms
        Logic||Ames|Year 1|||||MW; TTh|50|
        Optics|Lecture|Birk|||2+1|||||
        Optics|Lab|Cole||1||fortnightly|2|||Bench; Attic
        Poetry||Dunn|1A|1||1-3||||
        Poetry||Dunn|1B|1||1-3||||""",
    "Enrolments": "Student|Course\nIda|Optics\n007|Optics\nLee, Jo|Optics\nNoor|Optics",
}
LIST = """Course|Type|Section|Room|Day|Start|End|Weeks|Teacher|Attendees
    Logic|||Hall|Monday|09:00|09:50||Ames|1A; 1B
    Logic|||Hall|Wednesday|09:00|09:50||Ames|1A; 1B
    Optics|Lecture||Attic|Monday|09:00|11:00||Birk|Ida; 007; Lee, Jo; Noor
    Optics|Lecture||Attic|Tuesday|09:00|10:00||Birk|Ida; 007; Lee, Jo; Noor
    Optics|Lab|1|Bench|Thursday|10:00|11:00|odd|Cole|Ida; Lee, Jo
    Optics|Lab|2|Bench|Thursday|10:00|11:00|even|Cole|007; Noor
    Poetry|||Hall|Monday|10:00|11:00|weeks 1-3|Dunn|1A
    Poetry|||Hall|Wednesday|10:00|11:00|weeks 1-3|Dunn|1B"""


def term_in(folder, sheets=TERM, name="term"):
    return fairtt.read_instance(save(sheets, folder / name))


def table(text):
    return rows_of({"": text})[""]


def list_in(folder, rows=LIST, name="list.csv"):
    rows = table(rows) if isinstance(rows, str) else rows
    if not name.endswith(".csv"):
        return save({"Sheet1": rows}, folder / name)
    with (folder / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return folder / name


def rows_in(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def edited(*pairs, text=LIST):
    """Each old text is replaced once."""
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def problem_of(term, **asked):
    return open_problem(term, Asked(**asked))[1]


def with_notes(function, *arguments, **keywords):
    """What it returns, and its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fairtt.FairttWarning)
        result = function(*arguments, **keywords)
    return result, [str(one.message) for one in caught if one.category is fairtt.FairttWarning]
