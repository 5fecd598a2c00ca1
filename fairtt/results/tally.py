"""How many of a job's runs have finished, have failed or are missing."""

from collections.abc import Iterable
from typing import NamedTuple


class Tally(NamedTuple):
    finished: int = 0
    failed: int = 0
    missing: int = 0  # asked for, with neither a result nor a failure

    @classmethod
    def of(cls, planned: int, finished: int, failed: int) -> "Tally":
        return cls(finished, failed, max(planned - finished - failed, 0))

    @classmethod
    def summed(cls, tallies: Iterable["Tally"]) -> "Tally":
        return cls(*map(sum, zip(*tallies, strict=True)))

    @property
    def ranked(self) -> int:
        """The runs that a comparison rests on."""
        return self.finished + self.failed

    @property
    def complete(self) -> bool:
        return not self.failed and not self.missing

    def __str__(self) -> str:
        return f"{self.failed:,} failed and {self.missing:,} missing of {sum(self):,}"

    def label(self, name: str) -> str:
        """The name of what these runs belong to, marked if any of them is lacking."""
        return name if self.complete else f"{name} ({self})"
