"""Reasons, found by counting alone, why a workbook's term can have no timetable."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from fairtt.core.errors import plural, some
from fairtt.enrolment.exact.pairs import LeastTravel, Times, clash
from fairtt.enrolment.office.counting_rules import limit_shortages, relation_shortages
from fairtt.enrolment.office.loads import Load, Loads
from fairtt.enrolment.office.openings import Openings, bits_of, union
from fairtt.enrolment.office.words import places_of
from fairtt.shapes.rule_table import ClosureKind

MOST_ROOM_SETS = 500  # to compare with each other
_MORE_SEATS = (
    "Give it more Sections, allow it a larger room, or give room capacity a weight in place of "
    '"hard".'
)


def shortages(openings: Openings) -> list[str]:
    loads = Loads(openings)
    found = [
        *unplaceable(openings),
        *too_few_places(openings),
        *_seat_pins(openings),
        *_closed_sections(openings),
        *_people(openings, loads),
        *_rooms(openings, loads),
        *limit_shortages(openings, loads),
        *relation_shortages(openings),
        *_colliding_pins(openings),
    ]
    return list(dict.fromkeys(found))


def unplaceable(openings: Openings) -> Iterator[str]:
    """The classes that have no time, or no room."""
    for index, one in enumerate(openings.instance.classes):
        if not openings.times[index]:
            yield _without_a_time(openings, index)
        if (one.rooms or index in openings.pinned_rooms) and not openings.rooms[index]:
            yield _without_a_room(openings, index)


def _without_a_time(openings: Openings, index: int) -> str:
    names = openings.names
    series = openings.office.series_of[index]
    times = openings.instance.classes[index].times
    said = f"{names.class_name(index)} has no open time"
    if pin := openings.pins.get(index):
        times = tuple(times[option] for option in pin.times)
        time = openings.instance.times[times[0]]
        when = f"{names.days_name(time.days)} {names.start_name(time)}"
        said = f"{names.class_name(index)} is pinned to {when}"
    if openings.times_before_rooms(index):
        rooms = some(map(names.room_name, openings.rooms[index]))
        return f"{said}, and whenever it could meet, its rooms are closed ({rooms})."
    periods = union(openings.covers[time].periods for time in times)
    closers = [one for one in openings.closers(series) if openings.closed(*one) & periods]
    if openings.closed(ClosureKind.START, series) & periods:
        closers.append((ClosureKind.COURSE, series))
    subjects = {ClosureKind.EVERYONE: "everyone", ClosureKind.COURSE: "the course itself"}
    # A listed student has the closures of their group, which therefore comes first.
    closers.sort(key=lambda one: one[0] is ClosureKind.GROUP and one[1] in openings.office.students)
    who = some(dict.fromkeys(subjects.get(kind) or names.group_name(at) for kind, at in closers), 4)
    if pin:
        return f"{said}, which is closed to {who}."
    return (
        f"{said}. In the way: what is closed to {who}." if who else f"{said}: none fits the week."
    )


def _without_a_room(openings: Openings, index: int) -> str:
    names = openings.names
    name = names.class_name(index)
    rooms = set(openings.instance.classes[index].rooms)
    pinned = openings.pinned_rooms.get(index)
    if pinned and not rooms & pinned:
        where = some(map(names.room_name, sorted(pinned)))
        return f"{name} is pinned to room {where}, which it is not allowed to use."
    section = openings.office.section_of(index)
    students = plural(openings.least_seats[section], "student")
    if openings.office.sections[section].number:
        students = f"at least {students}"
    candidates = (openings.instance.rooms[room] for room in sorted(rooms & (pinned or rooms)))
    room = max(candidates, key=lambda room: room.capacity)
    if pinned:
        where = f"room {room.id}, which seats {room.capacity:,}"
        return f"{name} has {students}, and is pinned to {where}."
    return (
        f"{name} has {students}, and its largest room seats {room.capacity:,} ({room.id}). "
        f"{_MORE_SEATS}"
    )


def too_few_places(openings: Openings) -> Iterator[str]:
    for at, offering in enumerate(openings.office.offerings):
        sizes = sorted(map(openings.places, openings.takers[at]), reverse=True)
        limits = [openings.limit(section) for section in offering.sections]
        name = openings.names.offering_name(at)
        said = f"{name} has {plural(len(limits), 'section')} of {max(limits):,}"
        remedy = "Raise its Sections or its Max size."
        if sum(sizes) > sum(limits):
            yield f"{said}, and {plural(sum(sizes), 'student')}. {remedy}"
            continue
        for count, size in enumerate(sizes, 1):
            if size > 1 and count > sum(limit // size for limit in limits):
                groups = f"{plural(count, 'group')} of {size:,} or more students"
                yield f"{said}, and {groups}. A group attends one section whole. {remedy}"
                break
        else:
            yield from _too_few_seats(openings, at)


def _too_few_seats(openings: Openings, offering: int) -> Iterator[str]:
    """With room capacity hard, a section holds no more than its largest room."""
    office = openings.office
    sections = office.offerings[offering].sections
    if not openings.problem.rules.forbid_overflow or len(sections) < 2:
        return
    held = 0
    for section in sections:
        rooms = [openings.rooms[index] for index in office.classes_of[section]]
        largest = [max(openings.instance.rooms[at].capacity for at in own) for own in rooms if own]
        seats = [capacity - office.sections[section].seats for capacity in largest]
        held += min([openings.limit(section), *seats])
    students = sum(office.parties[attendee].size for attendee in openings.takers[offering])
    if students > held:
        yield (
            f"{openings.names.offering_name(offering)} has {plural(students, 'student')}, and the "
            f"largest rooms of its {len(sections):,} sections seat {held:,}. {_MORE_SEATS}"
        )


def _seat_pins(openings: Openings) -> Iterator[str]:
    names = openings.names
    pinned: Counter[int] = Counter()
    for attendee, section in dict.fromkeys(openings.problem.seat_pins):
        pinned[section] += openings.places(attendee)
        other = openings.seat_pins[attendee, openings.office.sections[section].offering]
        if other != section:
            both = f"{names.section_name(section)} and {names.section_name(other)}"
            yield f"{names.group_name(attendee)} is pinned to both {both}."
    for section, places in pinned.items():
        if places > (limit := openings.limit(section)):
            name = names.section_name(section)
            yield f"{plural(places, 'student')} are pinned to {name}, which holds {limit:,}."


def _closed_sections(openings: Openings) -> Iterator[str]:
    """The attendees who have a choice of sections, and can come to none."""
    office = openings.office
    stuck: dict[tuple[int, ...], list[str]] = defaultdict(list)
    is_open: dict[tuple[int, int], bool] = {}

    def can_attend(closed: int, section: int) -> bool:
        if (closed, section) not in is_open:
            is_open[closed, section] = all(
                not times or any(not openings.covers[time].periods & closed for time in times)
                for times in (openings.times[index] for index in office.classes_of[section])
            )
        return is_open[closed, section]

    for attendee in reversed(office.attendees):  # the groups first
        if closed := openings.closed(ClosureKind.GROUP, attendee):
            for sections in openings.rows_of[attendee]:
                if not any(can_attend(closed, section) for section in sections):
                    stuck[sections].append(openings.names.group_name(attendee))
    for sections, who in stuck.items():
        name = openings.names.offering_name(office.sections[sections[0]].offering)
        yield f"every section of {name} must meet at a time that is closed to {some(who, 4)}."


def _overload(loads: Loads, own: Sequence[Load], hosts: Sequence[int], many: bool = False) -> str:
    """As in "needs 7 slots in odd weeks and has 6". Empty if they fit."""
    needs, has = ("need", "have") if many else ("needs", "has")
    if excess := loads.too_many_slots(own, hosts):
        needed, offered, span = excess
        return f"{needs} {plural(needed, 'slot')}{loads.when(span)} and {has} {offered:,}"
    for length in sorted({load.shortest for load in own} - {1}):
        longer = [load for load in own if load.shortest >= length]
        if excess := loads.too_many_meetings(longer, hosts):
            needed, offered, span = excess
            stretches = f"{plural(needed, 'stretch', 'stretches')} of {length} slots"
            return f"{needs} {stretches}{loads.when(span)} and {has} {offered:,}"
    return ""


def _people(openings: Openings, loads: Loads) -> Iterator[str]:
    """Series, groups and teachers with more classes than their open times hold."""
    office = openings.office
    crowded = set()
    for series in office.series:
        if len(series.classes) > 1 and (words := _overload(loads, loads.of(series.classes), [0])):
            crowded.add(series.section)
            yield f"{series.name} {words} open."
    for party in (*office.groups, *office.teachers):
        rows = openings.rows_of[party]
        if crowded.intersection(section for sections in rows for section in sections):
            continue
        own = loads.of(openings.sure_classes(party))
        own += [load for sections in rows if len(sections) > 1 for load in loads.of_any(sections)]
        if words := _overload(loads, own, [openings.closed(ClosureKind.GROUP, party)]):
            offerings = dict.fromkeys(office.sections[sections[0]].offering for sections in rows)
            courses = some(map(openings.names.offering_name, offerings))
            hint = (
                " If some of these courses are alternatives, give them one name in the column "
                "Basket of Courses."
            )
            said = f"{office.parties[party]} {words} open, for {courses}."
            is_plain_load = party in office.groups and len(offerings) > 1 and not openings.pins
            yield said + hint if is_plain_load else said


def _rooms(openings: Openings, loads: Loads) -> Iterator[str]:
    """Sets of rooms that cannot hold the classes which can use no other."""
    tenants: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for index, rooms in enumerate(openings.rooms):
        if rooms:
            tenants[rooms].append(index)
    confined = [(bits_of(rooms), classes) for rooms, classes in tenants.items()]
    sets = {rooms for rooms, _ in confined}
    told: list[int] = []
    for chosen in [*sorted(sets, key=int.bit_count)[:MOST_ROOM_SETS], union(sets)]:
        if not chosen or any(not smaller & ~chosen for smaller in told):
            continue
        inside = sorted(
            index for own, classes in confined if not own & ~chosen for index in classes
        )
        rooms = places_of(chosen)
        hosts = [openings.closed(ClosureKind.ROOM, room) for room in rooms]
        many = len(rooms) > 1
        if words := _overload(loads, loads.of(inside), hosts, many):
            told.append(chosen)
            courses = some(dict.fromkeys(map(openings.names.class_name, inside)))
            said = f"{_rooms_in_words(openings, rooms)} {words} open."
            said += f" {'They' if many else 'It'} must hold {courses}."
            classes = openings.instance.classes
            if not all(openings.seats_all(room, at) for at in inside for room in classes[at].rooms):
                said += " Other rooms have too few seats, and room capacity is hard."
            yield said


def _rooms_in_words(openings: Openings, rooms: tuple[int, ...]) -> str:
    """Named after a feature, if they are just the rooms that have it."""
    names = some(map(openings.names.room_name, rooms))
    if len(rooms) == 1:
        return f"room {names}"
    features = openings.office.features
    for feature in sorted({feature for own in features for feature in own}):
        if rooms == tuple(room for room, own in enumerate(features) if feature in own):
            return f'the rooms with "{feature}" ({names})'
    return f"the rooms {names}"


def _colliding_pins(openings: Openings) -> Iterator[str]:
    if not openings.pins:
        return
    names = openings.names
    instance = openings.instance
    pinned = {index for index in openings.pins if openings.times[index]}
    times = {at: Times.of([instance.times[time] for time in openings.times[at]]) for at in pinned}
    classes = zip(instance.classes, openings.rooms, strict=True)
    housed = tuple(one._replace(rooms=rooms) for one, rooms in classes)
    travel = LeastTravel(replace(instance, classes=housed))
    sharing = [
        ("" if party is None else f", and share {who}", party is not None, own)
        for who, own, party in openings.apart
    ]
    tenants = defaultdict(list)
    for index in sorted(pinned):
        if len(openings.rooms[index]) == 1:
            tenants[openings.rooms[index][0]].append(index)
    sharing += [(f", in room {names.room_name(at)}", False, (*own,)) for at, own in tenants.items()]

    def pin_name(index: int) -> str:
        time = instance.times[openings.times[index][0]]
        return f"{names.class_name(index)} on {names.days_name(time.days)} {names.start_name(time)}"

    told = set()
    for shared, travels, own in sharing:
        for pair in combinations(sorted(pinned.intersection(own)), 2):
            one, other = times[pair[0]].column(), times[pair[1]]
            if pair in told or not clash(one, other, travel(*pair) * travels).all():
                continue
            told.add(pair)
            how = "overlap" if clash(one, other).all() else "leave no time to travel"
            yield f"{' and '.join(map(pin_name, pair))} are pinned so that they {how}{shared}."
