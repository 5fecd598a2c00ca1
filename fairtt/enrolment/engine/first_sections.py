"""A first class for every seat, within the limits and without regard to times.

Students who ask for the same courses are seated side by side, so that few pairs of classes share
students. Those whose classes in the start are still possible keep them.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from fairtt.core.arrays import U16
from fairtt.core.errors import NoTimetableError
from fairtt.enrolment.engine.courses import Courses, Shape
from fairtt.enrolment.engine.layout import NONE
from fairtt.enrolment.model.instance import Instance

MOST_WAYS = 20_000  # through one config, that are considered where its parents form no tree

Way = tuple[int, ...]  # through a config: a class for each position


def first_sections(courses: Courses) -> U16:
    """[seat]. Raises NoTimetableError if some course's students could not be seated."""
    instance = courses.instance
    asked = [sorted(student.courses) for student in instance.students]
    alike = np.argsort(sorted(range(len(asked)), key=asked.__getitem__))
    order = np.lexsort((alike[courses.student_of], courses.course_asked))
    ends = np.cumsum(np.bincount(courses.course_asked, minlength=len(courses.shapes)))
    homes = courses.home_class.tolist()
    seat_class = [courses.count] * len(homes)
    for course, requests in enumerate(np.split(order, ends)[:-1]):
        firsts = courses.first_of[requests].tolist()
        width = int(courses.widths[requests].max(initial=0))
        wishes = [
            tuple(index for index in homes[first : first + width] if index != courses.count)
            for first in firsts
        ]
        shapes = courses.shapes[course]
        ways = _seat(instance, shapes, wishes) or _seat(instance, shapes, [()] * len(wishes))
        if len(ways) < len(firsts):
            raise NoTimetableError(
                f"{instance.name}: no way was found to seat the {len(firsts)} students of course "
                f"{instance.courses[course].id} within its classes' limits and parents."
            )
        for first, way in zip(firsts, ways, strict=True):
            seat_class[first : first + len(way)] = way
    return np.array(seat_class, np.uint16)


def _seat(instance: Instance, shapes: list[Shape], wishes: list[Way]) -> list[Way]:
    """A way for each student of one course, the wished one where possible; or none at all."""
    free = {
        index: min(instance.classes[index].limit, len(wishes))
        for shape in shapes
        for classes in shape.subparts
        for index in classes
    }
    kept: list[Way] = []
    for wish in wishes:
        is_way = wish and any(_is_way(instance, shape, wish) for shape in shapes)
        kept.append(wish if is_way and all(free[index] for index in wish) else ())
        for index in kept[-1]:
            free[index] -= 1
    wanted = kept.count(())
    if not wanted:
        return kept
    share = _share_trees if all(shape.is_tree for shape in shapes) else _share_any
    ways = share(instance, shapes, free, wanted)
    if len(ways) < wanted:
        return []
    new = iter(ways)
    return [way or next(new) for way in kept]


def _is_way(instance: Instance, shape: Shape, way: Way) -> bool:
    return len(way) == len(shape.subparts) and all(
        index in classes and instance.classes[index].parent in (NONE, *way)
        for index, classes in zip(way, shape.subparts, strict=True)
    )


def _apportion(count: int, capacities: list[int]) -> list[int]:
    """In proportion, so that all keep some free seats. `count` is at most their sum."""
    summed = np.cumsum([0, *capacities])
    return np.diff(summed * count // max(summed[-1], 1)).tolist()


def _share_trees(
    instance: Instance, shapes: list[Shape], free: dict[int, int], count: int
) -> list[Way]:
    """A class holds no more than its children in any one subpart do together."""
    holds = dict(free)
    capacities = []
    for shape in shapes:
        capacity = count if shape.subparts else 0
        for classes in reversed(shape.subparts):
            by_parent: Counter[int] = Counter()
            for index in classes:
                by_parent[instance.classes[index].parent] += holds[index]
            if NONE in by_parent:
                capacity = min(capacity, by_parent[NONE])
                continue
            parents = next(own for own in shape.subparts if next(iter(by_parent)) in own)
            for parent in parents:
                holds[parent] = min(holds[parent], by_parent[parent])
        capacities.append(capacity)
    if sum(capacities) < count:
        return []
    ways: list[Way] = []
    for shape, share in zip(shapes, _apportion(count, capacities), strict=True):
        attending = {NONE: list(range(share))}
        own: list[list[int]] = [[] for _ in range(share)]
        for classes in shape.subparts:
            children: dict[int, list[int]] = {}
            for index in classes:
                children.setdefault(instance.classes[index].parent, []).append(index)
            for parent, siblings in children.items():
                students = iter(attending[parent])
                sizes = _apportion(len(attending[parent]), [holds[index] for index in siblings])
                for index, size in zip(siblings, sizes, strict=True):
                    attending[index] = list(islice(students, size))
                    for student in attending[index]:
                        own[student].append(index)
        ways += map(tuple, own)
    return ways


def _share_any(
    instance: Instance, shapes: list[Shape], free: dict[int, int], count: int
) -> list[Way]:
    """An integer program: so many students on each way, and no class over its limit."""
    from scipy import sparse
    from scipy.optimize import LinearConstraint, milp

    ways = [way for shape in shapes for way in islice(_ways(instance, shape, ()), MOST_WAYS)]
    if not ways:
        return []
    row_of = {index: row for row, index in enumerate(free)}
    uses = sparse.lil_array((len(free), len(ways)))
    for column, way in enumerate(ways):
        uses[[row_of[index] for index in way], column] = 1
    ones = np.ones(len(ways))
    constraints = [
        LinearConstraint(uses.tocsr(), 0, list(free.values())),
        LinearConstraint(ones, count, count),
    ]
    found = milp(0 * ones, constraints=constraints, integrality=ones).x
    if found is None:
        return []
    return [way for way, students in zip(ways, found, strict=True) for _ in range(round(students))]


def _ways(instance: Instance, shape: Shape, begun: Way) -> Iterator[Way]:
    if len(begun) == len(shape.subparts):
        if begun and _is_way(instance, shape, begun):
            yield begun
        return
    later = {NONE, *(index for classes in shape.subparts[len(begun) :] for index in classes)}
    for index in shape.subparts[len(begun)]:
        parent = instance.classes[index].parent
        if parent in later or parent in begun:
            yield from _ways(instance, shape, (*begun, index))
