"""The seam between the methods and a kind of problem: all that `search` knows.

An engine holds one solution and can move it. The methods only tell it, slice by slice, how hot to
be and what each level of penalty costs.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

from fairtt.core.arrays import Bools, Floats, Ints
from fairtt.core.packing import Values
from fairtt.core.score import Score
from fairtt.core.welfare import Welfare

Solution = Any  # as its family has it, such as a Timetable
Placement = Any  # a solution as its engine has it; `core.packing` can pack it


class Capability(Enum):
    """What not every family offers for every problem."""

    PAIRWISE = auto()  # `Engine.anneal_pairwise`
    ARCHIVE = auto()  # `Engine.anneal_archive`
    CAPS = auto()  # levels are penalties, so that the worst penalty can be held to a cap
    PROOFS = auto()  # `Family.prover`
    FILES = auto()  # an outside program can be handed the instance


class Mix(Enum):
    """Which kinds of move to favour."""

    FOR_FAIRNESS = auto()
    FOR_TOTAL = auto()


class Energy(NamedTuple):
    """What one slice minimises, and how hot it is.

    E = total_weight * total + the sum over stakeholders s of weights[s] * C(level of s),

    where C(k) = steps[0] + ... + steps[k - 1]. A move that raises E by d is taken with
    probability exp(-d / temperature).
    """

    temperature: float
    total_weight: float = 1.0
    steps: Floats | None = None  # None: the stakeholders cost nothing
    max_worst: int | None = None  # with one, the best solution is the cheapest that keeps to it
    mix: Mix = Mix.FOR_FAIRNESS
    # No move may be less fair, whatever it gains; after `Engine.rank_by`, none may raise the sum.
    holds_allocation: bool = False


class Scale(NamedTuple):
    """The figures of a problem that the methods size their schedules by."""

    size: int  # roughly, how many different moves there are from one solution
    unit: int  # the usual step of a stakeholder's level
    largest_weight: int  # of any one rule, in the total
    levels: int  # how many levels a table of costs may have
    total_hot: float  # temperatures for annealing the total
    total_cold: float
    slice_moves: int  # the most moves between two adjustments by a method
    shortest_slice: int
    moves_per_second: float  # nominal; it turns a budget in seconds into one in moves
    resolution: float = 1.0  # the least step of a penalty, in units, if that is less than one
    move_cost: int = 1  # how many times dearer than nominal a move is
    total_per_level: float = 1.0  # about how much total goes with one level of a stakeholder
    unshared_total: bool = False  # much of the total is no stakeholder's
    total_frozen: float | None = None  # far below `total_cold`: the least penalties settle here
    holds_allocation: bool = False  # it heeds `Energy.holds_allocation`
    suits_worst_alone: bool = True  # see `search.worst_alone`
    weighs_constraints: bool = False  # it crosses infeasible solutions, under constraint weights


class Standing(NamedTuple):
    total: int
    worst: int  # a level
    changes: int = 0  # against the solution that --max-changes counts from


class Claim(NamedTuple):
    """What an engine holds to be true of a solution. The scorer has the last word."""

    total: int
    allocation: list[int] | None  # None if it keeps no count of the stakeholders
    feasible: bool = True


class Engine(ABC):
    """One solution in hand, the best one so far, and a stream of random numbers.

    A stakeholder's *level* is their penalty, unless the engine lacks `Capability.CAPS`: it may
    then count large penalties in coarser steps. An engine that was made with `fair=False` need
    keep no levels at all.
    """

    scale: Scale  # known once the engine holds a solution
    levels: Ints  # [stakeholder], of the solution in hand
    weights: Floats  # [stakeholder]; methods change them in place
    histogram: Ints  # [level]: how many stakeholders are there
    best_histogram: Ints
    floors: Ints | int = 0  # [stakeholder]: proven least levels; whoever is there is left alone
    welfare: Welfare | None = None  # see `rank_by`

    def rank_by(self, welfare: Welfare) -> None:
        """From now on, the best solution has the least value of this, and then the least total."""
        self.welfare = welfare

    def penalties_at(self, levels: int) -> range:
        """The penalty at each of the first levels."""
        return range(levels)

    @property
    @abstractmethod
    def current(self) -> Standing: ...

    @property
    @abstractmethod
    def best(self) -> Standing: ...

    def above(self, level: int) -> Bools:
        """[stakeholder]: who is above this level, and above their floor."""
        return (self.levels > level) & (self.levels > self.floors)

    @property
    def feasible(self) -> bool:
        """Of the solution in hand. The best one always is."""
        return True

    @property
    @abstractmethod
    def evaluated(self) -> int:
        """Moves that were feasible, and so were scored."""

    @property
    @abstractmethod
    def improvements(self) -> int:
        """Rises whenever the best solution changes."""

    @abstractmethod
    def best_rank(self) -> tuple[int, ...]:
        """Lower for a better best solution, among the engines of one problem."""

    @abstractmethod
    def claim(self) -> Claim:
        """Of the solution in hand."""

    @abstractmethod
    def best_claim(self) -> Claim:
        """Of the best solution. Its allocation is worst first."""

    def disagreement(self, claim: Claim, scored: Score) -> Exception:
        """The error for a claim that the scorer does not bear out."""
        return AssertionError(f"the engine counts {claim!r:.300}, and the scorer {scored}")

    @abstractmethod
    def anneal(self, energy: Energy, moves: int) -> None:
        """Proposes so many moves, and keeps the best solution that it meets."""

    def anneal_pairwise(self, measure: str, delta: float, temperature: float, moves: int) -> None:
        """The same, but judges a move by how much less fair it is: see `kernels.energies`."""
        raise NotImplementedError

    def anneal_archive(
        self, archive: Any, temperature: float, max_total: int, max_worst: int | None, moves: int
    ) -> int:
        """AMOSA's steps on a `kernels.records.Archive`, until it is full. Returns their number."""
        raise NotImplementedError

    @abstractmethod
    def build(self, seed: int) -> bool:
        """Takes a new feasible solution in hand. False if it found none, and changed nothing."""

    def rebuild_around(self, stakeholder: int) -> None:
        """Takes out what concerns the stakeholder and places it anew, if the engine can."""
        return

    @abstractmethod
    def load(self, placement: Placement) -> None:
        """Takes a feasible solution in hand."""

    @abstractmethod
    def keep(self) -> None:
        """Makes the solution in hand the best so far, whatever that was."""

    @abstractmethod
    def placement(self) -> Placement:
        """A copy of the solution in hand."""

    @abstractmethod
    def best_placement(self) -> Placement:
        """A copy of the best solution."""

    @abstractmethod
    def solution_of(self, placement: Placement) -> Solution: ...

    @abstractmethod
    def placement_of(self, solution: Solution) -> Placement: ...

    @abstractmethod
    def next_seed(self) -> int:
        """A seed that follows from the engine's random numbers so far."""

    @abstractmethod
    def reseed(self, seed: int) -> None: ...

    @abstractmethod
    def save(self) -> Values:
        """All that the next slice depends on."""

    @abstractmethod
    def restore(self, values: Values) -> None:
        """Of a new engine, which holds no solution yet."""


class Start(NamedTuple):
    """What is worked out once per problem and handed to each of its chains."""

    solution: Solution | None  # feasible; None where building one never fails
    shared: bool = False  # all chains begin here; else only those that cannot build their own
    warm: bool = False  # it is good, so worth staying near
    bound: tuple[int, ...] | None = None  # proven, worst first
    given: bool = False  # it is the user's, as by --start
    floors: Ints | None = None  # [stakeholder]: proven least penalties
    total_bound: int = 0  # proven: no solution has a lower total


class Request(NamedTuple):
    """What an engine is made for."""

    seed: int
    fair: bool  # the method needs the stakeholders' levels
    seconds: float | None = None  # the budget, if it is in seconds


class SearchSpace(NamedTuple):
    """One problem, as the search sees it. `Family.space` makes it."""

    new_engine: Callable[[Request], Engine]
    compile: Callable[[Capability | None], None]  # so that no run's clock includes that
    score: Callable[[Solution], Score]  # the independent scorer
    pack: Callable[[Solution], bytes]
    unpack: Callable[[bytes], Solution]
    start: Start

    def starting_at(self, start: Start) -> "SearchSpace":
        return self._replace(start=start)
