"""What the family does in one way for a term of ITC2019, and in another for a workbook's."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from fairtt.core.editing import Editing
from fairtt.core.engine import Engine, Request, Start
from fairtt.core.family import Asked, Effort, Words
from fairtt.core.proofs import Prover
from fairtt.core.schedule import Account, Schedule
from fairtt.core.score import Score
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable

Cost = Callable[[Score], tuple[float, ...]]
Softening = Callable[[Problem, Timetable, Timetable, Cost, float | None], Timetable]


class TermKind(NamedTuple):
    """Each function is that of `TimetableFamily` with the same name."""

    solution_suffix: str
    outside_suffix: str

    problem: Callable[[Instance, Asked], Problem]
    remark_on: Callable[[Problem], None]
    words: Callable[[Problem], Words]
    judgement: Callable[[Problem, Timetable | None], list[str]]
    caveats: Callable[[Problem, Timetable], list[str]]

    score: Callable[[Problem, Timetable], Score]
    first_solution: Callable[[Problem, float], Start]
    require_solvable: Callable[[Problem, float], object]
    engine: Callable[[Problem, Request], Engine]
    compile: Callable[[Problem], None]
    prover: Callable[[Problem], Prover]

    as_solution: Callable[[Instance, Any], Timetable]
    read_solution: Callable[[Instance, Path, bool], Timetable]
    require_writable: Callable[[Instance, Path], None]
    write_found: Callable[[Timetable, Path, Effort | None], None]
    write_part: Callable[[Timetable, str, Path], None]

    columns: Callable[[Problem], dict[str, Any]]
    inputs: Callable[[Problem], Mapping[str, Any]]  # by their columns; None where there is none
    stored_problem: Callable[[Instance, Mapping[str, Any], Callable[[str], Any]], Problem]

    violations: Callable[[Problem, Timetable], Iterator[str]]
    understood: Callable[[Problem], str]
    describe: Callable[[Problem, Timetable, Score, int], str]
    schedule: Callable[[Problem, Timetable], Schedule]
    account: Callable[[Problem, Timetable, tuple[str, Timetable] | None], Account]
    changes: Callable[[Timetable, Timetable], list[dict[str, Any]]]  # against the second
    describe_changes: Callable[[Timetable, Timetable, int], str]
    editing: Callable[[Problem], Editing]

    least_felt: Softening = lambda problem, found, first, cost, deadline: found
