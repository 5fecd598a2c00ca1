"""One class of a timetable, tried at many places at once."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Bools, Ints
from fairtt.enrolment.copies import Copies, Move
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.places import Places, Placing, overlap
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable


class Place(NamedTuple):
    option: int  # a place in the class's own `times`
    room: int


NOWHERE = Place(NONE, NONE)


class Obstacle(NamedTuple):
    words: str
    is_closed: bool = False  # no move of other classes could clear it
    of_room: bool = False  # another room might clear it


class Outcome(NamedTuple):
    """What a move adds to the penalties."""

    total: int
    penalties: Ints  # for each of `Trials.stakeholders`


def movers_with(timetable: Timetable, index: int) -> list[int]:
    """The class, and then the others of its section if it is fortnightly."""
    instance = timetable.instance
    office = instance.office
    weeks = {instance.times[at].weeks for at in instance.classes[index].times}
    if office is None or len(weeks) == 1:
        return [index]
    section = office.classes_of[office.section_of(index)]
    return [index, *(other for other in section if other != index and timetable.time_of(other))]


def move_to(timetable: Timetable, movers: Sequence[int], place: Place) -> Move:
    """The first goes to the place. The others follow it into its weeks."""
    instance = timetable.instance
    index, *others = movers
    move: Move = {index: place}
    if place.option in (NONE, timetable.time[index]):
        return move
    weeks = instance.times[instance.classes[index].times[place.option]].weeks
    for other in others:
        time = timetable.time_of(other)
        if time and time.weeks != weeks:
            times = [instance.times[at] for at in instance.classes[other].times]
            move[other] = times.index(time._replace(weeks=weeks)), int(timetable.room[other])
    return move


def column(places: Places) -> Places:
    """So that each of them is compared with each of some others."""
    return Places(*(values[:, None] for values in places))


def is_to_blame(units: Ints) -> Bools:
    """[place, rule], from a hard rule's units as it is, without the class, and at each place.

    What is broken already is an obstacle only if the class has a part in it.
    """
    now, without = units[:2]
    return units[2:] > np.minimum(now, without)


class Trials(ABC):
    stakeholders: Ints  # all whose penalties a move of the class can change; ascending

    def __init__(self, problem: Problem, timetable: Timetable, index: int) -> None:
        self.problem = problem
        self.instance = instance = problem.instance
        self.timetable = timetable
        self.index = index
        self.movers = movers_with(timetable, index)
        self.rooms = instance.classes[index].rooms
        self.times = Places.of([instance.times[at] for at in instance.classes[index].times])
        option = int(timetable.time[index])
        self.own = NOWHERE if option == NONE else Place(option, int(timetable.room[index]))

    def copies(self, places: Sequence[Place]) -> Copies:
        moves = [move_to(self.timetable, self.movers, place) for place in places]
        return Copies(self.timetable, self.movers, moves)

    def in_use(self) -> Bools:
        """[option, room]: by a class that stays where it is."""
        others = Placing(self.timetable).places
        others = others.at(np.setdiff1d(np.flatnonzero(others.room != NONE), self.movers))
        options, rivals = np.nonzero(overlap(column(self.times), others))
        used = np.zeros((len(self.times.days), len(self.instance.rooms)), bool)
        used[options, others.room[rivals]] = True
        return used

    @abstractmethod
    def usable(self, rooms: Ints) -> Bools:
        """[option, one of these rooms]: it could be had, if no other class were there."""

    @abstractmethod
    def likely_rooms(self) -> list[int]:
        """Its rooms, with those that suit it first."""

    def kind_of(self, room: int) -> object:
        """Of two rooms of one kind that are free and usable, the likelier one is no worse."""
        return room

    @abstractmethod
    def obstacles(self, places: Sequence[Place]) -> list[list[Obstacle]]: ...

    @abstractmethod
    def outcomes(self, places: Sequence[Place]) -> list[Outcome]: ...
