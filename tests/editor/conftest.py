import pytest
from playwright.sync_api import expect, sync_playwright

from tests.editor.browser_clerk import Clerk
from tests.editor.browser_server import PATIENCE, Server
from tests.report.test_pages import CHROMIUM

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--host-resolver-rules=MAP rebound.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="module")
def window():
    """Not for the session: other tests start a Playwright, and a thread holds only one."""
    if not CHROMIUM:
        pytest.skip("Chromium is not on PATH")
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        # A new window costs more than most tests, so a blank tab keeps this one open for all.
        window = browser.new_context(viewport={"width": 1366, "height": 768})
        window.set_default_timeout(1000 * PATIENCE)
        window.new_page()
        yield window
        browser.close()


class Desk:
    """Editors and the tabs that show them, with all that the tabs complain of and ask for."""

    def __init__(self, window, folder):
        self.window = window
        self.folder = folder
        self.pages = []
        self.servers = []
        self.origins = []  # that the tabs may ask
        self.addresses = []
        self.complaints = []

    def new_page(self):
        page = self.window.new_page()
        page.on("console", lambda message: self.complaints.append(message.text))
        page.on("pageerror", lambda error: self.complaints.append(f"{error} {error.stack}"))
        page.on("request", lambda request: self.addresses.append(request.url))
        self.pages.append(page)
        return page

    def close_pages(self):
        for page in self.pages:
            page.close()

    def serve(self, *arguments, code=None):
        server = Server(self.folder, arguments, code)
        self.servers.append(server)
        self.origins.append(server.origin)
        return server

    def open_tab(self, server):
        clerk = Clerk(self.new_page())
        clerk.page.goto(server.address)
        clerk.wait_until_drawn()
        return clerk

    def edit(self, *arguments):
        return self.open_tab(self.serve(*arguments))

    def excuse(self, *words):
        """The complaints with any of these words, which the test has provoked."""
        self.close_pages()
        self.complaints[:] = [one for one in self.complaints if not any(w in one for w in words)]

    def strays(self):
        own = tuple(f"{scheme}{origin}/" for origin in self.origins for scheme in ("", "blob:"))
        return [address for address in self.addresses if not address.startswith(own)]


@pytest.fixture
def desk(window, tmp_path):
    """The test fails on any console message, any request to another address, and any traceback."""
    desk = Desk(window, tmp_path)
    yield desk
    desk.close_pages()
    for server in desk.servers:
        server.stop()
    assert not desk.complaints
    assert not desk.strays()
    for server in desk.servers:
        assert "Traceback" not in server.said(), server.said()
