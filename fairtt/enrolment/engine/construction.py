"""A feasible placement, from nothing or from the problem's start."""

from collections.abc import Callable

import numpy as np

from fairtt.core import pulse
from fairtt.core.arrays import U16
from fairtt.enrolment.engine import construct
from fairtt.enrolment.engine.encoding import Encoding
from fairtt.enrolment.engine.layout import NONE

STEPS_PER_ROUND = 2_000
SCARCITY = 8  # the first weight of a class with one place, above that of one with very many


class Construction:
    def __init__(self, encoding: Encoding, seed: int, from_start: bool = False) -> None:
        self.encoding = encoding
        self.tables = encoding.tables
        if not from_start:
            classes = self.tables.classes.copy()
            classes["home_time"] = NONE
            classes["home_room"] = NONE
            self.tables = self.tables._replace(classes=classes)
        self.state = encoding.new_state()
        self.state.tally["random"] = np.random.SeedSequence([seed, 1]).generate_state(1, np.uint64)
        self.state.tally["stamp"] = 1
        places = np.diff(encoding.times.bounds) * np.diff(encoding.rooms.bounds)
        self.site = construct.Site(
            waiting=np.zeros(encoding.count, np.uint32),
            unplaced=np.zeros(1, np.int32),
            class_weights=1 + SCARCITY / places,
            time_weights=np.zeros(len(self.tables.time_options)),
            room_weights=np.zeros(len(self.tables.room_options)),
            limit_weights=np.ones(len(self.tables.limits)),
        )
        construct.place_homes(self.tables, self.state, self.site)

    def run(self, go_on: Callable[[int], bool]) -> U16 | None:
        """`go_on` is asked now and then, with the placings so far."""
        steps = 0
        while not construct.place_all(self.tables, self.state, self.site, STEPS_PER_ROUND):
            pulse.beat()
            steps += STEPS_PER_ROUND
            if not go_on(steps):
                return None
        classes = self.state.placement[: 2 * self.encoding.count]
        return np.concatenate([classes, self.encoding.first_sections])

    def hardest(self, most: int) -> list[int]:
        """The classes that were evicted most, or whose hard limits were broken most."""
        tables = self.tables
        weights = self.site.class_weights.copy()
        sizes = tables.limits["end_member"] - tables.limits["first_member"]
        np.maximum.at(weights, tables.members, np.repeat(self.site.limit_weights, sizes))
        order = np.argsort(-weights, kind="stable")[:most]
        return [index for index in order.tolist() if weights[index] > weights.max() / 10]
