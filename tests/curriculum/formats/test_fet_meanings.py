"""FET's versions, unknown tags, virtual rooms, and the corners of its meanings."""

import random
from itertools import product

import pytest

import fairtt
from fairtt.curriculum.formats.fet.rooms import matched
from tests.curriculum.formats.test_fet import placed
from tests.fets import ACTIVITIES, activity, counted, fet, rule, tags, times, virtual

pytestmark = pytest.mark.filterwarnings("ignore::fairtt.FairttWarning")

FIRST_HOURS = times("Preferred_Time_Slot", "Day", "Hour", "00", "01")
T = tags(Name="t", Building="N", Capacity=40)


@pytest.fixture
def read(tmp_path):
    return lambda *lists, **parts: fairtt.read_instance(fet(tmp_path / "f.fet", *lists, **parts))


def feasible(instance, places):
    return fairtt.score(instance, placed(instance, places)).feasible


def notes(instance):
    return " ".join(instance.labels.doubts)


@pytest.mark.parametrize("version", ["6.28.2", "7.0.8", "7.12.3", "7.8.7-snapshot-1"])
def test_a_version_that_was_checked_draws_no_note(read, version):
    assert "checked against" not in notes(read(version=version))


@pytest.mark.parametrize("version", ["7.13.0", "8.0.0", "10.1"])
def test_a_newer_version_is_read_with_a_note(read, version):
    assert f"is from FET {version}" in notes(read(version=version))


@pytest.mark.parametrize("version", ["4.2.8", "", "new"])
def test_an_older_version_is_refused(read, version):
    with pytest.raises(fairtt.InputError, match="reads version 5 and later"):
        read(version=version)


@pytest.mark.parametrize("suffix", ["", "_Name"])
@pytest.mark.parametrize(("tag", "name"), [("Teacher", "Bob"), ("Students", "H")])
def test_a_filter_picks_its_own_activities_in_either_spelling(read, tag, name, suffix):
    instance = read(rule("ActivitiesPreferredTimeSlots", **{tag + suffix: name}, **FIRST_HOURS))
    assert feasible(instance, "10 20 01")
    assert not feasible(instance, "10 20 02")


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (dict(Only_On="d1"), "unknown tag <Only_On>"),
        (dict(Activity_Tag="lab"), "unknown tag <Activity_Tag>"),
        (dict(Teacher_Name="Bob"), "more than one <Teacher>"),
        (dict(Comments=tags(Unless="d1")), "unknown tag <Unless>"),
    ],
)
def test_a_tag_that_is_not_understood_is_a_refusal_or_a_note(read, fields, words):
    fields = dict(Teacher="Ann", Maximum_Hours_Daily=2, **fields)
    with pytest.raises(fairtt.InputError, match=f"TeacherMaxHoursDaily with (the )?{words}"):
        read(rule("TeacherMaxHoursDaily", **fields))
    wished = read(rule("TeacherMaxHoursDaily", 90, **fields))
    assert words in notes(wished)
    assert not wished.shapes.limits


def test_a_tag_inside_a_time_is_not_passed_over(read):
    time = tags(Day="d0", Hour="h0", Week="odd")
    with pytest.raises(fairtt.InputError, match="unknown tag <Week>"):
        read(rule("BreakTimes", Break_Time=time))


@pytest.mark.parametrize(
    ("option", "enough"),
    [(dict(Minimum_Days_With_Tag=2), "00 10 11"), (dict(Allow_Empty_Days="false"), "00 10 20")],
)
def test_days_with_a_tag(read, option, enough):
    labs = [activity(n, 1, Teacher="Ann", Subject="Law", Activity_Tag="lab") for n in (1, 2, 3)]
    fields = dict(Activity_Tag="lab", Minimum_Hours_Daily=1, **option)
    instance = read(rule("TeachersActivityTagMinHoursDaily", **fields), activities=labs)
    assert feasible(instance, enough)
    assert not feasible(instance, "00 01 02")


@pytest.mark.parametrize(
    ("option", "may_part"),
    [({}, False), (dict(Adjacent_If_Broken="true"), False), (dict(Adjacent_If_Broken="no"), True)],
)
def test_two_on_one_day_are_adjacent_unless_the_file_says_otherwise(read, option, may_part):
    instance = read(rule("MinDaysBetweenActivities", 50, Activity_Id=[1, 2], MinDays=1, **option))
    assert feasible(instance, "00 02 20")
    assert feasible(instance, "00 04 20") == may_part


def test_a_wish_for_a_room_falls_back_on_a_hard_home_room(read):
    wish = rule("ActivityPreferredRoom", 90, Activity_Id=3, Room="t")
    instance = read("", wish + rule("TeacherHomeRoom", Teacher="Bob", Room="s"), rooms=[T])
    assert [feasible(instance, f"00 10 20{room}") for room in ("t", "s", "")] == [True, True, False]


def test_two_home_rooms_intersect_at_the_higher_weight(read):
    either = rule("StudentsSetHomeRooms", Students="H", Preferred_Room=["s", "t"])
    instance = read("", either + rule("TeacherHomeRoom", 50, Teacher="Bob", Room="t"), rooms=[T])
    assert [feasible(instance, f"00 10 20{room}") for room in ("t", "s", "")] == [
        True,
        False,
        False,
    ]


def test_subgroups_with_other_absences_are_not_merged(read):
    away = times("Not_Available_Time", "Day", "Hour", "02")
    instance = read(
        rule("StudentsSetNotAvailableTimes", Students="G1", **away)
        + rule("StudentsSetMaxGapsPerWeek", Students="G1", Max_Gaps=0)
    )
    scored = fairtt.score(instance, placed(instance, "00 03 20"))
    assert [group.name for group in instance.curricula] == ["G1", "G2", "H"]
    assert scored.feasible
    assert scored.allocation == [0, 2, 0]


def test_three_grouped_is_dropped_with_an_inactive_one(read):
    ids = dict(First_Activity_Id=1, Second_Activity_Id=2, Third_Activity_Id=4)
    assert feasible(read(rule("ThreeActivitiesGrouped", **ids)), "00 10 20")


@pytest.mark.parametrize(("stated", "hours"), [(5, 5), (6, 6)])
def test_an_old_file_may_name_the_end_of_its_day(tmp_path, stated, hours):
    file = fet(tmp_path / "f.fet")
    file.write_text(file.read_text().replace(tags(Number_of_Hours=6), tags(Number=stated)))
    assert fairtt.read_instance(file).slots == hours


def test_too_many_pairs_are_refused_before_they_are_made(read):
    ids = list(range(1, 1100))
    many = [activity(number, 1, Subject="Law") for number in ids]
    with pytest.raises(fairtt.InputError, match=r"line \d+: .* limit of 500,000 rules"):
        read(rule("ActivitiesNotOverlapping", Activity_Id=ids), activities=many)


@pytest.mark.parametrize("circular", [True, False])
@pytest.mark.parametrize("least", [1, 3, 6])
def test_resting_hours_against_a_plain_count(read, least, circular):
    fields = dict(Teacher="Ann", Minimum_Resting_Hours=least, Circular=str(circular).lower())
    instance = read(rule("TeacherMinRestingHours", **fields))
    for (late_day, early_day), late, early in product([(0, 1), (2, 0)], range(5), range(6)):
        rested = (4 - late) + early >= least or (late_day == 2 and not circular)
        assert feasible(instance, f"{late_day}{late} {early_day}{early} 10") == rested


def test_the_movable_lunch(read):
    lunch = dict(Interval_Start_Hour="h2", Interval_End_Hour="h4", Maximum_Hours_Daily=1)
    instance = read(rule("StudentsMaxHoursDailyInInterval", **lunch), version="7.12.0")
    assert feasible(instance, "01 04 20")
    assert feasible(instance, "03 01 20")
    assert not feasible(instance, "01 03 20")


IN_V = rule("ActivityPreferredRoom", Activity_Id=3, Room="V")
V = virtual("V", "rt", "st")


def test_a_virtual_room_takes_a_real_room_of_each_set(read, tmp_path):
    instance = read("", IN_V + rule("ActivityPreferredRoom", Activity_Id=1, Room="s"), rooms=[T, V])
    assert instance.courses[3].name == "Law #3 (room 2)"
    assert feasible(instance, "00s 10 00r 00t")
    for broken in ("00r 00s", "00t 00t", "00r 01t", "00V 00t"):
        assert not feasible(instance, f"00s 10 {broken}")
    timetable = placed(instance, "00s 10 20t 20s")
    fairtt.write_timetable(timetable, out := tmp_path / "out.fet")
    lock = tags(Room="V", **counted("Real_Room", "ts"))
    assert lock in out.read_text().replace("\t", "")
    assert fairtt.read_timetable(instance, out) == timetable
    assert not feasible(fairtt.read_instance(out), "00s 10 20r 20s")


def test_a_closed_virtual_room_is_closed_to_its_activities(read):
    away = times("Not_Available_Time", "Day", "Hour", "20")
    instance = read("", IN_V + rule("RoomNotAvailableTimes", Room="V", **away), rooms=[T, V])
    assert feasible(instance, "00 10 21r 21s")
    assert not feasible(instance, "00 10 20r 20s")


def test_of_several_virtual_rooms_one_that_serves_for_all_is_taken(read):
    choice = rule("ActivityPreferredRooms", Activity_Id=3, Preferred_Room=["W", "V"])
    instance = read("", choice, rooms=[T, virtual("W", "s", "r", "t"), V])
    assert len(instance.courses) == 4


@pytest.mark.parametrize(
    ("space", "words"),
    [
        (rule("ActivityPreferredRooms", Activity_Id=3, Preferred_Room=["V", "s"]), "a choice"),
        (IN_V + rule("ActivitiesSameRoomIfConsecutive", Activity_Id=[1, 3]), "in a virtual room"),
        (
            rule("ActivityPreferredRoom", Activity_Id=3, Room="W")
            + rule("StudentsMaxBuildingChangesPerDay", Max_Building_Changes_Per_Day=0),
            "another building",
        ),
    ],
)
def test_what_a_virtual_room_cannot_be_held_with(read, space, words):
    rooms = [T, V, virtual("W", "r", "t", building="S")]
    with pytest.raises(fairtt.InputError, match=words):
        read("", space, rooms=rooms, activities=ACTIVITIES)


def test_matching_against_brute_force():
    dice = random.Random(0)
    for _ in range(300):
        sets = [dice.sample(range(5), dice.randint(1, 3)) for _ in range(4)]
        choices = [list(choice) for choice in product(*sets) if len(set(choice)) == len(sets)]
        assert matched(sets) in (choices or [None])
