"""fairtt and the real FET accept each other's timetables, on random files of every type held."""

import os
import random
import re
from itertools import count

import pytest

import fairtt
from fairtt.curriculum.engines.construction import build
from fairtt.curriculum.formats.fet import tags as held
from fairtt.curriculum.formats.problems import read_problem
from fairtt.curriculum.model.counting import shortages
from fairtt.curriculum.model.scoring import score
from tests.fets import VERSIONS, activity, counted, fet, judge, rule, tags, times, virtual

pytestmark = [pytest.mark.thorough, pytest.mark.filterwarnings("ignore::fairtt.FairttWarning")]

SEEDS = range(int(os.environ.get("FAIRTT_FET_SEEDS", "1")))
TYPES_A_FILE = 14
DRAWS = 3  # for a constraint that leaves a timetable; then its type waits for the next file
IDS = range(1, 11)
PLACES = [f"{day}{hour}" for day in range(3) for hour in range(6)]
ROOMS = [
    tags(Name="t", Building="N", Capacity=40),
    tags(Name="u", Building="S", Capacity=40),
    virtual("V", "su", "rt"),
    virtual("W", "rt", "su", "rsu"),
]
PEOPLE = ("Teacher", "Teachers", "StudentsSet", "Students")
OF_ROOMS = [
    f"{whose}PreferredRoom{plural}"
    for whose in ("Activity", "Subject", "ActivityTag", "SubjectActivityTag")
    for plural in ("", "s")
] + [f"{who}HomeRoom{plural}" for who in ("Teacher", "StudentsSet") for plural in ("", "s")]
OTHERS = [
    *held.RELATIONS,
    *held.OF_SETS,
    *(
        who + what
        for who in PEOPLE
        for what in held.LIMITS
        if "Teacher" not in who or "Early" not in what
    ),
    *(who + "MinRestingHours" for who in PEOPLE),
    *(who + "MinGapsBetweenOrderedPairOfActivityTags" for who in PEOPLE),
    *(
        f"{who}ActivityTag{what}"
        for who in PEOPLE
        for what in ("MaxHoursDaily", "MinHoursDaily", "MaxHoursContinuously")
    ),
    *(f"{who}NotAvailableTimes" for who in ("Teacher", "StudentsSet", "Room")),
    *(
        f"{whose}Preferred{what}"
        for whose in ("Activity", "Activities", "Subactivities")
        for what in ("StartingTimes", "TimeSlots")
    ),
    "ActivityPreferredStartingTime",
    "ActivityEndsStudentsDay",
    "ActivitiesEndStudentsDay",
    "ThreeActivitiesGrouped",
    "BreakTimes",
]
# FET has no minimum of days for students, and got the movable lunch after 6.8.
OTHERS = [kind for kind in OTHERS if not re.match("Students(Set)?MinDaysPerWeek", kind)]
ONLY_IN_7 = "InInterval"
IN_SPACE_LIST = re.compile("Room|Building")
MAY_BE_WISHES = re.compile("Preferred|HomeRoom|BetweenActivities|^Two|NotOverlapping")
RANGES = {  # of a value, by its tag
    "Maximum_Hours_Daily": (2, 4),
    "Minimum_Hours_Daily": (2, 2),
    "Maximum_Hours_Continuously": (2, 4),
    "Max_Days_Per_Week": (1, 3),
    "Minimum_Days_Per_Week": (2, 3),
    "Max_Span": (2, 5),
    "Max_Beginnings_At_Second_Hour": (0, 3),
    "Min_Gaps_Between_Building_Changes": (1, 2),
    "MinDays": (1, 2),
    "MinGaps": (1, 2),
    "Max_Number_of_Occupied_Time_Slots": (1, 3),
    "Max_Number_of_Simultaneous_Activities": (1, 1),
    "Max_Number_of_Different_Rooms": (1, 2),
}


class Draws:
    """Constraints as a version of FET spells them."""

    def __init__(self, seed, version):
        self.dice = random.Random(seed)
        self.old = version == 6

    def activities(self):
        """1 and 2 are the parts of a split activity. All have a tag, for FET's checks of tags."""
        dice = self.dice
        found = []
        for number in IDS:
            if number != 2:
                fields = dict(
                    Teacher=dice.choice([["Ann"], ["Bob"], ["Ann"], ["Bob"], []]),
                    Subject=dice.choice(["Law", "Art &amp; Craft"]),
                    Activity_Tag=dice.choice(["lab", "talk"]),
                    Students=dice.choice(["G", "G", "G1", "H", "H", "Y"]),
                )
            if number <= 2:
                found.append(activity(number, number, group=1, total=3, **fields))
            else:
                found.append(activity(number, dice.choice([1, 1, 2]), **fields))
        return found

    def constraint(self, kind):
        wish = MAY_BE_WISHES.search(kind) and self.dice.random() < 0.25
        return rule(kind, 60 if wish else 100, **self._subject(kind), **self._demand(kind))

    def _subject(self, kind):
        dice = self.dice
        suffix = "_Name" * self.old
        teacher = dice.choice(["Ann", "Bob"])
        students = dice.choice(["G", "G1", "H"])
        tag = dice.choice(["lab", "talk"])
        fields = {}
        if kind.startswith(("Two", "Three")):
            ids = dice.sample(IDS, 3 if kind.startswith("Three") else 2)
            return dict(zip(held.IDS[1:], ids, strict=False))
        if kind in held.RELATIONS or kind in held.OF_SETS:
            ids = dice.sample(IDS, 5 if kind in held.OF_SETS else dice.choice([2, 2, 3]))
            return dict(Number_of_Activities=len(ids), Activity_Id=ids)
        if kind.startswith(("Activities", "Subactivities")):
            filters = dict(Teacher=teacher, Students=students, Subject="Law", Activity_Tag=tag)
            used = dice.sample(sorted(filters), 2)
            fields = {name + suffix: filters[name] * (name in used) for name in filters}
            return fields | ({"Component_Number": 2} if kind.startswith("Sub") else {})
        if re.match("Activity(Preferred|Ends)", kind):
            return dict(Activity_Id=dice.choice(IDS))
        if re.match("Teacher[^s]", kind):
            plain = re.search("NotAvailable|Room|Building|OrderedPair", kind)
            fields["Teacher" if plain else "Teacher" + suffix] = teacher
        if kind.startswith("StudentsSet"):
            fields["Students"] = students
        if kind.startswith("Subject"):
            fields["Subject"] = "Law"
        if "OrderedPair" in kind:
            first, second = dice.sample(["lab", "talk"], 2)
            fields |= dict(First_Activity_Tag=first, Second_Activity_Tag=second, MinGaps=1)
        elif "ActivityTag" in kind:
            fields["Activity_Tag" + suffix * kind.startswith("Teacher")] = tag
        return fields

    def _times(self, outer, prefix, number):
        prefix *= self.old
        return times(outer, f"{prefix}Day", f"{prefix}Hour", *self.dice.sample(PLACES, number))

    def _demand(self, kind):
        dice = self.dice
        if kind.endswith("Rooms") and kind in OF_ROOMS:
            return counted("Preferred_Room", dice.sample("rstu", 3))
        if kind in OF_ROOMS:
            return dict(Room=dice.choice("stu"))
        if kind.endswith("NotAvailableTimes"):
            room = {"Room": dice.choice("rstuV")} if kind.startswith("Room") else {}
            return room | self._times("Not_Available_Time", "", 4)
        if kind == "BreakTimes":
            return self._times("Break_Time", "", 2)
        if kind.endswith("PreferredStartingTimes"):
            return self._times("Preferred_Starting_Time", "Preferred_Starting_", 10)
        if kind.endswith("PreferredTimeSlots"):
            return self._times("Preferred_Time_Slot", "Preferred_", 13)
        if kind == "ActivityPreferredStartingTime":
            prefix = "Preferred_" * self.old
            day, hour = dice.choice(PLACES)
            when = {f"{prefix}Day": f"d{day}", f"{prefix}Hour": f"h{hour}"}
            return when | dict(Permanently_Locked="false")
        if kind.endswith("MinRestingHours"):
            return dict(Minimum_Resting_Hours=dice.randint(1, 4), Circular=self._flag())
        return self._value(kind) | self._options(kind)

    def _flag(self):
        return self.dice.choice(["true", "false"])

    def _value(self, kind):
        people = held.OF_PEOPLE.fullmatch(kind)
        table = held.LIMITS | held.RELATIONS | held.OF_SETS
        _, tag = table.get(people[3] if people else kind, (None, ""))
        least, most = (1, 2) if "InInterval" in kind else RANGES.get(tag, (0, 2))
        return {tag: self.dice.randint(least, most)} if tag else {}

    def _options(self, kind):
        dice = self.dice
        if "Interval" in kind:
            first = dice.randint(0, 4)
            end = first + dice.randint(2, 3)
            return dict(Interval_Start_Hour=f"h{first}", Interval_End_Hour=f"h{end}" * (end < 6))
        if "TimeSlots" in kind:
            return self._times("Selected_Time_Slot", "Selected_", 9)
        if "TagMinHoursDaily" in kind and not self.old:
            return dict(Minimum_Days_With_Tag=dice.randint(1, 2))
        if "MinHoursDaily" in kind:
            must_allow = re.match("Teachers?Min", kind)
            return dict(Allow_Empty_Days="true" if must_allow else self._flag())
        if re.match("Teachers?MaxSpan", kind):
            return {held.SPAN_EXCEPTION: self._flag()}
        if kind == "MinDaysBetweenActivities":
            return dict(Consecutive_If_Same_Day=self._flag())
        return {}


class Sample:
    """A file that grows by constraints for as long as it has a timetable."""

    def __init__(self, path, draws):
        self.path = path
        self.draws = draws
        self.activities = draws.activities()
        self.constraints = []
        self.shapes = None
        self.planted = None

    def read(self, *more):
        lists = ["", ""]
        for text in (*self.constraints, *more):
            lists[bool(IN_SPACE_LIST.search(text.partition(">")[0]))] += text
        version = "6.8.5" if self.draws.old else "7.12.0"
        fet(self.path, *lists, version=version, activities=self.activities, rooms=ROOMS)
        return fairtt.read_instance(self.path)

    def plant(self, kinds):
        """With constraints that ask for rooms, and one activity in a virtual room."""
        dice = self.draws.dice
        room = dict(Activity_Id=dice.choice(IDS), Room=dice.choice("VW"))
        self.constraints = [rule("ActivityPreferredRoom", **room, Permanently_Locked="false")]
        self.constraints += map(self.draws.constraint, kinds)
        instance = self.read()
        self.shapes = instance.shapes
        if not all(instance.shapes.rooms) or instance.labels.doubts:
            return False
        if any(instance.durations[list(group.courses)].sum() > 12 for group in instance.groups):
            return False
        return self._has_timetable(instance)

    def _has_timetable(self, instance):
        """By the heuristic alone, since a proof that there is none would take far longer."""
        problem = read_problem(instance)
        if self.planted and score(problem, fairtt.Timetable.of(instance, self.planted)).feasible:
            return True
        if shortages(problem):
            return False
        found = build(problem, seed=1)
        if found is not None:
            self.planted = list(found)
        return found is not None

    def add(self, kind):
        for _ in range(DRAWS):
            constraint = self.draws.constraint(kind)
            try:
                instance = self.read(constraint)
            except fairtt.InputError as error:
                assert "on an activity in a virtual room" in str(error)
                continue
            if instance.shapes == self.shapes:
                continue  # FET refuses a filter that no activity passes
            if self._has_timetable(instance):
                self.constraints.append(constraint)
                self.shapes = instance.shapes
                return True
        return False


def samples(folder, seed, version):
    """Files that between them have every type."""
    draws = Draws(seed, version)
    waiting = [kind for kind in OTHERS if version == 7 or ONLY_IN_7 not in kind]
    draws.dice.shuffle(waiting)
    of_rooms = draws.dice.sample(OF_ROOMS, len(OF_ROOMS))
    for number in count():
        assert number < 300, f"no file could take {waiting}"
        sample = Sample(folder / f"{number}.fet", draws)
        if not sample.plant(of_rooms[:2] or draws.dice.sample(OF_ROOMS[1::2], 2)):
            continue
        del of_rooms[:2]
        dealt = waiting[:TYPES_A_FILE]
        waiting = waiting[TYPES_A_FILE:] + [kind for kind in dealt if not sample.add(kind)]
        yield sample
        if not waiting and not of_rooms:
            return


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("seed", SEEDS)
def test_each_accepts_the_timetables_of_the_other(tmp_path, seed, version):
    for sample in samples(tmp_path, seed, version):
        instance = sample.read()
        file = sample.path
        theirs = judge(file, 20, version)
        assert theirs, f"FET finds no timetable for {file}"
        for pattern in ("*_activities.xml", "*_data_and_timetable.fet"):
            timetable = fairtt.read_timetable(instance, next(theirs.rglob(pattern)))
            assert fairtt.score(instance, timetable).feasible, file
        saved = fairtt.read_instance(next(theirs.rglob("*_data_and_timetable.fet")))
        assert fairtt.score(saved, fairtt.Timetable.of(saved, list(timetable))).feasible, file
        ours = fairtt.solve(instance, moves=2000, seed=2).timetable
        fairtt.write_timetable(ours, locked := file.with_stem(f"{file.stem}-locked"))
        assert fairtt.read_timetable(instance, locked).period.tolist() == ours.period.tolist()
        judged = judge(locked, 20, version)
        assert judged, f"FET does not accept {locked}"
        logs = "".join(log.read_text() for log in (judged / "logs").glob("*.txt"))
        assert "nrecognized" not in logs
