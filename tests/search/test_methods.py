"""What holds for every registered method, on every engine that can take it."""

from dataclasses import replace
from functools import cache

import pytest

from fairtt.core.errors import InputError
from fairtt.families import family_of
from fairtt.search import worst_alone
from fairtt.search.chain import Chain, run_leg
from fairtt.search.leximax import Leximax
from fairtt.search.method import Method
from fairtt.search.methods import METHODS, method_of, objective_under
from fairtt.search.options import require_capable, settings_of
from fairtt.search.population import Population
from fairtt.search.turns import Turns
from tests.subjects import CHOSEN, ENGINES, skip_unless_capable, space_of


@cache
def problem_on(engine):
    return ENGINES[engine]()


@pytest.fixture(params=ENGINES)
def problem(request):
    return problem_on(request.param)


@pytest.fixture(params=CHOSEN)
def settings(request, problem):
    skip_unless_capable(problem, request.param)
    compiled = family_of(problem.instance).name != "custom"
    return settings_of(moves=60_000 if compiled else 6_000, **CHOSEN[request.param])


@pytest.fixture
def every_stage(monkeypatch):
    """So that a short run takes turns, goes for the worst penalty alone, and rebuilds."""
    monkeypatch.setattr(Turns, "parameters", replace(Turns.parameters, effort_per_member=0.2))
    monkeypatch.setattr(Leximax, "parameters", replace(Leximax.parameters, worst_alone_from=0))
    monkeypatch.setattr(worst_alone, "PARAMETERS", worst_alone.Parameters(patience=500))


def test_every_method_is_registered():
    def descendants(kind):
        return {one for child in kind.__subclasses__() for one in {child} | descendants(child)}

    assert {kind for kind in descendants(Method) if "name" in vars(kind)} == set(METHODS)
    assert [method_of(settings_of(**given)) for given in CHOSEN.values()] == list(METHODS)


@pytest.mark.parametrize("chosen", CHOSEN)
def test_a_method_runs_or_is_refused_by_name(problem, chosen):
    settings = settings_of(moves=500, **CHOSEN[chosen])
    lacking = family_of(problem.instance).lacks(problem)
    if method_of(settings).needs in lacking:
        refusal = f"which {settings.method} cannot hold. Use --method"
        if method_of(settings).capped:
            refusal = "is a FairProblem, so --max-worst does not apply"
        with pytest.raises(InputError, match=refusal):
            require_capable(settings, lacking)
    else:
        require_capable(settings, lacking)
        assert Chain(space_of(problem), settings, 0).run()[1].feasible


def test_a_packed_chain_goes_on_exactly(problem, settings, every_stage):
    space = space_of(problem)
    whole = Chain(space, settings, 3)
    solution, _ = whole.run()
    chain = Chain(space, settings, 3)
    for leg in range(1, 24):
        chain.advance_to(leg / 23)
        chain = Chain(space, settings, 3, chain.pack())
    assert chain.finish()[0] == solution
    assert chain.engine.evaluated == whole.engine.evaluated
    assert chain.engine.next_seed() == whole.engine.next_seed()


def test_a_run_betters_its_start_and_depends_on_its_seed(problem, settings):
    space = space_of(problem)
    chain = Chain(space, settings, 1)
    first = space.score(chain.method.best())
    solution, scored = chain.run()
    rank = objective_under(settings).rank
    assert rank(scored.allocation, scored.total_penalty) < rank(
        first.allocation, first.total_penalty
    )
    other = Chain(space, settings, 2)
    other.run()
    assert other.engine.next_seed() != chain.engine.next_seed()
    assert Chain(space, settings, 1).run()[0] == solution


@pytest.mark.parametrize("figure", ["total", "allocation"])
def test_a_chain_ends_in_an_error_if_the_scorer_disagrees(problem, settings, figure):
    if figure == "allocation" and not method_of(settings).fair:
        pytest.skip("the method keeps no count of the stakeholders")
    space = space_of(problem)

    def off_by_one(solution):
        scored = space.score(solution)
        if figure == "total":
            return replace(scored, penalties=scored.penalties | {"more": 1})
        return replace(scored, allocation=[scored.allocation[0] + 1, *scored.allocation[1:]])

    chain = Chain(space._replace(score=off_by_one), replace(settings, moves=500), 0)
    with pytest.raises((AssertionError, InputError), match="the scorer|for one solution"):
        chain.run()


@pytest.mark.parametrize(
    "chosen",
    [name for name, one in zip(CHOSEN, METHODS, strict=True) if "population" in one.own_settings],
)
def test_a_population_does_not_depend_on_the_order_of_arrivals_or_on_packing(problem, chosen):
    skip_unless_capable(problem, chosen)
    settings = settings_of(moves=2_500, population=4, **CHOSEN[chosen])
    space = space_of(problem)
    ends = []
    for order in (1, -1):
        population = Population(4, 7)
        while not population.finished:
            for leg in population.legs()[::order]:
                population.arrive(run_leg(space, settings, leg))
            if order < 0:
                packed, population = population.pack(), Population(4, 7)
                population.restore(packed)
        solution, _ = Chain(space, settings, 0, population.best_chain).finish()
        ends.append((solution, population.work.moves))
    assert ends[0] == ends[1]
    assert ends[0][1] == 10_000
