"""A problem for each engine, and chains on them."""

from dataclasses import dataclass

import numpy as np
import pytest

import fairtt
from fairtt.core.family import Asked
from fairtt.curriculum.examples.faculty import generate_faculty
from fairtt.families import family_of, open_problem
from fairtt.search.chain import Chain
from fairtt.search.methods import METHODS
from fairtt.search.options import settings_of


@dataclass(frozen=True)
class Chores(fairtt.FairProblem):
    """Each chore goes to one person, who bears what it costs them. Solutions hold a tuple."""

    costs: tuple[tuple[int, ...], ...]  # [person][chore]

    def initial(self, rng):
        return {"who": tuple(rng.integers(len(self.costs), size=len(self.costs[0])))}

    def neighbour(self, solution, rng):
        who = solution["who"]
        chore = rng.integers(len(who))
        return {"who": who[:chore] + (rng.integers(len(self.costs)),) + who[chore + 1 :]}

    def allocation(self, solution):
        penalties = [0] * len(self.costs)
        for chore, person in enumerate(solution["who"]):
            penalties[person] += self.costs[person][chore]
        return penalties


def chores(people=5, count=20, seed=0, most=9):
    costs = np.random.default_rng(seed).integers(1, most, (people, count), endpoint=True)
    return Chores(tuple(map(tuple, costs.tolist())))


ENGINES = {
    "plain": lambda: open_problem("example", Asked(stakeholders="both"))[1],
    "shaped": lambda: open_problem(generate_faculty(40)[0], Asked(stakeholders="both"))[1],
    "enrolment": lambda: open_problem("example-term", Asked())[1],
    "office": lambda: open_problem("example-electives", Asked(stakeholders="both"))[1],
    "python": lambda: open_problem(chores(), Asked())[1],
    "python, large penalties": lambda: open_problem(chores(most=10**7), Asked())[1],
}
# The settings that choose each registered method.
CHOSEN = {
    " ".join(filter(None, (method.name, method.fairness, method.capped and "capped"))): dict(
        method=method.name,
        fairness=method.fairness,
        max_worst=4 if method.capped else None,
        objective="gini" if "objective" in method.own_settings else None,
    )
    for method in METHODS
}


def skip_unless_capable(problem, chosen):
    method = METHODS[list(CHOSEN).index(chosen)]
    if reason := family_of(problem.instance).lacks(problem).get(method.needs):
        pytest.skip(f"{chosen} is refused: {reason}")


def space_of(problem, start=None):
    family = family_of(problem.instance)
    return family.space(problem, start or family.first_solution(problem, 60))


def chain_of(problem, seed=0, **settings):
    return Chain(space_of(problem), settings_of(**settings), seed)


def compile_engine(name, needed=None):
    problem = ENGINES[name]()
    family_of(problem.instance).compile(problem, needed)
