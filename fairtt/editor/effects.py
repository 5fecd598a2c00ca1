"""Who gains and who loses by a change. The work grows only with those whom it touches."""

import heapq
from collections import Counter
from typing import NamedTuple

from fairtt.core.editing import Effect
from fairtt.core.fairness import worst_first
from fairtt.editor.lectures import Json
from fairtt.editor.snapshot import Snapshot

MOST_NAMED = 8  # of those who gain, and of those who lose


class Shift(NamedTuple):
    stakeholder: int
    before: int
    after: int


def effect_between(earlier: Snapshot, later: Snapshot) -> Effect:
    pairs = enumerate(zip(earlier.score.allocation, later.score.allocation, strict=True))
    penalties = tuple((at, after) for at, (before, after) in pairs if before != after)
    return Effect((), later.score.total_penalty, penalties)


def effect_as_json(snapshot: Snapshot, effect: Effect) -> Json:
    in_the_way = {"obstacles": effect.obstacles, "closed": effect.is_closed}
    if effect.obstacles:
        return in_the_way
    allocation = snapshot.score.allocation
    shifts = [Shift(at, allocation[at], after) for at, after in effect.penalties]
    gains = [shift for shift in shifts if shift.after < shift.before]
    losses = [shift for shift in shifts if shift.after > shift.before]
    worst_before = snapshot.levels[0] if snapshot.levels else (0, 0)
    worst_after = _worst_level(snapshot, shifts)
    total_change = effect.total_penalty - snapshot.score.total_penalty
    return in_the_way | {
        "total": effect.total_penalty,
        "totalChange": total_change,
        "worst": worst_after[0],
        "worstChange": worst_after[0] - worst_before[0],
        "worstOff": _worst_in_words(worst_before, worst_after),
        "verdict": _verdict(shifts, total_change),
        "gainers": len(gains),
        "losers": len(losses),
        "gains": _largest(snapshot, gains),
        "losses": _largest(snapshot, losses),
    }


def _worst_level(snapshot: Snapshot, shifts: list[Shift]) -> tuple[int, int]:
    """The worst penalty after the shifts, and how many have it."""
    counts = Counter(dict(snapshot.levels))
    counts.subtract(Counter(shift.before for shift in shifts))
    counts.update(shift.after for shift in shifts)
    return max((+counts).items(), default=(0, 0))


def _verdict(shifts: list[Shift], total_change: int) -> str:
    """Leximax order is decided by those whose penalties change, since all others cancel out."""
    before = (worst_first(shift.before for shift in shifts), 0)
    after = (worst_first(shift.after for shift in shifts), total_change)
    if after == before:
        return "same"
    return "better" if after < before else "worse"


def _worst_in_words(before: tuple[int, int], after: tuple[int, int]) -> str:
    was, had = before
    worst, have = after
    if worst != was:
        verb = "falls" if worst < was else "rises"
        return f"The worst penalty {verb} from {was:,} to {worst:,}."
    if have == had or not worst:
        return f"The worst penalty stays at {worst:,}."
    verb = "has" if have == 1 else "have"
    return f"The worst penalty stays at {worst:,}, but {have:,} {verb} it instead of {had:,}."


def _largest(snapshot: Snapshot, shifts: list[Shift]) -> list[Json]:
    def size(shift: Shift) -> tuple[int, int]:
        return abs(shift.after - shift.before), shift.after

    named = []
    for stakeholder, before, after in heapq.nlargest(MOST_NAMED, shifts, key=size):
        party = snapshot.stakeholders[stakeholder]
        name = snapshot.name_of(party)
        named.append({"party": party, "name": name, "before": before, "after": after})
    return named
