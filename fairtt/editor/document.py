"""An open file: its timetable and locks, their history, and what searches have offered."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

from fairtt.core.editing import Lecture
from fairtt.core.engine import Solution
from fairtt.core.errors import InputError, plural
from fairtt.core.family import Problem, TimetableFamily
from fairtt.core.schedule import Schedule
from fairtt.core.verdicts import first_of
from fairtt.editor.changes import Moved, moved_between
from fairtt.editor.history import History, Step, Version
from fairtt.editor.inputs import Source
from fairtt.editor.lectures import place_in_words
from fairtt.editor.orders import FrontPoint
from fairtt.editor.snapshot import Snapshot, Subject

SNAPSHOTS_KEPT = 5  # the opened timetable, the present one, a proposal, and two to go back to


class Proposal(NamedTuple):
    title: str  # and the name of the step, if it is accepted
    solution: Solution


class Original(NamedTuple):
    """The timetable that was opened, with the version of the file that it was opened on."""

    source: Source
    snapshot: Snapshot


class Front(NamedTuple):
    version: Version  # that it was searched from
    points: tuple[FrontPoint, ...]

    def place_of(self, solution: Solution) -> int | None:
        for index, point in enumerate(self.points):
            if solution is (self.version.solution if point.is_in_hand else point.timetable):
                return index
        return None


class Document:
    def __init__(self, family: TimetableFamily, problem: Problem) -> None:
        self.family = family
        self.problem = problem
        self._subject = Subject.of(family, problem)
        self.editing = self._subject.editing
        self.history = History(Version(None, ()))
        self.saved: Version | None = None
        self.proposal: Proposal | None = None
        self._front: Front | None = None
        self._proofs: list[tuple[Version, str]] = []
        self._opened: Solution | None = None
        self.original: Original | None = None  # once the file has been read again
        self._earlier_steps = 0
        self._snapshots: dict[int, Snapshot] = {}  # by the id of the solution, which each holds

    def begin(
        self,
        first: Version,
        opened: Solution | None = None,
        steps: int = 0,
        original: Original | None = None,
    ) -> None:
        """`opened`, `steps` and `original` are of the earlier work that led to this version."""
        self.history = History(first)
        self._opened = opened
        self._earlier_steps = steps
        self.original = original

    # What it holds

    @property
    def version(self) -> Version:
        return self.history.version

    @property
    def solution(self) -> Solution | None:
        return self.version.solution

    @property
    def locks(self) -> tuple[Lecture, ...]:
        return self.version.locks

    @property
    def opened(self) -> Solution | None:
        """The timetable that changes are counted from: the one opened, or else the first."""
        solutions = [self._opened, self.history.first.solution]
        solutions += [step.version.solution for step in self.history.done]
        return next((solution for solution in solutions if solution is not None), None)

    @cached_property
    def adaptations(self) -> list[Moved]:
        """How `opened` differs from the original, since it has to fit the file as it is now."""
        if self.original is None:
            return []
        return moved_between(self.original.snapshot, self.snapshot(self.opened))

    @property
    def steps(self) -> int:
        return self._earlier_steps + len(self.history.done)

    @property
    def unsaved(self) -> bool:
        return self.solution is not None and not self.version.is_same(self.saved)

    @property
    def proof(self) -> str:
        """Only for the very timetable and locks that it was made for."""
        proofs = reversed(self._proofs)
        return next((words for version, words in proofs if version.is_same(self.version)), "")

    @property
    def front(self) -> Front | None:
        """It lasts while the locks do, and the timetable is its start or one of its points."""
        front = self._front
        if front is None or set(front.version.locks) != set(self.locks):
            return None
        is_known = front.version.is_same(self.version) or front.place_of(self.solution) is not None
        return front if is_known else None

    @cached_property
    def blank(self) -> Schedule:
        """Of a timetable in which nothing has a place."""
        return self.editing.schedule(self.editing.empty())

    @cached_property
    def understood(self) -> str:
        return self.family.understood(self.problem)

    def snapshot(self, solution: Solution) -> Snapshot:
        found = self._snapshots.pop(id(solution), None) or Snapshot(self._subject, solution)
        self._snapshots[id(solution)] = found
        if len(self._snapshots) > SNAPSHOTS_KEPT:
            del self._snapshots[next(iter(self._snapshots))]
        return found

    def present(self) -> Snapshot:
        if self.solution is None:
            raise InputError("There is no timetable yet. Press Solve, or open one.")
        return self.snapshot(self.solution)

    def shown(self) -> Snapshot:
        return self.snapshot(self.proposal.solution) if self.proposal else self.present()

    def baseline(self) -> Snapshot:
        """What the changes that are shown are counted from."""
        return self.present() if self.proposal else self.snapshot(self.opened)

    def fitted(self, locks: Iterable[Lecture], solution: Solution) -> dict[Lecture, Lecture | None]:
        """The lecture that each lock holds, if any. A pin may have left the room open."""
        placed = self.snapshot(solution).meeting_of
        at_time = {lecture._replace(room=None): lecture for lecture in placed}
        return {lock: lock if lock in placed else at_time.get(lock) for lock in locks}

    def version_of(self, solution: Solution | None, locks: Iterable[Lecture]) -> Version:
        """A pin that the timetable does not keep stays a lock, and binds the next search."""
        if solution is None:
            return Version(None, tuple(locks))
        _ = self.snapshot(solution).score  # so that one which cannot be scored is never taken
        held = (lecture or lock for lock, lecture in self.fitted(locks, solution).items())
        return Version(solution, tuple(dict.fromkeys(held)))

    def require_unlocked(self, lecture: Lecture) -> None:
        if lecture in self.locks:
            heading = self.present().heading_of(lecture)
            raise InputError(f"{heading} is locked. Unlock it to move it.")

    # Steps

    def take(self, name: str, solution: Solution, locks: Iterable[Lecture] | None = None) -> None:
        version = self.version_of(solution, self.locks if locks is None else locks)
        if not version.is_same(self.version):
            self.history.add(Step(name, version))
        self.proposal = None

    def prove(self, words: str) -> None:
        self._proofs.append((self.version, words))

    def move(self, lecture: Lecture, to: Lecture) -> None:
        present = self.present()
        self.require_unlocked(lecture)
        obstacles = present.option(lecture, to).effect.obstacles
        if to == lecture:
            return
        heading = present.heading_of(lecture)
        place = place_in_words(present.schedule, to)
        if obstacles:
            raise InputError(f"{heading} cannot go to {place}: {_told(obstacles)}")
        name = f"Move {heading} to {place}" if lecture.time else f"Place {heading} on {place}"
        moved = self.editing.moved(present.solution, lecture, to)
        # A class that changes its weeks can take others of its section along.
        for lock in self.locks:
            if lock in present.meeting_of and lock not in self.snapshot(moved).meeting_of:
                raise InputError(
                    f"{heading} cannot go to {place}: {present.heading_of(lock)} would have to "
                    "move with it, and is locked."
                )
        self.take(name, moved)

    def reseat(self, party: int, course: str, section: str) -> None:
        present = self.present()
        seats = {(seat.course, seat.section): seat for seat in present.seats(party)}
        who = present.name_of(party)
        seat = seats.get((course, section))
        if seat is None:
            raise InputError(f"That section is not open to {who}. Choose one that is offered.")
        if seat.is_held:
            return
        where = f"section {section} of {course}"
        if seat.effect.obstacles:
            raise InputError(f"{who} cannot change to {where}: {_told(seat.effect.obstacles)}")
        reseated = self.editing.reseated(present.solution, party, course, section)
        self.take(f"Move {who} to {where}", reseated)

    def lock(self, lectures: Collection[Lecture]) -> None:
        present = self.present()
        for lecture in lectures:
            present.require_lecture(lecture)
            if lecture.time is None:
                raise InputError(f"{lecture.course} has no place yet. Place it, and then lock it.")
        new = set(lectures).difference(self.locks)
        # A pin that names another room for one of them gives way.
        times = {(lecture.course, lecture.time) for lecture in new}
        kept = [lock for lock in self.locks if (lock.course, lock.time) not in times]
        self.take(f"Lock {self._named(new)}", present.solution, [*kept, *lectures])

    def unlock(self, lectures: Collection[Lecture]) -> None:
        present = self.present()
        freed = set(lectures).intersection(self.locks)
        for lecture in set(lectures) - freed:
            present.require_lecture(lecture)
        kept = [lock for lock in self.locks if lock not in freed]
        self.take(f"Unlock {self._named(freed)}", present.solution, kept)

    def _named(self, lectures: Collection[Lecture]) -> str:
        if len(lectures) == 1:
            return self.present().heading_of(*lectures)
        return plural(len(lectures), "class", "classes")

    # What searches offer

    def offer(self, points: tuple[FrontPoint, ...]) -> None:
        self._front = Front(self.version, points)

    def choose(self, index: int) -> None:
        """A point of the front becomes the proposal, unless it is the timetable already."""
        front = self.front
        if front is None or index >= len(front.points):
            raise InputError("That trade-off is not on offer. Search for the trade-offs again.")
        point = front.points[index]
        solution = front.version.solution if point.is_in_hand else point.timetable
        title = f"Choose the timetable with worst penalty {point.worst:,} and total {point.total:,}"
        self.proposal = None if solution is self.solution else Proposal(title, solution)

    def accept(self) -> None:
        if self.proposal is None:
            raise InputError("There is no proposal to accept.")
        self.take(*self.proposal)


def _told(obstacles: tuple[str, ...]) -> str:
    return first_of([obstacle.rstrip(".") for obstacle in obstacles]) + "."
