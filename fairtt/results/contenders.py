"""Which jobs may be compared: those that are equal in all but one column. Nothing is pooled."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from fairtt.results.catalogue import Catalogue, Row, is_notable, setting_name, shown
from fairtt.results.conditions import VERSION
from fairtt.results.samples import Sample
from fairtt.results.schemas import SETTING_COLUMNS
from fairtt.results.tally import Tally

_BUDGETS = ("budget_seconds", "budget_moves")
_OF_SOLVERS = ("solver", "solver_cores", "solver_memory")
_OF_METHODS = ("energy", "delta", "t_max", "t_min", "merge_every", "max_worst", "fairness")
# Settings that come and go with another one, and so cannot be held equal when it is compared.
_DEPENDENT = {
    "method": ("objective", *_OF_METHODS, *_OF_SOLVERS),
    "energy": ("delta",),
    "budget_seconds": ("budget_moves",),
    "budget_moves": ("budget_seconds",),
}
_PER_INSTANCE = ("start", "pins")  # each instance has its own
_SETTINGS = [column for column in SETTING_COLUMNS if column not in ("rules", "stakeholders")]
COMPARABLE = [*_SETTINGS, VERSION]


class Heat(NamedTuple):
    """The contenders on one instance."""

    instance: str
    samples: dict[str, Sample]

    @property
    def ran(self) -> dict[str, Sample]:
        """Those with a run to rank, finished or failed."""
        return {name: sample for name, sample in self.samples.items() if sample.tally.ranked}


class Group(NamedTuple):
    """Settings that are equal in all but the compared column."""

    shared: str
    contenders: list[str]
    heats: list[Heat]

    @property
    def samples(self) -> list[Sample]:
        return [sample for heat in self.heats for sample in heat.samples.values()]

    @property
    def full_heats(self) -> list[Heat]:
        """Those in which every contender has run."""
        return [heat for heat in self.heats if len(heat.ran) == len(self.contenders)]

    def tally(self, name: str) -> Tally:
        """Over all instances."""
        return Tally.summed(heat.samples[name].tally for heat in self.heats if name in heat.samples)


def groups(catalogue: Catalogue, samples: Sequence[Sample], by: str) -> Iterator[Group]:
    """One for each combination of the other settings.

    Each chain of a population has the whole budget. So populations are compared twice: at the same
    budget for each chain, and at the same budget for all chains together.
    """
    own = (by, *_DEPENDENT.get(by, ()))
    for stratum in _strata(samples, own):
        yield from _group(catalogue, stratum, own)
    if by == "population":
        own = (by, *_BUDGETS)
        for stratum in _strata(samples, own):
            by_budget = defaultdict(list)
            for sample in stratum:
                by_budget[_whole_budget(sample.job)].append(sample)
            for budget, alike in by_budget.items():
                for group in _group(catalogue, alike, own):
                    yield group._replace(shared=f"{group.shared}, {budget} over all chains")


def _whole_budget(job: Row) -> str:
    chains = job["population"] or 1
    if job["budget_moves"]:
        return shown("budget_moves", chains * job["budget_moves"])
    return f"{chains * job['budget_seconds']:g} s"


def _strata(samples: Sequence[Sample], own: Sequence[str]) -> list[list[Sample]]:
    held = [column for column in SETTING_COLUMNS if column not in own]
    strata: dict[tuple[Any, ...], list[Sample]] = defaultdict(list)
    for sample in samples:
        job = sample.job
        strata[tuple(bool(job[c]) if c in _PER_INSTANCE else job[c] for c in held)].append(sample)
    return list(strata.values())


def _group(catalogue: Catalogue, stratum: list[Sample], own: Sequence[str]) -> Iterator[Group]:
    """Nothing, unless two contenders that differ in the compared column have met."""
    names = _names(stratum, own)
    problem = ["instance_hash", *(column for column in _PER_INSTANCE if column not in own)]
    by_problem: dict[tuple[Any, ...], Heat] = {}
    for sample in stratum:
        empty = Heat(catalogue.instance_name(sample.job), {})
        heat = by_problem.setdefault(tuple(sample.job[column] for column in problem), empty)
        heat.samples[names[sample]] = sample
    heats = [heat for heat in by_problem.values() if len(heat.samples) > 1]
    if any(len({_head(sample, own[0]) for sample in heat.ran.values()}) > 1 for heat in heats):
        held = [column for column in SETTING_COLUMNS if column not in (*own, *_PER_INSTANCE)]
        contenders = list(dict.fromkeys(name for heat in heats for name in heat.samples))
        yield Group(setting_name(stratum[0].job, held), contenders, heats)


def _head(sample: Sample, by: str) -> str:
    """The value of the compared column. Under each objective, `welfare` is another method."""
    value = sample.setting(by)
    if value is None:
        return f"no {by}"
    if by == "method" and sample.job["objective"]:
        return f"{value} {sample.job['objective']}"
    return shown(by, value)


def _names(stratum: list[Sample], own: Sequence[str]) -> dict[Sample, str]:
    """The compared column, and whichever other column is needed to tell two contenders apart."""
    by, *dependent = own
    alike = defaultdict(list)
    for sample in stratum:
        alike[_head(sample, by)].append(sample)
    names = {}
    for head, samples in alike.items():
        varying = [c for c in dependent if by == "population" or _varies(samples, c)]
        superseded = " (superseded)" * any(sample.superseded for sample in samples)
        for sample in samples:
            job = sample.job
            more = [shown(c, job[c]) for c in varying if _tells_apart(c, job, varying)]
            names[sample] = ", ".join([head, *more]) + superseded
    return names


def _tells_apart(column: str, job: Row, varying: list[str]) -> bool:
    """A default that only follows from `fairness` is no choice of the user's."""
    if "fairness" in varying and column in _OF_METHODS:
        return is_notable(job, column)
    return job[column] is not None


def _varies(samples: list[Sample], column: str) -> bool:
    return len({sample.job[column] for sample in samples}) > 1


def varying_columns(catalogue: Catalogue) -> list[str]:
    """Those worth comparing by: they take several values for some instance."""
    # Where one of these is unset, that is a choice too. Others are unset where they do not apply.
    optional = ("prove", "start", "pins", "max_changes", "population")
    values: dict[tuple[str, str], set[Any]] = defaultdict(set)
    for job in catalogue.jobs.values():
        for column in _SETTINGS:
            if job[column] is not None or column in optional:
                values[column, job["instance_hash"]].add(job[column])
    varying = {column for (column, _), seen in values.items() if len(seen) > 1}
    return [column for column in _SETTINGS if column in varying]
