"""An editor behind Flask's test client, and a small week whose files a test may change."""

from functools import cached_property

import pytest

from fairtt.editor.server import Editor
from tests.workbooks import save

PORT = 8765
ORIGIN = f"http://127.0.0.1:{PORT}"
WEEK = {
    "Courses": "Course|Teacher|Lectures|Students\nAlgebra|Ames|2|30\nBotany|Birk|1|20",
    "Rooms": "Room|Capacity\nHall|60\nAnnex|25",
    "Curricula": "Curriculum|Course\nMaths|Algebra; Botany",
    "Week": "Day|Start|End\nMonday|09:00|10:00\nTuesday|10:00|11:00",
}
TIMETABLE = """\
Course,Room,Day,Slot
Algebra,Hall,Monday,09:00
Algebra,Hall,Tuesday,09:00
Botany,Annex,Monday,10:00
"""
_WORKBOOKS = {}


class Served:
    def __init__(self, file=None, timetable=None, **options):
        self.editor = Editor()
        self.editor.files.start(file and str(file), timetable, **options)
        self.token = self.editor.token

    @cached_property
    def app(self):
        return self.editor.app(PORT)

    def request(self, path, method="GET", base_url=ORIGIN, **options):
        return self.app.test_client().open(path, method=method, base_url=base_url, **options)

    def get(self, route, **query):
        return self.request(f"/{self.token}/api/{route}", query_string=query)

    def send(self, route, **fields):
        body = {"revision": self.editor.workspace.revision} | fields
        return self.request(f"/{self.token}/api/{route}", "POST", json=body)

    def post(self, route, **fields):
        """The state, if the answer is one, and else the answer."""
        return _state_in(self.send(route, **fields))

    def upload(self, name, data, **query):
        query |= {"name": name, "revision": self.editor.workspace.revision}
        path = f"/{self.token}/api/upload"
        return _state_in(self.request(path, "POST", query_string=query, data=data))

    def drop(self, file, **query):
        return self.upload(file.name, file.read_bytes(), **query)

    @property
    def state(self):
        return _state_in(self.get("state"))

    @property
    def document(self):
        return self.editor.workspace.document

    @property
    def has_changed_on_disk(self):
        return self.get("status").json["changedOnDisk"]

    def lock(self, course=None):
        """The course's first lecture, or the first of all."""
        editing, solution = self.document.editing, self.document.solution
        held = editing.lectures(solution, editing.schedule(solution))
        lecture = next(one for one in held if course in (None, one.course))
        time = lecture.time._asdict()
        return self.post("lock", lectures=[lecture._asdict() | {"time": time}], locked=True)


def _state_in(response):
    assert response.status_code == 200, response.json
    return response.json["state"] if list(response.json) == ["state"] else response.json


def said(state):
    return " ".join(state["messages"])


def write_week(path, **sheets):
    """Each version is made once, since that takes longer than most of these tests."""
    version = tuple(sheets.items())
    if version not in _WORKBOOKS:
        _WORKBOOKS[version] = save(WEEK | sheets, path).read_bytes()
    path.write_bytes(_WORKBOOKS[version])
    return path


def write_sheets(folder):
    folder.mkdir()
    for name, rows in WEEK.items():
        (folder / f"{name.lower()}.csv").write_text(rows.replace("|", ","))
    return folder


class Office:
    """A folder with a week and its timetable, in which editors are started."""

    def __init__(self, folder):
        self.folder = folder
        self.week = write_week(folder / "week.xlsx")
        self.timetable = folder / "first.csv"
        self.timetable.write_text(TIMETABLE)
        self.started = []

    def start(self, *files, **options):
        self.started.append(Served(*files, **options))
        return self.started[-1]

    def edit(self):
        return self.start(self.week, self.timetable)


@pytest.fixture
def office(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_state_path", lambda name: tmp_path / "state" / name)
    (tmp_path / "office").mkdir()
    monkeypatch.chdir(tmp_path / "office")
    found = Office(tmp_path / "office")
    yield found
    for served in found.started:
        served.editor.close()
