"""What a worker and the driver's parts store of work, fronts and proofs, without Ray."""

import math
from contextlib import closing
from dataclasses import replace

import pyarrow.parquet as pq
import pytest

import fairtt
from fairtt.core.front import UNSCORED, Point
from fairtt.results.folder import Folder
from fairtt.results.plan import Seeds
from fairtt.results.store import Store
from fairtt.results.stored_jobs import stored_jobs
from fairtt.results.writer import Writer
from fairtt.search.population import Population
from fairtt.sweeps import proving
from fairtt.sweeps.merging import MergedFront
from fairtt.sweeps.messages import Order
from fairtt.sweeps.own_front import OwnFront
from fairtt.sweeps.spec import jobs_of
from fairtt.sweeps.worker import Worker
from tests.support import FIXTURES
from tests.sweeps.helpers import dearer_when_fair, sound_front


def job_of(instance, **options):
    (job,) = jobs_of({"instances": [instance], **options})
    return job


def work(job, seeds, **fields):
    """A worker's report on an order."""
    worker = Worker()
    worker._fetch = lambda _: [(job.problem, job.family.first_solution(job.problem, 60))]
    order = Order(None, 0, job.settings, tuple(seeds), None, math.inf, {})
    report = worker.work(order._replace(**fields))
    assert not report.errors and not report.refusals
    return report


def test_a_row_has_the_work_of_all_chains_of_its_population(tiny):
    job = job_of(tiny, method="total", moves=2_000, population=3)
    population = Population(3, 0)
    legs = []
    while not population.finished:
        for arrival in work(job, [0], legs=tuple(population.legs())).arrivals:
            legs.append(arrival.work.cpu_seconds)
            population.arrive(arrival)
    report = work(job, [0], resumed={0: population.best_chain}, work=population.work)
    (row,) = report.runs.to_pylist()
    assert row["moves"] == 6_000
    assert row["cpu_seconds"] == pytest.approx(sum(legs)) and sum(legs) > 0
    (trace,) = report.traces.to_pylist()
    assert trace["objective_value"] is trace["front_total_penalty"] is row["objective"] is None


def test_a_row_and_its_trace_have_the_objective(tiny):
    report = work(job_of(tiny, method="welfare", objective="power:2", moves=2_000), [0])
    (row,) = report.runs.to_pylist()
    assert row["objective"] == "power:2"
    assert row["objective_value"] == sum(penalty**2 for penalty in row["allocation"])
    assert report.traces["objective_value"][0].as_py()[-1] == row["objective_value"]


def store_runs(out, job, seeds, redo=False):
    """As the driver does. Returns each run's own front, as totals and Jain's indices."""
    job = replace(job, seeds=Seeds.of(seeds))
    with closing(Writer(Folder(out), [job], redo)) as writer:
        report = work(job, seeds)
        front = MergedFront(job, writer)
        front.add(report)
        front.save()
        writer.add(report.runs, report.traces)
        writer.flush()
        writer.compact()
    return {
        seed: list(zip(row["front_total_penalty"], row["front_jain"], strict=True))
        for seed, row in zip(seeds, report.traces.to_pylist(), strict=True)
    }


def best_of(*fronts):
    points = {point for front in fronts for point in front}
    return sorted(
        point
        for point in points
        if not any(other[0] <= point[0] and other[1] >= point[1] for other in points - {point})
    )


@pytest.mark.parametrize("fairness", ["jain", "worst"])
def test_each_point_is_on_the_front_of_the_run_that_it_names(example, tmp_path, fairness):
    job = job_of(example, method="amosa", fairness=fairness, moves=20_000)
    own = store_runs(tmp_path, job, [0, 1, 2])
    for point in fairtt.load_fronts(tmp_path).to_pylist():
        assert (point["total_penalty"], point["jain"]) in own[point["seed"]]
        assert point["search_version"] == job.family.search_version
    assert own[0] != own[1]
    assert own[1] == store_runs(tmp_path / "alone", job, [1])[1]
    if fairness == "jain":
        assert sound_front(tmp_path, example) == best_of(*own.values())


def test_redo_leaves_exactly_the_front_of_the_runs_that_count(example, tmp_path, monkeypatch):
    """The old version is given a head start, so that its points hide those of the new one."""
    job = job_of(example, method="amosa", moves=5_000)
    ahead = fairtt.solve(example, method="total", moves=200_000).timetable
    start = job.family.first_solution(job.problem, 60)._replace(solution=ahead, shared=True)
    with monkeypatch.context() as patch:
        patch.setattr(type(job.family), "search_version", "old")
        patch.setattr(type(job.family), "first_solution", lambda *_: start._replace(given=True))
        old = store_runs(tmp_path, job, [0])
    new = store_runs(tmp_path, job, [1, 2, 3])
    assert sound_front(tmp_path, example) == best_of(*old.values(), *new.values())
    assert set(best_of(*new.values())) - set(sound_front(tmp_path, example))
    new |= store_runs(tmp_path, job, [0], redo=True)
    assert sound_front(tmp_path, example) == best_of(*new.values())
    assert "old" not in fairtt.load_fronts(tmp_path)["search_version"].to_pylist()
    retired = pq.read_table(tmp_path / "superseded" / "fronts").to_pylist()
    assert sorted((row["total_penalty"], row["jain"]) for row in retired) == old[0]
    assert not list(tmp_path.glob("dominated/*"))


def test_a_merged_point_keeps_its_finder_when_another_run_rescores_it():
    front = OwnFront(seed=1)
    front.taken([Point(10, 0.25, UNSCORED, b"", seed=7), Point(12, 0.1, 3, b"", seed=8)])
    signed = front.signed([Point(10, 0.25 + 1e-15, 4, b""), Point(9, 0.5, 5, b"")])
    assert [point.seed for point in signed] == [7, 1]
    assert [point.total_penalty for point in front.points] == [9, 10, 12]


def test_the_exact_stage_proves_what_the_method_seeks(tmp_path):
    problem, least, fairest = dearer_when_fair()
    asked = dict(rules=problem.rules.name, stakeholders=problem.stakeholders, prove=30)
    total, fair, capped = jobs = [
        job_of(problem.instance, moves=moves, **asked, **options)
        for moves, options in [
            (10**12, dict(method="total")),
            (10**12, dict(method="leximax")),
            (2_000, dict(method="total", max_worst=least.worst_penalty)),
        ]
    ]
    rows = {}
    with closing(Writer(Folder(tmp_path), jobs)) as writer:
        for job in jobs:
            proving.store_proof(writer, job, work(job, []).proof)
            (rows[job],) = work(job, [0], proof=proving.stored_proof(writer, job)).runs.to_pylist()
    figures = ("total_penalty", "total_optimal", "optimal", "moves")
    assert [rows[total][name] for name in figures] == [least.total_penalty, True, False, 0]
    assert [rows[capped][name] for name in figures] == [least.total_penalty, True, False, 0]
    assert [rows[fair][name] for name in figures] == [fairest.total_penalty, False, True, 0]
    bounds = {
        (row["proves"], row["max_worst"]): row for row in Store(tmp_path).read("bounds").to_pylist()
    }
    assert bounds.keys() == {("total", None), ("leximax", None), ("total", least.worst_penalty)}
    assert bounds["total", None]["total_bound"] == least.total_penalty
    assert bounds["total", None]["total_optimal"]
    assert bounds["leximax", None]["bound"] == sorted(fairest.allocation, reverse=True)


def test_a_bound_of_the_first_release_is_found_under_its_name():
    store = Store(FIXTURES / "results-v1")
    keys = [key for key, job in store.manifest["jobs"].items() if job["prove"]]
    (job,) = stored_jobs(store, keys)
    assert store.files("bounds") == [f"bounds/{job.bound_id}.parquet"]
