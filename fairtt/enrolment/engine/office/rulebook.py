"""A term's limits and relations as records."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from fairtt.enrolment.engine.office.layout import HARD, LIMIT, RELATION
from fairtt.enrolment.engine.office.order import Links, Order, records
from fairtt.enrolment.engine.office.week import Week
from fairtt.enrolment.model.office import Office
from fairtt.shapes.records import Limit, Relation
from fairtt.shapes.rule_table import LIMITS, RELATIONS, Bounds, Kernel

# Beside those that bind. A class that moves alone nearly always breaks them.
TYING_KERNELS = (Kernel.SAME_DAY, Kernel.ADJACENT_IF_SAME_DAY)
NO_BOUND = 1 << 40


class Rulebook:
    def __init__(self, office: Office, order: Order, week: Week, links: Links) -> None:
        self._office = office
        self._order = order
        self._links = links
        self._week = week
        self._counted: dict[Any, int] = {}
        self._counted_rows: list[list[bool]] = []
        shared = [limit for limit in office.limits if limit.group is None]
        own = [limit for limit in office.limits if limit.group is not None]
        own.sort(key=lambda limit: limit.group or 0)

        self.rules: list[Relation | Limit] = [*office.relations, *shared]  # as the items have them
        self.limits = records(LIMIT, [self._limit(limit) for limit in (*shared, *own)])
        self.relations = records(RELATION, [self._relation(one) for one in office.relations])
        self.counted = week.masks(np.array(self._counted_rows, bool).reshape(-1, week.periods))

        counts = Counter(limit.group for limit in own)
        sizes = np.array([counts[party] for party in range(len(office.parties))], np.int64)
        self.end_limit = len(shared) + np.cumsum(sizes)  # [party]
        self.first_limit = self.end_limit - sizes
        self.strictly_limited = {limit.group for limit in own if limit.weight is None}
        self.limits_rooms = any(LIMITS[one.kind].measure.kernel == Kernel.ROOMS for one in own)

        self.rules_of: dict[int, list[int]] = defaultdict(list)  # by the term's own section
        first_rule = len(office.parties) + len(office.sections)
        for item, rule in enumerate(self.rules, first_rule):
            for section in {office.series[one].section for one in rule.courses or ()}:
                self.rules_of[section].append(item)

    def _limit(self, limit: Limit) -> dict[str, Any]:
        measure = LIMITS[limit.kind].measure
        value, low, high = {
            Bounds.EACH_DAY: (limit.value, 0, 0),
            Bounds.EACH_DAY_BUT_FOR_ONE: (limit.value, 0, 1),
            Bounds.WEEK_FROM_ABOVE: (0, 0, limit.value),
            Bounds.WEEK_FROM_BELOW: (0, limit.value, NO_BOUND),
        }[measure.bounds]
        first, end = self._links.add(self._order.series_at[one] for one in limit.courses or ())
        return dict(
            weight=HARD if limit.weight is None else limit.weight,
            value=value,
            low=low,
            high=high,
            kernel=measure.kernel,
            counted=self._counted_row(limit),
            first_series=first,
            end_series=end,
            counts_all=limit.courses is None,
            skips_closed=measure.skips_closed,
        )

    def _counted_row(self, limit: Limit) -> int:
        key = (limit.slots, limit.periods)
        if key not in self._counted:
            self._counted[key] = len(self._counted)
            periods = range(self._week.periods)
            self._counted_rows.append([limit.counts_in(at, self._office.width) for at in periods])
        return self._counted[key]

    def _relation(self, relation: Relation) -> dict[str, Any]:
        row = RELATIONS[relation.kind]
        return dict(
            weight=HARD if relation.weight is None else relation.weight,
            value=relation.value if row.takes_value else 0,
            kernel=row.kernel,
            one=self._order.series_at[relation.course],
            other=self._order.series_at[relation.other],
            pairs_off=row.pairs_off(relation.own),
            by_week=row.by_week,
            ties_times=row.binds or row.kernel in TYING_KERNELS,
            ties_rooms=row.kernel == Kernel.SAME_ROOM,
        )
