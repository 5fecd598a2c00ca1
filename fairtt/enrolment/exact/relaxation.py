"""A few students and the classes of their courses, as a formula."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Bools, Ints
from fairtt.core.clock import Clock
from fairtt.enrolment.exact.domains import Domains
from fairtt.enrolment.exact.floors import Courses, open_configs
from fairtt.enrolment.exact.pairs import Times, clash
from fairtt.enrolment.model.instance import NONE
from fairtt.sat.formula import TRUE, Formula


class _Options:
    """The literals of one choice."""

    def __init__(self, formula: Formula, literals: Sequence[int]) -> None:
        self.formula = formula
        self.literals = literals
        self._among: dict[bytes, int] = {}

    def among(self, chosen: Bools) -> int:
        """A literal that holds if one of the chosen options does."""
        key = chosen.tobytes()
        if key not in self._among:
            literals = [self.literals[at] for at in np.flatnonzero(chosen).tolist()]
            self._among[key] = self.formula.any_of(literals)
        return self._among[key]


class _Seat(NamedTuple):
    """A student's class of one subpart. An option is a time together with a list of rooms."""

    course: int
    config: int
    options: _Options
    times: Times  # [option]
    classes: list[int]  # one for each list of rooms
    rooms: Ints  # [option]: a place in `classes`


class Enrolled(NamedTuple):
    attends: dict[int, int]  # by class, its literal
    clashes: dict[int, tuple[int, int]]  # a literal for each pair of subparts, and their courses


class Relaxation:
    """Each timetable has an *image* here, in which no enrolled student has more clashes.

    The image takes the timetable's times and the students' classes as they are. The clauses ask
    only what every timetable does: each placed class has a time of its domain, two placed classes
    are allowed beside each other, and a student takes a config of each course, one class with a
    seat in each of its subparts, and that class's parent. A clash literal is forced only where
    the student's classes of its two subparts clash with the least travel, and so in any rooms.
    """

    def __init__(self, domains: Domains, clock: Clock) -> None:
        self.domains = domains
        self.formula = Formula(clock)
        self._placed: dict[int, _Options] = {}
        # What does not depend on a student's choices is shared by all who are enrolled.
        self._sure_seats: dict[tuple[int, ...], _Seat] = {}
        self._clashes: dict[tuple[_Options, _Options], int] = {}

    def place(self, classes: Iterable[int]) -> None:
        formula = self.formula
        for index in classes:
            if index in self._placed:
                continue
            formula.clock.check()
            options = _Options(formula, self._one_of(len(self.domains.places[index])))
            for other in sorted(self.domains.neighbours(index) & self._placed.keys()):
                forbidden = ~self.domains.allowed(index, other)
                self._forbid(options, self._placed[other], forbidden, unless=-TRUE)
            self._placed[index] = options

    def enrol(self, courses: Courses) -> Enrolled:
        """Adds a student. All classes of their courses are placed, whether they attend or not."""
        attends: dict[int, int] = {}
        seats = [seat for course in courses for seat in self._take(course, attends)]
        for index, literal in attends.items():
            parent = self.domains.instance.classes[index].parent
            if parent != NONE:
                self.formula.add([-literal, attends.get(parent, -TRUE)])
        clashes = {}
        for one, other in combinations(seats, 2):
            self.formula.clock.check()
            if one.course == other.course and one.config != other.config:
                continue
            key = one.options, other.options
            if key not in self._clashes:
                self._clashes[key] = self._clash(one, other)
            if self._clashes[key] != -TRUE:
                clashes[self._clashes[key]] = one.course, other.course
        return Enrolled(attends, clashes)

    def limit(self, conflicts: int) -> None:
        """The formula's clock also runs out after so many conflicts in all."""
        solver = self.formula.solver
        clock = self.formula.clock
        self.formula.clock = clock.within(
            clock.left, lambda: solver.accum_stats()["conflicts"] > conflicts
        )

    def _one_of(self, count: int, given: int = TRUE) -> list[int]:
        """Exactly one of these literals holds if `given` does, and none otherwise."""
        if count == 1:
            return [given]
        literals = [self.formula.new() for _ in range(count)]
        self.formula.exactly(literals if given == TRUE else [*literals, -given], 1)
        return literals

    def _take(self, course: int, attends: dict[int, int]) -> list[_Seat]:
        instance = self.domains.instance
        for listed in instance.courses[course].configs:
            for subpart in listed.subparts:
                self.place(subpart.classes)
        configs = open_configs(instance, course)
        seats = []
        for config, taken in enumerate(self._one_of(len(configs))):
            for classes in configs[config]:
                literals = self._one_of(len(classes), taken)
                attends.update(zip(classes, literals, strict=True))
                seat = self._sure_seats.get(tuple(classes))
                seat = seat or self._seat(course, config, classes, attends, taken)
                if literals == [TRUE]:
                    self._sure_seats[tuple(classes)] = seat
                seats.append(seat)
        return seats

    def _seat(
        self, course: int, config: int, classes: list[int], attends: dict[int, int], taken: int
    ) -> _Seat:
        """Sections with the same time and rooms are one option, so cores need not list them."""
        formula = self.formula
        domains = self.domains
        examples: dict[int, int] = {}  # by list of rooms, a class
        ways: dict[tuple[int, int], list[int]] = defaultdict(list)  # by time and example
        for index in classes:
            example = examples.setdefault(domains.travel.kinds[index], index)
            at_time = self._placed[index].literals
            for place, literal in zip(domains.places[index].tolist(), at_time, strict=True):
                ways[place, example].append(formula.all_of([attends[index], literal]))
        literals = [formula.any_of(way) for way in ways.values()]
        formula.add([-taken, *literals])
        places, example_of = np.array(list(ways)).T
        different, rooms = np.unique(example_of, return_inverse=True)
        times = domains.all_times.at(places)
        return _Seat(course, config, _Options(formula, literals), times, different.tolist(), rooms)

    def _clash(self, one: _Seat, other: _Seat) -> int:
        least = self.domains.travel
        travel = np.array([[least(own, theirs) for theirs in other.classes] for own in one.classes])
        clashing = clash(one.times.column(), other.times, travel[one.rooms[:, None], other.rooms])
        if not clashing.any():
            return -TRUE
        literal = self.formula.new()
        self._forbid(one.options, other.options, clashing, unless=literal)
        return literal

    def _forbid(self, one: _Options, other: _Options, pairs: Bools, unless: int) -> None:
        """`pairs` is [option of one, option of the other]."""
        if len(one.literals) > len(other.literals):
            self._forbid(other, one, pairs.T, unless)
            return
        for row in np.flatnonzero(pairs.any(axis=1)).tolist():
            self.formula.add([-one.literals[row], -other.among(pairs[row]), unless])
