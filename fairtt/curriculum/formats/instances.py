"""An instance in one of the text formats: read by its content, written by its file's name."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from fairtt.core.errors import InputError, warn
from fairtt.curriculum.formats import ctt, xml
from fairtt.curriculum.formats.fet import document as fet_document
from fairtt.curriculum.formats.fet import reading as fet_reading
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.terms import TERMS
from fairtt.shapes.records import Shapes
from fairtt.tables import text

TEXT_FORMS = (xml, ctt)
WRITERS: dict[str, Callable[[Instance], str]] = {
    ".ctt": partial(ctt.render, extended=False),
    ".ectt": partial(ctt.render, extended=True),
    ".xml": xml.render,
}
_EXTENDED = ("student_load", "travel_distance", "room_constraints", "double_lectures")


def parse_instance(content: str, source: str, name: str, skip_unsupported: bool) -> Instance | None:
    """None if the text is in none of the family's formats."""
    if fet_document.recognises(content):
        return fet_reading.read(content, source, name, skip_unsupported)
    for form in TEXT_FORMS:
        if form.recognises(content):
            return form.parse(content, source).build(name)
    return None


def write_instance(instance: Instance, path: Path) -> None:
    """The path's extension is one of WRITERS."""
    suffix = path.suffix.lower()
    text.write_file(path, WRITERS[suffix](flattened(instance, path)))
    _warn_of_losses(instance, path, suffix)


def flattened(instance: Instance, path: Path) -> Instance:
    """As near as the benchmark formats come. `_warn_of_losses` names the difference."""
    if not instance.rooms:
        raise InputError(f"{path} cannot hold an instance without rooms. Write a workbook.")
    courses = tuple(
        course._replace(teacher=teachers[0] if teachers else f"nobody-{index}")
        for index, (course, teachers) in enumerate(
            zip(instance.courses, instance.teachers_of, strict=True)
        )
    )
    return replace(instance, courses=courses, unavailable=instance.closed, shapes=Shapes())


def _warn_of_losses(instance: Instance, path: Path, suffix: str) -> None:
    shapes = instance.shapes
    held = {TERMS[term].data: TERMS[term].has_data(instance) for term in _EXTENDED}
    named = any(room.building and not room.building.isdigit() for room in instance.rooms)
    lost: dict[str, object] = {"day names": instance.day_names, "slot times": instance.slot_times}
    lost |= dict.fromkeys(shapes.beyond_periods_and_rooms(), True) | {
        "all but a course's first teacher": any(len(own) > 1 for own in shapes.teachers),
        "courses without a teacher (each gets one of its own)": () in shapes.teachers,
        "lists of rooms": shapes.rooms,
        "room features": instance.labels.features,
        "whom a time is closed to (it is closed to their courses)": instance.closed_to.any(),
        "types, and which rows are one course": any(
            origin.type or origin.course != course.name
            for origin, course in zip(instance.labels.origins, instance.courses, strict=False)
        ),
        "the tree of groups (its smallest groups stay)": instance.labels.parts,
        "baskets (each choice becomes a curriculum)": instance.labels.baskets,
        "the workbook's rules": instance.labels.rules,
    }
    lost |= held if suffix == ".ctt" else {"building names (they become numbers)": named}
    if dropped := [what for what, present in lost.items() if present]:
        warn(f"{path} cannot hold, and leaves out: {', '.join(dropped)}.")
    if suffix == ".ectt" and (filled := [what for what, present in held.items() if not present]):
        warn(f"{path} gets neutral values for: {', '.join(filled)}.")
    names = [p.name for parts in (instance.courses, instance.rooms, instance.groups) for p in parts]
    if suffix != ".xml" and any(text.quoted(name) != name for name in names):
        warn(f"{path} has names with spaces in double quotes, which other programs may not read.")
