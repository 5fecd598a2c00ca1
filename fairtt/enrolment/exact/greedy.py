"""A quick guess at how few clashes one student alone could have. No bound rests on it."""

from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.enrolment.exact.domains import Domains
from fairtt.enrolment.exact.floors import Courses, open_configs
from fairtt.enrolment.exact.pairs import clash
from fairtt.enrolment.model.instance import NONE, Position

BROKEN = 1_000_000  # the price of a hard pair, in clashes


class Estimate(NamedTuple):
    clashes: int
    valid: bool  # the chosen classes keep their parents and the hard rules between them


def estimate(domains: Domains, courses: Courses) -> Estimate:
    """Takes the subparts with the fewest times first, and the best class and time of each."""

    def freedom(classes: list[int]) -> int:
        return sum(len(domains.places[index]) for index in classes)

    subparts: list[list[int]] = []
    for course in courses:
        configs = open_configs(domains.instance, course)
        if not configs:
            return Estimate(0, valid=False)
        subparts += max(configs, key=lambda config: min(map(freedom, config), default=BROKEN))
    choices = _Choices(domains)
    costs = [choices.choose(classes) for classes in sorted(subparts, key=freedom)]
    return Estimate(sum(cost % BROKEN for cost in costs), max(costs, default=0) < BROKEN)


class _Choices:
    def __init__(self, domains: Domains) -> None:
        self.domains = domains
        self.options: dict[int, int] = {}  # by chosen class, a place in its domain
        self.places: list[int] = []  # of their times in the instance
        self.settled: dict[Position, int] = {}  # by subpart: a chosen class, or an ancestor

    def choose(self, classes: list[int]) -> int:
        """Returns what the choice costs."""
        best = None
        for index in filter(self._fits, classes):
            costs = self._costs(index)
            option = int(costs.argmin())
            if best is None or costs[option] < best[0]:
                best = int(costs[option]), index, option
            if not best[0]:
                break
        if best is None:
            return BROKEN
        cost, index, option = best
        self.options[index] = option
        self.places.append(self.domains.places[index][option])
        self.settled.update(self._lineage(index))
        return cost

    def _lineage(self, index: int) -> dict[Position, int]:
        instance = self.domains.instance
        lineage = {}
        while index != NONE:
            lineage[instance.positions[index]] = index
            index = instance.classes[index].parent
        return lineage

    def _fits(self, index: int) -> bool:
        lineage = self._lineage(index).items()
        return all(self.settled.get(subpart, own) == own for subpart, own in lineage)

    def _costs(self, index: int) -> Ints:
        """[time of the class]"""
        domains = self.domains
        chosen = domains.all_times.at(np.array(self.places, np.intp))
        travel = np.array([domains.travel(index, other) for other in self.options], np.int64)
        costs: Ints = clash(domains.times[index].column(), chosen, travel).sum(axis=1)
        for other in domains.neighbours(index) & self.options.keys():
            costs += BROKEN * ~domains.allowed(index, other)[:, self.options[other]]
        return costs
