"""What a sweep is asked to do: jobs, their seeds, and the identity of each run."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

from fairtt.core.errors import InputError
from fairtt.core.fairness import jain
from fairtt.core.family import Family, Problem
from fairtt.core.hashing import digest
from fairtt.core.objectives import TOTAL
from fairtt.core.score import Score
from fairtt.core.values import MAX_SEED, whole
from fairtt.results.schemas import PROBLEM
from fairtt.search.methods import objective_under
from fairtt.search.settings import Settings

MOST_SEEDS = 100_000_000


class Seeds:
    """A set of seeds, kept as ranges so that a million take no room."""

    def __init__(self, spans: Iterable[range]) -> None:
        self.spans: list[range] = []
        for span in sorted(filter(None, spans), key=lambda span: span.start):
            if self.spans and span.start <= self.spans[-1].stop:
                last = self.spans.pop()
                span = range(last.start, max(last.stop, span.stop))
            self.spans.append(span)

    @classmethod
    def of(cls, given: Any) -> "Seeds":
        """A count, text such as `100-149,200`, or the seeds themselves."""
        if isinstance(given, str) and not re.fullmatch(r"\s*[0-9]{1,18}\s*", given):
            seeds = cls(_span(part, given) for part in given.split(",") if part.strip())
        elif isinstance(given, range) and given.step == 1 and given.start >= 0:
            seeds = cls([given])
        elif isinstance(given, Iterable) and not isinstance(given, str):
            numbers = (whole("seeds", seed, 0) or 0 for seed in given)
            seeds = cls(range(seed, seed + 1) for seed in numbers)
        else:
            seeds = cls(
                [range(whole("seeds", int(given) if isinstance(given, str) else given, 1) or 0)]
            )
        if not 0 < sum(span.stop - span.start for span in seeds.spans) <= MOST_SEEDS:
            raise InputError(f"--seeds must give between 1 and {MOST_SEEDS:,} seeds.")
        return seeds

    def __or__(self, other: "Seeds") -> "Seeds":
        return Seeds(self.spans + other.spans)

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(self.spans)

    def __len__(self) -> int:
        return sum(map(len, self.spans))

    def __contains__(self, seed: int) -> bool:
        return any(seed in span for span in self.spans)

    def __str__(self) -> str:
        return ",".join(f"{span.start}-{span[-1]}" for span in self.spans)


def _span(part: str, text: str) -> range:
    match = re.fullmatch(r"\s*([0-9]{1,19})\s*(?:-\s*([0-9]{1,19})\s*)?", part)
    if not match or not int(match[1]) <= int(match[2] or match[1]) <= MAX_SEED:
        raise InputError(
            f'--seeds "{text}": give a count such as 50, or seeds such as 100-149,200.'
        )
    return range(int(match[1]), int(match[2] or match[1]) + 1)


@dataclass(frozen=True, eq=False)
class Job:
    """One problem under one setting."""

    family: Family
    problem: Problem
    settings: Settings
    seeds: Seeds

    @cached_property
    def columns(self) -> dict[str, Any]:
        """The values of `schemas.JOB`."""
        settings = dict(vars(self.settings))
        if self.settings.objective:
            settings["objective"] = str(self.settings.objective)
        settings["budget_seconds"] = settings.pop("seconds")
        settings["budget_moves"] = settings.pop("moves")
        columns = self._problem_columns | settings
        return {"job_id": _identity(columns), **columns}

    @property
    def id(self) -> str:
        return str(self.columns["job_id"])

    @property
    def inputs(self) -> list[Any]:
        """The plain values that `columns` name by their digests, to be stored in `inputs/`."""
        objective = self.settings.objective
        return [*self.family.inputs(self.problem), *(objective.inputs() if objective else ())]

    @property
    def proves_total(self) -> bool:
        """Whether --prove goes for the total, and not for fairness."""
        return self.settings.method == TOTAL.name

    @cached_property
    def bound_id(self) -> str:
        """Jobs share an exact stage if it has the same task."""
        task: dict[str, Any] = {"prove": self.settings.prove}
        if self.proves_total:
            task |= {"method": self.settings.method, "max_worst": self.settings.max_worst}
        return _identity(self._problem_columns | task)

    @cached_property
    def _problem_columns(self) -> dict[str, Any]:
        instance = self.problem.instance
        own = self.family.columns(self.problem)
        columns = {"instance": instance.name, "instance_hash": instance.hash}
        return columns | {name: own.get(name) for name, _ in PROBLEM}

    def better(self, one: Score | None, other: Score) -> Score:
        rank = objective_under(self.settings).rank
        return min(one or other, other, key=lambda s: rank(s.allocation, s.total_penalty))

    def run_id(self, seed: int) -> str:
        return run_id_of(self.id, seed)


def run_id_of(job_id: str, seed: int) -> str:
    return hashlib.sha256(f"{job_id} {seed}".encode()).hexdigest()[:24]


def _identity(columns: dict[str, Any]) -> str:
    """Unset columns are left out, so that a setting added later changes no identity."""
    return digest(
        {k: v for k, v in columns.items() if k != "instance" and v is not None and v is not False}
    )


def score_columns(total_penalty: int, allocation: Sequence[int]) -> dict[str, Any]:
    return {
        "total_penalty": total_penalty,
        "worst_penalty": max(allocation, default=0),
        "jain": jain(allocation),
        "allocation": allocation,
    }
