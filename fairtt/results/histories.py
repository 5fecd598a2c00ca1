"""The stored traces of samples, as curves over time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairtt.core.objectives import LEXIMAX, TOTAL, WORST, Objective
from fairtt.results.anytime import Curve, Traces, curves
from fairtt.results.samples import Key, Sample, Samples

UNIT = "seconds of search"
_COLUMNS = ("seconds", "total_penalty", "worst_penalty", "objective_value")


class Measure(NamedTuple):
    column: str  # of `traces`
    words: str


TOTAL_PENALTY = Measure("total_penalty", "total penalty")
WORST_PENALTY = Measure("worst_penalty", "worst penalty")


class Histories:
    def __init__(self, samples: Samples) -> None:
        self._traces: dict[Key, list[pa.Table]] = defaultdict(list)
        for key, rows in samples.stretches("traces", _COLUMNS):
            self._traces[key].append(rows.select(_COLUMNS))

    def measure_for(self, objective: Objective | None, samples: Sequence[Sample]) -> Measure:
        """The nearest to the objective. A trace holds no other objective than its run's own."""
        if objective in (LEXIMAX, WORST):
            return WORST_PENALTY
        if objective is None or objective == TOTAL:
            return TOTAL_PENALTY
        own = {sample.job["objective"] for sample in samples}
        traces = [rows for sample in samples for rows in self._traces[sample.key]]
        if own == {objective.name} and not any(t["objective_value"].null_count for t in traces):
            return Measure("objective_value", objective.name)
        return TOTAL_PENALTY

    def drawable(self, samples: dict[str, Sample]) -> dict[str, Sample]:
        """Those with a trace, or with nothing but failed runs."""
        return {
            name: sample
            for name, sample in samples.items()
            if self._traces[sample.key] or (sample.tally.failed and not sample.tally.finished)
        }

    def notes(self, samples: Sequence[Sample]) -> list[str]:
        notes = []
        if any(sample.job["population"] for sample in samples):
            notes.append("A population's seconds are multiplied by its number of chains.")
        if any(sample.job["prove"] for sample in samples):
            notes.append(
                "Runs with --prove all start from the result of the exact stage, whose time is "
                "left out. They are not independent."
            )
        traced = sum(len(rows) for sample in samples for rows in self._traces[sample.key])
        if (untraced := sum(sample.tally.finished for sample in samples) - traced) > 0:
            notes.append(f"Finished runs without a trace are left out: {untraced:,}.")
        return notes

    def curves(
        self, samples: Iterable[Sample], measure: Measure, target: float | None = None
    ) -> list[Curve]:
        """Of one instance's drawable samples."""
        return curves([self._flat(sample, measure.column) for sample in samples], target)

    def _flat(self, sample: Sample, column: str) -> Traces:
        if not self._traces[sample.key]:
            return Traces(np.zeros(0), np.zeros(0), np.zeros(0, np.int64), sample.tally.failed)
        rows = pa.concat_tables(self._traces[sample.key])
        return Traces(
            times=pc.list_flatten(rows["seconds"]).to_numpy() * (sample.job["population"] or 1),
            values=pc.list_flatten(rows[column])
            .cast(pa.float64(), False)
            .fill_null(np.inf)
            .to_numpy(),
            lengths=pc.list_value_length(rows["seconds"]).to_numpy(),
            failed=sample.tally.failed,
        )
