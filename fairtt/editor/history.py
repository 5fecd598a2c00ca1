"""The steps that can be undone and redone."""

from typing import NamedTuple

from fairtt.core.editing import Lecture
from fairtt.core.engine import Solution
from fairtt.core.errors import InputError


class Version(NamedTuple):
    """All that a step can change."""

    solution: Solution | None
    locks: tuple[Lecture, ...]

    def is_same(self, other: "Version | None") -> bool:
        """Timetables are never changed, so they are told apart by identity."""
        if other is None:
            return False
        return self.solution is other.solution and set(self.locks) == set(other.locks)


class Step(NamedTuple):
    name: str  # it completes "Undo: ..."
    version: Version  # that it leads to


class History:
    def __init__(self, first: Version) -> None:
        self.first = first
        self.done: list[Step] = []
        self.undone: list[Step] = []

    @property
    def version(self) -> Version:
        return self.done[-1].version if self.done else self.first

    def add(self, step: Step) -> None:
        self.done.append(step)
        self.undone.clear()

    def undo(self) -> Step:
        if not self.done:
            raise InputError("There is nothing to undo.")
        self.undone.append(self.done.pop())
        return self.undone[-1]

    def redo(self) -> Step:
        if not self.undone:
            raise InputError("There is nothing to redo.")
        self.done.append(self.undone.pop())
        return self.done[-1]
