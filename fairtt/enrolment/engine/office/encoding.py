"""A problem as the kernels' tables."""

from collections import defaultdict
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fairtt.core.arrays import Bools, Records
from fairtt.enrolment.engine.office import layout
from fairtt.enrolment.engine.office.layout import HARD, NONE, UNLIMITED, Tables
from fairtt.enrolment.engine.office.options import Choices, Options
from fairtt.enrolment.engine.office.order import Links, Order, records
from fairtt.enrolment.engine.office.placements import Placements
from fairtt.enrolment.engine.office.rulebook import Rulebook
from fairtt.enrolment.engine.office.week import Week
from fairtt.enrolment.model.office import MINUTES_A_DAY, Role
from fairtt.enrolment.model.problem import Problem
from fairtt.shapes.limits import WALKING_MINUTES
from fairtt.shapes.rule_table import ClosureKind

_ENCODINGS: WeakKeyDictionary[Problem, "Encoding"] = WeakKeyDictionary()


def encode(problem: Problem) -> "Encoding":
    """Once for each problem. Raises NoTimetableError if a class has no time left."""
    if problem not in _ENCODINGS:
        _ENCODINGS[problem] = Encoding(problem)
    return _ENCODINGS[problem]


class Encoding:
    """It does not refer to its problem, so that the two are freed together."""

    def __init__(self, problem: Problem) -> None:
        self.instance = instance = problem.instance
        self.office = office = problem.office
        self.order = Order(office)
        self.max_changes = problem.max_changes if problem.start is not None else None
        self.time_choices: list[Choices] = []  # for each class
        self.room_choices: list[Choices] = []
        self._links = Links()
        week = Week(instance, office, self._links)
        self.rulebook = Rulebook(office, self.order, week, self._links)
        options = Options(problem, week)
        closed = week.closed(ClosureKind.GROUP, len(office.parties) + 1)
        rooms = len(options.capacity)
        subjects = [(ClosureKind.ROOM, room) for room in range(rooms)]
        subjects += [(ClosureKind.GROUP, party) for party in range(len(office.parties))]
        wishes, wish_rows = week.wish_rows(subjects)

        self.seats, parties = self._seats_and_parties(problem, closed)
        parties["wishes"] = wish_rows[rooms:]
        sections = self._sections(parties)
        classes = self._classes(options, closed)
        buildings = {name: at for at, name in enumerate(dict.fromkeys(["", *office.buildings]))}
        room_records = np.zeros(rooms, layout.ROOM)
        room_records["capacity"] = options.capacity
        room_records["building"] = [buildings[name] for name in (*office.buildings, "")]
        room_records["wishes"] = wish_rows[:rooms]
        choices = zip(self.time_choices, self.room_choices, strict=True)
        is_movable = [len(times.values) * len(own.values) > 1 for times, own in choices]
        self.tables = Tables(
            times=week.times,
            meetings=week.meetings,
            time_options=options.times.array(),
            room_options=options.rooms.array(),
            rooms=room_records,
            classes=classes,
            series=self._series(),
            sections=sections,
            parties=parties,
            limits=self.rulebook.limits,
            relations=self.rulebook.relations,
            links=self._links.array(),
            week_groups=week.week_groups,
            closed=week.masks(closed | week.closed(ClosureKind.EVERYONE, 1)),
            closed_rooms=week.masks(week.closed(ClosureKind.ROOM, rooms)),
            counted=self.rulebook.counted,
            wishes=wishes,
            travel=np.array(instance.travel, np.int32),
            hurried=self._hurried(buildings),
            movable=np.flatnonzero(is_movable).astype(np.int32),
            free_seats=np.flatnonzero(self.seats["is_free"]).astype(np.int32),
            terms=self._terms(problem),
        )
        self.placements = Placements(
            instance, self.order, self.tables, self.seats, self.time_choices, self.room_choices
        )
        if problem.start is not None:
            self.placements.set_homes(problem.start)

    def _seats_and_parties(self, problem: Problem, closed: Bools) -> tuple[Records, Records]:
        """A free seat is in its offering's first section."""
        office = self.office
        section_at = self.order.section_at
        pinned = {
            (attendee, office.sections[section].offering): section
            for attendee, section in problem.seat_pins
        }
        self._parties_of: dict[int, list[int]] = defaultdict(list)  # by offering
        taught: dict[int, list[int]] = defaultdict(list)
        for number, offering in enumerate(office.offerings):
            for teacher in dict.fromkeys(offering.teachers):
                taught[teacher] += offering.sections
                self._parties_of[number].append(teacher)
        seats: list[tuple[int, int, bool]] = []
        rows = []
        has_closures = np.count_nonzero(closed, axis=1) > 0
        for number, party in enumerate(office.parties):
            first = len(seats)
            is_teacher = party.role is Role.TEACHER
            has_sections = False
            seats += [(number, section_at[one], False) for one in taught.get(number, ())]
            for course in () if is_teacher else self.instance.students[number].courses:
                own = office.offerings[course].sections
                is_free = len(own) > 1 and (number, course) not in pinned
                seats.append((number, section_at[pinned.get((number, course), own[0])], is_free))
                has_sections |= len(own) > 1
                self._parties_of[course].append(number)
            is_limited = number in self.rulebook.strictly_limited
            rows.append(
                dict(
                    first_seat=first,
                    end_seat=len(seats),
                    size=0 if is_teacher else party.size,
                    places=0 if is_teacher else max(party.size, 1),
                    is_student=party.role is Role.STUDENT,
                    is_teacher=is_teacher,
                    is_watched=is_limited or (has_sections and has_closures[number]),
                )
            )
        parties = records(layout.PARTY, rows)
        parties["first_limit"] = self.rulebook.first_limit
        parties["end_limit"] = self.rulebook.end_limit
        made = np.zeros(len(seats), layout.SEAT)
        made["party"], made["section"], made["is_free"] = np.array(seats).reshape(-1, 3).T
        made["settled"] = NONE
        made["home"] = NONE
        return made, parties

    def _sections(self, parties: Records) -> Records:
        office = self.office
        order = self.order
        self.roster_length = 0
        rows = []
        for number in order.sections:
            section = office.sections[number]
            siblings = office.offerings[section.offering].sections
            classes = office.classes_of[number]
            first_series = order.series_at[section.series[0]] if section.series else 0
            first_class = order.class_at[classes[0]] if classes else 0
            first_rule, end_rule = self._links.add(self.rulebook.rules_of[number])
            own_parties = self._parties_of[section.offering]
            rows.append(
                dict(
                    limit=self.instance.classes[classes[0]].limit if classes else UNLIMITED,
                    seats=section.seats,
                    first_series=first_series,
                    end_series=first_series + len(section.series),
                    first_class=first_class,
                    end_class=first_class + len(classes),
                    first_sibling=order.section_at[siblings[0]],
                    end_sibling=order.section_at[siblings[-1]] + 1,
                    first_rule=first_rule,
                    end_rule=end_rule,
                    first_roster=self.roster_length,
                    counts_heads=section.number > 0,
                    is_watched=parties["is_watched"][own_parties].any(),
                )
            )
            self.roster_length += len(own_parties)
        return records(layout.SECTION, rows)

    def _series(self) -> Records:
        rows = []
        first = 0
        for number in self.order.series:
            series = self.office.series[number]
            end = first + len(series.classes)
            section = self.order.section_at[series.section]
            rows.append(
                dict(first_class=first, end_class=end, section=section, spread=series.spread)
            )
            first = end
        return records(layout.SERIES, rows)

    def _classes(self, options: Options, closed: Bools) -> Records:
        office = self.office
        rows: list[dict[str, Any]] = []
        for place, number in enumerate(self.order.series):
            series = office.series[number]
            section = office.sections[series.section]
            offering = office.offerings[section.offering]
            parties = self._parties_of[section.offering]
            always_there = parties if len(offering.sections) == 1 else list(offering.teachers)
            closed_to_parties = closed[always_there].sum(axis=0) > 0
            heads = sum(office.parties[one].size for one in parties) if section.number else 0
            usual_seats = section.seats + -(-heads // len(offering.sections))
            for index, pin in zip(series.classes, options.pins_of(number), strict=True):
                times = options.times_of(index, pin, closed_to_parties)
                rooms = options.rooms_of(index, pin, section.seats, usual_seats)
                self.time_choices.append(times)
                self.room_choices.append(rooms)
                rows.append(
                    dict(
                        first_time=times.first,
                        end_time=times.end,
                        first_room=rooms.first,
                        end_room=rooms.end,
                        series=place,
                        home_time=NONE,
                        home_room=NONE,
                    )
                )
        return records(layout.CLASS, rows)

    def _hurried(self, buildings: dict[str, int]) -> Bools:
        hurried = ~np.eye(len(buildings), dtype=bool)
        hurried[0, :] = False
        hurried[:, 0] = False
        for one, other, _ in self.office.travel:
            if one in buildings and other in buildings:
                hurried[buildings[one], buildings[other]] = False
                hurried[buildings[other], buildings[one]] = False
        return hurried

    def _terms(self, problem: Problem) -> Records:
        rules = problem.rules
        terms = dict(
            clashes=rules.clashes,
            room_capacity=HARD if rules.forbid_overflow else rules.room_capacity,
            windows=rules.windows,
            twice_a_day=rules.twice_a_day,
            hurried_walks=rules.hurried_walks,
            walking=WALKING_MINUTES if self.office.has_clock else MINUTES_A_DAY,
            weeks=self.instance.weeks,
            width=self.office.width,
            first_stakeholder=problem.stakeholder_range.start,
            end_stakeholder=problem.stakeholder_range.stop,
            max_changes=UNLIMITED if self.max_changes is None else self.max_changes,
            has_start=problem.start is not None,
            limits_rooms=self.rulebook.limits_rooms,
        )
        return records(layout.TERMS, [terms])
