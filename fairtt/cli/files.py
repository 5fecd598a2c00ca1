"""The commands that make files: pages and other formats."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from fairtt.cli.console import require_not_input, say
from fairtt.cli.making import write_new
from fairtt.cli.options import (
    InstanceArgument,
    PinOption,
    RulesOption,
    StakeholdersOption,
    TimetableArgument,
    WhereOption,
)
from fairtt.cli.results import OnOption
from fairtt.core.errors import InputError, warn

if TYPE_CHECKING:
    from fairtt.core.score import Score

DATE = ["%Y-%m-%d"]
OnlyOption = Annotated[
    str | None,
    Option(
        metavar="NAME", help='Only this student, year, group, teacher or room, or "student 12".'
    ),
]
EACH_HELP = "for each student, group, teacher, room or section, in a folder or a .zip."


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
    pin: PinOption = None,
    only: OnlyOption = None,
    each: Annotated[
        str | None, Option(metavar="KIND", help=f"A page to hand out {EACH_HELP}")
    ] = None,
    public: Annotated[
        bool, Option("--public", help="A page of groups, teachers and rooms, with no student.")
    ] = False,
) -> None:
    """Write one offline HTML page, of a sweep or of a timetable."""
    from fairtt.core.family import Asked
    from fairtt.families import open_timetabling
    from fairtt.report import publishing
    from fairtt.report.bundles import is_zip

    require_not_input(output, source, timetable, against, rules, pin)
    views = {"--only": only, "--each": each, "--public": public or None, "--against": against}
    view = publishing.one_of(views)
    if timetable is None:
        if view or pin or _is_instance(source):
            raise InputError("For a timetable's page, give both files: report INSTANCE TIMETABLE.")
        _report_sweep(source, output, on, where)
        return
    if on or where:
        raise InputError("--on and --where apply to a results folder, not to a timetable's page.")
    family, problem = open_timetabling(source, Asked(rules, stakeholders, pin), "report")
    other = None
    if against:
        other = (against.name, family.read_solution(problem.instance, against, outdated=True))
    solution = family.read_solution(problem.instance, timetable)
    if each is not None or (view is None and is_zip(output)):
        _warn_if_broken(family.score(problem, solution), timetable)
        say(publishing.write_pages(family.schedule(problem, solution), each, output))
    elif only is not None or public:
        _warn_if_broken(family.score(problem, solution), timetable)
        say(publishing.write_page(family.schedule(problem, solution), only, output))
    else:
        say(publishing.write_report(family, problem, solution, output, other))


def _is_instance(source: str) -> bool:
    return Path(source).is_file() or (source.startswith("example") and not Path(source).exists())


def _report_sweep(source: str, output: Path, on: str | None, where: list[str] | None) -> None:
    from fairtt.report.sweep_page import sweep_page
    from fairtt.results.catalogue import Catalogue
    from fairtt.tables.text import write_file

    write_file(output, sweep_page(Catalogue([source], where or ()), on))
    say(f"Wrote {output}.")


def _warn_if_broken(scored: "Score", timetable: Path) -> None:
    if not scored.feasible:
        warn(f"{timetable} breaks hard constraints; `score` lists them.")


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
        Path,
        Option(
            "--output",
            "-o",
            help=".csv, .xlsx, .ics, .fet or .sol. ITC2019: .xml too. Calendars: a folder or .zip.",
        ),
    ],
    term_start: Annotated[
        datetime | None, Option(formats=DATE, help="Calendar: the term's first day.")
    ] = None,
    term_end: Annotated[
        datetime | None,
        Option(formats=DATE, help="Calendar: the term's last day, unless its weeks are known."),
    ] = None,
    timezone: Annotated[str | None, Option(help="Calendar: as in Europe/Berlin.")] = None,
    holiday: Annotated[
        list[datetime] | None, Option(formats=DATE, help="Calendar: a day without teaching.")
    ] = None,
    slot_times: Annotated[
        str | None, Option(help="Calendar, if the instance has none: 08:00-09:30,09:45-11:15,...")
    ] = None,
    only: OnlyOption = None,
    previous: Annotated[
        Path | None, Option(help="Calendar: what was sent before. Default: what it replaces.")
    ] = None,
    each: Annotated[str | None, Option(metavar="KIND", help=f"A calendar {EACH_HELP}")] = None,
) -> None:
    """Write a timetable as a list, a workbook of grids, a calendar, or a calendar for each."""
    from fairtt.core.family import Asked
    from fairtt.families import open_timetabling
    from fairtt.report import publishing

    require_not_input(output, instance, timetable)
    publishing.one_of({"--only": only, "--each": each})
    family, problem = open_timetabling(instance, Asked(), "export")
    solution = family.read_solution(problem.instance, timetable)
    _warn_if_broken(family.score(problem, solution), timetable)
    flags = publishing.CalendarFlags(
        term_start, term_end, timezone, holiday or (), slot_times, previous
    )
    say(publishing.write_export(family, problem, solution, output, only, each, flags))
