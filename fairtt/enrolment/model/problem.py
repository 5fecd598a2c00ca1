"""An instance together with what is asked of its timetable."""

from dataclasses import dataclass

from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.timetable import Timetable


@dataclass(frozen=True, eq=False)
class Problem:
    """A *change* is a class that has another time or room than in `start`, or a student who has
    other classes of one course. What `start` lacks is no change: a class without a time there,
    or a course in which the student has no class there.
    """

    instance: Instance
    start: Timetable | None = None
    max_changes: int | None = None
