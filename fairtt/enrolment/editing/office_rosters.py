"""Whom the moves of a workbook's class concern, and their classes after each of many moves."""

from collections.abc import Sequence

import numpy as np

from fairtt.core.arrays import I64, Ints
from fairtt.enrolment.copies import Copies
from fairtt.enrolment.office.counts.layout import Layout, Roster
from fairtt.enrolment.office.counts.rules import broken_limits, broken_relations
from fairtt.enrolment.office.counts.series import SeriesCounts
from fairtt.shapes.records import Limit, Relation
from fairtt.shapes.rule_table import LIMITS, RELATIONS, Reads

EVERY_DAY = -1  # as bits


def days_of(copies: Copies, standing: Ints) -> Ints:
    """For each row of `Copies.standing`, the days on which a mover meets, as bits."""
    return np.bitwise_or.reduce(copies.places.days[standing], axis=1)


def weeks_of_parties(
    layout: Layout, movers: Sequence[int], parties: Ints, days: Ints, standing: Ints
) -> Roster:
    """Several versions of each party's week. An owner is version * parties + party.

    A version has the classes that stay and that meet on any of its `days`. The first versions
    also have the movers, as the rows of `standing` have them. `parties` are ascending.
    """
    rows = layout.attendance.rows_of(parties)
    party = np.searchsorted(parties, layout.attendance.party[rows])
    taken = layout.attendance.taken[rows]
    firsts = np.arange(len(days)) * len(parties)
    staying_days = np.where(np.isin(taken, movers), 0, layout.places.days[taken])
    owners = []
    classes = []
    for shown in np.unique(days).tolist():
        kept = np.flatnonzero(staying_days & shown)
        versions = firsts[days == shown]
        owners.append(np.add.outer(versions, party[kept]).ravel())
        classes.append(np.tile(taken[kept], len(versions)))
    for mover, stand_ins in zip(movers, standing.T, strict=True):
        attending = party[taken == mover]
        owners.append(np.add.outer(firsts[: len(standing)], attending).ravel())
        classes.append(np.repeat(stand_ins, len(attending)))
    return Roster(np.concatenate(owners), np.concatenate(classes), np.tile(parties, len(days)))


def counts_of_series(layout: Layout, copies: Copies, series: Ints) -> SeriesCounts:
    """After each move. An owner is move * series + one of them. `series` are ascending."""
    classes = layout.classes_of(series)
    moves = len(copies.standing)
    taken = np.tile(classes, (moves, 1))
    taken[:, [classes.tolist().index(mover) for mover in copies.movers]] = copies.standing
    own = np.searchsorted(series, layout.tables.series[classes])
    owners = np.add.outer(np.arange(moves) * len(series), own)
    return SeriesCounts(layout, Roster(owners.ravel(), taken.ravel(), np.tile(series, moves)))


def reads_rooms(rule: Limit | Relation) -> bool:
    row = LIMITS[rule.kind].measure if isinstance(rule, Limit) else RELATIONS[rule.kind]
    return row.kernel.reads not in (Reads.DAYS, Reads.PERIODS)


class RulesOn:
    """The hard limits and relations that count any of some series, or else the weighted ones."""

    def __init__(self, layout: Layout, series: set[int], parties: set[int], hard: bool) -> None:
        """`parties` have a class of the series."""

        def counts(rule: Limit | Relation) -> bool:
            if (rule.weight is None) != hard:
                return False
            if isinstance(rule, Limit) and rule.courses is None:
                return rule.group in parties
            return not series.isdisjoint(rule.courses or ())

        office = layout.office
        self.limits = [at for at, rule in enumerate(office.limits) if counts(rule)]
        self.relations = [at for at, rule in enumerate(office.relations) if counts(rule)]
        self.rules: list[Limit | Relation] = [office.limits[at] for at in self.limits]
        self.rules += [office.relations[at] for at in self.relations]

    def sums(self, layout: Layout, copies: Copies) -> I64:
        """[move, rule]: the units of all weeks."""
        office = layout.office
        sums = np.zeros((len(copies.standing), len(self.rules)), np.int64)
        if not self.rules:
            return sums
        for row, standing in zip(sums, copies.standing.tolist(), strict=True):
            moved = layout.with_stand_ins(standing)
            if self.limits:
                units = broken_limits(moved, self.limits).sums(len(office.limits))
                row[: len(self.limits)] = units[self.limits]
            if self.relations:
                units = broken_relations(moved, self.relations).sums(len(office.relations))
                row[len(self.limits) :] = units[self.relations]
        return sums
