"""Seeded tiny workbooks that mix all columns and pins, held against brute force on their rows."""

import random
import re
from collections import Counter

import pytest

import fairtt
from fairtt.core.clock import Clock
from fairtt.core.errors import NoTimetableError
from fairtt.core.fairness import worst_first
from fairtt.core.family import Asked
from fairtt.core.objectives import LEXIMAX, TOTAL
from fairtt.curriculum.exact.causes import cause
from fairtt.curriculum.exact.feasibility import find_timetable
from fairtt.curriculum.exact.floors import floor, total_floor
from fairtt.curriculum.model.counting import shortages
from fairtt.curriculum.model.problem import STAKEHOLDERS
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.families import open_problem
from fairtt.shapes.records import NO_ROOM
from tests.curriculum.exact.clashes import check_clash
from tests.curriculum.exact.test_bounds import check_news, told
from tests.offices import DAYS, HOURS, ROOMS, SLOTS, tiny_office
from tests.workbooks import save

pytestmark = pytest.mark.filterwarnings("ignore::fairtt.core.errors.FairttWarning")

NEAR_MISSES = 30  # for each workbook
MOVES = 30_000


class Case:
    """A workbook, perhaps pins or a limit on changes, and the scores of all its timetables."""

    def __init__(self, seed, folder):
        print("seed", seed)  # shown if a check fails
        self.dice = random.Random(seed)
        self.office = tiny_office(seed)
        self.instance = fairtt.read_instance(save(self.office.tables(), folder / f"week{seed}"))
        # Each row is one course of the instance, and so is each length of a Duration of 2+1.
        self.parts = [
            (at, int(length))
            for at, row in enumerate(self.office.rows)
            for length in row["Duration"].split("+")
        ]
        self.timetables = self.office.all_timetables()
        self.options = {"stakeholders": self.dice.choice([*STAKEHOLDERS, "curricula"])}
        self.free = open_problem(self.instance, Asked(**self.options))[1]
        self.free_scores = [score(self.free, self.timetable(one)) for one in self.timetables]
        keeps = self.dice.choice([self._as_it_is, self._pin, self._pin, self._limit_changes])(
            folder
        )
        self.problem = open_problem(self.instance, Asked(**self.options))[1]
        both = zip(self.timetables, self.free_scores, strict=True)
        self.scores = sorted(
            (scored for one, scored in both if keeps(one)),
            key=lambda scored: LEXIMAX.rank(scored.allocation, scored.total_penalty),
        )

    def timetable(self, lectures):
        return Timetable(
            self.instance,
            [self.parts.index(one[:2]) for one in lectures],
            [one.day * SLOTS + one.slot for one in lectures],
            [list(ROOMS).index(one.room) if one.room else NO_ROOM for one in lectures],
        )

    def anywhere(self):
        return [self.dice.choice(self.office.places(*one)) for one in self.office.lectures]

    def near_miss(self):
        """A timetable with one lecture moved."""
        lectures = list(self.dice.choice(self.timetables or [self.anywhere()]))
        at = self.dice.randrange(len(lectures))
        lectures[at] = self.dice.choice(self.office.places(*lectures[at][:2]))
        return lectures

    def _as_it_is(self, folder):
        return lambda lectures: True

    def _pin(self, folder):
        distinct = {one[:4]: one for one in self.near_miss()}.values()
        chosen = self.dice.sample(list(distinct), min(len(distinct), 2))
        pins = [one._replace(room=self.dice.choice([one.room, None])) for one in chosen]
        lines = ["Course;Room;Day;Slot"]
        for pin in pins:
            name = self.instance.courses[self.parts.index(pin[:2])].name
            lines.append(f"{name};{pin.room or ''};{DAYS[pin.day]};{HOURS[pin.slot]}")
        self.options["pin"] = folder / f"{self.instance.name}-pins.csv"
        self.options["pin"].write_text("\n".join(lines))
        return lambda lectures: all(
            any(one[:4] == pin[:4] and pin.room in (None, one.room) for one in lectures)
            for pin in pins
        )

    def _limit_changes(self, folder):
        start = self.near_miss()
        most = self.dice.randint(0, 2)
        self.options |= {"start": self.timetable(start), "max_changes": most}
        return lambda lectures: len(set(lectures) - set(start)) <= most


def check_feasibility(case):
    assert all(scored.feasible for scored in case.free_scores)
    for lectures in (case.near_miss() for _ in range(NEAR_MISSES)):
        scored = score(case.free, case.timetable(lectures))
        assert scored.feasible == case.office.is_feasible(lectures), lectures


def check_impossible(case):
    with pytest.raises(NoTimetableError) as caught:
        find_timetable(case.problem, Clock(600))
    assert caught.value.proven
    if case.timetables:
        assert re.search("is pinned|--max-changes", str(caught.value))
    return check_clash(case.problem)


def check_bounds(case):
    problem = case.problem
    scores = case.scores
    assert not shortages(problem)
    assert score(problem, find_timetable(problem, Clock(600))).feasible
    assert floor(problem) <= worst_first(scores[0].allocation)
    assert total_floor(problem) <= min(scored.total_penalty for scored in scores)
    for objective in (LEXIMAX, TOTAL):
        for known in (None, scores[len(scores) // 2]):
            check_news(told(problem, objective, known, Clock(600), b""), problem, scores, objective)


def check_causes(case):
    """What is said without a word of the pins must hold of the week itself."""
    problem = case.problem
    names = [str(group) for group in problem.stakeholder_groups]
    for at, penalty in enumerate(case.scores[0].allocation):
        is_worst = penalty == case.scores[0].worst_penalty
        if words := cause(problem, problem.stakeholder_range[at], penalty, is_worst):
            others = words.partition(" must have")[0].split(" or ")[1:] * ("must have" in words)
            core = [at, *map(names.index, others)]
            least = int(re.search(r"at least (\d+)", words)[1])
            is_given = re.search("is pinned|--max-changes", words)
            for scored in case.scores if is_given else case.free_scores:
                assert max(scored.allocation[one] for one in core) >= least, words


def seeds(quick, further):
    return pytest.mark.parametrize(
        "seeds", [quick, pytest.param(further, marks=pytest.mark.thorough)], ids=str
    )


@seeds(range(12), range(12, 60))
def test_nothing_false_is_proven(seeds, tmp_path):
    outcomes = Counter()
    for seed in seeds:
        case = Case(seed, tmp_path)
        check_feasibility(case)
        if case.scores:
            check_bounds(case)
            check_causes(case)
            outcomes["possible"] += 1
        else:
            outcomes["minimal" if check_impossible(case) else "impossible"] += 1
    assert outcomes["possible"] > len(seeds) / 4
    assert outcomes["minimal"] > outcomes["impossible"]


@seeds(range(6), range(6, 24))
def test_solve_finds_the_optimum(seeds, tmp_path):
    for seed in seeds:
        case = Case(seed, tmp_path)
        if not case.scores:
            with pytest.raises(NoTimetableError):
                fairtt.solve(case.instance, moves=MOVES, **case.options)
            continue
        found = fairtt.solve(case.instance, moves=MOVES, **case.options).score
        assert worst_first(found.allocation) == worst_first(case.scores[0].allocation)


@pytest.mark.thorough
def test_what_solve_calls_proven_is_the_optimum(tmp_path):
    cases = (Case(seed, tmp_path) for seed in range(12))
    for case in [case for case in cases if case.scores and case.scores[0].worst_penalty][:3]:
        fairest = case.scores[0]
        result = fairtt.solve(case.instance, seconds=2, workers=1, **case.options)
        assert tuple(result.bound) <= worst_first(fairest.allocation)
        assert result.total_bound <= min(scored.total_penalty for scored in case.scores)
        if result.optimal and result.cheapest:
            assert result.score.total_penalty == fairest.total_penalty
