"""Turns a problem's shapes, and its terms with them, into the kernels' rulebook."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import I64, Bools, Records
from fairtt.curriculum.engines.layout import EMPTY, FORBIDDEN
from fairtt.curriculum.engines.shaped.layout import (
    BALANCE,
    COURSE_SET,
    COURSE_SHAPE,
    NO_LIMIT,
    RULE,
    Rulebook,
)
from fairtt.curriculum.model.expected import after_a_pause, sites
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.problem import Problem
from fairtt.shapes.records import Limit, Relation
from fairtt.shapes.rule_table import (
    CLOSURES,
    LIMITS,
    RELATIONS,
    Bounds,
    Kernel,
    Measure,
    Reads,
    WishCost,
)

FIRST_PRICE = 10.0  # every hard rule's constraint weight at first
SHORTEST_ROUND = 200  # moves
WHOLE_WEEK = 0  # the slot set that has every slot


class Rule(NamedTuple):
    """The fields of a RULE that never change, with its charged groups."""

    kernel: Kernel
    weight: int
    groups: Sequence[int]
    in_total: bool = True
    binds: bool = False
    pairs_off: bool = False
    value: int = 0
    low: int = 0
    high: int = 0
    slot_set: int = WHOLE_WEEK
    course_set: int = 0
    one: int = 0
    other: int = 0


class CourseSet(NamedTuple):
    courses: tuple[int, ...]
    counts_lectures: bool


def kept_apart(instance: Instance) -> Bools:
    """[course, course]: a hard relation keeps them from overlapping, as a group does."""
    apart = np.zeros((len(instance.courses),) * 2, bool)
    for relation in instance.shapes.relations:
        if _is_hard_conflict(relation) and not relation.own:
            apart[relation.course, relation.other] = True
            apart[relation.other, relation.course] = True
    return apart


def _is_hard_conflict(relation: Relation) -> bool:
    """No move makes a clash, so such a relation needs no rule."""
    return relation.weight is None and RELATIONS[relation.kind].is_conflict


def _never_overlap(instance: Instance, courses: Sequence[int]) -> bool:
    pairs = len(courses) * (len(courses) - 1)
    return bool(instance.conflicts[np.ix_(courses, courses)].sum() == pairs)


def _measured(measure: Measure, value: int, weight: int, groups: Sequence[int]) -> Rule:
    rule = Rule(measure.kernel, weight, groups)
    match measure.bounds:
        case Bounds.EACH_DAY:
            return rule._replace(value=value)
        case Bounds.EACH_DAY_BUT_FOR_ONE:
            return rule._replace(value=value, high=1)
        case Bounds.WEEK_FROM_ABOVE:
            return rule._replace(high=value)
        case Bounds.WEEK_FROM_BELOW:
            return rule._replace(low=value, high=NO_LIMIT)


def _day_masks(instance: Instance, periods: Bools) -> I64:
    """[..., day], from [..., period]."""
    by_day = periods.reshape(*periods.shape[:-1], instance.days, instance.slots)
    return by_day @ (1 << np.arange(instance.slots, dtype=np.int64))


class _Collector:
    """Lists a problem's rules. The penalties of the first `tracked` groups are kept."""

    def __init__(self, problem: Problem, tracked: int) -> None:
        self.problem = problem
        self.instance = instance = problem.instance
        self.tracked = tracked
        every_slot = tuple(_day_masks(instance, np.ones(instance.periods, bool)).tolist())
        self.slot_sets = {every_slot: WHOLE_WEEK}
        self.set_rules: dict[CourseSet, list[Rule]] = {}
        self.course_rules: list[Rule] = []
        for group in range(len(instance.groups)):
            self._add_group_terms(group)
        self._add_group_wishes()
        for limit in instance.shapes.limits:
            self._add_limit(limit)
        for course in range(len(instance.courses)):
            self._add_course_terms(course)
        for relation in instance.shapes.relations:
            if not _is_hard_conflict(relation):
                self._add_relation(relation)

    def _slot_set(self, periods: Bools) -> int:
        masks = tuple(_day_masks(self.instance, periods).tolist())
        return self.slot_sets.setdefault(masks, len(self.slot_sets))

    def _add_set_rule(self, courses: Iterable[int], rule: Rule) -> None:
        course_set = CourseSet(tuple(sorted(courses)), rule.kernel is Kernel.LECTURES)
        self.set_rules.setdefault(course_set, []).append(rule)

    def _charged(self, group: int | None, courses: Iterable[int] = ()) -> list[int]:
        groups = self.instance.groups_charged(group, courses)
        return sorted(index for index in groups if index < self.tracked)

    def _add_group_terms(self, index: int) -> None:
        group = self.instance.groups[index]
        in_total = self.problem.parts_in_total(index)
        for part in self.problem.term_parts(index, of_course=False):
            if index >= self.tracked and part not in in_total:
                continue
            measure, value, weight = part
            rule = _measured(measure, value, weight, self._charged(index))
            rule = rule._replace(in_total=part in in_total)
            if measure.skips_closed:
                rule = rule._replace(slot_set=self._slot_set(~self.instance.closed_to[index]))
            if measure.skips_pauses:
                rule = rule._replace(slot_set=self._slot_set(~after_a_pause(self.instance)))
            self._add_set_rule(group.courses, rule)

    def _add_group_wishes(self) -> None:
        instance = self.instance
        for kind, who, periods, weight in instance.shapes.closures:
            if weight and CLOSURES[kind].wish_cost is WishCost.GROUP:
                slot_set = self._slot_set(np.isin(np.arange(instance.periods), periods))
                rule = Rule(Kernel.OVER, weight, self._charged(who), slot_set=slot_set)
                self._add_set_rule(instance.groups[who].courses, rule)

    def _add_limit(self, limit: Limit) -> None:
        instance = self.instance
        measure = LIMITS[limit.kind].measure
        courses = instance.courses_limited(limit)
        slot_set = WHOLE_WEEK
        if measure.skips_closed:
            slot_set = self._slot_set(~instance.closed_under(limit))
        elif limit.slots is not None:
            counted = np.zeros((instance.days, instance.slots), bool)
            if limit.periods is None:
                counted[:, list(limit.slots)] = True
            else:
                counted.flat[list(limit.periods)] = True
            slot_set = self._slot_set(counted.ravel())
        if measure.kernel is Kernel.OCCUPIED and _never_overlap(instance, courses):
            measure = measure._replace(kernel=Kernel.OVER)  # the same sum, from the masks
        groups = self._charged(limit.group, courses) if limit.weight else ()
        rule = _measured(measure, limit.value, limit.weight or 0, groups)
        self._add_set_rule(courses, rule._replace(slot_set=slot_set))

    def _add_course_terms(self, course: int) -> None:
        sure_days = min(self.instance.courses[course].lectures, 1)
        for measure, value, weight in self.problem.term_parts(course, of_course=True):
            if measure.kernel is Kernel.WORKING_DAYS and value <= sure_days:
                continue
            rule = _measured(measure, value, weight, self._charged(None, [course]))
            self.course_rules.append(rule._replace(one=course, other=course))

    def _add_relation(self, relation: Relation) -> None:
        row = RELATIONS[relation.kind]
        rule = Rule(
            kernel=row.kernel,
            weight=relation.weight or 0,
            groups=self._charged(None, relation.courses) if relation.weight else (),
            binds=row.binds and not relation.weight,
            pairs_off=row.pairs_off(relation.own),
            value=relation.value if row.takes_value else 0,
            one=relation.course,
            other=relation.other,
        )
        self.course_rules.append(rule)


def _merged(rules: list[Rule]) -> list[Rule]:
    """Groups with the same courses often have the same hard rules."""
    soft = [rule for rule in rules if rule.weight]
    hard = dict.fromkeys(rule for rule in rules if not rule.weight)
    return [*soft, *hard]


def _ranges(lists: Iterable[Sequence[int]]) -> tuple[I64, I64]:
    """Where each list begins and ends, when they stand one after the other."""
    sizes = np.array([len(entries) for entries in lists], np.int64)
    ends = np.cumsum(sizes)
    return ends - sizes, ends


def _set_records(set_rules: dict[CourseSet, list[Rule]]) -> tuple[Records, list[Rule]]:
    """The course sets, and their rules in the order in which the records refer to them."""
    records = np.zeros(len(set_rules), COURSE_SET)
    listed: list[Rule] = []
    for index, own in enumerate(set_rules.values()):
        rules = sorted(_merged(own), key=lambda rule: rule.kernel)
        on_days = sum(rule.kernel.reads is Reads.DAYS for rule in rules)
        records["rules_from"][index] = len(listed)
        records["walks_from"][index] = len(listed) + on_days
        records["rules_to"][index] = len(listed) + len(rules)
        listed += [rule._replace(course_set=index) for rule in rules]
    records["counts_lectures"] = [course_set.counts_lectures for course_set in set_rules]
    records["courses_from"], records["courses_to"] = _ranges(one.courses for one in set_rules)
    return records, listed


def _rule_records(rules: list[Rule]) -> Records:
    records = np.zeros(len(rules), RULE)
    for field in Rule._fields:
        if field != "groups":
            records[field] = [getattr(rule, field) for rule in rules]
    records["reads"] = [rule.kernel.reads for rule in rules]
    records["groups_from"], records["groups_to"] = _ranges(rule.groups for rule in rules)
    records["price"] = FIRST_PRICE
    return records


def _sets_of(instance: Instance, course_sets: Iterable[CourseSet]) -> list[list[int]]:
    sets_of: list[list[int]] = [[] for _ in instance.courses]
    for index, course_set in enumerate(course_sets):
        for course in course_set.courses:
            sets_of[course].append(index)
    return sets_of


def _rules_of(instance: Instance, rules: list[Rule], first: int) -> list[list[int]]:
    """Each course's rules, of those from `first` on. Those that read rooms come last."""
    rules_of: list[list[int]] = [[] for _ in instance.courses]
    for index in sorted(range(first, len(rules)), key=lambda index: rules[index].kernel):
        for course in {rules[index].one, rules[index].other}:
            rules_of[course].append(index)
    return rules_of


def _shape_records(
    problem: Problem, rules: Records, sets_of: list[list[int]], rules_of: list[list[int]]
) -> Records:
    records = np.zeros(len(problem.instance.courses), COURSE_SHAPE)
    records["duration"] = problem.instance.durations
    records["choices"] = np.maximum(problem.allowed_rooms.sum(axis=1), 1)
    records["has_partners"] = [rules["binds"][own].any() for own in rules_of]
    records["sets_from"], records["sets_to"] = _ranges(sets_of)
    records["rules_from"], records["rules_to"] = _ranges(rules_of)
    on_periods = [np.count_nonzero(rules["reads"][own] == Reads.PERIODS) for own in rules_of]
    records["room_rules_from"] = records["rules_from"] + np.array(on_periods)
    return records


def rulebook_of(problem: Problem, tracked: int) -> Rulebook:
    """The penalties of the first `tracked` groups are kept."""
    instance = problem.instance
    found = _Collector(problem, tracked)
    course_sets, set_rules = _set_records(found.set_rules)
    listed = set_rules + found.course_rules
    rules = _rule_records(listed)
    sets_of = _sets_of(instance, found.set_rules)
    rules_of = _rules_of(instance, listed, first=len(set_rules))
    walks = bool((rules["reads"] == Reads.BUILDINGS).any())
    hard = np.flatnonzero(rules["weight"] == 0).astype("u4")
    return Rulebook(
        walks=walks,
        places=bool((rules["reads"] == Reads.PLACES).any()),
        round_length=max(SHORTEST_ROUND, (len(hard) + instance.lectures) // 4),
        shapes=_shape_records(problem, rules, sets_of, rules_of),
        sets_of=np.fromiter(chain.from_iterable(sets_of), "u4"),
        rules_of=np.fromiter(chain.from_iterable(rules_of), "u4"),
        set_courses=np.array([course for one in found.set_rules for course in one.courses], "u2"),
        charged_groups=np.array([group for rule in listed for group in rule.groups], "u4"),
        slot_sets=np.array(list(found.slot_sets), "i8"),
        start_cost=np.where(instance.starts, problem.start_cost, FORBIDDEN).astype("i4"),
        room_cost=np.pad(problem.room_cost.cumsum(axis=1), ((0, 0), (1, 0))).astype("i4"),
        open_rank=np.cumsum(np.append(0, ~instance.breaks)).astype("i4"),
        known_building=np.append(sites(instance), 0).astype("u2"),
        hard=hard,
        balance=np.zeros(1, BALANCE),
        rules=rules,
        course_sets=course_sets,
        masks=np.zeros((len(course_sets), instance.days), "i8"),
        shifts=np.zeros((len(course_sets), instance.days), "i8"),
        room_masks=np.ascontiguousarray(_day_masks(instance, instance.closed_rooms).T),
        set_rooms=np.full((len(course_sets) if walks else 0, instance.periods), EMPTY, "u2"),
        loads=np.zeros(max(instance.periods, len(instance.rooms) + 1), "i4"),
        sides=np.zeros(instance.lectures + 1, "i4"),
        touched_sets=np.zeros(len(course_sets) + 1, "u4"),
        touched_rules=np.zeros(len(rules) + 1, "u4"),
        broken=np.zeros(len(rules) + 1, "u4"),
        last_feasible=np.zeros((2, instance.lectures), "u2"),
    )


def own_copy(rulebook: Rulebook) -> Rulebook:
    """For one chain. It shares the arrays that never change."""
    changing = Rulebook._fields[Rulebook._fields.index("balance") :]
    return rulebook._replace(**{name: getattr(rulebook, name).copy() for name in changing})
