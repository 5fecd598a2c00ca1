"""The page of one timetable. Its script draws the grids, only as many as are on show."""

from collections.abc import Iterable
from typing import Any

from fairtt.core.fairness import format_jain, jain
from fairtt.core.schedule import (
    Account,
    Change,
    Closed,
    Comparison,
    Schedule,
    Standing,
    WorstOff,
    weeks_in_words,
)
from fairtt.report.grid import Grid, allocation_cell
from fairtt.report.html import page

LEVELS_SHOWN = 10


def timetable_page(schedule: Schedule, account: Account) -> str:
    comparison = account.comparison
    summary = _summary_rows("this timetable", account.standing)
    if comparison:
        summary += _summary_rows(comparison.name, comparison.standing)
    header = ["", "stakeholders", "penalties, worst first", "worst", "Jain", "total"]
    return page(
        "timetable.html",
        title=f"Timetable: {account.title}",
        account=account,
        summary=Grid(header, summary),
        worst=Grid(["who", "penalty", "why"], [_worst_row(one) for one in account.worst_off]),
        against=_gains_and_losses(comparison) if comparison else [],
        kinds=schedule.kinds,
        data=_data(schedule),
    )


def _summary_rows(name: str, standing: Standing) -> list[list[object]]:
    if not standing.feasible:
        name += " (infeasible)"
    return [
        [
            name,
            who,
            allocation_cell(allocation, LEVELS_SHOWN),
            max(allocation, default=0),
            format_jain(jain(allocation)),
            standing.total_penalty,
        ]
        for who, allocation in standing.allocations.items()
    ]


def _worst_row(one: WorstOff) -> list[object]:
    why = "; ".join(one.reasons)
    if one.cause:
        why += f". Proven: {one.cause}."
    return [one.who, one.penalty, why]


def _gains_and_losses(comparison: Comparison) -> list[Grid]:
    largest_first = sorted(comparison.changes, key=lambda one: -abs(one.after - one.before))
    gains = [one for one in largest_first if one.after < one.before]
    losses = [one for one in largest_first if one.after > one.before]

    def grid(changes: list[Change], verb: str) -> Grid:
        rows = [[who, before, after, f"{after - before:+}"] for who, before, after in changes]
        return Grid(["who", comparison.name, "now", "change"], rows, f"{len(rows)} {verb}")

    return [grid(gains, "gain"), grid(losses, "lose")]


def _data(schedule: Schedule) -> dict[str, Any]:
    """Records are lists and each reason is stored once, to keep a large term's page small.

    The top of timetable.js names the fields.
    """
    reasons = list(dict.fromkeys(charge.reason for charge in schedule.charges))
    place_of = {reason: place for place, reason in enumerate(reasons)}
    return {
        "days": schedule.days,
        "slots": schedule.slots,
        "fine": schedule.fine,
        "breaks": _closures(schedule.breaks),
        "parties": [
            [party.kind.name, party.name, _closures(party.closed), party.penalty, held]
            for party, held in zip(schedule.parties, schedule.meetings_of, strict=True)
        ],
        "meetings": [
            [
                meeting.title,
                schedule.room_name(meeting),
                meeting.teachers,
                schedule.when(meeting),
                meeting.day,
                meeting.start,
                meeting.end,
            ]
            for meeting in schedule.meetings
        ],
        "charges": [
            [charge.who, charge.penalty, place_of[charge.reason], charge.meetings, charge.at]
            for charge in schedule.charges
        ],
        "reasons": reasons,
    }


def _closures(closures: Iterable[Closed]) -> list[list[object]]:
    return [
        [day, start, end, "" if weeks is None else weeks_in_words(weeks)]
        for day, start, end, weeks in closures
    ]
