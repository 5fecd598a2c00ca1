"""Small sums that several kinds of item need."""

from fairtt.core.arrays import I64
from fairtt.enrolment.engine.office.layout import HARD, Tables
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record


@kernel
def mean_of_weeks(terms: Record, summed: int) -> int:
    """Rounded up."""
    return (summed + terms.weeks - 1) // terms.weeks if summed else 0


@kernel
def charge(terms: Record, item: Record, weight: int, units: int) -> None:
    """Adds a limit or a relation to an item. Its units are summed over the weeks."""
    if weight == HARD:
        item.broken += mean_of_weeks(terms, units)
    else:
        item.cost += mean_of_weeks(terms, weight * units)


@kernel
def wish_cost(tables: Tables, row: int, meeting: Record) -> int:
    cost = 0
    if row:
        first = meeting.day * tables.terms[0].width
        for period in range(first + meeting.slot, first + meeting.end):
            cost += tables.wishes[row, period]
    return cost


@kernel
def paired(keys: I64, ones: int, others: int) -> int:
    """How many of the first row's keys find an equal one of their own in the second, used up."""
    found = 0
    for one in range(ones):
        for other in range(found, others):
            if keys[0, one] == keys[1, other]:
                keys[1, other] = keys[1, found]
                found += 1
                break
    return found
