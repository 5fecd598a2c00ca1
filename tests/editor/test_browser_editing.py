"""From a dropped file to a saved timetable, in a real browser."""

import json
import random
import re

import pytest
from playwright.sync_api import expect

import fairtt
from tests.editor.browser_clerk import COMPILING_MS, FREE, Figures, Place, time_of
from tests.editor.browser_inputs import college, term, week, with_timetable
from tests.support import invoke
from tests.workbooks import save

pytestmark = pytest.mark.xdist_group("editor-browser")
thorough = pytest.mark.thorough

BUSIEST = {week: "Maths", term: "Ada", college: "G"}
# Whoever comes second pays: Maths 3, or Arts and Biology 2 each.
TRADE_OFF = {
    "Courses": "Course|Teacher|Lectures|Students\nAlgebra|Ames|1|20\nBotany|Birk|1|20",
    "Rooms": "Room|Capacity\nHall|60",
    "Curricula": "Curriculum|Course\nMaths|Algebra\nArts|Botany\nBiology|Botany",
    "Week": "Day|Start|End\nMonday|09:00|10:00\n|10:00|11:00",
    "Unavailability": """Curriculum|Day|Slot|Weight
        Maths|Monday|10:00|3
        Arts|Monday|10:00|2
        Biology|Monday|10:00|2""",
}


def figures_by_score(*arguments):
    result = invoke("score", *arguments, "--json")
    assert result.exit_code == 0, result.output
    scored = json.loads(result.stdout)
    return Figures(scored["worst_penalty"], scored["total_penalty"])


def drag_to_a_free_slot(clerk, place):
    mouse = clerk.page.mouse
    clerk.meeting(place).hover()
    box = clerk.meeting(place).bounding_box()
    mouse.down()
    mouse.move(box["x"] + 1, box["y"] + 1)
    slot = clerk.free_slots.last
    slot.hover()
    target = time_of(slot)
    mouse.up()
    clerk.press("Move here")
    return target


def move_by_keyboard_to_a_worse_slot(clerk, place):
    page = clerk.page
    focused = page.locator("#week .slot:focus")
    stops = page.locator("button, input, select, summary, [tabindex]").count()
    for _ in range(stops):
        if clerk.meeting(place).and_(page.locator(":focus")).count():
            break
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(focused).to_be_visible()
    day, start = time_of(page.locator("#week .slot[data-status=worse]").last)
    for _ in range(abs(day - place.day)):
        page.keyboard.press("ArrowRight" if day > place.day else "ArrowLeft")
    rows = start - time_of(focused)[1]
    for _ in range(abs(rows)):
        page.keyboard.press("ArrowDown" if rows > 0 else "ArrowUp")
    assert time_of(focused) == (day, start)
    expect(focused).to_contain_text("Less fair")
    page.keyboard.press("Enter")
    expect(clerk.button("Move here")).to_be_focused()
    with clerk.step():
        page.keyboard.press("Enter")
    expect(page.locator("#week .meeting:focus")).to_have_attribute("data-course", place.course)
    return day, start


@pytest.mark.parametrize(
    "write_input", [week, *(pytest.param(one, marks=thorough) for one in (term, college))]
)
def test_the_whole_way(write_input, desk, tmp_path):
    file = write_input(tmp_path)
    clerk = desk.edit()
    clerk.drop_file(file)
    clerk.press("Solve")
    expect(clerk.page.locator("#panel")).to_contain_text("Proven fairest")
    clerk.show_week(BUSIEST[write_input])
    solved = clerk.figures(), clerk.places()

    first, *_, last = sorted(clerk.places())
    target = move_by_keyboard_to_a_worse_slot(clerk, last)
    moved = clerk.figures(), clerk.places()
    [new] = moved[1] - solved[1]
    assert (new.course, new.day, new.start) == (last.course, *target)
    clerk.press("Undo")
    assert (clerk.figures(), clerk.places()) == solved
    clerk.press("Redo")
    assert (clerk.figures(), clerk.places()) == moved

    target = drag_to_a_free_slot(clerk, first)
    [dragged] = clerk.places() - moved[1]
    assert (dragged.course, dragged.day, dragged.start) == (first.course, *target)
    clerk.press("Undo")

    clerk.lock(new)
    clerk.show_tab("Improve")
    clerk.press("Improve the rest")
    clerk.press("Accept")
    assert clerk.figures() < moved[0]
    assert new in clerk.places()

    saved = clerk.save(tmp_path / "final.csv")
    pins = tmp_path / "final-pins.csv"
    assert figures_by_score(file, saved, "--pin", pins) == clerk.figures()
    expect(clerk.page.get_by_text("Unsaved changes")).to_be_hidden()

    clerk.press("Unlock all")
    clerk.pick_up(new)
    clerk.free_slots.first.click()
    clerk.press("Move here")
    unpinned = clerk.save(tmp_path / "unpinned.csv")
    assert invoke("score", file, unpinned, "--pin", pins).exit_code == 1


@thorough
@pytest.mark.parametrize("write_input", [week, term, college])
def test_a_preview_equals_a_rescoring(write_input, desk, tmp_path):
    file, given = with_timetable(write_input, tmp_path)
    instance = fairtt.read_instance(file)
    earlier = fairtt.score(instance, fairtt.read_timetable(instance, given))
    clerk = desk.edit(file, given)
    clerk.show_week(BUSIEST[write_input])
    dice = random.Random(6)
    for _ in range(6):
        clerk.pick_up(dice.choice(sorted(clerk.places())))
        dice.choice(clerk.free_slots.all()).click()
        expect(clerk.button("Move here")).to_be_enabled()
        dice.choice(clerk.inspector.locator(f"[name=room]{FREE}").all()).check()
        figures, shifts = clerk.preview()
        clerk.press("Move here")

        saved = clerk.save(tmp_path / "moved.csv")
        later = fairtt.score(instance, fairtt.read_timetable(instance, saved))
        assert later.feasible
        assert figures == Figures.of(later) == clerk.figures()
        pairs = zip(earlier.allocation, later.allocation, strict=True)
        assert shifts == sorted(pair for pair in pairs if pair[0] != pair[1])
        earlier = later


@thorough
def test_making_room(desk, tmp_path):
    file, given = with_timetable(week, tmp_path)
    clerk = desk.edit(file, given)
    clerk.show_week("Maths")
    earlier = clerk.places()
    clerk.pick_up(Place("Botany", 0, 2, "Annex"))
    expect(clerk.slot(2, 3)).to_contain_text("Not possible")
    expect(clerk.slot(1, 1)).to_contain_text("Blocked")
    clerk.slot(1, 1).click()
    expect(clerk.inspector).to_contain_text("Drawing")
    clerk.button("Make room for this").click()
    clerk.press("Start", clerk.dialog)
    expect(clerk.page.get_by_role("tabpanel")).to_contain_text("Drawing")
    clerk.press("Accept")
    changed = clerk.places() - earlier
    assert {place.course for place in changed} == {"Botany", "Drawing"}
    assert ("Botany", 1, 1) in {place[:3] for place in changed}
    assert figures_by_score(file, clerk.save(tmp_path / "final.csv")) == clerk.figures()
    clerk.press("Undo")
    assert clerk.places() == earlier


@thorough
def test_a_student_changes_section(desk, tmp_path):
    file, given = with_timetable(term, tmp_path)
    clerk = desk.edit(file, given)
    clerk.show_week("Ben")
    expect(clerk.page.locator("#week .seats")).to_contain_text("a swap with")
    clerk.show_week("Cy")
    change = clerk.page.get_by_role("button", name="Change to section 2")
    promised = Figures(*(int(change.get_attribute(f"data-{name}")) for name in Figures._fields))
    assert promised != clerk.figures()
    with clerk.step():
        change.click()
    saved = clerk.save(tmp_path / "final.csv")
    assert figures_by_score(file, saved) == clerk.figures() == promised
    assert "Pym,Ben; Cy" in saved.read_text()
    clerk.show_tab("Changes")
    expect(clerk.page.get_by_role("tabpanel")).to_contain_text("Cy")


@thorough
def test_the_slider(desk, tmp_path):
    file = save(TRADE_OFF, tmp_path / "trade.xlsx")
    given = tmp_path / "given.csv"
    given.write_text("Course,Room,Day,Slot\nAlgebra,Hall,Monday,09:00\nBotany,Hall,Monday,10:00\n")
    clerk = desk.edit(file, given)
    fairest = clerk.figures()
    clerk.button("Find the trade-off").click()
    clerk.search_for(1, clerk.dialog)
    clerk.press("Start", clerk.dialog)
    slider = clerk.page.get_by_role("slider", name="Fairness against total")
    expect(clerk.page.get_by_role("tabpanel")).to_contain_text("+1 in total")
    with clerk.step():
        slider.press("ArrowLeft")
    clerk.press("Accept")
    cheapest = Figures(fairest.worst + 1, fairest.total - 1)
    assert figures_by_score(file, clerk.save(tmp_path / "final.csv")) == cheapest
    assert clerk.figures() == cheapest


@thorough
def test_stopping_keeps_the_best_so_far(desk, tmp_path):
    clerk = desk.edit("example-electives")
    clerk.page.get_by_role("combobox", name="Search for").select_option(label="1 hour")
    clerk.button("Solve").click()
    best = clerk.page.get_by_text("Best so far: worst")
    best.wait_for(timeout=COMPILING_MS)
    worst = int(re.search(r"worst penalty (\d+)", best.inner_text())[1])
    clerk.press("Stop and keep the best")
    assert clerk.figures().worst <= worst
    saved = clerk.save(tmp_path / "final.csv")
    assert figures_by_score("example-electives", saved) == clerk.figures()
