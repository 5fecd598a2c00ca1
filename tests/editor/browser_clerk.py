"""What someone at the editor's page does and reads."""

import base64
import re
from contextlib import contextmanager
from typing import NamedTuple

from playwright.sync_api import expect

COMPILING_MS = 900_000  # the first search of a kind compiles its kernels
FREE = ":is([data-status=better], [data-status=same], [data-status=worse])"
TRANSFER = """([name, content]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))], name));
    return transfer;
}"""


class Figures(NamedTuple):
    worst: int
    total: int

    @classmethod
    def of(cls, scored):
        return cls(scored.worst_penalty, scored.total_penalty)


class Place(NamedTuple):
    course: str
    day: int
    start: int
    room: str


def time_of(element):
    """The day and the first slot of a class or a slot."""
    return int(element.get_attribute("data-day")), int(element.get_attribute("data-start"))


class Clerk:
    def __init__(self, page):
        self.page = page
        self.inspector = page.locator("#inspector")
        self.dialog = page.get_by_role("dialog").last
        self.banners = page.locator("#banners")
        self.notice = page.locator("#notices")
        self.meetings = page.locator("#week .meeting")
        self.free_slots = page.locator(f"#week .slot{FREE}")

    def button(self, name, within=None):
        return (within or self.page).get_by_role("button", name=name, exact=True)

    # Waiting

    def revision(self):
        return self.page.locator("body[data-revision]").get_attribute("data-revision")

    def wait_until_drawn(self):
        revision = self.revision()
        if self.page.locator("body").get_attribute("data-screen") == "editor":
            expect(self.page.locator("#week .sheet")).to_have_attribute("data-revision", revision)
            expect(self.page.locator("#week")).to_have_attribute("aria-busy", "false")

    @contextmanager
    def step(self):
        """Waits for the change that is asked for within it, and for the end of any search."""
        earlier = self.revision()
        yield
        expect(self.page.locator("body")).not_to_have_attribute("data-revision", earlier)
        expect(self.page.locator("#progress")).to_be_hidden(timeout=COMPILING_MS)
        self.wait_until_drawn()

    def press(self, name, within=None):
        with self.step():
            self.button(name, within).click()

    # Reading

    def figures(self):
        return Figures(*(int(self.page.inner_text(f"#{name}")) for name in Figures._fields))

    def places(self):
        """Of the classes in the week that is shown."""
        rows = self.meetings.evaluate_all("(all) => all.map((one) => ({...one.dataset}))")
        return {
            Place(row["course"], int(row["day"]), int(row["start"]), row["room"]) for row in rows
        }

    def meeting(self, place):
        at = f'[data-course="{place.course}"][data-day="{place.day}"][data-start="{place.start}"]'
        return self.page.locator(f"#week .meeting{at}")

    def slot(self, day, start):
        return self.page.locator(f'#week .slot[data-day="{day}"][data-start="{start}"]')

    def preview(self):
        """The figures that the inspector shows, and each named penalty before and after."""
        figures = Figures(*map(int, self.inspector.locator(".effect-figures b").all_inner_texts()))
        shifts = re.findall(r"(\d+) → (\d+)", self.inspector.inner_text())
        return figures, sorted((int(before), int(after)) for before, after in shifts)

    # Doing

    def drop_file(self, path):
        content = base64.b64encode(path.read_bytes()).decode()
        transfer = self.page.evaluate_handle(TRANSFER, [path.name, content])
        with self.step():
            for event in ("dragover", "drop"):
                self.page.dispatch_event("main", event, {"dataTransfer": transfer})

    def show_week(self, name):
        row = self.page.locator("#people button").filter(
            has=self.page.get_by_text(name, exact=True)
        )
        row.click()
        expect(self.page.locator("#week h2")).to_have_text(name)
        self.wait_until_drawn()

    def show_tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def search_for(self, seconds, within):
        """The page offers no time as short as a test wants."""
        choice = within.get_by_role("combobox", name="Search for")
        choice.evaluate("(list, seconds) => { list.selectedOptions[0].value = seconds; }", seconds)

    def pick_up(self, place):
        self.meeting(place).click()
        expect(self.page.locator("#week .slot:focus")).to_be_visible()

    def move(self, place, day, start):
        self.pick_up(place)
        self.slot(day, start).click()
        self.press("Move here")

    def lock(self, place):
        self.pick_up(place)
        self.press("Lock")
        expect(self.meeting(place)).to_have_attribute("data-locked", "true")
        self.button("Close", self.inspector).click()

    def ask_to_save(self, path):
        self.button("Save").click()
        self.dialog.get_by_role("textbox", name="Save as").fill(str(path))
        self.button("Save", self.dialog).click()

    def save(self, path):
        with self.step():
            self.ask_to_save(path)
        expect(self.banners).to_contain_text(f"Saved {path}")
        return path
