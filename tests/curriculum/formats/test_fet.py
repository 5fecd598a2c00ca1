"""FET's constraints on a file of three activities, each kept and broken; and FET as the judge."""

import json

import pytest

import fairtt
from tests.fets import VERSIONS, fet, judge, rule, tags, times
from tests.support import invoke


def placed(instance, places):
    listed = zip(instance.courses, places.split(), strict=True)
    return fairtt.Timetable.of(
        instance, [(c.name, p[2:] or None, int(p[0]), int(p[1])) for c, p in listed]
    )


AWAY = times("Not_Available_Time", "Day", "Hour", "01")
SLOTS = times("Preferred_Time_Slot", "Preferred_Day", "Preferred_Hour", "00", "01")
STARTS = times("Preferred_Starting_Time", "Preferred_Starting_Day", "Preferred_Starting_Hour", "00")
PAIR, ORDER = (
    dict(Number_of_Activities=2, Activity_Id=[1, 3]),
    dict(First_Activity_Id=1, Second_Activity_Id=3),
)
ANY = dict(Teacher_Name="", Students_Name="", Subject_Name="", Activity_Tag_Name="lab")
ANN, G = dict(Teacher_Name="Ann"), dict(Students="G")
SELECTED = times("Selected_Time_Slot", "Selected_Day", "Selected_Hour", "00", "01", "02", "10")
TIME = [
    (
        rule(
            "ActivitiesOccupyMaxTimeSlotsFromSelection",
            **PAIR,
            **SELECTED,
            Max_Number_of_Occupied_Time_Slots=2,
        ),
        "00 20 01",
        "00 20 10",
    ),
    (
        rule(
            "ActivitiesMaxSimultaneousInSelectedTimeSlots",
            **PAIR,
            **SELECTED,
            Max_Number_of_Simultaneous_Activities=1,
        ),
        "03 20 04",
        "00 20 01",
    ),
    (
        rule("TeachersMinRestingHours", Minimum_Resting_Hours=2, Circular="true"),
        "23 01 10",
        "24 01 10",
    ),
    (
        rule("TeacherMaxSpanPerDay", **ANN, Max_Span=3, Allow_One_Day_Exception_of_Plus_One="true"),
        "00 03 20",
        "00 04 20",
    ),
    (rule("BreakTimes", **times("Break_Time", "Day", "Hour", "01")), "02 10 20", "00 10 20"),
    (rule("TeacherNotAvailableTimes", Teacher="Ann", **AWAY), "02 10 01", "00 10 20"),
    (rule("StudentsSetNotAvailableTimes", Students="G1", **AWAY), "02 10 01", "00 10 20"),
    (
        rule(
            "ActivityPreferredStartingTime", Activity_Id=1, Preferred_Day="d1", Preferred_Hour="h2"
        ),
        "12 10 20",
        "02 10 20",
    ),
    (rule("ActivityPreferredStartingTimes", Activity_Id=1, **STARTS), "00 10 20", "01 10 20"),
    (rule("ActivityPreferredTimeSlots", Activity_Id=1, **SLOTS), "00 10 20", "01 10 20"),
    (rule("ActivitiesPreferredStartingTimes", **ANY, **STARTS), "00 10 20", "01 10 20"),
    (rule("ActivitiesPreferredTimeSlots", **ANY, **SLOTS), "00 10 20", "01 10 20"),
    (
        rule("SubactivitiesPreferredTimeSlots", Component_Number=1, **ANY, **SLOTS),
        "00 10 20",
        "01 10 20",
    ),
    (
        rule("MinDaysBetweenActivities", Consecutive_If_Same_Day="false", **PAIR, MinDays=2),
        "00 10 20",
        "00 20 10",
    ),
    (
        rule("MinDaysBetweenActivities", 95, Consecutive_If_Same_Day="true", **PAIR, MinDays=1),
        "00 10 02",
        "00 10 03",
    ),
    (rule("MaxDaysBetweenActivities", **PAIR, MaxDays=1), "00 20 10", "00 10 20"),
    (rule("MinGapsBetweenActivities", **PAIR, MinGaps=2), "00 10 04", "00 10 03"),
    (rule("ActivitiesSameStartingTime", **PAIR), "00 10 00", "00 10 01"),
    (rule("ActivitiesSameStartingDay", **PAIR), "00 10 05", "00 10 10"),
    (rule("ActivitiesSameStartingHour", **PAIR), "00 10 20", "00 10 21"),
    (rule("ActivitiesNotOverlapping", **PAIR), "00 10 02", "00 10 01"),
    (rule("TwoActivitiesOrdered", **ORDER), "00 10 02", "10 20 02"),
    (rule("TwoActivitiesOrderedIfSameDay", **ORDER), "10 20 02", "02 10 00"),
    (rule("TwoActivitiesConsecutive", **ORDER), "00 10 02", "01 10 00"),
    (rule("TwoActivitiesGrouped", **ORDER), "01 10 00", "00 10 03"),
    (rule("ThreeActivitiesGrouped", **ORDER, Third_Activity_Id=2), "01 03 00", "01 04 00"),
    (rule("ActivityEndsStudentsDay", Activity_Id=1), "01 00 20", "00 02 20"),
    (rule("ActivitiesEndStudentsDay", **ANY), "01 00 20", "00 02 20"),
    (rule("TeacherMaxHoursDaily", **ANN, Maximum_Hours_Daily=2), "00 10 20", "00 03 20"),
    (rule("StudentsMaxHoursContinuously", Maximum_Hours_Continuously=2), "00 03 20", "00 02 20"),
    (
        rule("TeacherMinHoursDaily", **ANN, Minimum_Hours_Daily=3, Allow_Empty_Days="true"),
        "00 03 20",
        "00 10 20",
    ),
    (rule("TeachersMaxDaysPerWeek", Max_Days_Per_Week=1), "00 03 20", "00 10 20"),
    (rule("TeacherMinDaysPerWeek", **ANN, Minimum_Days_Per_Week=2), "00 10 20", "00 03 20"),
    (rule("TeachersMaxGapsPerDay", Max_Gaps=1), "00 03 20", "00 04 20"),
    (rule("StudentsSetMaxGapsPerWeek", Max_Gaps=0, **G), "00 02 20", "00 03 20"),
    (rule("TeacherMaxSpanPerDay", **ANN, Max_Span=4), "00 03 20", "00 04 20"),
    (
        rule("StudentsSetEarlyMaxBeginningsAtSecondHour", Max_Beginnings_At_Second_Hour=1, **G),
        "01 10 25",
        "01 11 25",
    ),
    (
        rule(
            "StudentsIntervalMaxDaysPerWeek",
            Interval_Start_Hour="h4",
            Interval_End_Hour="",
            Max_Days_Per_Week=1,
        ),
        "03 10 20",
        "03 15 20",
    ),
    (
        rule(
            "StudentsMinGapsBetweenOrderedPairOfActivityTags",
            First_Activity_Tag="lab",
            Second_Activity_Tag="talk",
            MinGaps=1,
        ),
        "01 00 20",
        "00 02 20",
    ),
]
EITHER = dict(Number_of_Preferred_Rooms=2, Preferred_Room=["r", "s"])
BOTH = "".join(rule("ActivityPreferredRooms", Activity_Id=n, **EITHER) for n in (1, 2))
SPACE = [
    (rule("ActivityPreferredRoom", Activity_Id=1, Room="r"), "00r 10 20", "00s 10 20"),
    (
        rule("SubjectPreferredRooms", Subject="Law", **EITHER),
        "00 10r 20s",
        "00 10r 20r",
    ),  # too small
    (rule("ActivityTagPreferredRoom", Activity_Tag="lab", Room="s"), "00s 10 20", "00r 10 20"),
    (
        rule("SubjectActivityTagPreferredRoom", Subject="Law", Activity_Tag="talk", Room="s"),
        "00 10s 20",
        "00 10r 20",
    ),
    (BOTH + rule("RoomNotAvailableTimes", Room="r", **AWAY), "00s 10r 20", "00r 10r 20"),
    (
        BOTH + rule("TeachersMaxBuildingChangesPerDay", Max_Building_Changes_Per_Day=0),
        "00r 10s 20",
        "00r 04s 20",
    ),
    (
        BOTH + rule("StudentsMaxBuildingChangesPerWeek", Max_Building_Changes_Per_Week=0),
        "00r 10s 20",
        "00r 04s 20",
    ),
    (
        BOTH + rule("StudentsMinGapsBetweenBuildingChanges", Min_Gaps_Between_Building_Changes=1),
        "00r 03s 20",
        "00r 02s 20",
    ),
    (
        BOTH + rule("ActivitiesSameRoomIfConsecutive", Number_of_Activities=2, Activity_Id=[1, 2]),
        "00r 03s 20",
        "00r 02s 20",
    ),
    (
        BOTH
        + rule(
            "ActivitiesOccupyMaxDifferentRooms",
            Number_of_Activities=2,
            Activity_Id=[1, 2],
            Max_Number_of_Different_Rooms=1,
        ),
        "00r 10r 20",
        "00r 10s 20",
    ),
]
# FET's judgement is blind to these: a lock overrides a home room, and it finds a missing room.
UNJUDGED = [
    (rule("TeacherHomeRoom", Teacher="Bob", Room="s"), "00 10 20s", "00 10 20"),
    (
        rule("StudentsSetHomeRoom", **G, Room="r")
        + rule("ActivityPreferredRoom", Activity_Id=1, Room="s"),
        "00s 10r 20",
        "00r 10r 20",
    ),
]
CASES = [(c, "", *rest) for c, *rest in TIME] + [("", *case) for case in SPACE]


@pytest.mark.parametrize(("time", "space", "kept", "broken"), CASES + [("", *c) for c in UNJUDGED])
def test_each_type_kept_and_broken(tmp_path, time, space, kept, broken):
    instance = fairtt.read_instance(fet(tmp_path / "f.fet", time, space))
    assert fairtt.score(instance, placed(instance, kept)).feasible
    assert not fairtt.score(instance, placed(instance, broken)).feasible


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.thorough
def test_fet_agrees_on_each_type(tmp_path, version):
    for number, (time, space, kept, broken) in enumerate(CASES):
        instance = fairtt.read_instance(file := fet(tmp_path / f"{number}.fet", time, space))
        fairtt.write_timetable(placed(instance, kept), good := tmp_path / f"good{number}.fet")
        fairtt.write_timetable(placed(instance, broken), bad := tmp_path / f"bad{number}.fet")
        assert judge(good, 30, version), time + space
        assert not judge(bad, 0.4, version), time + space
        own = judge(file, 30, version)
        for pattern in ("*_activities.xml", "*_data_and_timetable.fet"):
            timetable = fairtt.read_timetable(instance, next(own.rglob(pattern)))
            assert fairtt.score(instance, timetable).feasible, time + space


def test_solve_locks_the_original_and_counts_idle_slots_and_wishes(tmp_path):
    wish = rule("ActivityPreferredStartingTimes", 90, Activity_Id=1, **STARTS)
    instance = fairtt.read_instance(file := fet(tmp_path / "f.fet", wish, BOTH))
    assert [group.name for group in instance.curricula] == ["G", "H"]
    assert fairtt.score(instance, placed(instance, "01r 05r 20")).penalties == {
        "windows": 4,
        "wishes": 2,
    }
    result = invoke("solve", file, "--moves", 5000, "--output", out := tmp_path / "fairer.fet")
    assert result.exit_code == 0
    assert json.loads(invoke("score", file, out, "--json").stdout)["total_penalty"] == 0
    assert out.read_text().startswith(file.read_text().partition("</Time_Constraints_List")[0])


def test_nothing_is_dropped_in_silence(tmp_path):
    changes = dict(Max_Room_Changes_Per_Day=1)
    file = fet(tmp_path / "f.fet", 2 * rule("TeachersMaxRoomChangesPerDay", **changes))
    refused = invoke("solve", file, "--moves", 100, "-o", out := tmp_path / "o.fet")
    assert refused.exit_code == 2
    assert "ConstraintTeachersMaxRoomChangesPerDay (2)" in refused.stderr
    assert (
        "may NOT keep"
        in invoke("solve", file, "--moves", 100, "-o", out, "--skip-unsupported").stdout
    )
    assert "did not keep: ConstraintTeachersMaxRoomChangesPerDay" in out.read_text()
    assert invoke("check", file).exit_code == 2
    wished = invoke("check", fet(file, rule("TeachersMaxRoomChangesPerDay", 80, **changes)))
    assert wished.exit_code == 0
    assert "wishes cannot be held" in wished.stderr
    assert (
        "mode Block-Planning" in invoke("check", fet(file, head=tags(Mode="Block_Planning"))).stderr
    )
    assert (
        'teacher "Al" is not'
        in invoke(
            "check", fet(file, rule("TeacherMaxGapsPerDay", Teacher_Name="Al", Max_Gaps=1))
        ).stderr
    )
    file.write_text('<!DOCTYPE fet [<!ENTITY a "b">]><fet version="6.0">&a;</fet>')
    assert "entities are not allowed" in invoke("check", file).stderr
