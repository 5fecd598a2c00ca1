"""Makes room for one class: the fewest other changes, and the fairest timetable with so few."""

from fairtt.core.clock import Clock
from fairtt.core.engine import Solution, Start
from fairtt.core.errors import NoTimetableError, plural
from fairtt.core.family import Problem
from fairtt.core.score import Score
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
            start = self._way_within(order.max_changes, order.seconds)
        except NoTimetableError as error:
            said = self._no_way(error.proven)
            self.say(said)
            self.say(said, self.remedy(self._within, Phase.CLEARING))
            return
        changes = self.count_changes(self._within, start.solution, order.max_changes)
        lessening = clock.within(LESSENING_SHARE * order.seconds)
        is_fewest = False
        while changes > 1 and lessening.left:
            try:
                start = self._way_within(changes - 1, lessening.left)
            except NoTimetableError as error:
                is_fewest = error.proven
                break
            changes = self.count_changes(self._within, start.solution, changes - 1)
        if changes:
            seconds = max(clock.left, FAIRNESS_SHARE * order.seconds)
            fairest = self.improve(self._within(changes), start, seconds).solution
            changes = self.count_changes(self._within, fairest, changes)
        self.say(_what_it_takes(changes, is_fewest))

    def outcome_of(self, solution: Solution, scored: Score, verdict: str) -> Outcome:
        """A proof among the few timetables that are so near says nothing of use."""
        return Outcome(self.family.pack(solution))

    def _within(self, changes: int | None) -> Problem:
        return self.asking(self.moved, changes, self.order.to)

    def _way_within(self, limit: int, seconds: float) -> Start:
        """Raises NoTimetableError."""
        problem = self._within(limit)
        start = self.mended(problem, seconds, Phase.CLEARING)
        self.show(start.solution, self.family.score(problem, start.solution))
        return start

    def _no_way(self, is_proven: bool) -> str:
        what = f"to make room for {self.order.lecture.course} there"
        within = f"with at most {plural(self.order.max_changes, 'other change')}"
        if is_proven:
            return f"There is no way {what} {within} (proven)."
        return f"No way was found {what} {within}. One may exist."


def _what_it_takes(changes: int, is_fewest: bool) -> str:
    if not changes:
        return "Nothing else has to change."
    said = f"It takes {plural(changes, 'other change')}"
    if is_fewest:
        return f"{said}, and cannot be done with fewer (proven)."
    return f"{said}." if changes == 1 else f"{said}. No way with fewer was found."
