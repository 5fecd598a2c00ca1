"""The list of benchmarks."""

import typer

from benchmarks import (
    cooperation,
    editor,
    faculty,
    fairness,
    fet,
    like_names,
    office,
    office_terms,
    overhead,
    own_problem,
    peers,
    records,
    speed,
    studies,
    terms,
    welfare,
)
from benchmarks.common import run_app

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None)
for command in (
    fairness.fairness,
    fairness.baseline,
    fairness.total,
    fairness.merging,
    fairness.teachers,
    records.records,
    cooperation.population,
    cooperation.fair_population,
    cooperation.against_total,
    cooperation.scaling,
    cooperation.worst_fronts,
    faculty.faculty,
    office.one_table,
    office_terms.office_terms,
    terms.term_first,
    terms.term_total,
    terms.term_fairness,
    terms.term_population,
    terms.term_size,
    welfare.welfare,
    studies.many_runs,
    fet.fet,
    like_names.like_names,
    peers.peers,
    own_problem.own_problem,
    speed.rate,
    speed.size,
    speed.reading,
    editor.editor,
    overhead.start_up,
    overhead.efficiency,
    overhead.driver,
):
    app.command()(command)
run_app(app)
