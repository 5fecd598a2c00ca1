"""Makes room for one class: the fewest other changes, and the fairest timetable with so few."""

import warnings

from fairtt.core.clock import Clock
from fairtt.core.engine import Solution, Start
from fairtt.core.errors import FairttWarning, NoTimetableError, plural
from fairtt.core.family import Problem
from fairtt.editor.orders import MakeRoom, Outcome
from fairtt.editor.progress import Phase
from fairtt.editor.searches import FairestSearch
from fairtt.search.options import settings_of

LESSENING_SHARE = 0.4  # of the order's seconds, for ways with fewer changes than the first
FAIRNESS_SHARE = 0.3  # at least, for the fairest of the ways with the fewest


class RoomSearch(FairestSearch):
    """Changes are counted from the timetable in which the class has moved, whatever that breaks."""

    order: MakeRoom

    def run(self) -> None:
        order = self.order
        self.moved = self.editing.moved(order.in_hand, order.lecture, order.to)
        self.compile(self._within(order.max_changes), settings_of(seconds=order.seconds))
        clock = Clock(order.seconds)
        self.reporter.update(is_timed=True)
        try:
            start, changes = self._way_within(order.max_changes, order.seconds)
        except NoTimetableError as error:
            self.say(self._no_way(error.proven), str(error))
            return
        start, changes = self._lessened(
            start, changes, clock.within(LESSENING_SHARE * order.seconds)
        )
        if changes:
            seconds = max(clock.left, FAIRNESS_SHARE * order.seconds)
            self.improve(self._within(changes), start, seconds)

    def _within(self, changes: int) -> Problem:
        return self.asking(self.moved, changes, self.order.to)

    def _way_within(self, limit: int, seconds: float) -> tuple[Start, int]:
        """A way, and its changes. Raises NoTimetableError."""
        problem = self._within(limit)
        with self.phase(Phase.CLEARING), warnings.catch_warnings():
            warnings.simplefilter("ignore", FairttWarning)  # that the start had to be mended
            start = self.family.first_solution(problem, seconds)
        scored = self.family.score(problem, start.solution)
        self.show_best(
            scored.allocation, scored.total_penalty, Outcome(self.family.pack(start.solution))
        )
        return start, min(self._count_changes(problem, start.solution), limit)

    def _count_changes(self, problem: Problem, solution: Solution) -> int:
        """As the limit counts them: to place what had no place is a change in some families."""
        changes = self.family.changes(problem, solution)
        moves = sum(change["from"] is not None for change in changes)
        if moves < len(changes) and not self.family.score(self._within(moves), solution).feasible:
            return len(changes)
        return moves

    def _lessened(self, start: Start, changes: int, clock: Clock) -> tuple[Start, int]:
        """One change is the least, since with none the first way would have had none."""
        while changes > 1 and clock.left:
            try:
                start, changes = self._way_within(changes - 1, clock.left)
            except NoTimetableError:
                break
        return start, changes

    def _no_way(self, is_proven: bool) -> str:
        what = f"to make room for {self.order.lecture.course} there"
        within = f"with at most {plural(self.order.max_changes, 'other change')}"
        if is_proven:
            return f"There is no way {what} {within} (proven)."
        return f"No way was found {what} {within}. One may exist: allow more changes."
