"""Penalties in a model that every timetable satisfies, with no penalty above its real one.

So the model's least allocation and least total are lower bounds. Rules and terms that are
`LEFT_OUT` are never counted, and room stability only for the courses that are given rooms.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache

from fairtt.core.clock import Clock
from fairtt.curriculum.exact.periods import Periods, Scope
from fairtt.curriculum.exact.rooms import Rooms
from fairtt.curriculum.model.problem import Problem
from fairtt.sat.formula import TRUE, Formula, Term, steps
from fairtt.shapes.rule_table import (
    CLOSURES,
    Bounds,
    WishCost,
)

MOST_UNITS = 12  # by which one limit is told to be broken, in a day or a week


class Relaxation:
    """Of the timetables in which none of `stakeholders` has a penalty above `top`.

    With no stakeholders, of those in which no lecture's room costs more than `top`.
    """

    def __init__(
        self,
        problem: Problem,
        scope: Scope,
        stakeholders: Sequence[int],
        top: int,
        clock: Clock,
        roomed: Collection[int] = (),
    ) -> None:
        self.problem = problem
        self.instance = problem.instance
        self.top = top
        self.formula = Formula(clock)
        self.steered_by = b""
        self.periods = Periods(problem, scope, self.formula)
        self.uncut = self.periods.uncut
        counted = [c for g in stakeholders for c in self.instance.groups[g].courses]
        self.rooms = Rooms(
            self.periods, roomed, dict.fromkeys(counted if stakeholders else scope.courses, top)
        )
        self.of_course = cache(self._of_course)
        self._alike: dict[object, list[Term]] = {}
        self.shaped_terms: list[Term] = []
        self.charged: dict[int, list[Term]] = defaultdict(list)  # those, by the group that pays
        self._add_shapes()
        # Groups share courses, and some share all their terms, so no sum is encoded twice.
        course_steps = cache(self._steps)
        capped = cache(self._capped)
        # For each stakeholder and each penalty: a literal that holds if they reach it.
        self.reaching: list[dict[int, int]] = []
        for group in stakeholders:
            terms = self.of_group(group) + self.charged[group]
            for course in self._members(group):
                terms += course_steps(course)
            self.reaching.append(capped(tuple(terms)))

    def _members(self, group: int) -> tuple[int, ...]:
        return tuple(sorted(self.instance.groups[group].courses))

    def _capped(self, terms: tuple[Term, ...]) -> dict[int, int]:
        self.formula.clock.check()
        sums = self.formula.sums(terms, self.top + 1)
        if self.top + 1 in sums:
            self.formula.add([-sums.pop(self.top + 1)])
        return sums

    def _steps(self, course: int) -> list[Term]:
        """The course's penalty, summed once for all of its groups."""
        return steps(self._capped(tuple(self.of_course(course))))

    def _of_course(self, course: int) -> list[Term]:
        problem = self.problem
        breaks = self.uncut.instance.breaks
        starts = self.periods.starts[course]
        terms = [(int(problem.start_cost[course, period]), x) for period, x in starts.items()]
        for measure, value, weight in self.uncut.term_parts(course, of_course=True):
            # A minimum cannot be missed by more than its value.
            most = value if measure.bounds is Bounds.WEEK_FROM_BELOW else MOST_UNITS
            units = self.periods.rules.units(measure, value, [course], breaks, most)
            terms += [(weight, unit) for unit in units]
        return [term for term in terms + self.rooms.terms[course] if term[0]]

    def of_group(self, group: int) -> list[Term]:
        shut = tuple(self.uncut.instance.closed_to[group].nonzero()[0].tolist())
        if (key := (self._members(group), shut)) not in self._alike:
            self._alike[key] = self._day_terms(group)
        return self._alike[key]

    def _day_terms(self, group: int) -> list[Term]:
        courses = self._members(group)
        closed = self.uncut.instance.closed_to[group]
        terms = []
        for measure, value, weight in self.uncut.term_parts(group, of_course=False):
            units = self.periods.rules.units(measure, value, courses, closed, MOST_UNITS)
            terms += [(weight, unit) for unit in units]
        return terms

    def _add_shapes(self) -> None:
        instance = self.instance
        rules = self.periods.rules
        for kind, who, periods, weight in instance.shapes.closures:
            on_group = CLOSURES[kind].wish_cost is WishCost.GROUP
            if weight and on_group and rules.has(self._members(who)):
                busy = [literal for day in rules.week(self._members(who)) for literal in day]
                self._charge({who}, weight, [busy[period] for period in periods])
        for limit in instance.shapes.limits:
            if limit.weight:
                groups = instance.groups_charged(limit.group, limit.courses or ())
                self._charge(groups, limit.weight, rules.limit_units(limit, MOST_UNITS))
        for relation in instance.shapes.relations:
            if relation.weight:
                groups = instance.groups_charged(None, relation.courses)
                self._charge(groups, relation.weight, rules.relation_units(relation))

    def _charge(self, groups: set[int], weight: int, units: list[int]) -> None:
        terms = [(weight, unit) for unit in units]
        self.shaped_terms += terms
        for group in groups:
            self.charged[group] += terms

    def total_terms(self) -> list[Term]:
        """The scope must be whole."""
        terms = [term for course in self.periods.starts for term in self.of_course(course)]
        terms += [t for group in range(len(self.instance.curricula)) for t in self.of_group(group)]
        return terms + self.shaped_terms

    def at_level(self, level: int) -> list[int]:
        """For each stakeholder, the literal for a penalty of at least `level`."""
        return [next((x for v, x in sums.items() if v >= level), -TRUE) for sums in self.reaching]
