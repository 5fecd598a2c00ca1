"""Raises lower bounds on the allocation or the total. Each is valid the moment it is told.

Allocations are written worst first, and compared as words in a dictionary are. A *bound* is such
a vector that no feasible timetable's allocation comes before. It does not bound entry by entry:
under the bound (5, 5, 0) a timetable may have (6, 0, 0). A timetable that equals a bound is the
fairest there is.

Every argument below starts from the promise of `Relaxation`. Each feasible timetable that keeps
to the model's cap has an *image*: a solution of the model in which no stakeholder's penalty, nor
the total, is higher than in the timetable. Lowering penalties cannot move an allocation later in
the order. So what bounds the model's solutions bounds those timetables too.

The rest is argued where it is used:

    `_descend`       the bound after each core, level by level
    `_bound_part`    the timetables that the cap leaves out
    `_clusters`      a bound from some of the stakeholders
    `_fairest`       the least total among the fairest timetables
    `_least_total`   the least total of all
"""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from fairtt.core.clock import Clock, OutOfTimeError
from fairtt.core.fairness import worst_first
from fairtt.core.objectives import LEXIMAX, TOTAL, Objective
from fairtt.core.proofs import Known, News
from fairtt.curriculum.exact.floors import floor
from fairtt.curriculum.exact.periods import Scope
from fairtt.curriculum.exact.relaxation import Relaxation
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.timetable import Timetable
from fairtt.sat.cores import Cores, NoSolutionError

# Sizes of models, in clauses or so.
WHOLE_UP_TO = 1_500_000
ALL_ROOMS_FIRST_UP_TO = 2_000
ALL_ROOMS_UP_TO = 120_000
WEEKLY_ROOMS_SECONDS = 2.0
PATIENCE = 4.0  # seconds for rooms to be fitted to an optimum, before they are modelled
TOTAL_PATIENCE = 0.7  # the same for the total, as a share of the time left
# Conflicts. Each call resets CaDiCaL's schedules, and the prover's process can be killed in one.
LONG_SLICE = 20_000
CLUSTER_SIZES = (1, 4, 12, 30, 80)  # stakeholders
CLUSTERS_OF_A_SIZE = 12
CLUSTER_SECONDS = 4.0


def fits_whole(problem: Problem) -> bool:
    instance = problem.instance
    uses = (
        instance.conflicts.sum() // 2 + 2 * len(instance.membership[0]) + 40 * len(instance.groups)
    )
    return bool(
        (uses + instance.periods * len(instance.shapes.relations)) * instance.periods <= WHOLE_UP_TO
    )


def _with(entries: list[int], level: int, count: int) -> list[int]:
    """The entries above a level, and so many at it that there are `count` in all."""
    return entries + [level] * (count - len(entries))


def prove(
    problem: Problem,
    objective: Objective,
    clock: Clock,
    tell: Callable[[News], None],
    known: Callable[[], Known | None] = lambda: None,
) -> None:
    """Tells each bound as it is proven. `known` gives the best timetable so far."""
    Proof(problem, clock, tell, known).run(objective)


class Proof:
    def __init__(
        self,
        problem: Problem,
        clock: Clock,
        tell: Callable[[News], None],
        known: Callable[[], Known | None] = lambda: None,
    ) -> None:
        self.problem = problem
        self.clock = clock
        self.tell = tell
        self.known = known
        self.bound = floor(problem)
        self.patience = clock
        instance = problem.instance
        self.seats = int(problem.usable_rooms.sum()) * instance.periods
        self.everything = range(len(instance.courses))
        self.roomed: Collection[int] = (
            self.everything if self.seats <= ALL_ROOMS_FIRST_UP_TO else ()
        )

    def run(self, objective: Objective) -> None:
        """Solves the model without rooms, and then, unless a timetable has met it, with them."""
        with suppress(OutOfTimeError):
            if len(self.roomed) < len(self.everything):
                self._weekly_rooms(objective)
            if not fits_whole(self.problem):
                if objective == LEXIMAX:
                    self._clusters()
                return
            solve = {LEXIMAX: self._fairest, TOTAL: self._least_total}[objective]
            solve()
            if len(self.roomed) < len(self.everything) and self.seats <= ALL_ROOMS_UP_TO:
                self.roomed = self.everything
                solve()

    def _weekly_rooms(self, objective: Objective) -> None:
        from fairtt.curriculum.exact.weekly_rooms import WeeklyRooms

        if WeeklyRooms.fits(self.problem):
            weekly = WeeklyRooms(
                self.problem, self.clock.within(min(WEEKLY_ROOMS_SECONDS, self.clock.left / 10))
            )
            with suppress(OutOfTimeError):
                if objective == LEXIMAX:
                    for bound in weekly.fairest():
                        self._raise(bound)
                self.tell(News(total_bound=weekly.total()))

    def _raise(self, entries: Sequence[int]) -> None:
        """Tells a bound on the worst entries, if it is the best so far.

        Zeros fill it up, since no penalty is negative. Of two bounds the later in the order is
        kept whole: their entry-wise maximum would be no bound.
        """
        bound = (*entries, *[0] * (len(self.bound) - len(entries)))
        if bound > self.bound:
            self.bound = bound
            self.tell(News(bound=bound))

    def _fairest(self) -> None:
        """Bounds the allocation, and then the total of the timetables that meet that bound.

        After `_descend` the model has only the solutions whose allocation is `bound`. Take a
        timetable whose allocation is `bound`. It keeps to the cap, so it has an image. The
        image's allocation is no later than the timetable's, and no earlier than `bound`, so it
        is `bound`, and the image is still in the model. Hence the model's least total is at most
        that timetable's. This says nothing of other timetables, so the figure is always told
        together with its `bound`. If a higher bound is known, no timetable meets this one.
        """
        whole = Scope.whole(self.problem)
        everyone = self.problem.stakeholder_range
        found = self._bound_part(whole, everyone, self.clock, self.roomed)
        if found is None:
            return
        model, entries = found
        self.tell(News(complete=True))
        bound = (*entries, *[0] * (len(self.bound) - len(entries)))
        if bound == self.bound:
            with suppress(NoSolutionError):
                Cores(model.formula, model.total_terms()).minimise(
                    lambda total: self.tell(News(bound=bound, fairest_total=total)),
                    lambda: self._offer(model),
                    lambda _: self._outdone(bound),
                    heaviest_first=True,
                )

    def _outdone(self, bound: tuple[int, ...]) -> bool:
        """Whether rooms have kept all timetables from the bound for long enough to model them."""
        known = self.known()
        return known is None or (worst_first(known.allocation) != bound and not self.patience.left)

    def _bound_part(
        self, scope: Scope, stakeholders: Sequence[int], clock: Clock, roomed: Collection[int] = ()
    ) -> tuple[Relaxation, list[int]] | None:
        """The model, left with only its fairest solutions, and their penalties above zero.

        The model caps the penalty of each of `stakeholders` at `top`, which keeps its sums short.
        Any cap is sound. A bound from `_descend` has no entry above `top`, and a timetable that
        the cap leaves out has one, so it comes after that bound whatever its other entries are.

        The cap decides only whether the model has a solution. A known timetable keeps to its own
        worst penalty, so under that cap its image is one, and a model without any is a bug.
        With no timetable known, a model without solutions proves that each timetable has someone
        above `top`. That is the bound (top + 1, 0, ...), and the cap is doubled. No penalty
        exceeds `most_penalty`, so failing under that cap proves that there is no timetable.
        """
        top = max(self.bound[:1], default=0) + 4 * self.problem.unit
        while True:
            known = self.known()
            top = max(known.allocation, default=0) if known else min(top, self.problem.most_penalty)
            top = top if stakeholders else int(self.problem.seat_cost.max())
            model = Relaxation(self.problem, scope, stakeholders, top, clock, roomed)
            with suppress(NoSolutionError):
                return model, self._descend(model, len(scope.courses) == len(self.everything))
            if known:
                raise AssertionError("a known timetable does not satisfy the relaxation")
            if top == self.problem.most_penalty or not stakeholders:
                self.tell(News(impossible=True))
                return None
            self._raise([top + 1])
            top = 2 * top + 1

    def _descend(self, model: Relaxation, whole: bool) -> list[int]:
        """Counts who must be at each level, from the top, assuming the levels above as proven.

        The levels are all the penalties above 0 that the model can give. On coming to a level,
        `entries` lists penalties above it, and each solution of the original model is either

        (a) still in the formula, and its penalties above the level are exactly `entries`; or
        (b) cut off, because at some higher level it has more stakeholders than `entries` has,
            and as many at each level above that.

        At the top, `entries` is empty and all are of kind (a). Now let the cores show that every
        solution in the formula has at least `count` stakeholders at this level or above. The
        claim is the bound: `entries`, then the level up to `count` entries in all, then zeros.
        A solution of kind (a) begins with `entries`, has the level at least as often as the
        claim, and has nothing below 0. One of kind (b) first differs from the claim where it
        has that higher level once more, and the claim has something lower. So neither comes
        before the claim. This did not need `count` to be the least possible, so the claim is
        told after every core, and holds if time runs out.

        `fix` then cuts off the solutions with more than the final count. They become of kind
        (b), and the rest are of kind (a) for the next level. The final count is attained, by
        the solver's solution or by a known timetable's image, so `fix` never cuts off the last
        solution. `NoSolutionError` therefore means that the original model had none.
        """
        entries: list[int] = []
        solved = False
        model.formula.slice = LONG_SLICE if whole else model.formula.slice
        for level in sorted({value for sums in model.reaching for value in sums}, reverse=True):
            self._steer(model)
            cores = Cores(model.formula, [(1, literal) for literal in model.at_level(level)])
            solved = cores.minimise(
                lambda count, level=level: self._raise(_with(entries, level, count)),  # type: ignore[misc]
                attained=partial(self._is_attained, entries, level),
            )
            cores.fix()
            entries[:] = _with(entries, level, cores.bound)
            if solved and whole:
                self._offer(model)
        if not solved and not self.known() and not model.formula.solve():
            raise NoSolutionError
        if solved and whole:
            self._offer(model, optimal=True)
        self.patience = self.clock.within(PATIENCE)
        return entries

    def _steer(self, model: Relaxation) -> None:
        """Makes the best timetable's periods the solver's saved phases."""
        if (known := self.known()) and known.packed and known.packed != model.steered_by:
            model.steered_by = known.packed
            starts = model.periods.starts
            rows = Timetable.unpack(self.problem.instance, known.packed).rows()
            model.formula.prefer([starts[c][p] for c, p, _ in rows if p in starts.get(c, ())])

    def _is_attained(self, entries: list[int], level: int, count: int) -> bool:
        """Whether the known timetable equals the bound down to this level.

        Its image is no later than it and no earlier than the bound, so the image equals the
        bound that far too. It is the solution that the solver would otherwise have to find.
        """
        known = self.known()
        above = [p for p in worst_first(known.allocation) if p >= level] if known else None
        return count >= len(entries) and above == _with(entries, level, count)

    def _offer(self, model: Relaxation, optimal: bool = False) -> None:
        if (timetable := model.rooms.timetable()) is not None:
            self.tell(News(candidate=timetable.pack(), optimal=optimal))

    def _least_total(self) -> None:
        """Bounds the total. The cores' bound never exceeds the total of any image.

        The model leaves out each room that alone costs a lecture more than the known timetable's
        total. A timetable that uses one is dearer than the known one, which has an image, so
        the bound holds for it too. With no timetable known, no room is left out.
        """
        known = self.known()
        top = known.total if known else int(self.problem.seat_cost.max())
        model = Relaxation(
            self.problem, Scope.whole(self.problem), (), top, self.clock, self.roomed
        )
        cores = Cores(model.formula, model.total_terms())
        model.formula.slice = LONG_SLICE
        self._steer(model)
        try:
            solved = cores.minimise(
                lambda total: self.tell(News(total_bound=total)),
                lambda: self._offer(model),
                heaviest_first=True,
            )
        except NoSolutionError:
            self.tell(News(impossible=True))
            return
        self._offer(model, optimal=solved)
        self.tell(News(complete=True))
        cores.fix()
        patience = self.clock.within(TOTAL_PATIENCE * self.clock.left)
        while self.known() and patience.left and len(self.roomed) < len(self.everything):
            self._offer_another(model)

    def _offer_another(self, model: Relaxation) -> None:
        """Rooms may fit another of the model's optima.

        The clause that bars the last one may cut off an image, so the model gives no more bounds.
        """
        model.formula.add([-literal for literal in model.rooms.chosen()])
        if not model.formula.solve():
            raise OutOfTimeError
        self._offer(model, optimal=True)

    def _clusters(self) -> None:
        """Bounds ever larger clusters of stakeholders alone, each around one who is badly off.

        A cluster's model has only its members' courses. Dropping the others drops constraints,
        so a timetable, cut down to those courses, still has an image. And the k-th worst of all
        stakeholders is at least as badly off as the k-th worst of a cluster, so a bound on the
        cluster, filled up with zeros, is a bound on everyone. Clusters overlap, so their bounds
        are not added up: the best one stands. How they are chosen bears on strength alone.
        """
        instance = self.problem.instance
        everyone = np.array(self.problem.stakeholder_range)
        members = np.zeros((len(everyone), len(instance.courses)), np.float32)
        for row, group in zip(members, self.problem.stakeholder_groups, strict=True):
            row[list(group.courses)] = 1
        scarcity = members @ (1 / np.maximum(instance.starts.sum(axis=1), 1))
        tried: set[tuple[int, ...]] = set()
        for turn in range(len(everyone)):
            for size in CLUSTER_SIZES:
                known = self.known()
                trouble = np.array(known.allocation) if known else scarcity
                centres = np.argsort(-trouble, kind="stable")[turn * CLUSTERS_OF_A_SIZE :]
                for centre in centres[:CLUSTERS_OF_A_SIZE].tolist():
                    inside = members @ members[centre] / np.maximum(members.sum(axis=1), 1)
                    pull = inside * (1 + trouble / max(trouble.max(), 1e-9))
                    pull[centre] = np.inf
                    chosen = np.sort(np.argsort(-pull, kind="stable")[:size])
                    if (cluster := tuple(everyone[chosen].tolist())) not in tried:
                        tried.add(cluster)
                        courses = np.flatnonzero(members[chosen].any(axis=0)).tolist()
                        groups = {group for c in courses for group in instance.groups_of[c]}
                        with suppress(OutOfTimeError):
                            clock = self.clock.within(CLUSTER_SECONDS)
                            self._bound_part(Scope(courses, groups), cluster, clock)
                    self.clock.check()
