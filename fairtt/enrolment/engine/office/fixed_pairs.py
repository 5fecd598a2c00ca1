"""The pairs of classes that share students who have no other section to go to."""

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.enrolment.engine.office.layout import STUDENTS, State, Tables


class FixedPairs:
    """No move of a seat changes what their sections share, so any weight can stand in for it.

    A weight belongs to a *link*, which is a pair of sections.
    """

    def __init__(self, tables: Tables, state: State) -> None:
        self.tables = tables
        self.state = state
        self.classes = np.flatnonzero(~state.spots["is_flexible"]).astype(np.int32)
        sections = state.spots["section"][self.classes]
        earlier = [
            np.flatnonzero(state.shared[section, sections[:at]] & STUDENTS)
            for at, section in enumerate(sections.tolist())
        ]
        ones = np.repeat(np.arange(len(earlier)), [len(found) for found in earlier])
        others = np.concatenate([np.zeros(0, np.int64), *earlier])
        self.one = self.classes[ones]  # [pair]
        self.other = self.classes[others]
        width = len(tables.sections)
        keys = sections[ones].astype(np.int64) * width + sections[others]
        links, self.link = np.unique(keys, return_inverse=True)
        self._sections = np.divmod(links, width)
        shared = state.shared[self._sections]
        self.students = shared & STUDENTS  # [link]
        self._hard = shared - self.students

    def weigh(self, weights: Ints) -> None:
        """`students` are the weights that the search needs."""
        shared = self._hard + np.minimum(weights, STUDENTS)
        self.state.shared[self._sections] = shared
        self.state.shared[self._sections[::-1]] = shared

    def clashing(self) -> Ints:
        """Their places among the pairs."""
        names = ("days", "weeks", "start", "end", "room")
        days, weeks, start, end, room = (self.state.spots[name].copy() for name in names)
        on_one_day = np.flatnonzero(days[self.one] & days[self.other])
        one = self.one[on_one_day]
        other = self.other[on_one_day]
        between = np.maximum(start[one] - end[other], start[other] - end[one])
        is_close = between < self.tables.travel[room[one], room[other]]
        return on_one_day[is_close & (weeks[one] & weeks[other] != 0)]
