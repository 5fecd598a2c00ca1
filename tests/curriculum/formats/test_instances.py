import random
import unicodedata
import zipfile

import openpyxl
import pytest

import fairtt
from fairtt.curriculum.examples.generator import generate
from fairtt.curriculum.model.rules import STANDARD
from fairtt.families import write_instance
from fairtt.tables import limits
from tests.support import TINY, invoke

FORMS = ["x.ectt", "x.xml", "x.xlsx", "x"]
AS_SAVED = {
    "mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-be"),
    "code page": lambda t: t.encode("cp1252"),
    "decomposed": lambda t: unicodedata.normalize("NFD", t).encode(),
    "crlf": lambda t: t.replace("\n", "\r\n").encode(),
    "cr": lambda t: t.replace("\n", "\r").encode(),
    "empty rows": lambda t: t.replace("\n", "\n\n").encode(),
    "comments": lambda t: t.replace("\n", "\n# checked, twice\n").encode(),
    "title": lambda t: f"Winter term\n\n{t}".encode(),
    "non-breaking spaces": lambda t: t.replace(" ", "\u00a0").encode(),
}
CTT_AS_SAVED = {
    "tabs": lambda t: t.replace(" ", "\t").encode(),
    "semicolons": lambda t: t.replace(" ", ";").encode(),
    "letter case": lambda t: t.replace("COURSES", "Courses").replace("Days", "DAYS").encode(),
    "decimals": lambda t: t.replace(" 30", " 30.0").encode(),
    "exponents": lambda t: t.replace(" 30", " 3.00E+01").encode(),
    "day names": lambda t: t.replace("Algebra 1 2", "Algebra Tue 2").encode(),
    "no end": lambda t: t.replace("END.", "").encode(),
}
CSV_AS_SAVED = {
    "tabs": lambda t: t.replace(",", "\t").encode(),
    "semicolons": lambda t: t.replace(",", ";").replace(";30", ";30,0").encode(),
    "letter case": lambda t: (t.partition("\n")[0].upper() + t[t.index("\n") :]).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_round_trips_keep_every_score(form, tmp_path):
    instance, timetable = generate(30, seed=2)
    write_instance(instance, tmp_path / form)
    back = fairtt.read_instance((tmp_path / form).rename(tmp_path / "told-by-content.dat"))
    for rules in STANDARD:
        scores = [
            fairtt.score(i, timetable, rules=rules, stakeholders="both") for i in (instance, back)
        ]
        assert scores[0] == scores[1]


def test_convert_says_what_is_lost_and_overwrites_nothing(tmp_path):
    result = invoke("convert", "example", target := tmp_path / "x.ctt")
    assert "cannot hold, and leaves out: day names, slot times, daily minimum" in result.stderr
    target.write_text("mine")
    assert invoke("convert", "example", target).exit_code == 2
    assert target.read_text() == "mine"


@pytest.mark.parametrize("way", [*AS_SAVED, *CTT_AS_SAVED])
def test_ctt_as_people_save_it(tiny, tiny_file, way):
    tiny_file.write_bytes((AS_SAVED | CTT_AS_SAVED)[way](TINY))
    assert fairtt.read_instance(tiny_file).content() == tiny.content()


@pytest.mark.parametrize("way", [*AS_SAVED, *CSV_AS_SAVED])
def test_csv_as_people_save_it(tiny, tmp_path, way):
    write_instance(tiny, folder := tmp_path / "tables")
    for file in folder.iterdir():
        file.write_bytes((AS_SAVED | CSV_AS_SAVED)[way](file.read_text("utf-8-sig")))
    assert fairtt.read_instance(folder).content() == tiny.content()


def test_another_code_page_can_be_named(tiny_file, monkeypatch):
    tiny_file.write_bytes(TINY.replace("Césure", "Čeština").encode("cp1250"))
    with pytest.warns(fairtt.FairttWarning, match="line 12: not UTF-8.*--encoding"):
        fairtt.read_instance(tiny_file)
    monkeypatch.setenv("FAIRTT_ENCODING", "cp1250")
    assert fairtt.read_instance(tiny_file).courses[2].name == "Čeština"


def typed_workbook(path, courses):
    import datetime

    book = openpyxl.Workbook()
    sheets = {
        "COURSES": [["Winter term"], [], ["course", "Lecturer", "Students", "Lectures"], *courses],
        "rooms": [["Room", "Seats"], ["Main Hall", 80.0]],
        "Curricula": [["Curriculum", "Courses"], ["Year 1", "Linear Algebra; Art"]],
        "Week": [
            ["Day", "Start", "End"],
            ["Mon", datetime.time(9), "10:30"],
            ["Tue", "11.00", "12:30 PM"],
        ],
        "Unavailability": [
            ["Teacher", "Day", "Slot"],
            ["Teacher A", "tuesday"],
            ["Teacher B", 0, "9:00"],
        ],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("form", ["x.ctt", *FORMS])
def test_a_typed_workbook_with_spaces_in_names(tmp_path, form):
    rows = [["Linear  Algebra ", "Teacher A", "30", 2.0], [], ["Art", "Teacher B", 12, 1]]
    instance = fairtt.read_instance(typed_workbook(tmp_path / "typed.xlsx", rows))
    assert instance.slot_times == (("09:00", "10:30"), ("11:00", "12:30"))
    write_instance(instance, tmp_path / form)
    back = fairtt.read_instance(tmp_path / form)
    assert [c[:5] for c in back.courses] == [
        ("Linear Algebra", "Teacher A", 2, 0, 30),
        ("Art", "Teacher B", 1, 0, 12),
    ]
    assert back.unavailable.tolist() == [[False, False, True, True], [True, False, False, False]]
    assert back.curricula[0][:2] == ("Year 1", (0, 1))


def test_all_problems_are_listed_with_sheet_and_row(tmp_path):
    rows = [["Linear Algebra", "Teacher A", "1.000", 2.5], ["Arts", "Teacher B", "many", 1]]
    with pytest.raises(fairtt.InputError) as caught:
        fairtt.read_instance(typed_workbook(tmp_path / "typed.xlsx", rows))
    lines = str(caught.value).splitlines()
    assert [line.split("typed.xlsx, ")[1].split(":")[0] for line in lines] == [
        "sheet COURSES, row 4",
        "sheet COURSES, row 4",
        "sheet COURSES, row 5",
        "sheet Curricula, row 2",
    ]
    assert 'Did you mean "Arts"?' in lines[-1]


DEFECTS = {
    "truncated": (TINY[: TINY.index("CURRICULA:")], "cut short"),
    "unknown course": (TINY.replace("Botany Césure", "Botany Cesure"), 'line 20: course "Cesure"'),
    "duplicate name": (TINY.replace("Large 45", "Small 45"), 'line 16: duplicate room "Small"'),
    "negative number": (TINY.replace(" 30", " -30"), "line 10: students of course Algebra is -30"),
    "day out of range": (
        TINY.replace("Algebra 1 2", "Algebra 2 2"),
        "line 23: day 2 is out of range",
    ),
    "wrong count": (
        TINY.replace("Rooms: 2", "Rooms: 1"),
        "line 3: the header counts 1 under ROOMS",
    ),
    "billion courses": (
        TINY.replace("Courses: 3", "Courses: 1000000000"),
        "over the limit of 10,000",
    ),
    "long week": (TINY.replace("Days: 2", "Days: 900"), "2,700 periods are over the limit"),
    "many lectures": (TINY.replace("Tom 2 2", "Tom 60000 2"), "lectures are over the limit"),
    "huge number": (TINY.replace(" 30", " 3000000"), "over the limit of 100,000"),
    "long name": (TINY.replace("Small", "S" * 300), "limit of 200 characters"),
    "entities": (
        '<!DOCTYPE instance [<!ENTITY a "b">]><instance name="&a;"/>',
        "entities are not allowed",
    ),
    "deep": ("<instance>" + "<courses>" * 20, "8 deep"),
    "empty": ("", "the file is empty"),
}


@pytest.mark.parametrize("defect", DEFECTS)
def test_one_clear_message_and_nothing_written(tiny_file, tmp_path, defect):
    text, message = DEFECTS[defect]
    tiny_file.write_text(text)
    result = invoke("sweep", tiny_file, "--out", tmp_path / "out")
    assert (result.exit_code, result.stderr.count("error:")) == (2, 1)
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("form", ["x.xml", "x.xlsx", "x"])
@pytest.mark.parametrize(
    "limit", ["FILE_BYTES", "ROWS", "COURSES", "ROOMS", "CURRICULA", "MEMBERSHIPS"]
)
def test_each_limit_in_each_form(tiny, tmp_path, monkeypatch, form, limit):
    write_instance(tiny, tmp_path / form)
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(fairtt.InputError, match="over the limit of 1"):
        fairtt.read_instance(tmp_path / form)


def test_workbooks_that_are_too_wide_unpack_too_far_or_hold_entities(tiny, tmp_path, monkeypatch):
    write_instance(tiny, path := tmp_path / "x.xlsx")
    with (
        monkeypatch.context() as patch,
        pytest.raises(fairtt.InputError, match="limit of 2 columns"),
    ):
        patch.setattr(limits, "COLUMNS", 2)
        fairtt.read_instance(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", '<!DOCTYPE a [<!ENTITY b "c">]>' + " " * 2_000_000)
    with pytest.raises(fairtt.InputError, match="entities"):
        fairtt.read_instance(path)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    with pytest.raises(fairtt.InputError, match="unpacks to"):
        fairtt.read_instance(path)


def test_a_dtd_is_never_opened(tiny, tmp_path):
    write_instance(tiny, path := tmp_path / "x.xml")
    (tmp_path / "broken.dtd").write_text("<!ENTITY this is no DTD")
    doctype = f'<!DOCTYPE instance SYSTEM "{tmp_path}/broken.dtd"><instance'
    path.write_text(path.read_text().replace("<instance", doctype))
    assert fairtt.read_instance(path).hash == tiny.hash


def damaged(data, dice):
    data = bytearray(data)
    for _ in range(dice.randint(1, 3)):
        at = dice.randrange(len(data) + 1)
        junk = dice.choice(
            [
                b"",
                b"",
                b"-",
                b"\n",
                b'"',
                b",",
                b";",
                b":",
                b"\t",
                b"0",
                b"99999",
                dice.randbytes(2),
            ]
        )
        data[at : at + dice.choice([0, 1, 1, 5, 40])] = junk
    return data


@pytest.mark.parametrize("form", ["x.ctt", *FORMS, "t.sol", "t.csv", "t.xlsx"])
def test_random_damage_gives_a_result_or_a_clear_error(tmp_path, form):
    (instance, timetable), path, dice = generate(4, slots=3), tmp_path / form, random.Random(form)
    if form.startswith("x"):
        write_instance(instance, path)
    else:
        fairtt.write_timetable(timetable, path)
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    refused = 0
    for _ in range(100 if form.endswith("xlsx") else 500):
        file = dice.choice(files)
        file.write_bytes(damaged(clean := file.read_bytes(), dice))
        try:
            fairtt.read_instance(path) if form.startswith("x") else fairtt.read_timetable(
                instance, path
            )
        except fairtt.InputError as error:
            assert form in str(error)
            refused += 1
        file.write_bytes(clean)
    assert refused > 20


def test_files_from_the_field(data):
    field = data / "field"
    fiek = fairtt.read_instance(field / "fiek.xml")
    assert (len(fiek.courses), fiek.lectures, len(fiek.rooms), len(fiek.curricula)) == (
        266,
        543,
        20,
        43,
    )
    assert fiek.daily_lectures[0] == -1
    with pytest.warns(fairtt.FairttWarning, match="more working days.*TeoGrafos"):
        fairtt.read_instance(field / "toy3.ctt")
    assert fairtt.read_instance(field / "mini.ctt").lectures == 2
    with pytest.raises(
        fairtt.InputError, match="line 9: four fields where five .* course, teacher, lec"
    ):
        fairtt.read_instance(field / "example-4col.ctt")
    result = invoke("score", field / "toytoy.ctt", field / "toytoy.sol.txt")
    assert "Total penalty: 27" in result.stdout
    assert "passed over 4 lines" in result.stderr


def test_a_remark_under_the_days_is_not_taken_in_silence(example, tmp_path):
    write_instance(example, folder := tmp_path / "tables")
    with (folder / "week.csv").open("a") as file:
        file.write("ask the dean\n")
    with pytest.warns(fairtt.FairttWarning, match='line 7: "ask the dean" is no weekday'):
        fairtt.read_instance(folder)
