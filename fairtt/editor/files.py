"""The open file: what it was read from, whether that has changed, and the draft of its work."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from fairtt import families
from fairtt.core.errors import InputError
from fairtt.editor import opening, saving
from fairtt.editor.carrying import Work, carried_over
from fairtt.editor.inputs import Input, Source, Watch
from fairtt.editor.keeper import Keeper
from fairtt.editor.opening import Opened
from fairtt.editor.outputs import Outputs
from fairtt.editor.workspace import Workspace
from fairtt.tables import limits

_SKIP_ADVICE = "To go on without them, add --skip-unsupported."  # the page has a button instead
_NOTHING_FITS = "The new version has none of the timetable's courses, rooms or times."


class Files:
    """Its methods are called under the workspace's lock."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.outputs = Outputs()
        self.keeper = Keeper(workspace)
        self.opened: Opened | None = None
        self.save_path = Path.cwd() / "timetable"
        self.mistakes: list[str] = []
        self._refused: Source | None = None  # what the mistakes are about
        self._watched: Source | None = None  # what `reread` reads; it need not have opened
        self._watch = Watch()
        self._awaited: Input | None = None  # a timetable that waits for its file to be mended
        self._source_of: Callable[[Input], Source] = Source  # with the command's options
        workspace.state_parts.append(self._describe)
        workspace.changed_on_disk = lambda: self._watch.has_changed()

    def start(
        self,
        file: str | None = None,
        timetable: Path | None = None,
        rules: str | None = None,
        stakeholders: str | None = None,
        pin: Path | None = None,
    ) -> None:
        """As the command asks. Raises InputError for what no change to the file could mend."""
        is_named = rules is None or families.is_built_in(rules, "rules")
        own_rules = rules if is_named else Input.on_disk(Path(rules or ""))
        skip = families.SKIP_UNSUPPORTED.get()
        self._source_of = lambda given: Source(given, own_rules, stakeholders, None, skip)
        if file is None:
            if pin is not None:
                raise InputError("--pin needs the file that its pins are for: edit FILE --pin ...")
            return
        source = self._source_of(Input.on_disk(families.located(file)))
        source = source._replace(pin=None if pin is None else Input.on_disk(pin))
        self._awaited = None if timetable is None else Input.on_disk(timetable)
        self.outputs.protect_source(source)
        if self._awaited is not None:
            self.outputs.protect(self._awaited)
        self._begin_watch(source)
        with self.workspace.lock:
            try:
                opened = opening.open_source(source)
            except opening.UnfitError:
                raise
            except InputError as error:
                self._refuse(source, error)
            else:
                self._show(opened)
                self._load_awaited(opened)

    def shut_down(self) -> None:
        with self.workspace.lock:
            self.keeper.leave()

    # Opening

    def open(self, given: Input) -> None:
        self._open(self._source_of(given))

    def open_example(self, name: str) -> None:
        if name not in opening.EXAMPLES:
            raise InputError(f'There is no example "{name[:80]}".')
        self.open(Input.on_disk(families.BUNDLED[name]))

    def open_any(self, given: Input) -> None:
        """A file that is no instance is taken for a timetable of the open one, or for its locks."""
        self.workspace.require_idle()
        if self.opened is not None and given.name.lower().endswith(saving.PINS):
            self.load_pins(given)
            return
        is_refused = not self._open(self._source_of(given))
        if is_refused and self.opened is not None and not opening.is_meant_as_instance(given):
            self.load_timetable(given)

    def load_timetable(self, given: Input) -> None:
        opened = self._require_opened("a timetable")
        try:
            solution, left_out = opening.read_timetable(opened, given)
        except InputError as error:
            self._refuse(Source(given), error)
            return
        self._clear_mistakes()
        self.workspace.load(solution, f"Load {given.name}")
        self.outputs.protect(given)
        self._choose_save_path(opened, self.save_path)
        self.workspace.say(*left_out)

    def load_pins(self, given: Input) -> None:
        """They take the place of the locks."""
        earlier = self._require_opened("locks")
        document = self.workspace.require_document()
        saving.require_timetable(document)
        try:
            source = earlier.source._replace(pin=given)
            opened = opening.open_instance(source, earlier.problem.instance)
        except InputError as error:
            self._refuse(Source(given), error)
            return
        locks = tuple(opened.family.editing(opened.problem).locks(document.solution))
        work = Work(document.solution, locks, document.opened, document.steps, document.original)
        self._go_on(opened, work, document.unsaved)
        self.workspace.say(f"The locks are now those of {given.name}.")

    def skip_unsupported(self) -> None:
        """Reads the refused FET file again, without the rules that cannot be held."""
        if self._refused is None:
            raise InputError("No file is waiting to be opened.")
        source = self._refused._replace(skip_unsupported=True)
        if self._watched is not None and source.instance.origin is not None:
            self._watched = source
            self.reread()
        else:
            self._open(source)

    def close(self) -> None:
        self.workspace.require_idle()
        self.keeper.leave()
        self.opened = None
        self._awaited = None
        self._begin_watch(None)
        self._clear_mistakes()
        self.workspace.close()

    def _open(self, source: Source) -> bool:
        """A file with mistakes leaves the open one as it is."""
        self.workspace.require_idle()
        try:
            opened, messages = opening.open_leniently(source)
        except InputError as error:
            if opening.is_meant_as_instance(source.instance):
                self.outputs.protect_source(source)
            self._refuse(source, error)
            return False
        self._awaited = None
        self._show(opened)
        self.workspace.say(*messages)
        return True

    def _load_awaited(self, opened: Opened) -> None:
        if self._awaited is None:
            return
        given, self._awaited = self._awaited, None
        try:
            solution, left_out = opening.read_timetable(opened, given)
        except InputError as error:
            self._refuse(Source(given), error)
            return
        self.workspace.open(opened.family, opened.problem, solution)
        self.workspace.say(*left_out)
        pins = saving.pins_beside(Path(given.origin or given.name))
        if opened.source.pin is None and os.path.isfile(pins):
            self.workspace.say(f"To get this timetable's locks back, drop {pins.name} on the page.")

    # Another version of the file

    def reread(self, may_lose: bool = True) -> None:
        """If that fails, all stays as it was, and the next change on the disk is offered again."""
        self.workspace.require_idle()
        if self._watched is None or not self._watched.watched:
            raise InputError("This file did not come from the disk. Drop its new version here.")
        source = self._watched.fresh()
        self._begin_watch(source)
        try:
            opened, messages = opening.open_leniently(source)
        except InputError as error:
            self._refuse(source, error)
            return
        if (said := self._carry_over(opened, may_lose)) is not None:
            self.workspace.say(f"{source.instance.name} was read again.", *messages, *said)

    def keep_file(self) -> None:
        """Goes on with the version that is open."""
        if self._watched is not None:
            with suppress(InputError):  # a file that is gone is not offered either
                self._begin_watch(self._watched.fresh())
        self._clear_mistakes()
        self.workspace.touch()

    def _carry_over(self, opened: Opened, may_lose: bool) -> list[str] | None:
        """What that did to the work, or None if the earlier version stays open."""
        work = self.keeper.work()
        if work is None or self.opened is None:
            self._show(opened)
            self._load_awaited(opened)
            return []
        unsaved = self.workspace.require_document().unsaved
        try:
            carried = carried_over(work, self.opened, opened)
        except InputError:
            carried = None
        loses = carried is None or bool(carried.losses)
        refusal = None
        if carried is None and unsaved:
            refusal = f"{_NOTHING_FITS} So the earlier version stays open. Save, and read again."
        elif loses and not may_lose:
            refusal = "Not all of it fits the file as it is now, so its own copy of that is open."
        elif loses:
            try:
                self.keeper.put_aside("before the file was read again")
            except InputError as error:
                if unsaved:
                    refusal = f"Some work would be lost for good. Save, and read again. {error}"
                loses = False
        if refusal:
            self._begin_watch(self.opened.source)
            self.workspace.say(refusal)
            return None
        way_back = ["Recover goes back to the state before this reading."] if loses else []
        if carried is None:
            self._show(opened)
            return [_NOTHING_FITS, *way_back]
        self._go_on(opened, carried.work, unsaved or bool(carried.losses))
        return [*carried.figures, *way_back, *carried.losses]

    # Drafts

    def recover(self, id: str) -> None:
        """On the version of the file that the work was done on, or on today's if all fits."""
        self.workspace.require_idle()
        draft, opened, work = self.keeper.take(id)
        try:
            self._resume(opened, work, unsaved=True)
        except BaseException:
            draft.release()
            raise
        self.keeper.hold(opened, draft)
        self._awaited = None
        self._adopt(opened)
        self.workspace.say("The unsaved work is back.")
        if self._watch.has_changed():
            self.reread(may_lose=False)

    # The state

    def _show(self, opened: Opened) -> None:
        """In place of the open file, whose unsaved work stays as a draft."""
        self.workspace.open(opened.family, opened.problem)
        self.keeper.hold(opened)
        self._adopt(opened)

    def _go_on(self, opened: Opened, work: Work, unsaved: bool) -> None:
        """With the same work on another problem."""
        self._resume(opened, work, unsaved)
        self.keeper.go_on(opened)
        self._adopt(opened, self.save_path)

    def _resume(self, opened: Opened, work: Work, unsaved: bool) -> None:
        self.workspace.resume(
            opened.family,
            opened.problem,
            work.solution,
            work.locks,
            work.first,
            work.steps,
            unsaved,
            work.original,
        )

    def _adopt(self, opened: Opened, save_path: Path | None = None) -> None:
        self.opened = opened
        self.outputs.protect_source(opened.source)
        self._choose_save_path(opened, save_path)
        self._begin_watch(opened.source)
        self._clear_mistakes()

    def _choose_save_path(self, opened: Opened, earlier: Path | None) -> None:
        suffixes = self.workspace.require_document().editing.suffixes()
        self.save_path = saving.offered_path(
            opened.source.instance, suffixes, self.outputs, earlier
        )

    def _begin_watch(self, source: Source | None) -> None:
        self._watched = source
        self._watch = Watch(() if source is None else source.watched)

    def _require_opened(self, what: str) -> Opened:
        self.workspace.require_idle()
        if self.opened is None:
            raise InputError(f"Open the workbook or the file first, and then {what} for it.")
        return self.opened

    def _refuse(self, source: Source, error: InputError) -> None:
        self._refused = source
        self.mistakes = str(error).splitlines()
        self.workspace.touch()

    def _clear_mistakes(self) -> None:
        self._refused = None
        self.mistakes = []

    def _describe(self, state: dict[str, Any]) -> None:
        advice = "It can be opened without them."
        state["mistakes"] = [mistake.replace(_SKIP_ADVICE, advice) for mistake in self.mistakes]
        state["refusedName"] = self._refused and self._refused.instance.name
        state["canSkip"] = any(_SKIP_ADVICE in mistake for mistake in self.mistakes)
        state["uploadLimit"] = limits.FILE_BYTES
        state["examples"] = [{"name": n, "about": about} for n, about in opening.EXAMPLES.items()]
        if state["file"] is not None and self.opened is not None:
            state["file"] = state["file"] | {
                "name": self.opened.source.instance.name,
                "summary": repr(self.opened.problem.instance).rpartition(": ")[2],
                "instanceSuffixes": families.instance_suffixes(self.opened.problem.instance),
                "notes": self.opened.notes,
                "savePath": str(self.save_path),
            }
