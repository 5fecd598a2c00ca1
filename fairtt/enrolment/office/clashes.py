"""Looks for the clashes that the students of a workbook's term cannot escape."""

from collections.abc import Callable

from fairtt.core.clock import Clock
from fairtt.core.proofs import Known, News
from fairtt.enrolment.exact.domains import Domains
from fairtt.enrolment.exact.prover import prove
from fairtt.enrolment.office.findings import OfficeFindings
from fairtt.enrolment.office.suspects import Screen, raise_floors
from fairtt.enrolment.start import FEW_CLASSES
from fairtt.sat.cores import NoSolutionError

TELL_EVERY = 0.2  # seconds: news has a figure for each student


def prove_clashes(
    findings: OfficeFindings,
    clock: Clock,
    tell: Callable[[News], None],
    known: Callable[[], Known | None] = lambda: None,
    briefly: bool = False,
) -> None:
    """First each student alone whom the screen does not clear, and then all of `exact.prover`.

    In a large term where nobody alone must clash, that seldom finds anything. So it is left out
    there beside a search, or if asked to prove `briefly`.
    """
    due = Clock(0)
    try:
        domains = Domains(findings.instance)
        for courses, floor in raise_floors(Screen(domains), list(findings.students), clock):
            if findings.raise_floor(courses, floor) and not due.left:
                tell(findings.news())
                due = Clock(TELL_EVERY)
    except NoSolutionError:
        tell(News(impossible=True))
        return
    tell(findings.news())
    is_large = len(findings.instance.classes) > FEW_CLASSES
    if findings.worst or not (is_large and (briefly or known())):
        prove(findings, clock, tell, known, domains)
