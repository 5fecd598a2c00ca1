"""An instance's distributions as links, pair rules and limits."""

from collections import Counter
from typing import Any

import numpy as np

from fairtt.core.arrays import I64, Records
from fairtt.enrolment.engine import layout
from fairtt.enrolment.engine.layout import HARD, Rule
from fairtt.enrolment.engine.ranges import (
    add_to_sets,
    bounds_of,
    counts_before,
    new_sets,
    set_ranges,
)
from fairtt.enrolment.model.instance import Distribution, Instance, Kind

PAIR_FIELDS = {Kind.SAME_ATTENDEES: "clash_cost", Kind.NOT_OVERLAP: "overlap_cost"}
LIMITS = (Kind.MAX_DAYS, Kind.MAX_DAY_LOAD, Kind.MAX_BREAKS, Kind.MAX_BLOCK)
MOST_VALUE = 30_000  # more slots than any day has, so a higher parameter means the same


class Rules:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.count = len(instance.classes)
        binding = [one for one in instance.distributions if one.classes and self._cost(one) != 0]
        self._encode_limits([one for one in binding if one.kind in LIMITS])
        self._encode_pairs([one for one in binding if one.kind in PAIR_FIELDS])
        self._encode_links([one for one in binding if one.kind not in (*LIMITS, *PAIR_FIELDS)])

    def _cost(self, distribution: Distribution) -> int:
        if distribution.penalty is None:
            return HARD
        return self.instance.weights.distribution * distribution.penalty

    def _pairs(self, distributions: list[Distribution]) -> I64:
        """[(class, other class, distribution, whether the class is listed first), pair]"""
        found = [np.zeros((4, 0), np.int64)]
        for number, distribution in enumerate(distributions):
            classes = np.array(distribution.classes)
            own, other = np.nonzero(~np.eye(len(classes), dtype=bool))
            numbers = np.full(len(own), number)
            found.append(np.array([classes[own], classes[other], numbers, own < other]))
        return np.concatenate(found, axis=1)

    def _encode_pairs(self, distributions: list[Distribution]) -> None:
        own, other, number, _ = self._pairs(distributions)
        self.ruled = new_sets(self.count, self.count)
        add_to_sets(self.ruled, own, other)
        different, pair = np.unique(own * self.count + other, return_inverse=True)
        self.pair_rules = np.zeros(len(different), layout.PAIR_RULE)
        costs = np.array(list(map(self._cost, distributions)), np.int64)[number]
        for kind, field in PAIR_FIELDS.items():
            is_kind = np.array([one.kind == kind for one in distributions], bool)[number]
            np.add.at(self.pair_rules[field], pair[is_kind], costs[is_kind])
            self.pair_rules[field][pair[is_kind & (costs == HARD)]] = HARD

    def _encode_links(self, distributions: list[Distribution]) -> None:
        """Each class's links on times come first, and among those the hard ones."""
        own, other, number, listed_first = self._pairs(distributions)
        kinds = np.zeros(len(distributions), layout.LINK)
        kinds["cost"] = list(map(self._cost, distributions))
        kinds["rule"] = [Rule[one.kind.name] for one in distributions]
        kinds["value"] = [min(sum(one.parameters), MOST_VALUE) for one in distributions]
        links = kinds[number]
        links["other"] = other
        links["listed_first"] = listed_first
        on_rooms = links["rule"] >= Rule.SAME_ROOM
        self.links = links[np.lexsort((links["rule"], links["cost"] != HARD, on_rooms, own))]
        self.link_bounds = bounds_of(np.bincount(own, minlength=self.count))
        self.time_links = np.bincount(own[~on_rooms], minlength=self.count)

    def _encode_limits(self, distributions: list[Distribution]) -> None:
        groups = list(map(self._week_groups, distributions))
        sizes = [len(one.classes) for one in distributions]
        limits = np.zeros(len(distributions), layout.LIMIT)
        limits["penalty"] = [HARD if one.penalty is None else one.penalty for one in distributions]
        limits["rule"] = [Rule[one.kind.name] for one in distributions]
        limits["most"] = [min(one.parameters[0], 2**30) for one in distributions]
        limits["gap"] = [min(one.parameters[-1], MOST_VALUE) for one in distributions]
        set_ranges(limits, "member", bounds_of(sizes))
        set_ranges(limits, "week_group", bounds_of(list(map(len, groups))))
        self.limits = limits
        self.week_groups = np.array([group for own in groups for group in own], layout.WEEK_GROUP)
        self.members = np.array([at for one in distributions for at in one.classes], np.uint32)
        owners = np.repeat(np.arange(len(distributions), dtype=np.uint32), sizes)
        self.limits_of = owners[np.argsort(self.members, kind="stable")]

    def _week_groups(self, distribution: Distribution) -> list[tuple[int, int]]:
        instance = self.instance
        times = {time for index in distribution.classes for time in instance.classes[index].times}
        patterns = sorted({instance.times[time].weeks for time in times})
        first_alike: dict[tuple[int, ...], int] = {}
        sizes: Counter[int] = Counter()
        for week in range(instance.weeks):
            held = tuple(pattern >> week & 1 for pattern in patterns)
            sizes[first_alike.setdefault(held, 1 << week)] += 1
        return list(sizes.items())

    def describe(self, classes: Records) -> None:
        """Fills in the rules' fields of CLASS."""
        set_ranges(classes, "link", self.link_bounds)
        classes["first_room_link"] = self.link_bounds[:-1] + self.time_links
        set_ranges(classes, "limit", bounds_of(np.bincount(self.members, minlength=self.count)))
        used = self.ruled != 0
        classes["first_ruled_word"] = used.argmax(axis=1)
        classes["end_ruled_word"] = (used * np.arange(1, used.shape[1] + 1)).max(axis=1)

    def tables(self) -> dict[str, Any]:
        names = ("links", "ruled", "pair_rules", "limits", "members", "week_groups", "limits_of")
        tables = {name: getattr(self, name) for name in names}
        return tables | {"ruled_before": counts_before(self.ruled)}
