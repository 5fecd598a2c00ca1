"""The mixes of moves. `layout.Heat` describes each field."""

from fairtt.enrolment.engine.office.layout import CERTAIN, FORBIDDING, Heat, Tables
from fairtt.kernels.histogram import NO_CAP


def chance(share: float) -> int:
    return round(CERTAIN * share)


USUAL = Heat(
    temperature=1.0,
    total_weight=0.0,
    levels=1,
    hard_price=FORBIDDING,
    change_price=0.0,
    clash_price=0.0,
    hope=0.0,
    max_worst=NO_CAP,
    is_fair=False,
    holds_allocation=False,
    spares_all=False,
    is_building=False,
    aims=0,
    culprits=0,
    strays=0,
    aimed_moves=chance(0.3),
    homing_moves=chance(0.1),
    seat_moves=chance(0.5),
    seat_heat=0.5,
    room_moves=chance(0.15),
    evicting_moves=chance(0.4),
    clearing_moves=chance(0.7),
    mending_moves=chance(0.7),
    mendable_share=0.25,
    first_tries=1,
    later_tries=6,
    most_rivals=3,
    most_steps=8,
    section_tries=8,
    partners=6,
)
# Every move is possible, and none is dropped on an estimate.
SMALL = USUAL._replace(hope=float("inf"), seat_heat=1.0, later_tries=1, partners=2)
# Against broken hard rules, each of which costs 1 at first.
MENDING = USUAL._replace(
    temperature=0.15,
    hard_price=1.0,
    is_building=True,
    aimed_moves=chance(0.5),
    seat_moves=chance(0.25),
    seat_heat=1.0,
    evicting_moves=chance(0.5),
    clearing_moves=0,
    mending_moves=0,
    first_tries=2,
)
# Against the students' clashes.
UNTANGLING = USUAL._replace(
    is_building=True,
    temperature=0.25,
    clash_price=1.0,
    aimed_moves=chance(0.7),
    seat_moves=chance(0.3),
    room_moves=chance(0.05),
    evicting_moves=chance(0.5),
    mending_moves=chance(0.94),
    mendable_share=0.02,
    first_tries=6,
    later_tries=12,
)
UNTANGLING_FIXED = UNTANGLING._replace(
    evicting_moves=chance(0.25), temperature=0.2, seat_moves=0, room_moves=0, mending_moves=0
)
# Takes back the changes that gain nothing.
HOMING = USUAL._replace(
    temperature=0.0,
    total_weight=1.0,
    change_price=1e-4,
    hope=float("inf"),
    holds_allocation=True,
    spares_all=True,
    homing_moves=CERTAIN,
    evicting_moves=chance(0.5),
    clearing_moves=0,
    mending_moves=chance(0.25),
    partners=1_000,
)
# Takes back the changes that no hard rule needs.
REPAIRING = HOMING._replace(total_weight=0.0, holds_allocation=False)


def fitted(heat: Heat, tables: Tables) -> Heat:
    """Without the kinds of move that the term has no use for."""
    if len(tables.free_seats) == 0:
        return heat._replace(seat_moves=0, mending_moves=0)
    return heat if len(tables.movable) else heat._replace(seat_moves=CERTAIN)
