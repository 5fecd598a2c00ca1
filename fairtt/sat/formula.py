"""One incremental SAT solver, and the ways of counting in it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise

import numpy as np
from pysat.card import CardEnc, EncType
from pysat.solvers import Solver

from fairtt.core.arrays import Bools, Ints
from fairtt.core.clock import Clock

Term = tuple[int, int]  # a weight, and the literal that costs it
TRUE = 1
SLICE = 3_000  # conflicts between two looks at the clock; CaDiCaL cannot be interrupted
PAIRWISE_UP_TO = 12


def steps(sums: dict[int, int]) -> list[Term]:
    """The result of `Formula.sums` as terms again: each literal costs the rise to its sum."""
    return [(value - lower, sums[value]) for lower, value in pairwise([0, *sums])]


class Formula:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.solver = Solver(name="cadical195")
        self.top = TRUE
        self.add = self.solver.add_clause
        self.add([TRUE])
        self.values: Bools = np.zeros(0, bool)  # by variable, in the last solution
        self.slice = SLICE
        self._deferred: list[tuple[Ints, int]] = []

    def new(self) -> int:
        self.top += 1
        return self.top

    def holds(self, literal: int) -> bool:
        return bool(self.values[abs(literal)]) == (literal > 0)

    def any_of(self, literals: Sequence[int]) -> int:
        literals = [literal for literal in literals if literal != -TRUE]
        if len(literals) < 2:
            return literals[0] if literals else -TRUE
        either = self.new()
        self.add([-either, *literals])
        for literal in literals:
            self.add([-literal, either])
        return either

    def all_of(self, literals: Sequence[int]) -> int:
        if -TRUE in literals:
            return -TRUE
        return -self.any_of([-literal for literal in literals])

    def at_most(self, literals: Sequence[int], most: int) -> None:
        if most >= len(literals):
            return
        if most < 0:
            self.add([-TRUE])
        elif most == 0 or (most == 1 and len(literals) <= PAIRWISE_UP_TO):
            for chosen in combinations(literals, most + 1):
                self.add([-literal for literal in chosen])
        else:
            kind = EncType.seqcounter
            encoded = CardEnc.atmost(list(literals), most, top_id=self.top, encoding=kind)
            self.top = max(self.top, encoded.nv)
            self.solver.append_formula(encoded.clauses)

    def at_most_when_broken(self, literals: Sequence[int], most: int) -> None:
        """Most limits on rooms never bind, and would only slow the solver. Of variables only."""
        if most < len(literals):
            self._deferred.append((np.array(literals), most))

    def exactly(self, literals: Sequence[int], count: int) -> None:
        self.at_most(literals, count)
        if count == 1 and literals:
            self.add(list(literals))
        else:
            self.at_most([-literal for literal in literals], len(literals) - count)

    def sums(self, terms: Iterable[Term], cap: int) -> dict[int, int]:
        """For each sum up to `cap`, in order, a literal that holds if the terms reach it."""
        sums = self._sums([term for term in terms if term[0] and term[1] != -TRUE], cap)
        ordered = dict(sorted(sums.items()))
        for lower, higher in pairwise(ordered.values()):
            self.add([-higher, lower])
        return ordered

    def _sums(self, terms: Sequence[Term], cap: int) -> dict[int, int]:
        if len(terms) < 2:
            return {min(weight, cap): literal for weight, literal in terms}
        left = self._sums(terms[: len(terms) // 2], cap)
        right = self._sums(terms[len(terms) // 2 :], cap)
        if len(left) * len(right) > 1000:
            self.clock.check()
        sums: dict[int, int] = defaultdict(self.new)
        for weight, literal in [*left.items(), *right.items()]:
            self.add([-literal, sums[weight]])
        for weight, literal in left.items():
            for other_weight, other in right.items():
                self.add([-literal, -other, sums[min(weight + other_weight, cap)]])
        return sums

    def beyond(self, literals: Sequence[int], value: int, most: int) -> list[int]:
        """A literal for each of the first `most` by which the true ones exceed `value`."""
        if value <= 0:
            return [TRUE] * -value + list(literals)
        if value >= len(literals):
            return []
        counts = self.sums(((1, literal) for literal in literals), value + most)
        return [literal for count, literal in counts.items() if count > value]

    def refutes(self, assumptions: Sequence[int], conflicts: int) -> bool:
        """Whether they are shown to be impossible within so many conflicts."""
        self.clock.check()
        self.solver.conf_budget(conflicts)
        return self.solver.solve_limited(assumptions=assumptions) is False

    def prefer(self, literals: Sequence[int]) -> None:
        """The search goes on from these. `set_phases` would hold it to them for good."""
        self.refutes(literals, SLICE)

    def attempt(self, assumptions: Sequence[int] = ()) -> bool | None:
        """One slice of solving. None means undecided."""
        self.clock.check()
        self.solver.conf_budget(self.slice)
        outcome = self.solver.solve_limited(assumptions=assumptions)
        if outcome is None:
            return None
        if not outcome:
            return False
        model = np.array(self.solver.get_model())
        self.values = np.zeros(self.top + 1, bool)
        self.values[model[model > 0]] = True
        return None if self._enforce_broken() else True

    def _enforce_broken(self) -> bool:
        """Encodes the deferred limits that the last solution breaks. Returns whether any does."""
        deferred = self._deferred
        self._deferred = []
        for literals, most in deferred:
            if self.values[literals].sum() > most:
                self.at_most(literals.tolist(), most)
            else:
                self._deferred.append((literals, most))
        return len(self._deferred) < len(deferred)

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        while (outcome := self.attempt(assumptions)) is None:
            pass
        return outcome

    def core(self) -> list[int]:
        return self.solver.get_core() or []
