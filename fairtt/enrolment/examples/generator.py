"""Realistic terms, each built around a hidden timetable so that it is sure to have one.

The hidden timetable keeps the hard rules and seeks nothing else, so it has many clashes.
"""

import math
import random
from collections import Counter, defaultdict
from itertools import count

from fairtt.core.errors import InputError
from fairtt.enrolment.examples import distributions, week
from fairtt.enrolment.examples.campus import Campus
from fairtt.enrolment.examples.distributions import Apart
from fairtt.enrolment.examples.offerings import Offerings, draw_offerings
from fairtt.enrolment.model import limits
from fairtt.enrolment.model.instance import (
    NONE,
    Class,
    Config,
    Course,
    Instance,
    Student,
    Subpart,
    Time,
    Weights,
)
from fairtt.enrolment.model.timetable import Timetable

CLASSES_PER_STUDENT = 0.3
WEIGHTS = Weights(time=3, room=1, distribution=10, student=2)
ELECTIVES = {2: 45, 3: 35, 4: 14, 6: 6}  # how many in a hundred students take so many
ELSEWHERE = 0.2  # the share of electives that are taken in another department
REPEATING = 0.08  # the share of students who also take a core course of another year
SECOND_CONFIG_EVERY = 6  # one in so many of a course's students takes its second config
SPARE_SEATS = 1.1
SMALLEST_LIMIT = 10
ROOMLESS = 0.02  # the share of classes
FEWEST_TIMES = 20
MOST_TIMES = 40


def usual_classes(students: int) -> int:
    return min(max(round(students * CLASSES_PER_STUDENT), 20), limits.CLASSES)


def generate_term(classes: int, students: int, seed: int = 0) -> tuple[Instance, Timetable]:
    """The instance and its hidden timetable, which is feasible."""
    for name, value, least, most in (
        ("--students", students, 0, limits.STUDENTS),
        ("--classes", classes, 1, limits.CLASSES),
    ):
        if not least <= value <= most:
            raise InputError(f"{name} is {value}; it must be from {least} to {most:,}.")
    dice = random.Random(seed)
    offerings = draw_offerings(classes, dice)
    requests = [_draw_requests(offerings, dice) for _ in range(students)]
    seats = _seat(offerings, requests)
    sizes = _limits(offerings)
    teachers = distributions.draw_teachers(offerings, dice)
    apart = distributions.kept_apart(offerings, teachers)
    campus = Campus(len(offerings.departments))
    hidden_times, hidden_rooms = _place(offerings, sizes, apart, campus, dice)

    places: dict[Time, int] = {}  # in `Instance.times`
    listed = []
    for index, section in enumerate(offerings.sections):
        times = _time_choices(week.times_of(section.format), hidden_times[index], dice)
        room = hidden_rooms[index]
        rooms = {} if room == NONE else campus.choices(room, sizes[index], dice)
        listed.append(
            Class(
                id=str(index + 1),
                limit=sizes[index],
                parent=section.parent,
                times=tuple(places.setdefault(time, len(places)) for time in times),
                time_penalties=tuple(times.values()),
                rooms=tuple(rooms),
                room_penalties=tuple(rooms.values()),
            )
        )

    rules = [distributions.as_distribution(group, hidden_times) for group in apart]
    for taught in teachers:
        rules += distributions.of_teacher(taught, hidden_times, dice)
    for configs in offerings.courses:
        rules += distributions.of_config(configs[0], dice)

    name = f"term-{classes}-{students}-{seed}"
    instance = Instance(
        name=name,
        title=name,
        days=week.DAYS,
        weeks=week.WEEKS,
        slots=week.SLOTS,
        weights=WEIGHTS,
        times=tuple(places),
        rooms=campus.finished_rooms(dice),
        classes=tuple(listed),
        courses=_courses(offerings),
        distributions=tuple(rules),
        students=tuple(Student(str(at + 1), courses) for at, courses in enumerate(requests)),
    )
    options = [
        one.times.index(places[time]) for one, time in zip(listed, hidden_times, strict=True)
    ]
    return instance, Timetable(instance, options, hidden_rooms, seats)


def _draw_requests(offerings: Offerings, dice: random.Random) -> tuple[int, ...]:
    """A programme's core, and electives of which the first in a department are the most popular."""
    departments = offerings.departments
    home = dice.randrange(len(departments))
    programmes = departments[home].cores
    courses = set(dice.choice(programmes))
    if dice.random() < REPEATING:
        courses.add(dice.choice(dice.choice(programmes)))
    for _ in range(dice.choices(list(ELECTIVES), list(ELECTIVES.values()))[0]):
        department = home
        if dice.random() < ELSEWHERE:
            department = dice.choice([home - 1, home + 1, dice.randrange(len(departments))])
        if electives := departments[department % len(departments)].electives:
            courses.add(electives[int(len(electives) * dice.random() ** 1.4)])
    return tuple(sorted(courses))


def _seat(offerings: Offerings, requests: list[tuple[int, ...]]) -> list[tuple[int, int]]:
    """Deals each course's students round its sections, and counts them there.

    Children are dealt to their parents in the same order, so a student gets the right parent.
    """
    seats = []
    in_course: Counter[int] = Counter()
    in_config: Counter[tuple[int, int]] = Counter()
    for student, courses in enumerate(requests):
        for course in courses:
            configs = offerings.courses[course]
            in_course[course] += 1
            config = len(configs) - 1 if in_course[course] % SECOND_CONFIG_EVERY == 0 else 0
            in_config[course, config] += 1
            for subpart in configs[config]:
                index = subpart[in_config[course, config] % len(subpart)]
                offerings.sections[index].students += 1
                seats.append((student, index))
    return seats


def _limits(offerings: Offerings) -> list[int]:
    """For each class. Those of a subpart have the same."""
    found = [0] * len(offerings.sections)
    for configs in offerings.courses:
        for subpart in (subpart for config in configs for subpart in config):
            fullest = max(offerings.sections[index].students for index in subpart)
            for index in subpart:
                found[index] = max(math.ceil(fullest * SPARE_SEATS), SMALLEST_LIMIT)
    return found


def _place(
    offerings: Offerings, sizes: list[int], apart: list[Apart], campus: Campus, dice: random.Random
) -> tuple[list[Time], list[int]]:
    """Each class's time and room, chosen for the largest first."""
    rivals: dict[int, set[int]] = defaultdict(set)
    for group in apart:
        for index in group.classes:
            rivals[index].update(group.classes)
    times: dict[int, Time] = {}
    rooms = [NONE] * len(sizes)
    for index in sorted(range(len(sizes)), key=lambda at: -sizes[at]):
        section = offerings.sections[index]
        busy = 0
        for rival in rivals[index] & times.keys():
            busy |= week.cells(times[rival])
        offered = week.times_of(section.format)
        free = [time for time in offered if not busy & week.cells(time)] or list(offered)
        dice.shuffle(free)
        if dice.random() < ROOMLESS:
            times[index] = free[0]
        else:
            times[index], rooms[index] = campus.book(section.department, sizes[index], free)
    campus.open_spare_rooms()
    return [times[index] for index in range(len(sizes))], rooms


def _time_choices(offered: list[Time], hidden: Time, dice: random.Random) -> dict[Time, int]:
    """A class's times with their penalties: the common dislikes, and its teacher's own."""
    others = [time for time in offered if time != hidden]
    wanted = dice.randint(FEWEST_TIMES, min(MOST_TIMES, len(offered)))
    bad_day = 1 << dice.randrange(5)
    best_hour = dice.randint(10, 14) * week.HOUR
    return {
        time: week.dislike(time)
        + 2 * bool(time.days & bad_day)
        + abs(time.start - best_hour) // (2 * week.HOUR)
        for time in sorted([hidden, *dice.sample(others, wanted - 1)])
    }


def _courses(offerings: Offerings) -> tuple[Course, ...]:
    config_ids = map(str, count(1))
    subpart_ids = map(str, count(1))

    def config(subparts: list[list[int]]) -> Config:
        named = tuple(Subpart(next(subpart_ids), tuple(classes)) for classes in subparts)
        return Config(next(config_ids), named)

    return tuple(
        Course(str(number), tuple(map(config, configs)))
        for number, configs in enumerate(offerings.courses, 1)
    )
