"""Minimises a weighted sum of literals by unsatisfiable cores.

This is OLL (Andres, Kaufmann, Matheis and Schaub, 2012; Morgado, Dodaro and Marques-Silva, 2014).
Throughout, a solution's cost is `bound` plus the weights of the assumptions that it breaks.
"""

from collections import Counter
from collections.abc import Callable, Iterable

from pysat.card import ITotalizer

from fairtt.sat.formula import TRUE, Formula, Term

SHRINK_CONFLICTS = 300  # for each try at dropping a literal from a core
LONGEST_SHRUNK = 400


class NoSolutionError(Exception):
    """The clauses alone are unsatisfiable."""


class Cores:
    def __init__(self, formula: Formula, terms: Iterable[Term]) -> None:
        self.formula = formula
        self.weights = Counter[int]()
        for weight, literal in terms:
            self.weights[-literal] += weight
        self.bound = self.weights.pop(-TRUE, 0)
        self.weights.pop(TRUE, None)
        self._counters: dict[int, tuple[ITotalizer, int]] = {}  # of "at most so many fail"
        # Held back until the rest is satisfiable, which keeps cores disjoint and small.
        self._waiting: Counter[int] = Counter()

    def minimise(
        self,
        on_bound: Callable[[int], None],
        on_solution: Callable[[], None] = lambda: None,
        attained: Callable[[int], bool] = lambda bound: False,
        heaviest_first: bool = False,
    ) -> bool:
        """Raises `bound` to the minimum. False if it stopped there because that is `attained`."""
        least = max(self.weights.values(), default=1) if heaviest_first else 1
        on_bound(self.bound)
        while not attained(self.bound):
            outcome = self.formula.attempt([a for a, w in self.weights.items() if w >= least])
            if outcome is False:
                self._relax(self._shrunk(self.formula.core()))
                on_bound(self.bound)
            elif outcome:
                on_solution()
                lighter = [weight for weight in self.weights.values() if 0 < weight < least]
                if not self._waiting and not lighter:
                    return True
                least = least if self._waiting else max(lighter)
                self._release()
        return False

    def fix(self) -> None:
        """Leaves only the solutions that cost `bound`."""
        self._release()
        for assumption in +self.weights:
            self.formula.add([assumption])

    def _release(self) -> None:
        self.weights.update(self._waiting)
        self._waiting.clear()

    def _shrunk(self, core: list[int]) -> list[int]:
        at = 0
        while at < len(core) and 1 < len(core) <= LONGEST_SHRUNK:
            rest = core[:at] + core[at + 1 :]
            if self.formula.refutes(rest, SHRINK_CONFLICTS):
                needed = set(self.formula.core())
                core = [literal for literal in rest if literal in needed]
            else:
                at += 1
        if not core:
            raise NoSolutionError
        return core

    def _relax(self, core: list[int]) -> None:
        formula = self.formula
        weight = min(self.weights[assumption] for assumption in core)
        self.bound += weight
        formula.add([-assumption for assumption in core])
        for assumption in core:
            self.weights[assumption] -= weight
            if assumption in self._counters:
                counter, allowed = self._counters[assumption]
                self._allow(counter, allowed + 1, weight)
        if len(core) > 1:
            counter = ITotalizer([-assumption for assumption in core], 1, formula.top)
            formula.top = max(formula.top, counter.top_id)
            formula.solver.append_formula(counter.cnf.clauses)
            self._allow(counter, 1, weight)

    def _allow(self, counter: ITotalizer, failures: int, weight: int) -> None:
        if failures >= len(counter.lits):
            return
        if failures > counter.ubound:
            counter.increase(failures, self.formula.top)
            self.formula.top = max(self.formula.top, counter.top_id)
            if counter.nof_new:
                self.formula.solver.append_formula(counter.cnf.clauses[-counter.nof_new :])
        self._counters[assumption := -counter.rhs[failures]] = counter, failures
        self._waiting[assumption] += weight
