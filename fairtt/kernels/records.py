"""The arrays that the shared kernels work on. Python can make them without loading numba."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from fairtt.core.arrays import F64, I32, I64, U16, Records

# One element of an array of records. numba reads its fields as attributes, which no type of
# numpy's describes.
Record = Any

ENERGIES = ("lex", "cw", "ps")  # the measures of `kernels.energies`, by their numbers there


def record(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


# A chain's running figures.
TALLY = record(
    random="u8",  # the state of the generator
    stamp="i8",  # rises with each move
    evaluated="i8",
    total="i8",
    worst="i8",
    penalty_sum="i8",
    square_sum="f8",
    changes="i8",  # against the solution that --max-changes counts from
    best_total="i8",
    best_worst="i8",
    best_changes="i8",
    improvements="i8",
)


class Counted(Protocol):
    """The fields of an engine's state that `kernels.histogram` keeps."""

    @property
    def tally(self) -> Records:
        """TALLY [1]"""

    @property
    def histogram(self) -> I32:
        """[penalty]: stakeholders; the last entry takes all higher penalties."""

    @property
    def best_histogram(self) -> I32:
        """[penalty]: the same, of the best solution so far."""


DIGIT_BITS = 31


class Valuation(NamedTuple):
    """A welfare objective, as `kernels.welfare` ranks by it."""

    digits: (
        I32  # [place, entry], the highest place first; each entry is a cost, or a sum of weights
    )
    is_ordered: bool  # the entries are by number of stakeholders, and not by level
    stakeholders: int
    levels: int  # it ranks the solutions in which everybody is below this; 0 if there is none


NO_VALUATION = Valuation(np.zeros((0, 0), np.int32), False, 0, 0)


class Archive(NamedTuple):
    """Points that do not dominate each other, by rising total and so by falling unfairness."""

    size: I64  # [1]
    total: F64  # [point]
    unfairness: F64  # [point]
    slot: I64  # [point]: its place in `placements`; free places follow the points
    placements: U16  # [slot, ...]: each as its engine lays it out


def new_archive(capacity: int, like: U16) -> Archive:
    """An empty one, for placements of the shape of `like`."""
    return Archive(
        size=np.zeros(1, np.int64),
        total=np.zeros(capacity),
        unfairness=np.zeros(capacity),
        slot=np.arange(capacity, dtype=np.int64),
        placements=np.zeros((capacity, *like.shape), like.dtype),
    )
