"""Finds, among thousands of students, the few who may have a clash that cannot be escaped."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from fairtt.core.clock import Clock
from fairtt.enrolment.exact import alone
from fairtt.enrolment.exact.crowding import crowding_floor
from fairtt.enrolment.exact.domains import Domains
from fairtt.enrolment.exact.floors import Courses, Floor
from fairtt.enrolment.exact.greedy import estimate
from fairtt.enrolment.exact.prover import TUNED
from fairtt.enrolment.model.instance import NONE, Kind, Time
from fairtt.enrolment.office.openings import bits_of, union
from fairtt.enrolment.office.words import places_of

# A week without a clash keeps these by itself, or they leave each pair of classes a way out.
_HARMLESS = {
    Kind.SAME_ATTENDEES,
    Kind.NOT_OVERLAP,
    Kind.SAME_WEEKS,
    Kind.MAX_DAYS,
    Kind.MAX_DAY_LOAD,
    Kind.MAX_BREAKS,
    Kind.MAX_BLOCK,
}

Way = list[list[int]]  # one section in one set of weeks: for each class, its times' footprints


class Screen:
    """Tries to give one student a week without a clash, by first fit. No bound rests on it.

    A time's *footprint* has a bit for each start of any time that falls within it or the longest
    travel after it, on each of its days and weeks. Times that clash share a bit.
    """

    def __init__(self, domains: Domains) -> None:
        self.domains = domains
        instance = domains.instance
        self._starts = np.unique(domains.all_times.start)
        self._footprints = [self._footprint(time) for time in instance.times]
        self._ways = cache(self._ways_of)
        self._ties: list[set[int]] = [set() for _ in instance.classes]  # distributions
        for at, rule in enumerate(instance.distributions):
            if rule.kind not in _HARMLESS:
                for index in rule.classes:
                    self._ties[index].add(at)

    def _footprint(self, time: Time) -> int:
        starts = self._starts
        end = time.end + self.domains.travel.most
        within = bits_of(np.flatnonzero((time.start <= starts) & (starts < end)).tolist())
        week = union(within << day * len(starts) for day in places_of(time.days))
        width = len(starts) * self.domains.instance.days
        return union(week << at * width for at in places_of(time.weeks))

    def _ways_of(self, course: int) -> tuple[int, list[Way], list[int]]:
        """How many times it has to choose from, its ways, and the rules that tie its classes."""
        instance = self.domains.instance
        sections = defaultdict(list)
        for subpart in instance.courses[course].configs[0].subparts:
            for index in subpart.classes:
                parent = instance.classes[index].parent
                sections[index if parent == NONE else parent].append(index)
        ways = []
        ties = [at for own in sections.values() for index in own for at in self._ties[index]]
        for classes in sections.values():
            places = [self.domains.places[index].tolist() for index in classes]
            for weeks in {instance.times[at].weeks for at in places[0]}:
                way = [
                    [self._footprints[at] for at in own if instance.times[at].weeks == weeks]
                    for own in places
                ]
                ways.append(sorted(way, key=len))
        return sum(len(way[0]) for way in ways), ways, ties

    def clears(self, courses: Courses) -> bool:
        """False also where a relation ties two of the courses, since first fit ignores it."""
        busy = 0
        ties: set[int] = set()
        for _, ways, own in sorted(map(self._ways, courses), key=lambda found: found[0]):
            fitted = (_fit(way, busy) for way in ways)
            busy = next(filter(None, fitted), 0)
            if not busy or ties.intersection(own):
                return False
            ties.update(own)
        return True


def _fit(way: Way, busy: int) -> int:
    """What is busy with these classes too, or 0 if one of them finds no time."""
    for footprints in way:
        free = next((footprint for footprint in footprints if not footprint & busy), 0)
        if not free:
            return 0
        busy |= free
    return busy


def raise_floors(
    screen: Screen, requests: Iterable[Courses], clock: Clock
) -> Iterator[tuple[Courses, Floor]]:
    """The floors above 0 that are proven in time for those whom the screen does not clear."""
    domains = screen.domains
    for courses in requests:
        if not clock.left:
            return
        if screen.clears(courses) or estimate(domains, courses) == (0, True):
            continue
        floors = [Floor()]
        turn = clock.within(TUNED.share_of_one * clock.left)
        if not alone.raise_floor(
            domains, courses, turn, TUNED.first_conflicts, math.inf, floors.append
        ):
            floors.append(crowding_floor(domains, courses))
        highest = max(floors, key=lambda floor: floor.clashes)
        if highest.clashes:
            yield courses, highest
