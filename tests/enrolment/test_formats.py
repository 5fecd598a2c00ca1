import gzip
import re
import warnings
from xml.etree import ElementTree

import pytest

from fairtt.core.errors import FairttWarning, InputError
from fairtt.enrolment.formats.instances import read_instance, recognises, write_instance
from fairtt.enrolment.formats.timetables import read_timetable, write_timetable
from fairtt.enrolment.model import limits
from fairtt.enrolment.model.instance import NONE, Class, Distribution, Kind, Room, Student, Time
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.scoring import score
from fairtt.enrolment.model.timetable import Timetable
from tests.enrolment import terms

TERM = """\
<?xml version="1.0" encoding="UTF-8"?>
<problem name="spring" nrDays="5" slotsPerDay="288" nrWeeks="3">
  <optimization time="2" room="1" distribution="3" student="5"/>
  <rooms>
    <room id="Hall" capacity="90"><travel room="Café" value="2"/></room>
    <room id="Café" capacity="9">
      <unavailable days="00001" start="0" length="288" weeks="111"/>
    </room>
  </rooms>
  <courses>
    <course id="Art"><config id="1">
      <subpart id="lecture"><class id="A" limit="2">
        <room id="Hall" penalty="0"/><room id="Café" penalty="4"/>
        <time days="10100" start="96" length="12" weeks="111" penalty="1"/>
      </class></subpart>
      <subpart id="lab"><class id="B" limit="3" parent="A" room="false">
        <time days="10000" start="102" length="24" weeks="110" penalty="0"/>
        <time days="01000" start="120" length="18" weeks="001" penalty="7"/>
      </class></subpart>
    </config></course>
  </courses>
  <distributions>
    <distribution type="MaxBlock(24,6)" penalty="3"><class id="B"/><class id="A"/></distribution>
    <distribution type="Precedence" required="true"><class id="A"/></distribution>
  </distributions>
  <students>
    <student id="Ada"><course id="Art"/></student>
    <student id="Bo"><course id="Art"/></student>
  </students>
</problem>
"""
SOLUTION = """\
<solution name="spring" runtime="1.5" cores="2" technique="t" author="a" institution="i">
  <class id="A" days="10100" start="96" weeks="111" room="Café">
    <student id="Ada"/><student id="Bo"/>
  </class>
  <class id="B" days="10000" start="102" weeks="110">
    <student id="Bo"/>
    <student id="Ada"/>
  </class>
</solution>
"""
DOCTYPE = '<!DOCTYPE problem PUBLIC "-//ITC 2019//DTD Problem Format/EN" "{}">'
SECOND_TIME = '<time days="01000" start="120" length="18" weeks="001" penalty="7"/>'
ITS_ROOMS = '<room id="Hall" penalty="0"/><room id="Café" penalty="4"/>'


@pytest.fixture
def saved(tmp_path):
    def save(content, name="term.xml"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def term(saved):
    return read_instance(saved(TERM, "clean.xml"))


def edited(old, new, text=TERM):
    assert old in text
    return text.replace(old, new, 1)


def refusal(read, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return str(caught.value)


def test_an_instance_is_read_as_written(term):
    assert (term.name, term.title) == ("clean", "spring")
    assert (term.days, term.weeks, term.slots, term.weights) == (5, 3, 288, (2, 1, 3, 5))
    assert term.times == ((0b101, 96, 12, 0b111), (0b1, 102, 24, 0b011), (0b10, 120, 18, 0b100))
    closed = Time(0b10000, 0, 288, 0b111)
    assert term.rooms == (Room("Hall", 90, (), ((1, 2),)), Room("Café", 9, (closed,)))
    assert term.classes == (
        Class("A", 2, NONE, (0,), (1,), (0, 1), (0, 4)),
        Class("B", 3, 0, (1, 2), (0, 7)),
    )
    assert term.courses == (("Art", (("1", (("lecture", (0,)), ("lab", (1,)))),)),)
    assert term.distributions == (
        Distribution(Kind.MAX_BLOCK, (24, 6), 3, (1, 0)),
        Distribution(Kind.PRECEDENCE, (), None, (0,)),
    )
    assert term.students == (Student("Ada", (0,)), Student("Bo", (0,)))
    assert term.doubts == ()


def sections_reversed():
    root = ElementTree.fromstring(TERM)
    root[:] = root[::-1]
    for element in root.iter():
        element.attrib = dict(reversed(element.attrib.items()))
    return ElementTree.tostring(root)


ALIKE = {
    "gzip under any name": gzip.compress(TERM.encode()),
    "mark": TERM.encode("utf-8-sig"),
    "utf-16": TERM.encode("utf-16"),
    "utf-16 without a mark": TERM.encode("utf-16-be"),
    "gzipped utf-16": gzip.compress(TERM.encode("utf-16")),
    "declared code page": edited("UTF-8", "ISO-8859-1").encode("latin-1"),
    "crlf": TERM.replace("\n", "\r\n"),
    "blank lines first": "\n \n" + TERM,
    "comment first": "<!-- <instance> -->\n" + TERM,
    "decomposed accent": edited("Café", "Cafe\u0301"),
    "sections reversed": sections_reversed(),
    "letter case": TERM.replace("nrDays", "NRDAYS").replace("rooms>", "Rooms>"),
    "spaces in values": edited("MaxBlock(24,6)", " maxblock (24, 6)").replace('"A"', '" A "'),
    "number with a point": edited('limit="2"', 'limit="2.0"'),
    "not required": edited('penalty="3"', 'required="false" penalty="3"'),
    "room twice": edited(ITS_ROOMS, ITS_ROOMS * 2),
    "time twice": edited(SECOND_TIME, SECOND_TIME * 2),
    "class twice in a distribution": edited('<class id="A"/>', '<class id="A"/><class id="B"/>'),
    "course twice": edited('<course id="Art"/>', '<course id="Art"/>' * 2),
    "longer than a block": edited("<students>", "<!--" + "é" * 400_000 + "--><students>"),
}


@pytest.mark.parametrize("name", ALIKE)
def test_a_file_as_people_save_it_is_read_like_a_clean_one(saved, term, name):
    path = saved(ALIKE[name])
    assert recognises(path)
    instance = read_instance(path)
    assert (instance.hash, instance.doubts) == (term.hash, ())


def test_the_doctypes_address_is_not_opened(saved, term):
    dtd = saved('<!ATTLIST class parent CDATA "nobody"> and broken', "form.dtd")
    path = saved(edited("<problem", DOCTYPE.format(dtd.as_uri()) + "<problem"))
    assert recognises(path)
    assert read_instance(path).hash == term.hash


def test_other_files_are_not_recognised(saved, tmp_path):
    others = [SOLUTION, "<instance/>", "Name: <problem>", "<problems/>", "", b"\x1f\x8b\x00junk"]
    assert not any(recognises(saved(content)) for content in others)
    assert not recognises(tmp_path)
    assert not recognises(tmp_path / "absent.xml")


PASSED_OVER = [
    ("<students>", "<teachers><a/></teachers><students>", 26, "<teachers> has no meaning inside"),
    ('id="Bo"', 'id="Bo" year="2"', 28, "the attribute year of <student> is not used"),
    ("<students>", "see Jo\n<students>", 26, 'the text "see Jo"'),
    (SECOND_TIME, SECOND_TIME + edited('"18"', '"-2"', SECOND_TIME), 18, "length -2 is left out"),
    (SECOND_TIME, SECOND_TIME + edited('"18"', '"6"', SECOND_TIME), 18, "the first is kept"),
    (ITS_ROOMS, ITS_ROOMS + '<room id="Hall" penalty="1"/>', 13, "with another penalty"),
    (SECOND_TIME, SECOND_TIME + ITS_ROOMS, 16, 'class "B" has room="false"'),
    ('required="true"', 'required="true" penalty="1"', 24, "its penalty is not used"),
    ('value="2"/>', 'value="1"/><travel room="Café" value="2"/>', 5, "the larger is taken"),
    ('value="2"/>', 'value="2"/><travel room="Hall" value="2"/>', 5, "to itself is not used"),
    ("<courses>", '<courses><course id="Old"/>', 10, 'course "Old" has no config, and is left'),
    ('"Hall" penalty="0"', '"Hall"', 13, "has no penalty, so it costs nothing"),
    (' name="spring"', "", 2, 'it is called "term"'),
]


@pytest.mark.parametrize(("old", "new", "line", "words"), PASSED_OVER)
def test_what_is_passed_over_gets_a_note(saved, term, old, new, line, words):
    path = saved(edited(old, new))
    with pytest.warns(FairttWarning, match=re.escape(words)):
        instance = read_instance(path)
    [note] = instance.doubts
    assert note.startswith(f"{path}, line {line}: ")
    assert instance.hash == term.hash


def test_an_undeclared_code_page_is_a_guess_with_a_note(saved, term):
    instance = read_instance(saved(TERM.encode("cp1252")))
    assert instance.hash == term.hash
    assert "line 5: not UTF-8, so read as Windows-1252" in instance.doubts[0]


def test_notes_of_one_kind_are_given_as_one(saved):
    instance = read_instance(saved(re.sub(r' limit="\d"', "", TERM)))
    assert [one.limit for one in instance.classes] == [2**31 - 1] * 2
    [note] = instance.doubts
    assert note.endswith("so it takes any number of students. Likewise 1 more.")


def test_two_sides_of_a_travel_give_the_larger(saved):
    instance = read_instance(saved(edited("<unav", '<travel room="Hall" value="5"/><unav')))
    assert instance.travel[0, 1] == instance.travel[1, 0] == 5


OTHER_COURSE = (
    '<course id="Law"><config id="2"><subpart id="3"><class id="C" limit="1" parent="A" '
    f'room="false">{SECOND_TIME}</class></subpart></config></course></courses>'
)
SIBLING = f'</class><class id="C" limit="1" parent="A" room="false">{SECOND_TIME}</class>'
MISTAKES = [
    ('<room id="Hall" p', '<room id="Hal" p', 13, 'no room "Hal". Did you mean "Hall"?'),
    ('travel room="Café"', 'travel room="9"', 5, 'no room "9"'),
    ('<class id="B"/>', '<class id="Z"/>', 23, 'no class "Z"'),
    ('parent="A"', 'parent="Z"', 16, 'no class "Z"'),
    ('<course id="Art"/>', '<course id="Law"/>', 27, 'no course "Law"'),
    ("Precedence", "Precedense", 24, 'not a type of distribution. Did you mean "Precedence"?'),
    ("(24,6)", "(24)", 23, 'MaxBlock takes 2 parameters, and "MaxBlock(24)" has 1'),
    ("Precedence", "Precedence(1)", 24, "takes 0 parameters"),
    ("(24,6)", "(24,x)", 23, 'a parameter of MaxBlock is "x"'),
    (' required="true"', "", 24, 'either required="true" or a penalty'),
    ('room="false"', 'room="Hall"', 16, "write true or false"),
    ('limit="2"', 'limit="2" parent="B"', 12, 'circle of parents among the subparts of config "1"'),
    ('limit="2"', 'limit="2" parent="A"', 12, "is its own parent"),
    ("</courses>", OTHER_COURSE, 21, 'the parent "A", which is outside its config'),
    ("</class>", SIBLING, 15, 'the parent "A" in its own subpart'),
    ('days="10100"', 'days="1010000"', 14, "has 7 digits, and the instance has 5 days"),
    ('weeks="110"', 'weeks="11"', 17, "has 2 digits, and the instance has 3 weeks"),
    ('days="10100"', 'days="MW"', 14, "write a 0 or a 1"),
    ('start="96"', 'start="288"', 14, "start of <time> is 288, over the limit of 287"),
    ('start="96" ', "", 14, "<time> lacks start"),
    ('penalty="4"', 'penalty="-4"', 13, "is negative"),
    ('limit="2"', 'limit="many"', 12, 'limit of <class> is "many"'),
    ('<time days="10100"', '<tme days="10100"', 12, 'class "A" has no time.'),
    ('length="12"', 'length="-2"', 12, 'class "A" has no time with a length above 0'),
    (ITS_ROOMS, "", 12, 'class "A" lists no room'),
    ('limit="2"', 'limit="1"', 11, "by 2 students, and the limits of its classes seat at most 1"),
    ("</config>", '<subpart id="x"/></config>', 20, 'subpart "x" has no class, and course "Art"'),
    ("</config>", '</config><config id="x"/>', 20, 'config "x" has no subpart'),
    ('id="Bo"', 'id="Ada"', 28, 'student "Ada" is already on line 27'),
    ("</rooms>", '<room id="Hall" capacity="1"/></rooms>', 9, 'room "Hall" is already on line 5'),
    ("<optimization", "<weights", 2, "has no <optimization>"),
    ("</rooms>", "</room>", 9, "broken XML: mismatched tag"),
    ("<problem", '<!DOCTYPE problem [\n<!ENTITY a "b">]><problem', 3, "entities are not allowed"),
    ('<problem name="', DOCTYPE.format("a.dtd") + '<problem name="&a;', 2, "undefined entity"),
    ('nrWeeks="3"', 'nrWeeks="63"', 2, "over the limit of 62"),
    ("<students>", "<a>" * 99, 26, "over the limit of 30 elements inside each other"),
]


@pytest.mark.parametrize(("old", "new", "line", "words"), MISTAKES)
def test_a_mistake_is_refused_with_its_line_and_cause(saved, old, new, line, words):
    path = saved(edited(old, new))
    assert recognises(path)
    [message] = refusal(read_instance, path).splitlines()
    assert message.startswith(f"{path}, line {line}: ")
    assert words in message


def test_mistakes_are_listed_together_and_blank_lines_are_counted(saved):
    text = edited("Precedence", "After", edited('parent="A"', 'parent="Z"', edited("10100", "1")))
    message = refusal(read_instance, saved("\n\n" + text.replace("\n", "\r\n")))
    assert re.findall(r"line (\d+)", message) == ["16", "18", "26"]


def test_seats_are_counted_through_parents(saved):
    """Each subpart seats two or more, but the second lecture has no lab."""
    lecture = SIBLING.replace(' parent="A"', "")
    text = edited('limit="2"', 'limit="1"', edited("</class>", lecture))
    assert "seat at most 1." in refusal(read_instance, saved(text))


def test_a_file_that_is_cut_off_anywhere_is_refused(saved):
    whole = TERM.encode()
    packed = gzip.compress(whole)
    for content in (whole, packed):
        for size in range(0, len(content) - 1, 11):
            assert re.search(r"line \d+: ", refusal(read_instance, saved(content[:size])))
    cut = saved(TERM[: TERM.index('<student id="Bo"')])
    assert "line 28: the file is cut off, inside <students>" in refusal(read_instance, cut)
    assert recognises(saved(packed[:-20]))
    assert "the gzipped file is cut off" in refusal(read_instance, saved(packed[:-20]))
    assert "the gzipped file is damaged" in refusal(read_instance, saved(packed[:-8] + bytes(8)))


def test_what_is_no_instance_is_refused(saved, tmp_path):
    assert "no such file" in refusal(read_instance, tmp_path / "absent.xml")
    assert "cannot be read" in refusal(read_instance, tmp_path)
    assert "the root is <solution>" in refusal(read_instance, saved(SOLUTION))


@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("FILE_BYTES", 1000),
        ("ELEMENTS", 20),
        ("ROOMS", 1),
        ("CLOSED_TIMES", 0),
        ("CLASSES", 1),
        ("TIMES", 2),
        ("OPTIONS", 4),
        ("SUBPARTS", 1),
        ("DISTRIBUTIONS", 1),
        ("STUDENTS", 1),
        ("REQUESTS", 1),
        ("SEATS_OF_ONE_STUDENT", 1),
        ("CHOICES", 3),
        ("PAIRS", 0),
        ("WEIGHT", 4),
        ("PENALTY", 6),
        ("ID_LENGTH", 6),
    ],
)
def test_each_limit_is_enforced(saved, monkeypatch, name, most):
    monkeypatch.setattr(limits, name, most)
    path = saved(gzip.compress(edited("MaxBlock(24,6)", "SameDays").encode()))
    assert f"over the limit of {most:,}" in refusal(read_instance, path)


def test_a_small_file_that_unpacks_to_nothing_but_spaces_is_refused_early(saved):
    spaces = gzip.compress(b" " * 2**20) * 2_000
    path = saved(gzip.compress(TERM[: TERM.index("<rooms>")].encode()) + spaces)
    assert "characters between two elements" in refusal(read_instance, path)


@pytest.mark.parametrize("name", ["out.xml", "out.xml.gz"])
@pytest.mark.parametrize("seed", range(3))
def test_written_files_read_back_the_same(tmp_path, seed, name):
    timetable = terms.hidden_timetable(seed)
    path = tmp_path / name
    write_instance(timetable.instance, path)
    assert path.read_bytes().startswith(b"\x1f\x8b") == name.endswith(".gz")
    again = read_instance(path)
    assert (again.hash, again.name, again.doubts) == (timetable.instance.hash, "out", ())
    write_timetable(timetable, path)
    assert read_timetable(again, path) == timetable
    assert [file.name for file in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", ["wbg-fal10", "muni-fi-spr17"])
def test_a_real_instance_is_written_with_all_that_it_had(data, tmp_path, name):
    def elements(root):
        return [(element.tag, element.attrib) for element in root.iter()]

    source = data / "itc2019" / f"{name}.xml.gz"
    write_instance(read_instance(source), tmp_path / "out.xml")
    original = ElementTree.fromstring(gzip.decompress(source.read_bytes()))
    assert elements(ElementTree.parse(tmp_path / "out.xml").getroot()) == elements(original)


def test_the_withdrawn_instance_cannot_seat_one_course(data):
    """The course has three classes of 40."""
    message = refusal(read_instance, data / "itc2019" / "pu-d5-spr17-withdrawn.xml.gz")
    assert 'line 26817: course "186" is asked for by 137 students' in message
    assert message.endswith("seat at most 120.")


def test_a_solution_is_read_and_scored(saved, term):
    text = edited(
        '<student id="Bo"/>', '<student id="Bo"/><!-- twice --><student id="Bo"/>', SOLUTION
    )
    with warnings.catch_warnings(action="error"):
        timetable = read_timetable(term, saved(text.encode("utf-8-sig")))
    assert timetable == Timetable(term, [0, 0], [1, NONE], [(0, 0), (0, 1), (1, 0), (1, 1)])
    found = score(Problem(term), timetable)
    assert found.feasible
    # A block of 30 slots in two of three weeks, and one clash for each student.
    assert found.penalties == {"time": 2, "room": 4, "distribution": 3 * 2, "clashes": 5 * 2}


def test_a_solution_is_written_in_the_competitions_form(saved, term, tmp_path, monkeypatch):
    monkeypatch.setenv("FAIRTT_AUTHOR", 'Inês "<&>"\x01')
    monkeypatch.setenv("FAIRTT_COUNTRY", "Portugal")
    monkeypatch.delenv("FAIRTT_INSTITUTION", raising=False)
    write_timetable(read_timetable(term, saved(SOLUTION)), tmp_path / "out.xml", 12.34, 2)
    root = ElementTree.parse(tmp_path / "out.xml").getroot()
    assert root.tag == "solution"
    assert root.attrib.pop("technique").startswith("fairtt")
    assert root.attrib == {
        "name": "spring",
        "runtime": "12.3",
        "cores": "2",
        "author": 'Inês "<&>" ',
        "institution": "unknown",
        "country": "Portugal",
    }
    assert [one.attrib for one in root] == [one.attrib for one in ElementTree.fromstring(SOLUTION)]
    assert [[student.get("id") for student in one] for one in root] == [["Ada", "Bo"]] * 2


def test_ids_with_markup_stay_text(saved, tmp_path):
    text = TERM
    for id_ in ("A", "Ada", "Art", "Hall", "lab", "spring"):
        text = text.replace(f'"{id_}"', f'"{id_}&lt;b>&amp;&quot;\'"')
    instance = read_instance(saved(text))
    assert instance.students[0].id == "Ada<b>&\"'"
    write_instance(instance, tmp_path / "out.xml")
    assert read_instance(tmp_path / "out.xml").hash == instance.hash
    timetable = Timetable(instance, [0, NONE], [0, NONE], [(0, 0), (0, 1)])
    write_timetable(timetable, tmp_path / "out.xml")
    assert read_timetable(instance, tmp_path / "out.xml") == timetable


MISFITS = [
    ('class id="B"', 'class id="Z"', 5, 'the instance has no class "Z"'),
    ('room="Café"', 'room="Attic"', 2, 'the instance has no room "Attic"'),
    ('id="Bo"', 'id="Cy"', 3, 'the instance has no student "Cy"'),
    ('start="102"', 'start="103"', 5, 'is not among the times of class "B"'),
    ('weeks="110"', 'weeks="1100"', 5, "has 4 digits, and the instance has 3 weeks"),
    ('name="spring"', 'name="fall"', 1, 'a solution of "fall", and the instance is "spring"'),
]
MALFORMED = [
    ('start="102" ', "", 5, "<class> lacks start"),
    ("</solution>", '<class id="A"/></solution>', 9, 'class "A" is already on line 2'),
    ("</solution>\n", "", 9, "the file is cut off"),
    (SOLUTION, TERM, 2, "the root is <problem>, where <solution> is expected"),
    (SOLUTION, '<solution name="spring"/>', 1, "no class in this file fits"),
]


@pytest.mark.parametrize(("old", "new", "line", "words"), MISFITS + MALFORMED)
def test_a_bad_solution_is_refused_with_its_line_and_cause(saved, term, old, new, line, words):
    path = saved(edited(old, new, SOLUTION))
    [message] = refusal(read_timetable, term, path).splitlines()
    assert message.startswith(f"{path}, line {line}: ")
    assert words in message


@pytest.mark.parametrize(("old", "new", "line", "words"), MALFORMED)
def test_an_outdated_solution_must_still_be_well_formed(saved, term, old, new, line, words):
    assert words in refusal(read_timetable, term, saved(edited(old, new, SOLUTION)), outdated=True)


def test_an_outdated_solution_keeps_what_fits_with_one_warning(saved, term):
    text = edited('"spring"', '"fall"', edited('"102"', '"103"', edited("Bo", "Cy", SOLUTION)))
    with pytest.warns(FairttWarning) as notes:
        timetable = read_timetable(term, saved(text), outdated=True)
    [note] = notes
    assert "Left out, as no longer fitting: 2 entries" in str(note.message)
    assert timetable == Timetable(term, [0, NONE], [1, NONE], [(0, 0), (0, 1), (1, 1)])


def test_broken_rules_are_left_to_the_scorer(saved, term):
    text = (
        '<solution name="spring"><class id="B" days="10000" start="102" weeks="110" room="Hall"/>'
    )
    found = score(Problem(term), read_timetable(term, saved(text + "</solution>")))
    broken = {name: count for name, count in found.violations.items() if count}
    assert broken == {"times": 1, "rooms": 1, "enrolments": 2}
