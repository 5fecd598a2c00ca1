"""A timetable's penalties one by one, each with who pays it and why."""

from collections.abc import Iterable
from typing import NamedTuple

from fairtt.core.errors import plural
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.counts.attendance import Attendance
from fairtt.enrolment.office.counts.hits import Hit, weeks_hit
from fairtt.enrolment.office.counts.rules import classes_limited
from fairtt.enrolment.office.counts.tally import Items, Owner, Scope, Tally
from fairtt.enrolment.office.words import Names, places_of, several
from fairtt.shapes.records import Rule
from fairtt.shapes.rule_table import CLOSURES, ClosureKind


class Charge(NamedTuple):
    """One item of the score. A party's penalty is the sum of those that it is a payer of."""

    term: str  # a key of `Score.penalties`
    owner: Owner  # a party's limit is the party's
    index: int  # type: ignore[assignment]  # the owner's place in the `Office`
    payers: tuple[int, ...]  # parties, who each pay the whole
    penalty: int
    in_total: bool  # all but a teacher's windows are
    reason: str  # it completes "+2 for ..."
    classes: tuple[int, ...]  # that cause it; none for windows
    at: tuple[tuple[int, int], ...]  # each day and slot where it falls, which may be free


def charges(
    problem: Problem,
    timetable: Timetable,
    parties: Iterable[int] | None = None,
    series: Iterable[int] = (),
) -> list[Charge]:
    """All of them, or those that any of the parties pays or any of the series causes."""
    attendance = Attendance(timetable)
    scope = None if parties is None else Scope.paid_by(problem, attendance, parties, series)
    tally = Tally(problem, timetable, scope, attendance)
    reasons = _Reasons(tally)
    return [
        _charge(tally, items, index, hits, reasons.of(items, index, hits))
        for items in tally.items
        for index, hits in sorted(items.hits.by_owner().items())
        if items.penalty[index]
    ]


def _charge(tally: Tally, items: Items, index: int, hits: list[Hit], reason: str) -> Charge:
    office = tally.office
    charge = Charge(
        term=items.term,
        owner=items.owner,
        index=index,
        payers=tuple(tally.payers(items.owner, index).tolist()),
        penalty=int(items.penalty[index]),
        in_total=index < items.in_total,
        reason=reason,
        classes=tuple(sorted({one for hit in hits for one in (hit.one, hit.other)} - {NONE})),
        at=tuple(sorted({(hit.day, slot) for hit in hits for slot in places_of(hit.slots)})),
    )
    if items.owner is Owner.RELATION:
        series = set(office.relations[index].courses)
        classes = sorted(one for at in series for one in office.series[at].classes)
        return charge._replace(classes=tuple(classes))
    if items.owner is Owner.LIMIT:
        limit = office.limits[index]
        charge = charge._replace(classes=tuple(classes_limited(tally.layout, limit)))
        if limit.group is not None:
            return charge._replace(owner=Owner.PARTY, index=limit.group)
    return charge


class _Reasons:
    def __init__(self, tally: Tally) -> None:
        self.tally = tally
        self.names = Names(tally.problem.instance)
        self._named: dict[tuple[int, int], str] = {}  # thousands of students share a few times

    def of(self, items: Items, index: int, hits: list[Hit]) -> str:
        office = self.tally.office
        hits = sorted(hits, key=lambda hit: (hit.day, hit.slots, hit.one, hit.other))
        match items.term:
            case "clashes":
                return self._clashes(hits)
            case "windows":
                return self._windows(hits)
            case "hurried_walks":
                return self._walks(hits)
            case "room_capacity":
                return self._room_capacity(index, hits)
            case "twice_a_day":
                return self._twice_a_day(index, hits)
            case "wishes":
                return self._wishes(items.owner, index, hits)
            case "limits":
                return self._breach(office.limits[index], hits)
            case "relations":
                return self._breach(office.relations[index], hits)
        raise ValueError(f"The term {items.term} has no words.")

    def _when(self, day: int, slot: int, weeks: int) -> str:
        period = day * self.tally.office.width + slot
        if (period, weeks) not in self._named:
            self._named[period, weeks] = self.names.in_weeks(self.names.period_name(period), weeks)
        return self._named[period, weeks]

    def _start(self, hit: Hit) -> str:
        return self._when(hit.day, places_of(hit.slots)[0], hit.weeks)

    def _room(self, index: int) -> int:
        return int(self.tally.timetable.room[index])

    def _clashes(self, hits: list[Hit]) -> str:
        names = self.names
        places = [
            f"{names.class_name(hit.one)} and {names.class_name(hit.other)} "
            f"{names.clash_name(self.tally.timetable, hit.one, hit.other)}"
            for hit in hits
        ]
        return f"{plural(len(hits), 'clash', 'clashes')} ({several(places)})"

    def _windows(self, hits: list[Hit]) -> str:
        weeks: dict[tuple[int, int], int] = {}
        for hit in hits:
            for slot in places_of(hit.slots):
                weeks[hit.day, slot] = weeks.get((hit.day, slot), 0) | hit.weeks
        places = (self._when(day, slot, weeks[day, slot]) for day, slot in sorted(weeks))
        return f"{plural(len(weeks), 'free slot')} between classes ({several(places)})"

    def _walks(self, hits: list[Hit]) -> str:
        buildings = self.tally.office.buildings
        places = [
            f"{buildings[self._room(hit.one)]} to {buildings[self._room(hit.other)]} "
            f"on {self._start(hit)}"
            for hit in hits
        ]
        what = plural(
            len(hits),
            "walk between buildings with no time for it",
            "walks between buildings with no time for them",
        )
        return f"{what} ({several(places)})"

    def _room_capacity(self, series: int, hits: list[Hit]) -> str:
        """A student who lacks a seat twice is still one student."""
        counts = {hit.units for hit in hits}
        students = f"{'up to ' if len(counts) > 1 else ''}{plural(max(counts), 'student')}"
        places = (
            f"{self.names.room_name(self._room(hit.one))} on {self._start(hit)}" for hit in hits
        )
        return f"{students} without a seat in {self.names.course_name(series)} ({several(places)})"

    def _twice_a_day(self, series: int, hits: list[Hit]) -> str:
        repeats = len({(hit.one, hit.day) for hit in hits})
        days = self.names.days_name(sum({1 << hit.day for hit in hits}))
        what = f"{plural(repeats, 'repeat')} of {self.names.course_name(series)}"
        return f"{what} on one day ({self.names.in_weeks(days, weeks_hit(hits))})"

    def _wishes(self, owner: Owner, index: int, hits: list[Hit]) -> str:
        rules = dict.fromkeys(rule for hit in hits for rule in self._unmet(owner, index, hit))
        wishes = several(map(self.names.rule_name, rules), 3)
        places = dict.fromkeys(
            f"{self.names.class_name(hit.one)} on {self._start(hit)}" for hit in hits
        )
        return f"a breach of {wishes} ({several(places)})"

    def _unmet(self, owner: Owner, index: int, hit: Hit) -> list[Rule]:
        """The owner's wishes that one meeting goes against."""
        tables = self.tally.layout.tables
        room = self._room(hit.one)
        found: list[Rule] = []
        subjects = {ClosureKind.GROUP: index}
        if owner is Owner.SERIES:
            found += [wish for wish in tables.room_wishes.get(index, ()) if room not in wish.rooms]
            subjects = {
                ClosureKind.EVERYONE: 0,
                ClosureKind.COURSE: index,
                ClosureKind.START: index,
                ClosureKind.ROOM: room,
            }
        periods = [hit.day * self.tally.office.width + slot for slot in places_of(hit.slots)]
        for kind, who in subjects.items():
            used = set(periods[:1] if CLOSURES[kind].starts_only else periods)
            closures = tables.wishes[kind].of_owner.get(who, ())
            found += [closure for closure in closures if not used.isdisjoint(closure.periods)]
        return found

    def _breach(self, rule: Rule, hits: list[Hit]) -> str:
        return self.names.in_weeks(f"a breach of {self.names.rule_name(rule)}", weeks_hit(hits))
