"""Turns a problem into the kernels' arrays, and timetables into placements and back."""

import math
from functools import lru_cache
from typing import cast

import numpy as np

from fairtt.core.arrays import I32, U16, Ints, Records
from fairtt.curriculum.engines import layout
from fairtt.curriculum.engines.layout import (
    CLOSED,
    EMPTY,
    FORBIDDEN,
    WORD,
    Rows,
    State,
    Tables,
    Weights,
    new_rows,
)
from fairtt.curriculum.engines.plain.terms import tabulate_days
from fairtt.curriculum.engines.shaped.encoding import kept_apart, own_copy, rulebook_of
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.timetable import Timetable
from fairtt.kernels.records import TALLY
from fairtt.shapes.records import NO_ROOM

LONGEST_TABULATED_DAY = 18
MOST_LEVELS = 1 << 21


class Encoding:
    """Shared by all runs on a problem. Unless `fair`, the stakeholders' penalties are not kept."""

    def __init__(self, problem: Problem, fair: bool) -> None:
        self.problem = problem
        instance = problem.instance
        tracks_teachers = fair and problem.stakeholders != "curricula"
        self.group_count = len(instance.groups if tracks_teachers else instance.curricula)
        groups, members = instance.membership
        tracked = groups < self.group_count
        groups = groups[tracked]
        members = members[tracked]
        self.shaped = bool(problem.shapes_in_force)
        self.rooms = len(instance.rooms)
        if self.shaped:
            self.rooms += 1  # the last one stands for no room
        self.conflicts = instance.conflicts | kept_apart(instance)
        rivals_of, rivals = np.nonzero(self.conflicts)
        open_to, open_periods = np.nonzero(instance.starts)
        self.courses = self._courses(members, rivals_of, open_to)
        self.lectures, seat_cost = self._lectures()
        tabulated = instance.slots <= LONGEST_TABULATED_DAY and not self.shaped
        least, most = instance.daily_lectures or (0, instance.slots)
        self.tables = Tables(
            weights=Weights(*map(problem.rules.weight, Weights._fields)),
            daily_min=least,
            daily_max=most,
            slots=instance.slots,
            words=math.ceil(instance.slots / WORD),
            curricula=len(instance.curricula),
            stakeholders_from=problem.stakeholder_range.start,
            fair=fair,
            max_changes=-1 if problem.max_changes is None else problem.max_changes,
            groups=groups[np.argsort(members, kind="stable")].astype("u4"),
            rivals=rivals.astype("u2"),
            open_periods=open_periods.astype("u2"),
            seat_cost=seat_cost,
            seat_order=self._seat_order(seat_cost),
            day_penalties=np.zeros(2**instance.slots if tabulated else 0, "i4"),
            building=np.append(instance.buildings + 1, 0).astype("u2"),
            home=self._home(),
        )
        every_mask = np.arange(len(self.tables.day_penalties), dtype="u4")
        tabulate_days(self.tables, every_mask[np.newaxis])
        self.levels = min(problem.most_penalty + 2, MOST_LEVELS) if fair else 1
        self._rulebook = (
            rulebook_of(problem, self.group_count if fair else 0) if self.shaped else None
        )

    def _courses(self, members: Ints, rivals_of: Ints, open_to: Ints) -> Records:
        """The arguments name the course of each entry of `groups`, `rivals` and `open_periods`."""
        instance = self.problem.instance
        courses = new_rows(layout.Course, len(instance.courses))
        counts = instance.column("lectures")
        courses["lectures"] = counts
        courses["first"] = np.cumsum(counts) - counts
        courses["min_days"] = instance.column("min_days")
        if self.problem.rules.weight("double_lectures"):
            courses["wants_doubles"] = instance.column("double_lectures")
        for name, owners in (("groups", members), ("rivals", rivals_of)):
            counts = np.bincount(owners, minlength=len(courses))
            courses[f"{name}_to"] = np.cumsum(counts)
            courses[f"{name}_from"] = np.cumsum(counts) - counts
        counts = np.bincount(open_to, minlength=len(courses))
        courses["open_count"] = counts
        courses["open_from"] = np.cumsum(counts) - counts
        return courses

    def _lectures(self) -> tuple[Rows[layout.Lecture], I32]:
        """With `seat_cost`. A course's pinned lectures come first, and have their period now."""
        problem = self.problem
        lectures = new_rows(layout.Lecture, problem.instance.lectures)
        lectures["course"] = np.repeat(np.arange(len(self.courses)), self.courses["lectures"])
        lectures["row"] = lectures["course"]
        lectures["period"] = EMPTY
        lectures["room"] = EMPTY
        rows = list(np.where(problem.allowed_rooms, problem.seat_cost, FORBIDDEN))
        following = self.courses["first"].copy()
        for (course, period), room in problem.pinned.items():
            number = following[course]
            following[course] += 1
            lectures["pinned"][number] = 1
            lectures["period"][number] = period
            if room is not None:
                lectures["row"][number] = len(rows)
                allowed = problem.rooms_for(course, period)
                rows.append(np.where(allowed, problem.seat_cost[course], FORBIDDEN))
        seat_cost = np.ascontiguousarray(np.array(rows)[:, : self.rooms], "i4")
        lectures["cheapest"] = seat_cost.min(axis=1)[lectures["row"]]
        return lectures, seat_cost

    def _seat_order(self, seat_cost: I32) -> U16:
        capacities = [room.capacity for room in self.problem.instance.rooms]
        if self.shaped:
            capacities.append(-1)
        by_size = np.argsort(capacities, kind="stable")
        by_cost = np.argsort(seat_cost[:, by_size], axis=1, kind="stable")
        return np.ascontiguousarray(by_size[by_cost], "u2")

    def _home(self) -> U16:
        start = self.problem.start
        if start is None or self.problem.max_changes is None:
            return np.zeros((0, 0), "u2")
        home = np.full(self.problem.instance.unavailable.shape, EMPTY, "u2")
        home[start.course, start.period] = self.room_numbers(start.room)
        return home

    def room_numbers(self, rooms: Ints) -> Ints:
        """The model's rooms as the kernels number them: NO_ROOM, which is -1, comes last."""
        return rooms % (len(self.problem.instance.rooms) + 1)

    def new_rulebook(self) -> Rulebook | None:
        return self._rulebook and own_copy(self._rulebook)

    def new_state(self, seed: int) -> State:
        instance = self.problem.instance
        words = self.tables.words
        courses = len(self.courses)
        rooms = self.rooms
        lectures = len(self.lectures)
        tally = np.zeros(1, TALLY)
        tally["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)
        periods = new_rows(layout.Period, instance.periods)
        day, slot = np.divmod(np.arange(instance.periods), instance.slots)
        periods["day"] = day
        periods["slot"] = slot
        periods["word"] = day * words + slot // WORD
        periods["bit"] = 1 << (slot % WORD)
        groups = new_rows(layout.Group, self.group_count)
        groups["weight"][self.tables.stakeholders_from :] = 1
        travellers = (
            self.group_count if self.tables.weights.travel_distance and not self.shaped else 0
        )
        return State(
            tally=tally,
            periods=periods,
            courses=cast(Rows[layout.Course], self.courses.copy()),
            lectures=self.lectures.copy(),
            groups=groups,
            in_room=np.full((instance.periods, rooms), EMPTY, "u2"),
            of_course=np.full((instance.periods, courses), EMPTY, "u2"),
            clashes=np.ascontiguousarray(np.where(instance.starts.T, 0, CLOSED), "u4"),
            day_count=np.zeros((courses, instance.days), "u2"),
            room_count=np.zeros((courses, rooms), "u2"),
            day_masks=np.zeros((instance.days * words, self.group_count), "u4"),
            site=np.zeros((travellers, instance.periods), "u2"),
            histogram=np.zeros(self.levels, "i4"),
            level_energy=np.zeros(self.levels),
            move=new_rows(layout.Step, lectures + 1),
            changed=np.zeros(self.group_count + 1, "u4"),
            best=np.zeros((2, lectures), "u2"),
            best_histogram=np.zeros(self.levels, "i4"),
        )

    def timetable(self, placement: U16) -> Timetable:
        instance = self.problem.instance
        periods, rooms = placement.astype(np.int64)
        rooms[rooms == len(instance.rooms)] = NO_ROOM
        return Timetable(instance, self.lectures["course"], periods, rooms)

    def placement(self, timetable: Timetable) -> U16:
        """Of a feasible timetable."""
        pinned = self.problem.pinned
        if not pinned:
            return np.array([timetable.period, self.room_numbers(timetable.room)], "u2")
        order = {key: position for position, key in enumerate(pinned)}

        def pinned_first(row: tuple[int, ...]) -> tuple[int, int]:
            course, period, _ = row
            return course, order.get((course, period), len(order))

        rows = sorted(timetable.rows(), key=pinned_first)
        _, periods, rooms = np.array(rows).T
        return np.array([periods, self.room_numbers(rooms)], "u2")


@lru_cache(maxsize=4)
def encode(problem: Problem, fair: bool) -> Encoding:
    return Encoding(problem, fair)
