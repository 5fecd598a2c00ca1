"""A term's score, counted week by week and slot by slot, with no thought of speed.

It shares with the scorer only the counts of the table of rules, which have tests of their own.
"""

from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations
from math import ceil
from typing import NamedTuple

import numpy as np

from fairtt.enrolment.model.instance import NONE
from fairtt.shapes.limits import Day
from fairtt.shapes.relations import Held, Related
from fairtt.shapes.rule_table import LIMITS, RELATIONS

IN_SHARED_WEEKS = {
    "not overlapping",
    "slots apart",
    "slots apart if before",
    "before if same day",
    "adjacent if same day",
    "same room if adjacent",
}


class Meeting(NamedTuple):
    taken: int  # the class
    series: int
    week: int
    day: int
    start: int
    end: int
    slots: tuple[int, ...]
    room: int

    @property
    def held(self):
        return Held(self.day, self.slots[0], self.slots[-1] + 1, self.room)


class Oracle:
    def __init__(self, problem, timetable):
        self.problem = problem
        self.timetable = timetable
        self.instance = timetable.instance
        self.office = office = problem.office
        self.meetings = [one for at in range(len(timetable.time)) for one in self.meetings_of(at)]
        self.classes_of = [set(classes) for classes in timetable.classes_of]
        for teacher in office.teachers:
            taught = [one for one in office.offerings if teacher in one.teachers]
            sections = [section for one in taught for section in one.sections]
            self.classes_of.append({at for one in sections for at in office.classes_of[one]})
        self.sums = Counter()  # by term, kind of owner, and owner
        self.broken = set()  # keys of the violations
        for week in range(self.instance.weeks):
            held = [one for one in self.meetings if one.week == week]
            for party, classes in enumerate(self.classes_of):
                self.count_party(party, [one for one in held if one.taken in classes])
            for series in range(len(office.series)):
                self.count_series(series, [one for one in held if one.series == series])
            self.count_relations(held)
            self.check_overlaps(held)
        self.check_classes()
        self.check_seats()

    def meetings_of(self, index):
        time = self.timetable.time_of(index)
        series = self.office.series_of[index]
        room = int(self.timetable.room[index])
        for week in range(self.instance.weeks) if time else ():
            for day in range(len(self.office.slots)):
                if time.weeks >> week & 1 and time.days >> day & 1:
                    slots = tuple(self.office.slots_within(day, time.start, time.end))
                    yield Meeting(index, series, week, day, time.start, time.end, slots, room)

    def charge(self, term, owner, weight, units, hard_key=None):
        if weight is not None:
            self.sums[term, *owner] += weight * units
        elif units:
            self.broken.add(hard_key or term)

    def building(self, meeting):
        return "" if meeting.room == NONE else self.office.buildings[meeting.room]

    def way(self, one, other):
        """Minutes, or None if Travel has no row."""
        ends = {self.building(one), self.building(other)}
        return next((row.minutes for row in self.office.travel if {*row[:2]} == ends), None)

    def closed(self, day, party=None):
        periods = {
            period
            for kind, who, closed, weight in self.office.closures
            if weight is None and (kind == "everyone" or (kind, who) == ("group", party))
            for period in closed
        }
        return [day * self.office.width + slot in periods for slot in range(self.office.width)]

    def count_closure(self, closure, owner, meeting):
        slots = meeting.slots[:1] if closure.kind == "start" else meeting.slots
        used = sum(meeting.day * self.office.width + slot in closure.periods for slot in slots)
        self.charge("wishes", owner, closure.weight, used, "availability")

    def count_party(self, party, held):
        rules = self.problem.rules
        owner = ("party", party)
        clashes = set()
        for one, other in permutations(held, 2):
            if one.day != other.day:
                continue
            way = self.way(one, other)
            minutes = way if way and one.room != other.room else 0
            if one.start < other.end + minutes and other.start < one.end + minutes:
                clashes.add(frozenset((one.taken, other.taken)))
            buildings = {self.building(one), self.building(other)} - {""}
            is_next = other.slots[0] == one.slots[-1] + 1
            has_time = self.office.has_clock and other.start - one.end >= 10
            if is_next and len(buildings) == 2 and way is None and not has_time:
                self.charge("hurried_walks", owner, rules.hurried_walks, 1)
        weight = rules.clashes if party in self.office.students else None
        self.charge("clashes", owner, weight, len(clashes), "conflicts")

        week = {}
        for day in sorted({one.day for one in held}):
            today = [one for one in held if one.day == day]
            week[day] = found = self.day_of(today, self.closed(day, party))
            inside = range(found.busy[0], found.busy[-1])
            idle = [slot for slot in inside if slot not in found.busy and not found.closed[slot]]
            self.charge("windows", owner, rules.windows, len(idle))
        for number, limit in enumerate(self.office.limits):
            if limit.group == party and held:
                units = sum(LIMITS[limit.kind].counts(week, limit.value).values())
                self.charge("limits", ("limit", number), limit.weight, units)
        for closure in self.office.closures:
            for meeting in held if (closure.kind, closure.who) == ("group", party) else ():
                self.count_closure(closure, owner, meeting)

    def day_of(self, today, closed):
        busy = sorted({slot for one in today for slot in one.slots})
        during = [[one for one in today if slot in one.slots] for slot in busy]
        sites = [(slot, self.building(found[-1])) for slot, found in zip(busy, during, strict=True)]
        known = [site for site in sites if site[1]]
        rooms = frozenset(one.room for one in today) - {NONE}
        return Day(busy, closed, len(today), known, list(map(len, during)), rooms)

    def count_series(self, series, held):
        office = self.office
        rules = self.problem.rules
        owner = ("series", series)
        section = office.sections[office.series[series].section]
        # A class that has no time is a violation already, and costs nothing.
        spread = min(office.series[series].spread, len(held))
        days = len({one.day for one in held})
        self.charge("twice_a_day", owner, rules.twice_a_day, max(spread - days, 0))
        for meeting in held:
            seats = section.seats
            for attendee in self.timetable.students_of[meeting.taken] if section.number else ():
                seats += office.parties[attendee].size
            if meeting.room != NONE:
                short = max(seats - self.instance.rooms[meeting.room].capacity, 0)
                weight = None if rules.forbid_overflow else rules.room_capacity
                self.charge("room_capacity", owner, weight, short)
            for wish in office.room_wishes:
                if wish.course == series and meeting.room not in wish.rooms:
                    self.charge("wishes", owner, wish.weight, 1)
            subjects = [("everyone", 0), ("course", series), ("start", series)]
            for closure in office.closures:
                if (closure.kind, closure.who) in [*subjects, ("room", meeting.room)]:
                    self.count_closure(closure, owner, meeting)

    def count_relations(self, this_week):
        breaks = np.array([self.closed(day) for day in range(len(self.office.slots))])
        in_any_week = {one._replace(week=0) for one in self.meetings}
        for number, relation in enumerate(self.office.relations):
            held = this_week if relation.kind in IN_SHARED_WEEKS else in_any_week
            ones, others = (
                [
                    one.held._replace(slot=one.start) if relation.kind == "same slot" else one.held
                    for one in held
                    if one.series == series
                ]
                for series in relation.courses
            )
            related = Related(ones, others, relation.own, relation.value, breaks)
            units = RELATIONS[relation.kind].counts(related)
            self.charge("relations", ("relation", number), relation.weight, units)

    def check_overlaps(self, held):
        for one, other in combinations(held, 2):
            if one.day == other.day and one.start < other.end and other.start < one.end:
                self.require(one.room == NONE or one.room != other.room, "room_occupation")
                self.require(one.series != other.series, "conflicts")

    def require(self, holds, key):
        if not holds:
            self.broken.add(key)

    def check_classes(self):
        timetable = self.timetable
        for index, one in enumerate(self.instance.classes):
            self.require(timetable.time_of(index), "times")
            if timetable.time_of(index):
                self.require(timetable.room[index] in (one.rooms or [NONE]), "rooms")
            sizes = [self.office.parties[party].size for party in timetable.students_of[index]]
            offering = self.office.offerings[self.instance.positions[index].course]
            if len(offering.sections) > 1 or offering.max_size is not None:
                self.require(sum(size or 1 for size in sizes) <= one.limit, "section_sizes")
        for classes in self.office.classes_of:
            times = filter(None, map(timetable.time_of, classes))
            self.require(len({time.weeks for time in times}) <= 1, "weeks")

    def check_seats(self):
        office = self.office
        for student, taken in zip(self.instance.students, self.classes_of, strict=False):
            for course, offering in enumerate(office.offerings):
                sections = [set(office.classes_of[section]) for section in offering.sections]
                allowed = sections if course in student.courses else [set()]
                self.require(taken & set().union(*sections) in allowed, "enrolments")

    def payers(self, kind, owner):
        if kind == "party":
            return [owner]
        if kind == "limit":
            return [self.office.limits[owner].group]
        series = [owner] if kind == "series" else self.office.relations[owner].courses
        classes = {index for one in series for index in self.office.series[one].classes}
        return [party for party, taken in enumerate(self.classes_of) if taken & classes]

    def result(self):
        """The keys of the violations, the penalties above zero, and the allocation."""
        penalties = Counter()
        paid = [0] * len(self.office.parties)
        for (term, kind, owner), summed in self.sums.items():
            penalty = ceil(Fraction(summed, self.instance.weeks))
            if not (term == "windows" and owner in self.office.teachers):
                penalties[term] += penalty
            for party in self.payers(kind, owner):
                paid[party] += penalty
        return self.broken, +penalties, [paid[party] for party in self.problem.stakeholder_range]
