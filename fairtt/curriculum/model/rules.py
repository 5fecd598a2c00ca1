"""Which terms count, and how much."""

from collections.abc import Mapping
from dataclasses import dataclass

from fairtt.core.errors import InputError, suggestion
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.terms import TERMS

MAX_WEIGHT = 1000

# Bonutti, De Cesco, Di Gaspero and Schaerf's formulations. UD2 is that of ITC2007.
_STANDARD: dict[str, dict[str, int | str]] = {
    "UD1": dict(room_capacity=1, min_working_days=5, isolated_lectures=1),
    "UD2": dict(room_capacity=1, min_working_days=5, isolated_lectures=2, room_stability=1),
    "UD3": dict(room_capacity=1, windows=4, student_load=2, room_constraints=3),
    "UD4": dict(
        room_capacity=1,
        min_working_days=1,
        windows=1,
        student_load=1,
        room_constraints="hard",
        double_lectures=1,
    ),
    "UD5": dict(
        room_capacity=1,
        min_working_days=5,
        isolated_lectures=1,
        windows=2,
        student_load=2,
        travel_distance=2,
    ),
}


@dataclass(frozen=True)
class Rules:
    weights: dict[str, int]  # in the order of TERMS, without zeros
    forbid_unsuitable: bool = False

    @classmethod
    def of(cls, weights: Mapping[str, object]) -> "Rules":
        """From a weight per term; `room_constraints` may be "hard"."""
        numeric = {}
        for term, weight in weights.items():
            if term not in TERMS:
                raise InputError(
                    f'"{term}" is not a term.{suggestion(term, TERMS)} '
                    f"The terms are {', '.join(TERMS)}."
                )
            if (term, weight) == ("room_constraints", "hard"):
                continue
            if type(weight) is not int or not 0 <= weight <= MAX_WEIGHT:
                raise InputError(
                    f"{term} = {weight!r}: a weight is a whole number from 0 to {MAX_WEIGHT}. "
                    'Only room_constraints can also be "hard".'
                )
            numeric[term] = weight
        ordered = {term: numeric[term] for term in TERMS if numeric.get(term)}
        return cls(ordered, weights.get("room_constraints") == "hard")

    @property
    def name(self) -> str:
        """The standard name, or else the weights spelled out."""
        for name, rules in STANDARD.items():
            if rules == self:
                return name
        hard = ["room_constraints=hard"] if self.forbid_unsuitable else []
        spelled = [f"{term}={weight}" for term, weight in self.weights.items()] + hard
        return ",".join(spelled) or "none"

    @property
    def spelled(self) -> dict[str, int | str]:
        """As `of` takes them."""
        return {**self.weights, **({"room_constraints": "hard"} if self.forbid_unsuitable else {})}

    def weight(self, term: str) -> int:
        return self.weights.get(term, 0)

    def uses(self, term: str) -> bool:
        return term in self.weights or (term == "room_constraints" and self.forbid_unsuitable)

    def require_data(self, instance: Instance) -> None:
        lacking = [
            f"{term.data} (for {name})"
            for name, term in TERMS.items()
            if self.uses(name) and not term.has_data(instance)
        ]
        if lacking:
            raise InputError(
                f"{instance.name}: the rules {self.name} need data that this instance lacks: "
                f"{', '.join(lacking)}. Give it as an .ectt file or a workbook with those "
                "columns, or use UD1 or UD2."
            )

    def data_use(self, instance: Instance) -> tuple[list[str], list[str]]:
        """The instance's data that these rules read, and the data that they leave aside."""
        held = [
            (n, term.data) for n, term in TERMS.items() if term.data and term.has_data(instance)
        ]
        used = [data for name, data in held if self.uses(name)]
        return used, [data for _, data in held if data not in used]


STANDARD = {name: Rules.of(weights) for name, weights in _STANDARD.items()}
UD2 = STANDARD["UD2"]
