"""Seeded random terms, and the competition's rules in plain Python to check others against."""

import random
from functools import cache
from itertools import combinations, permutations, product
from math import prod
from typing import NamedTuple

from fairtt.core.score import Score
from fairtt.enrolment.model.instance import (
    NONE,
    Class,
    Config,
    Course,
    Distribution,
    Instance,
    Kind,
    Room,
    Student,
    Subpart,
    Time,
    Weights,
)
from fairtt.enrolment.model.timetable import Timetable

WITH_EXCESS = (Kind.MAX_DAYS, Kind.MAX_DAY_LOAD, Kind.MAX_BREAKS, Kind.MAX_BLOCK)


class Place(NamedTuple):
    days: frozenset
    start: int
    end: int
    weeks: frozenset
    room: int


@cache
def place(time, room=NONE):
    days, weeks = (
        frozenset(bit for bit in range(64) if bits >> bit & 1) for bits in (time.days, time.weeks)
    )
    return Place(days, time.start, time.end, weeks, room)


def meet(a, b):
    return bool(a.days & b.days and a.weeks & b.weeks)


def apart(a, b, slots=0):
    return a.end + slots <= b.start or b.end + slots <= a.start


def overlap(a, b):
    return meet(a, b) and not apart(a, b)


def clash(a, b, travel):
    return meet(a, b) and not apart(a, b, travel[a.room][b.room])


def pair_is_fine(kind, parameters, a, b, travel):
    match kind:
        case Kind.SAME_START:
            return a.start == b.start
        case Kind.SAME_TIME:
            hours = [set(range(one.start, one.end)) for one in (a, b)]
            return hours[0] <= hours[1] or hours[1] <= hours[0]
        case Kind.DIFFERENT_TIME:
            return apart(a, b)
        case Kind.SAME_DAYS:
            return a.days <= b.days or b.days <= a.days
        case Kind.DIFFERENT_DAYS:
            return a.days.isdisjoint(b.days)
        case Kind.SAME_WEEKS:
            return a.weeks <= b.weeks or b.weeks <= a.weeks
        case Kind.DIFFERENT_WEEKS:
            return a.weeks.isdisjoint(b.weeks)
        case Kind.SAME_ROOM:
            return a.room == b.room
        case Kind.DIFFERENT_ROOM:
            return a.room != b.room
        case Kind.OVERLAP:
            return overlap(a, b)
        case Kind.NOT_OVERLAP:
            return not overlap(a, b)
        case Kind.SAME_ATTENDEES:
            return not clash(a, b, travel)
        case Kind.PRECEDENCE:
            return (min(a.weeks), min(a.days), a.end) <= (min(b.weeks), min(b.days), b.start)
        case Kind.WORK_DAY:
            return not meet(a, b) or max(a.end, b.end) - min(a.start, b.start) <= parameters[0]
        case Kind.MIN_GAP:
            return not meet(a, b) or apart(a, b, parameters[0])
    raise AssertionError(kind)


def count_of(kind, parameters, places, travel):
    """The failing pairs, or the excess."""
    if kind not in WITH_EXCESS:
        pairs = combinations(places, 2)
        return sum(not pair_is_fine(kind, parameters, a, b, travel) for a, b in pairs)
    most = parameters[0]
    if kind == Kind.MAX_DAYS:
        return max(len({day for one in places for day in one.days}) - most, 0)
    excess = 0
    for day, week in {date for one in places for date in product(one.days, one.weeks)}:
        hours = [(one.start, one.end) for one in places if day in one.days and week in one.weeks]
        if kind == Kind.MAX_DAY_LOAD:
            excess += max(sum(end - start for start, end in hours) - most, 0)
            continue
        blocks = []  # each class swallows the blocks that it comes near
        for start, end in set(hours):
            pause = parameters[1]
            near = [b for b in blocks if any(s <= end + pause and start <= e + pause for s, e in b)]
            blocks = [block for block in blocks if block not in near]
            blocks.append({(start, end)}.union(*near))
        if kind == Kind.MAX_BREAKS:
            excess += max(len(blocks) - (most + 1), 0)
        else:
            excess += sum(len(b) > 1 and max(e for _, e in b) - min(b)[0] > most for b in blocks)
    return excess


def ways_to_take(course, classes):
    """Each set of classes that satisfies a request for the course."""
    return [
        way
        for config in course.configs
        for way in product(*(subpart.classes for subpart in config.subparts))
        if all(classes[index].parent in (NONE, *way) for index in way)
    ]


def places_of(timetable):
    """For each class that has a time."""
    times = enumerate(map(timetable.time_of, range(len(timetable.time))))
    return {index: place(time, int(timetable.room[index])) for index, time in times if time}


def judge_places(timetable):
    """Whether the times and rooms keep the hard rules, and their three weighted penalties."""
    instance = timetable.instance
    travel = instance.travel.tolist()
    places = places_of(timetable)
    feasible = len(places) == len(instance.classes)
    time = room = wishes = 0
    for index, where in places.items():
        one = instance.classes[index]
        time += one.time_penalties[timetable.time[index]]
        room += dict(zip(one.rooms, one.room_penalties, strict=True)).get(where.room, 0)
        feasible &= where.room in (one.rooms or [NONE])
        if where.room != NONE:
            feasible &= not any(overlap(where, place(t)) for t in instance.rooms[where.room].closed)
    for a, b in combinations(places.values(), 2):
        feasible &= not (a.room == b.room != NONE and overlap(a, b))
    for kind, parameters, penalty, classes in instance.distributions:
        count = count_of(kind, parameters, [places[i] for i in classes if i in places], travel)
        if penalty is None:
            feasible &= count == 0
        else:
            wishes += penalty * count // (instance.weeks if kind in WITH_EXCESS[1:] else 1)
    weights = instance.weights
    return feasible, {
        "time": weights.time * time,
        "room": weights.room * room,
        "distribution": weights.distribution * wishes,
    }


def seats_are_right(instance, classes_of):
    for student, taken in zip(instance.students, classes_of, strict=True):
        left = set(taken)
        for course in student.courses:
            own = {index for index in taken if instance.positions[index].course == course}
            if own not in map(set, ways_to_take(instance.courses[course], instance.classes)):
                return False
            left -= own
        if left:
            return False
    everyone = [index for taken in classes_of for index in taken]
    return all(everyone.count(index) <= one.limit for index, one in enumerate(instance.classes))


def clashing_pairs(timetable):
    travel = timetable.instance.travel.tolist()
    places = places_of(timetable)
    return {(a, b) for a, b in combinations(places, 2) if clash(places[a], places[b], travel)}


def _score(instance, feasible, penalties, clashing, classes_of):
    allocation = [len(clashing.intersection(combinations(taken, 2))) for taken in classes_of]
    clashes = instance.weights.student * sum(allocation)
    return Score({"any": int(not feasible)}, penalties | {"clashes": clashes}, allocation)


def plain_score(timetable):
    """From the definitions. Its violations only say whether there are any."""
    feasible, penalties = judge_places(timetable)
    feasible &= seats_are_right(timetable.instance, timetable.classes_of)
    clashing = clashing_pairs(timetable)
    return _score(timetable.instance, feasible, penalties, clashing, timetable.classes_of)


class Shape(NamedTuple):
    """What `random_term` and `hidden_timetable` take as keywords."""

    courses: int = 10
    students: int = 30
    rooms: int = 5
    days: int = 5
    weeks: int = 4
    starts: int = 8  # different ones in a day, half an hour apart
    times: int = 5  # of a class, at most
    rooms_of_class: int = 3  # at most
    configs: int = 2  # of a course, at most
    subparts: int = 3  # of a config, at most
    sections: int = 3  # of a subpart, at most
    requests: int = 4  # of a student, at most
    kinds: tuple = tuple(Kind)  # each gives a required distribution and a soft one


class _Builder:
    """Draws a timetable first, and then only such hard rules as it keeps."""

    def __init__(self, seed, shape):
        self.dice = random.Random(seed)
        self.shape = shape
        self.times = {}
        self.classes = []
        self.hidden = []  # each class's Place
        self.options = []  # each class's hidden time, as a place in its own times

    def time(self):
        dice, shape = self.dice, self.shape
        days = 1 << dice.randrange(shape.days)
        if dice.random() < 0.3:
            days |= 1 << dice.randrange(shape.days)
        every = (1 << shape.weeks) - 1
        half = every >> shape.weeks // 2
        weeks = dice.choice([every, every, half, every - half or every, dice.randint(1, every)])
        return Time(days, 96 + 6 * dice.randrange(shape.starts), dice.choice([4, 6, 6, 12]), weeks)

    def is_free(self, room, time):
        return not any(one.room == room and overlap(one, place(time)) for one in self.hidden)

    def new_class(self, parent):
        dice, shape = self.dice, self.shape
        drawn = [self.time() for _ in range(dice.randint(min(2, shape.times), shape.times))]
        times = list({(time.days, time.start, time.weeks): time for time in drawn}.values())
        option = dice.randrange(len(times))
        free = [room for room in range(shape.rooms) if self.is_free(room, times[option])]
        room = dice.choice(free) if free and dice.random() < 0.85 else NONE
        rooms = []
        if room != NONE:
            others = dice.choices(range(shape.rooms), k=shape.rooms_of_class - 1)
            rooms = list(dict.fromkeys([room, *others]))
            dice.shuffle(rooms)
        self.hidden.append(place(times[option], room))
        self.options.append(option)
        self.classes.append(
            Class(
                id=f"c{len(self.classes)}",
                limit=0,
                parent=parent,
                times=tuple(self.times.setdefault(time, len(self.times)) for time in times),
                time_penalties=tuple(dice.choice([0, 0, 1, 4]) for _ in times),
                rooms=tuple(rooms),
                room_penalties=tuple(dice.choice([0, 0, 1, 3]) for _ in rooms),
            )
        )
        return len(self.classes) - 1

    def config(self, name):
        dice, shape = self.dice, self.shape
        subparts = []
        for at in range(dice.randint(1, shape.subparts)):
            above = dice.choice(subparts).classes if subparts and dice.random() < 0.6 else [NONE]
            count = dice.randint(len(above), shape.sections)
            classes = tuple(self.new_class(above[n % len(above)]) for n in range(count))
            subparts.append(Subpart(f"{name}.{at}", classes))
        return Config(name, tuple(subparts))

    def course(self, name):
        count = self.dice.randint(1, self.shape.configs)
        return Course(name, tuple(self.config(f"{name}.{at}") for at in range(count)))

    def room(self, index):
        dice = self.dice
        closed = [time for time in (self.time(), self.time()) if self.is_free(index, time)]
        far = [other for other in range(index) if dice.random() < 0.5]
        travel = tuple((other, dice.choice([1, 2, 3, 7])) for other in far)
        return Room(f"r{index}", dice.randint(10, 99), tuple(closed), travel)

    def parameters(self, kind):
        choices = {
            Kind.WORK_DAY: [[12, 18, 30]],
            Kind.MIN_GAP: [[0, 2, 6]],
            Kind.MAX_DAYS: [[1, 2, 3]],
            Kind.MAX_DAY_LOAD: [[6, 12, 16]],
            Kind.MAX_BREAKS: [[0, 0, 1], [0, 2, 6]],
            Kind.MAX_BLOCK: [[6, 12, 18], [0, 2, 6]],
        }
        return tuple(map(self.dice.choice, choices.get(kind, [])))

    def distributions(self, kind, travel):
        """A soft one, and a required one if any two classes keep it."""
        dice = self.dice
        everyone = range(len(self.classes))
        size = min(dice.randint(3, 6) if kind in WITH_EXCESS else dice.randint(2, 4), len(everyone))
        soft = tuple(dice.sample(everyone, size))
        yield Distribution(kind, self.parameters(kind), dice.choice([0, 1, 2, 3, 5, 7]), soft)

        parameters = self.parameters(kind)

        def is_kept(classes):
            return not count_of(kind, parameters, [self.hidden[i] for i in classes], travel)

        shuffled = dice.sample(everyone, len(everyone))
        if kept := next(filter(is_kept, permutations(shuffled, 2)), None):
            for index in shuffled:
                if len(kept) < size and index not in kept and is_kept((*kept, index)):
                    kept = (*kept, index)
            yield Distribution(kind, parameters, None, kept)


def hidden_timetable(seed, **sizes):
    """A feasible timetable of `random_term(seed, **sizes)`, which is its `instance`."""
    shape = Shape(**sizes)
    builder = _Builder(seed, shape)
    dice = builder.dice
    courses = tuple(builder.course(f"k{index}") for index in range(shape.courses))
    rooms = tuple(builder.room(index) for index in range(shape.rooms))
    travel = [[0] * (len(rooms) + 1) for _ in range(len(rooms) + 1)]
    for index, room in enumerate(rooms):
        for other, slots in room.travel:
            travel[index][other] = travel[other][index] = slots
    distributions = [one for kind in shape.kinds for one in builder.distributions(kind, travel)]

    ways = [ways_to_take(course, builder.classes) for course in courses]
    students = []
    seats = []
    attending = [0] * len(builder.classes)
    for student in range(shape.students):
        count = min(max(dice.randint(1, shape.requests) for _ in range(2)), len(courses))
        asked = dice.sample(range(len(courses)), count)
        students.append(Student(f"s{student}", tuple(asked)))
        for index in (index for course in asked for index in dice.choice(ways[course])):
            seats.append((student, index))
            attending[index] += 1
    instance = Instance(
        name=f"random{seed}",
        title=f"random{seed}",
        days=shape.days,
        weeks=shape.weeks,
        slots=288,
        weights=Weights(*(dice.randint(1, most) for most in (3, 2, 4, 5))),
        times=tuple(builder.times),
        rooms=rooms,
        classes=tuple(
            one._replace(limit=count + dice.choice([0, 0, 1, 2]))
            for one, count in zip(builder.classes, attending, strict=True)
        ),
        courses=courses,
        distributions=tuple(distributions),
        students=tuple(students),
    )
    return Timetable(instance, builder.options, [one.room for one in builder.hidden], seats)


def random_term(seed, **sizes):
    """A term that has a timetable. The keywords are the fields of `Shape`.

    At the default size it has every type of distribution, required and soft, and parents, several
    configs, travel, closed rooms, classes without a room, and tight limits.
    """
    return hidden_timetable(seed, **sizes).instance


def _placements(instance):
    return [list(product(range(len(one.times)), one.rooms or [NONE])) for one in instance.classes]


def _requests(instance):
    """For each student and course of theirs, the student and the ways to take the course."""
    return [
        (index, ways_to_take(instance.courses[course], instance.classes))
        for index, student in enumerate(instance.students)
        for course in student.courses
    ]


@cache
def tiny_term(seed):
    """Small enough for brute force, and with a timetable. The seeds go through all types."""
    kinds = list(Kind)
    sizes = dict(students=3, rooms=2, days=2, weeks=2, starts=3, times=2, rooms_of_class=2)
    sizes |= dict(subparts=2, sections=2, requests=3, configs=1 + seed % 2, courses=3 - seed % 2)
    sizes["kinds"] = (kinds[seed % len(kinds)], kinds[(seed * 7 + 3) % len(kinds)])
    for attempt in range(10_000):
        instance = random_term(seed * 10_000 + attempt, **sizes)
        placements = prod(map(len, _placements(instance)))
        sectionings = prod(len(ways) for _, ways in _requests(instance))
        if 16 <= placements <= 600 and 2 <= sectionings <= 32:
            return instance
    raise AssertionError(f"seed {seed} gives no tiny term")


def _sectionings(instance):
    """Each student's classes, in every way that keeps the limits."""
    requests = _requests(instance)
    for chosen in product(*(ways for _, ways in requests)):
        classes_of = [[] for _ in instance.students]
        for (student, _), way in zip(requests, chosen, strict=True):
            classes_of[student] = sorted([*classes_of[student], *way])
        if seats_are_right(instance, classes_of):
            yield classes_of


def _feasible_places(instance):
    """Timetables without students, each with its penalties."""
    for chosen in product(*_placements(instance)):
        timetable = Timetable(instance, *zip(*chosen, strict=True))
        feasible, penalties = judge_places(timetable)
        if feasible:
            yield timetable, penalties


def all_timetables(instance):
    """Every feasible timetable, in the order of `brute_force`."""
    sectionings = list(_sectionings(instance))
    for placed, _ in _feasible_places(instance):
        for classes_of in sectionings:
            seats = [(student, index) for student, own in enumerate(classes_of) for index in own]
            yield Timetable(instance, placed.time, placed.room, seats)


@cache
def brute_force(seed):
    """A tiny term, and the scores of all its feasible timetables, from the definitions."""
    instance = tiny_term(seed)
    sectionings = list(_sectionings(instance))
    scores = []
    for placed, penalties in _feasible_places(instance):
        clashing = clashing_pairs(placed)
        scores += [_score(instance, True, penalties, clashing, own) for own in sectionings]
    return instance, scores
