"""The workspace's state, and the choices for a class or a student, as the page gets them."""

from fairtt.core.editing import Lecture, Time
from fairtt.core.fairness import format_jain, short_form
from fairtt.core.verdicts import worst_places
from fairtt.editor.changes import changes_between
from fairtt.editor.document import Document
from fairtt.editor.effects import effect_as_json, effect_between
from fairtt.editor.lectures import Json, as_json, place_in_words, room_in_words, time_in_words
from fairtt.editor.snapshot import Snapshot
from fairtt.editor.wording import plainly
from fairtt.editor.workspace import Workspace
from fairtt.report.timetable_page import LEVELS_SHOWN


def state(workspace: Workspace) -> Json:
    found = workspace.status() | {
        "messages": list(workspace.messages),
        "mistakes": [],
        "examples": [],
        "drafts": [],
        "unsaved": False,
    }
    found |= dict.fromkeys(["file", "timetable", "proposal", "front", "undo", "redo"])
    if document := workspace.document:
        history = document.history
        found |= {
            "file": _file(document),
            "timetable": None if document.solution is None else _timetable(document),
            "proposal": _proposal(document),
            "front": _front(document),
            "undo": history.done[-1].name if history.done else None,
            "redo": history.undone[-1].name if history.undone else None,
            "unsaved": document.unsaved,
        }
    for add_part in workspace.state_parts:
        add_part(found)
    return found


def _file(document: Document) -> Json:
    schedule = document.blank if document.solution is None else document.present().schedule
    return {
        "title": schedule.title or document.problem.instance.name,
        "kinds": [{"name": kind.name, "plural": kind.plural} for kind in schedule.kinds],
        "stakeholders": document.family.words(document.problem).stakeholders,
        "hasClock": all(slot.times for slot in schedule.slots),
        "hasLength": not schedule.span.repeats if schedule.span else schedule.fine,
        "suffixes": document.editing.suffixes(),
    }


def _timetable(document: Document) -> Json:
    present = document.present()
    score = present.score
    original = document.original.snapshot if document.original else None
    changes, count = changes_between(document.snapshot(document.opened), present, original)
    unkept = [_unkept(present, lock) for lock in document.locks if lock not in present.meeting_of]
    verdict = [document.proof, *present.account.verdict]
    return {
        "feasible": score.feasible and not unkept,
        "total": score.total_penalty,
        "worst": score.worst_penalty,
        "allocation": short_form(score.allocation, LEVELS_SHOWN),
        "jain": format_jain(score.jain),
        "levels": present.levels,
        "penalties": [(term.replace("_", " "), amount) for term, amount in score.penalties.items()],
        "verdict": plainly("\n".join(filter(None, verdict))),
        "violations": [*unkept, *present.account.violations],
        "worstOff": _worst_off(present),
        "unplaced": [as_json(lecture) for lecture in present.unplaced],
        "locks": len(document.locks),
        "changes": changes,
        "changeCount": count,
        "adapted": len(document.adaptations),
    }


def _unkept(snapshot: Snapshot, lock: Lecture) -> str:
    place = place_in_words(snapshot.schedule, lock).removesuffix(", no room")
    return f"{lock.course} is locked to {place}, but is not there."


def _worst_off(snapshot: Snapshot) -> list[Json]:
    told = snapshot.account.worst_off
    found = []
    for place, one in zip(worst_places(snapshot.score.allocation, len(told)), told, strict=True):
        party = snapshot.stakeholders[place]
        name = snapshot.name_of(party)
        found.append({"party": party, "name": name, "penalty": one.penalty, "reasons": one.reasons})
    return found


def _proposal(document: Document) -> Json | None:
    if document.proposal is None:
        return None
    present = document.present()
    proposed = document.shown()
    moves, count = changes_between(present, proposed)
    effect = effect_as_json(present, effect_between(present, proposed))
    return {"title": document.proposal.title, "moves": moves, "moveCount": count, "effect": effect}


def _front(document: Document) -> Json | None:
    front = document.front
    if front is None:
        return None
    points = [{"worst": one.worst, "total": one.total, "cost": one.cost} for one in front.points]
    return {"points": points, "chosen": front.place_of(document.shown().solution)}


def times(snapshot: Snapshot, lecture: Lecture) -> Json:
    options = [
        {
            "lecture": as_json(option.lecture),
            "words": time_in_words(snapshot.schedule, option.lecture.time),
            "current": option.lecture.time == lecture.time,
            "effect": effect_as_json(snapshot, option.effect),
        }
        for option in snapshot.times(lecture)
        if option.lecture.time
    ]
    return {"options": options}


def rooms(snapshot: Snapshot, lecture: Lecture, time: Time) -> Json:
    """A class that needs no room has the one option of having none."""
    options = [
        {
            "lecture": as_json(option.lecture),
            "words": room_in_words(snapshot.schedule, option.lecture.room),
            "current": option.lecture == lecture,
            "effect": effect_as_json(snapshot, option.effect),
            "note": option.note,
        }
        for option in snapshot.rooms(lecture, time) or [snapshot.option_at(lecture, time)]
    ]
    return {"options": options}


def seats(snapshot: Snapshot, party: int) -> Json:
    found = [
        {
            "course": seat.course,
            "section": seat.section,
            "held": seat.is_held,
            "words": "; ".join(place_in_words(snapshot.schedule, one) for one in seat.lectures),
            "places": seat.places,
            "effect": effect_as_json(snapshot, seat.effect),
        }
        for seat in snapshot.seats(party)
    ]
    return {"seats": found}
