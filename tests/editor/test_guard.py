"""Nobody is let in, and the command begins and ends cleanly."""

import http.client
import json
import logging
import os
import socket
import subprocess
from urllib.parse import urlsplit

import psutil
import pytest

from fairtt.editor.guard import HEADERS
from fairtt.editor.server import MIME_TYPES, STATIC
from fairtt.tables import limits
from tests.editor import served as serving
from tests.editor.served import ORIGIN, PORT
from tests.support import COMMAND, invoke

office = serving.office
STRANGERS = {
    "another host": {"Host": f"elsewhere.test:{PORT}"},
    "another name for this host": {"Host": f"localhost:{PORT}"},
    "another port's host": {"Host": f"127.0.0.1:{PORT + 1}"},
    "another origin": {"Origin": "http://elsewhere.test"},
    "another port's origin": {"Origin": f"http://127.0.0.1:{PORT + 1}"},
    "a hidden origin": {"Origin": "null"},
    "another site": {"Sec-Fetch-Site": "cross-site"},
    "another port's site": {"Sec-Fetch-Site": "same-site"},
}


def requests_to(served, token):
    """Every route by its own method, and a few paths by every method."""
    for rule in served.app.url_map.iter_rules():
        if rule.rule.startswith("/api/"):
            yield f"/{token}{rule.rule}", "POST" if "POST" in rule.methods else "GET"
    for path in (f"/?token={token}", f"/{token}/static/main.js", f"/{token}/unknown"):
        for method in ("GET", "HEAD", "OPTIONS", "POST", "DELETE"):
            yield path, method


def assert_refused(served, response):
    assert response.status_code == 403
    assert served.token not in response.text
    assert all(response.headers[name] == value for name, value in HEADERS.items())


def test_every_route_refuses_without_the_token(office):
    served = office.start()
    for token in ("", served.token[:-1], served.token + "x", "é"):
        for path, method in requests_to(served, token):
            assert_refused(served, served.request(path, method))
    for path in ("/", "/api/state", "/static/main.js", f"/api/state?token={served.token}"):
        assert_refused(served, served.request(path))


def test_every_route_refuses_a_stranger_who_has_the_token(office):
    served = office.start()
    for headers in STRANGERS.values():
        for path, method in requests_to(served, served.token):
            assert_refused(served, served.request(path, method, headers=headers))


def test_the_page_is_served_under_a_strict_policy(office):
    served = office.start()
    own = {"Origin": ORIGIN, "Sec-Fetch-Site": "same-origin"}
    page = served.request(f"/?token={served.token}", headers=own)
    assert f"/{served.token}/static/main.js" in page.text
    assert "{{" not in page.text
    unknown = served.get("unknown")
    assert unknown.status_code == 404
    assert unknown.json["error"]
    for response in (page, unknown, served.get("template")):
        assert "unsafe" not in response.headers["Content-Security-Policy"]
        assert response.headers.getlist("Cache-Control") == ["no-store"]
        assert "Set-Cookie" not in response.headers


def test_static_files_have_their_types_and_cannot_be_left(office):
    served = office.start()
    for file in STATIC.iterdir():
        if file.name != "index.html":
            response = served.request(f"/{served.token}/static/{file.name}")
            assert (response.mimetype, response.data) == (
                MIME_TYPES[file.suffix],
                file.read_bytes(),
            )
    for name in ("../server.py", "..%2fserver.py", "..\\server.py", "..", "%00", str(STATIC)):
        assert served.request(f"/{served.token}/static/{name}").status_code == 404


def test_a_fault_is_logged_without_the_token(office, monkeypatch, caplog):
    served = office.start()
    monkeypatch.setattr(served.editor.files, "close", lambda: 1 / 0)
    with caplog.at_level(logging.DEBUG):
        response = served.send("close")
    assert response.status_code == 500
    assert "fault" in response.json["error"]
    assert "/api/close" in caplog.text
    assert served.token not in caplog.text


def test_an_upload_past_the_limit_is_refused_by_its_length(office):
    served = office.start()
    length = {"CONTENT_LENGTH": str(limits.FILE_BYTES + 1)}
    response = served.request(f"/{served.token}/api/upload", "POST", environ_overrides=length)
    assert response.status_code == 413
    assert "100 MB" in response.json["error"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.xlsx"], "no such file"),
        (["week.xlsx", "absent.csv"], "no such file"),
        (["week.xlsx", "--rules", "absent.toml"], "no such file"),
        (["week.xlsx", "--stakeholders", "students"], "no individual students"),
        (["--pin", "first.csv"], "--pin needs the file"),
    ],
)
def test_what_the_page_could_not_mend_ends_the_command(office, arguments, words):
    done = invoke("edit", *arguments, "--no-browser")
    assert (done.exit_code, done.stdout) == (2, "")
    assert words in done.stderr


def test_a_taken_port_ends_the_command(office):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = invoke("edit", "--port", taken.getsockname()[1], "--no-browser")
    assert done.exit_code == 2
    assert "is in use" in done.stderr


@pytest.mark.thorough
def test_the_command_listens_on_loopback_alone_and_ends_on_a_signal(tmp_path):
    command = [*COMMAND, "edit", "--no-browser"]
    env = os.environ | {"XDG_STATE_HOME": str(tmp_path)}
    pipes = dict(stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    with subprocess.Popen(command, env=env, **pipes) as server:
        try:
            address = urlsplit(server.stdout.readline().strip())
            token = address.query.removeprefix("token=")
            sockets = psutil.Process(server.pid).net_connections("inet")
            assert [tuple(one.laddr) for one in sockets] == [("127.0.0.1", address.port)]

            connection = http.client.HTTPConnection(address.netloc, timeout=60)
            connection.request("GET", f"/{token}/api/status")
            assert json.load(connection.getresponse())["job"] is None
            # No byte of the body is sent, so the answer rests on its length alone.
            length = {"Content-Length": str(limits.FILE_BYTES + 1)}
            connection.request("POST", f"/{token}/api/upload", headers=length)
            response = connection.getresponse()
            assert response.status == 413
            assert "100 MB" in json.load(response)["error"]
        finally:
            server.terminate()
        _, log = server.communicate(timeout=60)
    assert server.returncode == 0
    assert "Traceback" not in log
    assert token not in log
