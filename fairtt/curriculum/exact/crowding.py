"""Arguments by counting, which take a SAT solver for ever and a linear program no time."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from fairtt.core.clock import Clock
from fairtt.curriculum.exact.periods import Scope
from fairtt.curriculum.model.problem import Problem
from fairtt.shapes.records import NO_ROOM

_INFEASIBLE = 2


def is_overcrowded(problem: Problem, scope: Scope, clock: Clock) -> bool:
    """Whether not even fractions of lectures fit into the periods."""
    instance = problem.instance
    courses = np.array(sorted(scope.courses), dtype=np.int64)
    members = np.zeros((len(scope.groups), len(instance.courses)), bool)
    for row, group in zip(members, scope.groups, strict=True):
        row[list(instance.groups[group].courses)] = True
    members = np.unique(members[:, courses], axis=0)
    clash = members.T.astype(np.float32) @ members > 0
    for row in members:  # courses that clash in pairs are as one group
        while row.any() and (more := np.flatnonzero(clash[row].all(axis=0) & ~row)).size:
            row[more[np.argmax(instance.column("lectures")[courses[more]])]] = True
    # Sets of courses, and how many lectures of each set a period can hold.
    sets = [members]
    capacities = [np.ones((len(members), instance.periods))]
    usable = problem.usable_rooms[courses]
    if scope.rooms:
        for rooms in np.unique(usable[~usable[:, NO_ROOM]], axis=0):
            confined = ~usable[:, ~rooms].any(axis=1)
            sets.append(np.atleast_2d(confined))
            capacities.append((~instance.closed_rooms[rooms]).sum(axis=0)[None])
    slots = (instance.column("lectures") * instance.durations)[courses]
    if not len(courses) or not clock.left:
        return False
    found = linprog(
        np.zeros(len(courses) * instance.periods),
        A_ub=sparse.kron(sparse.csr_array(np.vstack(sets) * 1.0), sparse.eye(instance.periods)),
        b_ub=np.vstack(capacities).ravel(),
        A_eq=sparse.kron(sparse.eye(len(courses)), np.ones((1, instance.periods))),
        b_eq=slots,
        bounds=np.column_stack(
            [np.zeros(slots.size * instance.periods), ~instance.closed[courses].ravel()]
        ),
        options={"time_limit": clock.left, "presolve": False},  # as in `weekly_rooms`
    )
    return bool(found.status == _INFEASIBLE)
