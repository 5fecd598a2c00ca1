"""What a real faculty's week has beyond the benchmark model. A weight of None means hard."""

from collections.abc import Mapping
from typing import Any, NamedTuple

NO_ROOM = -1  # so that it indexes the last column of a table that has one more than the rooms
MOST_SLOTS = 62  # a day, in an instance with shapes: the search holds a day in one word

# The first seven limits and the first six relations can be typed in a workbook.
LIMITS = (
    "max slots a day",
    "min slots a day",
    "max slots in a row",
    "max days",
    "min days",
    "max gaps a day",
    "max gaps a week",
    "max span a day",
    "max late slots a day",
    "max late slots a week",
    "max lectures a day",
    "max building changes a day",
    "max building changes a week",
    "min slots between buildings",
)
RELATIONS = (
    "same time",
    "same day",
    "not overlapping",
    "before",
    "directly before",
    "days apart",
    "at most days apart",
    "slots apart",
    "slots apart if before",
    "same slot",
    "before if same day",
    "adjacent if same day",
    "directly before but for breaks",
    "adjacent but for breaks",
    "same room",
    "same room if adjacent",
)
TYPED_LIMITS = LIMITS[:7]
TYPED_RELATIONS = RELATIONS[:6]
# These pair off two courses' lectures. Any other relation holds between every two lectures.
PAIRING = ("same time", "same day", "directly before")
# Those that can hold among the lectures of one course.
AMONG_OWN = (
    "same day",
    "not overlapping",
    "directly before",
    "days apart",
    "at most days apart",
    "slots apart",
    "same slot",
    "adjacent if same day",
    "same room",
    "same room if adjacent",
)


class Closure(NamedTuple):
    """Periods to keep free. A wish costs its weight per slot used, or per `start`."""

    kind: str  # everyone, group, course, start (of a course's lectures) or room
    who: int  # a place in `Instance.groups`, `courses` or `rooms`
    periods: tuple[int, ...]
    weight: int | None = None


class RoomWish(NamedTuple):
    """Each of the course's lectures that is held elsewhere costs the weight."""

    course: int
    rooms: tuple[int, ...]
    weight: int


class Limit(NamedTuple):
    kind: str
    value: int
    group: int | None  # a place in `Instance.groups`; None for a limit on `courses` alone
    weight: int | None = None
    courses: tuple[int, ...] | None = None  # those that count, if not all of the group's
    slots: tuple[int, ...] | None = None  # those that count, if not the whole day


class Relation(NamedTuple):
    kind: str
    course: int
    other: int  # the course itself for a relation among its own lectures
    value: int = 0
    weight: int | None = None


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
        return {name: value for name, value in self._asdict().items() if value}

    @classmethod
    def of(cls, content: Mapping[str, Any]) -> "Shapes":
        """From `content`, after a passage through JSON."""
        kinds = dict(closures=Closure, room_wishes=RoomWish, limits=Limit, relations=Relation)
        fields = {name: frozen(value) for name, value in content.items()}
        for name in fields.keys() & kinds.keys():
            fields[name] = tuple(kinds[name](*rule) for rule in fields[name])
        return cls(**fields)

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
            "closed rooms": any(c.kind == "room" and c.weight is None for c in self.closures),
            "wishes": self.room_wishes or any(closure.weight for closure in self.closures),
            "limits": self.limits,
            "relations": self.relations,
        }
        return [name for name, present in used.items() if present]


def frozen(value: Any) -> Any:
    return tuple(map(frozen, value)) if isinstance(value, list) else value
