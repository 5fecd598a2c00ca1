"""Who is let in. The guard stands before the framework, so no route can be left unguarded."""

import hmac
import json
from collections.abc import Iterable
from http import HTTPStatus
from typing import Any
from urllib.parse import parse_qs
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from fairtt.tables import limits

HOST = "127.0.0.1"
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
    # With no-referrer, a browser may send the page's own requests with the Origin "null".
    "Referrer-Policy": "same-origin",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
NOT_LET_IN = "Open the editor by the whole address that its command printed."
TOO_LARGE = f"The file is over the limit of {limits.FILE_BYTES // 1_000_000} MB."


def refusal(message: str) -> tuple[list[tuple[str, str]], bytes]:
    """Its headers and its body."""
    headers = [("Content-Type", "application/json"), *HEADERS.items()]
    return headers, json.dumps({"error": message}).encode()


class Guard:
    """Takes the token off the path, so that the application can neither log nor repeat it."""

    def __init__(self, application: WSGIApplication, token: str, port: int) -> None:
        self._application = application
        self._token = token.encode()
        self._host = HOST if port == 80 else f"{HOST}:{port}"  # as a browser writes it

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        token, path = _token_and_path(environ)
        has_token = hmac.compare_digest(token.encode(errors="replace"), self._token)
        if not (has_token and self._is_from_own_page(environ)):
            return _refuse(start_response, HTTPStatus.FORBIDDEN, NOT_LET_IN, environ)
        length = environ.get("CONTENT_LENGTH", "")
        if length.isdecimal() and int(length) > limits.FILE_BYTES:
            return _refuse(start_response, HTTPStatus.REQUEST_ENTITY_TOO_LARGE, TOO_LARGE, environ)

        def start_guarded(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            own = [header for header in headers if header[0] not in HEADERS]
            return start_response(status, [*own, *HEADERS.items()], *error)

        return self._application({**environ, "PATH_INFO": path}, start_guarded)

    def _is_from_own_page(self, environ: WSGIEnvironment) -> bool:
        """Or from the address bar. A page on another port of this computer is "same-site"."""
        origin = f"http://{self._host}"
        return bool(
            environ.get("HTTP_HOST") == self._host
            and environ.get("HTTP_ORIGIN", origin) == origin
            and environ.get("HTTP_SEC_FETCH_SITE", "none") in ("none", "same-origin")
        )


def _token_and_path(environ: WSGIEnvironment) -> tuple[str, str]:
    """The page has the token in its query, and all else as the first part of its path."""
    first, _, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
    if first or rest:
        return first, f"/{rest}"
    return parse_qs(environ.get("QUERY_STRING", "")).get("token", [""])[0], "/"


def _refuse(
    start: StartResponse, status: HTTPStatus, message: str, environ: WSGIEnvironment
) -> list[bytes]:
    headers, body = refusal(message)
    start(f"{status.value} {status.phrase}", [*headers, ("Content-Length", str(len(body)))])
    return [] if environ["REQUEST_METHOD"] == "HEAD" else [body]
