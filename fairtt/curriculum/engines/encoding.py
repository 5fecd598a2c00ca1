"""Turns a problem into the kernels' arrays, and timetables into placements and back."""

from functools import lru_cache

import numpy as np

from fairtt.curriculum.engines import layout
from fairtt.curriculum.engines.layout import CLOSED, EMPTY, FORBIDDEN, WORD, State, Tables, Weights
from fairtt.curriculum.engines.plain.terms import tabulate_days
from fairtt.curriculum.engines.shaped.encoding import kept_apart, own_copy, rulebook_of
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.curriculum.model.instance import Array
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.shapes import NO_ROOM
from fairtt.curriculum.model.timetable import Timetable
from fairtt.kernels.records import TALLY

LONGEST_TABULATED_DAY = 18
MOST_LEVELS = 1 << 21


class Encoding:
    """Shared by all runs on a problem. A placement is u2 [2, lecture]: periods, then rooms."""

    def __init__(self, problem: Problem, fair: bool) -> None:
        self.problem = problem
        instance = problem.instance
        tracks_teachers = fair and problem.stakeholders != "curricula"
        self.group_count = len(instance.groups if tracks_teachers else instance.curricula)
        groups, members = instance.membership
        groups, members = groups[groups < self.group_count], members[groups < self.group_count]
        self.shaped = bool(problem.shapes_in_force)
        self.rooms = len(instance.rooms) + self.shaped  # with shapes, the last one is none
        self.conflicts = instance.conflicts | kept_apart(instance)
        rivals_of, rivals = np.nonzero(self.conflicts)
        open_to, open_periods = np.nonzero(instance.starts)
        self.courses = self._courses(members, rivals_of, open_to)
        self.lectures, seat_cost = self._lectures()
        capacity = np.array([*(room.capacity for room in instance.rooms), -1][: self.rooms])
        by_size = np.argsort(capacity, kind="stable")
        tabulated = instance.slots <= LONGEST_TABULATED_DAY and not self.shaped
        least, most = instance.daily_lectures or (0, instance.slots)
        self.tables = Tables(
            weights=Weights(*map(problem.rules.weight, Weights._fields)),
            daily_min=least,
            daily_max=most,
            slots=instance.slots,
            words=-(-instance.slots // WORD),
            curricula=len(instance.curricula),
            stakeholders_from=problem.stakeholder_range.start,
            fair=fair,
            max_changes=-1 if problem.max_changes is None else problem.max_changes,
            groups=groups[np.argsort(members, kind="stable")].astype("u4"),
            rivals=rivals.astype("u2"),
            open_periods=open_periods.astype("u2"),
            seat_cost=seat_cost,
            seat_order=np.ascontiguousarray(
                by_size[np.argsort(seat_cost[:, by_size], axis=1, kind="stable")], "u2"
            ),
            day_penalties=np.zeros(2**instance.slots if tabulated else 0, "i4"),
            building=np.append(instance.buildings + 1, 0).astype("u2"),
            home=self._home(),
        )
        tabulate_days(self.tables, np.arange(len(self.tables.day_penalties), dtype="u4")[None])
        self.levels = min(problem.most_penalty + 2, MOST_LEVELS) if fair else 1
        self._rulebook = (
            rulebook_of(problem, self.group_count if fair else 0) if self.shaped else None
        )

    def _courses(self, members: Array, rivals_of: Array, open_to: Array) -> Array:
        instance = self.problem.instance
        courses = np.zeros(len(instance.courses), layout.COURSE)
        courses["lectures"] = counts = instance.column("lectures")
        courses["first"] = np.cumsum(counts) - counts
        courses["min_days"] = instance.column("min_days")
        if self.problem.rules.weight("double_lectures"):
            courses["wants_doubles"] = instance.column("double_lectures")
        for name, owners in (("groups", members), ("rivals", rivals_of)):
            counts = np.bincount(owners, minlength=len(courses))
            courses[f"{name}_to"] = np.cumsum(counts)
            courses[f"{name}_from"] = np.cumsum(counts) - counts
        courses["open_count"] = counts = np.bincount(open_to, minlength=len(courses))
        courses["open_from"] = np.cumsum(counts) - counts
        return courses

    def _lectures(self) -> tuple[Array, Array]:
        """A course's pinned lectures come first, and hold their period from the start."""
        problem = self.problem
        lectures = np.zeros(problem.instance.lectures, layout.LECTURE)
        lectures["course"] = np.repeat(np.arange(len(self.courses)), self.courses["lectures"])
        lectures["row"] = lectures["course"]
        lectures["period"] = EMPTY
        lectures["room"] = EMPTY
        rows = list(np.where(problem.allowed_rooms, problem.seat_cost, FORBIDDEN))
        following = self.courses["first"].copy()
        for (course, period), room in problem.pinned.items():
            lecture = lectures[following[course]]
            following[course] += 1
            lecture["pinned"] = 1
            lecture["period"] = period
            if room is not None:
                lecture["row"] = len(rows)
                allowed = problem.rooms_for(course, period)
                rows.append(np.where(allowed, problem.seat_cost[course], FORBIDDEN))
        seat_cost = np.ascontiguousarray(np.array(rows)[:, : self.rooms], "i4")
        lectures["cheapest"] = seat_cost.min(axis=1)[lectures["row"]]
        return lectures, seat_cost

    def _home(self) -> Array:
        start = self.problem.start
        if start is None or self.problem.max_changes is None:
            return np.zeros((0, 0), "u2")
        home = np.full(self.problem.instance.unavailable.shape, EMPTY, "u2")
        home[start.course, start.period] = self.room_numbers(start.room)
        return home

    def room_numbers(self, rooms: Array) -> Array:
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
        periods = np.zeros(instance.periods, layout.PERIOD)
        day, slot = np.divmod(np.arange(instance.periods), instance.slots)
        periods["day"] = day
        periods["slot"] = slot
        periods["word"] = day * words + slot // WORD
        periods["bit"] = 1 << slot % WORD
        groups = np.zeros(self.group_count, layout.GROUP)
        groups["weight"][self.tables.stakeholders_from :] = 1
        travellers = (
            self.group_count if self.tables.weights.travel_distance and not self.shaped else 0
        )
        return State(
            tally=tally,
            periods=periods,
            courses=self.courses.copy(),
            lectures=self.lectures.copy(),
            groups=groups,
            in_room=np.full((instance.periods, rooms), EMPTY, "u2"),
            of_course=np.full((instance.periods, courses), EMPTY, "u2"),
            clashes=np.ascontiguousarray(~instance.starts.T * CLOSED, "u4"),
            day_count=np.zeros((courses, instance.days), "u2"),
            room_count=np.zeros((courses, rooms), "u2"),
            day_masks=np.zeros((instance.days * words, self.group_count), "u4"),
            site=np.zeros((travellers, instance.periods), "u2"),
            histogram=np.zeros(self.levels, "i4"),
            level_energy=np.zeros(self.levels),
            move=np.zeros(lectures + 1, layout.STEP),
            changed=np.zeros(self.group_count + 1, "u4"),
            best=np.zeros((2, lectures), "u2"),
            best_histogram=np.zeros(self.levels, "i4"),
        )

    def timetable(self, placement: Array) -> Timetable:
        instance = self.problem.instance
        (periods, rooms) = placement.astype(np.int64)
        rooms[rooms == len(instance.rooms)] = NO_ROOM
        return Timetable(instance, self.lectures["course"], periods, rooms)

    def placement(self, timetable: Timetable) -> Array:
        """Of a feasible timetable."""
        pinned = self.problem.pinned
        if not pinned:
            return np.array([timetable.period, self.room_numbers(timetable.room)], "u2")
        order = {key: position for position, key in enumerate(pinned)}
        rows = sorted(timetable.rows(), key=lambda row: (row[0], order.get(row[:2], len(order))))
        _, periods, rooms = np.array(rows).T
        return np.array([periods, self.room_numbers(rooms)], "u2")


@lru_cache(maxsize=4)
def encode(problem: Problem, fair: bool) -> Encoding:
    return Encoding(problem, fair)
