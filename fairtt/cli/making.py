"""The commands that make an instance from nothing: a template, or a synthetic one."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from fairtt.cli.console import say
from fairtt.core.errors import InputError

if TYPE_CHECKING:
    from fairtt.families import AnyInstance


def new(
    target: Annotated[Path, Argument(metavar="FILE.xlsx", help="The workbook to write.")],
    term: Annotated[
        bool, Option("--term", help="With enrolments, sections, fortnights and day patterns.")
    ] = False,
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a small workbook to fill in with your own week."""
    from fairtt.tables.text import write_file
    from fairtt.workbook import template

    if target.suffix.lower() != ".xlsx":
        raise InputError(f"{target}: the template is a workbook. Give a name that ends in .xlsx.")
    _require_new(target, force)
    write_file(target, template.render(term))
    say(f"Wrote {target}. Replace its rows, then: fairtt-dist check {shlex.quote(str(target))}")


def _require_new(target: Path, force: bool) -> None:
    """An instance file may hold days of typing."""
    if target.is_file() and target.stat().st_size and not force:
        raise InputError(f"{target} exists already. Give another name, or --force to replace it.")


def write_new(instance: "AnyInstance", target: Path, force: bool) -> None:
    from fairtt.families import write_instance

    _require_new(target, force)
    write_instance(instance, target)
    say(f"Wrote {target} ({repr(instance).partition(': ')[2]}).")


def generate(
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="Any form of `convert`. Without it, .ectt is printed."),
    ] = None,
    students: Annotated[
        int | None, Option(help="Make a term with so many: a workbook, or ITC2019's .xml.")
    ] = None,
    classes: Annotated[
        int | None, Option(help="Of a term in .xml. Default: 0.3 per student.")
    ] = None,
    courses: Annotated[
        int | None, Option(help="Default: 60. In a term: 200, or one for 15 students.")
    ] = None,
    rooms: Annotated[int | None, Option(help="Default: enough to be 85% full.")] = None,
    curricula: Annotated[int | None, Option(help="Default: 0.6 per course.")] = None,
    days: Annotated[int | None, Option(help="Default: 5.")] = None,
    slots: Annotated[int | None, Option(help="Per day. Default: 5, or 9 with --faculty.")] = None,
    faculty: Annotated[
        bool, Option("--faculty", help="With long lectures, labs, breaks, limits and relations.")
    ] = False,
    term: Annotated[
        bool, Option("--term", help="A workbook with enrolments, sections, weeks and patterns.")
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

    of_faculties: dict[str, object] = dict(rooms=rooms, curricula=curricula, days=days, slots=slots)
    of_faculties |= dict(faculty=faculty or None, unavailable=unavailable)
    if term or (students is not None and classes is None and _is_workbook(output)):
        _refuse(of_faculties | dict(classes=classes), "a term of --courses and --students")
        _generate_workbook_term(courses, students, seed, output, timetable, force)
        return
    if students is not None or classes is not None:
        _refuse(dict(courses=courses) | of_faculties, "a term of --students and --classes")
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
        write_new(instance, output, force)
    else:
        print(ctt.render(instance, extended=True), end="")
    if timetable:
        write_timetable(hidden, timetable)


def _is_workbook(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in (".xlsx", "")


def _refuse(flags: dict[str, object], subject: str) -> None:
    for name, value in flags.items():
        if value is not None:
            raise InputError(f"--{name} does not apply to {subject}.")


def _require_two_files(output: Path, timetable: Path) -> None:
    if timetable.resolve() == output.resolve():
        raise InputError(f"{output} cannot hold both the term and its timetable.")


def _generate_workbook_term(
    courses: int | None,
    students: int | None,
    seed: int,
    output: Path | None,
    timetable: Path | None,
    force: bool,
) -> None:
    from fairtt.tables.text import require_writable
    from fairtt.workbook.examples import generator
    from fairtt.workbook.examples.lists import write_list
    from fairtt.workbook.files import write_tables

    if output is None or not _is_workbook(output):
        raise InputError(
            "--term makes a workbook: give --output FILE.xlsx, or a folder for CSV files. "
            "`convert` makes XML of it."
        )
    if timetable:
        _require_two_files(output, timetable)
        if timetable.suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(f"{timetable}: a term's timetable is a list. Give a .csv or .xlsx.")
        if timetable.resolve().parent == output.resolve():
            raise InputError(f"{timetable} would be read as a sheet of {output}. Put it elsewhere.")
        require_writable(timetable)
    _require_new(output, force)
    courses = generator.usual_courses(students) if courses is None else courses
    tables, hidden = generator.generate_term(courses, students, seed)
    write_tables(tables, output)
    say(f"Wrote {output} ({courses:,} courses, {len(tables['Enrolments']) - 1:,} students).")
    if timetable:
        write_list(hidden, timetable)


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
        raise InputError(
            "A term is written as XML: give --output FILE.xml, or FILE.xml.gz. "
            "Without --classes it can also be a workbook, FILE.xlsx."
        )
    if timetable:
        _require_two_files(output, timetable)
        exports.require_timetable_path(timetable)
    _require_new(output, force)
    classes = usual_classes(students) if classes is None else classes
    instance, hidden = generate_term(classes, students, seed)
    write_new(instance, output, force)
    if timetable:
        exports.write_timetable(hidden, timetable)
