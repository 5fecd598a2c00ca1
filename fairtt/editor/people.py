"""The list of those who have a week to show, and the search in it."""

import heapq
import unicodedata
from functools import lru_cache

from fairtt.editor.lectures import Json
from fairtt.editor.snapshot import Snapshot

MOST_LISTED = 60


def party_as_json(snapshot: Snapshot, party: int) -> Json:
    one = snapshot.schedule.parties[party]
    return {"party": party, "kind": one.kind.name, "name": snapshot.name_of(party)}


def parties(snapshot: Snapshot, query: str, kind: str) -> Json:
    """The worst-off first. With a query: its exact name, other names, then those in its courses."""
    schedule = snapshot.schedule
    kinds = [schedule.kind_named(kind)] if kind else schedule.kinds
    offered = schedule.parties_of(*kinds)
    distances = _matches(snapshot, offered, query) if query.strip() else dict.fromkeys(offered, 0)
    penalties = dict(zip(snapshot.stakeholders, snapshot.score.allocation, strict=True))

    def order(party: int) -> tuple[int, int, int]:
        return distances[party], -penalties.get(party, -1), party

    first = heapq.nsmallest(MOST_LISTED, distances, key=order)
    listed = [
        party_as_json(snapshot, party)
        | {"penalty": penalties.get(party), "note": schedule.parties[party].note}
        for party in first
    ]
    return {"parties": listed, "more": len(distances) - len(first)}


def _matches(snapshot: Snapshot, offered: list[int], query: str) -> dict[int, int]:
    """Each party that is found, with how far it is from what was typed."""
    schedule = snapshot.schedule
    words = _folded(query).split()

    def holds(text: str) -> bool:
        return all(word in text for word in words)

    in_courses: set[int | None] = set()
    for meeting in schedule.meetings:
        if holds(_folded(f"{meeting.heading} {meeting.title}")):
            in_courses.update(meeting.people, [meeting.room])
    found = {}
    for party in offered:
        name = _folded(snapshot.name_of(party))
        if holds(name):
            is_exact = words in (name.split(), _folded(schedule.parties[party].name).split())
            found[party] = 0 if is_exact else 1
        elif party in in_courses:
            found[party] = 2
    return found


def _folded(text: str) -> str:
    return text.lower() if text.isascii() else _without_accents(text)


@lru_cache(maxsize=1 << 16)
def _without_accents(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
