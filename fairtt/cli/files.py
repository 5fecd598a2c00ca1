"""The commands that make files: pages and other formats."""

from datetime import date, datetime
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fairtt.cli.console import require_not_input, say
from fairtt.cli.making import write_new
from fairtt.cli.options import (
    InstanceArgument,
    RulesOption,
    StakeholdersOption,
    TimetableArgument,
    WhereOption,
)
from fairtt.cli.results import OnOption
from fairtt.core.errors import InputError, warn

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
        Path | None, Option(help="An earlier timetable: show what moved, and who gains and loses.")
    ] = None,
    rules: RulesOption = None,
    stakeholders: StakeholdersOption = None,
    on: OnOption = None,
    where: WhereOption = None,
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
        page = sweep_page(Catalogue([source], where or ()), on)
    elif on or where:
        raise InputError("--on and --where apply to a results folder, not to a timetable's page.")
    else:
        from fairtt.core.family import Asked
        from fairtt.families import open_timetabling
        from fairtt.report.timetable_page import timetable_page

        family, problem = open_timetabling(source, Asked(rules, stakeholders), "report")
        other = None
        earlier = None
        if against:
            other = (against.name, family.read_solution(problem.instance, against, outdated=True))
            earlier = family.schedule(problem, other[1])
        solution = family.read_solution(problem.instance, timetable)
        schedule = family.schedule(problem, solution)
        page = timetable_page(schedule, family.account(problem, solution, other), earlier)
    write_file(output, page)
    say(f"Wrote {output}.")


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
    write_new(read_instance(instance), target, force)


def export(
    instance: InstanceArgument,
    timetable: TimetableArgument,
    output: Annotated[
        Path, Option("--output", "-o", help=".csv, .xlsx, .ics, .fet or .sol. ITC2019: .xml too.")
    ],
    term_start: Annotated[
        datetime | None, Option(formats=DATE, help="Calendar: the term's first day.")
    ] = None,
    term_end: Annotated[
        datetime | None,
        Option(formats=DATE, help="Calendar: the term's last day. ITC2019 needs none."),
    ] = None,
    timezone: Annotated[str | None, Option(help="Calendar: as in Europe/Berlin.")] = None,
    holiday: Annotated[
        list[datetime] | None, Option(formats=DATE, help="Calendar: a day without teaching.")
    ] = None,
    slot_times: Annotated[
        str | None, Option(help="Calendar, if the instance has none: 08:00-09:30,09:45-11:15,...")
    ] = None,
    only: Annotated[
        str | None,
        Option(
            metavar="NAME", help='Only this year, group, teacher or room, or as in "student 12".'
        ),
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

        schedule = family.schedule(problem, solution)
        first = term_start.date() if term_start else None
        last = term_end.date() if term_end else first and calendar.last_day(schedule, first)
        if not (first and last and timezone):
            lacking = {
                "--term-start 2027-04-12": not first,
                "--term-end 2027-07-16": not (last or calendar.last_day(schedule, date.today())),
                "--timezone Europe/Berlin": not timezone,
            }
            flags = " ".join(flag for flag, is_lacking in lacking.items() if is_lacking)
            raise InputError(f"A calendar needs the term's dates and time zone. Add: {flags}")
        term = calendar.Term(first, last, timezone, [day.date() for day in holiday or ()])
        earlier = previous or (output if output.is_file() else None)
        sent = calendar.read_sent(earlier, required=bool(previous)) if earlier else {}
        write_file(output, calendar.render(schedule, term, slot_times, name, sent))
    elif name is None:
        family.write_solution(solution, output)
    else:
        family.write_part(problem, solution, name, output)
    say(f"Wrote {output}.")
