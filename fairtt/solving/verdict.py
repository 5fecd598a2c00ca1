"""What a bound proves, in plain words."""

from collections.abc import Sequence

from fairtt.core.fairness import short_form, worst_first
from fairtt.curriculum.model.problem import STAKEHOLDERS


def verdict(allocation: Sequence[int], bound: Sequence[int], stakeholders: str) -> str:
    one, many = STAKEHOLDERS[stakeholders]
    ranked = worst_first(allocation)
    if not ranked:
        return f"There are no {many} to be fair to, so only the total penalty counts."
    if ranked == tuple(bound):
        return "Proven fairest: no fairer timetable exists."
    settled = next(
        at for at, (own, least) in enumerate(zip(ranked, bound, strict=True)) if own != least
    )
    own, least = (short_form(entries[settled:], 5) for entries in (ranked, bound))
    gap = f"this timetable has {own} and the bound is {least}"
    if settled:
        who = f"The worst {settled} {many}" if settled > 1 else f"The worst {one}"
        return f"{who} cannot do better (proven). Below that, {gap}."
    if any(bound):
        return f"Not proven fairest: {gap}."
    return "Not proven fairest: no bound above zero is known."


def total_verdict(total: int, bound: int) -> str:
    if total == bound:
        return "Proven least: no timetable has a lower total penalty."
    return f"Not proven least: the total penalty is {total}, and cannot be below {bound}."
