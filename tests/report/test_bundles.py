from dataclasses import replace
from datetime import date

import pytest

from fairtt.core.schedule import Span
from fairtt.report.bundles import file_names, write_bundle
from fairtt.report.dates import Dates, Term, last_day


def test_plain_names_are_kept():
    names = ["00123", "O'Neill, Zoë", "李 明", "ada@example.org"]
    assert file_names(names, ".ics") == [f"{name}.ics" for name in names]


def test_any_names_give_safe_and_distinct_files():
    names = ["a/b", "a_b", "a\\b", "..", ".", "", "-f", "CON", "nul.x", "Ann", "ann", "Ann"]
    names += ["é" * 300, "é" * 301, "a\nb", "a:b*?", "Straße", "STRASSE"]
    found = file_names(names, ".ics")
    assert len({name.casefold() for name in found}) == len(names)
    for name in found:
        assert len(name.encode()) < 255
        assert not set(name) & set('/\\:*?"<>|\n')
        assert name[0] not in ".-"
        assert name.split(".")[0].lower() not in ("con", "nul")
    assert file_names(["a/b"], ".ics") == found[:1]


@pytest.mark.parametrize("name", ["out", "out.zip"])
def test_an_interrupted_bundle_leaves_the_old_one(tmp_path, name):
    def contents():
        yield b"new"
        raise KeyboardInterrupt

    def held():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    write_bundle(tmp_path / name, ["a", "b"], ".ics", [b"old", b"old"])
    before = held()
    with pytest.raises(KeyboardInterrupt):
        write_bundle(tmp_path / name, ["a", "b"], ".ics", contents())
    assert held() == before


def test_a_week_from_sunday_to_thursday(term_schedule):
    days = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday")
    schedule = replace(term_schedule, days=days, span=Span(3))
    first = date(2027, 3, 14)
    dates = Dates(schedule, Term(first, last_day(schedule, first), "Asia/Amman"))
    odd_mondays = schedule.meetings[0]._replace(day=1, weeks=(0, 2))
    assert dates.of(odd_mondays) == [date(2027, 3, 15), date(2027, 3, 29)]
    assert dates.of(schedule.meetings[0]) == [first, date(2027, 3, 21), date(2027, 3, 28)]
