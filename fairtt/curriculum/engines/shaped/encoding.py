"""Turns a problem's shapes, and its terms with them, into the kernels' rulebook."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from fairtt.curriculum.engines.layout import EMPTY, FORBIDDEN
from fairtt.curriculum.engines.shaped import layout as kinds
from fairtt.curriculum.engines.shaped.layout import NO_LIMIT, Rulebook
from fairtt.curriculum.model.instance import Array, Instance
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.shapes import Limit

FIRST_PRICE = 10.0
SHORTEST_ROUND = 200  # moves

# What each limit sums, and whether its value bounds each day, or the week from above or below.
LIMITS = {
    "max slots a day": (kinds.OVER, "value"),
    "min slots a day": (kinds.UNDER, "value"),
    "max slots in a row": (kinds.IN_A_ROW, "value"),
    "max days": (kinds.WORKS, "high"),
    "min days": (kinds.WORKS, "low"),
    "max gaps a day": (kinds.GAPS, "value"),
    "max gaps a week": (kinds.GAPS, "high"),
    "max span a day": (kinds.SPAN, "value"),
    "max late slots a day": (kinds.LATE, "value"),
    "max late slots a week": (kinds.LATE, "high"),
    "max lectures a day": (kinds.LECTURES, "value"),
    "max building changes a day": (kinds.WALKS, "value"),
    "max building changes a week": (kinds.WALKS, "high"),
    "min slots between buildings": (kinds.HURRIED, "value"),
}
RELATIONS = {
    "same time": kinds.SAME_TIME,
    "same day": kinds.SAME_DAY,
    "not overlapping": kinds.APART,
    "before": kinds.BEFORE,
    "directly before": kinds.DIRECTLY_BEFORE,
    "days apart": kinds.DAYS_APART,
    "at most days apart": kinds.DAYS_WITHIN,
    "slots apart": kinds.APART,
    "slots apart if before": kinds.APART_IF_BEFORE,
    "same slot": kinds.SAME_SLOT,
    "before if same day": kinds.BEFORE_IF_SAME_DAY,
    "adjacent if same day": kinds.ADJACENT_IF_SAME_DAY,
    "directly before but for breaks": kinds.LEADS,
    "adjacent but for breaks": kinds.LEADS_OR_FOLLOWS,
    "same room": kinds.SAME_ROOM,
    "same room if adjacent": kinds.SAME_ROOM_IF_ADJACENT,
}
_BINDING = (kinds.SAME_TIME, kinds.DIRECTLY_BEFORE, kinds.LEADS, kinds.LEADS_OR_FOLLOWS)


class Rule(NamedTuple):
    """A row of `Rulebook.rules`, with its groups."""

    kind: int
    weight: int
    groups: Sequence[int] = ()
    counted: bool = True
    value: int = 0
    low: int = 0
    high: int = 0
    row: int = 0
    watch: int = 0
    one: int = 0
    other: int = 0


def kept_apart(instance: Instance) -> Array:
    """bool [course, course]: a hard relation keeps them from overlapping, as a group does."""
    apart = np.zeros((len(instance.courses),) * 2, bool)
    for kind, one, other, _, weight in instance.shapes.relations:
        if kind == "not overlapping" and weight is None and one != other:
            apart[one, other] = apart[other, one] = True
    return apart


class _Builder:
    def __init__(self, problem: Problem, tracked: int) -> None:
        self.problem = problem
        self.instance = problem.instance
        self.tracked = tracked
        self.slot_sets: dict[tuple[int, ...], int] = {}
        self.whole_week = self.row(np.ones(self.instance.periods, bool))
        self.watches: dict[tuple[tuple[int, ...], bool], list[Rule]] = {}
        self.ties: list[Rule] = []

    def masks(self, periods: Array) -> Array:
        by_day = periods.reshape(*periods.shape[:-1], self.instance.days, self.instance.slots)
        return by_day @ (1 << np.arange(self.instance.slots, dtype=np.int64))

    def row(self, periods: Array) -> int:
        return self.slot_sets.setdefault(tuple(self.masks(periods).tolist()), len(self.slot_sets))

    def watch(self, courses: Iterable[int], rule: Rule) -> None:
        key = tuple(sorted(courses)), rule.kind == kinds.LECTURES
        self.watches.setdefault(key, []).append(rule)

    def bearers(self, group: int | None, courses: Iterable[int] = ()) -> list[int]:
        groups = self.instance.groups_of
        found = {group} if group is not None else {g for course in courses for g in groups[course]}
        return sorted(group for group in found if group < self.tracked)

    def add_group_terms(self) -> None:
        instance = self.instance
        weight = self.problem.rules.weight
        least, most = instance.daily_lectures or (0, instance.slots)
        for index, group in enumerate(
            instance.groups[: max(self.tracked, len(instance.curricula))]
        ):
            open_slots = self.row(~instance.closed_to[index])
            for term, kind, value, row in (
                ("isolated_lectures", kinds.ISOLATED, 0, 0),
                ("windows", kinds.GAPS, 0, open_slots),
                ("student_load", kinds.UNDER, least, 0),
                ("student_load", kinds.OVER, most, self.whole_week),
                ("travel_distance", kinds.TRAVEL, 1, 0),
            ):
                if weight(term):
                    counted = group.kind == "curriculum"
                    rule = Rule(kind, weight(term), self.bearers(index), counted, value, row=row)
                    self.watch(group.courses, rule)

    def add_group_wishes(self) -> None:
        instance = self.instance
        for kind, who, periods, weight in instance.shapes.closures:
            if kind == "group" and weight:
                row = self.row(np.isin(np.arange(instance.periods), periods))
                rule = Rule(kinds.OVER, weight, self.bearers(who), row=row)
                self.watch(instance.groups[who].courses, rule)

    def add_limit(self, limit: Limit) -> None:
        instance = self.instance
        (kind, field) = LIMITS[limit.kind]
        courses = instance.courses_limited(limit)
        row = self.whole_week
        if kind in (kinds.GAPS, kinds.LATE):
            closed = instance.breaks if limit.group is None else instance.closed_to[limit.group]
            row = self.row(~closed)
        elif limit.slots is not None:
            row = self.row(np.isin(np.arange(instance.periods) % instance.slots, limit.slots))
        groups = self.bearers(limit.group, courses) if limit.weight else ()
        bounds = {"high": NO_LIMIT if field == "low" else 0} | {field: limit.value}
        self.watch(courses, Rule(kind, limit.weight or 0, groups, True, row=row, **bounds))

    def add_ties(self) -> None:
        instance = self.instance
        weight = self.problem.rules.weight
        for index, course in enumerate(instance.courses):
            own = Rule(0, 0, self.bearers(None, [index]), one=index, other=index)
            if weight("min_working_days") and course.min_days > min(course.lectures, 1):
                spread = own._replace(kind=kinds.SPREAD, low=course.min_days, high=NO_LIMIT)
                self.ties.append(spread._replace(weight=weight("min_working_days")))
            if weight("double_lectures") and course.double_lectures:
                self.ties.append(own._replace(kind=kinds.DOUBLES, weight=weight("double_lectures")))
        for kind, one, other, value, price in instance.shapes.relations:
            if price or kind != "not overlapping":
                groups = self.bearers(None, (one, other)) if price else ()
                value *= "apart" in kind
                tie = Rule(RELATIONS[kind], price or 0, groups, True, value, one=one, other=other)
                self.ties.append(tie)

    def tabulate(self) -> tuple[Array, Array, list[Rule]]:
        """The watches and the rules as records, and the rules in the same order."""
        watches = np.zeros(len(self.watches), kinds.WATCH)
        listed = list[Rule]()
        for index, ((_, counts), rules) in enumerate(self.watches.items()):
            rules = sorted(_merged(rules), key=lambda rule: rule.kind)
            by_mask = sum(rule.kind < kinds.WALKS for rule in rules)
            first = len(listed)
            watches[index] = first, first + by_mask, first + len(rules), 0, 0, counts, 0
            listed += [rule._replace(watch=index) for rule in rules]
        watches["courses_from"], watches["courses_to"] = _spans(c for c, _ in self.watches)
        listed += self.ties
        records = np.zeros(len(listed), kinds.RULE)
        for field in Rule._fields:
            if field != "groups":
                records[field] = [getattr(rule, field) for rule in listed]
        records["groups_from"], records["groups_to"] = _spans(rule.groups for rule in listed)
        records["price"] = FIRST_PRICE
        return watches, records, listed


def _merged(rules: list[Rule]) -> list[Rule]:
    """Groups with the same courses often have the same hard rules."""
    return [rule for rule in rules if rule.weight] + list(
        dict.fromkeys(rule for rule in rules if not rule.weight)
    )


def _spans(lists: Iterable[Sequence[int]]) -> tuple[Array, Array]:
    sizes = np.array([len(entries) for entries in lists], np.int64)
    return np.cumsum(sizes) - sizes, np.cumsum(sizes)


def _flat(lists: Iterable[Sequence[int]], kind: str) -> Array:
    return np.fromiter(chain.from_iterable(lists), kind)


def rulebook_of(problem: Problem, tracked: int) -> Rulebook:
    """The penalties of the first `tracked` groups are kept."""
    instance = problem.instance
    builder = _Builder(problem, tracked)
    builder.add_group_terms()
    builder.add_group_wishes()
    for limit in instance.shapes.limits:
        builder.add_limit(limit)
    builder.add_ties()
    watches, rules, listed = builder.tabulate()
    watches_of: list[list[int]] = [[] for _ in instance.courses]
    for index, (courses, _) in enumerate(builder.watches):
        for course in courses:
            watches_of[course].append(index)
    spans = np.zeros(len(instance.courses), kinds.SPAN_OF_COURSE)
    ties_of: list[list[int]] = [[] for _ in instance.courses]
    for index in sorted(
        range(len(rules) - len(builder.ties), len(rules)), key=lambda at: listed[at].kind
    ):
        tie = listed[index]
        for course in {tie.one, tie.other}:
            ties_of[course].append(index)
            spans["room_ties_from"][course] += tie.kind < kinds.SAME_ROOM
            spans["bound"][course] |= tie.kind in _BINDING and not tie.weight
    spans["duration"] = instance.durations
    spans["choices"] = np.maximum(problem.allowed_rooms.sum(axis=1), 1)
    spans["watches_from"], spans["watches_to"] = _spans(watches_of)
    spans["ties_from"], spans["ties_to"] = _spans(ties_of)
    spans["room_ties_from"] += spans["ties_from"]
    walks = bool((watches["walks_from"] < watches["rules_to"]).any())
    hard = np.flatnonzero(rules["weight"] == 0).astype("u4")
    known = [bool(room.building) for room in instance.rooms]
    return Rulebook(
        walks=walks,
        round_length=max(SHORTEST_ROUND, (len(hard) + instance.lectures) // 4),
        spans=spans,
        watches_of=_flat(watches_of, "u4"),
        ties_of=_flat(ties_of, "u4"),
        watched=_flat((courses for courses, _ in builder.watches), "u2"),
        bearers=_flat((rule.groups for rule in listed), "u4"),
        slot_sets=np.array(list(builder.slot_sets), "i8"),
        start_cost=np.where(instance.starts, problem.start_cost, FORBIDDEN).astype("i4"),
        room_cost=np.pad(problem.room_cost.cumsum(axis=1), ((0, 0), (1, 0))).astype("i4"),
        open_rank=np.cumsum(np.append(0, ~instance.breaks)).astype("i4"),
        sited=np.append((instance.buildings + 1) * known, 0).astype("u2"),
        hard=hard,
        balance=np.zeros(1, kinds.BALANCE),
        rules=rules,
        watches=watches,
        masks=np.zeros((len(watches), instance.days), "i8"),
        shifts=np.zeros((len(watches), instance.days), "i8"),
        room_masks=np.ascontiguousarray(builder.masks(instance.closed_rooms).T),
        sites=np.full((len(watches) * walks, instance.periods), EMPTY, "u2"),
        touched_watches=np.zeros(len(watches) + 1, "u4"),
        touched_rules=np.zeros(len(rules) + 1, "u4"),
        broken=np.zeros(len(rules) + 1, "u4"),
        last_feasible=np.zeros((2, instance.lectures), "u2"),
    )


def own_copy(rulebook: Rulebook) -> Rulebook:
    changing = Rulebook._fields[Rulebook._fields.index("balance") :]
    return rulebook._replace(**{name: getattr(rulebook, name).copy() for name in changing})
