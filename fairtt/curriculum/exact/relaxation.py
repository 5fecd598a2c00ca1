"""Penalties in a model that every timetable satisfies, with no penalty above its real one.

So the model's least allocation and least total are lower bounds. Travel and double lectures are
never counted, and room stability only for the courses that are given rooms.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache

from fairtt.core.clock import Clock
from fairtt.curriculum.exact.periods import Periods, Scope
from fairtt.curriculum.exact.rooms import Rooms
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.shapes import Limit
from fairtt.sat.formula import TRUE, Formula, Term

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
        counted = [c for g in stakeholders for c in self.instance.groups[g].courses]
        self.rooms = Rooms(self.periods, roomed, dict.fromkeys(counted or scope.courses, top))
        self.of_course = cache(self._of_course)
        self._alike: dict[object, list[Term]] = {}
        self.shaped_terms: list[Term] = []
        self.borne: dict[int, list[Term]] = defaultdict(list)  # of those, by group
        self._add_shapes()
        steps = cache(self._steps)
        sums = cache(self._capped)
        # For each stakeholder and each penalty: a literal that holds if they reach it.
        self.reaching = [
            sums(
                (
                    *self.of_group(g),
                    *self.borne[g],
                    *(t for c in self._members(g) for t in steps(c)),
                )
            )
            for g in stakeholders
        ]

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
        sums = self._capped(tuple(self.of_course(course)))
        return [
            (value - below, sums[value]) for below, value in zip([0, *sums], sums, strict=False)
        ]

    def _of_course(self, course: int) -> list[Term]:
        problem = self.problem
        starts = self.periods.starts[course]
        terms = [(int(problem.start_cost[course, period]), x) for period, x in starts.items()]
        wanted = self.instance.courses[course].min_days
        if wanted and (weight := problem.rules.weight("min_working_days")):
            spread = Limit("min days", wanted, None, weight, (course,))
            terms += [(weight, unit) for unit in self.periods.limit_units(spread, wanted)]
        return [term for term in terms + self.rooms.terms[course] if term[0]]

    def of_group(self, group: int) -> list[Term]:
        shut = tuple(self.instance.closed_to[group].nonzero()[0].tolist())
        if (key := (self._members(group), shut)) not in self._alike:
            self._alike[key] = self._day_terms(group)
        return self._alike[key]

    def _day_terms(self, group: int) -> list[Term]:
        weight = self.problem.rules.weight
        terms = []
        if price := weight("isolated_lectures"):
            terms += [(price, unit) for unit in self.periods.isolated(self._members(group))]
        least, most = self.instance.daily_lectures or (0, 0)
        for term, kind, value in (
            ("windows", "max gaps a day", 0),
            ("student_load", "min slots a day", least),
            ("student_load", "max slots a day", most),
        ):
            if price := weight(term):
                units = self.periods.limit_units(Limit(kind, value, group), MOST_UNITS)
                terms += [(price, unit) for unit in units]
        return terms

    def _add_shapes(self) -> None:
        instance = self.instance
        periods = self.periods

        def add(weight: int, units: list[int], group: int | None, courses: Sequence[int]) -> None:
            terms = [(weight, unit) for unit in units]
            self.shaped_terms += terms
            own = {g for course in courses for g in instance.groups_of[course]}
            for bearer in own if group is None else [group]:
                self.borne[bearer] += terms

        for kind, who, closed, weight in instance.shapes.closures:
            if kind == "group" and weight and periods.courses.issuperset(self._members(who)):
                busy = [literal for day in periods.week(self._members(who)) for literal in day]
                add(weight, [busy[period] for period in closed], who, ())
        for limit in instance.shapes.limits:
            if limit.weight:
                add(
                    limit.weight,
                    periods.limit_units(limit, MOST_UNITS),
                    limit.group,
                    limit.courses or (),
                )
        for relation in instance.shapes.relations:
            if relation.weight:
                add(relation.weight, periods.relation_units(relation), None, relation[1:3])

    def total_terms(self) -> list[Term]:
        """The scope must be whole."""
        terms = [term for course in self.periods.starts for term in self.of_course(course)]
        terms += [t for group in range(len(self.instance.curricula)) for t in self.of_group(group)]
        return terms + self.shaped_terms

    def at_level(self, level: int) -> list[int]:
        """For each stakeholder, the literal for a penalty of at least `level`."""
        return [next((x for v, x in sums.items() if v >= level), -TRUE) for sums in self.reaching]
