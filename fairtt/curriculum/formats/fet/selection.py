"""What a constraint applies to: its weight, activities, students and times."""

import re

from fairtt.curriculum.formats.fet.document import Document, Element
from fairtt.curriculum.formats.fet.tags import IDS


def percentage(document: Document, element: Element) -> float:
    text = element.get("Weight_Percentage").strip()
    if not re.fullmatch(r"\d{1,3}(\.\d*)?", text) or float(text) > 100:
        document.problem(element, f'the weight is "{text}", and must be from 0 to 100.')
        return 0
    return float(text)


def listed(document: Document, element: Element) -> list[int]:
    """The courses of the active ones among the activities that it gives by id."""
    courses = []
    for child in element.all(*IDS):
        number = document.reader.number(document.row(child), child.text.strip(), "the id", 0, 10**9)
        if number in document.courses:
            courses.append(document.courses[number])
        elif number is not None and number not in document.inactive:
            document.problem(child, f"there is no activity with the id {number}.")
    return list(dict.fromkeys(courses))


def matching(document: Document, element: Element) -> list[int]:
    """The courses that pass its filters. An empty filter passes all."""
    teacher = element.get("Teacher")
    students = element.get("Students")
    subject = element.get("Subject")
    tag = element.get("Activity_Tag")
    duration = _filter_number(document, element, "Duration")
    component = _filter_number(document, element, "Component_Number")
    if teacher:
        document.index(element, teacher, document.teachers, "teacher")
    attending = subgroups(document, element) if students else frozenset()
    return [
        course
        for course, activity in enumerate(document.activities)
        if subject in ("", activity.subject)
        and (not tag or tag in activity.tags)
        and (not teacher or teacher in activity.teachers)
        and (not students or not attending.isdisjoint(activity.subgroups))
        and duration in (None, activity.duration)
        and component in (None, activity.component)
    ]


def _filter_number(document: Document, element: Element, tag: str) -> int | None:
    return document.number(element, tag) if element.get(tag).strip() else None


def subgroups(document: Document, element: Element) -> frozenset[str]:
    name = element.get("Students")
    document.index(element, name, document.sizes, "students set")
    return document.subgroups.get(name, frozenset())


def periods(document: Document, element: Element) -> tuple[int, ...]:
    return tuple(sorted({document.period(child) for child in element.children if child.children}))


def interval(document: Document, element: Element) -> tuple[int, ...]:
    """Its slots. An empty end is the end of the day."""
    start = element.get("Interval_Start_Hour")
    end = element.get("Interval_End_Hour")
    first = document.index(element, start, document.hours, "hour")
    after = document.index(element, end, document.hours, "hour") if end else len(document.hours)
    if after <= first and end in document.hours:
        document.problem(element, f'the interval ends at "{end}", and must end after "{start}".')
    return tuple(range(first, after))
