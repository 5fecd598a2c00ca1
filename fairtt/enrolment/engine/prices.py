"""What a class costs at its spot, and which classes are in its way.

A *rival* is a class with which it would break a hard rule, or with which it would cost more than
the move can bear. Rivals are listed in `state.rivals`.
With `excusing`, a pair with a listed rival costs nothing, since that rival will have to leave.
"""

import math

from fairtt.enrolment.engine.layout import HARD, UNLIMITED, Rule, State, Tables
from fairtt.enrolment.engine.nearby import bit_of, near, rank
from fairtt.enrolment.engine.times import clash, keeps, overlap
from fairtt.kernels.bits import lowest_bit
from fairtt.kernels.compiler import kernel

IMMOVABLE = 1_000  # the load of a rival that cannot give way; any other has 1


@kernel
def forget_rivals(state: State) -> None:
    move = state.move[0]
    move.rivals = 0
    move.rival_load = 0
    move.rival_mark += 1


@kernel
def bear_all(state: State) -> None:
    """Only hard rules make rivals."""
    state.move[0].bearable_cost = math.inf
    state.move[0].bearable_clashes = math.inf


@kernel
def _is_listed(state: State, other: int) -> bool:
    return state.rival_mark[other] == state.move[0].rival_mark


@kernel
def _load_of(tables: Tables, state: State, rival: int, room_would_do: bool) -> int:
    if _is_listed(state, rival):
        return 0
    own = tables.classes[rival]
    has_choice = own.end_time - own.first_time > 1
    has_choice |= room_would_do & (own.end_room - own.first_room > 1)
    has_moved = state.step_stamp[rival] == state.tally[0].stamp
    return 1 if has_choice and not has_moved else IMMOVABLE


@kernel
def _list_rival(state: State, rival: int, load: int) -> None:
    if load:
        move = state.move[0]
        state.rivals[move.rivals] = rival
        state.rival_mark[rival] = move.rival_mark
        move.rivals += 1
        move.rival_load += load


@kernel
def link_cost(tables: Tables, state: State, index: int, most_load: int, excusing: bool) -> int:
    """Of its links on times. It stops once the rivals' load is above `most_load`."""
    own = tables.classes[index]
    cost = 0
    for at in range(own.first_link, own.first_room_link):
        link = tables.links[at]
        other = state.spots[link.other]
        if other.end == 0 or keeps(link, state.spots[index], other):
            continue
        if link.cost == HARD or link.cost > state.move[0].bearable_cost:
            _list_rival(state, link.other, _load_of(tables, state, link.other, False))
            if state.move[0].rival_load > most_load:
                break
        if not (excusing and _is_listed(state, link.other)):
            cost += max(link.cost, 0)
    return cost


@kernel
def pair_cost(tables: Tables, state: State, index: int, most_load: int, excusing: bool) -> int:
    """Of SameAttendees and NotOverlap, after `look_near`. It stops as `link_cost` does."""
    own = tables.classes[index]
    spot = state.spots[index]
    cost = 0
    for word in range(own.first_ruled_word, own.end_ruled_word):
        found = tables.ruled[index, word]
        if found:
            found &= near(state, word)
        while found:
            other = 64 * word + lowest_bit(found)
            found &= found - 1
            if not clash(tables, spot, state.spots[other]):
                continue
            rule = tables.pair_rules[rank(tables.ruled, tables.ruled_before, index, other)]
            overlaps = overlap(spot, state.spots[other])
            overlap_cost = rule.overlap_cost * overlaps
            soft_cost = max(rule.clash_cost, 0) + max(overlap_cost, 0)
            is_hard = rule.clash_cost == HARD or overlap_cost == HARD
            if is_hard or soft_cost > state.move[0].bearable_cost:
                _list_rival(state, other, _load_of(tables, state, other, not overlaps))
                if state.move[0].rival_load > most_load:
                    return cost
            if not (excusing and _is_listed(state, other)):
                cost += soft_cost
    return cost


@kernel
def student_clashes(
    tables: Tables, state: State, index: int, mendable_share: float, most: float, excusing: bool
) -> float:
    """How many clashes its students have with it, after `look_near`. It stops above `most`.

    One that a student might leave by changing sections counts as `mendable_share`.
    """
    clashes = 0.0
    if state.roster_size[index] == 0:
        return clashes
    spot = state.spots[index]
    for at in range(tables.first_sharing_word[index], tables.first_sharing_word[index + 1]):
        word = tables.sharing_words[at]
        found = near(state, word) & state.sharing[index, word]
        while found:
            other = 64 * word + lowest_bit(found)
            found &= found - 1
            counts = clash(tables, spot, state.spots[other])
            mendable = tables.classes[index].flexible | tables.classes[other].flexible
            shared = state.shared[rank(tables.may_share, tables.may_share_before, index, other)]
            counted = shared * counts * (mendable_share if mendable else 1.0)
            if counted > state.move[0].bearable_clashes:
                _list_rival(state, other, _load_of(tables, state, other, False))
                if state.move[0].rival_load >= IMMOVABLE:
                    return clashes
            if _is_listed(state, other):
                counted = shared * counts * (not excusing)
            clashes += counted
            if clashes > most:
                return clashes
    return clashes


@kernel
def room_cost(
    tables: Tables, state: State, index: int, room: int, listing: bool
) -> tuple[int, int]:
    """Of its links if it had this room, and the load of further rivals, after `look_near`."""
    own = tables.classes[index]
    cost = 0
    load = 0
    for at in range(own.first_room_link, own.end_link):
        link = tables.links[at]
        other = state.spots[link.other]
        if other.end == 0 or (other.room == room) == (link.rule == Rule.SAME_ROOM.value):
            continue
        if link.cost == HARD:
            load += _meet_rival(tables, state, link.other, listing)
        else:
            cost += link.cost
    for at in range(tables.first_room_word[room], tables.first_room_word[room + 1]):
        word = tables.room_words[at]
        found = near(state, word) & state.in_room[room, word]
        while found:
            occupant = 64 * word + lowest_bit(found)
            found &= found - 1
            if overlap(state.spots[index], state.spots[occupant]):
                load += _meet_rival(tables, state, occupant, listing)
    return cost, load


@kernel
def _meet_rival(tables: Tables, state: State, rival: int, listing: bool) -> int:
    load = _load_of(tables, state, rival, True)
    if listing:
        _list_rival(state, rival, load)
    return load


@kernel
def rule_cost(tables: Tables, state: State, index: int) -> int:
    """All that it adds to the total but clashes and limits, after `look_near`. Lists its rivals.

    It must not be entered in its room.
    """
    spot = state.spots[index]
    forget_rivals(state)
    cost = tables.time_options[spot.time_option].cost + tables.room_options[spot.room_option].cost
    cost += link_cost(tables, state, index, UNLIMITED, False)
    cost += pair_cost(tables, state, index, UNLIMITED, False)
    return cost + room_cost(tables, state, index, spot.room, True)[0]


@kernel
def set_time(tables: Tables, state: State, index: int, option: int) -> None:
    spot = state.spots[index]
    spot.time_option = option
    spot.time = tables.time_options[option].choice
    time = tables.times[spot.time]
    spot.weeks = time.weeks
    spot.days = time.days
    spot.start = time.start
    spot.end = time.end


@kernel
def set_room(tables: Tables, state: State, index: int, option: int) -> None:
    state.spots[index].room_option = option
    state.spots[index].room = tables.room_options[option].choice


@kernel
def unplace(state: State, index: int) -> None:
    state.spots[index].days = 0
    state.spots[index].end = 0


@kernel
def enter_room(tables: Tables, state: State, index: int) -> None:
    room = state.spots[index].room
    if room != tables.no_room:
        state.in_room[room, index >> 6] |= bit_of(index)


@kernel
def leave_room(state: State, index: int) -> None:
    state.in_room[state.spots[index].room, index >> 6] &= ~bit_of(index)


@kernel
def away(tables: Tables, state: State, index: int) -> bool:
    """Whether it counts as a change. A home that it may no longer take is beyond its options."""
    own = tables.classes[index]
    spot = state.spots[index]
    differs = (spot.time_option != own.home_time) | (spot.room_option != own.home_room)
    return (own.home_time >= 0) & differs
