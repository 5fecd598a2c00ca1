"""Lectures as the scorer sees them, for the counts of the relations in `rule_table`."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from fairtt.core.arrays import Bools


class Held(NamedTuple):
    day: int
    slot: int
    end: int  # the slot after its last
    room: int  # negative for none


class Pair(NamedTuple):
    """Two lectures under a relation."""

    one: Held
    other: Held
    value: int  # the relation's
    breaks: Bools  # [day, slot]

    @property
    def days(self) -> int:
        return abs(self.one.day - self.other.day)

    @property
    def between(self) -> int:
        """The slots between them if they were on one day; negative if they would overlap."""
        return max(self.other.slot - self.one.end, self.one.slot - self.other.end)

    @property
    def wait(self) -> int:
        """The slots from the end of `one` to the start of `other`, if they were on one day."""
        return self.other.slot - self.one.end

    @property
    def adjacent(self) -> bool:
        return self.days == 0 and self.between == 0

    @property
    def leads(self) -> bool:
        """Whether `other` follows `one` on its day, with nothing but breaks between them."""
        if self.days > 0 or self.wait < 0:
            return False
        return bool(self.breaks[self.one.day, self.one.end : self.other.slot].all())

    @property
    def follows(self) -> bool:
        return self._replace(one=self.other, other=self.one).leads

    @property
    def in_one_room(self) -> bool:
        """A lecture without a room goes with any other."""
        return self.one.room == self.other.room or min(self.one.room, self.other.room) < 0


class Related(NamedTuple):
    """All the lectures under a relation."""

    ones: Sequence[Held]
    others: Sequence[Held]
    own: bool  # whether they are the same course's
    value: int
    breaks: Bools  # [day, slot]

    def pairs(self) -> Iterator[Pair]:
        both = combinations(sorted(self.ones), 2) if self.own else product(self.ones, self.others)
        for one, other in both:
            yield Pair(one, other, self.value, self.breaks)

    @property
    def fewest(self) -> int:
        return min(len(self.ones), len(self.others))


RelationCount = Callable[[Related], int]  # how often the relation is broken


def every_pair(holds: Callable[[Pair], bool]) -> RelationCount:
    """Counts the pairs of lectures for which the relation does not hold."""
    return lambda related: sum(not holds(pair) for pair in related.pairs())


def paired_by(key: Callable[[Held], Hashable]) -> RelationCount:
    """Counts the lectures left without a partner of the same key; within a course, unlike pairs."""

    def count(related: Related) -> int:
        if related.own:
            return sum(key(pair.one) != key(pair.other) for pair in related.pairs())
        partners = Counter(map(key, related.ones)) & Counter(map(key, related.others))
        return related.fewest - partners.total()

    return count


def paired_back_to_back(related: Related) -> int:
    """Counts the lectures that no partner follows at once. Within a course, the last needs none."""
    ends = Counter((one.day, one.end) for one in related.ones)
    starts = Counter((other.day, other.slot) for other in related.others)
    wanted = related.fewest - 1 if related.own else related.fewest
    return max(wanted - (ends & starts).total(), 0)
