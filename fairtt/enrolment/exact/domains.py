"""The times that each class can still take, and the hard rules between two classes."""

import heapq
from collections import defaultdict

import numpy as np

from fairtt.core.arrays import Bools, Ints
from fairtt.enrolment.exact.pairs import ON_ALL_AT_ONCE, ON_ROOMS, LeastTravel, Times, clash, keep
from fairtt.enrolment.model.instance import Instance, Kind, Time
from fairtt.sat.cores import NoSolutionError

REVISIONS = 15_000  # the most pairs that arc consistency looks at


class NoTimeLeftError(NoSolutionError):
    """`classes` are the one that has lost all its times, and the last that took some away."""

    def __init__(self, *classes: int) -> None:
        super().__init__(*classes)
        self.classes = list(classes)


class Domains:
    """In every timetable each class has one of its `times`, and each pair is `allowed`.

    A time is struck out for one of two reasons. Each of the class's rooms is closed then, or held
    by a class that has no other time and no other room. Or some class has no time left that a
    hard rule allows beside it. Raises NoTimeLeftError if a class loses all its times.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.travel = LeastTravel(instance)
        self.all_times = Times.of(instance.times)
        self.places: list[Ints] = []  # [class]: its times, as places in `Instance.times`
        self.times: list[Times] = []  # [class]
        self._only_room: dict[int, int] = {}  # of the classes that have one left
        self._tenants: dict[int, list[int]] = defaultdict(list)  # the same, by room
        self._rules: list[set[int]] = [set() for _ in instance.classes]  # required distributions
        for at, rule in enumerate(instance.distributions):
            if rule.penalty is None and rule.kind not in {*ON_ALL_AT_ONCE, Kind.DIFFERENT_ROOM}:
                for index in rule.classes:
                    self._rules[index].add(at)
        self._strike_by_rooms()
        self._strike_by_rules()

    def neighbours(self, index: int) -> set[int]:
        """The classes that a hard rule ties it to."""
        found: set[int] = set()
        if index in self._only_room:
            found.update(self._tenants[self._only_room[index]])
        for at in self._rules[index]:
            found.update(self.instance.distributions[at].classes)
        return found - {index}

    def allowed(self, one: int, other: int) -> Bools:
        """[time of one, time of the other]: no hard rule forbids it in every choice of rooms."""
        rows = self.times[one].column()
        columns = self.times[other]
        travel = self.travel(one, other)
        allowed = np.ones((len(self.places[one]), len(self.places[other])), bool)
        share_a_room = one in self._only_room and self._only_room[one] == self._only_room.get(other)
        for at in self._rules[one] & self._rules[other]:
            kind, parameters, _, listed = self.instance.distributions[at]
            if kind in ON_ROOMS:
                classes = self.instance.classes
                share_a_room |= bool(classes[one].rooms and classes[other].rooms)
            elif kind is Kind.PRECEDENCE and listed.index(other) < listed.index(one):
                allowed &= keep(kind, parameters, columns, rows, travel)
            else:
                allowed &= keep(kind, parameters, rows, columns, travel)
        if share_a_room:
            allowed &= ~clash(rows, columns)
        return allowed

    def _strike_by_rooms(self) -> None:
        instance = self.instance
        held: list[list[Time]] = [list(room.closed) for room in instance.rooms]
        fixed = [len(section.times) == len(section.rooms) == 1 for section in instance.classes]
        for index, section in enumerate(instance.classes):
            if fixed[index]:
                held[section.rooms[0]].append(instance.times[section.times[0]])
        free = np.ones((len(instance.rooms), len(instance.times)), bool)
        for room, times in enumerate(held):
            for time in times:
                free[room] &= ~clash(time, self.all_times)

        for index, section in enumerate(instance.classes):
            places = np.array(section.times)
            rooms = np.array(section.rooms, np.intp)
            if section.rooms and not fixed[index]:
                usable = free[rooms[:, None], places]
                places = places[usable.any(axis=0)]
                rooms = rooms[usable.any(axis=1)]
            if not len(places):
                raise NoTimeLeftError(index)
            self.places.append(places)
            self.times.append(self.all_times.at(places))
            if len(rooms) == 1:
                self._only_room[index] = int(rooms[0])
                self._tenants[int(rooms[0])].append(index)

    def _strike_by_rules(self) -> None:
        """Arc consistency. Classes with few times go first, since they strike out the most."""
        waiting = sorted((len(places), index) for index, places in enumerate(self.places))
        revisions = 0
        while waiting and revisions < REVISIONS:
            count, index = heapq.heappop(waiting)
            if count != len(self.places[index]):
                continue  # it has lost times since, and was queued again
            for other in self.neighbours(index):
                if len(self.places[other]) == 1 == count:
                    continue
                revisions += 1
                supported = self.allowed(index, other).any(axis=0)
                if not supported.any():
                    raise NoTimeLeftError(other, index)
                if not supported.all():
                    self.places[other] = self.places[other][supported]
                    self.times[other] = self.times[other].at(supported)
                    heapq.heappush(waiting, (len(self.places[other]), other))
