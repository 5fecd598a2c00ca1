"""A week of three courses, to which a test adds the sheet that it is about."""

import warnings

import pytest

import fairtt
from fairtt.core.errors import noting
from tests.workbooks import save

WEEK = """Day|Start|End
    Monday|09:00|10:00
    Tuesday|10:00|11:00
    Wednesday|11:00|12:00
    Thursday|13:00|14:00
    Friday|14:00|15:00"""
PLAIN = {
    "Courses": """Course|Teacher|Lectures|Students|Duration
        Algebra|Ames|2|30|
        Botany|Birk|2|20|
        Chemistry|Cole|1|20|2""",
    "Rooms": "Room|Capacity\nHall|60\nAnnex|25",
    "Curricula": "Curriculum|Course\nMaths|Algebra\nBiology|Botany; Chemistry",
    "Week": WEEK,
}


def read_sheets(folder, sheets, base=PLAIN):
    """The instance, and its notes."""
    path = save(base | sheets, folder / f"week{len(list(folder.iterdir()))}")
    with warnings.catch_warnings(action="ignore"), noting() as notes:
        instance = fairtt.read_instance(path)
    return instance, "\n".join([*notes, *instance.labels.doubts])


def refusal(folder, sheets, base=PLAIN):
    with pytest.raises(fairtt.InputError) as caught:
        read_sheets(folder, sheets, base)
    return str(caught.value)
