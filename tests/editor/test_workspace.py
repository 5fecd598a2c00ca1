"""The workspace through its routes. A search is played by the test."""

import random
import threading

import pytest
from flask import Flask

from fairtt.core.editing import Effect, Lecture, Time
from fairtt.core.errors import InputError
from fairtt.core.fairness import worst_first
from fairtt.core.family import Asked
from fairtt.editor import lectures, routes
from fairtt.editor.effects import effect_as_json
from fairtt.editor.orders import FrontPoint, Outcome
from fairtt.editor.workspace import Workspace
from fairtt.families import open_timetabling

PROOF = "Proven fairest: no fairer timetable exists."


class PlayedJob:
    def __init__(self, family, order, on_end):
        self.order = order
        self.kind = order.kind
        self.on_end = on_end
        self.outcome = None
        self.best = Outcome()

    def status(self):
        return {"kind": self.kind}

    def stop(self):
        self.outcome = self.best

    def end(self, **outcome):
        self.outcome = Outcome(**outcome)
        self.on_end()


class Page:
    def __init__(self):
        self.workspace = Workspace()
        app = Flask(__name__)
        app.testing = True
        app.register_blueprint(routes.api(self.workspace))
        self.client = app.test_client()

    def get(self, path, **query):
        return self.client.get(path, query_string=query).json

    def send(self, path, **fields):
        return self.client.post(path, json={"revision": self.workspace.revision} | fields)

    def post(self, path, **fields):
        return self.send(path, **fields).json

    def do(self, path, **fields):
        answer = self.post(path, **fields)
        assert set(answer) == {"state"}, answer
        return answer["state"]

    @property
    def state(self):
        return self.get("state")["state"]

    @property
    def document(self):
        return self.workspace.document

    def search(self, path, **fields):
        assert self.do(path, seconds=5, **fields)["job"] == {"kind": path}
        return self.workspace.search.job

    def party(self, name):
        return self.get("parties", q=name)["parties"][0]["party"]

    def meetings(self, name):
        return self.get("week", party=self.party(name))["meetings"]

    def lecture(self, course):
        return next(one["lecture"] for one in self.meetings(course) if one["heading"] == course)

    def options(self, lecture, blocked=False):
        options = self.post("times", lecture=lecture)["options"]
        others = [one for one in options if not one["current"]]
        return [one for one in others if bool(one["effect"]["obstacles"]) == blocked]

    def a_move(self):
        lecture = self.lecture("Césure")
        return {"lecture": lecture, "to": self.options(lecture)[0]["lecture"]}

    def another_timetable(self):
        lecture, to = map(lectures.from_json, self.a_move().values())
        return self.document.editing.moved(self.document.solution, lecture, to)


@pytest.fixture
def page(tiny_file, tiny_solution, monkeypatch):
    monkeypatch.setattr("fairtt.editor.workspace.Job", PlayedJob)
    family, problem = open_timetabling(tiny_file, Asked(), "a test")
    page = Page()
    page.workspace.open(family, problem, family.read_solution(problem.instance, tiny_solution))
    return page


def figures(timetable):
    return timetable["total"], timetable["worst"]


def test_without_a_file_there_is_a_state_and_nothing_to_change():
    page = Page()
    assert page.state["file"] is None
    assert page.post("undo") == {"error": "No file is open. Open one first."}
    assert page.post("stop")["state"]["job"] is None


def test_a_move_does_what_its_preview_said_and_can_be_undone(page):
    first = page.state["timetable"]
    lecture = page.lecture("Césure")
    option = page.options(lecture)[0]
    moved = page.do("move", lecture=lecture, to=option["lecture"])
    assert figures(moved["timetable"]) == figures(option["effect"])
    assert moved["undo"].startswith(f"Move Césure to {option['words']}")
    assert moved["unsaved"]
    (change,) = moved["timetable"]["changes"]
    assert change["text"].startswith("Césure: from ")
    week = page.get("week", party=change["party"])
    assert [one["heading"] for one in week["meetings"] if one["changed"]] == ["Césure"]
    undone = page.do("undo")
    assert (undone["timetable"], undone["unsaved"]) == (first, False)
    assert undone["redo"] == moved["undo"]
    assert page.do("redo")["timetable"] == moved["timetable"]
    assert page.post("redo") == {"error": "There is nothing to redo."}


def test_effects_agree_with_comparing_whole_allocations(page):
    dice = random.Random(1)
    snapshot = page.document.present()
    before = snapshot.score.allocation
    total = snapshot.score.total_penalty
    for _ in range(200):
        after = [dice.choice([0, *before, max(before) + 1]) for _ in before]
        new_total = total + dice.randint(-1, 1)
        changed = tuple((at, new) for at, new in enumerate(after) if new != before[at])
        effect = effect_as_json(snapshot, Effect((), new_total, changed))
        old, new = (worst_first(before), total), (worst_first(after), new_total)
        assert effect["verdict"] == ("better" if new < old else "worse" if new > old else "same")
        assert effect["worst"] == max(after)
        assert effect["gainers"] == sum(new < before[at] for at, new in changed)
        assert effect["losers"] == len(changed) - effect["gainers"]


def test_a_move_into_someones_way_is_refused(page):
    lecture = page.lecture("Césure")
    blocked = page.options(lecture, blocked=True)[0]
    error = page.post("move", lecture=lecture, to=blocked["lecture"])["error"]
    assert blocked["effect"]["obstacles"][0].rstrip(".") in error
    assert page.state["undo"] is None


def test_a_second_tab_cannot_overwrite_the_first(page):
    seen = page.workspace.revision
    moved = page.do("move", **page.a_move())
    assert page.post("undo", revision=seen) == {"stale": True, "state": moved}


def test_a_locked_class_stays_and_binds_searches(page):
    move = page.a_move()
    locked = page.do("lock", lectures=[move["lecture"]], locked=True)
    assert (locked["undo"], locked["timetable"]["locks"]) == ("Lock Césure", 1)
    assert [one["heading"] for one in page.meetings("Y2") if one["locked"]] == ["Césure"]
    assert page.post("move", **move) == {"error": "Césure is locked. Unlock it to move it."}
    assert page.search("solve").order.locks == (lectures.from_json(move["lecture"]),)
    page.do("stop")
    assert not page.do("lock", all=True, locked=False)["unsaved"]
    assert page.do("undo")["timetable"]["locks"] == 1


def pinned(page, *locks):
    document = page.document
    page.workspace.open(document.family, document.editing.asking(locks), document.solution)


def test_a_pin_that_was_unlocked_is_not_broken_by_a_move(page):
    move = page.a_move()
    pinned(page, lectures.from_json(move["lecture"])._replace(room=None))
    assert "locked" in page.post("move", **move)["error"]
    page.do("lock", lectures=[move["lecture"]], locked=False)
    assert page.do("move", **move)["timetable"]["feasible"]


def test_a_pin_that_the_timetable_does_not_keep_is_told_until_it_does(page):
    move = page.a_move()
    pinned(page, lectures.from_json(move["to"])._replace(room=None))
    timetable = page.state["timetable"]
    assert not timetable["feasible"]
    assert timetable["violations"][0].endswith("but is not there.")
    assert page.do("move", **move)["timetable"]["feasible"]
    assert page.document.locks == (lectures.from_json(move["to"]),)


def test_a_proof_belongs_to_its_timetable_and_locks(page):
    def is_proven(state):
        return PROOF in state["timetable"]["verdict"]

    found = page.another_timetable()
    page.search("solve").end(timetable=found, verdict=PROOF)
    assert is_proven(page.state)
    assert not is_proven(page.do("move", **page.a_move()))
    assert is_proven(page.do("undo"))
    assert not is_proven(page.do("lock", lectures=[page.lecture("Césure")], locked=True))
    assert is_proven(page.do("undo"))
    assert not is_proven(page.do("undo"))


def test_changes_count_from_the_first_timetable_that_was_solved(page):
    first = page.document.solution
    page.workspace.open(page.document.family, page.document.problem)
    assert page.state["timetable"] is None
    assert "no timetable yet" in page.get("week", party=0)["error"]
    page.search("solve").end(timetable=first)
    assert (page.state["timetable"]["changeCount"], page.state["unsaved"]) == (0, True)
    assert page.do("move", **page.a_move())["timetable"]["changeCount"] == 1


def test_nothing_changes_while_a_search_runs_and_stopping_keeps_its_best(page):
    move = page.a_move()
    found = page.another_timetable()
    job = page.search("solve")
    for path, fields in {"move": move, "undo": {}, "solve": {"seconds": 5}}.items():
        assert page.post(path, **fields)["error"].startswith("A search is running.")
    with pytest.raises(InputError):
        page.workspace.close()
    job.best = Outcome(found, messages=("Stopped.",))
    stopped = page.do("stop")
    assert (stopped["job"], stopped["undo"], stopped["messages"]) == (None, "Solve", ["Stopped."])
    assert page.document.solution is found
    page.a_move()
    assert page.state["messages"] == ["Stopped."]
    assert page.do("undo")["messages"] == []


def test_status_and_stop_answer_during_a_slow_request(page, monkeypatch):
    monkeypatch.setattr(routes, "STOP_PATIENCE", 0)
    job = page.search("solve")
    answers = []
    other = threading.Thread(target=lambda: answers.extend([page.get("status"), page.post("stop")]))
    with page.workspace.lock:
        other.start()
        other.join(timeout=30)
        assert len(answers) == 2
    assert job.outcome is not None


def test_a_proposal_is_shown_before_it_is_taken(page):
    first = page.state["timetable"]
    move = page.a_move()
    found = page.another_timetable()
    page.search("improve", maxChanges=3).end(timetable=found, verdict=PROOF)
    proposal = page.state["proposal"]
    assert (proposal["moveCount"], page.state["timetable"]) == (1, first)
    assert page.lecture("Césure") == move["to"]
    assert page.post("move", **move)["error"].startswith("A proposal is on show.")
    assert page.do("reject")["undo"] is None
    page.search("make-room", maxChanges=0, **move).end(timetable=found, verdict=PROOF)
    accepted = page.do("accept")
    assert accepted["undo"].startswith("Make room for Césure on ")
    assert figures(accepted["timetable"]) == figures(proposal["effect"])
    assert PROOF not in accepted["timetable"]["verdict"]


def test_the_front_lasts_until_the_timetable_or_the_locks_leave_it(page):
    found = page.another_timetable()
    points = (FrontPoint(object(), 9, 1, "", True), FrontPoint(found, 1, 9, "8 more", False))
    page.search("front").end(points=points)
    assert page.state["front"]["chosen"] == 0
    assert page.do("front-point", index=1)["proposal"]["moveCount"] == 1
    assert page.do("front-point", index=0)["proposal"] is None
    assert "not on offer" in page.post("front-point", index=2)["error"]
    page.do("front-point", index=1)
    assert page.do("accept")["front"]["chosen"] == 1
    assert page.do("lock", lectures=[page.lecture("Césure")], locked=True)["front"] is None
    assert page.do("undo")["front"]["chosen"] == 1
    assert page.do("move", **page.a_move())["front"] is None


def test_listeners_hear_of_each_change_and_of_nothing_else(page):
    heard = []
    page.workspace.on_change.append(lambda: heard.append(page.document.unsaved))
    move = page.a_move()
    page.do("move", lecture=move["lecture"], to=move["lecture"])
    page.do("move", **move)
    page.workspace.mark_saved()
    page.do("undo")
    assert heard == [True, False, True]


def test_resuming_tells_of_the_locks_that_no_longer_fit(page):
    document = page.document
    kept = lectures.from_json(page.lecture("Césure"))
    gone = Lecture("Zoology", Time((0,), 0, 1), "Small")
    earlier = page.another_timetable()
    page.workspace.resume(
        document.family, document.problem, document.solution, [kept, gone], earlier, steps=4
    )
    assert (page.document.locks, page.document.steps) == ((kept,), 4)
    assert page.state["timetable"]["changeCount"] == 1
    assert page.state["messages"][0].endswith("Zoology.")


def test_the_search_finds_names_first_and_then_courses(page):
    def names(**query):
        return [one["name"] for one in page.get("parties", **query)["parties"]]

    assert names(q="y1") == ["Y1"]
    assert names(q="cesure", kind="teacher") == ["Tom"]
    penalties = [one["penalty"] for one in page.get("parties", kind="curriculum")["parties"]]
    assert penalties == list(worst_first(page.document.present().score.allocation))


def test_a_weeks_reasons_add_up_to_its_penalty(page):
    for name in ("Y1", "Y2"):
        week = page.get("week", party=page.party(name))
        assert sum(reason["penalty"] for reason in week["reasons"]) == week["penalty"]
    assert page.get("week", party=page.party("Large"))["penalty"] is None


def test_bad_input_is_refused_in_words(page):
    lecture, to = page.a_move().values()
    time = to["time"]
    malformed = [
        ("undo", {"revision": "1"}),
        ("times", {}),
        ("times", {"lecture": lecture | {"room": 3}}),
        ("rooms", {"lecture": lecture, "time": time | {"start": True}}),
        ("rooms", {"lecture": lecture, "time": time | {"days": [[0]]}}),
        ("lock", {"lectures": lecture, "locked": True}),
        ("lock", {"lectures": [lecture], "locked": "yes"}),
        ("solve", {"seconds": "ten"}),
    ]
    unusable = [
        ("times", {"lecture": lecture | {"course": "Zoology"}}),
        ("times", {"lecture": lecture | {"time": None, "room": None}}),
        ("rooms", {"lecture": lecture, "time": time | {"days": []}}),
        ("move", {"lecture": lecture, "to": to | {"time": time | {"start": 10**30}}}),
        ("move", {"lecture": lecture, "to": to | {"time": None}}),
        ("move", {"lecture": lecture, "to": to | {"room": "Attic"}}),
        ("move", {"lecture": lecture, "to": to | {"course": "Algebra"}}),
        ("lock", {"lectures": [to], "locked": True}),
        ("reseat", {"party": 99, "course": "Algebra", "section": "1"}),
        ("reseat", {"party": 0, "course": "Algebra", "section": "1"}),
        ("solve", {"seconds": float("nan")}),
        ("solve", {"seconds": -1}),
        ("improve", {"seconds": 5, "maxChanges": 1.5}),
        (
            "make-room",
            {"seconds": 5, "maxChanges": 1, "lecture": lecture, "to": to | {"time": None}},
        ),
        ("accept", {}),
    ]
    before = page.state
    for status, requests in {400: malformed, 200: unusable}.items():
        for path, fields in requests:
            response = page.send(path, **fields)
            assert (response.status_code, set(response.json)) == (status, {"error"}), fields
    for party in ("", "-1", "99", "x", "9" * 5000):
        assert set(page.get("week", party=party)) == {"error"}
    assert set(page.get("parties", kind="dean")) == {"error"}
    assert page.client.post("undo", data="[").status_code == 400
    assert page.state == before


def test_a_move_cannot_take_a_locked_class_along(page, monkeypatch):
    move = page.a_move()
    page.do("lock", lectures=[page.lecture("Botany")], locked=True)
    editing = page.document.editing
    monkeypatch.setattr(editing, "moved", lambda *_: editing.empty())
    assert page.post("move", **move)["error"].endswith("would have to move with it, and is locked.")


def test_a_student_changes_section_as_previewed():
    family, problem = open_timetabling("example-term", Asked(), "a test")
    editing = family.editing(problem)
    page = Page()
    page.workspace.open(family, problem, editing.empty())
    party = next(at for at in editing.stakeholders() if page.get("week", party=at)["hasSeats"])
    seats = page.get("seats", party=party)["seats"]
    seat = next(one for one in seats if not one["held"] and not one["effect"]["obstacles"])
    state = page.do("reseat", party=party, course=seat["course"], section=seat["section"])
    assert figures(state["timetable"]) == figures(seat["effect"])
    assert f"to section {seat['section']} of " in state["undo"]
    assert page.get("seats", party=party)["seats"] != seats
    page.do("undo")
    assert page.get("seats", party=party)["seats"] == seats
