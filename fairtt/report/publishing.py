"""A timetable as lists, calendars and pages, of all, of one party or of each.

The commands and the editor both write through here. Each function returns what it wrote, in words.
"""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple

from fairtt.core.engine import Solution
from fairtt.core.errors import InputError, plural, warn
from fairtt.core.family import TimetableFamily
from fairtt.core.schedule import CURRICULUM, GROUP, Kind, Schedule
from fairtt.report import bundles, dates
from fairtt.report.handouts import public_parties
from fairtt.tables.text import clean, write_file

_GROUP_WORDS = (GROUP.name, GROUP.plural)


class IncompleteTermError(InputError):
    def __init__(self, examples: Mapping[str, str]) -> None:
        """Each flag that is lacking, with a value that it could have."""
        listed = " ".join(f"{flag} {value}" for flag, value in examples.items())
        super().__init__(f"A calendar needs the term's dates and time zone. Add: {listed}")
        self.flags = list(examples)


class CalendarFlags(NamedTuple):
    term_start: datetime | None
    term_end: datetime | None
    timezone: str | None
    holidays: Sequence[datetime]
    slot_times: str | None
    previous: Path | None

    def term(self, schedule: Schedule) -> dates.Term:
        first = self.term_start.date() if self.term_start else None
        last: date | None = self.term_end.date() if self.term_end else None
        if first and not last:
            last = dates.last_day(schedule, first)
        if first and last and self.timezone:
            return dates.Term(first, last, self.timezone, [day.date() for day in self.holidays])
        lacking = {}
        if not first:
            lacking["--term-start"] = "2027-04-12"
        if not (last or dates.length_of(schedule)):
            lacking["--term-end"] = "2027-07-16"
        if not self.timezone:
            lacking["--timezone"] = "Europe/Berlin"
        raise IncompleteTermError(lacking)


def one_of(flags: Mapping[str, object]) -> str | None:
    """The flag that was given, of several that exclude each other."""
    given = [flag for flag, value in flags.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} do not go together. Give one of them.")
    return given[0] if given else None


def write_export(
    family: TimetableFamily,
    problem: Any,
    solution: Solution,
    path: Path,
    only: str | None,
    each: str | None,
    flags: CalendarFlags,
) -> str:
    """In the form of the path's name."""
    name = None if only is None else clean(only)
    # Without a calendar's flags, a name with no extension is a file or a pipe.
    is_folder = any(flags) and (path.is_dir() or not (path.suffix or path.exists()))
    if each is not None or is_folder or bundles.is_zip(path):
        return _write_calendars(family.schedule(problem, solution), each, name, path, flags)
    if path.suffix.lower() == ".ics":
        _write_calendar(family.schedule(problem, solution), name, path, flags)
    elif name is None:
        family.write_solution(solution, path)
    else:
        family.write_part(problem, solution, name, path)
    return f"Wrote {path}."


def write_report(
    family: TimetableFamily,
    problem: Any,
    solution: Solution,
    path: Path,
    other: tuple[str, Solution] | None = None,
    caveat: str = "",
) -> str:
    """The office's own page, which may compare the timetable with a named other one.

    `caveat` is on that comparison.
    """
    from fairtt.report.timetable_page import timetable_page

    schedule = family.schedule(problem, solution)
    earlier = None if other is None else family.schedule(problem, other[1])
    account = family.account(problem, solution, other)
    if account.comparison:
        account = account._replace(comparison=account.comparison._replace(caveat=caveat))
    write_file(path, timetable_page(schedule, account, earlier))
    return f"Wrote {path}."


def _write_calendar(schedule: Schedule, only: str | None, path: Path, flags: CalendarFlags) -> None:
    from fairtt.report import calendar

    term = flags.term(schedule)
    if flags.previous and bundles.is_bundle(flags.previous):
        sent = calendar.read_all_sent(flags.previous, required=True)
    elif earlier := flags.previous or (path if path.is_file() else None):
        sent = calendar.read_sent(earlier, required=bool(flags.previous))
    else:
        sent = {}
    write_file(path, calendar.render(schedule, term, flags.slot_times, only, sent))


def _write_calendars(
    schedule: Schedule, each: str | None, only: str | None, path: Path, flags: CalendarFlags
) -> str:
    from fairtt.report import calendar

    if only is not None:
        raise InputError(f"--only writes one file, and {path} is for many. Give a name in .ics.")
    kind, parties = _each(schedule, each)
    bundles.require_bundle(path, ".ics")
    term = flags.term(schedule)
    sent = calendar.read_all_sent(flags.previous or path, required=bool(flags.previous))
    parts = [schedule.meetings_of[party] for party in parties]
    contents = calendar.render_each(schedule, term, parts, flags.slot_times, sent)
    bundles.write_bundle(path, _names(schedule, parties), ".ics", contents)
    return f"Wrote {plural(len(parties), 'calendar')} to {path}, one for each {kind.name}."


def write_page(schedule: Schedule, only: str | None, path: Path) -> str:
    """Without a name, the public page."""
    from fairtt.report.timetable_page import handout_page

    if only is None:
        write_file(path, handout_page(schedule, public_parties(schedule)))
    else:
        parties = schedule.parties_named(clean(only))
        write_file(path, handout_page(schedule, parties, _whose(schedule, parties[0])))
    return f"Wrote {path}."


def write_pages(schedule: Schedule, each: str | None, path: Path) -> str:
    from fairtt.report.timetable_page import handout_page

    kind, parties = _each(schedule, each)
    bundles.require_bundle(path, ".html")
    pages = (handout_page(schedule, [at], _whose(schedule, at)).encode() for at in parties)
    bundles.write_bundle(path, _names(schedule, parties), ".html", pages)
    return f"Wrote {plural(len(parties), 'page')} to {path}, one for each {kind.name}."


def _each(schedule: Schedule, each: str | None) -> tuple[Kind, list[int]]:
    """By default the first kind, which is the students if there are any."""
    word = schedule.kinds[0].name if each is None else each.strip().lower()
    # An office calls its curricula groups.
    if word in _GROUP_WORDS and (groups := schedule.parties_of(GROUP, CURRICULUM)):
        return GROUP, groups
    kind = schedule.kind_named(word)
    parties = schedule.parties_of(kind)
    if not parties:
        warn(f"This timetable has no {kind.plural}.")
    return kind, parties


def _names(schedule: Schedule, parties: list[int]) -> list[str]:
    return [schedule.parties[party].name for party in parties]


def _whose(schedule: Schedule, party: int) -> str:
    one = schedule.parties[party]
    return f"{one.kind.name} {one.name}" if schedule.by_id else one.name
