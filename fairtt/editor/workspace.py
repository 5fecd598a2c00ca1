"""All that one server holds: the open document, the search that runs, and the revision."""

import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from fairtt.core.editing import Lecture
from fairtt.core.engine import Solution
from fairtt.core.errors import FairttError, InputError, plural, some
from fairtt.core.family import Problem, TimetableFamily
from fairtt.editor.document import Document, Original, Proposal
from fairtt.editor.jobs import Job
from fairtt.editor.lectures import Json
from fairtt.editor.orders import Order, Outcome


class Search(NamedTuple):
    job: Job
    name: str  # of the step or the proposal that it leads to


class Workspace:
    """Whoever calls it holds `lock`, but for `status`, `stop`, `collect` and `shut_down`."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.revision = 0
        self.document: Document | None = None
        self.search: Search | None = None
        self.messages: list[str] = []
        self.on_change: list[Callable[[], None]] = []  # of timetable, locks or the saved mark
        self.state_parts: list[Callable[[Json], None]] = []
        self.changed_on_disk: Callable[[], bool] = lambda: False

    def status(self) -> Json:
        # In this order, so that whoever sees no job also sees the revision of its result.
        search = self.search
        job = search.job.status() if search else None
        return {"revision": self.revision, "job": job, "changedOnDisk": self.changed_on_disk()}

    def touch(self) -> None:
        self.revision += 1

    def say(self, *messages: str) -> None:
        self.messages += messages
        self.touch()

    @contextmanager
    def speaking_anew(self) -> Iterator[None]:
        """The earlier messages go, if anything changes meanwhile."""
        revision = self.revision
        earlier = self.messages
        self.messages = []
        try:
            yield
        finally:
            if self.revision == revision:
                self.messages = earlier

    def _changed(self) -> None:
        self.touch()
        for listener in self.on_change:
            listener()

    def require_document(self) -> Document:
        if self.document is None:
            raise InputError("No file is open. Open one first.")
        return self.document

    def require_idle(self) -> None:
        if self.search:
            raise InputError("A search is running. Stop it, or wait until it ends.")

    # Opening and closing

    def open(
        self,
        family: TimetableFamily,
        problem: Problem,
        solution: Solution | None = None,
        locks: Collection[Lecture] | None = None,
    ) -> None:
        """Without `locks`, they are the problem's pins."""
        self.require_idle()
        document = Document(family, problem)
        if locks is None:
            editing = document.editing
            locks = editing.locks(editing.empty() if solution is None else solution)
        document.begin(document.version_of(solution, locks))
        document.saved = document.version
        self._hold(document)

    def resume(
        self,
        family: TimetableFamily,
        problem: Problem,
        solution: Solution | None,
        locks: Collection[Lecture],
        opened: Solution | None,
        steps: int,
        unsaved: bool = True,
        original: Original | None = None,
    ) -> None:
        """Goes on with earlier work, from a draft or after the file was read again."""
        if solution is None:
            self.open(family, problem)
            return
        self.require_idle()
        document = Document(family, problem)
        kept = self._kept(document, locks, solution)
        document.begin(document.version_of(solution, kept), opened, steps, original)
        document.saved = None if unsaved else document.version
        self._hold(document)

    def _hold(self, document: Document) -> None:
        self.document = document
        self._changed()

    def _kept(
        self, document: Document, locks: Collection[Lecture], solution: Solution
    ) -> list[Lecture]:
        """The locks that fit the timetable, and the file's own pins among them."""
        fitted = document.fitted(locks, solution)
        pins = set(document.editing.locks(solution))
        lost = [lock for lock, found in fitted.items() if found is None and lock not in pins]
        if lost:
            classes = plural(len(lost), "class is", "classes are")
            names = some(dict.fromkeys(lock.course for lock in lost))
            self.say(f"{classes} no longer locked, since the timetable differs there: {names}.")
        return [lock for lock, found in fitted.items() if found or lock in pins]

    def load(self, solution: Solution, name: str) -> None:
        self.require_idle()
        document = self.require_document()
        document.take(name, solution, self._kept(document, document.locks, solution))
        self._changed()

    def close(self) -> None:
        self.require_idle()
        self.document = None
        self._changed()

    def mark_saved(self) -> None:
        document = self.require_document()
        document.saved = document.version
        self._changed()

    # Changing

    @contextmanager
    def editing(self) -> Iterator[Document]:
        """For a change by hand, which a search's result or a proposal would overwrite."""
        self.require_idle()
        document = self.require_document()
        if document.proposal:
            raise InputError("A proposal is on show. Accept it or reject it first.")
        before = document.version
        yield document
        if document.version is not before:
            self._changed()

    def choose(self, index: int) -> None:
        self.require_idle()
        self.require_document().choose(index)
        self.touch()

    def accept(self) -> None:
        self.require_document().accept()
        self._changed()

    def reject(self) -> None:
        self.require_document().proposal = None
        self.touch()

    # Searching

    def start(self, order: Order, name: str) -> None:
        self.require_idle()
        document = self.require_document()
        self.search = Search(Job(document.family, order, on_end=self.collect), name)
        document.proposal = None
        self.touch()

    def stop(self) -> None:
        """The search ends with its best so far, which `collect` takes in."""
        if search := self.search:
            search.job.stop()

    def shut_down(self) -> None:
        self.stop()
        self.collect()

    def collect(self) -> None:
        """Takes in the result of a search that has ended. Any thread may ask, and again."""
        with self.lock:
            search = self.search
            if search is None or search.job.outcome is None:
                return
            self.messages = list(search.job.outcome.messages)
            try:
                self._take_in(search, search.job.outcome)
            except FairttError as error:
                self.say(str(error))
            finally:
                self.touch()
                self.search = None
            self._changed()

    def _take_in(self, search: Search, outcome: Outcome) -> None:
        document = self.require_document()
        if search.job.kind == "solve":
            if outcome.timetable is not None:
                document.take(search.name, outcome.timetable)
            if outcome.verdict and document.solution is not None:
                document.prove(outcome.verdict)
            return
        # These searches have limits of their own, so their proofs are not the timetable's.
        if outcome.verdict:
            self.say(outcome.verdict)
        if outcome.points:
            document.offer(outcome.points)
        elif outcome.timetable is not None:
            document.proposal = Proposal(search.name, outcome.timetable)
