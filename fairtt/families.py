"""The one file below `cli` that names the families, and tells which one an input belongs to."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from fairtt.core.errors import InputError, noting
from fairtt.core.family import Asked, Family, Problem, TimetableFamily
from fairtt.core.version import ROOT
from fairtt.curriculum.family import Curriculum
from fairtt.curriculum.formats import instances as curriculum_files
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.rules import rules_named
from fairtt.custom.family import Custom
from fairtt.custom.identity import identified
from fairtt.custom.problem import FairProblem
from fairtt.enrolment import exports as enrolment_exports
from fairtt.enrolment.family import Enrolment
from fairtt.enrolment.formats import instances as enrolment_files
from fairtt.enrolment.formats.document import root_of
from fairtt.enrolment.model.instance import Instance as Term
from fairtt.tables import spreadsheets, text
from fairtt.workbook import files as workbook_files
from fairtt.workbook import reading as workbook_reading
from fairtt.workbook import term_sheets
from fairtt.workbook.layouts import sheet_kind

AnyInstance: TypeAlias = Instance | Term  # of either family of timetables

FIRST_FAMILY = Curriculum()  # that of a results folder which names none
FAMILIES: dict[str, Family] = {
    family.name: family for family in (FIRST_FAMILY, Enrolment(), Custom())
}

SKIP_UNSUPPORTED = ContextVar("skip_unsupported", default=False)  # the command line's flag
BUNDLED = {
    "example": ROOT / "curriculum" / "examples" / "example",
    "example-faculty": ROOT / "curriculum" / "examples" / "example-faculty",
    "example-electives": ROOT / "workbook" / "examples" / "example-electives",
    "example-term": ROOT / "enrolment" / "examples" / "example-term.xml.gz",
}


def family_of(instance: object) -> Family:
    return next(family for family in FAMILIES.values() if family.holds(instance))


def timetable_family_of(instance: Any, purpose: str) -> TimetableFamily:
    family = family_of(instance)
    if not isinstance(family, TimetableFamily):
        raise InputError(f"{instance.name} is a FairProblem, so {purpose} does not apply to it.")
    return family


def is_built_in(name: str, setting: str) -> bool:
    """Whether this value of a setting names a bundled instance or rules, and so no file."""
    return rules_named(name) is not None if setting == "rules" else name in BUNDLED


def is_instance(given: object) -> bool:
    return isinstance(given, FairProblem) or any(one.holds(given) for one in FAMILIES.values())


def as_instance(given: Any) -> Any:
    """From an instance, its file, or a FairProblem."""
    if isinstance(given, FairProblem):
        return identified(given)
    if isinstance(given, type) and issubclass(given, FairProblem):
        name = given.__name__
        raise InputError(f"{name} is a class. Give an object of it, as in {name}(...).")
    return given if is_instance(given) else read_instance(given)


def open_problem(given: object, asked: Asked) -> tuple[Family, Problem]:
    instance = as_instance(given)
    family = family_of(instance)
    return family, family.problem(instance, asked)


def open_timetabling(given: object, asked: Asked, purpose: str) -> tuple[TimetableFamily, Any]:
    """As `open_problem`, for a purpose that needs timetables."""
    instance = as_instance(given)
    family = timetable_family_of(instance, purpose)
    return family, family.problem(instance, asked)


def read_instance(path: str | os.PathLike[str], *, skip_unsupported: bool = False) -> AnyInstance:
    """Reads `.ctt`, `.ectt`, `.fet`, XML, a workbook, a folder of CSV files or a bundled example.

    A term is of a class of its own, and no `fairtt.Instance`: that of ITC2019, `.xml` or `.xml.gz`,
    and that of a workbook with weeks, sections, patterns or enrolments.
    With `skip_unsupported`, a FET file's hard constraints that cannot be held are left out.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"An instance is read from a path, not from {type(path).__name__}.")
    source = os.fspath(path)
    path = located(source)
    with noting() as doubts, _collector_paused():
        if root_of(path) == "solution":
            raise InputError(f"{source} is a solution of ITC2019. Its instance belongs here.")
        # Only terms are read gzipped, and their reader can say what is wrong with such a file.
        if enrolment_files.recognises(path) or path.name.lower().endswith(".xml.gz"):
            return enrolment_files.read_instance(path)
        instance = _read(source, path, skip_unsupported or SKIP_UNSUPPORTED.get())
    return _with_doubts(instance, doubts)


def located(source: str) -> Path:
    """The user's own file or folder of this name, or else the bundled example."""
    path = Path(source)
    if source in BUNDLED and not path.is_file() and not workbook_files.holds_tables(path):
        return BUNDLED[source]
    return path


def read_copy(path: Path, skip_unsupported: bool) -> AnyInstance:
    """As `read_instance`, from a folder that means nothing to the user, and that no doubt names."""
    instance = read_instance(path, skip_unsupported=skip_unsupported)
    doubts = instance.doubts if isinstance(instance, Term) else instance.labels.doubts
    if not doubts:
        return instance
    return _with_doubts(instance, [doubt.replace(f"{path.parent}/", "") for doubt in doubts])


def is_meant_as_instance(path: Path) -> bool:
    """Whether a file that cannot be read is an instance with mistakes, rather than a timetable."""
    if path.is_dir() or path.suffix.lower() in (".ctt", ".ectt", ".fet"):
        return True
    if root := root_of(path):
        return root != "solution" and "timetable" not in root
    try:
        data = text.read_bytes(path)
        found = spreadsheets.read_workbook(data, "") if spreadsheets.is_workbook(data) else []
    except InputError:
        return False
    return any(sheet_kind(sheet.name) == "Courses" for sheet in found)


def is_sheet(file: Path) -> bool:
    """Whether a file of this name is read with a folder of CSV files."""
    return workbook_files.is_sheet(file)


def sheet_files(folder: Path) -> list[Path]:
    files = workbook_files.sheet_files(folder)
    workbook_files.require_within_limit(folder, files)
    return files


def template(term: bool) -> bytes:
    """A small workbook to fill in."""
    from fairtt.workbook.template import render

    return render(term)


def _with_doubts(instance: AnyInstance, doubts: list[str]) -> AnyInstance:
    if isinstance(instance, Term):
        return replace(instance, doubts=tuple(doubts))
    return replace(instance, labels=instance.labels._replace(doubts=tuple(doubts)))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of small objects and no cycles, which the collector keeps scanning."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read(source: str, path: Path, skip_unsupported: bool) -> AnyInstance:
    """The form is told by the content."""
    if os.path.isdir(path):
        return workbook_reading.read(workbook_files.read_folder(path), source, path.resolve().name)
    data = text.read_bytes(path)
    if spreadsheets.is_workbook(data):
        return workbook_reading.read(spreadsheets.read_workbook(data, source), source, path.stem)
    content = text.decode(data, source, text.declared_encoding(data))
    if instance := curriculum_files.parse_instance(content, source, path.stem, skip_unsupported):
        return instance
    if not content.strip():
        raise InputError(f"{source}: the file is empty.")
    raise InputError(
        f"{source}: this is not an instance, or it is cut short. An instance is a .ctt, .ectt, "
        ".fet or XML file, a workbook, or a folder of CSV files (give the folder, not one file)."
    )


def write_instance(instance: Any, path: Path) -> None:
    """In the form of the file's name. A path without an extension becomes a folder of CSV files."""
    timetable_family_of(instance, "write_instance")
    suffix = path.suffix.lower()
    if isinstance(instance, Term):
        write = _write_office_term if instance.office else _write_competition_term
        write(instance, path)
    elif suffix in curriculum_files.WRITERS:
        curriculum_files.write_instance(instance, path)
    elif suffix in (".xlsx", ""):
        workbook_files.write_workbook(instance, path)
    else:
        raise InputError(
            f"{path}: an instance is written as {', '.join(curriculum_files.WRITERS)}, .xlsx, or "
            "as a folder of CSV files if the name has no extension."
        )


def instance_suffixes(instance: AnyInstance) -> list[str]:
    """The forms that `write_instance` may try. "" is a folder of CSV files."""
    if not isinstance(instance, Term):
        return [".xlsx", "", *curriculum_files.WRITERS]
    return [".xlsx", "", ".xml"] if instance.office else [".xml", ".xml.gz"]


def _write_competition_term(instance: Term, path: Path) -> None:
    if not enrolment_exports.is_xml(path):
        raise InputError(
            f"{path}: {instance.name} is a term of ITC2019, with students and weeks that only "
            ".xml and .xml.gz can hold. No other form has each class's own times and rooms with "
            "their penalties, a course's configurations, or distributions."
        )
    enrolment_files.write_instance(instance, path)


def _write_office_term(instance: Term, path: Path) -> None:
    if enrolment_exports.is_xml(path):
        from fairtt.enrolment.office import competition

        competition.write_instance(instance, path)
    elif path.suffix.lower() in (".xlsx", ""):
        workbook_files.write_term(instance, path)
    else:
        forms = "as .xlsx, as .xml, or as a folder of CSV files if the name has no extension"
        if path.suffix.lower() not in curriculum_files.WRITERS:
            raise InputError(f"{path}: {instance.name} is written {forms}.")
        held = ", ".join(term_sheets.beyond_one_week(instance))
        raise InputError(
            f"{path}: {path.suffix} cannot hold what {instance.name} has: {held}. Write it {forms}."
        )
