"""A state, with the calls of the kernels on it."""

import numpy as np

from fairtt.core.arrays import I32, U16, Bools
from fairtt.enrolment.engine.office import anneal, loading, mixes, scales, states
from fairtt.enrolment.engine.office.encoding import Encoding
from fairtt.enrolment.engine.office.layout import NONE, Heat
from fairtt.kernels.records import NO_VALUATION, Valuation


class Machine:
    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self.tables = encoding.tables
        self.scale = scales.scale_of(encoding)
        self.state = states.new_state(encoding, self.scale.levels)
        self.plain_weights = states.plain_weights(self.tables)
        self.parties = self.state.items[: len(self.tables.parties)]  # their items

    @property
    def broken(self) -> int:
        return int(self.state.balance[0]["broken"])

    @property
    def changes(self) -> int:
        return int(self.state.tally[0]["changes"])

    def load(self, placement: U16, clash_weights: I32 | None = None) -> None:
        weights = self.plain_weights if clash_weights is None else clash_weights
        loading.load(self.tables, self.state, np.array(placement, np.uint16), weights)

    def run(
        self,
        heat: Heat,
        moves: int,
        valuation: Valuation = NO_VALUATION,
        movable: I32 | None = None,
    ) -> None:
        """With `movable`, moves that are not aimed begin with those classes alone."""
        tables = self.tables if movable is None else self.tables._replace(movable=movable)
        if self.tables.terms[0]["has_start"]:
            heat = heat._replace(strays=_list(self.state.strays, self._strays()))
        anneal.anneal(tables, self.state, mixes.fitted(heat, tables), valuation, moves)

    def aim_at(self, heat: Heat, parties: Bools) -> Heat:
        return heat._replace(aims=_list(self.state.aims, parties))

    def blame(self, heat: Heat, classes: Bools) -> Heat:
        return heat._replace(culprits=_list(self.state.culprits, classes))

    def _strays(self) -> Bools:
        classes = self.tables.classes
        spots = self.state.spots
        seats = self.state.seats
        sections = self.state.items[len(self.parties) :]
        has_left = (classes["home_time"] != spots["time"]) | (classes["home_room"] != spots["room"])
        has_left &= sections["changes"][spots["section"]] > 0
        is_away = seats["is_free"] & (seats["home"] != NONE) & (seats["home"] != seats["section"])
        return np.concatenate([has_left, is_away])


def _list(places: I32, chosen: Bools) -> int:
    found = np.flatnonzero(chosen)
    places[: len(found)] = found
    return len(found)
