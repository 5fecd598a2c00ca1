"""The rooms that each activity may have.

As in FET, a room must hold the students, and an activity that asks for no room gets none.

A *virtual* room stands for one real room from each of its sets. The activity's own course takes
the room of one set. For each other set there is a *companion*: a course without people, which
starts at the same time.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from fairtt.curriculum.formats.fet.document import Document
from fairtt.curriculum.formats.fet.held import Asked, Constraint, Held
from fairtt.shapes.records import NO_ROOM, RoomWish


class Suite(NamedTuple):
    """An activity's virtual room."""

    room: int
    sets: tuple[frozenset[int], ...]  # of real rooms, in the file's order
    courses: tuple[int, ...]  # per set: the activity's own, or a companion


def matched(sets: Sequence[Collection[int]]) -> list[int] | None:
    """A different member of each set, if there are such. It follows augmenting paths."""
    chosen: dict[int, int] = {}  # by the place of a set
    owners: dict[int, int] = {}  # by member
    for first in range(len(sets)):
        reached_from: dict[int, int] = {}
        waiting = [first]
        free = None
        while waiting and free is None:
            place = waiting.pop()
            for member in sorted(set(sets[place]) - reached_from.keys()):
                reached_from[member] = place
                if member not in owners:
                    free = member
                    break
                waiting.append(owners[member])
        if free is None:
            return None
        while free is not None:
            place = owners[free] = reached_from[free]
            chosen[place], free = free, chosen.get(place)
    return [chosen[place] for place in range(len(sets))]


class Housing:
    """From the rooms that `held` has noted. `constraints` are all that are in force."""

    def __init__(self, document: Document, held: Held, constraints: Sequence[Constraint]) -> None:
        self.document = document
        self.held = held
        self.sets = document.virtual_rooms
        self.capacities = [document.number(e, "Capacity") for e in document.room_elements]
        self.buildings = [element.get("Building") for element in document.room_elements]
        if not any("BuildingChanges" in constraint.kind for constraint in constraints):
            self.buildings = [""] * len(self.buildings)  # they make no difference
        self.ever_closed = {
            document.rooms.get(constraint.element.get("Room"))
            for constraint in constraints
            if constraint.kind == "RoomNotAvailableTimes"
        }
        self.lists: list[tuple[int, ...]] = [()] * len(document.activities)  # per course
        self.wishes: list[RoomWish] = []
        self.suites: dict[int, Suite] = {}  # by the activity's own course
        self.leaders: list[int] = []  # per companion: the activity's own course
        for course in range(len(document.activities)):
            self._house(course)

    def _house(self, course: int) -> None:
        preferred = self._without_virtual_wishes(self.held.preferred[course])
        hard = [asked for asked in preferred if asked.constraint.weight is None]
        wished = [asked for asked in preferred if asked.constraint.weight]
        # A home room is for an activity that gets none of its preferred rooms.
        homes = [] if hard else self.held.homes[course]
        is_bound = any(asked.constraint.weight is None for asked in hard + homes)
        if not is_bound:
            homes = self._without_virtual_wishes(homes)
        allowed = _shared(hard or homes)
        if not hard:
            allowed = allowed.union(*(asked.rooms for asked in wished))
        students = self.document.activities[course].students
        fitting = sorted(room for room in allowed if self.capacities[room] >= students)
        if self.sets.keys().isdisjoint(fitting):
            self.lists[course] = (*fitting, *[NO_ROOM] * (not is_bound))
        else:
            self._house_virtually(course, fitting, hard or homes, wished)
        if course in self.suites:
            return
        for asked in wished:
            weight = asked.constraint.weight or 0
            self.wishes.append(RoomWish(course, tuple(sorted(asked.rooms)), weight))
        if homes and not is_bound:
            weight = max(asked.constraint.weight or 0 for asked in homes)
            self.wishes.append(RoomWish(course, tuple(sorted(allowed)), weight))

    def _without_virtual_wishes(self, listed: list[Asked]) -> list[Asked]:
        kept = []
        for asked in listed:
            if asked.constraint.weight and not self.sets.keys().isdisjoint(asked.rooms):
                self.held.leave_out(asked.constraint, " with a virtual room")
            else:
                kept.append(asked)
        return kept

    def _house_virtually(
        self, course: int, rooms: list[int], asking: list[Asked], wished: list[Asked]
    ) -> None:
        """A course cannot have companions only at times, so the choice of `rooms` is made here."""
        real = [room for room in rooms if room not in self.sets]
        room = next((room for room in rooms if self._serves_for_all(room, rooms)), None)
        if room is None or real:
            reason = " with a choice between a virtual room and unlike rooms"
        elif (own := self._own_set(room)) is None:
            reason = " with a virtual room that is in another building than its real rooms"
        else:
            for asked in wished:
                self.held.leave_out(asked.constraint, " on an activity in a virtual room")
            self._add_suite(course, room, own, asking)
            return
        for asked in asking:
            self.held.leave_out(asked.constraint, reason)
        self.lists[course] = (*real, NO_ROOM)

    def _serves_for_all(self, room: int, rooms: list[int]) -> bool:
        """Whether a timetable stays feasible if this virtual room replaces any of the others."""
        if room not in self.sets:
            return False
        for other in set(rooms) - {room}:
            if room in self.ever_closed or self.buildings[room] != self.buildings[other]:
                return False
            theirs = self.sets.get(other, ())
            inside = [
                [place for place, their in enumerate(theirs) if their <= own]
                for own in self.sets[room]
            ]
            if matched(inside) is None:
                return False
        return True

    def _own_set(self, room: int) -> int | None:
        """The set for the activity's people, whom FET has in the virtual room's building."""
        for place, real in enumerate(self.sets[room]):
            if all(self.buildings[one] == self.buildings[room] for one in real):
                return place
        return None

    def _add_suite(self, course: int, room: int, own: int, asking: list[Asked]) -> None:
        document = self.document
        sets = self.sets[room]
        for asked in asking:
            element = asked.constraint.element
            if names := element.texts("Real_Room"):
                locked = {document.index(element, name, document.rooms, "room") for name in names}
                sets = tuple(real & locked for real in sets)
        courses = []
        for place, real in enumerate(sets):
            if place == own:
                courses.append(course)
                self.lists[course] = tuple(sorted(real))
            else:
                courses.append(len(self.lists))
                self.lists.append(tuple(sorted(real)))
                self.leaders.append(course)
        self.suites[course] = Suite(room, sets, tuple(courses))


def _shared(listed: list[Asked]) -> frozenset[int]:
    return frozenset.intersection(*(asked.rooms for asked in listed)) if listed else frozenset()
