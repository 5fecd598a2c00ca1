"""The rules of a workbook's term, to and from a weight for each term."""

from collections.abc import Mapping
from typing import Any

from fairtt.core.errors import InputError, suggestion
from fairtt.core.family import Source
from fairtt.enrolment.model.office import Office
from fairtt.enrolment.model.problem import OFFICE, Rules
from fairtt.shapes.weights import MAX_WEIGHT, STANDARD
from fairtt.tables.rule_files import read_weights

TERMS = tuple(term for term in Rules._fields if term != "forbid_overflow")
_NOT_HELD = {term for weights in STANDARD.values() for term in weights} - set(TERMS)
_UNNAMED = Rules(OFFICE.clashes, 0, 0, 0, 0)  # the weights of the terms that rules do not name


def rules_of(weights: Mapping[str, object]) -> Rules:
    """Raises InputError with all that is wrong. A term that does not hold may have the weight 0."""
    weights = {term: weight for term, weight in weights.items() if term not in _NOT_HELD or weight}
    faults = [_fault(term, weight) for term, weight in weights.items() if term not in _NOT_HELD]
    if refused := [term for term in weights if term in _NOT_HELD]:
        verb = "does" if len(refused) == 1 else "do"
        faults.append(
            f"{', '.join(refused)} {verb} not hold in a term with weeks, sections or enrolments. "
            f"Use the rules office, or give weights to {', '.join(TERMS)}."
        )
    if any(faults):
        raise InputError(" ".join(filter(None, faults)))
    numbers: dict[str, Any] = {
        term: weight for term, weight in weights.items() if isinstance(weight, int)
    }
    return _UNNAMED._replace(**numbers, forbid_overflow=weights.get("room_capacity") == "hard")


def _fault(term: str, weight: object) -> str:
    if term not in TERMS:
        return f'"{term}" is not a term.{suggestion(term, TERMS)} The terms are {", ".join(TERMS)}.'
    if (term, weight) == ("room_capacity", "hard"):
        return ""
    if type(weight) is not int or not 0 <= weight <= MAX_WEIGHT:
        return (
            f"{term} = {weight!r}: a weight is a whole number from 0 to {MAX_WEIGHT}. "
            'Only room_capacity can also be "hard".'
        )
    return ""


def own_rules(office: Office) -> Rules:
    return rules_of(dict(office.rules)) if office.rules else OFFICE


def read_rules(name: Source) -> Rules:
    """`office`, or a TOML file of weights."""
    weights = read_weights(name)
    try:
        rules = rules_of(weights)
        if not weights or not any(getattr(rules, term) for term in TERMS):
            raise InputError("no term has a weight, so all timetables would be equally good.")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return rules


def name_of(rules: Rules) -> str:
    """`office`, or else the weights spelled out. Job ids depend on it."""
    if rules == OFFICE:
        return "office"
    weights: dict[str, int | str] = {term: getattr(rules, term) for term in TERMS}
    if rules.forbid_overflow:
        weights["room_capacity"] = "hard"
    named = (term for term in TERMS if weights[term] != getattr(_UNNAMED, term))
    return ",".join(f"{term}={weights[term]}" for term in dict.fromkeys(["clashes", *named]))


def rules_named(name: str) -> Rules:
    """From `name_of`."""
    if name == "office":
        return OFFICE
    pairs = (part.split("=") for part in name.split(","))
    return rules_of({term: int(weight) if weight.isdigit() else weight for term, weight in pairs})
