"""The functions that `import fairtt` offers, beside the readers."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from fairtt import families
from fairtt.core.errors import InputError, NoTimetableError, suggestion
from fairtt.core.family import Asked, Source
from fairtt.core.own_objective import OwnObjective
from fairtt.core.score import Score
from fairtt.core.values import as_path, number
from fairtt.curriculum.formats import exports
from fairtt.curriculum.model.instance import Instance as Instance  # `fairtt.Instance`
from fairtt.curriculum.model.timetable import Lectures, Timetable
from fairtt.custom.problem import FairProblem
from fairtt.enrolment import storage as term_storage
from fairtt.enrolment.model.timetable import Timetable as TermTimetable
from fairtt.families import AnyInstance
from fairtt.search.options import require_used, settings_of
from fairtt.search.settings import Settings
from fairtt.solving.bound import Bound, bounded_objective, raise_bound
from fairtt.solving.solve import Result, solve_problem

if TYPE_CHECKING:
    import pyarrow as pa

T = TypeVar("T")
Swept: TypeAlias = T | Iterable[T] | None
AnyTimetable: TypeAlias = Timetable | TermTimetable
GivenTimetable: TypeAlias = Lectures | TermTimetable  # a stored row's, of either family, too
GivenProblem: TypeAlias = AnyInstance | Source | FairProblem
Objective = OwnObjective  # `fairtt.Objective`


def read_timetable(instance: AnyInstance | Source, path: Source) -> AnyTimetable:
    """Reads lines of `course room day slot`, a CSV file, a workbook, or a timetable of FET's.

    A term's timetable is of a class of its own. That of a workbook with weeks, sections or
    enrolments is read from its list or the competition's XML, and that of ITC2019 from the XML.
    """
    instance = families.as_instance(instance)
    family = families.timetable_family_of(instance, "read_timetable")
    timetable: AnyTimetable = family.read_solution(instance, as_path("path", path))
    return timetable


def write_timetable(
    timetable: GivenTimetable, path: Source, *, instance: AnyInstance | Source | None = None
) -> None:
    """Writes `.csv`, `.xlsx`, `.fet`, or for any other name lines of `course room day slot`.

    A stored row's `timetable` holds no teachers, times or day names. Give its `instance` to
    have them written, and for a workbook or a `.fet` file.

    A term, of a workbook or of ITC2019, is written as a list in `.csv` or `.xlsx`, or as the
    competition's `.xml` or `.xml.gz`. A stored row of a term always needs its `instance`.
    """
    target = as_path("path", path)
    if instance is not None:
        instance = families.as_instance(instance)
        family = families.timetable_family_of(instance, "write_timetable")
        family.write_solution(family.as_solution(instance, timetable), target)
    elif isinstance(timetable, Timetable | TermTimetable):
        families.family_of(timetable.instance).write_solution(timetable, target)
    elif term_storage.is_stored(timetable):
        raise InputError(f"{target}: a term's timetable needs its instance. Give instance=...")
    else:
        exports.write_lectures(Timetable.lectures(timetable), target)


def write_instance(instance: AnyInstance | Source, path: Source) -> None:
    """Writes `.xlsx`, `.ctt`, `.ectt`, `.xml`, or with no extension a folder of CSV files.

    A workbook's term is written as a workbook, a folder or the competition's XML, and a term of
    ITC2019 as `.xml` or `.xml.gz` only.
    """
    families.write_instance(families.as_instance(instance), as_path("path", path))


def score(
    instance: GivenProblem,
    timetable: GivenTimetable | Any,
    *,
    rules: Source | None = None,
    stakeholders: str | None = None,
) -> Score:
    """Violations, penalties and the allocation of a `Timetable`, or of a stored row's.

    For a FairProblem, give the solution itself, or a stored row's.
    """
    family, problem = families.open_problem(instance, Asked(rules, stakeholders))
    return family.score(problem, family.as_solution(problem.instance, timetable))


@dataclass(frozen=True)
class Check:
    """It is true if a timetable exists."""

    feasible: bool | None  # None if none was found in time, and none ruled out
    understood: str  # what was read, and what was not used
    reason: str = ""  # why there is no timetable

    def __bool__(self) -> bool:
        return bool(self.feasible)


def check(
    instance: AnyInstance | Source,
    *,
    seconds: float = 60,
    rules: Source | None = None,
    stakeholders: str | None = None,
    pin: Source | None = None,
    start: GivenTimetable | Source | None = None,
    max_changes: int | None = None,
) -> Check:
    """Whether the instance has a timetable, and if not, why."""
    asked = Asked(rules, stakeholders, pin, start, max_changes)
    family, problem = families.open_timetabling(instance, asked, "check")
    try:
        family.first_solution(problem, number("seconds", seconds) or 60)
    except NoTimetableError as error:
        return Check(False if error.proven else None, family.understood(problem), str(error))
    return Check(True, family.understood(problem))


def bound(
    instance: AnyInstance | Source,
    *,
    seconds: float = 30,
    method: str = "leximax",
    rules: Source | None = None,
    stakeholders: str | None = None,
    pin: Source | None = None,
    start: GivenTimetable | Source | None = None,
    max_changes: int | None = None,
) -> Bound:
    """A proven lower bound on the allocation, or with `method="total"` on the total penalty."""
    asked = Asked(rules, stakeholders, pin, start, max_changes)
    family, problem = families.open_problem(instance, asked)
    return raise_bound(family, problem, bounded_objective(method), number("seconds", seconds) or 30)


def solve(
    instance: GivenProblem,
    *,
    seed: int = 0,
    workers: int | None = None,
    rules: Source | None = None,
    stakeholders: str | None = None,
    pin: Source | None = None,
    start: GivenTimetable | Source | None = None,
    max_changes: int | None = None,
    method: str | None = None,
    objective: str | Objective | None = None,
    seconds: float | None = None,
    moves: int | None = None,
    population: int | None = None,
    t_max: float | None = None,
    t_min: float | None = None,
    shared_start: bool | None = None,
    energy: str | None = None,
    delta: float | None = None,
    max_worst: int | None = None,
    fairness: str | None = None,
    merge_every: float | None = None,
    **unknown: None,
) -> Result:
    """The best timetable that can be found on this machine.

    For `leximax`, `total` and `welfare`, annealing works beside a SAT solver and stops at a proof.
    With `moves`, a population, a temperature or another method, the search is that of a sweep.

    Args:
        instance: An instance, its file, or a FairProblem.
        seed: The random seed.
        workers: At most so many cores. Default: all.
        rules: office, UD1 to UD5, or a TOML file of weights. Default: the instance's own, or UD2.
            A workbook's term, with weeks, sections or enrolments, takes office or its weights.
        stakeholders: Whom to be fair to: curricula (the default), teachers or both.
            A workbook's term also takes students, which is its default and includes its groups.
            For a term of ITC2019 it is students, and neither `rules` nor `pin` applies.
        pin: A file of lectures that keep their time or room, and students who keep their section.
        start: A timetable to go on from, a stored row's, or its file. A broken one is repaired.
        max_changes: Move at most so many lectures of `start`, or classes and enrolments.
        method: leximax (the default), total, welfare, mmf-sa or amosa.
        objective: For welfare: "power:P", "gini", "owa:W1,W2,...", or an Objective of your own.
        seconds: The search time. Default: 10.
        moves: A budget in moves instead, which repeats exactly.
        population: So many cooperating chains, each with the whole budget.
        t_max: The first temperature.
        t_min: The last temperature.
        shared_start: Begin at the instance's one start, whatever the seed.
        energy: For mmf-sa: lex, cw or ps.
        delta: For mmf-sa: the offset of cw and ps.
        max_worst: For total and amosa: allow no penalty above this.
        fairness: For amosa: the second objective, jain or worst.
        merge_every: For amosa in a sweep. One chain has nothing to merge with.
    """
    given = {name: value for name, value in locals().items() if name in Settings.__annotations__}
    chosen = settings_of(**given, **unknown)
    require_used(given | unknown, [chosen.method])
    asked = Asked(rules, stakeholders, pin, start, max_changes)
    family, problem = families.open_problem(instance, asked)
    family.remark_on(problem)
    return solve_problem(family, problem, chosen, seed, workers)


def sweep(
    instances: Iterable[GivenProblem] | GivenProblem,
    *,
    out: Source,
    seeds: int | str | Iterable[int] = 2,
    workers: int | None = None,
    address: str | None = None,
    checkpoint_every: float = 60,
    redo: bool = False,
    method: Swept[str] = None,
    objective: Swept[str | Objective] = None,
    solver: Swept[str] | Mapping[str, str] = None,
    solver_cores: Swept[int] = None,
    solver_memory: Swept[float] = None,
    seconds: Swept[float] = None,
    moves: Swept[int] = None,
    population: Swept[int] = None,
    prove: Swept[float] = None,
    t_max: Swept[float] = None,
    t_min: Swept[float] = None,
    shared_start: Swept[bool] = None,
    energy: Swept[str] = None,
    delta: Swept[float] = None,
    max_worst: Swept[int] = None,
    fairness: Swept[str] = None,
    merge_every: Swept[float] = None,
    rules: Swept[Source] = None,
    stakeholders: Swept[str] = None,
    pin: Swept[Source] = None,
    start: Swept[GivenTimetable | Source] = None,
    max_changes: Swept[int] = None,
    **unknown: None,
) -> "pa.Table":
    """Runs on Ray what `out` lacks, and returns these runs, ordered by instance and seed.

    From `method` on, an argument that is given a list is swept. `solve` describes the others.

    Args:
        instances: Instances, their files, patterns of files, or FairProblems.
        out: The results folder, or s3://...
        seeds: A count, text such as "100-149,200", or the seeds themselves.
        workers: At most so many cores. Default: all.
        address: A Ray cluster to join. Default: one is started, on loopback.
        checkpoint_every: Seconds between a run's checkpoints.
        redo: Run again what another version of the search, or of an outside solver, stored.
        solver: Outside programs as methods, each "NAME=COMMAND".
        solver_cores: The cores of each run of an outside program. Default: one.
        solver_memory: The most memory of each run of an outside program, in GB. Default: 4.
        prove: Seconds for an exact stage before the runs, once per instance.
        merge_every: For amosa: seconds between merges of the chains' archives; 0 for none.
    """
    given = dict(locals())
    import pyarrow as pa

    from fairtt.results.folder import Folder
    from fairtt.results.store import Store
    from fairtt.sweeps.spec import KEYS, jobs_of
    from fairtt.sweeps.sweep import RunOptions, require_no_failures, run_sweep

    for name in unknown:
        raise InputError(f'"{name}" is not a setting.{suggestion(name, KEYS)}')
    out = os.fspath(as_path("out", out) and out)
    jobs = jobs_of({key: given[key] for key in KEYS})
    folder = Folder(out)
    run_options = RunOptions(workers, address, checkpoint_every=checkpoint_every, redo=redo)
    require_no_failures(run_sweep(jobs, folder, run_options), folder)
    runs = Store(out).read("runs", where=("job_id", [job.id for job in jobs]))
    runs = runs.filter(
        pa.array([seed in jobs[0].seeds for seed in runs["seed"].to_pylist()], pa.bool_())
    )
    return runs.sort_by([(name, "ascending") for name in ("instance", "job_id", "seed")])
