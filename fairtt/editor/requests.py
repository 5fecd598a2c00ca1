"""What all routes share: the lock, the check of the revision, and the checks of what is sent."""

import sys
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from flask import Blueprint, Response, jsonify, request

from fairtt.core.editing import Lecture, Time
from fairtt.core.errors import FairttError, InputError
from fairtt.editor import lectures, views
from fairtt.editor.lectures import Json
from fairtt.editor.workspace import Workspace

BAD_REQUEST = 400
LONGEST_NUMBER = 18  # digits
Value = TypeVar("Value")


class MalformedError(InputError):
    """What the page never sends. A number out of range is not this, since a user can type it."""


class Body:
    """The fields of a request. One that is missing or null has its default, if it has one."""

    def __init__(self, fields: Mapping[str, Any], is_query: bool = False) -> None:
        self.fields = fields
        self.is_query = is_query  # in which numbers are text

    def get(self, name: str, default: Any = None) -> Any:
        value = self.fields.get(name)
        return default if value is None else value

    def text(self, name: str, default: str | None = None) -> str:
        value = self.get(name, default)
        if not isinstance(value, str):
            raise MalformedError(f'"{name}" must be text.')
        return value

    def flag(self, name: str, default: bool = False) -> bool:
        value = self.get(name, default)
        if not isinstance(value, bool):
            raise MalformedError(f'"{name}" must be true or false.')
        return value

    def number(
        self, name: str, least: float, most: float, default: float | None = None, words: str = ""
    ) -> float:
        """`words` name the field as the user knows it."""
        value = self.get(name, default)
        if self.is_query and str(value).isdecimal() and len(str(value)) <= LONGEST_NUMBER:
            value = int(value)
        wanted = f"{words or repr(name)} must be a number from {least:,} to {most:,}."
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise MalformedError(wanted)
        if not least <= value <= most:
            raise InputError(wanted)
        return value

    def integer(
        self,
        name: str,
        least: int = 0,
        most: int = sys.maxsize,
        default: int | None = None,
        words: str = "",
    ) -> int:
        value = self.number(name, least, most, default, words)
        if value != int(value):
            raise InputError(f"{words or repr(name)} must be a whole number.")
        return int(value)

    def lecture(self, name: str) -> Lecture:
        return _read(lectures.from_json, self.get(name))

    def lectures(self, name: str) -> list[Lecture]:
        values = self.get(name)
        if not isinstance(values, list):
            raise MalformedError(f'"{name}" must be a list of classes.')
        return [_read(lectures.from_json, value) for value in values]

    def time(self, name: str) -> Time:
        return _read(lectures.time_from_json, self.get(name))


def _read(reader: Callable[[object], Value], value: object) -> Value:
    try:
        return reader(value)
    except InputError as error:
        raise MalformedError(str(error)) from None


Handler = Callable[[Body], Json | Response | None]


class Api:
    """Registers routes. Each runs under the lock, and answers None with the state."""

    def __init__(self, workspace: Workspace, blueprint: Blueprint) -> None:
        self.workspace = workspace
        self.blueprint = blueprint

    def get(self, path: str) -> Callable[[Handler], Handler]:
        return self._route(path, "GET", lambda handler: handler(_query()))

    def post(self, path: str) -> Callable[[Handler], Handler]:
        """Nothing happens unless the page has seen the present revision."""
        return self._route(path, "POST", self._if_fresh)

    def _if_fresh(self, handler: Handler) -> Json | Response | None:
        body = _body()
        if body.integer("revision", least=-sys.maxsize) != self.workspace.revision:
            return {"stale": True, "state": views.state(self.workspace)}
        with self.workspace.speaking_anew():
            return handler(body)

    def _route(
        self, path: str, method: str, call: Callable[[Handler], Json | Response | None]
    ) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            def answer() -> Json | Response:
                with self.workspace.lock:
                    found = call(handler)
                    return {"state": views.state(self.workspace)} if found is None else found

            self.blueprint.add_url_rule(f"/{path}", f"{method} {path}", answer, methods=[method])
            return handler

        return register


def refusal(error: FairttError) -> Response:
    """What a user can cause has the status 200, which keeps the browser's console clean."""
    response = jsonify(error=str(error))
    if isinstance(error, MalformedError):
        response.status_code = BAD_REQUEST
    return response


def _query() -> Body:
    return Body(request.args, is_query=True)


def _body() -> Body:
    """An upload's body is the file, so its fields are in the query."""
    if "revision" in request.args:
        return _query()
    try:
        fields = request.get_json(silent=True)
    except RecursionError:
        fields = None
    if not isinstance(fields, dict):
        raise MalformedError("The request must be a JSON object.")
    return Body(fields)
