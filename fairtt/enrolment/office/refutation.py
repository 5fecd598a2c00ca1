"""Proofs by the solver that a workbook's term has no timetable. They hold for `Relaxed`."""

from collections.abc import Iterable, Sequence

from fairtt.core.clock import Clock
from fairtt.core.errors import some
from fairtt.enrolment.exact.domains import Domains, NoTimeLeftError
from fairtt.enrolment.exact.feasibility import Cause, Obstacle, refute
from fairtt.enrolment.exact.floors import students_by_courses
from fairtt.enrolment.office.plain import Relaxed
from fairtt.enrolment.office.suspects import Screen, raise_floors
from fairtt.enrolment.office.words import listed
from fairtt.enrolment.start import FEW_CLASSES, SUSPECTS
from fairtt.sat.cores import NoSolutionError

GROUPS_SHARE = 0.3  # of the time


def why_impossible(relaxed: Relaxed, hardest: Sequence[int], clock: Clock) -> str | None:
    """None if no proof was found in time."""
    instance = relaxed.instance
    sets = [list(hardest[:count]) for count in SUSPECTS]
    if len(instance.classes) <= FEW_CLASSES:
        sets.append(list(range(len(instance.classes))))
    fallback = None
    try:
        domains = Domains(relaxed.of_groups)
        if reason := _group_with_a_clash(relaxed, domains, clock.within(GROUPS_SHARE * clock.left)):
            return reason
    except NoTimeLeftError as error:
        sets.insert(0, error.classes)
        courses = _names(relaxed, error.classes)
        fallback = (
            f"the rooms, teachers, groups and hard rules of {courses} leave a lecture no time."
        )
    except NoSolutionError:
        fallback = "the hard rules contradict each other."
    for classes in dict.fromkeys(map(tuple, sets)):
        if found := refute(instance, classes, clock):
            causes = some(dict.fromkeys(_cause_in_words(relaxed, one) for one in found.causes))
            return (
                f"the lectures of {_names(relaxed, found.classes)} cannot all have an open time "
                f"and a room. In the way: {causes}."
            )
    return fallback


def _names(relaxed: Relaxed, classes: Iterable[int]) -> str:
    return some(dict.fromkeys(map(relaxed.openings.names.class_name, classes)), 12)


def _cause_in_words(relaxed: Relaxed, cause: Cause) -> str:
    obstacle, at = cause
    if obstacle is Obstacle.DISTRIBUTION:
        return relaxed.reasons[at]
    room = relaxed.openings.names.room_name(at)
    if obstacle is Obstacle.CLOSED_ROOM:
        return f"the closed times of room {room}"
    return f"one class at a time in room {room}"


def _group_with_a_clash(relaxed: Relaxed, domains: Domains, clock: Clock) -> str | None:
    """A group may have none. No distribution says so where it has a choice of sections."""
    openings = relaxed.openings
    instance = relaxed.of_groups
    alike = students_by_courses(instance)
    choosing = [courses for courses, groups in alike.items() if openings.has_choice(groups[0])]
    for courses, floor in raise_floors(Screen(domains), filter(None, choosing), clock):
        names = listed(instance.courses[course].id for course in floor.courses)
        return (
            f"{openings.names.group_name(alike[courses][0])} cannot attend {names} without a "
            "clash, whichever sections it takes."
        )
    return None
