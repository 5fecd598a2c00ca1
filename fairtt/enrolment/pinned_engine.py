"""The engine of a term of ITC2019 with pins."""

from fairtt.core.arrays import U16
from fairtt.core.engine import Request
from fairtt.enrolment.engine.encoding import encode
from fairtt.enrolment.engine.engine import EnrolmentEngine, scale_for
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.pinning import Narrowing


class PinnedEngine(EnrolmentEngine):
    """It searches the narrowed term, and takes and gives timetables of the whole one."""

    def __init__(self, narrowing: Narrowing, request: Request) -> None:
        super().__init__(encode(narrowing.problem), request)
        self.scale = scale_for(narrowing.problem)
        self.narrowing = narrowing

    def solution_of(self, placement: U16) -> Timetable:
        return self.narrowing.widened(super().solution_of(placement))

    def placement_of(self, solution: Timetable) -> U16:
        return super().placement_of(self.narrowing.narrowed(solution))
