"""The commands that make files: pages, other formats and synthetic instances."""

import shlex
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from fairtt.cli.console import require_not_input, say
from fairtt.cli.options import InstanceArgument, RulesOption, StakeholdersOption, TimetableArgument
from fairtt.core.errors import InputError, warn

if TYPE_CHECKING:
    from fairtt.curriculum.model.instance import Instance

DATE = ["%Y-%m-%d"]


def report(
    source: Annotated[
        str, Argument(metavar="DIR|INSTANCE", help="A results folder, or an instance.")
    ],
    timetable: Annotated[
        Path | None, Argument(metavar="[TIMETABLE]", help="The instance's timetable.")
    ] = None,
    output: Annotated[Path, Option("--output", "-o", help="The page to write.")] = Path(
        "report.html"
    ),
    against: Annotated[
        Path | None, Option(help="Another timetable: show who gains and who loses.")
    ] = None,
    rules: RulesOption = None,
    stakeholders: StakeholdersOption = None,
) -> None:
    """Write one offline HTML page, of a sweep or of a timetable."""
    from fairtt.tables.text import write_file

    require_not_input(output, source, timetable, against, rules)
    if timetable is None:
        from fairtt.report.sweep_page import sweep_page
        from fairtt.results.catalogue import Catalogue

        if (
            against
            or Path(source).is_file()
            or (source.startswith("example") and not Path(source).exists())
        ):
            raise InputError("For a timetable's page, give both files: report INSTANCE TIMETABLE.")
        page = sweep_page(Catalogue([source]))
    else:
        from fairtt.core.family import Asked
        from fairtt.families import open_timetabling
        from fairtt.report.timetable_page import timetable_page

        family, problem = open_timetabling(source, Asked(rules, stakeholders), "report")
        other = None
        if against:
            other = (against.name, family.read_solution(problem.instance, against, outdated=True))
        solution = family.read_solution(problem.instance, timetable)
        schedule = family.schedule(problem, solution)
        page = timetable_page(schedule, family.account(problem, solution, other))
    write_file(output, page)
    say(f"Wrote {output}.")


def new(
    target: Annotated[Path, Argument(metavar="FILE.xlsx", help="The workbook to write.")],
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a small workbook to fill in with your own week."""
    from fairtt.tables.text import write_file
    from fairtt.workbook import template

    if target.suffix.lower() != ".xlsx":
        raise InputError(f"{target}: the template is a workbook. Give a name that ends in .xlsx.")
    _require_new(target, force)
    write_file(target, template.render())
    say(f"Wrote {target}. Replace its rows, then: fairtt-dist check {shlex.quote(str(target))}")


def convert(
    instance: InstanceArgument,
    target: Annotated[
        Path, Argument(metavar="OUT", help=".ctt, .ectt, .xml, .xlsx, or a folder for CSV files.")
    ],
    force: Annotated[bool, Option("--force", help="Replace OUT if it exists.")] = False,
) -> None:
    """Write an instance in another form."""
    from fairtt.families import read_instance

    require_not_input(target, instance)
    _write_new(read_instance(instance), target, force)


def _require_new(target: Path, force: bool) -> None:
    """An instance file may hold days of typing."""
    if target.is_file() and target.stat().st_size and not force:
        raise InputError(f"{target} exists already. Give another name, or --force to replace it.")


def _write_new(instance: "Instance", target: Path, force: bool) -> None:
    from fairtt.families import write_instance

    _require_new(target, force)
    write_instance(instance, target)
    say(f"Wrote {target} ({repr(instance).partition(': ')[2]}).")


def export(
    instance: InstanceArgument,
    timetable: TimetableArgument,
    output: Annotated[Path, Option("--output", "-o", help=".csv, .xlsx, .ics, .fet or .sol.")],
    term_start: Annotated[
        datetime | None, Option(formats=DATE, help="Calendar: the term's first day.")
    ] = None,
    term_end: Annotated[
        datetime | None, Option(formats=DATE, help="Calendar: the term's last day.")
    ] = None,
    timezone: Annotated[str | None, Option(help="Calendar: as in Europe/Berlin.")] = None,
    holiday: Annotated[
        list[datetime] | None, Option(formats=DATE, help="Calendar: a day without lectures.")
    ] = None,
    slot_times: Annotated[
        str | None, Option(help="Calendar, if the instance has none: 08:00-09:30,09:45-11:15,...")
    ] = None,
    only: Annotated[
        str | None, Option(metavar="NAME", help="Only this curriculum, teacher or room.")
    ] = None,
    previous: Annotated[
        Path | None, Option(help="Calendar: the one sent before. Default: the file it replaces.")
    ] = None,
) -> None:
    """Write a timetable as a list, a workbook of grids, or a calendar."""
    from fairtt.core.family import Asked
    from fairtt.families import open_timetabling
    from fairtt.tables.text import clean, write_file

    require_not_input(output, instance, timetable)
    family, problem = open_timetabling(instance, Asked(), "export")
    solution = family.read_solution(problem.instance, timetable)
    if not family.score(problem, solution).feasible:
        warn(f"{timetable} breaks hard constraints; `score` lists them.")
    name = clean(only) if only else None
    if output.suffix.lower() == ".ics":
        from fairtt.report import calendar

        if not (term_start and term_end and timezone):
            raise InputError(
                "A calendar needs the term's dates and time zone, as in: --term-start 2027-04-12 "
                "--term-end 2027-07-16 --timezone Europe/Berlin"
            )
        term = calendar.Term(
            term_start.date(), term_end.date(), timezone, [d.date() for d in holiday or ()]
        )
        earlier = previous or (output if output.is_file() else None)
        sent = calendar.read_sent(earlier, required=bool(previous)) if earlier else {}
        schedule = family.schedule(problem, solution)
        write_file(output, calendar.render(schedule, term, slot_times, name, sent))
    elif name is None:
        family.write_solution(solution, output)
    else:
        family.write_part(problem, solution, name, output)
    say(f"Wrote {output}.")


def generate(
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="Any form of `convert`. Without it, .ectt is printed."),
    ] = None,
    courses: Annotated[int, Option(help="The size of the faculty.")] = 60,
    rooms: Annotated[int | None, Option(help="Default: enough to be 85% full.")] = None,
    curricula: Annotated[int | None, Option(help="Default: 0.6 per course.")] = None,
    days: int = 5,
    slots: Annotated[int | None, Option(help="Per day. Default: 5, or 9 with --faculty.")] = None,
    faculty: Annotated[
        bool, Option("--faculty", help="With long lectures, labs, breaks, limits and relations.")
    ] = False,
    unavailable: Annotated[
        float, Option(help="The share of days that teachers would like free.")
    ] = 0.25,
    seed: int = 0,
    timetable: Annotated[
        Path | None, Option(help="Also write the timetable that it was built around.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace the output if it exists.")] = False,
) -> None:
    """Make a realistic instance that is sure to have a timetable."""
    from fairtt.curriculum.examples import generator
    from fairtt.curriculum.examples.faculty import generate_faculty
    from fairtt.curriculum.formats import ctt
    from fairtt.curriculum.formats.exports import write_timetable

    if faculty and (output is None or curricula is not None):
        raise InputError(
            "--faculty needs --output, a workbook or folder, and takes no --curricula."
        )
    slots = (9 if faculty else 5) if slots is None else slots
    instance, hidden = (
        generate_faculty(courses, rooms, days, slots, unavailable, seed)
        if faculty
        else generator.generate(courses, rooms, curricula, days, slots, unavailable, seed)
    )
    if output:
        _write_new(instance, output, force)
    else:
        print(ctt.render(instance, extended=True), end="")
    if timetable:
        write_timetable(hidden, timetable)
