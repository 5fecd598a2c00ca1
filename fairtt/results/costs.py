"""What each setting costs under each notion of fairness, whatever it minimised.

On an instance, a setting stands for its median run under the notion. Its excess is

    (its value - the best setting's value) / |the best setting's value|

and infinite where the median run failed, or where the best value is 0 and its own is not.
"""

import math
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Bools, Floats
from fairtt.core.objectives import LEXIMAX, TOTAL, WORST, Objective
from fairtt.results.catalogue import Catalogue
from fairtt.results.comparison import Comparison
from fairtt.results.samples import Sample
from fairtt.results.yardsticks import Yardstick


class Cost(NamedTuple):
    notion: Objective
    best: Bools | None  # [instance, setting]: no other is better; None if a penalty has no cost
    excess: Floats | None  # [instance, setting]; None also for leximax order, which has no number

    def median_excess(self, setting: int) -> float | None:
        """Over the instances. Of two in the middle, it is the larger."""
        if self.excess is None:
            return None
        return float(np.sort(self.excess[:, setting])[len(self.excess) // 2])


def costs(catalogue: Catalogue, comparison: Comparison) -> list[Cost]:
    """Nothing unless the contenders minimise different things, and all have run on an instance."""
    group = comparison.group
    own = [catalogue.objective(sample.job) for sample in group.samples]
    heats = group.full_heats
    if not heats or len({objective.name for objective in own}) < 2:
        return []
    asked = comparison.yardstick.objective or TOTAL
    notions = {each.name: each for each in (TOTAL, *own, asked, WORST)}
    entrants = [[heat.samples[name] for name in group.contenders] for heat in heats]
    return [_cost(notion, entrants) for notion in notions.values()]


def _cost(notion: Objective, entrants: list[list[Sample]]) -> Cost:
    worst = max(s.values("worst_penalty").max(initial=0) for heat in entrants for s in heat)
    if notion.welfare and not notion.welfare.covers(int(worst)):
        return Cost(notion, None, None)
    best = []
    excess = []
    for samples in entrants:
        places = Yardstick.of(notion).places(samples)
        medians = [int(np.argsort(own, kind="stable")[len(own) // 2]) for own in places]
        median_places = np.array([own[run] for own, run in zip(places, medians, strict=True)])
        values = [_value(notion, *pair) for pair in zip(samples, medians, strict=True)]
        best.append((median_places == median_places.min()) & np.isfinite(values))
        excess.append([_excess(value, min(values)) for value in values])
    return Cost(notion, np.array(best), None if notion == LEXIMAX else np.array(excess))


def _value(notion: Objective, sample: Sample, run: int) -> float:
    if run >= sample.tally.finished:
        return math.inf
    allocation, total = sample.solution(run)
    value = notion.scalar(allocation, total)
    return max(notion.value(allocation, total), default=0) if value is None else value


def _excess(value: float, least: float) -> float:
    if value == math.inf or (least == 0 and value > 0):
        return math.inf
    return (value - least) / abs(least) if least else 0.0
