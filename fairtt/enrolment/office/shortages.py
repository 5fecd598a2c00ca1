"""Why a workbook's term has no timetable, in the office's names."""

from collections.abc import Sequence
from dataclasses import replace

from fairtt.core.clock import Clock
from fairtt.core.errors import NoTimetableError
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.office.counting import shortages
from fairtt.enrolment.office.openings import Openings, openings_of
from fairtt.enrolment.office.plain import relaxed_of

MOST_REASONS = 20


def require_possible(problem: Problem) -> None:
    """Raises NoTimetableError with all the reasons that counting finds."""
    found = shortages(openings_of(problem))
    if not found:
        return
    has_pins = bool(problem.pins or problem.seat_pins)
    unpinned = replace(problem, pins=(), seat_pins=())
    raise _impossible(problem, found, has_pins and found != shortages(Openings(unpinned)))


def require_not_refuted(problem: Problem, classes: Sequence[int], clock: Clock) -> None:
    """Raises NoTimetableError if a proof is found in time. `classes` come hardest to place first.

    The problem has passed `require_possible`.
    """
    # The solver is slow to load, and seldom needed.
    from fairtt.enrolment.office.refutation import why_impossible

    if reason := why_impossible(relaxed_of(problem), classes, clock):
        raise _impossible(problem, [reason], bool(problem.pins or problem.seat_pins))


def _impossible(problem: Problem, reasons: list[str], needs_pins: bool) -> NoTimetableError:
    said = f"{problem.instance.name} is impossible to timetable"
    if needs_pins:
        said += ", given the pins"
    lines = [f"{said}:", *reasons[:MOST_REASONS]]
    if len(reasons) > MOST_REASONS:
        lines.append(f"and {len(reasons) - MOST_REASONS:,} more")
    return NoTimetableError("\n  - ".join(lines), proven=True)
