"""The courses of a generated term, and what its students would like to take."""

import math
import random
from collections import Counter
from dataclasses import dataclass, field
from itertools import accumulate, count
from typing import NamedTuple

from fairtt.workbook.examples import week

SUBJECTS = (
    "BIO", "CHE", "PHY", "MAT", "COM", "ECO", "HIS", "LAW", "GEO", "PSY", "MUS", "ENG",
)  # fmt: skip
COURSES_PER_DEPARTMENT = 21
DEPARTMENTS_PER_BUILDING = 2.5
YEARS = 3
CORE_COURSES = 2  # of each year
COURSES_PER_LECTURER = 3
COURSES_TAKEN = {4: 25, 5: 50, 6: 25}  # how many in a hundred students take so many
OTHER_YEAR = 0.2  # the share of electives that are taken in another year of the department
OTHER_DEPARTMENT = 0.15
WITH_LAB = 0.5  # the share of courses
FORTNIGHTLY = 0.35  # the share of labs
HALF_TERM = 0.15  # the share of courses
SECTION_SIZES = (16, 20, 24, 30)
MOST_SECTIONS = 40
MOST_SECTIONS_OF_A_TEACHER = 5  # a lab with more is left to assistants, who are not named


class Form(NamedTuple):
    """The cells that say how a row meets, and what they mean."""

    lectures: int | None
    duration: int | None
    pattern: str = ""
    patterns: tuple[tuple[str, int], ...] = ()  # days and minutes


LECTURE_FORMS = {
    Form(2, 1): 45,
    Form(3, 1): 15,
    Form(1, 2): 20,
    Form(None, None, "MWF 50; TTh 75", (("MWF", 50), ("TTh", 75))): 8,
    Form(2, 1, "MW; TTh", (("MW", week.SLOT_MINUTES), ("TTh", week.SLOT_MINUTES))): 12,
}
LAB_FORMS = {Form(1, 2): 70, Form(1, 1): 30}


@dataclass(eq=False)
class Section:
    """Its times, rooms and students are those of the hidden timetable."""

    classes: list[tuple[week.Time, int]] = field(default_factory=list)  # each with its room
    students: list[str] = field(default_factory=list)
    needed: int = 0
    blocked: int = 0


@dataclass(eq=False)
class Row:
    type: str
    form: Form
    weeks: str
    teacher: str
    places: int | None = None  # of each section, if it is a lab
    sections: list[Section] = field(default_factory=lambda: [Section()])


@dataclass(eq=False)
class Course:
    name: str
    department: int
    year: int
    is_core: bool
    popularity: float
    rows: list[Row] = field(default_factory=list)

    @property
    def building(self) -> int:
        return int(self.department / DEPARTMENTS_PER_BUILDING)


class Catalogue:
    def __init__(self, size: int, dice: random.Random) -> None:
        self.dice = dice
        self.departments = max(round(size / COURSES_PER_DEPARTMENT), 1)
        self.courses: list[Course] = []
        self.cohorts: dict[tuple[int, int], list[Course]] = {}  # by department and year
        for index in range(size):
            place, department = divmod(index, self.departments)
            rank, year = divmod(place, YEARS)
            cohort = self.cohorts.setdefault((department, year), [])
            name = f"{_subject(department)}{year + 1}{rank + 1:02}"
            popularity = dice.lognormvariate(0, 1)
            cohort.append(Course(name, department, year, rank < CORE_COURSES, popularity))
            self.courses.append(cohort[-1])
        self.courses.sort(key=lambda course: (course.department, course.name))
        self._popularity = list(accumulate(course.popularity for course in self.courses))

    def draw_wishes(self, first: Course) -> list[Course]:
        """Of a student who is in this course's year, and sure to take it."""
        [wanted] = self.dice.choices(list(COURSES_TAKEN), list(COURSES_TAKEN.values()))
        core = self.cohorts[first.department, first.year][:CORE_COURSES]
        wishes = dict.fromkeys([first, *core])
        while len(wishes) < min(wanted, len(self.courses)):
            wishes[self.draw_elective(first)] = None
        return list(wishes)

    def draw_elective(self, first: Course) -> Course:
        chance = self.dice.random()
        if chance < OTHER_DEPARTMENT:
            return self.dice.choices(self.courses, cum_weights=self._popularity)[0]
        year = self.dice.randrange(YEARS) if chance > 1 - OTHER_YEAR else first.year
        cohort = self.cohorts[first.department, year]
        electives = cohort[CORE_COURSES:] or cohort
        return self.dice.choices(electives, [course.popularity for course in electives])[0]

    def draw_rows(self, demand: Counter[Course]) -> None:
        """Each course gets a lecture, and some a lab with just enough places."""
        dice = self.dice
        numbers = count(1)
        for department in range(self.departments):
            courses = [course for course in self.courses if course.department == department]
            for index, course in enumerate(dice.sample(courses, len(courses))):
                if index % COURSES_PER_LECTURER == 0:
                    lecturer = f"Lecturer {next(numbers)}"
                weeks = dice.choice(("1-7", "8-14")) if dice.random() < HALF_TERM else ""
                course.rows.append(Row("Lecture", _draw(LECTURE_FORMS, dice), weeks, lecturer))
                if dice.random() < WITH_LAB:
                    assistant = f"Assistant {next(numbers)}"
                    course.rows.append(_draw_lab(demand[course], weeks, assistant, dice))


def _draw_lab(students: int, weeks: str, teacher: str, dice: random.Random) -> Row:
    sections = min(math.ceil(students / dice.choice(SECTION_SIZES)), MOST_SECTIONS)
    if not weeks and dice.random() < FORTNIGHTLY:
        weeks = dice.choice(("fortnightly", "fortnightly", "odd", "even"))
    return Row(
        type="Lab",
        form=_draw(LAB_FORMS, dice),
        weeks=weeks,
        teacher=teacher if sections <= MOST_SECTIONS_OF_A_TEACHER else "",
        places=math.ceil(students / sections),
        sections=[Section() for _ in range(sections)],
    )


def _draw(forms: dict[Form, int], dice: random.Random) -> Form:
    return dice.choices(list(forms), list(forms.values()))[0]


def _subject(department: int) -> str:
    faculty, index = divmod(department, len(SUBJECTS))
    return f"{SUBJECTS[index]}{faculty + 1}." if faculty else SUBJECTS[index]
