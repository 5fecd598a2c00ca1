"""The commands that make files: pages, other formats and synthetic instances."""

import shlex
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from fairtt.cli.console import require_not_input, say
from fairtt.cli.options import (
    InstanceArgument,
    RulesOption,
    StakeholdersOption,
    TimetableArgument,
    WhereOption,
)
from fairtt.cli.results import OnOption
from fairtt.core.errors import InputError, warn

if TYPE_CHECKING:
    from fairtt.families import AnyInstance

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


def _write_new(instance: "AnyInstance", target: Path, force: bool) -> None:
    from fairtt.families import write_instance

    _require_new(target, force)
    write_instance(instance, target)
    say(f"Wrote {target} ({repr(instance).partition(': ')[2]}).")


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


def generate(
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="Any form of `convert`. Without it, .ectt is printed."),
    ] = None,
    students: Annotated[
        int | None, Option(help="Make a term of ITC2019 with so many students, as .xml.")
    ] = None,
    classes: Annotated[int | None, Option(help="Of that term. Default: 0.3 per student.")] = None,
    courses: Annotated[int | None, Option(help="The size of the faculty. Default: 60.")] = None,
    rooms: Annotated[int | None, Option(help="Default: enough to be 85% full.")] = None,
    curricula: Annotated[int | None, Option(help="Default: 0.6 per course.")] = None,
    days: Annotated[int | None, Option(help="Default: 5.")] = None,
    slots: Annotated[int | None, Option(help="Per day. Default: 5, or 9 with --faculty.")] = None,
    faculty: Annotated[
        bool, Option("--faculty", help="With long lectures, labs, breaks, limits and relations.")
    ] = False,
    unavailable: Annotated[
        float | None, Option(help="The share of days that teachers would like free. Default: 0.25.")
    ] = None,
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

    if students is not None or classes is not None:
        of_faculties: dict[str, object] = dict(
            courses=courses, rooms=rooms, curricula=curricula, days=days
        )
        of_faculties |= dict(slots=slots, faculty=faculty or None, unavailable=unavailable)
        for name, value in of_faculties.items():
            if value is not None:
                raise InputError(f"--{name} does not apply to a term of --students and --classes.")
        _generate_term(students, classes, seed, output, timetable, force)
        return
    if faculty and (output is None or curricula is not None):
        raise InputError(
            "--faculty needs --output, a workbook or folder, and takes no --curricula."
        )
    courses = 60 if courses is None else courses
    days = 5 if days is None else days
    unavailable = 0.25 if unavailable is None else unavailable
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


def _generate_term(
    students: int | None,
    classes: int | None,
    seed: int,
    output: Path | None,
    timetable: Path | None,
    force: bool,
) -> None:
    from fairtt.enrolment import exports
    from fairtt.enrolment.examples.generator import generate_term, usual_classes

    if students is None:
        raise InputError(
            "--classes is the size of a term: give its --students too, which may be 0."
        )
    if output is None or not exports.is_xml(output):
        raise InputError("A term is written as XML: give --output FILE.xml, or FILE.xml.gz.")
    if timetable:
        if timetable.resolve() == output.resolve():
            raise InputError(f"{output} cannot hold both the term and its timetable.")
        exports.require_timetable_path(timetable)
    _require_new(output, force)
    classes = usual_classes(students) if classes is None else classes
    instance, hidden = generate_term(classes, students, seed)
    _write_new(instance, output, force)
    if timetable:
        exports.write_timetable(hidden, timetable)
