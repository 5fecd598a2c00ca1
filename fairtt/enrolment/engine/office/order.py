"""The kernels' numbers for a term's sections, series and classes, and arrays of records."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fairtt.core.arrays import I32, Records
from fairtt.enrolment.model.office import Office


class Order:
    """Each list has the term's own numbers in the kernels' order, and each dict leads back."""

    def __init__(self, office: Office) -> None:
        self.sections = [one for offering in office.offerings for one in offering.sections]
        self.series = [one for at in self.sections for one in office.sections[at].series]
        self.classes = [one for at in self.series for one in office.series[at].classes]
        self.section_at = _places(self.sections)
        self.series_at = _places(self.series)
        self.class_at = _places(self.classes)


def _places(numbers: Sequence[int]) -> dict[int, int]:
    return {number: place for place, number in enumerate(numbers)}


class Links:
    """Lists of numbers, laid end to end."""

    def __init__(self) -> None:
        self.values: list[int] = []

    def add(self, values: Iterable[int]) -> tuple[int, int]:
        """Returns their range."""
        first = len(self.values)
        self.values += values
        return first, len(self.values)

    def array(self) -> I32:
        return np.array(self.values, np.int32)


def records(kind: np.dtype[np.void], rows: Sequence[Mapping[str, Any]]) -> Records:
    """A field that the rows lack is 0."""
    made = np.zeros(len(rows), kind)
    for name in rows[0] if rows else ():
        made[name] = [row[name] for row in rows]
    return made
