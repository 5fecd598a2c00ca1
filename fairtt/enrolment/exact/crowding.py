"""A floor by counting, for a student with more classes than the week has hours.

Cores are slow to show that pigeons outnumber their holes. An assignment problem shows it at once.
"""

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.enrolment.exact.domains import Domains
from fairtt.enrolment.exact.floors import Courses, Floor, open_configs
from fairtt.enrolment.exact.pairs import Times, clash

MOST_TIMES = 3_000  # different ones, of one student
BARRED = 1e9


def crowding_floor(domains: Domains, courses: Courses) -> Floor:
    """It counts only the courses with one config, of whose subparts the student misses none.

    A subpart is *fixed* if it has one class with one time. The student's pairs of subparts are of
    three kinds, so the counts for each add up.

    - Two fixed ones clash or do not, with the least travel.
    - Any other subpart clashes with a known number of fixed ones at each of its times.
    - Each time is given one *moment* that it covers. If n subparts have times with one moment,
      they all overlap, which makes 0 + 1 + ... + (n - 1) clashes.

    So a timetable gives each subpart that is not fixed a moment and a rank of its own in it, and
    has at least the clashes with the fixed ones plus the ranks. The floor is the least such sum.
    """
    configs = {course: open_configs(domains.instance, course) for course in courses}
    counted = tuple(course for course in courses if len(configs[course]) == 1)
    fixed = []
    free = []
    for course in counted:
        for classes in configs[course][0]:
            if len(classes) == 1 == len(domains.places[classes[0]]):
                fixed.append(classes[0])
            else:
                free.append(classes)
    among_fixed = sum(
        int(_clashes_with(domains, index, fixed[:at])[0]) for at, index in enumerate(fixed)
    )
    return Floor(among_fixed + _least_of_free(domains, free, fixed), counted)


def _clashes_with(domains: Domains, index: int, fixed: list[int]) -> Ints:
    """[time of the class]"""
    places = np.array([domains.places[other][0] for other in fixed], np.intp)
    travel = np.array([domains.travel(index, other) for other in fixed], np.int64)
    clashing = clash(domains.times[index].column(), domains.all_times.at(places), travel)
    counts: Ints = clashing.sum(axis=1)
    return counts


def _least_of_free(domains: Domains, free: list[list[int]], fixed: list[int]) -> int:
    from scipy.optimize import linear_sum_assignment  # slow to load, and seldom needed

    if not free:
        return 0
    every = np.concatenate([domains.places[index] for classes in free for index in classes])
    places, uses = np.unique(every, return_counts=True)
    times = domains.all_times.at(places)
    covers_nothing = ~clash(times, times)
    if len(places) > MOST_TIMES or covers_nothing.any():
        return 0
    moments = _moments(times, uses)

    costs = np.full((len(free), moments.max() + 1), BARRED)  # [subpart, moment]
    for row, classes in zip(costs, free, strict=True):
        for index in classes:
            own = moments[np.searchsorted(places, domains.places[index])]
            np.minimum.at(row, own, _clashes_with(domains, index, fixed))
    takers = (costs < BARRED).sum(axis=0)
    ranks = np.concatenate([np.arange(count) for count in takers])
    ranked = np.repeat(costs, takers, axis=1) + ranks  # [subpart, (moment, rank)]
    return int(ranked[linear_sum_assignment(ranked)].sum())


def _moments(times: Times, uses: Ints) -> Ints:
    """[time]: the number of its moment. Fewer moments give a higher floor, so the busiest go first.

    The moments to choose from are each time's first slot, on its first day of its first week.
    """
    firsts = Times(
        times.days & -times.days, times.start, times.start + 1, times.weeks & -times.weeks
    )
    covers = clash(firsts.column(), times)  # [moment, time]
    moments = np.full(len(uses), -1)
    while (left := moments < 0).any():
        busiest = (covers[:, left] @ uses[left]).argmax()
        moments[left & covers[busiest]] = moments.max() + 1
    return moments
