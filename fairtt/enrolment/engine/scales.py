"""The size of a term and its temperatures."""

import numpy as np

from fairtt.core.engine import Scale
from fairtt.enrolment.engine.encoding import Encoding


def scale_of(encoding: Encoding) -> Scale:
    tables = encoding.tables
    weight = max(tables.student_weight, 1)
    return Scale(
        size=max(len(tables.time_options), 1),
        unit=1,
        largest_weight=max(*encoding.instance.weights, 1),
        levels=encoding.levels,
        total_hot=20.0,
        total_cold=0.2,
        slice_moves=20_000,
        shortest_slice=100,
        moves_per_second=2e6,
        total_per_level=weight,
        unshared_total=True,
    )
