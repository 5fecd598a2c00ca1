"""Reads problems and timetables from the editor's inputs."""

import re
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any, NamedTuple

from fairtt import families
from fairtt.core.engine import Solution
from fairtt.core.errors import InputError, noting
from fairtt.core.family import Asked, TimetableFamily
from fairtt.editor.inputs import Input, Source, laid_out

EXAMPLES = {
    "example-faculty": "A faculty's week, with labs, long lectures, breaks and teachers' limits.",
    "example-electives": "A term with electives and sections, fair to each student.",
    "example-term": "A term in the format of the timetabling competition ITC2019.",
    "example": "A small week of groups and lectures.",
}
_SCRATCH = re.compile(re.escape(tempfile.gettempdir()) + r"/fairtt-\w{8}/")


class Opened(NamedTuple):
    source: Source
    family: TimetableFamily
    problem: Any
    notes: list[str]  # what was passed over or assumed


class UnfitError(InputError):
    """The file is sound, but the rules, the stakeholders or the pins do not suit it."""


def open_source(source: Source) -> Opened:
    with laid_out(source.instance) as path:
        instance = families.read_copy(path, source.skip_unsupported)
    return open_instance(source, instance)


def open_instance(source: Source, instance: Any) -> Opened:
    """The source's instance, which has been read already."""
    family = families.timetable_family_of(instance, "edit")
    try:
        with noting() as remarks, ExitStack() as stack:
            rules: Any = source.rules
            if isinstance(rules, Input):
                rules = str(stack.enter_context(laid_out(rules)))
            pin = None if source.pin is None else stack.enter_context(laid_out(source.pin))
            problem = family.problem(instance, Asked(rules, source.stakeholders, pin))
            family.remark_on(problem)
    except InputError as error:
        if source.pin or source.rules or source.stakeholders:
            raise UnfitError(str(error)) from None
        raise
    return Opened(source, family, problem, _plain([*family.doubts(problem), *remarks]))


def open_leniently(source: Source) -> tuple[Opened, list[str]]:
    """Does without what does not suit the file, and says so: the page has no way to mend it."""
    try:
        return open_source(source), []
    except UnfitError as error:
        if source.pin:
            lesser = source._replace(pin=None)
            said = f"{source.pin.name} does not fit this file, and is not used. {error}"
        else:
            lesser = source._replace(rules=None, stakeholders=None)
            said = f"The file's own rules and stakeholders apply, not those asked for. {error}"
    opened, messages = open_leniently(lesser)
    return opened, [said, *messages]


def read_timetable(opened: Opened, given: Input) -> tuple[Solution, list[str]]:
    """As far as it fits, with what was left out."""
    with laid_out(given) as path, noting() as warnings:
        solution = opened.family.read_solution(opened.problem.instance, path, outdated=True)
    return solution, _plain(warnings)


def is_meant_as_instance(given: Input) -> bool:
    with laid_out(given) as path:
        return families.is_meant_as_instance(path)


def _plain(warnings: Iterable[str]) -> list[str]:
    """Each once, and without the folders of the working copies."""
    return list(dict.fromkeys(_SCRATCH.sub("", warning) for warning in warnings))
