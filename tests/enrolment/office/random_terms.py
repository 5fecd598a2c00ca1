"""Seeded random workbooks of a term, random timetables for them, and brute force.

Over its seeds, each size uses every column and every kind of rule. A term may have no timetable.
"""

import math
import random
from itertools import combinations, product

from fairtt.core.family import Asked
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.scorer import score
from fairtt.families import open_problem
from fairtt.shapes.rule_table import LIMITS, RELATIONS
from tests.workbooks import save

DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday"]
COURSES = ["Algebra", "Botany", "Chemistry", "Drama", "Ecology", "French", "German"]
TEACHERS = ["Ames", "Birk", "Cole", "Dunn"]
ROOMS = ["Hall", "Annex", "Studio", "Garret"]
STUDENTS = ["Ida", "Jonas", "Kemal", "Lucy", "Mirek", "Noor", "Oscar", "Petra"]
LEAVES = ["1A", "1B", "2A"]
COLUMNS = {
    "Courses": "Course|Type|Teacher|Groups|Lectures|Duration|Students|Rooms|Preferred rooms|Basket|"
    "Shift|Min days|Weeks|Sections|Max size|Pattern|Minutes",
    "Rooms": "Room|Capacity|Building",
    "Week": "Day|Start|End|Slot",
    "Groups": "Group|Part of|Students",
    "Enrolments": "Student|Course|Group",
    "Travel": "From|To|Minutes",
    "Unavailability": "Teacher|Course|Room|Curriculum|Day|Slot|Weight",
    "Availability": "Teacher|Day|Weight",
    "Limits": "Teacher|Curriculum|Limit|Value|Weight",
    "Relations": "Course|Relation|Other|Value|Weight",
    "Rules": "Term|Weight",
    "Settings": "Setting|Value",
}
MOST_TINY_TIMETABLES = 1_500  # before any rule is looked at


def sheets_of(seed, size="small", plain=False):
    """`size` is "small" or "tiny". With `plain`, the family `curriculum` can hold the workbook,
    and gets it unless it goes through `as_term`."""
    rng = random.Random(f"{seed} {size} {plain}")
    while True:
        draft = _Draft(rng, size == "tiny", plain)
        if size != "tiny" or draft.timetables <= MOST_TINY_TIMETABLES:
            return draft.sheets()


def as_term(sheets, weeks=3):
    return sheets | {"Settings": [["Setting", "Value"], ["Weeks", str(weeks)]]}


def problem_of(sheets, folder, **asked):
    """`asked` are the fields of `Asked`, such as `stakeholders`."""
    return open_problem(save(sheets, folder), Asked(**asked))[1]


def random_problem(tmp_path, seed, size="small", **asked):
    """Its workbook is the folder `tmp_path / f"{size}-{seed}"`."""
    return problem_of(sheets_of(seed, size), tmp_path / f"{size}-{seed}", **asked)


class _Draft:
    def __init__(self, rng, tiny, plain):
        self.rng = rng
        self.tiny = tiny
        self.plain = plain
        self.rows = {name: [] for name in COLUMNS}
        self.timetables = 1  # an upper bound
        self.days = DAYS[: 2 if tiny else rng.randint(3, 4)]
        self.rooms = ROOMS[: 2 if tiny else 4]
        self.leaves = LEAVES[: 2 if tiny else 3]
        self.has_clock = self.chance(0.85)
        self.has_students = not plain and self.chance(0.8)
        self.weeks = 0 if plain or self.chance(0.2) else rng.choice([2, 3, 4, 7])
        self.add_week()
        self.add_rooms()
        self.add_courses()
        self.add_attendees()
        self.add_closures()
        self.add_limits()
        self.add_relations()
        self.add_rules()

    def chance(self, probability):
        return self.rng.random() < probability

    def weight(self, hard):
        return "" if self.chance(hard) else self.rng.randint(1, 7)

    def add(self, sheet, **cells):
        self.rows[sheet].append({name.replace("_", " "): cell for name, cell in cells.items()})

    def sheets(self):
        found = {}
        for name, rows in self.rows.items():
            columns = [one for one in COLUMNS[name].split("|") if any(one in row for row in rows)]
            if rows:
                found[name] = [
                    columns,
                    *([str(row.get(one, "")) for one in columns] for row in rows),
                ]
        return found

    def add_week(self):
        """Slots of 50 minutes with pauses of 0 to 15; the second day may have others, of 75."""
        count = 3 if self.tiny else 6
        self.own_slots = self.has_clock and not self.plain and self.chance(0.3)
        starts = [9 * 60]
        for _ in range(count - 1):
            starts.append(starts[-1] + 50 + self.rng.choice([0, 0, 5, 10, 15]))
        lunch = 3 if not self.tiny and self.chance(0.6) else None
        self.slots = {}
        for day in self.days:
            slots = [(start, start + 50) for start in starts]
            if self.own_slots and day == self.days[1]:
                slots = [(9 * 60 + 80 * at, 9 * 60 + 80 * at + 75) for at in range(min(count, 5))]
            elif not self.tiny and day == self.days[-1] and self.chance(0.3):
                slots.pop()
            self.slots[day] = []
            for at, (start, end) in enumerate(slots):
                label = "Lunch" if at == lunch else ""
                if self.has_clock:
                    self.add("Week", Day=day, Start=_clock(start), End=_clock(end), Slot=label)
                else:
                    self.add("Week", Day=day, Slot=label or f"Block {'ABCDEF'[at]}")
                if at != lunch:
                    self.slots[day].append(_clock(start) if self.has_clock else self.last_slot)

    @property
    def last_slot(self):
        return self.rows["Week"][-1]["Slot"]

    def add_rooms(self):
        buildings = ["North", "South", "West", self.rng.choice(["North", ""])]
        for room, building in zip(self.rooms, buildings, strict=False):
            capacity = 30 if room == "Hall" else self.rng.choice([3, 6, 12])
            self.add("Rooms", Room=room, Capacity=capacity, Building=building)
        if self.has_clock and not self.plain and self.chance(0.4):
            self.add("Travel", From="North", To="South", Minutes=self.rng.choice([0, 5, 12, 70]))

    def add_courses(self):
        rng = self.rng
        self.courses = COURSES[: rng.randint(2, 3) if self.tiny else rng.randint(5, 7)]
        self.electives = []
        has_basket = len(self.courses) > 2 and self.chance(0.25)
        for course in self.courses:
            groups = rng.choice(["Year 1", "all", *self.leaves])
            if has_basket and course in self.courses[-2:]:
                self.add_row(course, Groups="1A", Basket="Option")
            elif self.has_students and course != self.courses[0] and self.chance(0.6):
                self.electives.append(course)
                self.add_row(course, Groups="")
            elif not self.tiny and self.chance(0.3):
                self.add_row(course, Groups=groups, Type="Lecture")
                self.add_row(course, Groups=groups, Type="Lab")
            else:
                self.add_row(course, Groups=groups)
        self.teachers = sorted(
            {name for row in self.rows["Courses"] for name in row["Teacher"].split("; ")} - {"TBA"}
        )

    def add_row(self, course, **cells):
        rng = self.rng
        teachers = rng.sample(TEACHERS[: 3 if self.tiny else 4], 2 if self.chance(0.15) else 1)
        is_first = not self.rows["Courses"]
        cells["Teacher"] = "; ".join(teachers) if is_first or self.chance(0.85) else "TBA"
        if self.chance(0.25):
            cells["Students"] = rng.randint(8, 14)
        if not self.tiny and self.chance(0.1):
            cells["Shift"] = f"{self.days[0]}-{self.days[2]}"
        rooms = self.choose_rooms(cells)
        times, classes = self.choose_times(cells)
        sections = 1
        if not self.plain:
            times *= self.choose_weeks(cells)
            sections = self.choose_sections(cells)
        self.timetables *= math.comb(times * rooms, classes) ** sections
        if sections > 1:
            self.timetables *= 8  # ways to share out three attendees
        self.add("Courses", Course=course, **cells)

    def choose_rooms(self, cells):
        if self.chance(0.1):
            cells["Rooms"] = "none"
            return 1
        count = self.rng.choice([1, 1, 2] if self.tiny else [1, 2, 3, 4])
        rooms = self.rng.sample(self.rooms, count)
        cells["Rooms"] = "; ".join(rooms) if count < len(self.rooms) else ""
        if count > 1 and self.chance(0.4):
            cells["Preferred_rooms"] = rooms[0]
        return count

    def choose_times(self, cells):
        """Bounds on the times of one class, and on the classes of a section."""
        rng = self.rng
        periods = sum(map(len, self.slots.values()))
        if not self.plain and self.chance(0.2):
            first, second, *later = (day[:3] for day in self.days)
            patterns = [f"{first}/{second}"] if not self.own_slots else [first]
            patterns += [f"{first}/{day}" for day in later if not self.own_slots or day == "Wed"]
            if self.own_slots:
                patterns = [f"{patterns[-1]} 50", f"{second} 75"]
            cells["Pattern"] = "; ".join(patterns)
            return len(patterns) * periods // len(self.days), 1
        if self.chance(0.12):
            cells["Duration"] = "2+1"
            return periods, 2
        cells["Lectures"] = rng.choice([1, 1, 2] if self.tiny else [1, 2, 2, 3])
        if self.has_clock and not self.plain and self.chance(0.2):
            cells["Minutes"] = rng.choice([40, 50, 75, 90])
        elif self.chance(0.25):
            cells["Duration"] = 2
        if cells["Lectures"] > 1 and self.chance(0.15):
            cells["Min_days"] = 2
        return periods, cells["Lectures"]

    def choose_weeks(self, cells):
        choices = ["odd", "even", "fortnightly"]
        if self.weeks > 2:
            choices += ["1-2", f"2-{self.weeks}", "1, 3"]
        # Without the setting, it takes a cell to make the workbook a term.
        if self.chance(0.45) or not (self.weeks or self.rows["Courses"]):
            cells["Weeks"] = self.rng.choice(choices)
        return 2 if cells.get("Weeks") == "fortnightly" else 1

    def choose_sections(self, cells):
        if "Basket" in cells or not self.chance(0.3):
            return 1
        cells.pop("Students", None)
        if self.tiny:
            cells["Sections"] = 2
            if self.chance(0.5):
                cells["Max_size"] = 9 if cells["Groups"] else 2
        elif self.chance(0.3):
            cells["Max_size"] = self.rng.randint(4, 8)
        else:
            cells["Sections"] = self.rng.randint(2, 3)
            if self.chance(0.5):
                cells["Max_size"] = self.rng.randint(6, 12)
        return 2

    def add_attendees(self):
        rng = self.rng
        self.add("Groups", Group="Year 1")
        for leaf in self.leaves:
            whole = "Year 1" if leaf.startswith("1") else ""
            self.add("Groups", Group=leaf, Part_of=whole, Students=rng.randint(3, 4))
        if not self.has_students:
            return
        students = STUDENTS[: 3 if self.tiny else 8]
        takers = {
            one: rng.sample(students, rng.randint(2, len(students))) for one in self.electives
        }
        for at, student in enumerate(students):
            has_group = self.chance(0.3 if self.tiny else 0.6)
            group = self.leaves[at % len(self.leaves)] if has_group else ""
            courses = [course for course in self.electives if student in takers[course]]
            for course in courses or self.courses[:1] * has_group:
                self.add("Enrolments", Student=student, Course=course, Group=group)

    def add_closures(self):
        rng = self.rng
        subjects = [{}] * (2 if self.chance(0.3) else 0)  # rows for everyone stand first
        for _ in range(rng.randint(0, 2) if self.tiny else rng.randint(2, 7)):
            column, names = rng.choice(
                [
                    ("Teacher", self.teachers),
                    ("Course", self.courses),
                    ("Room", self.rooms),
                    ("Curriculum", ["Year 1", *self.leaves]),
                ]
            )
            subjects.append({column: rng.choice(names)})
        for subject in subjects:
            day = rng.choice(self.days)
            weight = self.weight(hard=0.2 if self.tiny else 0.4)
            slot = "" if weight and self.chance(0.3) else rng.choice(self.slots[day])
            self.add("Unavailability", **subject, Day=day, Slot=slot, Weight=weight)
        if self.chance(0.2):
            days = "; ".join(rng.sample(self.days, len(self.days) - 1))
            teacher = rng.choice(self.teachers)
            self.add("Availability", Teacher=teacher, Day=days, Weight=self.weight(hard=0.3))

    def add_limits(self):
        rng = self.rng
        for kind in rng.sample(list(LIMITS), rng.randint(0, 2) if self.tiny else rng.randint(0, 5)):
            column = rng.choice(["Teacher", "Curriculum"])
            who = rng.choice(["all", *(self.teachers if column == "Teacher" else self.leaves)])
            may_be_none = any(word in kind for word in ("gaps", "late", "changes"))
            value = rng.randint(0, 1) if may_be_none else rng.randint(1, 2)
            if "one slot" in kind:
                value = 1
            # A minimum above a maximum would be refused.
            if kind in ("max days", "max slots a day") and any(
                row["Limit"].startswith("min") for row in self.rows["Limits"]
            ):
                continue
            if kind.startswith("min"):
                value = 1 if any("max" in row["Limit"] for row in self.rows["Limits"]) else 2
            weight = self.weight(hard=0.2)
            self.add("Limits", **{column: who}, Limit=str(kind), Value=value, Weight=weight)

    def add_relations(self):
        rng = self.rng
        count = rng.randint(0, 2) if self.tiny else rng.randint(0, 5)
        rows = self.rows["Courses"]
        with_lectures = {row["Course"] for row in rows if row.get("Lectures", 1) > 1}
        simple = [
            row["Course"]
            for row in rows
            if row.keys().isdisjoint(["Type", "Sections", "Max size"])
            and row.get("Duration") != "2+1"
        ]
        for kind in rng.sample(list(RELATIONS), count):
            row = RELATIONS[kind]
            # The reader refuses to bind all of a course's rows, lengths or sections to one time.
            courses = simple if row.binds else self.courses
            if len(courses) < 2:
                continue
            course, other = rng.sample(courses, 2)
            repeated = [one for one in courses if one in with_lectures]
            if row.among_own and repeated and self.chance(0.4):
                course = rng.choice(repeated)
                other = ""
            value = rng.randint(row.least_value, row.least_value + 1) if row.takes_value else ""
            if "days" in kind:
                value = min(value, len(self.days) - 1)
            weight = self.weight(hard=0.2)
            self.add(
                "Relations",
                Course=course,
                Relation=str(kind),
                Other=other,
                Value=value,
                Weight=weight,
            )

    def add_rules(self):
        if self.weeks:
            self.add("Settings", Setting="Weeks", Value=self.weeks)
        if self.chance(0.5):
            self.add("Rules", Term="base", Weight="office")
            terms = ["room capacity", "windows", "twice a day", "hurried walks"]
            for term in self.rng.sample(terms if self.plain else [*terms, "clashes"], 3):
                is_hard = term == "room capacity" and self.chance(0.4)
                self.add("Rules", Term=term, Weight="hard" if is_hard else self.rng.randint(0, 9))


def _clock(minute):
    return f"{minute // 60:02}:{minute % 60:02}"


def random_timetable(instance, rng, faulty=False):
    """Each class has one of its times and rooms, a section has one set of weeks, and each attendee
    one whole section of each course. With `faulty`, even that is not so."""
    office = instance.office
    time = [NONE] * len(instance.classes)
    room = [NONE] * len(instance.classes)
    for classes in office.classes_of:
        weeks = instance.times[rng.choice(instance.classes[classes[0]].times)].weeks
        for index in classes:
            one = instance.classes[index]
            options = [at for at, key in enumerate(one.times) if instance.times[key].weeks == weeks]
            time[index] = rng.choice(options)
            room[index] = rng.choice(one.rooms or [NONE])
    seats = [
        (attendee, index)
        for attendee, student in enumerate(instance.students)
        for course in student.courses
        for index in office.classes_of[rng.choice(office.offerings[course].sections)]
    ]
    if faulty:
        for index, one in enumerate(instance.classes):
            if rng.random() < 0.25:
                time[index] = rng.choice([NONE, rng.randrange(len(one.times))])
            if rng.random() < 0.15:
                room[index] = rng.randrange(NONE, len(instance.rooms))
        seats = [seat for seat in seats if rng.random() < 0.93]
        seats += [(rng.randrange(len(instance.students)), rng.randrange(len(time))) for _ in "123"]
    return Timetable(instance, time, room, seats)


def every_timetable(instance):
    """All that could be feasible, but for the order of a series' classes.

    It leaves out only those that plainly are not: with two classes at once in one room, series or
    teacher's week, a section in different weeks, or a section over its limit.
    """
    seatings = list(_seatings(instance))
    for places in _placings(instance, {}, 0):
        time, room = zip(*(places[index] for index in range(len(places))), strict=True)
        for seats in seatings:
            yield Timetable(instance, time, room, seats)


def _placings(instance, places, series):
    if series == len(instance.office.series):
        yield places
        return
    classes = instance.office.series[series].classes
    first = instance.classes[classes[0]]
    options = product(range(len(first.times)), first.rooms or [NONE])
    for chosen in combinations(options, len(classes)):
        more = places | dict(zip(classes, chosen, strict=True))
        pairs = ((one, other) for one in classes for other in more if one != other)
        if all(_go_together(instance, more, *pair) for pair in pairs):
            yield from _placings(instance, more, series + 1)


def _go_together(instance, places, one, other):
    office = instance.office
    time, other_time = (
        instance.times[instance.classes[at].times[places[at][0]]] for at in (one, other)
    )
    if office.section_of(one) == office.section_of(other) and time.weeks != other_time.weeks:
        return False
    meet = time.days & other_time.days and time.weeks & other_time.weeks
    if not (meet and time.start < other_time.end and other_time.start < time.end):
        return True
    teachers, others = (
        office.offerings[instance.positions[at].course].teachers for at in (one, other)
    )
    return not (
        places[one][1] == places[other][1] != NONE
        or office.series_of[one] == office.series_of[other]
        or set(teachers) & set(others)
    )


def _seatings(instance):
    office = instance.office
    requests = [
        [(attendee, section) for section in office.offerings[course].sections]
        for attendee, student in enumerate(instance.students)
        for course in student.courses
    ]
    for chosen in product(*requests):
        free = [instance.classes[classes[0]].limit for classes in office.classes_of]
        for attendee, section in chosen:
            free[section] -= max(office.parties[attendee].size, 1)
        if min(free) >= 0:
            yield [(who, index) for who, section in chosen for index in office.classes_of[section]]


def brute_force(problem):
    """Each feasible timetable of a tiny term, with its score."""
    scored = ((one, score(problem, one)) for one in every_timetable(problem.instance))
    return [(timetable, found) for timetable, found in scored if found.feasible]


def fairest(scores):
    """The leximax optimum: its allocation, worst first, and then its total."""
    return min((sorted(one.allocation, reverse=True), one.total_penalty) for one in scores)
