"""Builds the two shapes that the tables are made of: ranges of an array, and sets of classes."""

import numpy as np
from numpy.typing import ArrayLike

from fairtt.core.arrays import I64, U32, Ints, Records


def bounds_of(sizes: ArrayLike) -> I64:
    """[range + 1]: where each of these ranges begins, one after another."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def set_ranges(records: Records, name: str, bounds: Ints) -> None:
    records[f"first_{name}"] = bounds[:-1]
    records[f"end_{name}"] = bounds[1:]


def new_sets(rows: int, classes: int) -> I64:
    """[row, word]"""
    return np.zeros((rows, classes // 64 + 1), np.int64)


def add_to_sets(sets: I64, rows: Ints, classes: Ints) -> None:
    np.bitwise_or.at(sets, (rows, classes >> 6), np.int64(1) << (classes & 63))


def counts_before(sets: I64) -> U32:
    """[row, word]: how many bits are set before this word, row by row."""
    counts = np.bitwise_count(sets.view(np.uint64))
    return (np.cumsum(counts, dtype=np.uint32).reshape(sets.shape) - counts).astype(np.uint32)


def words_in_use(sets: I64) -> tuple[U32, I64]:
    """The places of the words that are not 0, row by row, and where each row's begin."""
    _, words = np.nonzero(sets)
    return words.astype(np.uint32), bounds_of(np.count_nonzero(sets, axis=1))
