"""A small term, in which a test replaces the sheets that it is about."""

import warnings

import pytest

import fairtt
from tests.workbooks import save

TERM = {
    "Courses": """Course|Type|Teacher|Lectures|Weeks|Sections|Max size|Pattern|Minutes
        Logic||Ito||1-6|||MW|50
        Optics|Lecture|Oz|2|||||
        Optics|Lab|Pym|1|fortnightly|2|2||""",
    "Rooms": "Room|Capacity|Building\nHall|60|North\nLab|20|South",
    "Week": """Day|Start|End
        Monday|09:00|10:00
        Tuesday|10:00|11:00
        Wednesday|11:00|12:00""",
    "Enrolments": "Student|Course\nAda|Logic; Optics\nBen|Optics\nCy|Optics",
    "Travel": "From|To|Minutes\nNorth|South|15",
    "Rules": "Term|Weight\nbase|office\nclashes|50",
    "Settings": "Setting|Value\nWeeks|12",
}


def read_term(folder, sheets, base=TERM):
    """The instance, and its notes."""
    path = save(base | sheets, folder / f"term{len(list(folder.iterdir()))}")
    with warnings.catch_warnings(action="ignore"):
        instance = fairtt.read_instance(path)
    return instance, "\n".join(instance.doubts)


def refusal(folder, sheets, base=TERM):
    with pytest.raises(fairtt.InputError) as caught:
        read_term(folder, sheets, base)
    return str(caught.value)


def series_named(instance):
    return {series.name: series for series in instance.office.series}
