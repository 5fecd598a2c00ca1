"""An office's rules as the competition's penalties and distributions, and what is lost by that."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from fairtt.core.errors import some
from fairtt.enrolment.model import limits
from fairtt.enrolment.model.instance import Class, Distribution, Kind, Time
from fairtt.enrolment.office.openings import Openings
from fairtt.enrolment.office.plain import standing_rules
from fairtt.enrolment.office.prices import WishPrices, cost_of, mean
from fairtt.enrolment.office.translation import Translation
from fairtt.shapes.records import Limit, Relation
from fairtt.shapes.rule_table import ClosureKind

MOST_NAMED = 8


class Conversion:
    """A group is one student there, so that a solution says which sections it attends."""

    def __init__(self, openings: Openings, times: Sequence[Time]) -> None:
        """`times` are the instance's, in the competition's days and slots."""
        self.openings = openings
        self.instance = openings.instance
        self.office = openings.office
        self.rules = openings.problem.rules
        self._wishes = WishPrices(openings)
        self._lost: list[Limit | Relation] = []
        self.distributions = [distribution for distribution, _ in standing_rules(openings)]
        translation = Translation(openings, times)
        asked: list[Limit | Relation] = [*self.office.limits, *self.office.relations]
        for rule in asked:
            stated = translation.stated(rule)
            if stated.exact:
                self.distributions += stated.distributions
            else:
                self._lost.append(rule)
        self.distributions += [
            Distribution(Kind.DIFFERENT_DAYS, (), self.rules.twice_a_day, series.classes)
            for series in self.office.series
            if self.rules.twice_a_day and series.spread == len(series.classes) > 1
        ]

    def priced(self, index: int, own: Class) -> Class:
        """With its open times and allowed rooms, and what each adds to the total penalty."""
        openings = self.openings
        series = self.office.series_of[index]
        section = self.office.series[series].section
        times = openings.times[index]
        rooms = openings.rooms[index]
        weeks = [self.instance.times[time].weeks.bit_count() for time in times]
        parties = openings.sure_parties[section]
        alike = Counter(self._wishes.of(ClosureKind.GROUP, party) for party in parties)
        meetings = min(
            len(openings.covers[time].meetings) * held
            for time, held in zip(times, weeks, strict=True)
        )
        seats = self._usual_seats(section)

        def of_time(time: int, held: int) -> int:
            periods = openings.covers[time].periods
            personal = sum(count * cost_of(wishes, periods) for wishes, count in alike.items())
            return self._penalty((self._wishes.of_time(series, time) + personal) * held)

        def of_room(room: int) -> int:
            lacking = max(seats - self.instance.rooms[room].capacity, 0)
            each = self.rules.room_capacity * lacking + self._wishes.of_room(series, room)
            return self._penalty(each * meetings)

        return own._replace(
            times=times,
            time_penalties=tuple(map(of_time, times, weeks)),
            rooms=rooms,
            room_penalties=tuple(map(of_room, rooms)),
        )

    def _penalty(self, summed: int) -> int:
        return min(mean(summed, self.instance.weeks), limits.PENALTY)

    def _usual_seats(self, section: int) -> int:
        """One of several sections is taken to have an even share of the students."""
        offering, number, _, seats = self.office.sections[section]
        if not number:
            return seats
        students = sum(self.office.parties[at].size for at in self.openings.takers[offering])
        return seats + mean(students, len(self.office.offerings[offering].sections))

    def not_held(self) -> list[str]:
        """Each completes "it lacks ..."."""
        return [*self._lost_rules(), *self._lost_by_choice(), *self._lost_terms()]

    def _lost_rules(self) -> Iterator[str]:
        """Those of one kind share a line, since a limit is often the same for all teachers."""
        rule_name = self.openings.names.rule_name
        alike: dict[tuple[bool, str], list[str]] = {}
        for rule in self._lost:
            alike.setdefault((rule.weight is None, rule.kind), []).append(rule_name(rule))
        for (is_hard, _), names in sorted(alike.items(), key=lambda item: not item[0][0]):
            yield f"the {'HARD' if is_hard else 'weighted'} {_some(names)}"
        closures = self.office.closures
        rooms = [one.who for one in closures if one.weight and one.kind is ClosureKind.ROOM]
        if rooms:
            named = _some(map(self.openings.names.room_name, rooms))
            yield f"the wishes to keep these rooms free: {named}"

    def _lost_by_choice(self) -> Iterator[str]:
        """What depends on who attends which section."""
        openings = self.openings
        office = self.office
        choosing = [at for at in (*office.groups, *office.students) if openings.has_choice(at)]

        def among(parties: Iterable[int]) -> str:
            return _some(map(openings.names.group_name, parties))

        where = "where there is a choice of sections"
        if groups := [at for at in choosing if at in office.groups]:
            yield f"the HARD rule against clashes, {where}, for {among(groups)}"
        if large := [at for at in groups if openings.places(at) > 1]:
            yield f"the sizes of {among(large)}: in a section's HARD limit each is one student"
        if closed := [at for at in choosing if openings.closed(ClosureKind.GROUP, at)]:
            yield f"the HARD closed times, {where}, of {among(closed)}"
        if wishing := [at for at in choosing if self._wishes.of(ClosureKind.GROUP, at)]:
            yield f"the wishes, {where}, of {among(wishing)}"
        if tight := _some(self._names(filter(self._may_lack_seats, range(len(office.sections))))):
            if self.rules.forbid_overflow:
                yield f"the HARD room capacity of {tight}, beyond the fewest students it can have"
            elif self.rules.room_capacity:
                yield f"the true room_capacity of {tight}: each section counts as an even share"

    def _names(self, sections: Iterable[int]) -> Iterator[str]:
        offerings = (self.office.sections[section].offering for section in sections)
        return map(self.openings.names.offering_name, offerings)

    def _may_lack_seats(self, section: int) -> bool:
        """Whether it depends on the section's attendees if one of its rooms is too small."""
        openings = self.openings
        offering, number, _, seats = self.office.sections[section]
        students = sum(self.office.parties[at].size for at in openings.takers[offering])
        most = seats + min(openings.limit(section), students)
        rooms = (room for at in self.office.classes_of[section] for room in openings.rooms[at])
        if not number or most <= openings.least_seats[section]:
            return False
        return any(self.instance.rooms[room].capacity < most for room in rooms)

    def _lost_terms(self) -> Iterator[str]:
        office = self.office
        rules = self.rules
        if rules.windows and office.attendees:
            yield "the term windows (idle slots)"
        buildings = set(filter(None, office.buildings))
        travelled = {frozenset(row[:2]) for row in office.travel if row.one != row.other}
        if rules.hurried_walks and len(travelled) < len(buildings) * (len(buildings) - 1) // 2:
            yield "the term hurried_walks"
        several = [one for one in office.series if len(one.classes) > 1 and one.spread > 1]
        if rules.twice_a_day:
            if names := [one.name for one in several if one.spread != len(one.classes)]:
                yield f"the term twice_a_day for {_some(names)}"
            if names := [one.name for one in several if one.spread == len(one.classes) > 2]:
                yield f"the true twice_a_day of {_some(names)}: it counts pairs, not days"
        if names := [one.name for one in office.series if self._room_cost_varies(one.classes[0])]:
            yield f"the true cost of the rooms of {_some(names)}: it is that of the fewest meetings"
        every_week = (1 << self.instance.weeks) - 1
        if any(time.weeks != every_week for time in self.instance.times):
            yield (
                "the mean over weeks: a clash or a broken distribution costs its whole weight, and "
                "the cost of each time and room is rounded up by itself"
            )

    def _room_cost_varies(self, index: int) -> bool:
        """With the class's time, as it does between patterns of two days and of three."""
        times = (self.instance.times[time] for time in self.openings.times[index])
        meetings = {time.days.bit_count() * time.weeks.bit_count() for time in times}
        own = self.instance.classes[index]
        return len(meetings) > 1 and any(self.priced(index, own).room_penalties)


def _some(names: Iterable[str]) -> str:
    return some(dict.fromkeys(names), MOST_NAMED)
