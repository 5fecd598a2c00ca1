"""The searches that the editor can ask for, and what comes of them."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from fairtt.core.editing import Lecture
from fairtt.core.engine import Solution
from fairtt.core.family import Problem


@dataclass(frozen=True)
class Order:
    kind: ClassVar[str]

    problem: Problem  # as it was opened
    seconds: float
    locks: tuple[Lecture, ...]
    in_hand: Solution | None


@dataclass(frozen=True)
class Solve(Order):
    kind = "solve"


@dataclass(frozen=True)
class Improve(Order):
    kind = "improve"

    max_changes: int | None


@dataclass(frozen=True)
class MakeRoom(Order):
    kind = "make-room"

    max_changes: int  # beside the move that is asked for
    lecture: Lecture
    to: Lecture


@dataclass(frozen=True)
class Front(Order):
    kind = "front"


class FrontPoint(NamedTuple):
    timetable: Solution
    worst: int
    total: int
    cost: str  # of the step from the point before
    is_in_hand: bool


class Outcome(NamedTuple):
    timetable: Solution | None = None  # None if there is nothing to change
    points: tuple[FrontPoint, ...] = ()  # the cheapest first, and so the fairest last
    messages: tuple[str, ...] = ()
    verdict: str = ""  # on `timetable`, or else on the one in hand
