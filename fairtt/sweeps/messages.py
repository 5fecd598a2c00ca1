"""What passes between the driver and an actor."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyarrow as pa

from fairtt.core.front import Point
from fairtt.core.score import Score
from fairtt.search.population import Arrival, Leg, Packed, Work
from fairtt.search.settings import Settings

Reference = Any  # to an object in Ray's store


class Proof(NamedTuple):
    packed: bytes
    bound: tuple[int, ...]
    score: Score
    total_bound: int = 0
    cpu_seconds: float | None = None


class Order(NamedTuple):
    """A batch of one job's runs, or legs of one of them; or, with no seeds, the exact stage."""

    bundle: Reference  # to all the (Problem, Start) pairs of an instance
    position: int  # of this job's pair
    settings: Settings
    seeds: tuple[int, ...]
    proof: Proof | None
    checkpoint_every: float
    resumed: dict[int, Packed]  # chains to go on from, by seed
    legs: tuple[Leg, ...] = ()
    work: Work | None = None  # of a finished population, whose best chain is in `resumed`


@dataclass
class Report:
    """News from a worker: the answer to a poll, or to a finished order."""

    ticks: int = 0
    compiling: bool = False
    best: Score | None = None
    points: list[Point] = field(default_factory=list)
    origins: list[Score] = field(default_factory=list)  # that the points grew from
    runs: pa.Table | None = None
    traces: pa.Table | None = None
    errors: dict[int, str] = field(default_factory=dict)  # by seed; another try may succeed
    refusals: dict[int, str] = field(default_factory=dict)  # by seed; another try would not
    versions: dict[int, str] = field(default_factory=dict)  # by seed, of an outside solver
    changed: list[str] = field(default_factory=list)  # its files that changed while it ran
    proof: Proof | None = None
    checkpoint: tuple[int, bytes] | None = None  # a seed, and its packed chain
    arrivals: list[Arrival] = field(default_factory=list)
    lost: str = ""  # why a chain of the order could not be fetched
