"""The types of constraint that fairtt holds, and the tags that each may have.

Types are named without `Constraint`, and tags as FET 7 spells them: see `document.RESPELLED`.
"""

import re
from collections import Counter
from functools import cache

from fairtt.curriculum.formats.fet.document import Element
from fairtt.shapes.rule_table import LimitKind, RelationKind

# Each with its kind and the tag of its value. These follow the prefix that `OF_PEOPLE` matches.
LIMITS = {
    "MaxHoursDaily": (LimitKind.MAX_SLOTS_A_DAY, "Maximum_Hours_Daily"),
    "MaxHoursDailyInInterval": (LimitKind.MAX_SLOTS_A_DAY, "Maximum_Hours_Daily"),
    "MinHoursDaily": (LimitKind.MIN_SLOTS_A_DAY, "Minimum_Hours_Daily"),
    "MaxHoursContinuously": (LimitKind.MAX_SLOTS_IN_A_ROW, "Maximum_Hours_Continuously"),
    "MaxDaysPerWeek": (LimitKind.MAX_DAYS, "Max_Days_Per_Week"),
    "IntervalMaxDaysPerWeek": (LimitKind.MAX_DAYS, "Max_Days_Per_Week"),
    "MinDaysPerWeek": (LimitKind.MIN_DAYS, "Minimum_Days_Per_Week"),
    "MaxGapsPerDay": (LimitKind.MAX_GAPS_A_DAY, "Max_Gaps"),
    "MaxGapsPerWeek": (LimitKind.MAX_GAPS_A_WEEK, "Max_Gaps"),
    "MaxSpanPerDay": (LimitKind.MAX_SPAN_A_DAY, "Max_Span"),
    "EarlyMaxBeginningsAtSecondHour": (
        LimitKind.MAX_LATE_SLOTS_A_WEEK,
        "Max_Beginnings_At_Second_Hour",
    ),
    "MaxBuildingChangesPerDay": (
        LimitKind.MAX_BUILDING_CHANGES_A_DAY,
        "Max_Building_Changes_Per_Day",
    ),
    "MaxBuildingChangesPerWeek": (
        LimitKind.MAX_BUILDING_CHANGES_A_WEEK,
        "Max_Building_Changes_Per_Week",
    ),
    "MinGapsBetweenBuildingChanges": (
        LimitKind.MIN_SLOTS_BETWEEN_BUILDINGS,
        "Min_Gaps_Between_Building_Changes",
    ),
}
RELATIONS = {
    "MinDaysBetweenActivities": (RelationKind.DAYS_APART, "MinDays"),
    "MaxDaysBetweenActivities": (RelationKind.AT_MOST_DAYS_APART, "MaxDays"),
    "MinGapsBetweenActivities": (RelationKind.SLOTS_APART, "MinGaps"),
    "ActivitiesSameStartingTime": (RelationKind.SAME_TIME, ""),
    "ActivitiesSameStartingDay": (RelationKind.SAME_DAY, ""),
    "ActivitiesSameStartingHour": (RelationKind.SAME_SLOT, ""),
    "ActivitiesNotOverlapping": (RelationKind.NOT_OVERLAPPING, ""),
    "ActivitiesSameRoomIfConsecutive": (RelationKind.SAME_ROOM_IF_ADJACENT, ""),
    "TwoActivitiesOrdered": (RelationKind.BEFORE, ""),
    "TwoActivitiesOrderedIfSameDay": (RelationKind.BEFORE_IF_SAME_DAY, ""),
    "TwoActivitiesConsecutive": (RelationKind.DIRECTLY_BEFORE_BUT_FOR_BREAKS, ""),
    "TwoActivitiesGrouped": (RelationKind.ADJACENT_BUT_FOR_BREAKS, ""),
}
# Limits on the activities that the constraint lists.
OF_SETS = {
    "ActivitiesOccupyMaxTimeSlotsFromSelection": (
        LimitKind.MAX_SLOTS_A_WEEK,
        "Max_Number_of_Occupied_Time_Slots",
    ),
    "ActivitiesMaxSimultaneousInSelectedTimeSlots": (
        LimitKind.MAX_LECTURES_AT_ONCE,
        "Max_Number_of_Simultaneous_Activities",
    ),
    "ActivitiesOccupyMaxDifferentRooms": (LimitKind.MAX_ROOMS, "Max_Number_of_Different_Rooms"),
}
OF_PEOPLE = re.compile(r"(Teachers|Teacher|StudentsSet|Students)(ActivityTag)?(\w+)")
TIMES = re.compile(r"(Activity|Activities|Subactivities)Preferred(StartingTimes?|TimeSlots)")
ROOMS = re.compile(r"(Activity|Subject|ActivityTag|SubjectActivityTag)PreferredRooms?")
IDS = ("Activity_Id", "First_Activity_Id", "Second_Activity_Id", "Third_Activity_Id")
SPAN_EXCEPTION = "Allow_One_Day_Exception_of_Plus_One"

# Below, `*` marks a tag that may be repeated. FET writes its count as `Number_of_<tag>s`.
_OF_ALL = "Weight_Percentage Active Comments"
_FILTERS = "Teacher Students Subject Activity_Tag"
_SET = "Activity_Id* Number_of_Activities"
_INTERVAL = "Interval_Start_Hour Interval_End_Hour"
_BY_TYPE = {
    "BasicCompulsoryTime": "",
    "BasicCompulsorySpace": "",
    "BreakTimes": "Break_Time*",
    "RoomNotAvailableTimes": "Room Not_Available_Time*",
    "ActivityEndsStudentsDay": "Activity_Id",
    "ActivitiesEndStudentsDay": _FILTERS,
    "ThreeActivitiesGrouped": "First_Activity_Id Second_Activity_Id Third_Activity_Id",
    "MinDaysBetweenActivities": f"{_SET} MinDays Consecutive_If_Same_Day",
    "ActivityPreferredRoom": "Activity_Id Room Real_Room* Permanently_Locked",
    "ActivityPreferredStartingTime": "Activity_Id Day Hour Permanently_Locked",
}
_WHOSE = {
    "Activity": "Activity_Id",
    "Activities": f"{_FILTERS} Duration",
    "Subactivities": f"{_FILTERS} Duration Component_Number",
    "Subject": "Subject",
    "ActivityTag": "Activity_Tag",
    "SubjectActivityTag": "Subject Activity_Tag",
    "Teacher": "Teacher",
    "StudentsSet": "Students",
    "Teachers": "",
    "Students": "",
}
_WHEN = {"StartingTimes": "Preferred_Starting_Time*", "TimeSlots": "Preferred_Time_Slot*"}
_OF_PEOPLE = {
    "NotAvailableTimes": "Not_Available_Time*",
    "HomeRoom": "Room",
    "HomeRooms": "Preferred_Room*",
    "MinGapsBetweenOrderedPairOfActivityTags": "First_Activity_Tag Second_Activity_Tag MinGaps",
    "MinRestingHours": "Minimum_Resting_Hours Circular",
    "MinHoursDaily": "Allow_Empty_Days",
    "MaxSpanPerDay": SPAN_EXCEPTION,
    "IntervalMaxDaysPerWeek": _INTERVAL,
    "MaxHoursDailyInInterval": _INTERVAL,
}
_PER_TAG = {
    "MaxHoursDaily": "",
    "MaxHoursContinuously": "",
    "MinHoursDaily": "Minimum_Days_With_Tag",
}
_TIMES = (
    "Break_Time",
    "Not_Available_Time",
    "Preferred_Starting_Time",
    "Preferred_Time_Slot",
    "Selected_Time_Slot",
)


class UnheldError(Exception):
    """fairtt cannot hold the constraint. An argument says why, in words that follow its type."""


def require_known(element: Element, kind: str) -> None:
    """A tag that is not understood may change what the whole constraint means."""
    _require(element, _repeatable(kind))
    for child in element.children:
        _require(child, {"Day": False, "Hour": False} if child.tag in _TIMES else {})


def _require(element: Element, repeatable: dict[str, bool]) -> None:
    for tag, count in Counter(child.tag for child in element.children).items():
        if tag not in repeatable:
            raise UnheldError(f" with the unknown tag <{tag[:60]}>")
        if count > 1 and not repeatable[tag]:
            raise UnheldError(f" with more than one <{tag}>")


@cache
def _repeatable(kind: str) -> dict[str, bool]:
    """By each of the type's tags."""
    tags = {}
    for word in f"{_OF_ALL} {_own_tags(kind)}".split():
        tag = word.removesuffix("*")
        tags[tag] = tag != word
        if tag != word:
            tags[f"Number_of_{tag}s"] = False
    return tags


def _own_tags(kind: str) -> str:
    if kind in _BY_TYPE:
        return _BY_TYPE[kind]
    if kind in RELATIONS:
        ids = "First_Activity_Id Second_Activity_Id" if kind.startswith("Two") else _SET
        return f"{ids} {RELATIONS[kind][1]}"
    if kind in OF_SETS:
        times = "Selected_Time_Slot*" if "TimeSlots" in kind else ""
        return f"{_SET} {times} {OF_SETS[kind][1]}"
    if (match := TIMES.fullmatch(kind)) and match[2] in _WHEN:
        return f"{_WHOSE[match[1]]} {_WHEN[match[2]]}"
    if match := ROOMS.fullmatch(kind):
        rooms = "Preferred_Room*" if kind.endswith("Rooms") else "Room"
        return f"{_WHOSE[match[1]]} {rooms}"
    if match := OF_PEOPLE.fullmatch(kind):
        return _tags_of_people(match[1], bool(match[2]), match[3])
    raise UnheldError


def _tags_of_people(who: str, per_tag: bool, what: str) -> str:
    if what not in (_PER_TAG if per_tag else LIMITS | _OF_PEOPLE):
        raise UnheldError
    tags = [_WHOSE[who], _OF_PEOPLE.get(what, "")]
    if what in LIMITS:
        tags.append(LIMITS[what][1])
    if per_tag:
        tags += ["Activity_Tag", _PER_TAG[what]]
    return " ".join(tags)
