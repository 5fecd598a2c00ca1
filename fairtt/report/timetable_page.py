"""The page of one timetable. Its script draws the grids, only as many as are on show."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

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
from fairtt.report.handouts import handout
from fairtt.report.html import page
from fairtt.report.moves import Moves

LEVELS_SHOWN = 10
CHANGES_SHOWN = 100  # of the gains, and of the losses, where the stakeholders are numerous


class Level(NamedTuple):
    """A row of the histogram."""

    penalty: int
    stakeholders: int
    share: float
    earlier: int  # stakeholders, in the other timetable


def timetable_page(schedule: Schedule, account: Account, earlier: Schedule | None = None) -> str:
    """`earlier` is the schedule of the timetable that the account compares with."""
    moves = Moves(earlier, schedule) if earlier else None
    comparison = account.comparison
    summary = _summary_rows("this timetable", account.standing)
    if comparison:
        summary += _summary_rows(comparison.name, comparison.standing)
    header = ["", "stakeholders", "penalties, worst first", "worst", "Jain", "total"]
    most_changes = CHANGES_SHOWN if any(kind.numerous for kind in schedule.kinds) else None
    unit = account.counted[1] if account.counted else "penalty"
    separator = "\n" if account.counted or schedule.span else "; "  # long reasons get a line each
    return page(
        "timetable.html",
        title=f"Timetable: {account.title}",
        account=account,
        summary=Grid(header, summary),
        levels=_levels(account) if account.counted else [],
        worst=Grid(["who", unit, "why"], [_worst_row(one, separator) for one in account.worst_off]),
        against=_gains_and_losses(comparison, most_changes) if comparison else [],
        moves=moves.table() if moves else None,
        kinds=schedule.kinds,
        by_id=schedule.by_id,
        private=[kind.plural for kind in schedule.kinds if kind.private],
        data=_data(schedule, moves) | {"counted": account.counted},
    )


def handout_page(schedule: Schedule, parties: Sequence[int], whose: str = "") -> str:
    """Only the grids of these parties. Nothing else of the schedule is in the file."""
    part = handout(schedule, parties)
    return page(
        "handout.html",
        title=f"Timetable: {', '.join(filter(None, [schedule.title, whose]))}",
        kinds=part.kinds,
        by_id=part.by_id,
        searched=not whose,
        data=_data(part, None),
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


def _levels(account: Account) -> list[Level]:
    """Of the first kind of stakeholder, from the best off to the worst."""

    def histogram(standing: Standing) -> Counter[int]:
        return Counter(next(iter(standing.allocations.values())))

    now = histogram(account.standing)
    earlier = histogram(account.comparison.standing) if account.comparison else Counter()
    return [
        Level(penalty, now[penalty], now[penalty] / now.total(), earlier[penalty])
        for penalty in sorted(now | earlier)
    ]


def _worst_row(one: WorstOff, separator: str) -> list[object]:
    why = separator.join(one.reasons)
    if one.cause:
        why += f". Proven: {one.cause}."
    return [one.who, one.penalty, why]


def _gains_and_losses(comparison: Comparison, most: int | None) -> list[Grid]:
    largest_first = sorted(comparison.changes, key=lambda one: -abs(one.after - one.before))
    gains = [one for one in largest_first if one.after < one.before]
    losses = [one for one in largest_first if one.after > one.before]

    def grid(changes: list[Change], verb: str) -> Grid:
        rows = [[who, before, after, f"{after - before:+}"] for who, before, after in changes]
        notes = [f"The {most} largest are listed."] if most and len(rows) > most else []
        header = ["who", comparison.name, "now", "change"]
        return Grid(header, rows[:most], f"{len(rows):,} {verb}", notes)

    return [grid(gains, "gain"), grid(losses, "lose")]


def _data(schedule: Schedule, moves: Moves | None) -> dict[str, Any]:
    """Records are lists, and what repeats is stored once, to keep a large term's page small.

    The top of timetable.js names the fields.
    """
    texts: dict[str, int] = {}
    lists: dict[tuple[int, ...], int] = {}  # of meetings; many students have the same week

    def text(words: str) -> int:
        return texts.setdefault(words, len(texts))

    def listed(meetings: Iterable[int]) -> int:
        return lists.setdefault(tuple(meetings), len(lists))

    return {
        "days": schedule.days,
        "slots": schedule.slots,
        "fine": schedule.fine,
        "toScale": bool(schedule.span and schedule.fine),
        "byId": schedule.by_id,
        "kinds": [kind.name for kind in schedule.kinds],
        "numerous": [kind.name for kind in schedule.kinds if kind.numerous],
        "breaks": _closures(schedule.breaks),
        "parties": [
            [
                text(party.kind.name),
                party.name,
                _closures(party.closed),
                party.penalty,
                listed(held),
                text(party.note),
                [text(member) for member in party.members],
            ]
            for party, held in zip(schedule.parties, schedule.meetings_of, strict=True)
        ],
        "meetings": [
            [
                text(meeting.heading),
                text(schedule.room_name(meeting)),
                text(meeting.teachers),
                text(schedule.when(meeting)),
                meeting.day,
                meeting.start,
                meeting.end,
                text(meeting.audience),
            ]
            for meeting in schedule.meetings
        ],
        "charges": [
            [who, penalty, text(reason), meetings, at, text(label), free]
            for who, penalty, reason, meetings, at, label, free in schedule.charges
        ],
        "lanes": [
            [party, list(lanes.items())]
            for party in range(len(schedule.parties))
            if (lanes := schedule.lanes(party))
        ],
        "moves": [[meeting, text(mark)] for meeting, mark in moves.marks()] if moves else [],
        "changed": moves.parties() if moves else [],
        "texts": list(texts),
        "lists": list(lists),
    }


def _closures(closures: Iterable[Closed]) -> list[list[object]]:
    return [
        [day, start, end, "" if weeks is None else weeks_in_words(weeks)]
        for day, start, end, weeks in closures
    ]
