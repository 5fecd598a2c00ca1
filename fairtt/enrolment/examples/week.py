"""The times that a generated class may take, and how they are liked."""

from functools import cache

from fairtt.enrolment.examples.offerings import Format
from fairtt.enrolment.model.instance import Time

DAYS = 7
WEEKS = 14
SLOTS = 288
HOUR = 12  # slots
# Classes start on the half hour, and end this long before one. So two that do not overlap leave
# time for a walk within their department.
WALK = 2

MON, TUE, WED, THU, FRI = (1 << day for day in range(5))
EVERY_WEEK = (1 << WEEKS) - 1
ODD_WEEKS = sum(1 << week for week in range(0, WEEKS, 2))
FIRST_HALF = (1 << WEEKS // 2) - 1
_SINGLE_DAYS = (MON, TUE, WED, THU, FRI)
_UNUSUAL_DAYS = (MON | TUE | THU, TUE | THU | FRI, MON | THU)


@cache
def times_of(form: Format) -> list[Time]:
    """At least 28, each starting from 8:00 and ending by 20:00."""
    match form:
        case Format.THREE_DAYS:
            return _times((MON | WED | FRI, *_UNUSUAL_DAYS[:2]), HOUR, 10, (EVERY_WEEK,))
        case Format.TWO_DAYS:
            days = (MON | WED, TUE | THU, WED | FRI, MON | THU)
            return _times(days, 3 * HOUR // 2, 7, (EVERY_WEEK,))
        case Format.ONE_DAY:
            return _times(_SINGLE_DAYS, 2 * HOUR, 6, (EVERY_WEEK,))
        case Format.FORTNIGHTLY:
            return _times(_SINGLE_DAYS, 3 * HOUR, 4, (ODD_WEEKS, EVERY_WEEK ^ ODD_WEEKS))
        case Format.HALF_TERM:
            halves = (FIRST_HALF, EVERY_WEEK ^ FIRST_HALF)
            return _times((MON | WED, TUE | THU, WED | FRI), 2 * HOUR, 5, halves)


def _times(days: tuple[int, ...], step: int, starts: int, weeks: tuple[int, ...]) -> list[Time]:
    return [
        Time(on_days, 8 * HOUR + number * step, step - WALK, in_weeks)
        for on_days in days
        for number in range(starts)
        for in_weeks in weeks
    ]


@cache
def cells(time: Time) -> int:
    """A bit for each half hour of the term that it takes. Times overlap if these do."""
    half = HOUR // 2
    per_day = SLOTS // half
    of_day = ((1 << (time.length + WALK) // half) - 1) << time.start // half
    of_week = sum(of_day << day * per_day for day in range(DAYS) if time.days >> day & 1)
    # The first two weeks and the last two stand for all: odd and even, in either half.
    samples = (0, 1, WEEKS - 2, WEEKS - 1)
    return sum(
        of_week << at * DAYS * per_day for at, week in enumerate(samples) if time.weeks >> week & 1
    )


def hours_a_week(time: Time) -> float:
    share = time.weeks.bit_count() / WEEKS
    return share * time.days.bit_count() * (time.length + WALK) / HOUR


def dislike(time: Time) -> int:
    """What everyone thinks of it: the middle of the day and of the week is best."""
    early = time.start < 9 * HOUR
    late = time.end > 16 * HOUR
    evening = time.end > 18 * HOUR
    friday_afternoon = bool(time.days & FRI) and time.end > 13 * HOUR
    return (
        4 * early + 4 * late + 4 * evening + 2 * friday_afternoon + 2 * (time.days in _UNUSUAL_DAYS)
    )
