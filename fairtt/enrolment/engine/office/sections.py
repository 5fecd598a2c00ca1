"""A section's item: its rooms' seats, its days, its wishes, and its changes."""

from fairtt.enrolment.engine.office.layout import HARD, NONE, State, Tables
from fairtt.enrolment.engine.office.spots import is_closed, overlap
from fairtt.enrolment.engine.office.sums import mean_of_weeks, paired, wish_cost
from fairtt.kernels.bits import popcount
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record


@kernel
def seats_needed(tables: Tables, state: State, section: int) -> int:
    own = tables.sections[section]
    return own.seats + own.counts_heads * state.fills[section].heads


@kernel
def recount_section(tables: Tables, state: State, section: int, item: Record) -> None:
    own = tables.sections[section]
    item.cost = 0
    item.changes = 0
    item.broken = max(state.fills[section].places - own.limit, 0)
    for index in range(own.first_class, own.end_class):
        spot = state.spots[index]
        item.broken += spot.weeks != state.spots[own.first_class].weeks
        item.broken += is_closed(tables, spot.room, tables.times[spot.time])
    needed = seats_needed(tables, state, section)
    for series in range(own.first_series, own.end_series):
        _add_series(tables, state, tables.series[series], needed, item)
        if tables.terms[0].has_start:
            item.changes += _changes(tables, state, tables.series[series])


@kernel
def _add_series(tables: Tables, state: State, series: Record, needed: int, item: Record) -> None:
    terms = tables.terms[0]
    unseated = 0
    wishes = 0
    days = 0
    meetings = 0
    for index in range(series.first_class, series.end_class):
        spot = state.spots[index]
        time = tables.times[spot.time]
        room = tables.rooms[spot.room]
        for earlier in range(series.first_class, index):
            other = state.spots[earlier]
            item.broken += (spot.days & other.days != 0) & overlap(spot, other)
        days |= spot.days
        meetings += popcount(spot.days)
        lacking = max(needed - room.capacity, 0)
        if terms.room_capacity == HARD:
            # More than one unit for a crowd would outweigh all other rules while building.
            item.broken += min(lacking, 1)
        unseated += lacking * popcount(spot.days)
        wishes += tables.time_options[spot.time_option].cost
        for number in range(time.first_meeting, time.end_meeting):
            wishes += tables.room_options[spot.room_option].cost
            wishes += wish_cost(tables, room.wishes, tables.meetings[number])
    weeks = popcount(state.spots[series.first_class].weeks)
    repeats = max(min(series.spread, meetings) - popcount(days), 0)
    item.cost += mean_of_weeks(terms, max(terms.room_capacity, 0) * unseated * weeks)
    item.cost += mean_of_weeks(terms, terms.twice_a_day * repeats * weeks)
    item.cost += mean_of_weeks(terms, wishes * weeks)


@kernel
def _changes(tables: Tables, state: State, series: Record) -> int:
    """The places of the start that none of the series' classes has."""
    rooms = len(tables.rooms)
    homes = 0
    count = 0
    for index in range(series.first_class, series.end_class):
        own = tables.classes[index]
        if own.home_time != NONE:
            state.keys[0, homes] = own.home_time * rooms + own.home_room
            homes += 1
        state.keys[1, count] = state.spots[index].time * rooms + state.spots[index].room
        count += 1
    return homes - paired(state.keys, homes, count)
