"""The page of one timetable. Its script draws the grids, only as many as are on show."""

from itertools import islice
from typing import Any

from fairtt.core.fairness import jain
from fairtt.core.score import Score
from fairtt.curriculum.exact.causes import cause
from fairtt.curriculum.model import reasons
from fairtt.curriculum.model.breaches import rule_in_words
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import Charge, score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.curriculum.summary import allocations, worst_off
from fairtt.curriculum.understood import caveats, worst_in_words
from fairtt.report.grid import Grid, allocation_cell, jain_cell
from fairtt.report.html import page

WORST_SHOWN = 8


def timetable_page(
    problem: Problem, timetable: Timetable, other: tuple[str, Timetable] | None
) -> str:
    instance = problem.instance
    scored = score(problem, timetable)
    why = reasons.Reasons(problem, timetable)
    versions = [("this timetable", scored)]
    if other:
        versions.append((other[0], score(problem, other[1])))
    summary = [
        [name + " (infeasible)" * (not s.feasible), who, allocation_cell(allocation, 10),
         max(allocation, default=0), jain_cell(jain(allocation)), s.total_penalty]
        for name, s in versions
        for who, allocation in allocations(problem, s).items()
    ]  # fmt: skip

    def forced(group: int, penalty: int) -> str:
        is_worst = penalty == scored.worst_penalty
        found = cause(problem, group, penalty, is_worst) if scored.feasible else ""
        return f". Proven: {found}." * bool(found)

    worst = [
        [
            str(instance.groups[group]),
            penalty,
            "; ".join(why.explain(group)) + forced(group, penalty),
        ]
        for group, penalty in worst_off(problem, scored, WORST_SHOWN)
    ]
    used, unused = problem.rules.data_use(instance)
    return page(
        "timetable.html",
        title=f"Timetable: {instance.title or instance.name}",
        facts=f"{instance!r}. {problem.rules.name}",
        verdict=[worst_in_words(problem, timetable, scored), *caveats(problem, timetable)],
        used=used,
        unused=unused,
        violations=[]
        if scored.feasible
        else list(islice(reasons.violations(problem, timetable), 200)),
        summary=Grid(
            ["", "stakeholders", "penalties, worst first", "worst", "Jain", "total"], summary
        ),
        worst=Grid(["who", "penalty", "why"], worst),
        against=other and _against(problem, versions[1][1], scored, other[0]),
        moved=other and len(timetable.moved_from(other[1])),
        data=_data(problem, timetable, why),
    )


def _against(problem: Problem, before: Score, after: Score, name: str) -> list[Grid]:
    rows = [
        (str(group), old, new, new - old)
        for group, old, new in zip(
            problem.stakeholder_groups, before.allocation, after.allocation, strict=True
        )
    ]
    grids = []
    for verb, sign in (("gain", -1), ("lose", 1)):
        chosen = sorted((row for row in rows if row[3] * sign > 0), key=lambda row: -abs(row[3]))
        listed = [[*row[:3], f"{row[3]:+}"] for row in chosen]
        grids.append(Grid(["who", name, "now", "change"], listed, f"{len(chosen)} {verb}"))
    return grids


def _data(problem: Problem, timetable: Timetable, why: reasons.Reasons) -> dict[str, Any]:
    """Teachers' own terms are marked only where teachers are stakeholders."""
    instance = problem.instance
    labels: dict[str, int] = {}

    def marks(charges: list[Charge]) -> list[list[int]]:
        return [
            [c.period, c.penalty, labels.setdefault(reasons.in_words(c.term, c.units), len(labels))]
            for c in charges
        ]

    def own_marks(group: int) -> list[list[int]]:
        return marks(why.of_group[group]) + [
            [b.period, b.penalty, labels.setdefault(rule_in_words(instance, b.rule), len(labels))]
            for b in why.breaches[group]
        ]

    judged = max(len(instance.curricula), problem.stakeholder_range.stop)
    return {
        "days": list(map(instance.day_name, range(instance.days))),
        "slots": ["\u2013".join(times) for times in instance.slot_times or ()]
        or list(map(instance.slot_name, range(instance.slots))),
        "rooms": [
            [room.name, (closed | instance.breaks).nonzero()[0].tolist()]
            for room, closed in zip(instance.rooms, instance.closed_rooms, strict=False)
        ],
        "courses": [
            [
                course.name,
                course.teacher,
                marks(why.of_course[index]),
                int(instance.durations[index]),
            ]
            for index, course in enumerate(instance.courses)
        ],
        "lectures": timetable.rows(),
        "groups": [
            [
                group.kind,
                group.name,
                group.courses,
                own_marks(index) if index < judged else None,
                instance.closed_to[index].nonzero()[0].tolist(),
            ]
            for index, group in enumerate(instance.groups)
        ],
        "labels": list(labels),
    }
