import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright

import fairtt
from fairtt.core.schedule import Account, Standing, WorstOff
from fairtt.families import write_instance
from fairtt.report.timetable_page import timetable_page
from tests.handed_out import MARKUP, files, succeed
from tests.support import FIXTURES, invoke

CHROMIUM = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
pytestmark = [
    pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH"),
    pytest.mark.xdist_group("browser"),
]
SCRIPT = "</script><script>console.error('ran')</script>"


@pytest.fixture
def visit():
    """Opens a file. The test fails on any console message, error or request."""
    events = []
    with sync_playwright() as playwright:
        quiet = [
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-quic",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)
        page = browser.new_page()
        page.on("console", events.append)
        page.on("pageerror", events.append)
        page.on(
            "request",
            lambda r: r.is_navigation_request() or r.url.startswith("data:") or events.append(r),
        )

        def open_file(path):
            page.goto(path.as_uri())
            return page

        yield open_file
        browser.close()
    assert not events


def test_the_timetable_page(example, tmp_path, visit):
    courses = (example.courses[0]._replace(name=SCRIPT), *example.courses[1:])
    instance = replace(example, courses=courses, title=SCRIPT)
    write_instance(instance, tmp_path / "faculty.xlsx")
    results = {
        m: fairtt.solve(instance, method=m, moves=50_000, stakeholders="both")
        for m in ("leximax", "total")
    }
    for method, result in results.items():
        fairtt.write_timetable(result.timetable, tmp_path / f"{method}.sol")
    files = [tmp_path / name for name in ("faculty.xlsx", "leximax.sol")]
    flags = [
        "--against",
        tmp_path / "total.sol",
        "--stakeholders",
        "both",
        "--output",
        tmp_path / "t.html",
    ]
    assert invoke("report", *files, *flags).exit_code == 0
    page = visit(tmp_path / "t.html")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    headings = [h.removesuffix("changed") for h in page.locator(".week h3").all_text_contents()]
    assert len(headings) == len(instance.groups) + len(instance.rooms)
    now, before = (result.score.allocation for result in results.values())
    assert [int(text.partition("penalty ")[2] or 0) for text in headings[: len(now)]] == now
    gains = sum(a < b for a, b in zip(now, before, strict=True))
    assert page.get_by_text(f"{gains} gain", exact=True).count() == 1
    page.fill("#search", "<SCRIPT>")
    page.select_option("#kind", "teacher")
    assert page.locator(".week").count() == 1
    assert page.locator(".lecture b").all_text_contents().count(SCRIPT) == courses[0].lectures


def test_the_sweep_page(tmp_path, visit):
    assert invoke("report", FIXTURES / "results-v1", "--output", tmp_path / "s.html").exit_code == 0
    page = visit(tmp_path / "s.html")
    assert {"Summary", "Comparisons", "Fronts"} <= set(page.locator("h2").all_text_contents())
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3


def test_a_page_of_weeks_on_a_fine_axis(term_schedule, tmp_path, visit):
    account = Account(
        title="Spring",
        verdict=["Ada has a clash."],
        notes=[],
        violations=[],
        standing=Standing({"students": [1, 0]}, 1, True),
        legend="A penalty is a number of clashes.",
        worst_off=[WorstOff("student Ada", 1, ["1 for a clash"], "the choir has one time")],
    )
    (tmp_path / "t.html").write_text(timetable_page(term_schedule, account), encoding="utf-8")
    page = visit(tmp_path / "t.html")
    assert page.get_by_text("1 for a clash. Proven: the choir has one time.").count() == 1
    assert page.locator("option").all_text_contents() == ["Everything", "Students", "Rooms"]
    ada, other, room = page.locator(".week").all()
    assert ada.locator("tr").count() == 5
    assert ada.locator("td .mark").all_text_contents() == ["+1 for a clash"] * 2
    labs = ada.locator("td", has_text="Optics lab")
    assert labs.get_attribute("rowspan") == "4"
    assert "weeks 1, 3, 5" in labs.inner_text()
    assert "weeks 2, 4" in labs.inner_text()
    assert other.locator(".mark").count() == 0
    assert other.locator("th").all_text_contents()[6:] == ["09:00\u201310:15"]
    assert room.locator("td.closed").count() == 1
    assert room.locator("div.closed").all_text_contents() == ["closed in weeks 1\u20133"]


def test_a_workbooks_term_and_a_page_to_hand_out(visit, tmp_path):
    inputs = files(tmp_path)
    succeed("report", *inputs, "-o", tmp_path / "office.html")
    succeed("report", *inputs, "--only", "Ottilie", "-o", tmp_path / "own.html")
    page = visit(tmp_path / "office.html")
    page.click("#worst >> text=student Quentin")
    assert page.locator(".week td .mark").all_inner_texts() == ["clash", "clash"]
    page.fill("#search", "section Optics (Lab, section 1)")
    assert page.locator(".members li").all_inner_texts() == ["Ottilie", MARKUP]
    page = visit(tmp_path / "own.html")
    assert page.locator("h3").all_inner_texts() == ["Student Ottilie"]
    odd, even = (page.locator(f"td:has-text('{weeks} weeks')") for weeks in ("odd", "even"))
    assert odd.bounding_box()["y"] == even.bounding_box()["y"]
    assert odd.bounding_box()["x"] < even.bounding_box()["x"]
    assert not page.locator(".mark").count()
