"""Runs CP-SAT within a deadline that another thread can bring forward."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

OPTIMAL, FEASIBLE, INFEASIBLE = cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.INFEASIBLE
SOLVED = (OPTIMAL, FEASIBLE)
MEMORY_MB = 3000


class OutOfTimeError(Exception):
    """The deadline passed while a model was being built."""


class Clock:
    def __init__(self, seconds: float, stop: Callable[[], bool] = lambda: False) -> None:
        self.deadline, self.stop = time.monotonic() + seconds, stop

    @property
    def left(self) -> float:
        return 0.0 if self.stop() else max(self.deadline - time.monotonic(), 0.0)

    def within(self, seconds: float, stop: Callable[[], bool] = lambda: False) -> "Clock":
        return Clock(min(seconds, self.left), lambda: self.stop() or stop())

    def check(self) -> None:
        if not self.left:
            raise OutOfTimeError


def run(
    model: cp_model.CpModel,
    clock: Clock,
    on_bound: Callable[[int], None] | None = None,
    **parameters: Any,
) -> tuple[Any, cp_model.CpSolver]:
    """The status and the solver. One worker unless `parameters` say otherwise.

    `on_bound` is told each proven lower bound on an objective that is a whole number.
    """
    solver = cp_model.CpSolver()
    if on_bound:
        solver.best_bound_callback = lambda bound: on_bound(math.ceil(bound - 1e-6))
    defaults = {
        "num_workers": 1,
        "linearization_level": 0,
        "catch_sigint_signal": False,
        "max_memory_in_mb": MEMORY_MB,
        "max_time_in_seconds": clock.left,
    }
    for name, value in (defaults | parameters).items():
        setattr(solver.parameters, name, value)
    # The solver gets a thread of its own, so that this one can take Ctrl-C and watch the clock.
    outcome: list[Any] = []
    done = threading.Event()

    def solve() -> None:
        try:
            outcome.append(solver.solve(model))
        finally:
            done.set()

    threading.Thread(target=solve).start()
    try:
        while not done.wait(0.05) and clock.left:
            pass
    finally:
        while not done.is_set():
            solver.stop_search()
            done.wait(0.02)
    if not outcome or outcome[0] == cp_model.MODEL_INVALID:
        raise AssertionError(f"CP-SAT refused the model: {model.validate()}")
    if on_bound and outcome[0] == OPTIMAL:
        on_bound(round(solver.objective_value))
    return outcome[0], solver
