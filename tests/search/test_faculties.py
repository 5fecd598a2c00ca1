import pytest

from fairtt.curriculum.examples.faculty import generate_faculty
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import rank, score
from fairtt.curriculum.start import first_timetable
from fairtt.search import leximax
from fairtt.search import turns as brood
from fairtt.search import worst_first as squeeze
from fairtt.search.chain import Chain
from fairtt.search.population import Population, run_leg
from fairtt.search.settings import Settings
from tests.faculties import brute_force


@pytest.mark.parametrize("method", ["leximax", "total"])
def test_the_search_finds_the_optimum_of_tiny_faculties(method):
    solved = 0
    for seed in range(120):
        problem, scores = brute_force(seed, seed % 4 > 2 or seed % 8 == 2)
        if scores:
            settings = Settings.of(method=method, moves=30_000, t_max=4)
            _, found = Chain(problem, settings, seed, first_timetable(problem)).run()
            if method == "total":
                assert found.total_penalty == min(s.total_penalty for s in scores), seed
            else:
                assert rank(found.allocation, 0) == min(rank(s.allocation, 0) for s in scores), seed
            solved += 1
    assert solved > 40


@pytest.mark.parametrize("courses", [1, 9, 70])
def test_a_generated_faculty_has_its_hidden_timetable(courses):
    for seed in range(4):
        instance, hidden = generate_faculty(courses, seed=seed)
        assert score(Problem(instance), hidden).feasible
        assert score(Problem(instance), first_timetable(Problem(instance)).timetable).feasible


@pytest.mark.parametrize("shaped", [False, True])
@pytest.mark.parametrize(
    "given",
    [dict(method=m) for m in ("leximax", "total", "amosa", "mmf-sa")]
    + [dict(method="amosa", fairness="worst")],
)
def test_a_packed_chain_goes_on_exactly(example, shaped, given, monkeypatch):
    monkeypatch.setattr(brood, "MOVES_PER_MEMBER", 0.2)  # so that a short run has a brood
    monkeypatch.setattr(leximax, "SQUEEZE_FROM", 0)
    monkeypatch.setattr(squeeze, "PATIENCE", 2_000)  # and rebuilds
    if shaped and given["method"] == "mmf-sa":
        return
    problem = Problem(generate_faculty(40)[0] if shaped else example, stakeholders="both")
    settings, start = Settings.of(moves=60_000, **given), first_timetable(problem)
    whole = Chain(problem, settings, 3, start)
    timetable, chain = whole.run()[0], Chain(problem, settings, 3, start)
    for leg in range(1, 24):
        chain.advance_to(leg / 23)
        chain = Chain(problem, settings, 3, start, chain.pack())
    assert chain.finish()[0] == timetable
    assert chain.method.evaluated == whole.method.evaluated
    assert chain.method.tally["random"] == whole.method.tally["random"]


def test_a_population_does_not_depend_on_the_order_of_arrivals_or_on_packing(example):
    problem, settings = Problem(example), Settings.of(method="total", moves=5_000, population=5)
    start, ends = first_timetable(problem), []
    for order in (1, -1):
        population = Population(5, 7)
        while not population.finished:
            for leg in population.legs()[::order]:
                population.arrive(run_leg(problem, settings, start, leg))
            if order < 0:
                packed, population = population.pack(), Population(5, 7)
                population.restore(packed)
        ends.append(
            (Chain(problem, settings, 0, start, population.best[1]).finish()[0], population.work[0])
        )
    assert ends[0] == ends[1]
    assert ends[0][1] == 25_000
