"""The Rules sheet: which terms count, and how much."""

from collections.abc import Callable, Mapping

from fairtt.core.errors import InputError
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.rules import NAMED, OFFICE, UD2, Rules, rules_named
from fairtt.curriculum.model.terms import TERMS
from fairtt.enrolment.office import rules as term_rules
from fairtt.tables.cells import Reader, Row
from fairtt.tables.tables import Table, heading
from fairtt.workbook.mentions import is_hard

Weights = tuple[tuple[str, int | str], ...]

_OTHER_NAMES = {
    "windows": "gaps idleslots idletime idlehours idleperiods freeslots",
    "room_capacity": "capacity seats roomsize",
    "room_constraints": "unsuitablerooms",
    "twice_a_day": "sameday twiceononeday twiceinoneday twiceperday",
    "hurried_walks": "walks walksbetweenbuildings",
    "clashes": "clash studentclashes conflicts studentconflicts overlaps",
    "min_working_days": "mindays minimumdays minimumworkingdays",
}
_TERMS = {other: term for term, others in _OTHER_NAMES.items() for other in others.split()}
_TERMS |= {heading(term): term for term in (*TERMS, "clashes")}


def read_weights(
    table: Table, instance: Instance, reader: Reader, is_office: bool
) -> Weights | None:
    """None leaves the choice to the default for instances without rules."""
    if not table.rows:
        return tuple(OFFICE.spelled.items()) if is_office else None

    def check(weights: Mapping[str, int | str]) -> None:
        Rules.of(weights).require_data(instance)

    return _read(table, reader, is_office, check)


def read_term_weights(table: Table, reader: Reader) -> Weights:
    """Those of a term, which without any has the rules `office`."""
    if not table.rows:
        return ()
    weights = _read(table, reader, True, term_rules.rules_of)
    named = {_term(row) for row in table.rows}
    inherited = {term: weight for term, weight in weights if term not in named}
    try:
        term_rules.rules_of(inherited)
    except InputError as error:
        row = next(row for row in table.rows if _is_base(row))
        reader.problem(row, f"of the base {row.fields[1]}, {error}")
    return weights


def _term(row: Row) -> str:
    return _TERMS.get(heading(row.fields[0]), row.fields[0])


def _is_base(row: Row) -> bool:
    return heading(row.fields[0]) == "base"


def _read(
    table: Table,
    reader: Reader,
    is_office: bool,
    check: Callable[[Mapping[str, int | str]], object],
) -> Weights:
    """`check` raises InputError for a term or a weight that cannot be used."""
    weights: dict[str, int | str] = {}
    base = None
    for row in table.rows:
        text, weight = row.fields
        term = _term(row)
        is_base = _is_base(row)
        if term in weights or (is_base and base):
            reader.problem(row, f'"{text}" is there twice.')
        elif is_base:
            base = _base(reader, row, weight)
        else:
            weights[term] = _weight(reader, row, weight)
            try:
                check({term: weights[term]})
            except InputError as error:
                reader.problem(row, str(error))
    if base is None:
        base = _implied_base(reader, table.rows[0], weights, is_office)
    return tuple((base.spelled | weights).items())


def _weight(reader: Reader, row: Row, text: str) -> int | str:
    if is_hard(text):
        return "hard"
    return reader.number(row, text, "the weight") or 0


def _base(reader: Reader, row: Row, text: str) -> Rules:
    if rules := rules_named(heading(text).removesuffix("rules")):
        return rules
    reader.problem(row, f'the base "{text}" is not one of {", ".join(NAMED)}.')
    return UD2


def _implied_base(
    reader: Reader, row: Row, weights: dict[str, int | str], is_office: bool
) -> Rules:
    """A sheet without a base is the whole set of terms, unless it only makes some of them hard."""
    default = OFFICE if is_office else UD2
    if all(weight == "hard" for weight in weights.values()):
        reader.doubt(
            row,
            f"no term has a weight here, so the other terms are those of {default.name}. To say "
            f'so, or to choose others, add a row "base" with one of {", ".join(NAMED)}.',
        )
        return default
    dropped = [term.replace("_", " ") for term in default.weights if term not in weights]
    if dropped and (is_office or weights.get("room_capacity") == "hard"):
        reader.doubt(
            row,
            f"only the terms of this sheet count, and not {', '.join(dropped)}. To keep those, "
            f'add a row "base" with {default.name}. To drop them, list them with the weight 0.',
        )
    return Rules.of({})
