"""What a bound proves, in plain words."""

from collections.abc import Sequence
from fractions import Fraction

from fairtt.core.fairness import short_form, worst_first
from fairtt.core.family import Words
from fairtt.core.welfare import Welfare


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
    if settled and words.stakeholder.startswith("student"):  # or "student or group"
        return f"{_worst_proven(ranked[:settled], words)} The rest is not proven: {gap}."
    if settled:
        who = f"{settled} {words.stakeholders}" if settled > 1 else words.stakeholder
        return f"The worst {who} cannot do better (proven). Below that, {gap}."
    if any(bound):
        return f"Not proven fairest: {gap}."
    return "Not proven fairest: no bound above zero is known."


def _worst_proven(settled: Sequence[int], words: Words) -> str:
    """It speaks of penalties, since the students who have them might each do better."""
    worst = settled[0]
    gives = f"every {words.solution} gives some {words.stakeholder} {worst}"
    said = f"The worst penalty is proven least: {gives}"
    if len(settled) == 1:
        return f"{said} or more."
    return (
        f"{said} or more. Nor can the worst {len(settled)} be fairer than {short_form(settled, 5)}."
    )


def welfare_verdict(
    welfare: Welfare, allocation: Sequence[int], bound: Fraction, words: Words
) -> str:
    value = welfare.value(allocation)
    reached = f"{welfare.words} is {value_in_words(value)}"
    if value == bound:
        return f"Proven least: {reached}, and no {words.solution} has less."
    if bound == welfare.value([0] * len(allocation)):
        return f"Not proven least: {reached}, and no bound is known."
    return f"Not proven least: {reached}, and cannot be below {value_in_words(bound)}."


def value_in_words(value: Fraction) -> str:
    is_short = value.denominator == 1 and abs(value) < 10**18
    return str(value) if is_short else f"{float(value):.12g}"


def total_verdict(total: int, bound: int) -> str:
    if total == bound:
        return "Proven least: no timetable has a lower total penalty."
    return f"Not proven least: the total penalty is {total}, and cannot be below {bound}."
