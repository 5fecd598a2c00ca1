"""Brute force on the items of a clash, with none of the code that cut it down."""

from dataclasses import replace
from itertools import combinations, product

from fairtt.core.clock import Clock
from fairtt.curriculum.exact.decision import solved
from fairtt.curriculum.exact.feasibility import Clash
from fairtt.curriculum.exact.parts import PartKind
from fairtt.curriculum.exact.periods import Scope
from fairtt.curriculum.model.breaches import breaches
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import NO_ROOM

MINIMAL = "Dropping any one of them ends this clash."


def check_clash(problem):
    """Holds an impossible problem's clash to its words. Returns whether it is called minimal."""
    clock = Clock(600)
    clash = Clash(problem, clock, by_clauses=not solved(problem, Scope.whole(problem), clock))
    words = clash.describe()
    assert not has_timetable(problem, clash.courses, clash.parts), words
    if MINIMAL in words or "needs each of these rules" in words:
        for part in clash.parts:
            assert has_timetable(problem, clash.courses, set(clash.parts) - {part}), words
    if MINIMAL in words:
        for course in clash.courses:
            assert has_timetable(problem, set(clash.courses) - {course}, clash.parts), words
    return MINIMAL in words


def has_timetable(problem, courses, parts):
    instance = problem.instance
    kept = {kind: [part.number for part in parts if part.kind is kind] for kind in PartKind}
    shapes = instance.shapes._replace(
        closures=tuple(instance.shapes.closures[at] for at in kept[PartKind.CLOSURE]),
        limits=tuple(instance.shapes.limits[at] for at in kept[PartKind.LIMIT]),
        relations=tuple(instance.shapes.relations[at] for at in kept[PartKind.RELATION]),
        room_wishes=(),
    )
    unavailable = instance.unavailable.copy()
    unavailable[[c for c in range(len(unavailable)) if c not in kept[PartKind.UNAVAILABLE]]] = False
    excerpt = replace(instance, shapes=shapes, unavailable=unavailable)
    suitable = replace(problem, pins=()).allowed_rooms
    pins = [problem.pins[at] for at in kept[PartKind.PIN]]
    groups = [set(instance.groups[at].courses) for at in kept[PartKind.GROUP]]

    def may_be_held(course, period, room):
        is_free = room != NO_ROOM and course not in kept[PartKind.CHOICES]
        own = [pin.room for pin in pins if pin[:2] == (course, period) and pin.room is not None]
        pinned = own or [pin.room for pin in pins if pin[:2] == (course, None)]
        return (
            excerpt.starts[course, period]
            and (is_free or suitable[course, room])
            and not excerpt.closed_rooms[room, period : period + instance.durations[course]].any()
            and pinned in ([], [room])
        )

    def clash(one, other):
        (a, p, r), (b, q, s) = one, other
        share_room = kept[PartKind.ROOMS] and r == s != NO_ROOM
        overlap = p < q + instance.durations[b] and q < p + instance.durations[a]
        return overlap and (a == b or share_room or any({a, b} <= group for group in groups))

    def is_feasible(rows):
        pinned = {pin[:2] for pin in pins if pin.course in courses and pin.period is not None}
        if not pinned <= {row[:2] for row in rows}:
            return False
        if kept[PartKind.CHANGES] and len({*rows} - {*problem.start.rows()}) > problem.max_changes:
            return False
        if any(clash(*pair) for pair in combinations(rows, 2)):
            return False
        return not breaches(Timetable(excerpt, *([row[at] for row in rows] for at in range(3))))

    choices = []
    for course in courses:
        places = product([course], range(instance.periods), range(NO_ROOM, len(instance.rooms)))
        allowed = [place for place in places if may_be_held(*place)]
        choices.append(combinations(allowed, instance.courses[course].lectures))
    return any(is_feasible(sum(chosen, ())) for chosen in product(*choices))
