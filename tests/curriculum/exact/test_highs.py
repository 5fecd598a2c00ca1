from scipy import optimize

from fairtt.core.clock import Clock
from fairtt.curriculum.exact import crowding, weekly_rooms
from fairtt.curriculum.exact.periods import Scope
from fairtt.curriculum.model.problem import Problem


def test_no_proof_rests_on_the_presolve_of_highs(tiny, monkeypatch):
    presolved = {}

    def watch(module, name):
        def solve(*arguments, options, **more):
            presolved.setdefault(name, set()).add(options.get("presolve", True))
            return getattr(optimize, name)(*arguments, options=options, **more)

        monkeypatch.setattr(module, name, solve)

    watch(weekly_rooms, "milp")
    watch(crowding, "linprog")
    problem = Problem(tiny)
    weekly = weekly_rooms.WeeklyRooms(problem, Clock(30))
    # Botany's 50 students lack five seats in each of two lectures, and both curricula have it.
    assert weekly.total() == 10
    assert list(weekly.fairest())[-1] == (10, 10)
    assert not crowding.is_overcrowded(problem, Scope.whole(problem), Clock(30))
    assert presolved == {"milp": {False}, "linprog": {False}}
