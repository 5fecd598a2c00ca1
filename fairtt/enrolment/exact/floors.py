"""The floors that take no search: clashes and penalties that are forced pair by pair."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations, islice, product
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.enrolment.exact.pairs import ON_ALL_AT_ONCE, ON_ROOMS, LeastTravel, Times, clash, keep
from fairtt.enrolment.model.instance import Distribution, Instance, Kind

SOFT_PAIRS = 30_000  # the most that `total_floor` looks at

Courses = tuple[int, ...]  # sorted


class Floor(NamedTuple):
    """Whoever takes all these courses has at least so many clashes among their classes."""

    clashes: int = 0
    courses: Courses = ()


def students_by_courses(instance: Instance) -> dict[Courses, list[int]]:
    """Students who ask for the same courses have the same floor."""
    alike = defaultdict(list)
    for index, student in enumerate(instance.students):
        alike[tuple(sorted(student.courses))].append(index)
    return dict(alike)


def open_configs(instance: Instance, course: int) -> list[list[list[int]]]:
    """[config][subpart]: the classes with a seat. A config that lacks one is left out."""
    configs = [
        [
            [index for index in subpart.classes if instance.classes[index].limit]
            for subpart in config.subparts
        ]
        for config in instance.courses[course].configs
    ]
    return [config for config in configs if all(config)]


def forced_floors(instance: Instance) -> Ints:
    """[student]: no timetable gives them fewer clashes. It depends on the instance alone."""
    alike = students_by_courses(instance)
    floors = np.zeros(len(instance.students), np.int64)
    for courses, floor in forced_clashes(instance, alike).items():
        floors[alike[courses]] = floor.clashes
    return floors


def forced_clashes(instance: Instance, requests: Iterable[Courses]) -> dict[Courses, Floor]:
    """A floor for each set of courses.

    Two subparts are *bound to clash* if every class of one, at each of its times, clashes with
    every class of the other at each of its times, even with the least travel. A student takes one
    config of each course and one class of each of its subparts. So within a course they have at
    least the fewest such pairs of any config, and between two courses the fewest of any two
    configs. No pair of classes is counted twice, so these numbers add up.
    """
    requests = list(requests)
    partners: dict[int, set[int]] = defaultdict(set)
    for courses in requests:
        for course in courses:
            partners[course].update(courses)
    subparts = _Subparts(instance)
    forced = {course: subparts.forced(course, others) for course, others in partners.items()}

    floors = {}
    for courses in requests:
        clashes = 0
        named: set[int] = set()
        for course in courses:
            for other in forced[course].keys() & courses:
                clashes += forced[course][other]
                named.update((course, other))
        floors[courses] = Floor(clashes, tuple(sorted(named)))
    return floors


class _Subpart(NamedTuple):
    course: int
    config: int  # a place among the course's open configs
    classes: list[int]


class _Subparts:
    """Those of all open configs, numbered in the order of their courses."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.travel = LeastTravel(instance)
        self.subparts: list[_Subpart] = []
        self.of_course: list[range] = []
        self.config_counts: list[int] = []
        for course in range(len(instance.courses)):
            configs = open_configs(instance, course)
            first = len(self.subparts)
            for at, config in enumerate(configs):
                self.subparts += [_Subpart(course, at, classes) for classes in config]
            self.of_course.append(range(first, len(self.subparts)))
            self.config_counts.append(len(configs))
        # Two times of each subpart. Trying these first rules out nearly all pairs at once.
        classes = instance.classes
        firsts = [instance.times[classes[part.classes[0]].times[0]] for part in self.subparts]
        lasts = [instance.times[classes[part.classes[-1]].times[-1]] for part in self.subparts]
        self.samples = Times.of(firsts + lasts).at(np.arange(2 * len(firsts)).reshape(2, -1))

    def forced(self, course: int, others: set[int]) -> dict[int, int]:
        """The clashes that it must have with itself and each later course, where there are any."""
        by_configs: dict[int, Counter[tuple[int, int]]] = defaultdict(Counter)
        for one, other in self._suspects(course, others):
            if self._bound_to_clash(one, other):
                by_configs[other.course][one.config, other.config] += 1

        fewest = {}
        configs = range(self.config_counts[course])
        for partner, counts in by_configs.items():
            if partner == course:
                fewest[partner] = min(counts[config, config] for config in configs)
            else:
                choices = product(configs, range(self.config_counts[partner]))
                fewest[partner] = min(counts[choice] for choice in choices)
        return {partner: count for partner, count in fewest.items() if count}

    def _suspects(self, course: int, others: set[int]) -> Iterator[tuple[_Subpart, _Subpart]]:
        """Each pair of subparts once, if their samples clash under the longest travel."""
        own = np.array(self.of_course[course], np.intp)
        listed = [at for other in others if other >= course for at in self.of_course[other]]
        later = np.array(listed, np.intp)
        rows = self.samples.at(np.s_[:, own]).at(np.s_[:, None, :, None])
        columns = self.samples.at(np.s_[:, later]).at(np.s_[None, :, None, :])
        suspect = clash(rows, columns, self.travel.most).all(axis=(0, 1))
        for row, column in np.argwhere(suspect & (own[:, None] < later)).tolist():
            yield self.subparts[own[row]], self.subparts[later[column]]

    def _bound_to_clash(self, one: _Subpart, other: _Subpart) -> bool:
        times = self.instance.times
        classes = self.instance.classes
        for first, second in product(one.classes, other.classes):
            travel = self.travel(first, second)
            for own, theirs in product(classes[first].times, classes[second].times):
                if not clash(times[own], times[theirs], travel):
                    return False
        return True


def total_floor(instance: Instance) -> int:
    """The least that times, rooms and distributions cost together, weighted. Clashes are extra.

    Each class pays at least for its cheapest time and its cheapest room, and a soft distribution
    for each pair that no choice keeps. What is left out costs 0 or more.
    """
    time = sum(min(section.time_penalties) for section in instance.classes)
    room = sum(min(section.room_penalties, default=0) for section in instance.classes)
    pairs = (
        (wish, one, other)
        for wish in instance.distributions
        if wish.penalty and wish.kind not in ON_ALL_AT_ONCE
        for one, other in combinations(wish.classes, 2)
    )
    wishes = _Wishes(instance)
    distribution = sum(
        wish.penalty or 0
        for wish, one, other in islice(pairs, SOFT_PAIRS)
        if not wishes.may_keep(wish, one, other)
    )
    weights = instance.weights
    return weights.time * time + weights.room * room + weights.distribution * distribution


class _Wishes:
    def __init__(self, instance: Instance) -> None:
        self.classes = instance.classes
        self.travel = LeastTravel(instance)
        times = Times.of(instance.times)
        self.times = [times.at(np.array(section.times)) for section in instance.classes]

    def may_keep(self, wish: Distribution, one: int, other: int) -> bool:
        if wish.kind not in ON_ROOMS:
            rows = self.times[one].column()
            travel = self.travel(one, other)
            return bool(keep(wish.kind, wish.parameters, rows, self.times[other], travel).any())
        own = set(self.classes[one].rooms)
        theirs = set(self.classes[other].rooms)
        if not own or not theirs:
            return True
        return bool(own & theirs) if wish.kind is Kind.SAME_ROOM else len(own | theirs) > 1
