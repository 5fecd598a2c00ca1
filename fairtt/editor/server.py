"""The editor as a web application, and the server that offers it to this computer alone."""

import errno
import gc
import logging
import secrets
import socket
from pathlib import Path
from typing import Self

from flask import Flask, Response, abort
from waitress import create_server
from waitress.channel import HTTPChannel
from waitress.task import ErrorTask
from werkzeug.exceptions import HTTPException

from fairtt.core.errors import InputError
from fairtt.editor import file_routes, guard, routes
from fairtt.editor.files import Files
from fairtt.editor.requests import Api
from fairtt.editor.workspace import Workspace
from fairtt.tables import limits

STATIC = Path(__file__).with_name("static")
PAGE = STATIC / "index.html"
# The system's own table may call a module plain text, which a browser then refuses to run.
MIME_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
THREADS = 8  # more than a browser's connections, so that `status` never waits behind them
FAULT = "The editor met a fault of its own. Its terminal has the details."


class Editor:
    def __init__(self) -> None:
        self.token = secrets.token_urlsafe(24)
        self.workspace = Workspace()
        self.files = Files(self.workspace)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """A search ends first, so that the draft gets its best timetable."""
        self.workspace.shut_down()
        self.files.shut_down()

    def address(self, listener: socket.socket) -> str:
        return f"http://{guard.HOST}:{listener.getsockname()[1]}/?token={self.token}"

    def app(self, port: int) -> Flask:
        app = Flask(__name__, static_folder=None)
        app.config["MAX_CONTENT_LENGTH"] = limits.FILE_BYTES
        app.url_map.merge_slashes = False  # its redirection would lack the token
        api = routes.api(self.workspace)
        file_routes.add(Api(self.workspace, api), self.files)
        app.register_blueprint(api, url_prefix="/api")
        app.add_url_rule("/", view_func=self._page)
        app.add_url_rule("/static/<name>", view_func=_static_file)
        app.register_error_handler(HTTPException, _refusal)
        app.register_error_handler(OSError, _disk_failure)
        app.wsgi_app = guard.Guard(app.wsgi_app, self.token, port)  # type: ignore[method-assign]
        return app

    def serve(self, listener: socket.socket) -> None:
        """Until it is interrupted."""
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        logging.getLogger("waitress").addFilter(self._hide_token)
        server = create_server(
            self.app(listener.getsockname()[1]),
            sockets=[listener],
            threads=THREADS,
            ident="fairtt",
            log_socket_errors=False,
            # Waitress reads a whole body before it calls the guard, unless it is this long.
            max_request_body_size=limits.FILE_BYTES + 1,
        )
        server.channel_class = _Channel
        gc.freeze()  # scanning a large open file would stall a preview by a tenth of a second
        server.run()

    def _page(self) -> Response:
        page = PAGE.read_text(encoding="utf-8").replace("{{token}}", self.token)
        return Response(page, mimetype="text/html")

    def _hide_token(self, record: logging.LogRecord) -> bool:
        record.msg = record.getMessage().replace(self.token, "TOKEN")
        record.args = ()
        return True


def listening_socket(port: int) -> socket.socket:
    """With 0, on any free port."""
    try:
        return socket.create_server((guard.HOST, port))
    except OSError as error:
        why = "is in use" if error.errno == errno.EADDRINUSE else "may not be used"
        raise InputError(
            f"Port {port} {why}. Give another, or leave out --port to get a free one."
        ) from None


def _static_file(name: str) -> Response:
    """The name is looked up among the files, and never joined to a path."""
    file = {file.name: file for file in STATIC.iterdir()}.get(name)
    if file is None or file.suffix not in MIME_TYPES:
        abort(404)
    return Response(file.read_bytes(), mimetype=MIME_TYPES[file.suffix])


def _refusal(error: HTTPException) -> tuple[dict[str, str | None], int]:
    status = error.code or 500
    return {"error": {413: guard.TOO_LARGE, 500: FAULT}.get(status, error.description)}, status


def _disk_failure(error: OSError) -> dict[str, str]:
    return {"error": f"{error.filename or 'A file'} cannot be used: {error.strerror or error}."}


class _EarlyRefusal(ErrorTask):
    """What waitress refuses by itself, in the form of every other refusal."""

    def execute(self) -> None:
        error = self.request.error
        headers, body = guard.refusal(guard.TOO_LARGE if error.code == 413 else error.reason)
        self.status = f"{error.code} {error.reason}"
        self.response_headers.extend(headers)
        self.set_close_on_finish()
        self.content_length = len(body)
        self.write(body)


class _Channel(HTTPChannel):
    error_task_class = _EarlyRefusal
