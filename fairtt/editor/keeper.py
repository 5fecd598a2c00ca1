"""Keeps a draft of the workspace for as long as it has unsaved work, and offers the others."""

from typing import Any

from fairtt.core.errors import InputError
from fairtt.editor.carrying import Work
from fairtt.editor.drafts import Draft, offers
from fairtt.editor.opening import Opened
from fairtt.editor.workspace import Workspace


class Keeper:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._opened: Opened | None = None
        self._draft: Draft | None = None
        self._failure: str | None = None
        self._offers = offers()
        self._left: set[str] = set()  # the drafts that this editor put aside
        workspace.on_change.append(self._keep)
        workspace.state_parts.append(self._describe)

    @property
    def has_left_work(self) -> bool:
        return any(offer.id in self._left for offer in self._offers)

    def work(self) -> Work | None:
        document = self._workspace.document
        if document is None or document.solution is None:
            return None
        return Work(
            document.solution, document.locks, document.opened, document.steps, document.original
        )

    def hold(self, opened: Opened, draft: Draft | None = None) -> None:
        """The workspace now has this file in place of another, whose draft stays."""
        self.leave()
        self._opened = opened
        self._draft = draft
        self._keep()

    def go_on(self, opened: Opened) -> None:
        """The workspace has the same work on another version, whose draft replaces the earlier."""
        earlier = self._draft
        self._opened = opened
        self._draft = None
        self._keep()
        if earlier is not None and self._failure:
            earlier.release()
        elif earlier is not None:
            earlier.remove()

    def put_aside(self, note: str) -> None:
        """A draft of the work as it is now, saved or not, stays on offer. Raises InputError."""
        work = self.work()
        if self._opened is None or work is None:
            return
        draft = Draft.new(self._opened.source)
        try:
            draft.keep(self._opened, work, note)
        except InputError:
            draft.remove()
            raise
        draft.release()
        self._offers = offers()

    def leave(self) -> None:
        """The draft stays, and is offered."""
        if self._draft is not None:
            self._left.add(self._draft.id)
            self._draft.release()
        self._opened = None
        self._draft = None
        self._failure = None
        self._offers = offers()

    def take(self, id: str) -> tuple[Draft, Opened, Work]:
        self._offers = offers()  # another editor may have taken it meanwhile
        draft = Draft(id)
        try:
            return draft, *draft.read()
        except BaseException:
            draft.release()
            raise

    def discard(self, id: str) -> None:
        try:
            Draft(id).remove()
        finally:
            self._offers = offers()
        self._workspace.touch()

    def _keep(self) -> None:
        """A draft that cannot be written must not undo the change, nor go unnoticed."""
        document = self._workspace.document
        if self._opened is None or document is None or document.problem is not self._opened.problem:
            return
        self._failure = None
        work = self.work()
        if work is None or not document.unsaved:
            if self._draft is not None:
                self._draft.remove()
                self._draft = None
            return
        try:
            self._draft = self._draft or Draft.new(self._opened.source)
            self._draft.keep(self._opened, work)
        except InputError as error:
            self._failure = f"No draft of your work can be kept, so save often. {error}"

    def _describe(self, state: dict[str, Any]) -> None:
        """Beside an open file, the work on other files is no concern."""
        name = None if self._opened is None else self._opened.source.instance.name
        shown = [one for one in self._offers if name in (None, one.name) or one.id in self._left]
        state["drafts"] = [offer.as_json() for offer in shown]
        if self._failure:
            state["messages"] = [*state["messages"], self._failure]
