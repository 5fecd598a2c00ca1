"""Which room a class is offered at each time, and in which order rooms are listed."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from fairtt.core.editing import Effect
from fairtt.core.score import Score
from fairtt.enrolment.editing.trials import Obstacle, Outcome, Place, Trials
from fairtt.enrolment.model.instance import NONE

# The best room is sought among the likeliest, as far as these allow for all times together.
MOST_PLACES = 200
MOST_WEEKS = 30_000  # places, times the stakeholders whom they concern

NO_FREE_ROOM = Obstacle("no allowed room is free")
NO_USABLE_ROOM = Obstacle("no allowed room can be used", is_closed=True)

Offer = tuple[Place, Effect]


def blocked_by(obstacles: Sequence[Obstacle]) -> Effect:
    """What cannot be helped comes first."""
    ordered = sorted(obstacles, key=lambda one: not one.is_closed)
    words = tuple(dict.fromkeys(one.words for one in ordered))
    return Effect(words, is_closed=ordered[0].is_closed)


class Chooser:
    def __init__(self, trials: Trials, scored: Score) -> None:
        self.trials = trials
        self.total = scored.total_penalty
        self.penalties = np.array(scored.allocation, np.int64)[trials.stakeholders]
        self.likely = np.array(trials.likely_rooms(), np.int64)
        self.usable = trials.usable(self.likely)  # [option, one of `likely`]
        self.free = self.usable & ~trials.in_use()[:, self.likely]
        self._changed: dict[bytes, tuple[tuple[int, int], ...]] = {}

    def times(self) -> list[Offer]:
        trials = self.trials
        firsts = [self._first_choice(option) for option in range(len(self.free))]
        offers: dict[int, Offer] = {}
        clear = []
        doubtful = {}
        for place, obstacles in zip(firsts, trials.obstacles(firsts), strict=True):
            if obstacles:
                offers[place.option] = place, blocked_by(self._in_any_room(place, obstacles))
            if not obstacles and place.room in (trials.own.room, NONE):
                clear.append(place)
            elif all(one.of_room for one in obstacles):
                doubtful[place.option] = self._free_rooms(place.option)
        clear += self._clear_among(doubtful)
        # The best of each time comes last, and so stays.
        best = {place.option: (place, outcome) for place, outcome in self._ranked(clear)[::-1]}
        for option, (place, outcome) in best.items():
            offers[option] = place, self._effect(outcome)
        return [offers[option] for option in sorted(offers)]

    def rooms(self, option: int) -> list[Offer]:
        places = [Place(option, room) for room in self.likely.tolist() or [NONE]]
        found = list(zip(places, self.trials.obstacles(places), strict=True))
        clear = self._ranked([place for place, obstacles in found if not obstacles])
        free = set(self.likely[self.free[option]].tolist())
        found.sort(key=lambda pair: pair[0].room not in free)
        return [
            *((place, self._effect(outcome)) for place, outcome in clear),
            *((place, blocked_by(obstacles)) for place, obstacles in found if obstacles),
        ]

    def _first_choice(self, option: int) -> Place:
        """Its own room or else the likeliest, of the free ones if there are any."""
        own = self.trials.own.room
        for rooms in (
            self.likely[self.free[option]],
            self.likely[self.usable[option]],
            self.likely,
        ):
            if len(rooms):
                return Place(option, own if own in rooms else int(rooms[0]))
        return Place(option, NONE)

    def _in_any_room(self, place: Place, obstacles: list[Obstacle]) -> list[Obstacle]:
        """Without a free room, it does not matter who is in the one that was tried."""
        if len(self.likely) <= 1 or self.free[place.option].any():
            return obstacles
        lack = NO_FREE_ROOM if self.usable[place.option].any() else NO_USABLE_ROOM
        return [*(one for one in obstacles if not one.of_room), lack]

    def _free_rooms(self, option: int) -> Iterator[Place]:
        """The likeliest of each kind."""
        seen = set()
        for room in self.likely[self.free[option]].tolist():
            if (kind := self.trials.kind_of(room)) not in seen:
                seen.add(kind)
                yield Place(option, room)

    def _clear_among(self, untried: dict[int, Iterator[Place]]) -> list[Place]:
        """Some places without obstacles, for each time that has any."""
        most = min(MOST_PLACES, MOST_WEEKS // max(len(self.penalties), 1))
        count = max(most // max(len(untried), 1), 1)
        clear = []
        while places := [place for own in untried.values() for place in islice(own, count)]:
            for place, obstacles in zip(places, self.trials.obstacles(places), strict=True):
                if not obstacles:
                    clear.append(place)
                    untried.pop(place.option, None)
            count *= 2
        return clear

    def _ranked(self, places: list[Place]) -> list[tuple[Place, Outcome]]:
        """The fairest first, then the cheapest, and then in its own room."""

        def rank(pair: tuple[Place, Outcome]) -> tuple[bytes, int, bool]:
            place, outcome = pair
            worst_first = np.sort(self.penalties + outcome.penalties)[::-1]
            # Big-endian bytes compare as their numbers do.
            fairness = worst_first.astype(">u8").tobytes()
            return fairness, outcome.total, place.room != self.trials.own.room

        outcomes = self.trials.outcomes(places) if places else []
        return sorted(zip(places, outcomes, strict=True), key=rank)

    def _effect(self, outcome: Outcome) -> Effect:
        """Many rooms come to the same, and share their list."""
        key = outcome.penalties.tobytes()
        if key not in self._changed:
            changed = np.flatnonzero(outcome.penalties)
            who = self.trials.stakeholders[changed].tolist()
            penalties = (self.penalties + outcome.penalties)[changed].tolist()
            self._changed[key] = tuple(zip(who, penalties, strict=True))
        return Effect((), self.total + outcome.total, self._changed[key])
