"""Rank-sum tests between settings, instance by instance, and their ranks across instances."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from numbers import Real

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.errors import InputError, plural, some
from fairtt.results.catalogue import Catalogue
from fairtt.results.conditions import VERSION, column_named
from fairtt.results.contenders import COMPARABLE, Group, Heat, groups, varying_columns
from fairtt.results.rank_sum import effect, holm_adjusted, least_p, rank_sum
from fairtt.results.ranks import Ranking, rank_across, standings
from fairtt.results.samples import Sample, Samples
from fairtt.results.tally import Tally
from fairtt.results.work import work_notes
from fairtt.results.yardsticks import Yardstick, Yardsticks

NOTHING_LACKS = "No run failed or is missing."


@dataclass(frozen=True)
class Testing:
    """How to test. Which side is ahead is known only from the runs, so both sides count.

    Two equal settings then differ by chance with the probability `alpha`. With `one_sided`, each
    direction is tested at `alpha`, which makes that probability twice as large.
    """

    alpha: float = 0.01
    holm: bool = False
    one_sided: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.alpha, Real) or not 0 < self.alpha < 1:
            raise InputError(f"--alpha is {self.alpha!r}; it must lie between 0 and 1.")

    def __str__(self) -> str:
        sides = "one-sided" if self.one_sided else "two-sided"
        return f"{sides} rank-sum test at {self.alpha:g}{', Holm-corrected' * self.holm}"

    @property
    def sides(self) -> int:
        """What a one-sided p is multiplied by. Holm's correction always counts both directions."""
        return 1 if self.one_sided and not self.holm else 2


@dataclass(frozen=True)
class Test:
    """Is the setting that is ahead on this instance significantly better?"""

    instance: str
    ahead: str
    behind: str
    samples: tuple[Sample, Sample]
    p: float
    effect: float  # Vargha and Delaney's A: the chance that a run ahead wins, ties counting half
    significant: bool = False

    @property
    def sizes(self) -> tuple[int, int]:
        return self.samples[0].tally.ranked, self.samples[1].tally.ranked


@dataclass
class Comparison:
    group: Group
    yardstick: Yardstick
    testing: Testing
    tests: list[Test]  # one for each instance and pair
    ranking: Ranking | None  # where two instances or more have runs of every contender
    folder_notes: list[str]

    @cached_property
    def notes(self) -> list[str]:
        """What holds for every table and plot of these jobs."""
        tallies = {name: self.group.tally(name) for name in self.group.contenders}
        notes = [lacking_note(tallies), *work_notes(self.group), *self.folder_notes]
        if any(s.job["prove"] or s.job["merge_every"] for s in self.group.samples):
            notes.append(
                "Runs with --prove or with merging are not independent, which the tests assume."
            )
        return notes

    @property
    def test_notes(self) -> list[str]:
        testing = self.testing
        factor = testing.sides * (len(self.tests) if testing.holm else 1)
        few = [test for test in self.tests if least_p(*test.sizes) * factor > testing.alpha]
        notes = []
        if few:
            one, other = few[0].sizes
            notes.append(
                f"Too few seeds for significance on {some(dict.fromkeys(t.instance for t in few))}"
                f": with {one} and {other} runs, p cannot fall below "
                f"{min(least_p(one, other) * testing.sides, 1):.2g}"
                f"{' before correction' * testing.holm}. Sweep more --seeds."
            )
        if testing.sides == 1:
            notes.append(
                "Each pair is tested in both directions, so two equal settings differ by chance "
                f"with the probability {2 * testing.alpha:g}."
            )
        return notes

    @property
    def ranking_notes(self) -> list[str]:
        everyone = len(self.group.contenders)
        left_out = [heat.instance for heat in self.group.heats if len(heat.ran) < everyone]
        notes = []
        if left_out and len(self.group.heats) > 1:
            notes.append(
                f"Figures across instances leave out {some(left_out)}, where a setting has no run."
            )
        counted = Counter(heat.instance for heat in self.group.full_heats)
        if repeated := [name for name, count in counted.items() if count > 1]:
            notes.append(
                f"Figures across instances count {some(repeated)} once for each start or set of "
                "pins, as if those were independent. Choose one with --where."
            )
        return notes


def lacking_note(tallies: dict[str, Tally]) -> str:
    """The failed and missing runs of the named settings."""
    lacking = [f"{name}, {tally} runs" for name, tally in tallies.items() if not tally.complete]
    if not lacking:
        return NOTHING_LACKS
    note = f"Runs without a result: {'; '.join(lacking)}."
    if any(tally.failed for tally in tallies.values()):
        note += " A failed run ranks below every finished one."
    if any(tally.missing for tally in tallies.values()):
        note += " A missing run is left out."
    return note


def open_samples(folders: list[str], by: str, where: list[str]) -> tuple[Samples, str]:
    """The runs that a comparison by this column rests on, and the column's own name."""
    by = column_named(by, COMPARABLE)
    return Samples(Catalogue(folders, where, superseded=by == VERSION), by == VERSION), by


def compare(samples: Samples, by: str, testing: Testing, on: object = None) -> list[Comparison]:
    """One comparison for each combination of the other settings."""
    yardsticks = Yardsticks(samples, on)
    found = groups(samples.catalogue, list(samples), by)
    notes = [] if by == VERSION else samples.catalogue.notes
    return [_compared(group, yardsticks.of(group), testing, notes) for group in found]


def _compared(group: Group, yardstick: Yardstick, testing: Testing, notes: list[str]) -> Comparison:
    tests: list[Test] = []
    mean_ranks = []  # [instance, contender]
    for heat in group.heats:
        ran = {name: heat.ran[name] for name in group.contenders if name in heat.ran}
        if len(ran) < 2:
            continue
        places = dict(zip(ran, yardstick.places(list(ran.values())), strict=True))
        tests += _tests(heat, places, testing)
        if len(ran) == len(group.contenders):
            # Failed runs have their places already.
            mean_ranks.append(standings(list(places.values()), [0] * len(ran)))
    p_values = [test.p for test in tests]
    decided = [
        replace(test, p=p, significant=p <= testing.alpha)
        for test, p in zip(
            tests, holm_adjusted(p_values) if testing.holm else p_values, strict=True
        )
    ]
    ranking = rank_across(np.array(mean_ranks), testing.alpha) if len(mean_ranks) > 1 else None
    return Comparison(group, yardstick, testing, decided, ranking, notes)


def _tests(heat: Heat, places: dict[str, Ints], testing: Testing) -> Iterator[Test]:
    for ahead, behind in combinations(places, 2):
        chance = effect(places[ahead], places[behind])
        if chance < 0.5:
            ahead, behind = behind, ahead
            chance = 1 - chance
        p = min(testing.sides * rank_sum(places[ahead], places[behind]), 1.0)
        samples = heat.samples[ahead], heat.samples[behind]
        yield Test(heat.instance, ahead, behind, samples, p, chance)


def require_some(samples: Samples, by: str, found: list[Comparison]) -> None:
    if found:
        return
    if by == VERSION:
        raise InputError(
            "No job has runs by two versions. After a change, run the sweep again with --redo, "
            "or into another folder and give both."
        )
    tally = Tally.summed(sample.tally for sample in samples)
    missing = f" Runs are lacking too: {tally}." * bool(tally.missing)
    raise InputError(
        f"No instance has runs that differ in {by} alone, and different budgets or settings "
        f"are never pooled. What varies here: {_varying(samples)}.{missing}"
    )


def left_out_notes(samples: Samples, by: str, found: list[Comparison]) -> list[str]:
    compared = {sample.key[0] for each in found for sample in each.group.samples}
    left_out = samples.catalogue.jobs.keys() - compared
    if not left_out:
        return []
    return [
        f"{plural(len(left_out), 'job')} left out, with no counterpart that differs in {by} "
        f"alone. What varies here: {_varying(samples)}."
    ]


def _varying(samples: Samples) -> str:
    return ", ".join(varying_columns(samples.catalogue)) or "nothing"
