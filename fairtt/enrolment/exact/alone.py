"""The fewest clashes that one student could have, if the timetable were made for them alone."""

from collections.abc import Callable
from contextlib import suppress

from fairtt.core.clock import Clock, OutOfTimeError
from fairtt.enrolment.exact.domains import Domains
from fairtt.enrolment.exact.floors import Courses, Floor
from fairtt.enrolment.exact.relaxation import Relaxation
from fairtt.sat.cores import Cores


def raise_floor(
    domains: Domains,
    courses: Courses,
    clock: Clock,
    conflicts: int,
    ceiling: float,
    tell: Callable[[Floor], None],
) -> bool:
    """Tells a floor after each core. False if the clock or the solver's conflicts ran out first.

    `ceiling` is a number of clashes that a timetable gives such a student: no floor is higher.

    A core is a set of clash literals of which one must hold, and `Cores.bound` is the least
    number that hold by the cores so far. Every timetable has an image in the `Relaxation`, so the
    student has at least that many clashes in it. The argument reads only the literals that were
    in a core, so those clashes lie among the courses of these literals. The student's other
    courses play no part: taking them forces no time and no other literal.
    """
    with suppress(OutOfTimeError):
        relaxation = Relaxation(domains, clock)
        clashes = relaxation.enrol(courses).clashes
        relaxation.limit(conflicts)
        cores = Cores(relaxation.formula, [(1, literal) for literal in clashes])

        def on_bound(bound: int) -> None:
            in_a_core = [pair for literal, pair in clashes.items() if not cores.weights[-literal]]
            tell(Floor(bound, tuple(sorted({course for pair in in_a_core for course in pair}))))

        cores.minimise(on_bound, attained=lambda bound: bound >= ceiling)
        return True
    return False
