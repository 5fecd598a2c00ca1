"""What is worked out once per problem and handed to each of its chains."""

from typing import NamedTuple

from fairtt.curriculum.model.timetable import Timetable


class Start(NamedTuple):
    timetable: Timetable  # feasible
    shared: bool = False  # all chains begin here; else only those that cannot build their own
    warm: bool = False  # it is good, so worth staying near
    bound: tuple[int, ...] | None = None  # proven, worst first
