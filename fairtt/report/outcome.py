"""What `solve` and `score` print, for any family of timetables."""

from typing import Any

from fairtt.core.fairness import short_form
from fairtt.core.family import Asked, Problem, TimetableFamily
from fairtt.core.objectives import TOTAL, Objective
from fairtt.core.score import Score
from fairtt.search.settings import Settings
from fairtt.solving.bound import conditions
from fairtt.solving.solve import Result
from fairtt.solving.verdict import total_verdict, value_in_words

CHANGES_LISTED = 20
_OBJECTIVE_KEYS = ("objective", "objective_value", "objective_bound", "objective_optimal")
_SCORE_KEYS = (
    "feasible",
    "violations",
    "penalties",
    "total_penalty",
    "worst_penalty",
    "jain",
    "allocation",
)


def score_as_json(scored: Score) -> dict[str, Any]:
    return {key: getattr(scored, key) for key in _SCORE_KEYS}


def progress_in_words(
    objective: Objective, best: Score, bound: tuple[int, ...] | None, total_bound: int
) -> str:
    text = f"best {short_form(best.allocation, 4)} (total {best.total_penalty})"
    if welfare := objective.welfare:
        if not welfare.covers(best.worst_penalty):
            return text
        return f"{text}, {welfare} {value_in_words(welfare.value(best.allocation))}"
    if objective.fair:
        return f"{text}, bound {short_form(bound, 4)}" if bound else text
    return f"{text}, bound {total_bound}" if total_bound else text


def result_as_json(
    family: TimetableFamily, problem: Problem, asked: Asked, result: Result
) -> dict[str, Any]:
    printed = score_as_json(result.score) | {
        "bound": result.bound,
        "optimal": result.optimal,
        "worst_optimal": result.score.worst_penalty == max(result.bound, default=0),
        "total_bound": result.total_bound,
        "total_optimal": result.total_optimal,
        "proven_after": None if result.proven_after is None else round(result.proven_after, 3),
        "seconds": round(result.seconds, 3),
        "notes": [*family.caveats(problem, result.solution), *family.doubts(problem)],
    }
    if given := conditions(family, problem):
        printed["given"] = given
    if result.objective:
        printed |= {key: getattr(result, key) for key in _OBJECTIVE_KEYS}
    if asked.start is not None:
        printed["changes"] = family.changes(problem, result.solution)
    return printed


def result_in_words(
    family: TimetableFamily, problem: Problem, asked: Asked, result: Result, settings: Settings
) -> str:
    lines = [family.describe(problem, result.solution, result.score, causes=True)]
    if asked.start is not None:
        most = asked.max_changes or CHANGES_LISTED
        lines.append(family.describe_changes(problem, result.solution, most))
    lines.append(proof_in_words(result, settings, conditions(family, problem)))
    lines += [f"Mind: {doubt}" for doubt in family.doubts(problem)]
    return "\n".join(lines)


def proof_in_words(result: Result, settings: Settings, given: str) -> str:
    """`given` is what the proof takes for granted beside the instance, if anything."""
    if settings.method == TOTAL.name:
        said = total_verdict(result.score.total_penalty, result.total_bound)
    else:
        said = result.proof
        if result.optimal and result.cheapest and not result.objective:
            said += " None that is as fair has a lower total."
    return with_conditions(said, given)


def with_conditions(said: str, given: str) -> str:
    return f"{said} (Given {given}.)" if given else said
