"""Saves the timetable, and its locks in a pins file beside it."""

import os
from pathlib import Path

from fairtt import families
from fairtt.core.errors import InputError, noting, plural
from fairtt.editor.document import Document
from fairtt.editor.drafts import flush
from fairtt.editor.inputs import Input, split_name
from fairtt.editor.outputs import Outputs
from fairtt.editor.workspace import Workspace
from fairtt.tables.text import require_writable

PINS = "-pins.csv"


def pins_beside(timetable: Path) -> Path:
    return timetable.with_name(split_name(timetable.name)[0] + PINS)


def offered_path(
    instance: Input, suffixes: tuple[str, ...], outputs: Outputs, earlier: Path | None
) -> Path:
    """The earlier one if it still serves, or else one beside the file.

    For an upload or an example, that is in the folder where the editor was started.
    """
    folder = Path.cwd()
    if instance.origin is not None and Path(instance.origin) not in families.BUNDLED.values():
        folder = Path(os.path.normpath(instance.origin)).parent
    stem = f"{split_name(instance.name)[0]}-timetable"
    stems = [stem, *(f"{stem}-{number}" for number in range(2, 10))]
    paths = [folder / f"{one}{suffixes[0]}" for one in stems]
    if earlier is not None and earlier.name.lower().endswith(suffixes):
        paths.insert(0, earlier)
    for path in paths:
        if not (outputs.is_input(path) or outputs.is_input(pins_beside(path))):
            return path
    return folder.parent / f"{stem}{suffixes[0]}"  # the folder is itself an input


def require_timetable(document: Document) -> None:
    if document.solution is None:
        raise InputError("There is no timetable yet. Solve first, or open one.")


def require_suffix(path: Path, suffixes: tuple[str, ...], what: str) -> None:
    if not path.name.lower().endswith(suffixes):
        raise InputError(f"The name of {what} must end in {' or '.join(suffixes)}.")


def save(workspace: Workspace, outputs: Outputs, path: Path, overwrite: bool) -> str | None:
    """Returns a question instead, if one has to be asked."""
    document = workspace.require_document()
    require_timetable(document)
    require_suffix(path, document.editing.suffixes(), "this timetable")
    pins = pins_beside(path)
    targets = [path, pins] if document.locks else [path]
    for file in targets:
        outputs.require_allowed(file)
        require_writable(file)
    document.family.require_writable(document.problem.instance, path)
    if not overwrite and (question := outputs.question(*targets)):
        return question

    with noting() as warnings:
        document.family.write_solution(document.solution, path)
        outputs.record(path)
        if document.locks:
            document.editing.write_pins(document.locks, pins)
            outputs.record(pins)
    for file in targets:
        flush(file)
    locks = f", and {plural(len(document.locks), 'lock')} in {pins.name}" if document.locks else ""
    workspace.say(f"Saved {path}{locks}.", *warnings)
    if not document.locks and pins.is_file():
        workspace.say(_cleared(pins, outputs))
    if _reads_back(document, path):
        workspace.mark_saved()
    else:
        usual = document.editing.suffixes()[0]
        advice = "" if path.name.lower().endswith(usual) else f" Save it as {usual} too."
        workspace.say(
            f"Opening {path.name} would not give this very timetable, so the work still counts as "
            f"unsaved.{advice}"
        )
    return None


def _cleared(pins: Path, outputs: Outputs) -> str:
    """Only a file of this editor's own is removed."""
    if outputs.is_own(pins) and not outputs.is_input(pins):
        pins.unlink()
        return f"Nothing is locked any more, so {pins.name} was removed."
    return f"Nothing is locked, so {pins.name} beside it is out of date. It was left as it is."


def _reads_back(document: Document, path: Path) -> bool:
    """The draft goes with the save, so the file has to be able to take its place."""
    try:
        with noting():
            read = document.family.read_solution(document.problem.instance, path)
    except InputError:
        return False
    return bool(read == document.solution)
