"""The routes that open, save and export files."""

import re
import time
from io import BytesIO
from typing import Any

from flask import Response, abort, request, send_file

from fairtt import families
from fairtt.editor import exporting, saving
from fairtt.editor.files import Files
from fairtt.editor.inputs import Input
from fairtt.editor.outputs import target
from fairtt.editor.requests import Api, Body
from fairtt.report.publishing import CalendarFlags

Answer = dict[str, Any] | Response | None
CLOCK_GRAIN = 2  # seconds; a file system may date a file this much earlier than the clock would


def add(api: Api, files: Files) -> None:
    _add_opening(api, files)
    _add_writing(api, files)


def _add_opening(api: Api, files: Files) -> None:
    @api.post("upload")
    def upload(_: Body) -> None:
        ways = {
            "": files.open_any,
            "instance": files.open,
            "timetable": files.load_timetable,
            "pins": files.load_pins,
        }
        way = ways.get(request.args.get("as", ""))
        if way is None:
            abort(400, '"as" must be instance, timetable or pins.')
        way(_uploaded())

    @api.post("example")
    def example(body: Body) -> None:
        files.open_example(body.text("name"))

    @api.post("skip-unsupported")
    def skip_unsupported(_: Body) -> None:
        files.skip_unsupported()

    @api.post("reread")
    def reread(_: Body) -> None:
        files.reread()

    @api.post("keep-file")
    def keep_file(_: Body) -> None:
        files.keep_file()

    @api.post("close")
    def close(_: Body) -> None:
        files.close()

    @api.post("recover")
    def recover(body: Body) -> None:
        files.recover(body.text("id"))

    @api.post("discard")
    def discard(body: Body) -> None:
        files.keeper.discard(body.text("id"))


def _add_writing(api: Api, files: Files) -> None:
    workspace = files.workspace

    @api.get("template")
    def template(query: Body) -> Response:
        kind = query.text("kind", "week")
        if kind not in ("week", "term"):
            abort(400, '"kind" must be week or term.')
        return _attachment(f"my-{kind}.xlsx", families.template(kind == "term"))

    @api.post("save")
    def save(body: Body) -> Answer:
        path = target(body.text("path", str(files.save_path)), files.save_path.parent)
        if question := saving.save(workspace, files.outputs, path, body.flag("overwrite")):
            return {"confirm": question}
        files.save_path = path
        return None

    @api.post("export")
    def export(body: Body) -> Answer:
        document = workspace.require_document()
        asked = _export(body)
        if body.flag("download"):
            name, content, warnings = exporting.download(document, asked, body.text("path"))
            if warnings:
                workspace.say(*warnings)
            return _attachment(name, content)
        path = target(body.text("path"), files.save_path.parent)
        files.outputs.require_allowed(path)
        if not body.flag("overwrite") and (question := files.outputs.question(path)):
            return {"confirm": question}
        began = time.time() - CLOCK_GRAIN
        workspace.say(*exporting.write(document, asked, path))
        files.outputs.record(path, began)
        return None


def _uploaded() -> Input:
    name = request.args.get("name", "")
    if request.mimetype != "multipart/form-data":
        return Input.uploaded(name, request.get_data())
    sent = ((file.filename or "", file.read()) for _, file in request.files.items(multi=True))
    return Input.uploaded_folder(name or "folder", sent)


def _export(body: Body) -> exporting.Export:
    def given(name: str) -> str | None:
        return body.text(name, "").strip() or None

    what = body.text("what")
    if what not in exporting.KINDS:
        abort(400, f'"what" must be one of {", ".join(exporting.KINDS)}.')
    calendar = exporting.NO_CALENDAR
    if what == "calendar":
        first, last = given("termStart"), given("termEnd")
        calendar = CalendarFlags(
            term_start=exporting.day(first) if first else None,
            term_end=exporting.day(last) if last else None,
            timezone=given("timezone"),
            holidays=[exporting.day(one) for one in _listed(body.get("holidays"))],
            slot_times=given("slotTimes"),
            previous=None,
        )
    return exporting.Export(what, given("only"), given("each"), calendar, body.flag("changes"))


def _listed(given: object) -> list[str]:
    """From a list, or from one text."""
    parts = given if isinstance(given, list) else [given or ""]
    return re.findall(r"[^\s,;]+", " ".join(map(str, parts)))


def _attachment(name: str, content: bytes) -> Response:
    return send_file(
        BytesIO(content), "application/octet-stream", as_attachment=True, download_name=name
    )
