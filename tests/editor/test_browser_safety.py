"""Nothing lost and nobody let in, in a real browser."""

import http.client
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from playwright.sync_api import expect

from fairtt.editor.server import STATIC
from fairtt.tables.limits import FILE_BYTES
from tests.editor.browser_clerk import Place
from tests.editor.browser_inputs import TIMETABLES, WEEK, week, with_timetable
from tests.editor.browser_server import PATIENCE
from tests.workbooks import changed

pytestmark = pytest.mark.xdist_group("editor-browser")
thorough = pytest.mark.thorough

MARKUP = "<img src=x onerror=console.error(1)>"
DRAWING = Place("Drawing", 1, 1, "Annex")
MOVED = Place("Drawing", 0, 1, "Annex")
REFUSED = "403 (Forbidden)"
INLINE_SCRIPT = """() => new Promise((resolve) => {
    addEventListener("securitypolicyviolation", (event) => resolve(event.effectiveDirective));
    const script = document.createElement("script");
    script.textContent = "window.hasRun = true";
    document.body.append(script);
    if (window.hasRun) resolve("it ran");
})"""


@pytest.fixture
def files(tmp_path):
    return with_timetable(week, tmp_path)


def move_drawing(clerk):
    clerk.show_week("Maths")
    clerk.move(DRAWING, MOVED.day, MOVED.start)
    assert MOVED in clerk.places()


class BlankPage(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(b"<!doctype html><link rel=icon href=data:,><body>")

    def log_message(self, *_):
        pass


@pytest.fixture
def other_site(desk):
    with ThreadingHTTPServer(("127.0.0.1", 0), BlankPage) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        origin = f"http://127.0.0.1:{site.server_port}"
        desk.origins.append(origin)
        yield origin
        site.shutdown()


def test_nobody_else_is_let_in(desk, files, other_site):
    server = desk.serve(*files)
    page = desk.new_page()
    rebound = f"http://rebound.test:{server.port}"
    desk.origins.append(rebound)
    for address in (
        f"{server.origin}/",
        f"{server.origin}/?token={server.token[::-1]}",
        f"{server.origin}/api/state",
        f"{server.origin}/static/main.js",
        server.address.replace(server.origin, rebound),
        f"{server.api}/state".replace(server.origin, rebound),
    ):
        assert page.goto(address).status == 403, address

    # The other site knows even the token and the revision.
    revision = page.goto(f"{server.api}/status").json()["revision"]
    close = f"{server.api}/close?revision={revision}"
    for markup in (
        f'<form method="post" action="{close}"><button>Go</button></form>',
        f'<a href="{server.address}">Go</a>',
    ):
        page.goto(other_site)
        page.set_content(markup)
        with page.expect_navigation() as navigation:
            page.get_by_text("Go").click()
        assert navigation.value.status == 403, markup
    page.goto(other_site)
    page.evaluate("(to) => fetch(to, {method: 'POST', mode: 'no-cors'}).catch(() => {})", close)
    assert page.goto(f"{server.api}/status").json()["revision"] == revision
    desk.excuse(REFUSED, "ERR_BLOCKED_BY_RESPONSE", "origin was untrustworthy")


def test_markup_stays_text_and_no_inline_script_runs(desk, tmp_path):
    def marked(text):
        for name in ("Maths", "Drawing", "Annex", "Ames"):
            text = text.replace(name, f"{name}{MARKUP}")
        return text

    file = week(tmp_path, {name: marked(sheet) for name, sheet in WEEK.items()})
    given = tmp_path / "given.csv"
    given.write_text(marked(TIMETABLES[week]))
    clerk = desk.edit(file, given)
    clerk.show_week(marked("Maths"))
    drawing = DRAWING._replace(course=marked("Drawing"))
    expect(clerk.meeting(drawing)).to_contain_text(marked("Annex"))
    clerk.move(drawing, MOVED.day, MOVED.start)
    clerk.show_tab("Changes")
    expect(clerk.page.get_by_role("tabpanel")).to_contain_text(marked("Drawing"))
    assert clerk.page.locator("main img").count() == 0
    assert not desk.complaints

    assert clerk.page.evaluate(INLINE_SCRIPT) == "script-src-elem"
    desk.excuse("Content Security Policy")


@thorough
def test_work_outlasts_a_reload_and_a_kill(desk, files):
    server = desk.serve(*files)
    clerk = desk.open_tab(server)
    move_drawing(clerk)
    clerk.lock(MOVED)
    work = clerk.figures(), clerk.places()

    clerk.page.reload()
    clerk.show_week("Maths")
    assert (clerk.figures(), clerk.places()) == work

    clerk.page.close()
    server.kill()
    clerk = desk.edit()
    expect(clerk.banners).to_contain_text("week.xlsx")
    clerk.press("Recover")
    clerk.show_week("Maths")
    assert (clerk.figures(), clerk.places()) == work
    expect(clerk.meeting(MOVED)).to_have_attribute("data-locked", "true")


@thorough
def test_an_upload_past_the_limit_is_refused(desk, tmp_path):
    server = desk.serve()
    clerk = desk.open_tab(server)
    large = tmp_path / "large.xlsx"
    with large.open("wb") as file:
        file.truncate(FILE_BYTES + 1)
    with clerk.page.expect_file_chooser() as chooser:
        clerk.button("Choose a file").click()
    chooser.value.set_files(large)
    expect(clerk.notice).to_contain_text("100 MB")

    # The server too refuses, before a byte of the file has been sent.
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE)
    path = f"/{server.token}/api/upload?name=large.xlsx&revision={clerk.revision()}"
    connection.request("POST", path, headers={"Content-Length": str(FILE_BYTES + 1)})
    assert connection.getresponse().status == 413
    connection.close()


@thorough
def test_each_mistake_is_shown_with_its_sheet_and_row(desk, tmp_path):
    sheets = changed("Rooms", "Annex|25", "Annex|many", WEEK)
    sheets = changed("Curricula", "Chemistry", "Chemistri", sheets)
    clerk = desk.edit()
    clerk.drop_file(week(tmp_path, sheets))
    expect(clerk.banners).to_contain_text("week.xlsx could not be opened")
    for sheet, cell in (("Rooms", "many"), ("Curricula", "Chemistri")):
        mistake = clerk.banners.get_by_role("listitem").filter(has_text=cell)
        expect(mistake).to_contain_text(sheet)
        expect(mistake).to_contain_text("row 3")

    clerk.drop_file(week(tmp_path))
    expect(clerk.button("Solve")).to_be_visible()
    expect(clerk.banners).not_to_contain_text("could not be opened")


@thorough
def test_a_changed_file_is_read_again_and_keeps_the_timetable(desk, files, tmp_path):
    clerk = desk.edit(*files)
    move_drawing(clerk)
    places = clerk.places()
    total = clerk.figures().total
    week(tmp_path, changed("Rooms", "Hall|60", "Hall|29", WEEK))
    expect(clerk.banners).to_contain_text("week.xlsx has changed on disk")
    clerk.press("Read it again")
    clerk.show_week("Maths")
    assert clerk.places() == places
    assert clerk.figures().total == total + 2  # one student without a seat, twice
    expect(clerk.button("Read it again")).to_be_hidden()


@thorough
def test_saving_asks_before_it_replaces_a_changed_file(desk, files, tmp_path):
    clerk = desk.edit(*files)
    saved = clerk.save(tmp_path / "final.csv")
    move_drawing(clerk)
    saved.write_text("a colleague's work")
    clerk.ask_to_save(saved)
    expect(clerk.dialog).to_contain_text("has changed since you saved it")
    clerk.button("Cancel", clerk.dialog).click()
    assert saved.read_text() == "a colleague's work"

    clerk.button("Save", clerk.dialog).click()
    clerk.press("Replace")
    assert "Drawing,Annex,Monday,10:00" in saved.read_text()


@thorough
def test_saving_onto_an_input_is_refused(desk, files):
    contents = [file.read_bytes() for file in files]
    clerk = desk.edit(*files)
    move_drawing(clerk)
    for file in files:
        clerk.ask_to_save(file)
        expect(clerk.dialog.get_by_role("alert")).to_contain_text("never written to")
        clerk.button("Cancel", clerk.dialog).click()
    assert [file.read_bytes() for file in files] == contents


@thorough
def test_two_tabs_do_not_overwrite_each_other(desk, files):
    server = desk.serve(*files)
    first = desk.open_tab(server)
    second = desk.open_tab(server)
    second.show_week("Maths")
    second.pick_up(DRAWING)
    second.slot(2, 0).click()
    # A poll that is never answered keeps the second tab from learning of the first one's move.
    second.page.route("**/api/status", lambda _: None)
    with second.page.expect_request("**/api/status"):
        pass

    move_drawing(first)
    second.press("Move here")
    expect(second.notice).to_contain_text("That was not done")
    assert second.places() == first.places()

    second.press("Undo")
    expect(first.notice).to_contain_text("another tab")
    first.wait_until_drawn()
    assert DRAWING in first.places()


@thorough
def test_the_page_works_from_a_wheel(desk, files, tmp_path):
    builder = WheelBuilder(str(Path(__file__).parents[2]))
    [wheel] = builder.build(directory=str(tmp_path), versions=["standard"])
    installed = tmp_path / "installed"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(installed)
    static = installed / "fairtt" / "editor" / "static"
    assert {file.name for file in static.iterdir()} == {file.name for file in STATIC.iterdir()}

    # The mark tells the wheel's page from that of the checkout.
    page = static / "index.html"
    page.write_text(page.read_text().replace("<body", "<body data-from-wheel"))
    clerk = desk.open_tab(desk.serve(*files, code=installed))
    assert clerk.page.locator("body[data-from-wheel]").count() == 1
    move_drawing(clerk)
