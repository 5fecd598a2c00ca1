"""A new state, which holds no timetable until it is loaded."""

import numpy as np

from fairtt.core.arrays import I32
from fairtt.enrolment.engine.office import layout
from fairtt.enrolment.engine.office.encoding import Encoding
from fairtt.enrolment.engine.office.layout import (
    HARD_BIT,
    MOST_HURT,
    MOST_STEPS,
    NONE,
    State,
    Tables,
)
from fairtt.kernels.records import TALLY


def plain_weights(tables: Tables) -> I32:
    """`State.clash_weights` outside the building of a first timetable."""
    return np.where(tables.parties["is_student"], 1, 1 << HARD_BIT).astype(np.int32)


def new_state(encoding: Encoding, levels: int) -> State:
    tables = encoding.tables
    seats = encoding.seats.copy()
    classes = len(tables.classes)
    sections = len(tables.sections)
    parties = len(tables.parties)
    items = np.zeros(parties + sections + len(encoding.rulebook.rules), layout.ITEM)
    items["price"] = 1
    days = tables.closed.shape[1]
    width = encoding.office.width
    entries = 2 * classes + len(seats)

    spots = np.zeros(classes, layout.SPOT)
    spots["time"] = NONE
    spots["price"] = 1
    spots["section"] = tables.series["section"][tables.classes["series"]]
    own = tables.sections[spots["section"]]
    spots["is_flexible"] = own["end_sibling"] - own["first_sibling"] > 1
    fills = np.zeros(sections, layout.FILL)
    seated = tables.parties[seats["party"]]
    fills["places"] = np.bincount(seats["section"], seated["places"], sections)
    fills["heads"] = np.bincount(seats["section"], seated["size"], sections)

    def numbers(*shape: int) -> I32:
        return np.zeros(shape, np.int32)

    return State(
        tally=np.zeros(1, TALLY),
        histogram=numbers(levels),
        best_histogram=numbers(levels),
        balance=np.zeros(1, layout.BALANCE),
        placement=np.zeros(entries, np.uint16),
        best_placement=np.zeros(entries, np.uint16),
        unsaved=numbers(entries),
        is_unsaved=np.zeros(entries, bool),
        spots=spots,
        seats=seats,
        fills=fills,
        items=items,
        held=numbers(days * width, 1 + classes),
        rosters=numbers(encoding.roster_length),
        shared=np.zeros((sections, sections), np.uint32),
        clash_weights=plain_weights(tables),
        conflicts=numbers(classes),
        weights=np.ones(parties),
        level_energy=np.zeros(levels),
        aims=numbers(parties),
        culprits=numbers(classes),
        relief=np.zeros(classes),
        strays=numbers(classes + len(seats)),
        move=np.zeros(1, layout.MOVE),
        steps=np.zeros(MOST_STEPS, layout.STEP),
        origins=np.zeros(MOST_STEPS, layout.SPOT),
        met=numbers(classes + MOST_STEPS + 1),
        room_marks=np.zeros(len(tables.rooms), np.int64),
        hurt=np.zeros(MOST_HURT, layout.HURT),
        reseated=numbers(2 * MOST_HURT),
        touched=numbers(len(items)),
        before=np.zeros_like(items),
        rule_marks=np.zeros(len(items), np.int64),
        chosen=numbers(2, classes + 1),
        agenda=np.zeros((days, classes + 1), layout.HELD),
        agenda_sizes=numbers(days),
        related=np.zeros((2, days * classes), layout.HELD),
        keys=np.zeros((2, days * classes), np.int64),
        slot_counts=numbers(2, width),
        level_change=numbers(levels),
    )
