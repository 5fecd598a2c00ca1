"""Takes back each move from the start, or makes it a lesser one, where that costs nothing.

The engines count changes, but do not know that people feel a new room less than a new time, and a
new time less than a new day. This is a descent on what is felt, with the scorer as its judge.
"""

import time
from collections.abc import Callable, Iterator, Sequence

from fairtt.core.moves import MoveKind
from fairtt.core.score import Score
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import NO_ROOM

# A move in time counts a change of room on top, if it has one.
FELT = {MoveKind.ROOM: 1, MoveKind.TIME: 5, MoveKind.DAY: 25}
# The effort is counted, not timed, so that a run of so many moves repeats exactly.
SCORED_CELLS = 10**7  # a scoring visits (courses + groups) * periods
SCORINGS = (40, 600)  # the least and the most that this gives
ROOMS_TRIED = 3

Row = tuple[int, int, int]  # course, period, room
Step = dict[int, Row]  # new rows, by their places in the timetable
Cost = Callable[[Score], tuple[float, ...]]  # the lower, the better


def felt(timetable: Timetable, start: Timetable) -> int:
    total = 0
    for kind, before, after in timetable.moves_from(start):
        if before is not None and after is not None:
            total += FELT[kind]
            if kind != MoveKind.ROOM and start.room[before] != timetable.room[after]:
                total += FELT[MoveKind.ROOM]
    return total


def softened(
    problem: Problem, found: Sequence[Timetable], cost: Cost, deadline: float | None = None
) -> Timetable:
    """Of feasible timetables. The result is feasible, and costs no more than any of them."""
    assert problem.start is not None
    start = problem.start
    best = min(found, key=lambda one: (cost(score(problem, one)), felt(one, start)))
    return _Descent(problem, start, best, cost, deadline).run()


class _Descent:
    def __init__(
        self,
        problem: Problem,
        start: Timetable,
        timetable: Timetable,
        cost: Cost,
        deadline: float | None,
    ) -> None:
        self.problem = problem
        self.instance = instance = problem.instance
        self.start = start
        self.cost = cost
        self.deadline = deadline
        cells = (len(instance.courses) + len(instance.groups)) * instance.periods
        self.scorings_left = min(max(SCORED_CELLS // cells, SCORINGS[0]), SCORINGS[1])
        self._hold(timetable, cost(score(problem, timetable)))

    def _hold(self, timetable: Timetable, cost: tuple[float, ...]) -> None:
        self.timetable = timetable
        self.rows = timetable.rows()
        self.least_cost = cost
        self.felt = felt(timetable, self.start)
        earlier = self.start.rows()
        # Where each lecture that has moved came from, by its place in `rows`.
        self.homes = {
            after: earlier[before]
            for _, before, after in timetable.moves_from(self.start)
            if before is not None and after is not None
        }

    def run(self) -> Timetable:
        """The steps that spare people most come first, in case the effort runs out."""
        kinds = (self._back, self._back_in_time, self._back_in_room, self._back_in_day)
        before = None
        while self.felt != before:
            before = self.felt
            for steps in kinds:
                for row in [self.rows[lecture] for lecture in self.homes]:
                    if self._is_spent():
                        return self.timetable
                    self._soften(row, steps)
        return self.timetable

    def _is_spent(self) -> bool:
        is_late = self.deadline is not None and time.monotonic() > self.deadline
        return is_late or self.scorings_left <= 0

    def _soften(self, row: Row, steps: Callable[[int], Iterator[Step]]) -> None:
        """An earlier step may have moved the lecture, or given it another place in `rows`."""
        lecture = next((at for at in self.homes if self.rows[at] == row), None)
        if lecture is None:
            return
        for step in steps(lecture):
            if self._is_spent() or self._take(step):
                return

    def _take(self, step: Step) -> bool:
        if not all(self._may_hold(row) and not self._in_way(row, step) for row in step.values()):
            return False
        rows = [step.get(lecture, row) for lecture, row in enumerate(self.rows)]
        timetable = Timetable(self.instance, *zip(*rows, strict=True))
        self.scorings_left -= 1
        scored = score(self.problem, timetable)
        if not scored.feasible or self.cost(scored) > self.least_cost:
            return False
        if felt(timetable, self.start) >= self.felt:
            return False
        self._hold(timetable, self.cost(scored))
        return True

    def _back(self, lecture: int) -> Iterator[Step]:
        """To the very place, with the moved lectures that have taken it."""
        for company in self._companies(lecture):
            step = {at: self.homes[at] for at in company}
            waiting = list(step)
            while waiting:
                for other in self._in_way(step[waiting.pop()], step):
                    if other in self.homes:
                        step[other] = self.homes[other]
                        waiting.append(other)
            yield step

    def _back_in_time(self, lecture: int) -> Iterator[Step]:
        """To the old time, in another room."""
        if self.homes[lecture][1] == self.rows[lecture][1]:
            return
        for company in self._companies(lecture):
            for choice in range(ROOMS_TRIED):
                step = {at: self.rows[at] for at in company}
                for at in company:
                    course, period, _ = self.homes[at]
                    if rooms := self._free_rooms(at, period, step)[choice:]:
                        step[at] = (course, period, rooms[0])
                if step[lecture] != self.rows[lecture]:
                    yield step

    def _back_in_room(self, lecture: int) -> Iterator[Step]:
        """At the new time, in the old room."""
        _, period, room = self.rows[lecture]
        _, old_period, old_room = self.homes[lecture]
        if period != old_period and room != old_room:
            for company in self._companies(lecture):
                yield {at: (*self.rows[at][:2], self.homes[at][2]) for at in company}

    def _back_in_day(self, lecture: int) -> Iterator[Step]:
        """To the old day, as near to the old time as can be."""
        slots = self.instance.slots
        course, old_period, _ = self.homes[lecture]
        day = old_period // slots
        if day == self.rows[lecture][1] // slots:
            return
        periods = range(day * slots, (day + 1) * slots)
        for period in sorted(periods, key=lambda period: abs(period - old_period)):
            for room in self._free_rooms(lecture, period, {lecture: self.rows[lecture]})[:2]:
                yield {lecture: (course, period, room)}

    def _companies(self, lecture: int) -> list[tuple[int, ...]]:
        """The lecture alone, then with its course's moves, then with those of each of its groups.

        Lectures that keep each other company can often only go back together.
        """
        course = self.rows[lecture][0]
        sets: list[tuple[int, ...]] = [(course,)]
        sets += [self.instance.groups[group].courses for group in self.instance.groups_of[course]]
        found = [tuple(at for at in self.homes if self.rows[at][0] in courses) for courses in sets]
        # Each company is tried once, at its first lecture.
        return list(dict.fromkeys([(lecture,), *(one for one in found if one[0] == lecture)]))

    def _free_rooms(self, lecture: int, period: int, step: Step) -> list[int]:
        """The old room first, then the present one, and then the cheapest."""
        course, _, present = self.rows[lecture]
        taken = {self.rows[at][2] for at in self._during(course, period) if at not in step}
        cost = self.problem.seat_cost[course]
        rooms = [
            room
            for room in range(NO_ROOM, len(self.instance.rooms))
            if (room == NO_ROOM or room not in taken) and self._may_hold((course, period, room))
        ]
        old = self.homes[lecture][2]
        return sorted(rooms, key=lambda room: (room != old, room != present, cost[room]))

    def _may_hold(self, row: Row) -> bool:
        course, period, room = row
        instance = self.instance
        if not (instance.starts[course, period] and self.problem.rooms_for(course, period)[room]):
            return False
        return not instance.closed_rooms[room, period : period + instance.durations[course]].any()

    def _during(self, course: int, period: int) -> list[int]:
        """The lectures that overlap one of this course from this period."""
        durations = self.instance.durations
        begins = self.timetable.period
        ends = begins + durations[self.timetable.course]
        overlapping = (begins < period + durations[course]) & (period < ends)
        return [int(lecture) for lecture in overlapping.nonzero()[0]]

    def _in_way(self, row: Row, step: Step) -> list[int]:
        """The lectures that the step leaves where they are, and that clash with this row."""
        course, period, room = row
        found = []
        for lecture in self._during(course, period):
            other, _, other_room = self.rows[lecture]
            shares_people = other == course or self.instance.conflicts[course, other]
            if lecture not in step and (shares_people or NO_ROOM != room == other_room):
                found.append(lecture)
        return found
