"""What is said of a bound or a clash, on weeks that can be checked by eye."""

import json
import re

import pytest

import fairtt
from fairtt.core.clock import Clock
from fairtt.core.errors import NoTimetableError
from fairtt.core.family import Asked
from fairtt.curriculum.exact import feasibility
from fairtt.curriculum.exact.causes import cause
from fairtt.curriculum.exact.feasibility import Clash, find_timetable
from fairtt.curriculum.start import require_enough
from fairtt.families import open_problem
from fairtt.solving.bound import conditions
from tests import faculties
from tests.curriculum.exact.clashes import MINIMAL, check_clash
from tests.support import invoke
from tests.workbooks import save

pytestmark = pytest.mark.filterwarnings("ignore::fairtt.core.errors.FairttWarning")

WEEK = {
    "Courses": """Course|Teacher|Lectures|Students
        Pottery|Ames|2|12
        Drama|Birk|1|12
        Ethics|Birk|1|12""",
    "Rooms": """Room|Capacity
        Studio|20
        Cellar|5""",
    "Curricula": """Curriculum|Course
        Crafts|Pottery
        Arts|Drama; Ethics""",
    "Week": """Day|Start|End
        Thursday|14:00|15:00
        Friday|15:00|16:00
        |16:00|17:00""",
}
APART = "Course,Room,Day,Slot\nPottery,,Thursday,14:00\nPottery,,Friday,16:00\n"


@pytest.fixture
def opened(tmp_path):
    def problem_of(pins=None, rules=None, **sheets):
        (tmp_path / "pins.csv").write_text(pins or "")
        asked = Asked(rules, pin=tmp_path / "pins.csv" if pins else None)
        return open_problem(save(WEEK | sheets, tmp_path / "week"), asked)[1]

    return problem_of


def clash_of(problem):
    with pytest.raises(NoTimetableError) as caught:
        find_timetable(problem, Clock(600))
    assert caught.value.proven
    return str(caught.value)


def test_groups_without_courses_bear_nothing(opened):
    problem = opened(Curricula="Curriculum|Course\nCrafts|", Rooms="Room|Capacity\nCellar|5")
    assert fairtt.bound(problem.instance, seconds=600).bound == [0]


def test_a_clash_with_a_rule_that_has_no_clauses_names_no_bystander(opened):
    problem = opened(
        Unavailability="Course|Day|Slot\nPottery||15:00\nEthics|Friday|14:00",
        Relations="Course|Relation\nPottery|directly before",
    )
    assert clash_of(problem).splitlines()[1:] == [
        "  - the courses Pottery (2 lectures), in a week of 6 periods",
        "  - Pottery is unavailable on Thursday 15:00, Friday 15:00",
        '  - "directly before" for Pottery\'s lectures',
        MINIMAL,
    ]


def test_a_limit_brings_only_the_courses_that_break_it(opened):
    problem = opened(
        Curricula="Curriculum|Course\nCrafts|Pottery; Drama",
        Unavailability="Course|Day\nPottery|Friday",
        Limits="Curriculum|Limit|Value\nCrafts|max slots a day|1",
    )
    words = clash_of(problem)
    assert "Drama" not in words
    assert words.endswith(MINIMAL)


def test_a_limit_on_gaps_brings_no_closure_that_it_does_not_need(opened):
    problem = opened(
        pins="Course,Room,Day,Slot\nPottery,,Friday,14:00\nPottery,,Friday,16:00\n",
        Unavailability="Room|Day\nCellar|Thursday",
        Limits="Curriculum|Limit|Value\nCrafts|max gaps a day|0",
    )
    words = clash_of(problem)
    assert "Cellar" not in words
    assert words.endswith(MINIMAL)


def test_a_minimum_is_not_said_to_end_with_a_course(opened):
    problem = opened(
        Unavailability="Course|Day\nPottery|Friday",
        Limits="Curriculum|Limit|Value\nCrafts|min days|2",
    )
    assert clash_of(problem).endswith("needs each of these rules, but perhaps not each course.")


def test_a_pin_that_excuses_a_lecture_is_not_dropped_to_make_a_clash(opened):
    """Without its own pin, a lecture would be bound to the room of its course."""
    problem = opened(
        pins="Course,Room,Day,Slot\nPottery,Studio,,\nPottery,Cellar,Friday,14:00\n",
        Unavailability="Room|Day|Slot\nStudio|Thursday|15:00-17:00\nStudio|Friday|",
        Relations="Course|Relation\nPottery|same day",
    )
    assert not check_clash(problem)
    assert '"same day"' in clash_of(problem)


def test_a_clash_that_ran_out_of_time_or_of_lines_says_so(opened, monkeypatch):
    monkeypatch.setattr(feasibility, "MOST_PARTS", 2)
    problem = opened(pins=APART, Relations="Course|Relation\nPottery|same day")
    words = Clash(problem, Clock(0), by_clauses=True).describe()
    assert words.count("is pinned") == 2
    assert re.search(r"and \d+ more rules\nTime ran out", words)


def test_a_shortage_that_pins_make_is_not_said_of_the_week(opened):
    problem = opened(
        pins="Course,Room,Day,Slot\nPottery,Cellar,,\n",
        Unavailability="Room|Day|Slot\nCellar|Thursday|\nCellar|Friday|15:00-17:00",
    )
    with pytest.raises(NoTimetableError, match="impossible to timetable, given the pins:"):
        require_enough(problem)


@pytest.mark.thorough
def test_clashes_of_every_shape_are_as_they_are_called():
    problems = [faculties.brute_force(seed, False) for seed in range(20)]
    claims = [check_clash(problem) for problem, scores in problems if not scores]
    assert sum(claims) > len(claims) / 2


@pytest.fixture
def unhurried(monkeypatch):
    monkeypatch.setattr("fairtt.curriculum.exact.causes.SECONDS", 600)


@pytest.mark.parametrize(
    ("sheets", "grounds"),
    [
        pytest.param(
            {"pins": APART},
            "Pottery is pinned to Thursday 14:00; Pottery is pinned to Friday 16:00",
            id="pins",
        ),
        pytest.param(
            {"pins": APART, "Relations": "Course|Relation|Value\nPottery|days apart|1"},
            '"days apart 1" for Pottery\'s lectures',
            id="a-relation-before-pins",
        ),
        pytest.param(
            {"Limits": "Teacher|Limit|Value\nAmes|max slots in a row|1"},
            '"max slots in a row 1" for teacher Ames',
            id="a-teacher's-limit",
        ),
        pytest.param(
            {"Unavailability": "Curriculum|Slot\n|15:00"},
            "everyone is unavailable on Thursday 15:00, Friday 15:00",
            id="a-break",
        ),
    ],
)
def test_a_cause_names_its_grounds(opened, unhurried, sheets, grounds):
    expected = f"at least 4 is unavoidable with Pottery (2 lectures); {grounds}"
    assert cause(opened(**sheets), 0, 4, is_worst=True) == expected


def test_pins_stay_among_the_grounds_when_time_runs_out(opened, monkeypatch):
    clocks = iter([Clock(600), Clock(0)])
    monkeypatch.setattr("fairtt.curriculum.exact.causes.Clock", lambda _: next(clocks))
    assert cause(opened(pins=APART), 0, 4).count("is pinned") == 2


def test_bound_and_solve_name_the_pins(opened, unhurried, tmp_path):
    opened(pins=APART)
    given = (tmp_path / "week", "--pin", tmp_path / "pins.csv")
    printed = invoke("bound", *given).stdout
    assert "No timetable of week that keeps to the pins is fairer than 4 0." in printed
    assert "Given the pins: Pottery is pinned to Thursday 14:00" in printed
    printed = invoke("solve", *given, "--moves", 2000).stdout
    assert "unavoidable with Pottery (2 lectures); Pottery is pinned to Thursday 14:00" in printed
    assert "(Given the pins.)" in printed
    assert (
        json.loads(invoke("solve", *given, "--moves", 10, "--json").stdout)["given"] == "the pins"
    )


def test_a_limit_of_no_changes_is_a_condition_too(opened, unhurried):
    instance = opened().instance
    start = [
        ("Pottery", "Studio", 0, 0),
        ("Pottery", "Studio", 1, 0),
        ("Drama", "Studio", 0, 1),
        ("Ethics", "Studio", 0, 2),
    ]
    family, problem = open_problem(instance, Asked(start=start, max_changes=0))
    assert conditions(family, problem) == "the limit on changes"
    assert "--max-changes" in family.prover(problem).floors().grounds[0]
    assert cause(problem, 0, 4).endswith("at most 0 lectures may change (--max-changes)")
    assert "(Given the limit on changes.)" in (
        fairtt.solve(instance, start=start, max_changes=0, moves=10).verdict
    )
