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
def browser():
    """Not for the session: other tests start a Playwright, and a thread holds only one."""
    if not CHROMIUM:
        pytest.skip("Chromium is not on PATH")
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        yield browser
        browser.close()


class Desk:
    """Editors and the tabs that show them, with all that the tabs complain of and ask for."""

    def __init__(self, context, folder):
        self.context = context
        self.folder = folder
        self.servers = []
        self.origins = []  # that the tabs may ask
        self.addresses = []
        self.complaints = []
        context.set_default_timeout(1000 * PATIENCE)
        context.on("console", lambda message: self.complaints.append(message.text))
        context.on("weberror", lambda error: self.complaints.append(error.error.stack))
        context.on("request", lambda request: self.addresses.append(request.url))

    def serve(self, *arguments, code=None):
        server = Server(self.folder, arguments, code)
        self.servers.append(server)
        self.origins.append(server.origin)
        return server

    def open_tab(self, server):
        clerk = Clerk(self.context.new_page())
        clerk.page.goto(server.address)
        clerk.wait_until_drawn()
        return clerk

    def edit(self, *arguments):
        return self.open_tab(self.serve(*arguments))

    def excuse(self, *words):
        """The complaints with any of these words, which the test has provoked."""
        for page in self.context.pages:
            page.close()
        self.complaints[:] = [one for one in self.complaints if not any(w in one for w in words)]

    def strays(self):
        own = tuple(f"{scheme}{origin}/" for origin in self.origins for scheme in ("", "blob:"))
        return [address for address in self.addresses if not address.startswith(own)]


@pytest.fixture
def desk(browser, tmp_path):
    """The test fails on any console message, any request to another address, and any traceback."""
    desk = Desk(browser.new_context(viewport={"width": 1366, "height": 768}), tmp_path)
    yield desk
    desk.context.close()
    for server in desk.servers:
        server.stop()
    assert not desk.complaints
    assert not desk.strays()
    for server in desk.servers:
        assert "Traceback" not in server.said(), server.said()
