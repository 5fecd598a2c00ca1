"""A run as a series of legs, and the choice among its chains between them.

The chains of a population follow one schedule. After each round the worst take the place of
copies of the best, within islands that merge as the run goes on, so that a large population keeps
several families until late. All choices follow from the seed and the chains' own figures.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fairtt.core import packing
from fairtt.core.start import Start
from fairtt.curriculum.model.problem import Problem
from fairtt.search.settings import Settings

ROUNDS = 50
REPLACED = 0.25  # of an island, each round
FIRST_ISLAND = 32  # chains
MERGED_BY = 0.7  # the share of the rounds after which all are one island


class Leg(NamedTuple):
    """What one chain is to do next."""

    member: int
    seed: int
    packed: bytes  # empty at the start
    until: float  # its progress
    following: float = 1.0  # where the leg after it will end
    is_copy: bool = False


class Arrival(NamedTuple):
    """A chain at the end of a leg."""

    member: int
    packed: bytes
    merit: tuple[float, ...]
    best: tuple[int, ...]  # `Method.best_rank`
    work: tuple[int, int, float]  # the leg's moves, moves evaluated and seconds
    ended: bool  # before its budget was spent, at a timetable that cannot be bettered


def run_leg(
    problem: Problem,
    settings: Settings,
    start: Start,
    leg: Leg,
    stop: Callable[[], bool] = lambda: False,
) -> Arrival:
    from fairtt.search.chain import Chain

    chain = Chain(problem, settings, leg.seed, start, leg.packed)
    if leg.is_copy:
        chain.reseed(leg.seed)
    method = chain.method
    before = (chain.moves, chain.method.evaluated, chain.seconds)
    chain.advance_to(leg.until, stop)
    work = chain.moves - before[0], method.evaluated - before[1], chain.seconds - before[2]
    merit = method.merit(leg.following)
    ended = method.meets(chain.bound)
    return Arrival(leg.member, chain.pack(), merit, method.best_rank(), work, ended)


class Population:
    def __init__(self, size: int, seed: int) -> None:
        self.size = size
        self.seed = seed
        self.round = 0
        self.chains = [b""] * size
        self.copies = [False] * size
        self.best: tuple[list[int], bytes] | None = None  # the chain that holds the best timetable
        self.work: list[float] = [0, 0, 0.0]  # summed over all chains
        self._arrived: dict[int, Arrival] = {}

    @property
    def finished(self) -> bool:
        return self.round >= ROUNDS

    def legs(self) -> list[Leg]:
        """Those of this round that have not arrived."""
        seeds = np.random.SeedSequence([self.seed, self.round]).generate_state(self.size).tolist()
        until = (self.round + 1) / ROUNDS
        following = (self.round + 2) / ROUNDS
        return [
            Leg(member, seeds[member], self.chains[member], until, following, self.copies[member])
            for member in range(0 if self.finished else self.size)
            if member not in self._arrived
        ]

    def arrive(self, arrival: Arrival) -> bool:
        """Returns whether that ended the round."""
        self._arrived[arrival.member] = arrival
        if len(self._arrived) < self.size:
            return False
        arrivals = [self._arrived.pop(member) for member in range(self.size)]
        for one in arrivals:
            self.work = [total + part for total, part in zip(self.work, one.work, strict=True)]
            if self.best is None or list(one.best) <= self.best[0]:
                self.best = list(one.best), one.packed
        self.chains = [one.packed for one in arrivals]
        self.copies = [False] * self.size
        self.round = ROUNDS if any(one.ended for one in arrivals) else self.round + 1
        for island in np.array_split(np.arange(self.size), self._islands()):
            order = sorted(island.tolist(), key=lambda member: arrivals[member].merit)
            count = max(int(REPLACED * len(order)), len(order) > 1 and self.round % 2)
            for donor, heir in zip(order[:count], order[::-1], strict=False):
                if arrivals[donor].merit < arrivals[heir].merit:
                    self.chains[heir] = self.chains[donor]
                    self.copies[heir] = True
        return True

    def _islands(self) -> int:
        first = max(self.size / FIRST_ISLAND, 1)
        return max(round(first ** (1 - self.round / ROUNDS / MERGED_BY)), 1)

    def pack(self) -> bytes:
        """As of the last round that ended."""
        names = ("round", "chains", "copies", "best", "work")
        return packing.pack({name: getattr(self, name) for name in names})

    def restore(self, packed: bytes) -> None:
        for name, value in packing.unpack(packed).items():
            setattr(self, name, value)
