"""A timetable as its page shows it: the `Schedule` that is drawn, and the `Account` in words."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from fairtt.core.errors import plural
from fairtt.core.schedule import (
    Account,
    Change,
    Charge,
    Comparison,
    Schedule,
    Standing,
    WorstOff,
)
from fairtt.core.score import Score
from fairtt.curriculum.exact.causes import cause
from fairtt.curriculum.judged import judgement
from fairtt.curriculum.meetings import bare_schedule, closed_times, wider_groups
from fairtt.curriculum.model import reasons
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.rules import NAMED
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.terms import TERMS
from fairtt.curriculum.model.timetable import Timetable
from fairtt.curriculum.summary import allocations, worst_off
from fairtt.curriculum.understood import verdict_lines
from fairtt.shapes.records import NO_ROOM
from fairtt.shapes.words import rule_in_words

WORST_SHOWN = 8
VIOLATIONS_SHOWN = 200


def schedule_of(problem: Problem, timetable: Timetable) -> Schedule:
    """With the charges, and with each party's penalty."""
    drawn = uncharged_schedule(timetable)
    charges = charges_of(problem, timetable, drawn, range(len(drawn.parties)))
    penalties: Counter[int] = Counter()
    for charge in charges:
        for who in charge.who:
            penalties[who] += charge.penalty
    judged = _judged(problem)
    parties = [
        party._replace(penalty=penalties[at]) if at in judged else party
        for at, party in enumerate(drawn.parties)
    ]
    return replace(drawn, parties=tuple(parties), charges=tuple(charges))


def uncharged_schedule(timetable: Timetable) -> Schedule:
    """The bare schedule, with each party's closed times."""
    instance = timetable.instance
    bare = bare_schedule(timetable)
    closed = [*instance.closed_to, *instance.closed_rooms[:NO_ROOM]]
    closed += [instance.closed_to[list(own)].all(axis=0) for own in wider_groups(instance).values()]
    parties = [
        party._replace(closed=closed_times(instance, closed[at] & ~instance.breaks))
        for at, party in enumerate(bare.parties)
    ]
    return replace(bare, parties=tuple(parties))


def charges_of(
    problem: Problem, timetable: Timetable, drawn: Schedule, parties: Collection[int]
) -> list[Charge]:
    """Those of all courses, and the parties' own."""
    why = _reasons(problem, timetable)
    judged = _judged(problem)
    charges = list(_course_charges(drawn, timetable, why))
    for party in sorted(set(parties)):
        if party in judged:
            charges += _group_charges(drawn, party, why)
        elif party < len(problem.instance.groups):
            charges += _teacher_charges(drawn, party, why)
    return charges


def _reasons(problem: Problem, timetable: Timetable) -> reasons.Reasons:
    """The editor asks about one timetable again for each week that it shows."""
    return _last_reasons(problem, timetable.pack())


@lru_cache(maxsize=2)
def _last_reasons(problem: Problem, packed: bytes) -> reasons.Reasons:
    return reasons.Reasons(problem, Timetable.unpack(problem.instance, packed))


def _judged(problem: Problem) -> range:
    """Teachers' own terms count only where teachers are stakeholders."""
    return range(max(len(problem.instance.curricula), problem.stakeholder_range.stop))


def _course_charges(bare: Schedule, timetable: Timetable, why: reasons.Reasons) -> Iterator[Charge]:
    """These show wherever their lecture does."""
    for index, (course, period, _) in enumerate(timetable.rows()):
        meeting = bare.meetings[index]
        who = meeting.people if meeting.room is None else (*meeting.people, meeting.room)
        for charge in why.of_course[course]:
            if charge.period == period:
                reason = reasons.in_words(charge.term, charge.units)
                yield Charge(who, charge.penalty, reason, (index,))


def _group_charges(bare: Schedule, group: int, why: reasons.Reasons) -> Iterator[Charge]:
    found = [
        (charge.period, charge.penalty, reasons.in_words(charge.term, charge.units))
        for charge in why.of_group[group]
    ]
    found += [
        (breach.period, breach.penalty, rule_in_words(why.instance, breach.rule))
        for breach in why.breaches[group]
    ]
    week = [(index, bare.meetings[index]) for index in bare.meetings_of[group]]
    for period, penalty, reason in found:
        day, slot = divmod(period, len(bare.slots))
        held = [index for index, one in week if one.day == day and one.start <= slot < one.end]
        yield Charge((group,), penalty, reason, tuple(held), at=(day, slot))


def _teacher_charges(bare: Schedule, teacher: int, why: reasons.Reasons) -> Iterator[Charge]:
    """Those that count in the total even where teachers are no stakeholders."""
    for charge in why.of_group[teacher]:
        if TERMS[charge.term].of_teachers_too:
            reason = reasons.in_words(charge.term, charge.units)
            yield Charge(
                (teacher,), charge.penalty, reason, at=divmod(charge.period, len(bare.slots))
            )


def account_of(
    problem: Problem,
    timetable: Timetable,
    other: tuple[str, Timetable] | None = None,
    causes: bool = True,
) -> Account:
    """`other` is a timetable to compare with, after its name. `causes` are slow to prove."""
    instance = problem.instance
    scored = score(problem, timetable)
    violations = []
    if not scored.feasible:
        violations = list(islice(reasons.violations(problem, timetable), VIOLATIONS_SHOWN))
    return Account(
        title=instance.title or instance.name,
        verdict=verdict_lines(problem, timetable, scored) + judgement(problem, timetable),
        notes=[_data_use(problem)],
        violations=violations,
        standing=_standing(problem, scored),
        legend="A course's penalty counts for everyone who has the course.",
        worst_off=list(_worst_off(problem, timetable, scored, causes)),
        comparison=_comparison(problem, timetable, scored, *other) if other else None,
    )


def _data_use(problem: Problem) -> str:
    used, unused = problem.rules.data_use(problem.instance)
    name = problem.rules.name if problem.rules.name in NAMED else "This set of rules"
    note = f"{problem.instance!r}. {name} uses the {'; '.join(used) or 'courses'}."
    if unused:
        note += f" It does not apply the {'; '.join(unused)}."
    return note


def _standing(problem: Problem, scored: Score) -> Standing:
    return Standing(allocations(problem, scored), scored.total_penalty, scored.feasible)


def _worst_off(
    problem: Problem, timetable: Timetable, scored: Score, causes: bool
) -> Iterator[WorstOff]:
    why = _reasons(problem, timetable)
    for group, penalty in worst_off(problem, scored, WORST_SHOWN):
        proven = ""
        if causes and scored.feasible:
            proven = cause(problem, group, penalty, penalty == scored.worst_penalty)
        yield WorstOff(str(problem.instance.groups[group]), penalty, why.explain(group), proven)


def _comparison(
    problem: Problem, timetable: Timetable, scored: Score, name: str, other: Timetable
) -> Comparison:
    earlier = score(problem, other)
    penalties = zip(problem.stakeholder_groups, earlier.allocation, scored.allocation, strict=True)
    moved = len(timetable.moved_from(other))
    return Comparison(
        name=name,
        standing=_standing(problem, earlier),
        difference=f"{plural(moved, 'lecture differs', 'lectures differ')}.",
        changes=[Change(str(group), before, after) for group, before, after in penalties],
    )
