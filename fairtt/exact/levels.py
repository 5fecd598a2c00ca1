"""Leximax optimisation of any relaxation, one penalty level at a time from the top."""

import math
import operator
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, Protocol

from ortools.sat.python import cp_model

from fairtt.exact import solver
from fairtt.exact.solver import Clock
from fairtt.model.fairness import worst_first

WORST_SHARE = 0.3  # of the time, for the search for the top level
NAMING_SHARE = 0.08  # of the time left, for finding who must be at a level


class Penalties(Protocol):
    model: cp_model.CpModel
    penalties: list[Any]  # an integer variable per stakeholder


def at_least(allocation: Sequence[int], level: int) -> int:
    return sum(penalty >= level for penalty in allocation)


def reaching(relaxation: Penalties, level: int) -> list[Any]:
    """A literal per stakeholder: its penalty is at least `level`."""
    literals = []
    for penalty in relaxation.penalties:
        literals.append(literal := relaxation.model.new_bool_var(""))
        relaxation.model.add(penalty >= level).only_enforce_if(literal)
        relaxation.model.add(penalty < level).only_enforce_if(~literal)
    return literals


class Descent:
    """Raises `bound`, which is valid at every moment, towards the relaxation's optimum.

    `build(top)` gives a model in which no real timetable whose worst penalty is at most `top`
    has higher penalties than it really has. `known()` is a real allocation, in the model's
    order, or None.

    Each level is solved on the assumption that the levels above are as low as proven. A real
    timetable that breaks the assumption is worse than the bound already at those levels.
    """

    def __init__(
        self,
        build: Callable[[int], Penalties],
        floor: tuple[int, ...],
        ceiling: int,
        known: Callable[[], Sequence[int] | None] = lambda: None,
        publish: Callable[[tuple[int, ...]], None] = lambda bound: None,
        **parameters: Any,
    ) -> None:
        self.build, self.ceiling, self.known, self.publish = build, ceiling, known, publish
        self.bound, self.parameters = floor, parameters
        self.complete = self.impossible = False
        self._witness: list[int] | None = None  # the relaxation's last solution

    def run(self, clock: Clock) -> Iterator[tuple[Any, cp_model.CpSolver]]:
        """Yields the model and the solver whenever there is a new solution."""
        if not self.bound:
            self.complete = True
            return
        top = self._least_worst(clock.within(max(WORST_SHARE * clock.left, 0.5)))
        while top <= self.ceiling:
            self._raise([top])
            if (yield from self._descend(self.build(top), top, clock)):
                return
            top += 1
        self.impossible = True

    def _descend(
        self, relaxation: Penalties, top: int, clock: Clock
    ) -> Generator[tuple[Any, cp_model.CpSolver], None, bool]:
        """Returns False if nothing has its worst penalty at or below `top`."""
        fixed: list[int] = []  # the optimum's entries above the level
        for level in range(top, 0, -1) if top else [1]:
            clock.check()
            if level > 1 and self._attained(fixed, level - 1, len(fixed)):
                continue  # the constraint on the next level covers this one
            literals = reaching(relaxation, level)
            agrees = [penalty for penalty in self.bound if penalty > level] == fixed
            count = at_least(self.bound, level) if agrees else len(fixed)
            if not self._attained(fixed, level, count):
                status, found, count = self._minimise(
                    relaxation, literals, fixed, level, count, clock
                )
                if status == solver.INFEASIBLE:
                    assert level >= top, "a level that was attained has no solution"
                    return False
                if status in solver.SOLVED:
                    self._witness = list(map(found.value, relaxation.penalties))
                    yield relaxation, found
                if not self._attained(fixed, level, count):
                    return True
            relaxation.model.add(sum(literals) <= count)
            if level > 2 and count > len(fixed):
                example = self._attained(fixed, level, count) or ()
                held = [literals[at] for at, penalty in enumerate(example) if penalty >= level]
                self._name(relaxation.model, held, clock.within(NAMING_SHARE * clock.left))
            fixed += [level] * (count - len(fixed))
        self.complete = True
        return True

    def _name(self, model: cp_model.CpModel, literals: list[Any], clock: Clock) -> None:
        """Asserts those of the literals that hold in every solution.

        A count says how many are at a level. Knowing who they are caps everyone else, which
        makes the levels below far easier. A solution without some of them rules those out.
        """
        while literals and clock.left:
            trial = model.clone()
            trial.clear_objective()
            trial.add_bool_or([~literal for literal in literals])
            status, found = solver.run(trial, clock, **self.parameters)
            if status == solver.INFEASIBLE:
                model.add_bool_and(literals)
            if status not in solver.SOLVED:
                return
            literals = list(filter(found.boolean_value, literals))

    def _raise(self, entries: list[int]) -> None:
        bound = (*entries, *[0] * (len(self.bound) - len(entries)))
        if bound > self.bound:
            self.bound = bound
            self.publish(bound)

    def _attained(self, fixed: list[int], level: int, count: int) -> Sequence[int] | None:
        """A known solution that keeps to `fixed` with at most `count` at this level or above."""
        limits = fixed + [level] * (count - len(fixed)) + [level - 1] * (len(self.bound) - count)
        for allocation in (self._witness, self.known()):
            if allocation and all(map(operator.le, worst_first(allocation), limits)):
                return allocation
        return None

    def _least_worst(self, clock: Clock) -> int:
        """A level that the worst penalty is proven to reach, by trying caps on it.

        A cap that is neither met nor refuted in its share of the time counts as met.
        """
        low, high, step = self.bound[0], self.ceiling, 1
        while clock.left:
            if known := self.known():
                high = min(high, max(known))
            if low >= high:
                break
            # Annealing usually has the worst level right; without it, the level is usually low.
            cap = (
                max(high - step, (low + high - 1) // 2)
                if known
                else min(low + step, (low + high) // 2)
            )
            step *= 2
            try:
                model = self.build(cap).model
            except solver.OutOfTimeError:
                break
            if (
                solver.run(model, clock.within(clock.left / 4), **self.parameters)[0]
                == solver.INFEASIBLE
            ):
                low = cap + 1
                self._raise([low])
            else:
                high = cap
        return low

    def _minimise(
        self,
        relaxation: Penalties,
        literals: list[Any],
        fixed: list[int],
        level: int,
        proven: int,
        clock: Clock,
    ) -> tuple[Any, cp_model.CpSolver, int]:
        """The status, the solver, and the proven least number at this level or above."""

        def improve(count: int) -> None:
            nonlocal proven
            proven = max(proven, min(count, len(literals)))
            self._raise(fixed + [level] * (proven - len(fixed)))

        relaxation.model.minimize(sum(literals))
        reached = clock.within(math.inf, lambda: bool(self._attained(fixed, level, proven)))
        status, found = solver.run(
            relaxation.model, reached, improve, optimize_with_core=True, **self.parameters
        )
        return status, found, proven
