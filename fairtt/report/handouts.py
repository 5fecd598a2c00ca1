"""The part of a schedule that may leave the office."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from fairtt.core.schedule import HIDDEN, Party, Schedule


def handout(schedule: Schedule, shown: Sequence[int]) -> Schedule:
    """The weeks of these parties, and the names of the rooms in them.

    It is built up from what may be seen, so it has no other party or meeting, and no members,
    penalties or charges. Nor does it tell when a teacher or a group is unavailable.
    """
    place = {party: at for at, party in enumerate(shown)}
    parties = [
        Party(one.kind, one.name, titles=one.titles, note=one.note)
        for one in (schedule.parties[party] for party in shown)
    ]
    attending = defaultdict(list)
    for party in shown:
        for index in schedule.meetings_of[party]:
            attending[index].append(party)
    meetings = []
    for index in sorted(attending):
        meeting = schedule.meetings[index]
        room = meeting.room
        if room is not None and room not in place:
            place[room] = len(parties)
            parties.append(Party(HIDDEN, schedule.parties[room].name))
        people = tuple(place[party] for party in attending[index] if party != room)
        meetings.append(meeting._replace(people=people, room=None if room is None else place[room]))
    present = {party.kind for party in parties}
    return replace(
        schedule,
        kinds=tuple(kind for kind in schedule.kinds if kind in present),
        parties=tuple(parties),
        meetings=tuple(meetings),
        charges=(),
    )


def public_parties(schedule: Schedule) -> list[int]:
    return schedule.parties_of(*(kind for kind in schedule.kinds if not kind.private))
