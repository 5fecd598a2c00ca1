"""The exact stage of `--prove`: what it seeks, its row in `bounds`, and the start that it gives."""

import os
from collections.abc import Callable

from fairtt.core.engine import SearchSpace, Start
from fairtt.core.fairness import worst_first
from fairtt.results import schemas
from fairtt.results.plan import Job, score_columns
from fairtt.results.writer import Writer
from fairtt.search.leximax import Leximax
from fairtt.search.method import Method
from fairtt.search.methods import method_of
from fairtt.solving.portfolio import Portfolio
from fairtt.sweeps.messages import Proof


def exact_method(job: Job) -> type[Method]:
    """The one that runs beside the prover, and whose objective is proven."""
    return method_of(job.settings) if job.proves_total else Leximax


def prove(job: Job, space: SearchSpace, stop: Callable[[], bool]) -> Proof | None:
    """None if it was stopped before its end."""
    before = _cpu_seconds()
    prover = job.family.prover(job.problem)
    portfolio = Portfolio(space, prover, exact_method(job), 0, 1, _cap(job))
    portfolio.run(job.settings.prove or 0, stop=stop)
    if stop():
        return None
    return Proof(
        packed=space.pack(portfolio.solution),
        bound=portfolio.bound,
        score=portfolio.score,
        total_bound=portfolio.total_bound,
        cpu_seconds=_cpu_seconds() - before,
    )


def _cap(job: Job) -> int | None:
    return job.settings.max_worst if job.proves_total else None


def _cpu_seconds() -> float:
    """With the prover's process, once that has ended."""
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def start_from(proof: Proof, job: Job, start: Start) -> Start:
    return start._replace(
        solution=job.family.unpack(job.problem.instance, proof.packed),
        shared=True,
        warm=True,
        bound=proof.bound,
        total_bound=proof.total_bound,
    )


def store_proof(writer: Writer, job: Job, proof: Proof) -> None:
    family = job.family
    scored = proof.score
    row = {
        **job.columns,
        **score_columns(scored.total_penalty, scored.allocation),
        family.solution_column: family.unpack(job.problem.instance, proof.packed),
        "proves": exact_method(job).objective.name,
        "max_worst": _cap(job),
        "bound": proof.bound,
        "optimal": worst_first(scored.allocation) == proof.bound,
        "total_bound": proof.total_bound,
        "total_optimal": scored.total_penalty == proof.total_bound,
        "cpu_seconds": proof.cpu_seconds,
    }
    writer.put("bounds", job.bound_id, schemas.table_of(family, "bounds", [row]))


def stored_proof(writer: Writer, job: Job) -> Proof | None:
    """Formats 1 and 2 hold no bound on the total."""
    family = job.family
    for row in writer.get("bounds", job.bound_id):
        solution = family.from_cell(job.problem.instance, row[family.solution_column])
        scored = family.score(job.problem, solution)
        return Proof(family.pack(solution), tuple(row["bound"]), scored, row["total_bound"] or 0)
    return None
