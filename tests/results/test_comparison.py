"""Small studies whose right conclusion is known."""

import re
import shlex
import sys

import numpy as np
import pyarrow as pa
import pytest
from scipy import stats

import fairtt
from fairtt.results import comparison
from fairtt.results.contenders import Heat
from tests.results.studies import FAILS, MISSING, SOLVER, rows, store, variants
from tests.support import ALONE, FIXTURES, TINY_TIMETABLE, invoke, run


@pytest.fixture
def study(tmp_path, tiny):
    def stored(outcome, out="out", **options):
        return store(tmp_path / out, outcome, **{"instances": [tiny]} | options)

    return stored


def verdicts(conclusion):
    return rows(conclusion.tests, "ahead", "behind", "significant")


def said(conclusion):
    return " ".join(conclusion.notes)


def flaky(job, seed):
    """The outside solver wins whenever it finishes, which is one time in five."""
    if job.settings.solver:
        return FAILS if seed % 5 else [1, 0]
    return [5 + seed, 0]


def test_a_solver_that_mostly_fails_loses(study, tmp_path):
    out = study(flaky, method="total", solver=SOLVER, seeds=25)
    found = fairtt.compare(out)
    assert verdicts(found) == [("total", "mine", True)]
    expected = stats.mannwhitneyu(range(5, 30), [1] * 5 + [np.inf] * 20)
    assert found.tests["p"][0].as_py() == pytest.approx(expected.pvalue)
    counts = rows(found.settings, "setting", "finished", "failed", "missing")
    assert counts == [("total", 25, 0, 0), ("mine", 5, 20, 0)]
    invoke("report", out, "-o", tmp_path / "page.html")
    printed = [invoke(command, out).stdout for command in ("compare", "collect")]
    for text in (*printed, str(found), (tmp_path / "page.html").read_text()):
        assert re.search("20 failed and 0 missing of (25|50)", text)


def test_a_job_whose_runs_all_failed_is_still_there(study, tmp_path):
    out = study(lambda job, seed: FAILS if job.settings.solver else [seed, 0], method="total",
                solver=SOLVER, seeds=5)  # fmt: skip
    assert verdicts(fairtt.compare(out)) == [("total", "mine", True)]
    assert re.search(r"mine.* 0( +-){7} +5 +0 ", invoke("collect", out).stdout)
    only = ("--where", "method=mine")
    assert "5 failed" in invoke("collect", out, *only).stdout
    assert invoke("report", out, *only, "-o", tmp_path / "page.html").exit_code == 0


def test_where_everything_failed_nothing_wins(study):
    out = study(lambda job, seed: FAILS, method=["total", "leximax"], seeds=5)
    assert rows(fairtt.compare(out).tests, "p", "significant") == [(1, False)]
    assert re.search(r"total +5 +5 +- +- +- +0%", invoke("compare", out, "--over-time").stdout)


def test_missing_runs_are_counted_and_not_ranked(study):
    def outcome(job, seed):
        return MISSING if job.settings.method == "total" and seed > 1 else [seed, 0]

    out = study(outcome, method=["total", "leximax"], seeds=6)
    assert re.search(r"total +leximax +2 \+ 6 .* 0 \+ 0 +4 \+ 0", invoke("compare", out).stdout)
    assert "total, 0 failed and 4 missing of 6 runs" in said(fairtt.compare(out))


def test_a_run_that_finished_in_another_folder_has_not_failed(study):
    asked = dict(method=["total", "leximax"], seeds=2)
    one = study(lambda job, seed: FAILS if seed else [1, 0], **asked)
    other = study(lambda job, seed: [1, 0] if seed else MISSING, out="other", **asked)
    counts = rows(fairtt.compare([one, other]).settings, "finished", "failed", "missing")
    assert counts == [(2, 0, 0)] * 2


def test_a_population_is_set_against_a_chain_of_equal_work(study):
    def outcome(job, seed):
        work = job.settings.seconds * (job.settings.population or 1)
        return dict(allocation=[int(60 / work) + seed, 0], cpu_seconds=work)

    study(outcome, population=[1, 6], seconds=1, seeds=6)
    found = fairtt.compare(study(outcome, seconds=6, seeds=6), "population")
    assert rows(found.tests, "ahead", "behind", "significant", "work") == [
        ("population=6", "no population", True, "unequal"),
        ("population=6, 1 s", "no population, 6 s", False, "equal"),
    ]
    (note,) = (note for note in found.notes if "unequal" in note)
    assert "population=6 had 6.0 times the CPU time (6 s against 1 s) of no population" in note


@pytest.mark.parametrize(
    ("columns", "verdict", "note"),
    [
        (dict(cpu_seconds=1.1), "equal", "No run failed or is missing.$"),
        (dict(cpu_seconds=2.0), "unequal", "total had 2.0 times the CPU time"),
        (dict(cpu_seconds=None), "unknown", "work of 1 job is unknown"),
        (dict(cpu="EPYC"), "other processors", r"different processors \(EPYC, Xeon\)"),
    ],
)
def test_each_side_s_work(study, columns, verdict, note):
    def outcome(job, seed):
        return {"allocation": [seed, 0]} | (columns if job.settings.method == "total" else {})

    found = fairtt.compare(study(outcome, method=["total", "leximax"], seeds=5))
    assert found.tests["work"].to_pylist() == [verdict]
    assert re.search(note, said(found))


def test_a_population_without_cpu_times_is_known_by_its_budget(study):
    out = study(lambda job, seed: dict(allocation=[seed], cpu_seconds=None), population=[1, 6])
    assert "had 6.0 times the budget" in said(fairtt.compare(out, "population"))


@pytest.mark.thorough
def test_both_faults_in_a_real_study(tiny_file, tmp_path):
    (timetable := tmp_path / "tiny.sol").write_text(TINY_TIMETABLE)
    script = "import shutil, sys; shutil.copy(*sys.argv[2:]); sys.exit(sys.argv[1] != '0')"
    solver = f"mine={shlex.join([sys.executable, '-c', script])} {{seed}} {timetable} {{output}}"
    out = tmp_path / "out"
    asked = ("--method", "total", "--solver", solver, "--population", 1, "--population", 6)
    run("sweep", tiny_file, *ALONE, *asked, "--seconds", 0.05, "--seeds", 5, "--out", out)
    methods = fairtt.compare(out)
    assert verdicts(methods) == [("total", "mine", True)]
    assert "mine, 4 failed and 0 missing of 5 runs" in said(methods)
    assert fairtt.compare(out, "population").tests["work"].to_pylist() == ["unequal"]


def by_version(version, penalty, failing=()):
    def outcome(job, seed):
        allocation = FAILS if seed in failing else [penalty + seed, 0]
        return dict(allocation=allocation, search_version=version)

    return outcome


def test_did_my_change_help(study):
    for version, penalty in (("outside-a", 20), ("outside-b", 10), ("outside-c", 0)):
        out = study(by_version(version, penalty), solver=SOLVER, seeds=5, redo=True)
    assert sorted(verdicts(fairtt.compare(out, "search_version"))) == [
        ("outside-b (superseded)", "outside-a (superseded)", True),
        ("outside-c", "outside-a (superseded)", True),
        ("outside-c", "outside-b (superseded)", True),
    ]
    two = {"search_version": ["outside-a", "outside-c"]}
    assert len(fairtt.compare(out, "search_version", where=two).tests) == 1
    timed = invoke("compare", out, "--by", "search-version", "--over-time").stdout
    assert re.search(r"outside-a \(superseded\) +5 +0 .*\n.*\noutside-c +5 +0", timed[-900:])
    assert "are superseded" in invoke("collect", out, "--where", "search_version=outside-a").stderr


def test_a_change_that_makes_runs_fail_has_not_helped(study):
    asked = dict(solver=SOLVER, seeds=25)
    one = study(by_version("outside-a", 50), **asked)
    failing = [seed for seed in range(25) if seed % 5]
    other = study(by_version("outside-b", 0, failing), out="other", **asked)
    assert verdicts(fairtt.compare([one, other], "search_version")) == [
        ("outside-a", "outside-b", True)
    ]
    assert "20 runs failed under one version" in invoke("collect", one, other).stdout


def test_versions_are_pooled_only_within_one_program(study):
    study(by_version("own", 0), method="total", seeds=4)
    study(by_version("outside-z", 0), solver="theirs=other {output}", seeds=4)
    out = study(by_version("outside-a", 0), solver=SOLVER, seeds=2)
    assert "pool" not in said(fairtt.compare(out))
    study(by_version("outside-b", 0), solver=SOLVER, seeds="2-3")
    assert "pool 2 versions of the solver mine" in said(fairtt.compare(out))
    chosen = fairtt.compare(out, where="search_version=outside-b")
    assert rows(chosen.settings, "finished", "missing") == [(4, 0), (4, 0), (2, 2)]


def test_ranks_are_by_leximax_unless_the_method_is_total(study):
    def outcome(job, seed):
        return [20, 20 - seed] if job.settings.t_max == 1 else [seed, 21]

    out = study(outcome, method=["leximax", "total"], t_max=[1, 2], seeds=5)
    assert rows(fairtt.compare(out, "t-max").tests, "on", "ahead", "significant") == [
        ("leximax", "t_max=1", True),
        ("total", "t_max=2", True),
    ]
    assert not any(fairtt.compare(out, "t_max", alpha=0.005).tests["significant"].to_pylist())
    one_sided = fairtt.compare(out, "t_max", one_sided=True)
    assert one_sided.tests["p"].to_pylist() == pytest.approx([1 / 252] * 2)
    assert "probability 0.02" in said(one_sided)


def test_budgets_are_never_pooled_and_few_seeds_are_named(study):
    def outcome(job, seed):
        return [ord(job.settings.energy[0]), 0]

    out = study(outcome, method="mmf-sa", energy=["cw", "lex"], seconds=[1, 2], seeds=4)
    result = invoke("compare", out, "--by", "energy")
    assert result.stdout.count("Too few seeds") == result.stdout.count("4 + 4") == 2
    assert "yes" not in result.stdout
    study(lambda job, seed: [seed, 0], method="total", seconds=3)
    result = invoke("compare", out, "--by", "method")
    assert result.exit_code == 2
    assert "never pooled" in result.stderr


CUBES = fairtt.Objective("cubes", cost=lambda penalty: penalty**3, up_to=100)
# Totals of 10, 12 and 15, squares of 100, 72 and 75, and cubes of 1000, 432 and 375.
ALLOCATIONS = {"None": [10, 0, 0], "power:2": [6, 6, 0], str(CUBES): [5, 5, 5]}


@pytest.fixture
def notions(study, tiny):
    return study(
        lambda job, seed: ALLOCATIONS[str(job.settings.objective)],
        instances=variants(tiny, 2),
        method=["total", "welfare"],
        objective=["power:2", CUBES],
        seeds=5,
    )


@pytest.mark.parametrize(
    ("on", "best"),
    [
        ("total", "total"),
        ("power:2", "welfare power:2"),
        ("power:1.5", "welfare power:2"),
        ("owa:1,1", f"welfare {CUBES}"),
        ("cubes", f"welfare {CUBES}"),
        (CUBES, f"welfare {CUBES}"),
        (None, f"welfare {CUBES}"),
    ],
    ids=str,
)
def test_any_objective_ranks_any_runs(notions, on, best):
    ranks = rows(fairtt.compare(notions, on=on).ranks, "setting", "mean_rank")
    assert best in [name for name, rank in ranks if rank == ranks[0][1]]
    assert ranks[0][1] == (1.5 if on == "owa:1,1" else 1)  # there it ties with the total's 10


def test_objectives_are_contenders_and_each_has_its_cost(notions):
    assert verdicts(fairtt.compare(notions, "objective")) == [(str(CUBES), "power:2", True)] * 2
    lines = [" ".join(line.split()) for line in invoke("compare", notions).stdout.splitlines()]
    assert f"setting total power:2 {CUBES} leximax worst" in lines
    assert "total +0.0% (2) +38.9% (0) +166.7% (0) (0) +100.0% (0)" in lines
    assert "welfare power:2 +20.0% (0) +0.0% (2) +15.2% (0) (0) +20.0% (0)" in lines


def test_two_objectives_of_one_name_are_kept_apart(study):
    other = fairtt.Objective("cubes", cost=lambda penalty: 2 * penalty**3, up_to=100)
    out = study(lambda job, seed: [seed, 101], method="welfare", objective=[CUBES, other])
    assert fairtt.compare(out).settings["finished"].to_pylist() == [2, 2]
    assert "beyond its table" in invoke("compare", out).stdout
    with pytest.raises(fairtt.InputError, match=r"could be cubes@\w+ or cubes@\w+"):
        fairtt.compare(out, on="cubes")


def test_ranks_across_instances_are_friedman_s(study, tiny):
    figures = np.random.default_rng(1).integers(0, 30, (13, 3)) + np.array([0, 15, 30])

    def outcome(job, seed):
        at = int(job.problem.instance.name[1:]), int(job.settings.t_max) - 1
        return MISSING if at == (12, 0) else [int(figures[at]), 0]

    out = study(outcome, instances=variants(tiny, 13), t_max=[1, 2, 3], seeds=1)
    found = fairtt.compare(out, "t_max")
    means = stats.rankdata(figures[:12], axis=1).mean(axis=0)
    assert found.ranks["mean_rank"].to_pylist() == pytest.approx(means)
    assert found.ranks["p"][0].as_py() == pytest.approx(stats.friedmanchisquare(*figures[:12].T)[1])
    assert "t_max=3" in found.ranks["beats"][0].as_py()
    assert "leave out i12" in said(found)


def test_fronts_are_compared_by_each_run_s_hypervolume(study):
    def outcome(job, seed):
        """The wide fronts begin a little dearer, and reach much further."""
        wide = job.settings.t_max == 2
        totals = [101 + seed, 110, 200] if wide else [100, 200]
        front = dict(front_total_penalty=totals, front_worst_penalty=[9] * len(totals))
        front["front_jain"] = [0.5, 0.9, None] if wide else [0.5, 0.6]
        return dict(allocation=[totals[0], 0], trace=front)

    out = study(outcome, method="amosa", merge_every=0, t_max=[1, 2], seeds=5)
    for on, expected in ((None, ("hypervolume", "t_max=2")), ("total", ("total", "t_max=1"))):
        found = fairtt.compare(out, "t_max", on=on)
        assert rows(found.tests, "on", "ahead", "significant") == [(*expected, True)]
    with pytest.raises(fairtt.InputError, match="own front.*--redo"):
        fairtt.compare(FIXTURES / "results-v1", on="hypervolume")


def test_front_says_which_runs_it_lacks(study):
    shown = invoke("front", FIXTURES / "results-v1").stdout
    assert re.search("worst +seed +version", shown)
    assert "0 failed and 0 missing of 2" in shown
    out = study(lambda job, seed: FAILS, method="amosa")
    assert "has no front, with 2 failed" in invoke("front", out).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--where method=totl", 'method=totl. Did you mean "total"? Give one of its values here'),
        ("--where method=total --where method=amosa", "No job has method=amosa"),
        ("--where method=tiny", "No job has method=tiny"),
        ("--where method=total --where energy=cw", "method=total and energy=cw at once"),
        ("--where energy", '"energy" has no value'),
        ("--where search_version=onw", 'search_version=onw. Did you mean "one"?'),
        ("--on gin", '"gin" is not one of'),
        ("--on power:0.5", "0.5"),
        ("--by search_version", "No job has runs by two versions"),
        ("--alpha 1", "between 0 and 1"),
        ("--target nan", "Give a number"),
    ],
)
def test_bad_input(study, arguments, message):
    out = study(lambda job, seed: [seed, 0], method=["total", "mmf-sa"], energy="cw")
    result = invoke("compare", out, *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_where_takes_any_spelling_of_a_value(study):
    out = study(lambda job, seed: [seed, 0], method="mmf-sa", energy=["cw", "lex", "ps"])
    where = {"delta": ["1e-3", None], "rules": "ud2", "shared_start": False, "seconds": 10}
    assert len(fairtt.compare(out, "energy", where=where).settings) == 3
    assert len(fairtt.compare(out, "energy", where="delta=0.001").settings) == 2


@pytest.mark.parametrize(
    "bad", [dict(folders=[]), dict(folders=3), dict(by=None), dict(where=3), dict(alpha="1%")]
)
def test_bad_input_in_python(bad):
    with pytest.raises(fairtt.InputError):
        fairtt.compare(**{"folders": FIXTURES / "results-v1"} | bad)


def test_the_result_in_python_prints_itself_and_warns(study):
    out = study(flaky, method="total", solver=SOLVER, seeds=5)
    with pytest.warns(fairtt.FairttWarning, match="4 failed"):
        found = fairtt.compare(out)
    assert isinstance(found.tests, pa.Table)
    assert repr(found).startswith("Tests (on leximax; 10 s)\ninstance ")


@pytest.mark.thorough
@pytest.mark.parametrize(("runs", "values"), [(5, 10**6), (6, 5), (12, 2), (12, 3), (30, 10**6)])
def test_a_method_beats_itself_no_more_often_than_alpha(runs, values):
    """Whichever direction it is in. Few values stand for runs that fail, or are optimal."""
    draws = np.random.default_rng(runs)
    heat = Heat("tiny", {"one": None, "other": None})
    studies = 3000 if values != 5 else 1000  # its exact test with ties is slow
    significant = 0
    for _ in range(studies):
        places = {name: draws.integers(0, values, runs) for name in heat.samples}
        (test,) = comparison._tests(heat, places, comparison.Testing())
        significant += test.p <= 0.01
    assert significant <= stats.binom.ppf(0.99, studies, 0.01)
    assert significant >= (0.004 * studies if values > runs else 1)  # ties make a test cautious


@pytest.mark.thorough
def test_whole_studies_of_a_method_against_itself(study, tiny):
    draws = np.random.default_rng(0)

    def outcome(job, seed):
        return FAILS if draws.random() < 0.2 else draws.integers(0, 9, 3).tolist()

    out = study(outcome, instances=variants(tiny, 25), t_max=list(range(1, 9)), seeds=10)
    found = fairtt.compare(out, "t_max")
    assert np.mean(found.tests["significant"].to_pylist()) <= 0.015  # of 700, not independent
    assert found.ranks["p"][0].as_py() > 0.01
    assert not any(fairtt.compare(out, "t_max", holm=True).tests["significant"].to_pylist())
