"""What a real faculty's week has beyond the benchmark model. A weight of None means hard."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from fairtt.shapes.rule_table import (
    CLOSURES,
    LIMITS,
    RELATIONS,
    ClosureKind,
    LimitKind,
    RelationKind,
)

NO_ROOM = -1  # so that it indexes the last column of a table that has one more than the rooms
MOST_SLOTS = 62  # a day, in an instance with shapes: the search holds a day in one word


class Closure(NamedTuple):
    """Periods to keep free. A wish costs its weight per slot used, or per `start`."""

    kind: ClosureKind
    who: int  # a place in `Instance.groups`, `courses` or `rooms`
    periods: tuple[int, ...]
    weight: int | None = None


class RoomWish(NamedTuple):
    """Each of the course's lectures that is held elsewhere costs the weight."""

    course: int
    rooms: tuple[int, ...]
    weight: int


class Limit(NamedTuple):
    kind: LimitKind
    value: int
    group: int | None  # a place in `Instance.groups`; None for a limit on `courses` alone
    weight: int | None = None
    courses: tuple[int, ...] | None = None  # those that count, if not all of the group's
    slots: tuple[int, ...] | None = None  # those that count, if not the whole day
    periods: tuple[int, ...] | None = None  # those that count, if not `slots` of every day

    def within(self, periods: Iterable[int], slots_a_day: int) -> "Limit":
        """It sets `slots` too, so that `slots` alone tells whether the whole week counts."""
        counted = tuple(sorted(periods))
        slots = tuple(sorted({period % slots_a_day for period in counted}))
        return self._replace(slots=slots, periods=counted)

    def counts_in(self, period: int, slots_a_day: int) -> bool:
        if self.periods is not None:
            return period in self.periods
        return self.slots is None or period % slots_a_day in self.slots


class Relation(NamedTuple):
    kind: RelationKind
    course: int
    other: int  # the course itself for a relation among its own lectures
    value: int = 0
    weight: int | None = None

    @property
    def courses(self) -> tuple[int, int]:
        return self.course, self.other

    @property
    def own(self) -> bool:
        return self.course == self.other


Rule = Closure | RoomWish | Limit | Relation


class Shapes(NamedTuple):
    """An empty field says nothing. The first three have an entry per course."""

    durations: tuple[int, ...] = ()
    teachers: tuple[tuple[str, ...], ...] = ()
    rooms: tuple[tuple[int, ...] | None, ...] = ()  # None for any room
    closures: tuple[Closure, ...] = ()
    room_wishes: tuple[RoomWish, ...] = ()
    limits: tuple[Limit, ...] = ()
    relations: tuple[Relation, ...] = ()

    def content(self) -> dict[str, object]:
        # A limit without `periods` is stored without the field, and so keeps its instance's hash.
        limits = tuple(limit[:-1] if limit.periods is None else limit for limit in self.limits)
        fields = self._asdict() | {"limits": limits}
        return {name: value for name, value in fields.items() if value}

    @classmethod
    def of(cls, content: Mapping[str, Any]) -> "Shapes":
        """From `content`, after a passage through JSON. An unknown kind raises ValueError."""
        stored = {name: frozen(value) for name, value in content.items()}
        closures = stored.pop("closures", ())
        room_wishes = stored.pop("room_wishes", ())
        limits = stored.pop("limits", ())
        relations = stored.pop("relations", ())
        return cls(
            **stored,
            closures=tuple(Closure(ClosureKind(kind), *rest) for kind, *rest in closures),
            room_wishes=tuple(RoomWish(*wish) for wish in room_wishes),
            limits=tuple(Limit(LimitKind(kind), *rest) for kind, *rest in limits),
            relations=tuple(Relation(RelationKind(kind), *rest) for kind, *rest in relations),
        )

    def require_known_kinds(self) -> None:
        """So that no rule is passed over by code that looks for the kinds that it knows."""
        unknown: list[object] = [rule for rule in self.closures if rule.kind not in CLOSURES]
        unknown += [rule for rule in self.limits if rule.kind not in LIMITS]
        unknown += [rule for rule in self.relations if rule.kind not in RELATIONS]
        if unknown:
            raise ValueError(f"{unknown[0]} is of no kind that the table of rules has.")

    @property
    def weights(self) -> list[int]:
        """Of each weighted rule."""
        weights = [closure.weight for closure in self.closures]
        weights += [wish.weight for wish in self.room_wishes]
        weights += [limit.weight for limit in self.limits]
        weights += [relation.weight for relation in self.relations]
        return [weight for weight in weights if weight]

    def beyond_periods_and_rooms(self) -> list[str]:
        """The names of what cannot be put as one-slot lectures with open periods and rooms."""
        used = {
            "lectures of several slots": self.durations,
            "lectures without a room": any(NO_ROOM in (rooms or ()) for rooms in self.rooms),
            "closed rooms": any(
                c.kind == ClosureKind.ROOM and c.weight is None for c in self.closures
            ),
            "wishes": self.room_wishes or any(closure.weight for closure in self.closures),
            "limits": self.limits,
            "relations": self.relations,
        }
        return [name for name, present in used.items() if present]


def frozen(value: Any) -> Any:
    return tuple(map(frozen, value)) if isinstance(value, list) else value
