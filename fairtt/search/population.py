"""A run as a series of legs, and the choice among its chains between them.

The chains of a population follow one schedule. After each round the worst give way to copies of
the best, within islands that merge as the run goes on, so that a large population keeps several
lines of descent until late. All choices follow from the seed and the chains' own figures.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fairtt.core import packing

ROUNDS = 50
REPLACED = 0.25  # of an island, each round
FIRST_ISLAND = 32  # chains
MERGED_BY = 0.7  # the share of the rounds after which all are one island

Packed = Any  # the bytes of `Chain.pack`, or whatever stands for them while they are kept elsewhere


class Work(NamedTuple):
    moves: int = 0
    moves_evaluated: int = 0
    seconds: float = 0.0
    cpu_seconds: float = 0.0  # of the threads that ran the chains

    def plus(self, other: "Work") -> "Work":
        return Work._make(own + more for own, more in zip(self, other, strict=True))

    def since(self, earlier: "Work") -> "Work":
        return Work._make(now - then for now, then in zip(self, earlier, strict=True))


class Leg(NamedTuple):
    """What one chain is to do next."""

    member: int
    seed: int
    packed: Packed  # empty at the start
    until: float  # its progress
    following: float = 1.0  # where the leg after it will end
    is_copy: bool = False


class Arrival(NamedTuple):
    """A chain at the end of a leg."""

    member: int
    packed: Packed
    merit: tuple[float, ...]
    best: tuple[int, ...]  # `Method.best_rank`
    work: Work  # of the leg
    ended: bool  # before its budget was spent, at a solution that cannot be bettered


class Population:
    def __init__(self, size: int, seed: int) -> None:
        self.size = size
        self.seed = seed
        self.round = 0
        self.chains: list[Packed] = [b""] * size
        self.copies = [False] * size
        self.best_chain: Packed = b""  # the one that holds the best solution of any round
        self.best_rank: list[int] = []
        self.work = Work()  # summed over all chains
        self._arrived: dict[int, Arrival] = {}

    @property
    def finished(self) -> bool:
        return self.round >= ROUNDS

    def legs(self) -> list[Leg]:
        """Those of this round that have not arrived."""
        if self.finished:
            return []
        seeds = np.random.SeedSequence([self.seed, self.round]).generate_state(self.size).tolist()
        until = (self.round + 1) / ROUNDS
        following = (self.round + 2) / ROUNDS
        return [
            Leg(member, seeds[member], self.chains[member], until, following, self.copies[member])
            for member in range(self.size)
            if member not in self._arrived
        ]

    def arrive(self, arrival: Arrival) -> bool:
        """Returns whether that ended the round."""
        self._arrived[arrival.member] = arrival
        if len(self._arrived) < self.size:
            return False
        arrivals = [self._arrived.pop(member) for member in range(self.size)]
        for one in arrivals:
            self.work = self.work.plus(one.work)
            if not self.best_rank or list(one.best) <= self.best_rank:
                self.best_chain = one.packed
                self.best_rank = list(one.best)
        self.chains = [one.packed for one in arrivals]
        self.copies = [False] * self.size
        self.round = ROUNDS if any(one.ended for one in arrivals) else self.round + 1
        for island in np.array_split(np.arange(self.size), self._islands()):
            self._select([arrivals[member] for member in island])
        return True

    def _select(self, island: list[Arrival]) -> None:
        ranked = sorted(island, key=lambda one: one.merit)
        count = int(REPLACED * len(ranked))
        if count == 0 and self.round % 2:  # a small island replaces one chain every other round
            count = 1
        for donor, heir in zip(ranked[:count], reversed(ranked), strict=False):
            if donor.merit < heir.merit:
                self.chains[heir.member] = self.chains[donor.member]
                self.copies[heir.member] = True

    def _islands(self) -> int:
        first = max(self.size / FIRST_ISLAND, 1)
        return max(round(first ** (1 - self.round / ROUNDS / MERGED_BY)), 1)

    def pack(self, fetch: Callable[[list[Packed]], list[bytes]] = list) -> bytes:
        """As of the last round that ended. `fetch` gives the bytes of chains kept elsewhere."""
        best_chain, *chains = fetch([self.best_chain, *self.chains])
        values = {name: getattr(self, name) for name in ("round", "copies", "best_rank", "work")}
        return packing.pack(values | {"chains": chains, "best_chain": best_chain})

    def restore(self, packed: bytes) -> None:
        vars(self).update(packing.unpack(packed))
        self.work = Work(*self.work)
