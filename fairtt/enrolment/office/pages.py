"""A workbook's term as the office's page shows it: the `Schedule`, and the `Account` in words."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace

from fairtt.core.schedule import Account, Change, Charge, Comparison, Schedule, Standing
from fairtt.core.score import Score
from fairtt.core.verdicts import broken_in_words
from fairtt.enrolment import differences
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office import charges, meetings, verdicts, violations
from fairtt.enrolment.office.axis import Axis
from fairtt.enrolment.office.judged import judgement
from fairtt.enrolment.office.scorer import score
from fairtt.shapes.rule_table import ClosureKind

WORST_SHOWN = 8
VIOLATIONS_SHOWN = 200
_LABELS = {
    "clashes": "clash",
    "room_capacity": "too few seats",
    "windows": "idle",
    "twice_a_day": "twice a day",
    "hurried_walks": "hurried walk",
    "wishes": "against a wish",
    "limits": "beyond a limit",
    "relations": "against a relation",
}


def schedule_of(problem: Problem, timetable: Timetable) -> Schedule:
    """With the charges, and with each party's penalty."""
    drawn = with_closed_times(problem, meetings.bare_schedule(timetable))
    marked = marked_charges(problem, timetable, drawn)
    penalties: Counter[int] = Counter()
    for charge in marked:
        penalties.update(dict.fromkeys(charge.who, charge.penalty))
    parties = list(drawn.parties)
    for party in {*problem.office.attendees, *problem.stakeholder_range}:
        parties[party] = parties[party]._replace(penalty=penalties[party])
    return replace(drawn, parties=tuple(parties), charges=tuple(marked))


def with_closed_times(problem: Problem, bare: Schedule) -> Schedule:
    """Those of each party."""
    office = problem.office
    axis = Axis(problem.instance)
    parties = list(bare.parties)
    for (kind, who), periods in meetings.closed_periods(office).items():
        if kind in (ClosureKind.GROUP, ClosureKind.ROOM):
            party = who if kind is ClosureKind.GROUP else meetings.party_of_room(office, who)
            parties[party] = parties[party]._replace(closed=tuple(axis.closed(periods)))
    return replace(bare, parties=tuple(parties))


def marked_charges(
    problem: Problem, timetable: Timetable, drawn: Schedule, shown: Collection[int] | None = None
) -> list[Charge]:
    """All of them, or those in the weeks of some of the schedule's parties."""
    office = problem.office
    payers = None if shown is None else [at for at in shown if at < len(office.parties)]
    sections = (at - meetings.party_of_section(office, 0) for at in shown or ())
    series = [
        one
        for section in sections
        if 0 <= section < len(office.sections)
        for one in office.sections[section].series
    ]
    marker = _Marker(problem, drawn)
    return [
        marker.mark(charge)
        for charge in charges.charges(problem, timetable, payers, series)
        # A teacher's idle slots count only where teachers are stakeholders.
        if charge.in_total or charge.index in problem.stakeholder_range
    ]


class _Marker:
    """Finds where the scorer's charges fall in a schedule."""

    def __init__(self, problem: Problem, bare: Schedule) -> None:
        self.office = problem.office
        self.axis = Axis(problem.instance)
        self.meetings = bare.meetings
        self.of_class: dict[int, list[int]] = defaultdict(list)
        for place, meeting in enumerate(bare.meetings):
            self.of_class[meetings.class_of(meeting)].append(place)

    def mark(self, charge: charges.Charge) -> Charge:
        office = self.office
        who = list(charge.payers)
        if charge.owner is not charges.Owner.PARTY:
            sections = sorted({office.section_of(index) for index in charge.classes})
            who += [meetings.party_of_section(office, section) for section in sections]
        bare = Charge(tuple(who), charge.penalty, charge.reason, label=_LABELS[charge.term])
        if charge.term == "windows":
            return bare._replace(free=tuple(self._stretch(*place) for place in charge.at))
        held = [place for index in charge.classes for place in self.of_class[index]]
        days = {day for day, _ in charge.at}
        marked = [place for place in held if not days or self.meetings[place].day in days]
        return bare._replace(meetings=tuple(marked))

    def _stretch(self, day: int, at: int) -> tuple[int, int, int]:
        slot = self.office.slots[day][at]
        return day, *self.axis.stretch(slot.start, slot.end)


def account_of(
    problem: Problem, timetable: Timetable, other: tuple[str, Timetable] | None = None
) -> Account:
    """`other` is a timetable to compare with, after its name."""
    instance = problem.instance
    scored = score(problem, timetable)
    broken = violations.in_words(problem, timetable)
    return Account(
        title=instance.title or instance.name,
        verdict=verdicts.verdict_lines(problem, timetable, scored) + judgement(problem, timetable),
        notes=[f"{instance!r}.", f"{verdicts.total_line(scored)}."],
        violations=broken_in_words(broken, scored, VIOLATIONS_SHOWN),
        standing=_standing(problem, scored),
        legend="A section's penalty counts for everyone in it. One that differs between weeks is "
        "their mean, rounded up.",
        worst_off=verdicts.worst_off(problem, timetable, scored, WORST_SHOWN),
        comparison=_comparison(problem, timetable, scored, *other) if other else None,
    )


def _standing(problem: Problem, scored: Score) -> Standing:
    return Standing(verdicts.allocations(problem, scored), scored.total_penalty, scored.feasible)


def _comparison(
    problem: Problem, timetable: Timetable, scored: Score, name: str, other: Timetable
) -> Comparison:
    earlier = score(problem, other)
    who = (str(problem.office.parties[party]) for party in problem.stakeholder_range)
    penalties = zip(who, earlier.allocation, scored.allocation, strict=True)
    return Comparison(
        name=name,
        standing=_standing(problem, earlier),
        difference=f"Changed: {differences.counted(timetable, other)}.",
        changes=[Change(*one) for one in penalties],
    )
