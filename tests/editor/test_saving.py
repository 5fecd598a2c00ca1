"""Saving and exporting, and the drafts of what is not saved."""

import json
import stat
import zipfile
from io import BytesIO

import pytest

from fairtt.editor.drafts import drafts_folder
from tests.editor import served as serving
from tests.editor.served import said, write_sheets, write_week
from tests.support import invoke

office = serving.office
THOROUGH = pytest.mark.thorough
TERM = dict(termStart="2027-04-12", termEnd="2027-07-16", timezone="Europe/Berlin")


def test_a_saved_timetable_and_its_pins_are_read_by_the_commands(office):
    served = office.edit()
    served.lock("Botany")
    state = served.post("save", path="out.csv")
    assert not state["unsaved"]
    assert state["file"]["savePath"] == str(office.folder / "out.csv")
    scored = json.loads(
        invoke("score", "week.xlsx", "out.csv", "--pin", "out-pins.csv", "--json").stdout
    )
    assert scored["total_penalty"] == state["timetable"]["total"]

    again = office.start(office.week, office.folder / "out.csv")
    assert "out-pins.csv" in said(again.state)
    again.drop(office.folder / "out-pins.csv")
    assert again.document.locks == served.document.locks


def test_no_input_is_written_to_by_any_name(office):
    sheets = write_sheets(office.folder / "sheets")
    (office.folder / "soft.csv").symlink_to(office.timetable)
    (office.folder / "hard.csv").hardlink_to(office.timetable)
    (office.folder / "sheet.csv").hardlink_to(sheets / "rooms.csv")
    (office.folder / "way").symlink_to(sheets)
    (office.folder / "ahead.csv").symlink_to(sheets / "new.csv")
    pin = office.folder / "held-pins.csv"
    pin.write_text("Course,Room,Day,Slot\nBotany,Annex,Monday,10:00\n")
    before = {file: file.read_bytes() for file in office.folder.rglob("*") if file.is_file()}
    served = office.start(sheets, office.timetable, pin=pin)
    names = "first soft hard sheet ahead way/new sheets/rooms sheets/new none/../first held-pins"
    for name in names.split():
        for route in ("save", "export"):
            answer = served.post(route, what="timetable", path=f"{name}.csv", overwrite=True)
            assert "never written" in answer["error"], name
    assert "never written" in served.post("save", path="held.csv", overwrite=True)["error"]
    assert "never written" in served.post("export", what="instance", path="sheets")["error"]
    assert before == {f: f.read_bytes() for f in office.folder.rglob("*") if f.is_file()}


def test_the_original_of_an_upload_is_not_written_to(office):
    served = office.start()
    served.drop(office.week)
    served.drop(office.timetable)
    write_week(office.week, Rooms="Room|Capacity\nHall|61")
    for name in ("week.xlsx", "first.csv"):
        assert "never written" in served.post("save", path=name, overwrite=True)["error"]


def test_it_asks_before_it_replaces_what_it_did_not_write(office):
    served = office.edit()
    out = office.folder / "out.csv"
    out.write_text("a colleague's")
    assert "exists already" in served.post("save", path="out.csv")["confirm"]
    assert out.read_text() == "a colleague's"
    assert "Saved" in said(served.post("save", path="out.csv", overwrite=True))
    assert "Saved" in said(served.post("save", path="out.csv"))
    out.write_text("changed")
    assert "has changed" in served.post("save", path="out.csv")["confirm"]
    assert "has changed" in served.post("export", what="timetable", path="out.csv")["confirm"]
    assert served.post("save", path="out.csv", overwrite=True, revision=-1)["stale"]
    assert out.read_text() == "changed"


def test_a_stale_pins_file_is_removed_or_named(office):
    served = office.edit()
    pins = office.folder / "out-pins.csv"
    served.lock()
    served.post("save", path="out.csv")
    served.post("undo")
    assert "was removed" in said(served.post("save"))
    assert not pins.exists()
    pins.write_text("a colleague's")
    assert "out of date" in said(served.post("save"))
    served.lock()
    assert "out-pins.csv has changed" in served.post("save")["confirm"]
    assert pins.read_text() == "a colleague's"


def test_a_failed_save_leaves_the_file_and_the_draft(office, monkeypatch):
    served = office.edit()
    served.post("save", path="out.csv")
    before = (office.folder / "out.csv").read_bytes()
    served.lock()
    for name in ("", "a\0.csv", "x" * 300 + ".csv", "first.csv/x.csv", "out.pdf", "."):
        assert served.post("save", path=name)["error"]

    def full_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.write_bytes", full_disk)
    assert "No space" in served.post("save")["error"]
    assert (office.folder / "out.csv").read_bytes() == before
    assert len(list(office.folder.iterdir())) == 3
    assert served.state["unsaved"]
    assert list(drafts_folder().iterdir())


@pytest.mark.parametrize(
    ("asked", "name", "command"),
    [
        (dict(what="timetable"), "x.sol", ["export"]),
        (dict(what="timetable", only="Birk"), "x.csv", ["export", "--only", "Birk"]),
        pytest.param(dict(what="page"), "x.html", ["report"], marks=THOROUGH),
        (dict(what="page", only="Birk"), "x.html", ["report", "--only", "Birk"]),
        pytest.param(dict(what="public-page"), "x.html", ["report", "--public"], marks=THOROUGH),
    ],
)
def test_an_export_is_what_the_command_writes(office, asked, name, command):
    served = office.edit()
    assert "Wrote" in said(served.post("export", path=name, **asked))
    invoke(*command, "week.xlsx", "first.csv", "--output", f"own-{name}")
    expected = (office.folder / f"own-{name}").read_bytes()
    assert (office.folder / name).read_bytes() == expected
    assert served.send("export", path=f"../{name}", download=True, **asked).data == expected
    assert not (office.folder.parent / name).exists()


def test_folders_are_exported_and_downloaded(office):
    served = office.edit()
    asked = dict(what="page", each="teacher", path="pages")
    for _ in range(2):
        assert "2 pages" in said(served.post("export", **asked))
    (office.folder / "pages" / "Birk.html").write_text("changed")
    assert "Birk.html" in served.post("export", **asked)["confirm"]
    sheets = served.send("export", what="instance", path="sheets", download=True)
    assert "sheets.zip" in sheets.headers["Content-Disposition"]
    assert "courses.csv" in zipfile.ZipFile(BytesIO(sheets.data)).namelist()


@THOROUGH
def test_a_calendar_asks_for_fields_and_not_for_flags(office):
    served = office.edit()
    error = served.post("export", what="calendar", path="x.ics", termStart="2027-04-12")["error"]
    assert "the last day and the time zone" in error
    assert "--" not in error
    assert (
        "not a date" in served.post("export", what="calendar", path="x.ics", termEnd="1")["error"]
    )
    asked = dict(what="calendar", each="room", path="x.zip", holidays=["2027-05-03"]) | TERM
    calendars = served.send("export", download=True, **asked)
    assert zipfile.ZipFile(BytesIO(calendars.data)).namelist() == ["Hall.ics", "Annex.ics"]


def test_the_warnings_of_a_download_reach_the_page(office):
    served = office.edit()
    served.send("export", what="instance", path="x.ctt", download=True)
    assert said(served.state).startswith("x.ctt cannot hold")


def abandoned(office, served):
    """What a killed editor leaves: a lock is its only unsaved work."""
    state = served.lock("Botany")
    served.editor.close()
    return state["timetable"]


def test_the_next_start_offers_unsaved_work_until_it_is_saved(office):
    timetable = abandoned(office, office.edit())
    for path in [drafts_folder(), *drafts_folder().rglob("*")]:
        assert not stat.S_IMODE(path.stat().st_mode) & 0o077
    assert office.edit().state["drafts"]
    served = office.start()
    (draft,) = served.state["drafts"]
    assert (draft["name"], draft["steps"]) == ("week.xlsx", 1)
    state = served.post("recover", id=draft["id"])
    assert (state["timetable"], state["unsaved"], state["drafts"]) == (timetable, True, [])
    assert "never written" in served.post("save", path="week.xlsx", overwrite=True)["error"]
    served.post("save")
    assert not list(drafts_folder().iterdir())


@pytest.mark.parametrize(
    "fate",
    ["changed", "uploaded", *(pytest.param(one, marks=THOROUGH) for one in ("broken", "gone"))],
)
def test_work_is_recovered_whatever_became_of_its_file(office, fate):
    first = office.start() if fate == "uploaded" else office.edit()
    if fate == "uploaded":
        first.drop(office.week)
        first.drop(office.timetable)
    timetable = abandoned(office, first)
    office.week.unlink()
    if fate == "changed":
        write_week(office.week, Rooms="Room|Capacity\nAttic|5\nAnnex|25\nHall|60")
    elif fate == "broken":
        office.week.write_text("half")
    served = office.start()
    state = served.post("recover", id=served.state["drafts"][0]["id"])
    assert (state["timetable"]["total"], state["timetable"]["locks"]) == (timetable["total"], 1)
    assert ("3 rooms" in state["file"]["summary"]) == (fate == "changed")
    assert bool(state["mistakes"]) == (fate == "broken")
    assert len(list(drafts_folder().iterdir())) == 1


def test_two_editors_on_one_file_keep_their_own_drafts(office):
    one, other = office.edit(), office.edit()
    one.lock("Algebra")
    other.lock("Botany")
    assert not office.start().state["drafts"]
    for folder in drafts_folder().iterdir():
        assert "another editor" in one.post("discard", id=folder.name)["error"]
    other.post("save")
    one.editor.close()
    served = office.start()
    (draft,) = served.state["drafts"]
    served.post("recover", id=draft["id"])
    assert [lock.course for lock in served.document.locks] == ["Algebra"]


def test_replaced_work_is_offered_until_it_is_discarded(office):
    served = office.edit()
    served.lock()
    (draft,) = served.post("example", name="example")["drafts"]
    assert served.post("discard", id="..")["error"]
    (drafts_folder() / draft["id"] / "source.json").write_text("[")
    assert "damaged" in served.post("recover", id=draft["id"])["error"]
    assert served.state["file"]["name"] == "example"
    assert not served.post("discard", id=draft["id"])["drafts"]
    assert not list(drafts_folder().iterdir())


def test_a_draft_that_cannot_be_kept_is_told_of(office):
    (office.folder.parent / "state").write_text("a file in the folder's place")
    state = office.edit().lock()
    assert state["timetable"]["locks"] == 1
    assert "save often" in said(state)
