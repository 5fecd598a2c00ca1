"""The hard rules on who attends which class, and how many students a course can seat."""

from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import I64, Ints
from fairtt.enrolment.model.arrays import Lists, find, integers, per_instance
from fairtt.enrolment.model.instance import NONE, Class, Config, Instance
from fairtt.enrolment.model.timetable import Timetable


class Structure(NamedTuple):
    """All but `requests` are for each class."""

    limit: I64
    parent: I64
    course: I64
    config: I64  # within the course
    subpart: I64  # within the config
    subparts: I64  # how many the config has
    requests: I64  # student * courses + course, for each course that a student asks for; sorted


@per_instance
def structure(instance: Instance) -> Structure:
    positions = instance.positions
    configs = [instance.courses[at.course].configs[at.config] for at in positions]
    asked = Lists([student.courses for student in instance.students])
    return Structure(
        limit=integers(one.limit for one in instance.classes),
        parent=integers(one.parent for one in instance.classes),
        course=integers(at.course for at in positions),
        config=integers(at.config for at in positions),
        subpart=integers(at.subpart for at in positions),
        subparts=integers(len(config.subparts) for config in configs),
        requests=np.sort(asked.owners() * len(instance.courses) + asked.values),
    )


class Seating:
    """What is wrong with a timetable's seats. A *request* is a student and one of their courses."""

    def __init__(self, timetable: Timetable) -> None:
        self.instance = timetable.instance
        self.structure = structure(self.instance)
        self.seats = timetable.seats
        self.student = timetable.seats[:, 0].astype(np.int64)  # [seat]
        self.taken = timetable.seats[:, 1].astype(np.int64)  # [seat]: the class
        keys = self.student * len(self.instance.courses) + self.structure.course[self.taken]
        # [seat]: a place in `Structure.requests`, which means something only where `asked`
        self.request, self.asked = find(self.structure.requests, keys)

    def over_limit(self) -> Ints:
        """For each class, its students beyond its limit."""
        attending = np.bincount(self.taken, minlength=len(self.instance.classes))
        return np.maximum(attending - self.structure.limit, 0)

    def unasked(self) -> Ints:
        """The seats in a course that the student does not ask for."""
        return self.seats[~self.asked]

    def without_parent(self) -> Ints:
        """The seats whose student does not take the class's parent."""
        parent = self.structure.parent[self.taken]
        children = np.flatnonzero(parent != NONE)
        row = self.student * len(self.instance.classes)
        _, takes_parent = find(row + self.taken, (row + parent)[children])
        return self.seats[children[~takes_parent]]

    def unmet(self) -> Ints:
        """The requests, as (student, course), that lack exactly one class of each subpart.

        A request is met if its classes are of one config, are as many as that config's subparts,
        and are of different subparts.
        """
        known = self.structure
        request = self.request[self.asked]
        taken = self.taken[self.asked]
        size = len(known.requests)
        count = np.bincount(request, minlength=size)
        any_config = np.zeros(size, np.int64)
        any_config[request] = known.config[taken]
        subpart_bits = np.zeros(size, np.int64)
        np.bitwise_or.at(subpart_bits, request, 1 << known.subpart[taken])

        unmet = (count == 0) | (np.bitwise_count(subpart_bits) != count)
        unmet[request[known.config[taken] != any_config[request]]] = True
        unmet[request[known.subparts[taken] != count[request]]] = True
        return self.students_and_courses(np.flatnonzero(unmet))

    def students_and_courses(self, requests: Ints) -> Ints:
        courses = max(len(self.instance.courses), 1)
        return np.column_stack(np.divmod(self.structure.requests[requests], courses))


def child_subparts(config: Config, classes: Sequence[Class]) -> dict[int, set[int]]:
    """For each subpart, those with a class whose parent is in it. All are places in the config."""
    subpart_of = {index: at for at, part in enumerate(config.subparts) for index in part.classes}
    children: dict[int, set[int]] = {at: set() for at in range(len(config.subparts))}
    for index, at in subpart_of.items():
        if classes[index].parent != NONE:
            children[subpart_of[classes[index].parent]].add(at)
    return children


def most_students(config: Config, classes: Sequence[Class]) -> int:
    """An upper bound on the students that a config can seat. Its parents form no circle.

    Each student of a class takes one class of each subpart below. That is a child of this class,
    or one with no parent in this subpart. So a class holds no more than those classes together,
    nor more than its limit; and the config holds no more than any one subpart. If the parents of
    each subpart's classes are all in one subpart, or all absent, the bound can be reached.
    """
    children = child_subparts(config, classes)
    holds: dict[int, int] = {}
    for at in TopologicalSorter(children).static_order():  # children come first
        own = config.subparts[at].classes
        holds.update((index, classes[index].limit) for index in own)
        for below in children[at]:
            under = dict.fromkeys(own, 0)
            open_to_all = 0
            for child in config.subparts[below].classes:
                if classes[child].parent in under:
                    under[classes[child].parent] += holds[child]
                else:
                    open_to_all += holds[child]
            for index in own:
                holds[index] = min(holds[index], under[index] + open_to_all)
    return min(sum(holds[index] for index in part.classes) for part in config.subparts)
