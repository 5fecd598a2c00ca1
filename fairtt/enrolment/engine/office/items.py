"""Which items a move touches, and what counting them afresh adds to its figures."""

from fairtt.enrolment.engine.office.layout import FORBIDDING, Heat, State, Tables
from fairtt.enrolment.engine.office.limits import limit_units
from fairtt.enrolment.engine.office.parties import recount_party
from fairtt.enrolment.engine.office.relations import relation_units
from fairtt.enrolment.engine.office.sections import recount_section
from fairtt.enrolment.engine.office.sums import charge
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record


@kernel
def touch(state: State, item: int) -> None:
    move = state.move[0]
    if state.items[item].stamp != move.stamp:
        state.items[item].stamp = move.stamp
        state.before[move.touched] = state.items[item]
        state.touched[move.touched] = item
        move.touched += 1


@kernel
def _touch_parties(tables: Tables, state: State, section: int, only_watched: bool) -> None:
    """Those who were in it before the move. Whoever has joined is touched for that."""
    own = tables.sections[section]
    if only_watched and not own.is_watched:
        return
    for place in range(own.first_roster, own.first_roster + state.fills[section].roster):
        party = state.seats[state.rosters[place]].party
        if not only_watched or tables.parties[party].is_watched:
            touch(state, party)


@kernel
def touch_moved(tables: Tables, state: State, heat: Heat) -> None:
    move = state.move[0]
    first_section = len(tables.parties)
    for step in range(move.steps):
        spot = state.spots[state.steps[step].moved]
        origin = state.origins[step]
        section = tables.sections[spot.section]
        touch(state, first_section + spot.section)
        for at in range(section.first_rule, section.end_rule):
            touch(state, tables.links[at])
        if spot.time != origin.time or _is_felt(tables, origin.room, spot.room):
            _touch_parties(tables, state, spot.section, heat.is_building)
    for at in range(move.reseated):
        seat = state.seats[state.reseated[at]]
        touch(state, first_section + seat.section)
        touch(state, first_section + seat.settled)
        if not heat.is_building or tables.parties[seat.party].is_watched:
            touch(state, seat.party)


@kernel
def _is_felt(tables: Tables, room: int, other: int) -> bool:
    """Whether a party's own week can differ between the two."""
    if tables.terms[0].limits_rooms:
        return room != other
    return tables.rooms[room].building != tables.rooms[other].building


@kernel
def recount(tables: Tables, state: State, is_building: bool, hard_price: float) -> bool:
    """False as soon as a hard rule is broken at a forbidding price.

    The price alone would not do, since a change less beyond --max-changes gains as much.
    The parties come last, since they pay for the other items.
    """
    move = state.move[0]
    first_section = len(tables.parties)
    is_strict = hard_price == FORBIDDING
    for at in range(move.touched):
        number = state.touched[at]
        if number >= first_section:
            item = state.items[number]
            _recount_shared(tables, state, number - first_section, item)
            _add_difference(move, state.before[at], item)
            move.total += item.cost - state.before[at].cost
            if item.cost != state.before[at].cost and not is_building:
                _touch_payers(tables, state, number - first_section)
    for at in range(move.touched):
        if is_strict and move.broken > 0:
            return False
        number = state.touched[at]
        if number < first_section:
            item = state.items[number]
            recount_party(tables, state, number, item)
            _add_difference(move, state.before[at], item)
            if not is_building:
                move.total += item.cost - state.before[at].cost
    return not (is_strict and move.broken > 0)


@kernel
def _add_difference(move: Record, before: Record, item: Record) -> None:
    move.broken += item.broken - before.broken
    move.priced += (item.broken - before.broken) * item.price
    move.changes += item.changes - before.changes


@kernel
def _recount_shared(tables: Tables, state: State, number: int, item: Record) -> None:
    """`number` counts from the first section."""
    if number < len(tables.sections):
        recount_section(tables, state, number, item)
        return
    item.cost = 0
    item.broken = 0
    number -= len(tables.sections)
    if number < len(tables.relations):
        relation = tables.relations[number]
        charge(tables.terms[0], item, relation.weight, relation_units(tables, state, relation))
        return
    limit = tables.limits[number - len(tables.relations)]
    count = 0
    for at in range(limit.first_series, limit.end_series):
        series = tables.series[tables.links[at]]
        for index in range(series.first_class, series.end_class):
            state.chosen[1, count] = index
            count += 1
    units = limit_units(tables, state, limit, count, len(tables.parties))
    charge(tables.terms[0], item, limit.weight, units)


@kernel
def _touch_payers(tables: Tables, state: State, number: int) -> None:
    if number < len(tables.sections):
        _touch_parties(tables, state, number, False)
        return
    number -= len(tables.sections)
    if number < len(tables.relations):
        for series in (tables.relations[number].one, tables.relations[number].other):
            _touch_parties(tables, state, tables.series[series].section, False)
        return
    limit = tables.limits[number - len(tables.relations)]
    for at in range(limit.first_series, limit.end_series):
        _touch_parties(tables, state, tables.series[tables.links[at]].section, False)
