"""A term, and one timetable's score, in words."""

from collections import Counter
from collections.abc import Iterable

from fairtt.core.errors import plural
from fairtt.core.score import Score
from fairtt.core.verdicts import allocation_line, violation_lines, worst_places
from fairtt.enrolment import pinning
from fairtt.enrolment.model import reasons
from fairtt.enrolment.model.instance import Distribution, Instance
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.scoring import clashes_of
from fairtt.enrolment.model.timetable import Timetable

CLASH = ("clash", "clashes")
MOST_VIOLATIONS = 12
MOST_WISHES = 5
MOST_CLASHES = 12  # of one student
MOST_LEVELS = 16


def understood(instance: Instance) -> str:
    classes = instance.classes
    weights = ", ".join(f"{part} {weight}" for part, weight in instance.weights._asdict().items())
    several_configs = sum(len(course.configs) > 1 for course in instance.courses)
    roomless = sum(not one.rooms for one in classes)
    required = [rule for rule in instance.distributions if rule.penalty is None]
    wishes = [rule for rule in instance.distributions if rule.penalty is not None]
    lines = [
        f"{instance!r}.",
        f"A week has {plural(instance.days, 'day')} of {plural(instance.slots, 'slot')}.",
        f"Times of a class: {_spread(len(one.times) for one in classes)}.",
        f"Rooms of a class: {_spread(len(one.rooms) for one in classes if one.rooms)}.",
        f"Classes that need no room: {roomless:,}.",
        f"Courses with several configs: {several_configs:,}.",
        f"Courses of a student: {_spread(len(one.courses) for one in instance.students)}.",
        f"Required distributions: {_by_kind(required)}.",
        f"Soft distributions: {_by_kind(wishes)}.",
        f"Weights: {weights}.",
        "No rule reads a room's capacity: a class's limit counts instead.",
    ]
    if instance.doubts:
        lines += ["Not used, or assumed:", *(f"  {doubt}" for doubt in instance.doubts)]
    else:
        lines.append("Everything else was used.")
    return "\n".join(lines)


def _spread(counts: Iterable[int]) -> str:
    listed = list(counts)
    if not listed:
        return "none"
    if min(listed) == max(listed):
        return f"{listed[0]:,}"
    return f"{min(listed):,} to {max(listed):,}, and {sum(listed) / len(listed):.1f} in the mean"


def _by_kind(distributions: list[Distribution]) -> str:
    counts = Counter(rule.kind for rule in distributions)
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.most_common()) or "none"


def describe(problem: Problem, timetable: Timetable, scored: Score, most: int = 3) -> str:
    instance = problem.instance
    lines = [f"{instance.name}: {'feasible' if scored.feasible else 'INFEASIBLE'}"]
    lines += violation_lines(pinning.violations(problem, timetable), scored, MOST_VIOLATIONS)
    lines.append(verdict(instance, scored))
    lines.append(f"Total penalty: {total_in_words(instance, scored)}")
    if instance.students:
        lines.append(allocation_line("students", scored.allocation, MOST_LEVELS))
    lines += _wishes(timetable)
    if worst := worst_places(scored.allocation, most):
        lines.append("Worst off:")
    for student in worst:
        count = plural(scored.allocation[student], *CLASH)
        lines.append(f"  student {instance.students[student].id}: {count}")
        lines += [f"    {line}" for line in clashes_in_words(timetable, student, MOST_CLASHES)]
    return "\n".join(lines)


def _wishes(timetable: Timetable) -> list[str]:
    broken = sorted(reasons.broken_wishes(timetable), key=lambda wish: -wish.penalty)
    if not broken:
        return []
    lines = [f"  +{wish.penalty} {wish.words}" for wish in broken[:MOST_WISHES]]
    if len(broken) > MOST_WISHES:
        lines.append(f"  and {len(broken) - MOST_WISHES:,} more, which `report` shows by class")
    return ["Broken wishes, dearest first:", *lines]


def verdict(instance: Instance, scored: Score) -> str:
    allocation = scored.allocation
    worst = scored.worst_penalty
    if not allocation:
        return "The term lists no students."
    if not worst:
        return "No student has a clash."
    first = instance.students[allocation.index(worst)].id
    sentence = f"The worst off, student {first}, has {plural(worst, *CLASH)}"
    if tied := allocation.count(worst) - 1:
        sentence += f", and {plural(tied, 'other has', 'others have')} as many"
    free = plural(allocation.count(0), "has", "have")
    return f"{sentence}. Of {plural(len(allocation), 'student')}, {free} none."


def total_in_words(instance: Instance, scored: Score) -> str:
    """Each part as its weight times its own sum. A part of weight 0 costs nothing."""
    weights = instance.weights
    weight_of = {
        "time": weights.time,
        "room": weights.room,
        "distribution": weights.distribution,
        "clashes": weights.student,
    }
    parts = []
    for part, weight in weight_of.items():
        cost = scored.penalties[part]
        parts.append(f"{part} {cost // weight} x {weight} = {cost}" if weight else f"{part} free")
    return f"{scored.total_penalty} ({', '.join(parts)})"


def clashes_in_words(timetable: Timetable, student: int, most: int) -> list[str]:
    pairs = clashes_of(timetable, student)
    lines = []
    for one, other in pairs[:most]:
        verb = (
            "overlaps" if overlap(timetable, one, other) else "leaves no time to travel to or from"
        )
        lines.append(f"{_placed(timetable, one)} {verb} {_placed(timetable, other)}")
    if len(pairs) > most:
        lines.append(f"and {len(pairs) - most:,} more")
    return lines


def overlap(timetable: Timetable, one: int, other: int) -> bool:
    """Of two classes that clash: whether they would without the travel between their rooms."""
    first = timetable.time_of(one)
    second = timetable.time_of(other)
    assert first and second
    return first.start < second.end and second.start < first.end


def _placed(timetable: Timetable, index: int) -> str:
    instance = timetable.instance
    time = timetable.time_of(index)
    assert time
    return f"{reasons.class_in_words(instance, index)} ({reasons.time_in_words(instance, time)})"
