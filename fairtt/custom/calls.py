"""Calls a FairProblem's methods, and holds each to its contract."""

import json
import os
import traceback
from array import array
from collections.abc import Callable, Iterable, Mapping, Set
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from fairtt.core.errors import InputError, RunError, plural
from fairtt.custom.problem import FairProblem
from fairtt.custom.solutions import (
    as_json,
    fault_in,
    fingerprint,
    frozen,
    shown,
    thawed,
    with_tuples,
)

MOST_PENALTY = 10**12
MOST_TOTAL = 10**18
_JSON = "Use lists, tuples, dicts with text keys, text, finite numbers, True, False and None."


class ProblemError(InputError, RunError):
    """A FairProblem's method has broken its contract."""


class Scored(NamedTuple):
    solution: Any
    fingerprint: bytes  # from when it was made
    allocation: list[int]
    ranked: list[int]  # the same, worst first
    total: int


class Calls:
    def __init__(self, problem: FairProblem, stakeholders: int | None = None) -> None:
        """Without a number of `stakeholders`, the first allocation sets it."""
        self.problem = problem
        self.stakeholders = stakeholders
        self._has_own_total = type(problem).total is not FairProblem.total

    def error(self, method: str, what: str) -> ProblemError:
        return ProblemError(f"{type(self.problem).__name__}.{method} {what}")

    def initial(self, rng: np.random.Generator) -> Scored:
        try:
            solution = self.problem.initial(rng)
        except (Exception, SystemExit) as error:
            raise self._raised("initial", error) from error
        self.require_json("initial", solution)
        # A copy, since it may be one of the problem's own fields.
        return self.scored(thawed(frozen(solution)), "initial")

    def neighbour(self, of: Scored, rng: np.random.Generator) -> Scored:
        try:
            solution = self.problem.neighbour(of.solution, rng)
        except (Exception, SystemExit) as error:
            self.require_json("neighbour", of.solution)  # the fault may lie in its last answer
            raise self._raised("neighbour", error, of.solution) from error
        self._require_unchanged("neighbour", of.solution, of.fingerprint)
        return of if solution is of.solution else self.scored(solution, "neighbour")

    def scored(self, solution: Any, maker: str) -> Scored:
        """`maker` is the method that the solution came from."""
        try:
            before = fingerprint(solution)
        except ValueError:
            self.require_json(maker, solution)
            raise
        if solution is None:
            self.require_json(maker, solution)
        allocation = self._allocation(self._ask("allocation", solution, before, maker), solution)
        if self._has_own_total:
            given = self._ask("total", solution, before, maker)
            total = self._whole("total", given, MOST_TOTAL, "", solution)
        else:
            total = sum(allocation)
            if total > MOST_TOTAL:
                self._whole("allocation", total, MOST_TOTAL, " in all", solution)
        return Scored(solution, before, allocation, sorted(allocation, reverse=True), total)

    def require_json(self, maker: str, solution: object) -> None:
        """Too slow for every move, but called before any solution leaves the engine."""
        if solution is None:
            raise self.error(maker, "returned None. It must return a solution.")
        if fault := fault_in(solution):
            raise self.error(maker, f"returned what JSON cannot hold: {fault}. {_JSON}")

    def require_storable(self, scored: Scored, like: object) -> None:
        """A stored solution must score as it did, with only the tuples that `like` shows."""
        stored = with_tuples(json.loads(as_json(scored.solution)), like)
        if stored == scored.solution:
            return
        again = self.scored(stored, "neighbour")
        if (again.allocation, again.total) != (scored.allocation, scored.total):
            raise self.error(
                "allocation" if again.allocation != scored.allocation else "total",
                f"tells {shown(scored.solution)} from {shown(stored)}, which is how JSON stores "
                "it. Use lists in place of those tuples.",
            )

    def repeated(
        self, method: str, call: Callable[[np.random.Generator], Scored], rng: np.random.Generator
    ) -> Scored:
        """Calls it twice with the same random numbers, which must give the same solution."""
        state = rng.bit_generator.state
        first = call(rng)
        self.require_json(method, first.solution)
        rng.bit_generator.state = state
        second = call(rng)
        self.require_json(method, second.solution)
        if first.solution != second.solution:
            raise self.error(
                method,
                f"returned {shown(first.solution)} and then {shown(second.solution)} for the same "
                "random numbers. Take all randomness from `rng`, and keep no state.",
            )
        return second

    def _ask(self, method: str, solution: Any, before: bytes, maker: str) -> Any:
        try:
            answer = getattr(self.problem, method)(solution)
            if hasattr(answer, "__next__"):  # a generator's code has not run yet
                answer = list(answer)
        except (Exception, SystemExit) as error:
            self.require_json(maker, solution)
            raise self._raised(method, error, solution) from error
        self._require_unchanged(method, solution, before)
        return answer

    def _require_unchanged(self, method: str, solution: object, before: bytes) -> None:
        try:
            changed = fingerprint(solution) != before
        except ValueError:
            changed = True
        if changed:
            raise self.error(
                method,
                f"changed its argument in place, to {shown(solution)}. Change a copy instead, "
                "and copy each inner list or dict that you change too.",
            )

    def _allocation(self, given: Any, solution: object) -> list[int]:
        if type(given) is not list:
            if isinstance(given, np.ndarray):
                given = given.tolist()
            if isinstance(given, str | bytes | Mapping | Set) or not isinstance(given, Iterable):
                raise self.error(
                    "allocation",
                    f"returned {shown(given)}. It must return a list, with a penalty for each "
                    "stakeholder.",
                )
            given = list(given)
        if len(given) != self.stakeholders:
            self._set_stakeholders(given, solution)
        try:
            penalties = array("Q", given).tolist()  # takes only whole numbers from 0 up
            if max(penalties) <= MOST_PENALTY:
                return penalties
        except (TypeError, OverflowError):
            pass
        return [
            self._whole("allocation", penalty, MOST_PENALTY, f" for stakeholder {at}", solution)
            for at, penalty in enumerate(given)
        ]

    def _set_stakeholders(self, given: list[object], solution: object) -> None:
        if not given:
            raise self.error("allocation", "returned [], so there is nobody to be fair to.")
        if self.stakeholders is not None:
            raise self.error(
                "allocation",
                f"returned {plural(len(given), 'penalty', 'penalties')}, {shown(given)}, for the "
                f"solution {shown(solution)}, and {self.stakeholders} for an earlier one. The "
                "number of stakeholders must not change.",
            )
        self.stakeholders = len(given)

    def _whole(self, method: str, value: Any, most: int, whose: str, solution: object) -> int:
        if type(value) is int and 0 <= value <= most:
            return value
        is_number = isinstance(value, Real | np.bool_)
        if not is_number:
            fault = "A penalty is a whole number."
        elif value < 0:
            fault = "A penalty cannot be negative. Add a constant to all of them."
        elif value > most:
            fault = f"That is over the limit of {most:,}."
        elif value % 1 != 0:  # NaN too
            fault = "A penalty is a whole number. Scale all of them, and round."
        else:
            return int(value)
        raise self.error(
            method, f"returned {shown(value)}{whose}, for the solution {shown(solution)}. {fault}"
        )

    def _raised(self, method: str, error: BaseException, solution: object = None) -> ProblemError:
        frames = traceback.extract_tb(error.__traceback__)[1:]  # the first is this file's
        own = [frame for frame in frames if frame.filename == frames[0].filename]
        place = f" in {os.path.basename(own[-1].filename)}, line {own[-1].lineno}" if own else ""
        given = "" if solution is None else f", given the solution {shown(solution)}"
        cause = f"{type(error).__name__} ({error!s:.300})" if str(error) else type(error).__name__
        return self.error(method, f"raised {cause}{place}{given}.")
