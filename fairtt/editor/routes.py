"""The routes that show a timetable, change it, and search."""

from flask import Blueprint

from fairtt.core.errors import FairttError, InputError
from fairtt.editor import people, views, weeks
from fairtt.editor.lectures import Json, time_in_words
from fairtt.editor.orders import Front, Improve, MakeRoom, Solve
from fairtt.editor.requests import Api, Body, refusal
from fairtt.editor.wording import plainly, with_plain_terms
from fairtt.editor.workspace import Workspace

LONGEST_SEARCH = 7 * 24 * 3600  # seconds
MOST_CHANGES = 1_000_000
STOP_PATIENCE = 1.0  # seconds that `stop` waits for another request


def api(workspace: Workspace) -> Blueprint:
    blueprint = Blueprint("api", __name__)
    blueprint.register_error_handler(FairttError, refusal)
    routes = Api(workspace, blueprint)
    _add_unlocked(blueprint, workspace)
    _add_views(routes, workspace)
    _add_edits(routes, workspace)
    _add_searches(routes, workspace)
    return blueprint


def _add_unlocked(blueprint: Blueprint, workspace: Workspace) -> None:
    """These answer while a slow request holds the lock."""

    @blueprint.get("/status")
    def status() -> Json:
        return workspace.status()

    @blueprint.post("/stop")
    def stop() -> Json:
        """Without the lock it has no state to give. The page's next `status` tells it of that."""
        workspace.stop()
        if not workspace.lock.acquire(timeout=STOP_PATIENCE):
            return {}
        try:
            workspace.collect()
            return {"state": views.state(workspace)}
        finally:
            workspace.lock.release()


def _add_views(routes: Api, workspace: Workspace) -> None:
    @routes.get("state")
    def state(_: Body) -> None:
        return

    @routes.get("understood")
    def understood(_: Body) -> Json:
        """Apart from the state, since it proves which clashes are forced, and that is slow."""
        return {"understood": with_plain_terms(plainly(workspace.require_document().understood))}

    @routes.get("parties")
    def parties(body: Body) -> Json:
        shown = workspace.require_document().shown()
        return people.parties(shown, body.text("q", ""), body.text("kind", ""))

    @routes.get("week")
    def week(body: Body) -> Json:
        return weeks.week(workspace.require_document(), body.integer("party"))

    @routes.get("seats")
    def seats(body: Body) -> Json:
        return views.seats(workspace.require_document().shown(), body.integer("party"))

    @routes.post("times")
    def times(body: Body) -> Json:
        return views.times(workspace.require_document().present(), body.lecture("lecture"))

    @routes.post("rooms")
    def rooms(body: Body) -> Json:
        present = workspace.require_document().present()
        return views.rooms(present, body.lecture("lecture"), body.time("time"))


def _add_edits(routes: Api, workspace: Workspace) -> None:
    @routes.post("move")
    def move(body: Body) -> None:
        with workspace.editing() as document:
            document.move(body.lecture("lecture"), body.lecture("to"))

    @routes.post("lock")
    def lock(body: Body) -> None:
        with workspace.editing() as document:
            if body.flag("locked", default=True):
                document.lock(body.lectures("lectures"))
            else:
                document.unlock(document.locks if body.flag("all") else body.lectures("lectures"))

    @routes.post("reseat")
    def reseat(body: Body) -> None:
        with workspace.editing() as document:
            document.reseat(body.integer("party"), body.text("course"), body.text("section"))

    @routes.post("undo")
    def undo(_: Body) -> None:
        with workspace.editing() as document:
            document.history.undo()

    @routes.post("redo")
    def redo(_: Body) -> None:
        with workspace.editing() as document:
            document.history.redo()


def _add_searches(routes: Api, workspace: Workspace) -> None:
    @routes.post("solve")
    def solve(body: Body) -> None:
        document = workspace.require_document()
        order = Solve(document.problem, _seconds(body), document.locks, document.solution)
        workspace.start(order, "Solve")

    @routes.post("improve")
    def improve(body: Body) -> None:
        document = workspace.require_document()
        in_hand = document.present().solution
        most = _most_changes(body)
        order = Improve(document.problem, _seconds(body), document.locks, in_hand, most)
        workspace.start(order, "Improve the rest")

    @routes.post("make-room")
    def make_room(body: Body) -> None:
        document = workspace.require_document()
        present = document.present()
        lecture = body.lecture("lecture")
        to = body.lecture("to")
        document.require_unlocked(lecture)
        if to.room is None:
            option = present.option_at(lecture, to.time)
        else:
            option = present.option(lecture, to)
        assert to.time is not None
        what = f"{present.heading_of(lecture)} on {time_in_words(present.schedule, to.time)}"
        if option.effect.is_closed:
            raise InputError(f"No move of other classes makes room for {what}. Try another time.")
        order = MakeRoom(
            document.problem,
            _seconds(body),
            document.locks,
            present.solution,
            _most_changes(body),
            lecture,
            to._replace(course=lecture.course),
        )
        workspace.start(order, f"Make room for {what}")

    @routes.post("front")
    def front(body: Body) -> None:
        document = workspace.require_document()
        in_hand = document.present().solution
        order = Front(document.problem, _seconds(body), document.locks, in_hand)
        workspace.start(order, "Find the trade-offs")

    @routes.post("front-point")
    def front_point(body: Body) -> None:
        workspace.choose(body.integer("index"))

    @routes.post("accept")
    def accept(_: Body) -> None:
        workspace.accept()

    @routes.post("reject")
    def reject(_: Body) -> None:
        workspace.reject()


def _seconds(body: Body) -> float:
    return body.number("seconds", 1, LONGEST_SEARCH, words="The seconds to search for")


def _most_changes(body: Body) -> int:
    return body.integer("maxChanges", 0, MOST_CHANGES, words="The most changes")
