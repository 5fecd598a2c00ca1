"""One party's week, as the page draws it."""

from collections import defaultdict
from itertools import pairwise

from fairtt.core.schedule import Charge, Closed, Schedule
from fairtt.editor.document import Document
from fairtt.editor.lectures import Json, as_json
from fairtt.editor.people import party_as_json
from fairtt.editor.snapshot import Snapshot

MOST_PEOPLE = 40  # of one meeting


def week(document: Document, party: int) -> Json:
    shown = document.shown()
    shown.require_party(party)
    schedule = shown.schedule
    whose = schedule.parties[party]
    charges = shown.editing.charges(shown.solution, schedule, [party])
    own = sorted((one for one in charges if party in one.who), key=lambda one: -one.penalty)
    return party_as_json(shown, party) | {
        "note": whose.note,
        "penalty": shown.penalty_of(party),
        "reasons": [_reason(schedule, charge) for charge in own],
        "days": schedule.days,
        "rows": _rows(shown),
        "closed": [_closed(schedule, closed) for closed in (*schedule.breaks, *whose.closed)],
        "meetings": _meetings(document, party, own),
        "hasSeats": shown.editing.has_seats(party),
    }


def _meetings(document: Document, party: int, charges: list[Charge]) -> list[Json]:
    shown = document.shown()
    schedule = shown.schedule
    held = shown.week_of(party)
    baseline = document.baseline()
    earlier = {baseline.lectures[index] for index in baseline.week_of(party)}
    if not document.proposal:
        earlier -= {move.new for move in document.adaptations}
    locks = set(document.locks)
    lanes = _lanes(schedule, held)
    marks = defaultdict(list)
    for charge in charges:
        for index in charge.meetings:
            marks[index].append({"penalty": charge.penalty, "text": charge.reason})

    def drawn(index: int) -> Json:
        meeting = schedule.meetings[index]
        lecture = shown.lectures[index]
        return {
            "lecture": as_json(lecture),
            "heading": meeting.heading,
            "room": "" if meeting.room is None else shown.name_of(meeting.room),
            "lacksRoom": lecture.room is None and shown.editing.needs_room(lecture),
            "teachers": meeting.teachers,
            "audience": meeting.audience,
            "when": schedule.when(meeting),
            "day": meeting.day,
            "start": meeting.start,
            "end": meeting.end,
            "lane": lanes[index][0],
            "lanes": lanes[index][1],
            "locked": lecture in locks,
            "changed": lecture not in earlier,
            "marks": marks[index],
            "people": _people(shown, index),
        }

    return [drawn(index) for index in lanes]


def _people(snapshot: Snapshot, index: int) -> list[Json]:
    """Students come last, so that they do not crowd out the teacher and the room."""
    parties = snapshot.schedule.parties
    meeting = snapshot.schedule.meetings[index]
    everyone = meeting.people if meeting.room is None else (*meeting.people, meeting.room)
    few_first = sorted(dict.fromkeys(everyone), key=lambda party: parties[party].kind.numerous)
    return [party_as_json(snapshot, party) for party in few_first[:MOST_PEOPLE]]


def _lanes(schedule: Schedule, held: list[int]) -> dict[int, tuple[int, int]]:
    """Each meeting's lane, and how many its run of overlapping meetings has; in order of time."""
    meetings = schedule.meetings
    lanes = schedule.side_by_side(held)
    runs: list[list[int]] = []
    reached = (-1, 0)  # the day and the end of the last run
    for index in sorted(held, key=lambda index: (meetings[index].day, meetings[index].start)):
        meeting = meetings[index]
        if (meeting.day, meeting.start) >= reached:
            runs.append([])
        runs[-1].append(index)
        reached = max(reached, (meeting.day, meeting.end))
    found: dict[int, tuple[int, int]] = {}
    for run in runs:
        width = 1 + max(lanes.get(index, 0) for index in run)
        found |= {index: (lanes.get(index, 0), width) for index in run}
    return found


def _rows(snapshot: Snapshot) -> list[Json]:
    schedule = snapshot.schedule
    edges = set(range(len(schedule.slots) + 1))
    if schedule.fine:
        held = {(meeting.start, meeting.end) for meeting in schedule.meetings}
        edges = set().union(*held, *snapshot.editing.stretches())
    rows = []
    for start, end in pairwise(sorted(edges)):
        label = f"{schedule.hours(start, end)} {schedule.slots[start].label}"
        rows.append({"start": start, "end": end, "label": label.strip()})
    return rows


def _reason(schedule: Schedule, charge: Charge) -> Json:
    """It has a day and a slot if it falls in a single place."""
    places = {(day, start) for day, start, _ in charge.free}
    places |= {(schedule.meetings[at].day, schedule.meetings[at].start) for at in charge.meetings}
    day, slot = charge.at or (places.pop() if len(places) == 1 else (None, None))
    return {"penalty": charge.penalty, "text": charge.reason, "day": day, "slot": slot}


def _closed(schedule: Schedule, closed: Closed) -> Json:
    weeks = "" if closed.weeks is None else schedule.weeks_named(closed.weeks)
    return closed._asdict() | {"weeks": weeks}
