"""A class of ITC2019 at many places, counted by the scorer's own rules."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fairtt.core.arrays import I64, Bools, Ints
from fairtt.core.errors import some
from fairtt.enrolment.copies import Copies
from fairtt.enrolment.editing.trials import (
    NOWHERE,
    Obstacle,
    Outcome,
    Place,
    Trials,
    column,
    is_to_blame,
)
from fairtt.enrolment.model import distributions
from fairtt.enrolment.model.distributions import RULES, Pairs
from fairtt.enrolment.model.instance import NONE, Distribution, Kind
from fairtt.enrolment.model.places import Places, clash, overlap
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.reasons import class_in_words
from fairtt.enrolment.model.timetable import Timetable

_OF_ROOMS = (Kind.SAME_ROOM, Kind.DIFFERENT_ROOM, Kind.SAME_ATTENDEES)


class CompetitionTrials(Trials):
    def __init__(self, problem: Problem, timetable: Timetable, index: int) -> None:
        super().__init__(problem, timetable, index)
        instance = self.instance
        who, taken = timetable.seats.T
        self.stakeholders = who[taken == index]
        attends = np.zeros(len(instance.students), bool)
        attends[self.stakeholders] = True
        rows = attends[who] & (taken != index)
        # A row is one of its students and another of their classes, which is a place in `_rivals`.
        self._student = np.searchsorted(self.stakeholders, who[rows])
        self._rivals, self._rival = np.unique(taken[rows], return_inverse=True)

        own = [one for one in instance.distributions if index in one.classes]
        self._required = [one for one in own if one.penalty is None]
        self._wishes = [one for one in own if one.penalty is not None]
        self._pinned = next((pin.room for pin in problem.pins if pin.series == index), None)
        self._room_penalty = dict(
            zip(self.rooms, instance.classes[index].room_penalties, strict=True)
        )
        self._closed = {room: self._closed_at(room) for room in self.rooms}

    def _closed_at(self, room: int) -> Bools:
        """[option]"""
        closed = Places.of(self.instance.rooms[room].closed)
        return np.any(overlap(column(self.times), closed), axis=1)

    def usable(self, rooms: Ints) -> Bools:
        usable = np.zeros((len(self.times.days), len(rooms)), bool)
        for at, room in enumerate(rooms.tolist()):
            if self._pinned in (None, room):
                usable[:, at] = ~self._closed[room]
        return usable

    def likely_rooms(self) -> list[int]:
        travel = self.instance.travel[self.own.room]
        return sorted(self.rooms, key=lambda room: (self._room_penalty[room], travel[room]))

    def obstacles(self, places: Sequence[Place]) -> list[list[Obstacle]]:
        instance = self.instance
        found = [list(self._of_room(place)) for place in places]
        copies = self.copies(places)
        for copy, other in copies.sharing_a_room():
            room = instance.rooms[copies.places.room[copy]].id
            words = f"room {room} is taken by {class_in_words(instance, other)}"
            found[copies.move_of(copy)].append(Obstacle(words, of_room=True))
        for rule in self._required:
            if RULES[rule.kind].keeps:
                others, fails = self._failing(rule, copies)
                for move in np.flatnonzero(fails.any(axis=1)).tolist():
                    found[move].append(self._broken(rule, others[fails[move]].tolist()))
        with_excess = [rule for rule in self._required if RULES[rule.kind].excess]
        excesses = self._excesses(with_excess, [self.own, NOWHERE, *places])
        for move, number in np.argwhere(is_to_blame(excesses)).tolist():
            rule = with_excess[number]
            found[move].append(self._broken(rule, rule.classes))
        return found

    def _of_room(self, place: Place) -> Iterator[Obstacle]:
        rooms = self.instance.rooms
        if place.room != NONE and self._closed[place.room][place.option]:
            yield Obstacle(f"room {rooms[place.room].id} is closed", is_closed=True, of_room=True)
        if self._pinned is not None and self._pinned != place.room:
            words = f"it is pinned to room {rooms[self._pinned].id}"
            yield Obstacle(words, is_closed=True, of_room=True)

    def _broken(self, rule: Distribution, classes: Sequence[int]) -> Obstacle:
        ids = [self.instance.classes[at].id for at in classes if at != self.index]
        others = f"{'class' if len(ids) == 1 else 'classes'} {some(ids, 3)}"
        who = f"it and {others}" if ids else "it"
        words = f"{who} must {RULES[rule.kind].words.format(*rule.parameters)}"
        if rule.kind is Kind.SAME_ATTENDEES:
            words = f"it clashes with {others}, which the same people must attend"
        elif rule.kind is Kind.PRECEDENCE:
            is_first = rule.classes.index(self.index) < rule.classes.index(classes[0])
            order = "before" if is_first else "after"
            words = f"it must first meet {order} class {ids[0]}"
        return Obstacle(words, is_closed=not ids, of_room=rule.kind in _OF_ROOMS)

    def _failing(self, rule: Distribution, copies: Copies) -> tuple[Ints, Bools]:
        """The rule's other classes that have a time, and [move, one of them]: the pair fails."""
        keeps = RULES[rule.kind].keeps
        assert keeps is not None
        own = column(copies.places.at(copies.standing[:, 0]))
        at = rule.classes.index(self.index)
        earlier, later = (
            self._placed(side) for side in (rule.classes[:at], rule.classes[at + 1 :])
        )
        parameter = np.array(rule.parameters[:1] or [0])
        travel = self.instance.travel
        kept = [
            keeps(Pairs(copies.places.at(earlier), own, parameter, travel)),
            keeps(Pairs(own, copies.places.at(later), parameter, travel)),
        ]
        return np.concatenate([earlier, later]), ~np.hstack(kept)

    def _placed(self, classes: Sequence[int]) -> Ints:
        listed = np.array(classes, np.int64)
        return listed[self.timetable.time[listed] != NONE]

    def _excesses(self, rules: list[Distribution], places: Sequence[Place]) -> I64:
        """[place, rule], of rules that do not hold for pairs. None of them reads a room."""
        options, of_place = np.unique([place.option for place in places], return_inverse=True)
        found = np.zeros((len(options), len(rules)), np.int64)
        if rules:
            instance = replace(self.instance, distributions=tuple(rules))
            tried = Timetable(instance, self.timetable.time, self.timetable.room)
            for row, option in zip(found, options, strict=True):
                tried.time[self.index] = option
                for number, excess in distributions.excesses(tried):
                    row[number] = excess
        return found[of_place]

    def outcomes(self, places: Sequence[Place]) -> list[Outcome]:
        instance = self.instance
        places = [self.own, *places]
        copies = self.copies(places)
        own = column(copies.places.at(copies.standing[:, 0]))
        clashing = clash(own, copies.places.at(self._rivals), instance.travel)
        clashes = [
            np.bincount(self._student[row[self._rival]], minlength=len(self.stakeholders))
            for row in clashing
        ]
        wishes = instance.weights.distribution * self._wishes_broken(places, copies)
        totals = [
            self._cost(place) + int(broken) + instance.weights.student * int(counts.sum())
            for place, broken, counts in zip(places, wishes, clashes, strict=True)
        ]
        return [
            Outcome(total - totals[0], counts - clashes[0])
            for total, counts in zip(totals[1:], clashes[1:], strict=True)
        ]

    def _cost(self, place: Place) -> int:
        """Of its time and its room."""
        if place == NOWHERE:
            return 0
        weights = self.instance.weights
        time = self.instance.classes[self.index].time_penalties[place.option]
        return weights.time * time + weights.room * self._room_penalty.get(place.room, 0)

    def _wishes_broken(self, places: Sequence[Place], copies: Copies) -> I64:
        """[place]: the unweighted cost of the wishes, as far as the class has a part in it."""
        with_excess = [rule for rule in self._wishes if RULES[rule.kind].excess]
        counts = list(zip(with_excess, self._excesses(with_excess, places).T, strict=True))
        has_time = np.array([place != NOWHERE for place in places])
        for rule in self._wishes:
            if RULES[rule.kind].keeps:
                counts.append((rule, self._failing(rule, copies)[1].sum(axis=1) * has_time))
        costs = np.zeros(len(places), np.int64)
        for rule, own in counts:
            costs += [distributions.cost(self.instance, rule, count) for count in own.tolist()]
        return costs
