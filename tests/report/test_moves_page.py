"""The page of the one table, and of a change in mid-term."""

from dataclasses import replace

from fairtt.core.moves import MoveKind
from fairtt.report.moves import Moves
from tests.cli.test_one_table_outputs import LIST, WEEK
from tests.report.test_pages import pytestmark, visit  # noqa: F401
from tests.support import invoke
from tests.workbooks import save


def test_moves_are_listed_and_marked_in_words(tmp_path, visit):  # noqa: F811
    (tmp_path / "old.csv").write_text(LIST)
    new = LIST.replace("East,Tuesday", "East,Wednesday").replace(
        "Wednesday,09:00,Pym", "Wednesday,10:00,Pym"
    )
    (tmp_path / "new.csv").write_text(new.replace("Latin,,Second,West", "Latin,,Second,Aula"))
    files = save(WEEK, tmp_path / "week"), tmp_path / "new.csv"
    flags = "--against", tmp_path / "old.csv", "-o", tmp_path / "page.html"
    assert invoke("report", *files, *flags).exit_code == 0
    page = visit(tmp_path / "page.html")
    assert page.locator("#moves tbody tr").first.locator("td").all_text_contents() == [
        "Optics (Lab)",
        "Red",
        "another day",
        "Tuesday 09:00\u201311:00, East",
        "Wednesday 10:00\u201312:00, East",
    ]
    second = page.locator(".week", has_text="Group Second")
    assert second.locator("td .moved").all_text_contents() == ["Moved to another room; was West"]
    greek, latin = (
        second.locator("td", has_text=name).bounding_box() for name in ("Greek", "Latin")
    )
    assert greek["x"] < latin["x"]
    assert greek["y"] < latin["y"] < greek["y"] + greek["height"]
    page.check("#changed")
    page.select_option("#kind", "teacher")
    assert page.locator(".week h3").all_text_contents() == [
        "Teacher Pymchanged",
        "Teacher Sandchanged",
    ]


def test_a_term_has_its_moves_too(term_schedule):
    first, *others = term_schedule.meetings
    later = replace(term_schedule, meetings=(first._replace(weeks=(7,)), *others))
    moves = Moves(term_schedule, later)
    assert moves.moves == [(MoveKind.DAY, 0, 0)]
    assert "week 8" in moves.table().rows[0][-1]
    assert set(first.people) <= set(moves.parties())
