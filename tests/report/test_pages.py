import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright

import fairtt
from fairtt.families import write_instance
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
    headings = page.locator(".week h3").all_text_contents()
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
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [
        True,
        True,
    ]
