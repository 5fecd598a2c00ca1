"""An estimate of a move's energy, which drops most moves before any item is counted."""

from fairtt.enrolment.engine.office.layout import Heat
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record


@kernel
def estimate(heat: Heat, figures: Record, share: float) -> float:
    """Of a move or a `Friction`, if that share of its new mendable clashes remains."""
    mendable = min(figures.mendable_clashes, share * figures.mendable_clashes)
    return heat.hard_price * figures.priced + heat.clash_price * (figures.fixed_clashes + mendable)
