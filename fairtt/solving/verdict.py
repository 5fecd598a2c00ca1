"""What a bound proves, in plain words."""

from collections.abc import Sequence

from fairtt.core.fairness import short_form, worst_first
from fairtt.core.family import Words


def verdict(allocation: Sequence[int], bound: Sequence[int], words: Words) -> str:
    ranked = worst_first(allocation)
    if not ranked:
        return f"There are no {words.stakeholders} to be fair to, so only the total penalty counts."
    if ranked == tuple(bound):
        return f"Proven fairest: no fairer {words.solution} exists."
    settled = next(at for at in range(len(ranked)) if ranked[at] != bound[at])
    own = short_form(ranked[settled:], 5)
    least = short_form(bound[settled:], 5)
    gap = f"this {words.solution} has {own} and the bound is {least}"
    if settled:
        who = f"{settled} {words.stakeholders}" if settled > 1 else words.stakeholder
        return f"The worst {who} cannot do better (proven). Below that, {gap}."
    if any(bound):
        return f"Not proven fairest: {gap}."
    return "Not proven fairest: no bound above zero is known."


def total_verdict(total: int, bound: int) -> str:
    if total == bound:
        return "Proven least: no timetable has a lower total penalty."
    return f"Not proven least: the total penalty is {total}, and cannot be below {bound}."
