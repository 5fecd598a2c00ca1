"""Which terms count, and how much."""

from collections.abc import Mapping
from dataclasses import dataclass

from fairtt.core.errors import InputError, suggestion
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.terms import TERMS
from fairtt.shapes import weights as named

MAX_WEIGHT = named.MAX_WEIGHT
CAN_BE_HARD = ("room_capacity", "room_constraints")


@dataclass(frozen=True)
class Rules:
    weights: dict[str, int]  # in the order of TERMS, without zeros
    forbid_unsuitable: bool = False
    forbid_overflow: bool = False  # a room must seat all of a lecture's students

    @classmethod
    def of(cls, weights: Mapping[str, object]) -> "Rules":
        """From a weight per term; those of CAN_BE_HARD may be "hard"."""
        numeric = {}
        for term, weight in weights.items():
            if term not in TERMS:
                raise InputError(
                    f'"{term}" is not a term.{suggestion(term, TERMS)} '
                    f"The terms are {', '.join(TERMS)}."
                )
            if term in CAN_BE_HARD and weight == "hard":
                continue
            if type(weight) is not int or not 0 <= weight <= MAX_WEIGHT:
                raise InputError(
                    f"{term} = {weight!r}: a weight is a whole number from 0 to {MAX_WEIGHT}. "
                    f'Only {" and ".join(CAN_BE_HARD)} can also be "hard".'
                )
            numeric[term] = weight
        ordered = {term: numeric[term] for term in TERMS if numeric.get(term)}
        return cls(
            ordered,
            forbid_unsuitable=weights.get("room_constraints") == "hard",
            forbid_overflow=weights.get("room_capacity") == "hard",
        )

    @property
    def hard(self) -> list[str]:
        """The terms that must be 0."""
        forbidden = {
            "room_capacity": self.forbid_overflow,
            "room_constraints": self.forbid_unsuitable,
        }
        return [term for term, is_hard in forbidden.items() if is_hard]

    @property
    def name(self) -> str:
        """The standard name, or else the weights spelled out."""
        for name, rules in NAMED.items():
            if rules == self:
                return name
        return ",".join(f"{term}={weight}" for term, weight in self.spelled.items()) or "none"

    @property
    def in_words(self) -> str:
        """The weights, and then what is forbidden."""
        weights = [f"{term.replace('_', ' ')} {weight}" for term, weight in self.weights.items()]
        parts = [", ".join(weights) or "none"]
        if self.forbid_overflow:
            parts.append("rooms with too few seats are forbidden")
        if self.forbid_unsuitable:
            parts.append("unsuitable rooms are forbidden")
        return "; ".join(parts)

    @property
    def spelled(self) -> dict[str, int | str]:
        """As `of` takes them."""
        return {**self.weights, **dict.fromkeys(self.hard, "hard")}

    def weight(self, term: str) -> int:
        return self.weights.get(term, 0)

    def uses(self, term: str) -> bool:
        return term in self.weights or term in self.hard

    def require_data(self, instance: Instance) -> None:
        lacking = [
            f"{term.data} (for {name})"
            for name, term in TERMS.items()
            if self.uses(name) and term.needs_data and not term.has_data(instance)
        ]
        if lacking:
            raise InputError(
                f"{instance.name}: the rules {self.name} need data that this instance lacks: "
                f"{', '.join(lacking)}. Give it as an .ectt file or a workbook with those "
                "columns, or use office, UD1 or UD2."
            )

    def data_use(self, instance: Instance) -> tuple[list[str], list[str]]:
        """The instance's data that these rules read, and the data that they leave aside."""
        held = [
            (n, term.data) for n, term in TERMS.items() if term.data and term.has_data(instance)
        ]
        used = dict.fromkeys(data for name, data in held if self.uses(name))
        unused = dict.fromkeys(data for _, data in held if data not in used)
        return list(used), list(unused)


STANDARD = {name: Rules.of(weights) for name, weights in named.STANDARD.items()}
UD2 = STANDARD["UD2"]
OFFICE = Rules.of(named.OFFICE)
NAMED = {"office": OFFICE, **STANDARD}


def rules_named(name: str) -> Rules | None:
    """In capitals or not."""
    return next((rules for own, rules in NAMED.items() if own.lower() == name.lower()), None)
