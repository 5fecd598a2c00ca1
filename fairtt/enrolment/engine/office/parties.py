"""A party's item: its own week, and its share in the items of its sections and their rules."""

from fairtt.enrolment.engine.office.layout import State, Tables
from fairtt.enrolment.engine.office.limits import limit_units
from fairtt.enrolment.engine.office.spots import too_close
from fairtt.enrolment.engine.office.sums import charge, mean_of_weeks, wish_cost
from fairtt.kernels.bits import lowest_bit, popcount
from fairtt.kernels.compiler import kernel
from fairtt.kernels.days import gaps
from fairtt.kernels.records import Record


@kernel
def recount_party(tables: Tables, state: State, party: int, item: Record) -> None:
    terms = tables.terms[0]
    own = tables.parties[party]
    item.cost = 0
    item.broken = 0
    count = _list_classes(tables, state, own)
    _add_meetings(tables, state, party, count, item)
    for number in range(own.first_limit, own.end_limit):
        limit = tables.limits[number]
        limited = _list_limited(tables, state, limit, count)
        charge(terms, item, limit.weight, limit_units(tables, state, limit, limited, party))
    windows = mean_of_weeks(terms, terms.windows * _windows(tables, state, party))
    item.level = item.cost + windows + _shares(tables, state, own)
    if not own.is_teacher:
        item.cost += windows


@kernel
def _list_classes(tables: Tables, state: State, party: Record) -> int:
    count = 0
    for seat in range(party.first_seat, party.end_seat):
        section = tables.sections[state.seats[seat].section]
        for index in range(section.first_class, section.end_class):
            state.chosen[0, count] = index
            count += 1
    return count


@kernel
def _list_limited(tables: Tables, state: State, limit: Record, count: int) -> int:
    limited = 0
    for at in range(count):
        index = state.chosen[0, at]
        counts = limit.counts_all
        for link in range(limit.first_series, limit.end_series):
            counts |= tables.links[link] == tables.classes[index].series
        state.chosen[1, limited] = index
        limited += counts
    return limited


@kernel
def _add_meetings(tables: Tables, state: State, party: int, count: int, item: Record) -> None:
    """Fills the agenda, and charges for clashes, hurried walks and closures."""
    terms = tables.terms[0]
    own = tables.parties[party]
    for day in range(len(state.agenda_sizes)):
        state.agenda_sizes[day] = 0
    pairs = 0
    clashes = 0  # these three are summed over the weeks
    walks = 0
    wishes = 0
    for at in range(count):
        index = state.chosen[0, at]
        spot = state.spots[index]
        time = tables.times[spot.time]
        building = tables.rooms[spot.room].building
        for number in range(time.first_meeting, time.end_meeting):
            meeting = tables.meetings[number]
            day = meeting.day
            size = state.agenda_sizes[day]
            for place in range(size):
                earlier = state.agenda[day, place]
                other = state.spots[earlier.index]
                weeks = popcount(spot.weeks & other.weeks)
                if too_close(tables.travel, spot, other) and weeks:
                    is_first = day == lowest_bit(spot.days & other.days)
                    pairs += is_first
                    clashes += is_first * weeks
                is_next = (meeting.end == earlier.slot) | (earlier.end == meeting.slot)
                is_far = tables.hurried[building, tables.rooms[other.room].building]
                pause = max(other.start - spot.end, spot.start - other.end)
                walks += weeks * (is_next & is_far & (pause < terms.walking))
            held = state.agenda[day, size]
            held.index = index
            held.mask = meeting.mask
            held.week_groups = time.week_groups
            held.slot = meeting.slot
            held.end = meeting.end
            state.agenda_sizes[day] = size + 1
            if own.is_watched:
                item.broken += tables.closed[party, day] & meeting.mask != 0
            wishes += wish_cost(tables, own.wishes, meeting) * popcount(spot.weeks)
    item.clashes = pairs * own.is_student
    item.cost += mean_of_weeks(terms, terms.clashes * clashes * own.is_student)
    item.cost += mean_of_weeks(terms, terms.hurried_walks * walks)
    item.cost += mean_of_weeks(terms, wishes)


@kernel
def _windows(tables: Tables, state: State, party: int) -> int:
    """Of the agenda, summed over the weeks."""
    every_week = (1 << len(tables.week_groups)) - 1
    summed = 0
    for day in range(len(state.agenda_sizes)):
        size = state.agenda_sizes[day]
        open_slots = ~tables.closed[party, day]
        busy = 0
        always = every_week
        for place in range(size):
            busy |= state.agenda[day, place].mask
            always &= state.agenda[day, place].week_groups
        if always == every_week or size == 1:
            summed += gaps(busy, open_slots) * tables.terms[0].weeks
            continue
        for group in range(len(tables.week_groups)):
            busy = 0
            for place in range(size):
                held = state.agenda[day, place]
                busy |= held.mask * (held.week_groups >> group & 1)
            summed += gaps(busy, open_slots) * tables.week_groups[group]
    return summed


@kernel
def _shares(tables: Tables, state: State, party: Record) -> int:
    move = state.move[0]
    move.survey += 1
    summed = 0
    for seat in range(party.first_seat, party.end_seat):
        section = state.seats[seat].section
        summed += state.items[len(tables.parties) + section].cost
        for at in range(tables.sections[section].first_rule, tables.sections[section].end_rule):
            rule = tables.links[at]
            if state.rule_marks[rule] != move.survey:
                state.rule_marks[rule] = move.survey
                summed += state.items[rule].cost
    return summed
