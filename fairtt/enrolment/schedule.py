"""A timetable as its page shows it: the `Schedule` that is drawn, and the `Account` in words."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.schedule import Account, Change, Charge, Comparison, Schedule, Standing, WorstOff
from fairtt.core.score import Score
from fairtt.core.verdicts import broken_in_words, worst_places
from fairtt.enrolment import differences, summary
from fairtt.enrolment.meetings import bare_schedule, class_of, party_of_class
from fairtt.enrolment.model import reasons
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.places import Placing
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.pinning import score, violations

WORST_SHOWN = 8
CLASHES_SHOWN = 4  # of each of those; their week shows all
VIOLATIONS_SHOWN = 25

MeetingsByDay = dict[int, dict[int, int]]  # [class][day]: a place in `Schedule.meetings`


def schedule_of(problem: Problem, timetable: Timetable) -> Schedule:
    """The bare schedule, with each student's clashes and with what each class costs."""
    bare = bare_schedule(timetable)
    allocation = score(problem, timetable).allocation
    parties = list(bare.parties)
    for student, clashes in enumerate(allocation):
        parties[student] = parties[student]._replace(penalty=clashes)
    charges = charges_of(timetable, bare, range(len(parties)))
    return replace(bare, parties=tuple(parties), charges=tuple(charges))


def charges_of(timetable: Timetable, bare: Schedule, shown: Collection[int]) -> Iterator[Charge]:
    """At least those in the weeks of these parties."""
    instance = timetable.instance
    held: MeetingsByDay = defaultdict(dict)
    for place, meeting in enumerate(bare.meetings):
        held[class_of(instance, meeting)][meeting.day] = place
    seats = timetable.seats[np.isin(timetable.seats[:, 0], list(shown))]
    yield from _clashes(timetable, seats, held)
    if max(shown, default=NONE) >= party_of_class(instance, 0):
        yield from _times_and_rooms(timetable, held)
        yield from _broken_wishes(timetable)


def _clashes(timetable: Timetable, seats: Ints, held: MeetingsByDay) -> Iterator[Charge]:
    """One for each pair of classes, marked on the days that they share."""
    students_with = defaultdict(list)
    for first, second in Placing(timetable).clashes(seats):
        for (student, one), other in zip(
            seats[first].tolist(), seats[second, 1].tolist(), strict=True
        ):
            students_with[one, other].append(student)
    classes = timetable.instance.classes
    for (one, other), students in students_with.items():
        days = sorted(held[one].keys() & held[other].keys())
        meetings = tuple(held[index][day] for day in days for index in (one, other))
        reason = f"a clash of classes {classes[one].id} and {classes[other].id}"
        if not summary.overlap(timetable, one, other):
            reason += ": no time to travel"
        yield Charge(tuple(students), 1, reason, meetings)


def _times_and_rooms(timetable: Timetable, held: MeetingsByDay) -> Iterator[Charge]:
    instance = timetable.instance
    for index, by_day in held.items():
        one = instance.classes[index]
        room = int(timetable.room[index])
        costs = {"its time": instance.weights.time * one.time_penalties[timetable.time[index]]}
        if room != NONE and room in one.rooms:
            costs["its room"] = instance.weights.room * one.room_penalties[one.rooms.index(room)]
        first_meeting = tuple(by_day.values())[:1]
        for reason, cost in costs.items():
            if cost:
                yield Charge((party_of_class(instance, index),), cost, reason, first_meeting)


def _broken_wishes(timetable: Timetable) -> Iterator[Charge]:
    for wish in reasons.broken_wishes(timetable):
        who = tuple(party_of_class(timetable.instance, index) for index in wish.classes)
        yield Charge(who, wish.penalty, wish.words)


def account_of(
    problem: Problem, timetable: Timetable, other: tuple[str, Timetable] | None = None
) -> Account:
    """`other` is a timetable to compare with, after its name."""
    instance = problem.instance
    scored = score(problem, timetable)
    worst_off = [
        WorstOff(
            f"student {instance.students[student].id}",
            scored.allocation[student],
            summary.clashes_in_words(timetable, student, CLASHES_SHOWN),
        )
        for student in worst_places(scored.allocation, WORST_SHOWN)
    ]
    return Account(
        title=instance.title or instance.name,
        verdict=[summary.verdict(instance, scored)],
        notes=[f"{instance!r}.", f"Total penalty: {summary.total_in_words(instance, scored)}."],
        violations=broken_in_words(violations(problem, timetable), scored, VIOLATIONS_SHOWN),
        standing=_standing(scored),
        legend="A student's penalty is the number of pairs of their classes that clash.",
        worst_off=worst_off,
        comparison=_comparison(problem, timetable, scored, *other) if other else None,
        counted=summary.CLASH,
    )


def _standing(scored: Score) -> Standing:
    return Standing({"students": scored.allocation}, scored.total_penalty, scored.feasible)


def _comparison(
    problem: Problem, timetable: Timetable, scored: Score, name: str, other: Timetable
) -> Comparison:
    earlier = score(problem, other)
    penalties = zip(problem.instance.students, earlier.allocation, scored.allocation, strict=True)
    return Comparison(
        name=name,
        standing=_standing(earlier),
        difference=f"Changed: {differences.counted(timetable, other)}.",
        changes=[Change(f"student {one.id}", before, after) for one, before, after in penalties],
    )
