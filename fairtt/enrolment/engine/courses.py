"""An instance's courses and students as configs, subparts and seats."""

from typing import Any

import numpy as np
from scipy import sparse

from fairtt.core.arrays import I64, U16, Bools, Records
from fairtt.enrolment.engine import layout
from fairtt.enrolment.engine.layout import NONE
from fairtt.enrolment.engine.ranges import bounds_of, new_sets
from fairtt.enrolment.model.instance import Config, Instance
from fairtt.enrolment.model.timetable import Timetable

NO_SUCH_CLASS = 65_535  # as a seat's home: the request is a change whatever it gets


class Shape:
    """A config's subparts, with parents before their children wherever that can be."""

    def __init__(self, instance: Instance, config: Config) -> None:
        def subpart_of(index: int) -> int:
            return NONE if index == NONE else instance.positions[index].subpart

        parents = [
            {subpart_of(instance.classes[index].parent) for index in subpart.classes}
            for subpart in config.subparts
        ]
        order = [NONE]
        left = list(range(len(parents)))
        while ready := [at for at in left if parents[at] <= set(order)]:
            order += ready
            left = [at for at in left if at not in ready]
        self.is_tree = not left and all(len(own) == 1 for own in parents)
        order = order[1:] + left
        self.subparts = [config.subparts[at].classes for at in order]
        self.below = [1 << position for position in range(len(order))]
        for position in reversed(range(len(order) if self.is_tree else 0)):
            (parent,) = parents[order[position]]
            if parent != NONE:
                self.below[order.index(parent)] |= self.below[position]


class Courses:
    def __init__(self, instance: Instance, start: Timetable | None) -> None:
        self.instance = instance
        self.count = len(instance.classes)
        self.shapes = [
            [Shape(instance, config) for config in course.configs] for course in instance.courses
        ]
        self.course_of = np.array([position.course for position in instance.positions], np.int64)
        self._encode_courses()
        self._encode_seats()
        self.home_class = np.full(len(self.seats), self.count, np.uint16)
        if start is not None:
            self.home_class, has_home = self.seats_of(start)
            self.seats["has_home"] = np.repeat(has_home, self.widths)

    def _encode_courses(self) -> None:
        configs: list[tuple[int, ...]] = []
        subparts: list[tuple[int, ...]] = []
        sections: list[int] = []
        self.subpart_of = np.zeros(self.count, np.int64)
        self.flexible = np.zeros(self.count, bool)
        for shapes in self.shapes:
            first_section = len(sections)
            end_section = first_section + sum(len(own) for one in shapes for own in one.subparts)
            for shape in shapes:
                first_subpart = len(subparts)
                for position, classes in enumerate(shape.subparts):
                    self.subpart_of[list(classes)] = len(subparts)
                    self.flexible[list(classes)] = len(classes) > 1 or len(shapes) > 1
                    own = (len(sections), len(sections) + len(classes))
                    subparts.append((shape.below[position], *own, position, len(configs)))
                    sections += classes
                ranges = (first_subpart, len(subparts), first_section, end_section)
                configs.append((*ranges, len(shapes) > 1, shape.is_tree))
        self.configs = np.array(configs, layout.CONFIG)
        self.subparts = np.array(subparts, layout.SUBPART)
        self.sections = np.array(sections, np.uint32)

    def _encode_seats(self) -> None:
        """The arrays `student_of`, `course_asked`, `widths` and `first_of` are by request."""
        students = self.instance.students
        asked = [len(student.courses) for student in students]
        self.student_of = np.repeat(np.arange(len(students)), asked)
        self.course_asked = np.array([at for one in students for at in one.courses], np.int64)
        widest = [max((len(one.subparts) for one in own), default=0) for own in self.shapes]
        self.widths = np.array(widest, np.int64)[self.course_asked]
        bounds = bounds_of(self.widths)
        self.first_of = bounds[:-1]
        self.first_seat = bounds[bounds_of(asked)].astype(np.int32)
        self.seats = np.zeros(bounds[-1], layout.SEAT)
        self.seats["student"] = np.repeat(self.student_of, self.widths)
        self.seats["first"] = np.repeat(self.first_of, self.widths)
        self.seats["width"] = np.repeat(self.widths, self.widths)

    def seats_of(self, timetable: Timetable) -> tuple[U16, Bools]:
        """The class of each seat, and for each request whether the timetable has a class for it.

        A class of a course that the student has not asked for is left out.
        """
        courses = len(self.shapes)
        keys = self.student_of * courses + self.course_asked
        order = np.argsort(keys)
        student, index = timetable.seats.astype(np.int64).T
        given = student * courses + self.course_of[index]
        is_asked = np.isin(given, keys)
        index = index[is_asked]
        request = order[np.searchsorted(keys[order], given[is_asked])]
        seat = self.first_of[request] + self.subparts["position"][self.subpart_of[index]]
        seat_class = np.full(len(self.seats), self.count, np.uint16)
        seat_class[seat] = index
        seat_class[np.bincount(seat, minlength=len(self.seats)) > 1] = NO_SUCH_CLASS
        return seat_class, np.bincount(request, minlength=len(keys)) > 0

    def may_share(self) -> I64:
        """[class, word]: all classes of the courses that some student takes with its own."""
        shape = (len(self.instance.students), len(self.shapes))
        ones = np.ones(len(self.student_of), bool)
        asked = sparse.csr_array((ones, (self.student_of, self.course_asked)), shape)
        together = (asked.T @ asked).tocsr()
        sets = new_sets(len(self.shapes), self.count)
        for course, row in enumerate(sets.view(np.uint8)):
            others = np.zeros(len(self.shapes), bool)
            others[together.indices[together.indptr[course] : together.indptr[course + 1]]] = True
            packed = np.packbits(others[self.course_of], bitorder="little")
            row[: len(packed)] = packed
        return sets[self.course_of]

    def describe(self, classes: Records) -> None:
        """Fills in the students' fields of CLASS."""
        demand = np.bincount(self.course_asked, minlength=len(self.shapes))[self.course_of]
        capacity = np.minimum([one.limit for one in self.instance.classes], demand)
        classes["capacity"] = capacity
        classes["first_roster"] = bounds_of(capacity)[:-1]
        classes["parent"] = [one.parent for one in self.instance.classes]
        classes["subpart"] = self.subpart_of
        classes["flexible"] = self.flexible

    def tables(self) -> dict[str, Any]:
        choices = np.zeros((len(self.shapes), 64), bool)  # [course, position]
        positions = self.subparts["position"][self.subpart_of]
        choices[self.course_of[self.flexible], positions[self.flexible]] = True
        position = np.arange(len(self.seats)) - self.seats["first"]
        flexible = choices[np.repeat(self.course_asked, self.widths), position]
        names = ("configs", "subparts", "sections", "seats", "first_seat", "home_class")
        tables = {name: getattr(self, name) for name in names}
        return tables | {"flexible_seats": np.flatnonzero(flexible).astype(np.uint32)}
