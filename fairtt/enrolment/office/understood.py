"""What fairtt understood of a workbook's term, and the clashes that its students cannot escape."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from fairtt.core.clock import Clock
from fairtt.core.errors import plural, some
from fairtt.core.verdicts import titled
from fairtt.enrolment.model.office import Slot
from fairtt.enrolment.model.problem import OFFICE, Problem
from fairtt.enrolment.office.clashes import prove_clashes
from fairtt.enrolment.office.counting import shortages
from fairtt.enrolment.office.findings import OfficeFindings
from fairtt.enrolment.office.openings import Openings, openings_of
from fairtt.enrolment.office.plain import relaxed_of
from fairtt.enrolment.office.rules import TERMS
from fairtt.enrolment.office.words import listed
from fairtt.shapes.records import Closure, Rule
from fairtt.shapes.rule_table import ClosureKind
from fairtt.tables.clock import clock

PROVING_SECONDS = 5.0
MOST_CLASH_LINES = 40


def understood(problem: Problem) -> str:
    openings = openings_of(problem)
    instance = problem.instance
    office = problem.office
    teachers = [office.parties[teacher].name for teacher in office.teachers]
    lines = [
        f"{instance!r}.",
        _weeks(openings),
        f"Days: {some(office.day_names, 10)}.",
        *_slots(openings),
        f"{plural(len(teachers), 'teacher')}{': ' * bool(teachers)}{some(teachers)}.",
        *_students(openings),
        *titled("Groups", list(_groups(openings))),
        *titled("Baskets", _baskets(openings)),
        *titled("Sections", list(_sections(openings))),
        *titled("Weeks", _by_kind(_weeks_of_courses(openings))),
        *titled("Patterns", _by_kind(_patterns(openings))),
        *titled("Courses", _by_kind(_courses(openings))),
        *titled("Travel", [_travel(*row) for row in office.travel]),
        *titled("Closed", list(_closures(openings, hard=True))),
        *titled("Wishes, limits and relations", list(_rules(openings))),
        f"Rules: {'office' if problem.rules == OFFICE else 'your own'}.",
        f"Weights: {_weights(problem)}.",
        *_unused(problem),
        *titled("Clashes that cannot be escaped", forced_clashes(problem), MOST_CLASH_LINES),
    ]
    return "\n".join(lines)


def forced_clashes(problem: Problem, seconds: float = PROVING_SECONDS) -> list[str]:
    """As many as are proven in time. It is empty for a term that counting rules out."""
    if not problem.office.students or shortages(openings_of(problem)):
        return []
    findings = OfficeFindings(relaxed_of(problem))
    prove_clashes(findings, Clock(seconds), lambda _: None, briefly=True)
    return findings.clashes_in_words()


def _weeks(openings: Openings) -> str:
    weeks = openings.instance.weeks
    if openings.office.has_length:
        return f"The term has {plural(weeks, 'week')}."
    return "All weeks are alike." if weeks == 1 else "Odd and even weeks take turns; week 1 is odd."


def _slots(openings: Openings) -> list[str]:
    office = openings.office
    days_with: dict[tuple[Slot, ...], list[int]] = defaultdict(list)
    for day, slots in enumerate(office.slots):
        days_with[slots].append(day)

    def slot_name(day: int, at: int) -> str:
        start, end, label = office.slots[day][at]
        if not office.has_clock:
            return openings.names.slot_name(at, day)
        hours = f"{clock(start)}-{clock(end)}"
        return f"{hours} ({label})" if label else hours

    lines = []
    for slots, days in days_with.items():
        when = f" on {listed(office.day_names[day] for day in days)}" if len(days_with) > 1 else ""
        names = some((slot_name(days[0], at) for at in range(len(slots))), 16)
        lines.append(f"Slots{when}: {names or 'none'}.")
    return lines


def _students(openings: Openings) -> Iterator[str]:
    office = openings.office
    if not office.students:
        return
    counts = [
        len({office.offerings[at].course for at in openings.instance.students[student].courses})
        for student in office.students
    ]
    courses = plural(max(counts), "course")
    if min(counts) < max(counts):
        courses = f"{min(counts)} to {courses}"
    names = some((office.parties[student].name for student in office.students), 4)
    yield f"{plural(len(counts), 'student')}, with {courses} each: {names}."


def _groups(openings: Openings) -> Iterator[str]:
    office = openings.office
    parts: dict[str, list[str]] = defaultdict(list)
    listed_in: dict[str, int] = defaultdict(int)
    for student in office.students:
        for name in office.parties[student].within[:1]:
            listed_in[name] += 1
    for group in office.groups:
        _, name, size, within = office.parties[group]
        members = [plural(size, "student")] if size else []
        if listed_in[name]:
            members.append(f"{listed_in[name]:,} listed by name")
        whole = within[0] if within else ""
        parts[whole].append(f"{name} ({' and '.join(members)})" if members else name)
    for whole, names in parts.items():
        yield f"{whole} is made of {some(names)}" if whole else some(names, 8)


def _baskets(openings: Openings) -> list[str]:
    courses: dict[str, dict[str, None]] = defaultdict(dict)
    for offering in openings.office.offerings:
        if offering.basket:
            courses[offering.basket][offering.course] = None
    return [f"{basket}: one of {some(names)}" for basket, names in courses.items()]


def _sections(openings: Openings) -> Iterator[str]:
    office = openings.office
    for at, offering in enumerate(office.offerings):
        if len(offering.sections) > 1 or offering.max_size is not None:
            takers = openings.takers[at]
            students = sum(office.parties[attendee].size for attendee in takers)
            groups = sum(attendee in office.groups for attendee in takers)
            who = [plural(students, "student")] if students or not groups else []
            if groups:
                who.append(plural(groups, "group"))
            yield (
                f"{openings.names.offering_name(at)}: {plural(len(offering.sections), 'section')} "
                f"of at most {openings.limit(offering.sections[0]):,}, for {' in '.join(who)}"
            )


def _by_kind(kinds: Iterable[tuple[str, str]]) -> list[str]:
    """From pairs of what is so and a course of which it is so."""
    courses: dict[str, dict[str, None]] = defaultdict(dict)
    for kind, course in kinds:
        courses[kind][course] = None
    return [f"{kind}: {some(names, 4)}" for kind, names in sorted(courses.items())]


def _first_classes(openings: Openings) -> Iterator[tuple[str, int]]:
    """A row's name with one class of each series of its first section. The others are alike."""
    office = openings.office
    for at, offering in enumerate(office.offerings):
        for series in office.sections[offering.sections[0]].series:
            yield openings.names.offering_name(at), office.series[series].classes[0]


def _weeks_of_courses(openings: Openings) -> Iterator[tuple[str, str]]:
    instance = openings.instance
    for name, index in _first_classes(openings):
        choices = sorted({instance.times[time].weeks for time in instance.classes[index].times})
        if words := " or ".join(map(openings.names.weeks_name, choices)):
            yield words, name


def _patterns(openings: Openings) -> Iterator[tuple[str, str]]:
    instance = openings.instance
    for name, index in _first_classes(openings):
        times = [instance.times[time] for time in instance.classes[index].times]
        if any(time.days.bit_count() > 1 for time in times):
            lengths: dict[int, set[int]] = defaultdict(set)
            for time in times:
                lengths[time.days].add(time.length)
            patterns = (
                f"{openings.names.days_name(days)} ({_lengths(openings, own)})"
                for days, own in lengths.items()
            )
            yield "; or ".join(patterns), name


def _lengths(openings: Openings, lengths: set[int]) -> str:
    longest = plural(max(lengths), "minute" if openings.office.has_clock else "slot")
    return longest if len(lengths) == 1 else f"{min(lengths)} to {longest}"


def _courses(openings: Openings) -> Iterator[tuple[str, str]]:
    instance = openings.instance
    office = openings.office
    slot_lengths = {slot.end - slot.start for day in office.slots for slot in day}
    for name, index in _first_classes(openings):
        own = instance.classes[index]
        times = [instance.times[time] for time in own.times]
        lengths = {time.length for time in times}
        fills_a_slot = lengths <= slot_lengths and len(lengths) in (0, len(slot_lengths))
        if not fills_a_slot and all(time.days.bit_count() == 1 for time in times):
            yield f"{_lengths(openings, lengths)} long", name
        teachers = office.offerings[office.sections[office.section_of(index)].offering].teachers
        if len(teachers) != 1:
            yield "with several teachers" if teachers else "with no teacher", name
        if not own.rooms:
            yield "with no room", name
        elif len(own.rooms) < len(instance.rooms):
            yield f"only in {some(map(openings.names.room_name, own.rooms), 4)}", name


def _travel(one: str, other: str, minutes: int) -> str:
    where = f"within {one}" if one == other else f"between {one} and {other}"
    return f"{plural(minutes, 'minute')} {where}"


def _closures(openings: Openings, hard: bool) -> Iterator[str]:
    """Those with the same times share a line, in which a group stands before its students."""
    office = openings.office
    names = openings.names

    def rank(closure: Closure) -> tuple[bool, bool]:
        is_a_student = closure.kind is ClosureKind.GROUP and closure.who in office.students
        return closure.kind is not ClosureKind.EVERYONE, is_a_student

    alike: dict[tuple[bool, tuple[int, ...], int | None], list[str]] = defaultdict(list)
    for closure in sorted(office.closures, key=rank):
        if closure.periods and (closure.weight is None) == hard:
            key = closure.kind is ClosureKind.START, closure.periods, closure.weight
            alike[key].append(names.subject(closure))
    for (starts_only, periods, weight), who in alike.items():
        subject = f"{'starts of ' * starts_only}{some(who, 3)}"
        if when := names.periods_name(periods, 8):
            yield (
                f"{subject}: {when}"
                if hard
                else f"keep {subject} free on {when} ({_force(weight)})"
            )


def _rules(openings: Openings) -> Iterator[str]:
    names = openings.names
    office = openings.office
    yield from _closures(openings, hard=False)
    alike = defaultdict(list)
    for limit in office.limits:
        if limit.group is None or limit.courses or limit.slots is not None:
            yield f"{names.rule_name(limit)} ({_force(limit.weight)})"
        else:
            words = f"{limit.kind} {limit.value} ({_force(limit.weight)})"
            alike[words].append(names.group_name(limit.group))
    yield from (f"{limit}: {some(who, 3)}" for limit, who in alike.items())
    others: list[Rule] = [*office.relations, *office.room_wishes]
    yield from (f"{names.rule_name(rule)} ({_force(rule.weight)})" for rule in others)


def _force(weight: int | None) -> str:
    return f"weight {weight}" if weight else "hard"


def _weights(problem: Problem) -> str:
    weights = {term: getattr(problem.rules, term) for term in TERMS}
    if problem.rules.forbid_overflow:
        weights["room_capacity"] = "hard"
    return ", ".join(f"{term} {weight}" for term, weight in weights.items() if weight) or "none"


def _unused(problem: Problem) -> list[str]:
    instance = problem.instance
    rules = problem.rules
    unused = list(instance.doubts)
    takers = openings_of(problem).takers
    if unseen := [
        course.id for course, own in zip(instance.courses, takers, strict=True) if not own
    ]:
        unused.append(
            f"nobody attends {some(unseen, 3)}, so any class may be held at the same time"
        )
    if not (rules.room_capacity or rules.forbid_overflow):
        unused.append("the rooms' capacities, under these rules")
    if unused:
        return titled("Not used, or assumed", unused)
    if problem.pins or problem.seat_pins or problem.start is not None:
        # The notes on their files are given as they are read, and are not kept.
        return [f"Nothing in {instance.name} itself was left unused."]
    return ["Everything was used."]
