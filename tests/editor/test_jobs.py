"""The editor's searches, each in its child process."""

import os
import random
import signal
import subprocess
import sys
import time
from itertools import pairwise

import psutil
import pytest

from fairtt.core.editing import Lecture, Time
from fairtt.core.family import Asked
from fairtt.core.front import Point
from fairtt.core.objectives import LEXIMAX
from fairtt.editor.fronts import cost_in_words
from fairtt.editor.jobs import CHILD, Job
from fairtt.editor.orders import Front, Improve, MakeRoom, Solve
from fairtt.editor.wording import plainly
from fairtt.families import open_timetabling
from tests import fets
from tests.support import TINY

FOR_EVER = 3600
PATIENCE = 900  # seconds, since the kernels may have to be compiled
CESURE = Lecture("Césure", Time((1,), 2, 3), "Small")
ALGEBRA = Lecture("Algebra", Time((0,), 0, 1), "Small")
IN_ALGEBRAS_PLACE = ALGEBRA._replace(course="Césure")


def opened(source):
    return open_timetabling(source, Asked(), "a test")


def rank(family, problem, timetable):
    scored = family.score(problem, timetable)
    assert scored.feasible
    return LEXIMAX.rank(scored.allocation, scored.total_penalty)


def lectures(editing, timetable):
    return editing.lectures(timetable, editing.schedule(timetable))


def changes(family, editing, earlier, later):
    return family.changes(editing.asking((), earlier), later)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def searches():
    living = filter(is_alive, psutil.Process().children())
    return [child for child in living if CHILD in child.cmdline()]


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def week(tiny_file, tiny_solution):
    family, problem = opened(tiny_file)
    return family, problem, family.read_solution(problem.instance, tiny_solution)


@pytest.fixture(
    scope="module", params=["example-faculty", "example-electives", "example-term", "FET"]
)
def kind(request, tmp_path_factory):
    """With a first timetable, which leaves much to improve."""
    source = request.param
    if source == "FET":
        source = fets.fet(tmp_path_factory.mktemp("fet") / "college.fet")
    family, problem = opened(source)
    return family, problem, family.editing(problem), family.first_solution(problem, 60).solution


@pytest.mark.parametrize(
    ("said", "plain"),
    [
        ("Give it longer with `check --seconds`, or relax", "Search for longer, or relax"),
        ("a weight, or give more --seconds.", "a weight, or search for longer."),
        ("at most 1 lecture may change (--max-changes)", "at most 1 lecture may change"),
        ("3 changes, and --max-changes is 2.", "3 changes, and the limit on changes is 2."),
        ("(Given the pins.)", "(Given the locks.)"),
    ],
)
def test_messages_name_no_flags(said, plain):
    assert plainly(said) == plain


@pytest.mark.parametrize(
    ("before", "after", "said"),
    [
        (300, 309, "worst 14 to 12: +9 in total, 3%"),
        (3000, 3001, "worst 14 to 12: +1 in total, under 1%"),
        (0, 5, "worst 14 to 12: +5 in total"),
    ],
)
def test_a_step_of_fairness_has_its_cost_in_words(before, after, said):
    assert cost_in_words(Point(before, 14, 14, b""), Point(after, 12, 12, b"")) == said


def test_an_impossible_week_gives_the_reasons_of_check(tmp_path):
    path = tmp_path / "full.ctt"
    path.write_text(TINY.replace("Botany Una 2", "Botany Una 5"))
    family, problem = opened(path)
    outcome = Job(family, Solve(problem, 1, (), None)).wait()
    assert outcome.timetable is None
    assert "is impossible to timetable" in outcome.messages[0]
    assert "Y1" in outcome.messages[0]


def test_a_search_that_is_stopped_at_once_changes_nothing(week):
    family, problem, in_hand = week
    job = Job(family, Solve(problem, FOR_EVER, (), in_hand))
    job.stop()
    assert job.outcome.timetable is None
    assert job.outcome.messages == ("The search was stopped. Nothing has changed.",)
    until(lambda: not searches())


@pytest.mark.thorough
def test_solving_proves_and_then_leaves_the_timetable_alone(week):
    family, problem, in_hand = week
    first = Job(family, Solve(problem, 5, (CESURE,), in_hand)).wait()
    assert rank(family, problem, first.timetable) < rank(family, problem, in_hand)
    assert first.verdict.startswith("Proven fairest")
    assert first.verdict.endswith("(Given the locks.)")
    again = Job(family, Solve(problem, 1, (CESURE,), first.timetable)).wait()
    assert again.timetable is None
    assert "so it stays" in again.messages[0]


@pytest.mark.thorough
def test_making_room_moves_only_what_is_needed(week):
    family, problem, in_hand = week
    editing = family.editing(problem)
    outcome = Job(family, MakeRoom(problem, 2, (), in_hand, 4, CESURE, IN_ALGEBRAS_PLACE)).wait()
    assert IN_ALGEBRAS_PLACE in lectures(editing, outcome.timetable)
    assert len(changes(family, editing, in_hand, outcome.timetable)) == 2
    assert outcome.messages == ("It takes 1 other change.",)


@pytest.mark.thorough
@pytest.mark.parametrize(("locks", "limit"), [((), 0), ((ALGEBRA,), 3)])
def test_making_room_says_when_there_is_no_way(week, locks, limit):
    family, problem, in_hand = week
    order = MakeRoom(problem, 5, locks, in_hand, limit, CESURE, IN_ALGEBRAS_PLACE)
    outcome = Job(family, order).wait()
    assert outcome.timetable is None
    assert outcome.messages[0].startswith("There is no way to make room for Césure")
    assert "--" not in "".join(outcome.messages)


@pytest.mark.thorough
def test_a_warning_reaches_the_outcome(week):
    family, problem, in_hand = week
    broken = family.editing(problem).moved(in_hand, CESURE, IN_ALGEBRAS_PLACE)
    outcome = Job(family, Improve(problem, 0.5, (), broken, 2)).wait()
    assert family.score(problem, outcome.timetable).feasible
    assert outcome.messages[0].startswith("The timetable in hand breaks hard constraints")


@pytest.mark.thorough
def test_improving_keeps_to_the_locks_and_the_limit(kind):
    family, problem, editing, in_hand = kind
    locks = tuple(lectures(editing, in_hand)[:3])
    outcome = Job(family, Improve(problem, 1, locks, in_hand, 3)).wait()
    assert outcome.verdict.endswith("(Given the locks and the limit on changes.)")
    if outcome.timetable is None:
        assert "better timetable" in outcome.messages[0]
        return
    assert rank(family, problem, outcome.timetable) < rank(family, problem, in_hand)
    assert set(locks) <= set(lectures(editing, outcome.timetable))
    assert 0 < len(changes(family, editing, in_hand, outcome.timetable)) <= 3


@pytest.mark.thorough
def test_room_is_made_in_every_kind_of_file(kind):
    family, problem, editing, in_hand = kind
    scored = family.score(problem, in_hand)
    placed = lectures(editing, in_hand)
    random.Random(0).shuffle(placed)
    lecture, to = next(
        (lecture, option.lecture)
        for lecture in placed
        for option in editing.times(in_hand, scored, lecture)
        if option.effect.obstacles and not option.effect.is_closed
    )
    outcome = Job(family, MakeRoom(problem, 2, (), in_hand, 10, lecture, to)).wait()
    assert outcome.timetable is not None, outcome.messages
    assert family.score(problem, outcome.timetable).feasible
    assert (to.course, to.time) in [one[:2] for one in lectures(editing, outcome.timetable)]
    assert 2 <= len(changes(family, editing, in_hand, outcome.timetable)) <= 11


@pytest.mark.thorough
def test_the_front_is_rescored_and_has_no_dominated_point(kind):
    family, problem, editing, in_hand = kind
    locks = tuple(lectures(editing, in_hand)[:2])
    points = Job(family, Front(problem, 1, locks, in_hand)).wait().points
    for point in points:
        scored = family.score(problem, point.timetable)
        assert scored.feasible
        assert (point.worst, point.total) == (scored.worst_penalty, scored.total_penalty)
        assert set(locks) <= set(lectures(editing, point.timetable))
    for cheaper, fairer in pairwise(points):
        assert cheaper.total < fairer.total
        assert cheaper.worst > fairer.worst
    own = family.score(problem, in_hand)
    assert any(one.worst <= own.worst_penalty and one.total <= own.total_penalty for one in points)


@pytest.mark.thorough
@pytest.mark.parametrize("how", ["stopped", "killed"])
def test_the_best_so_far_outlives_the_search(how):
    family, problem = opened("example-term")
    job = Job(family, Solve(problem, FOR_EVER, (), None))
    until(lambda: job.status()["phase"] == "Improving" or job.outcome)
    so_far = rank(family, problem, job.best)
    if how == "stopped":
        job.stop()
    else:
        searches()[0].kill()
    outcome = job.wait()
    assert rank(family, problem, outcome.timetable) <= so_far
    assert outcome.messages[0].endswith("The best that it had found is kept.")
    assert outcome.verdict


SERVER = """
from fairtt.core.family import Asked
from fairtt.editor.jobs import Job
from fairtt.editor.orders import Solve
from fairtt.families import open_timetabling

family, problem = open_timetabling("example-term", Asked(), "a test")
try:
    Job(family, Solve(problem, 3600, (), None)).wait()
except KeyboardInterrupt:
    pass
"""


@pytest.mark.thorough
@pytest.mark.parametrize("sent", [signal.SIGKILL, signal.SIGINT])
def test_the_search_and_its_prover_end_with_the_server_in_silence(sent):
    command = [sys.executable, "-c", SERVER]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as server:
        try:
            watched = psutil.Process(server.pid)
            until(lambda: len(watched.children(recursive=True)) == 2 or server.poll() is not None)
            descendants = watched.children(recursive=True)
            os.killpg(server.pid, sent)  # as a terminal does
            until(lambda: not any(map(is_alive, descendants)))
            assert server.stderr.read() == b""
        finally:
            server.kill()


@pytest.mark.thorough
def test_no_changes_may_be_allowed_in_every_kind_of_file(kind):
    family, problem, editing, in_hand = kind
    outcome = Job(family, Improve(problem, 1, (), in_hand, 0)).wait()
    assert "better timetable" in outcome.messages[0]
    lecture = lectures(editing, in_hand)[0]
    without = editing.moved(in_hand, lecture, Lecture(lecture.course))
    order = MakeRoom(problem, 1, (), without, 0, Lecture(lecture.course), lecture)
    assert Job(family, order).wait().messages == ("Nothing else has to change.",)
