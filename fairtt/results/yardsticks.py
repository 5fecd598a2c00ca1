"""What `compare --on` ranks runs by: an objective, or the hypervolume of each run's front."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairtt.core.arrays import Floats, Ints
from fairtt.core.errors import InputError, plural, some, suggestion
from fairtt.core.objectives import Objective, objective_named
from fairtt.results.catalogue import Catalogue, setting_name
from fairtt.results.contenders import Group
from fairtt.results.fronts import gives_front
from fairtt.results.hypervolume import hypervolumes
from fairtt.results.rank_sum import places
from fairtt.results.samples import Key, Sample, Samples

HYPERVOLUME = "hypervolume"
_POINT = ("total_penalty", "worst_penalty", "jain")


class Yardstick(NamedTuple):
    name: str
    words: str
    # From the samples of one instance to each one's [finished run, figure]. Lower is better.
    figures: Callable[[list[Sample]], list[Ints] | list[Floats]]
    objective: Objective | None = None  # None for hypervolume

    @classmethod
    def of(cls, objective: Objective) -> "Yardstick":
        return cls(objective.name, objective.words, partial(_measured, objective), objective)

    def places(self, samples: list[Sample]) -> list[Ints]:
        """Each sample's [run]: its place among all. Failed runs come last, and share last place."""
        figures: list[Any] = [part for part in self.figures(samples) if len(part)]
        pooled = places(np.concatenate(figures)) if figures else np.zeros(0, np.int64)
        ends = np.cumsum([sample.tally.finished for sample in samples])
        return [
            np.concatenate([own, np.full(sample.tally.failed, len(pooled))])
            for own, sample in zip(np.split(pooled, ends[:-1]), samples, strict=True)
        ]


def _measured(objective: Objective, samples: list[Sample]) -> list[Ints]:
    parts = (list(sample.measured(objective)) for sample in samples)
    return [np.concatenate(own) if own else np.zeros((0, 0), np.int64) for own in parts]


class Yardsticks:
    """Chooses the yardstick of each group: the one asked for, or else the contenders' own."""

    def __init__(self, samples: Samples, asked: object = None) -> None:
        self._samples = samples
        self._by_volume = isinstance(asked, str) and asked == HYPERVOLUME
        named = asked is not None and not self._by_volume
        self._objective = objective_asked(samples.catalogue, asked) if named else None

    def of(self, group: Group) -> Yardstick:
        if self._objective:
            return Yardstick.of(self._objective)
        jobs = [sample.job for sample in group.samples]
        of_fronts = [sample for sample in group.samples if gives_front(sample.job)]
        kinds = {sample.job["fairness"] for sample in of_fronts}
        all_alike = len(of_fronts) == len(jobs) and len(kinds) == 1
        if self._by_volume:
            self._require_fronts(of_fronts)
        elif not all_alike or self._lacking(of_fronts):
            return Yardstick.of(self._samples.catalogue.shared_objective(jobs))
        by_worst = kinds == {"worst"}
        second = "worst penalty" if by_worst else "Jain's index"
        words = f"the hypervolume of each run's front of total penalty and {second}"
        return Yardstick(HYPERVOLUME, words, partial(self._volumes, by_worst))

    def _lacking(self, samples: Iterable[Sample]) -> list[Sample]:
        return [s for s in samples if len(self._fronts[s.key]) != s.tally.finished]

    def _require_fronts(self, samples: list[Sample]) -> None:
        if lacking := self._lacking(samples):
            raise InputError(
                f"--on {HYPERVOLUME} needs each run's own front, which older formats do not hold. "
                f"Some are lacking in {plural(len(lacking), 'job')}, such as "
                f"{setting_name(lacking[0].job)}. Run them again with `sweep --redo`."
            )

    @cached_property
    def _fronts(self) -> dict[Key, list[Floats]]:
        """Each run's own, as [point, (total, worst, Jain)]."""
        found: dict[Key, list[Floats]] = defaultdict(list)
        columns = [f"front_{name}" for name in _POINT]
        for key, stretch in self._samples.stretches("traces", columns):
            rows = stretch.filter(pc.is_valid(stretch[columns[0]]))
            if len(rows):
                points = np.column_stack([_flat(rows[name]) for name in columns])
                ends = np.cumsum(pc.list_value_length(rows[columns[0]]).to_numpy())
                found[key] += np.split(points, ends[:-1])
        return found

    def _volumes(self, by_worst: bool, samples: list[Sample]) -> list[Floats]:
        """The one solution of a method that gives no front is a front of one point."""
        settings = []
        for sample in samples:
            if gives_front(sample.job):
                fronts = self._fronts[sample.key]
            else:
                fronts = list(np.column_stack([sample.values(name) for name in _POINT])[:, None])
            settings.append([_against_total(front, by_worst) for front in fronts])
        return [-shares[:, None] for shares in hypervolumes(settings).shares]


def _flat(lists: pa.ChunkedArray) -> Floats:
    return pc.list_flatten(lists).to_numpy().astype(np.float64)


def _against_total(front: Floats, by_worst: bool) -> Floats:
    """Jain's index is undefined where all penalties are equal, which is as fair as can be."""
    total, worst, jain = front.T
    return np.column_stack([total, worst if by_worst else 1 - np.nan_to_num(jain, nan=1)])


def objective_asked(catalogue: Catalogue, asked: object) -> Objective:
    """Any objective, and a researcher's own by its name if a job in the folders has it."""
    if not isinstance(asked, str):
        return objective_named(asked)
    stored = {
        job["objective"]: job
        for store in catalogue.stores
        for job in store.manifest["jobs"].values()
        if "@" in (job["objective"] or "")
    }
    meant = sorted(name for name in stored if asked in (name, name.rpartition("@")[0]))
    if len(meant) > 1:
        raise InputError(
            f'--on "{asked}" could be {" or ".join(meant)}, whose costs differ. Give one in full.'
        )
    if meant:
        return catalogue.objective(stored[meant[0]])
    try:
        return objective_named(asked)
    except InputError as error:
        more = [HYPERVOLUME, *sorted(stored)]
        cause = str(error).replace("--objective", "--on", 1)
        raise InputError(
            f"{cause} --on also takes {some(more)}.{suggestion(asked, more)}"
        ) from None
