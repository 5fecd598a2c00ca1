"""Which names look alike, and which are plainly different."""

import itertools
import random
import string

import pytest

from fairtt.tables import likeness, slips
from fairtt.tables.likeness import Sign, likenesses
from fairtt.tables.name_words import Named

TEACHER, GROUP, ROOM = Named


def found(names, named):
    return [(one.sign, {one.name, *one.others}) for one in likenesses(names, named)]


@pytest.mark.parametrize(
    ("named", "sign", "pairs"),
    [
        (TEACHER, Sign.TITLE, "Dr. Ames=Ames|Prof. Dr. rer. nat. Jo Ames=Jo Ames|Ames, PhD=Ames"),
        (TEACHER, Sign.TITLE, "Mrs Ames=Ms Ames|Dr Ames=Professor Ames|Dr.-Ing. Birk=Herr Birk"),
        (TEACHER, Sign.ORDER, "Ames, Jo=Jo Ames|Ames J.=J. Ames|AMES Jo=Dr Jo Ames|Li Wei=Wei Li"),
        (TEACHER, Sign.SHORT, "J. Ames=Jo Ames|Ames=Jo Ames|Ames=J Ames|Jo A.=Jo Ames|JA=Jo Ames"),
        (TEACHER, Sign.SHORT, "Jo Ames=Jo M. Ames|Ames JM=Jo Mary Ames|Dr Ames=Jo Ames"),
        (TEACHER, Sign.SHORT, "Chris Ames=Christopher Ames|Jo Ames=Jo Ames-Birk|Ames=Ames (lab)"),
        (TEACHER, Sign.SLIP, "Lindqvist=Lindquist|Birk=Brik|Ames=Amess|Okafor=Okafr|Cole=Colr"),
        (TEACHER, Sign.SLIP, "Dr. Okafor=Okofor|Jo Ames=Jo Amos|Ana Schmidt=Schmitt, Ana"),
        (TEACHER, Sign.SLIP, "Katherine Ames=Catherine Ames|LINDQVIST=LINDQUIST|Ames=Ammes"),
        (TEACHER, Sign.SHORT, "M. Lindqvist=Maria Lindquist|Lindqvist=Maria Lindquist"),
        (
            TEACHER,
            Sign.SPELLING,
            "Müller=Mueller|Søren=Soren|Łuk=Luk|Y\u0131ld\u0131z=Yildiz|Bø=Boe",
        ),
        (GROUP, Sign.SPELLING, "Bio I=Bio 1|Bio 01=Bio 1|1\u0410=1A|IIa=2a|First year=Year 1"),
        (GROUP, Sign.TITLE, "Group 1A=1A|Y1=Year 1|Bio Year 1=Bio 1|Bio 1 (all)=Bio 1"),
        (GROUP, Sign.ORDER, "Bio 1A=1A Bio|1st year Bio=Bio 1"),
        (GROUP, Sign.SLIP, "Boi 1=Bio 1|Math 1=Maths 1|Chemistry 2=Chemestry 2"),
        (GROUP, Sign.SHORT, "Bio 1=Biology 1|Chem 2=Chemistry 2"),
        (GROUP, Sign.WHOLE, "Bio 1=Bio 1A|Year 1=1A|Year 1=Bio 1|1A=1A2|Bio=Bio 1|1 Bio=1A Bio"),
        (GROUP, Sign.WHOLE, "Bio 1=Bio 1.2|Bio I=Bio Ia|Bio 1=Bio 1 group 2|All Bio=Bio 2|A=A1"),
        (ROOM, Sign.TITLE, "Room 101=101|R101=Room 101|The Hall=Hall"),
        (ROOM, Sign.SLIP, "Auditorium=Auditorum|Main Hall=Main Halll|Annex=Annexe"),
        (ROOM, Sign.SPELLING, "Lab II=Lab 2|B1O1=B101"),
    ],
)
def test_two_spellings_of_a_name(named, sign, pairs):
    for pair in pairs.split("|"):
        for names in itertools.permutations(pair.split("=")):
            assert found(names, named) == [(sign, set(names))]


@pytest.mark.parametrize(
    ("named", "names"),
    [
        (TEACHER, "Jo Ames|Pat Ames|Jo Birk|Mr Cole|Mrs Cole|A. Dunn|B. Dunn|Al Eno|Ada Eno"),
        (TEACHER, "Chen|Chan|Wang|Wong|Li|Lu|Lin|Ames|James|Hall|Ball|Phil Dunn|Nat Dunn"),
        (TEACHER, "Teacher 1|Teacher 2|Teacher 12|Tutor A|Tutor B|Lecturer 3|Assistant 3|t01|t10"),
        (TEACHER, "Maria Ames|Mario Ames|Maria Birk|Mario Cole|Ames Jr|Ames Sr|AB|BA"),
        (GROUP, "1A|1B|1C|2A|11A|A1|A2|Bio I|Bio II|Bio III|Bio IV|Geo I|Biochemistry I"),
        (GROUP, "Year 1|Year 2|Year 10|Year 11|Year 12|Group 1|Group 2|MSc|BSc|Allied Health"),
        (GROUP, "Art 1 Law 2|Law 1 Art 2|1.2|2.1|1X|1Y|3A+|3A-|INFOA|INFOB|CSE 4|CES 4|ECE 4"),
        (GROUP, "Maths and Physics|Maths and Music|GroupA|GroupB|GroupC|Team Red|Team Blue"),
        (ROOM, "Room 101|Room 102|Room 110|Room 101A|Lab 101|Hall|Hall 2|North Hall|South Hall"),
    ],
)
def test_plainly_different_names(named, names):
    assert found(names.split("|"), named) == []


@pytest.mark.parametrize(
    ("named", "known", "joined"),
    [
        (TEACHER, "Ames|Birk", "Ames with Birk|Ames+Birk|Ames&Birk|Ames-Birk|Ames Birk|AmesBirk"),
        (TEACHER, "Ames|Birk", "Birk as well as Ames|Ames (Birk)|Ames w/ Birk|Ames y Birk"),
        (TEACHER, "Dr. Jo Ames|Pat Birk", "Jo Ames mit Prof. Pat Birk|Ames+Birk|Ames with Birk"),
        (GROUP, "1A|1B", "1A+1B|1A/B|1AB|1ab|1A1B|1A 1B|1A-1B|1A_1B|1A i 1B|1A x 1B|1A y 1B|1A-B"),
        (GROUP, "1A|1B", "Groups 1A&1B|1A\\1B|1A\u00b71B|1A\u548c1B|1A+1B together|1(A+B)|1BA"),
        (GROUP, "Bio 1A|Bio 1B", "Bio 1A u. Bio 1B|Bio 1A+1B|Bio 1A et B|Bio 1AB|Bio 1A Bio 1B"),
        (GROUP, "1A|1B|1C", "1A+1B+1C|1A/B/C|1ABC|1A, 1B plus 1C"),
        (GROUP, "Bio 1|Maths 1", "Bio/Maths 1|Bio 1 with Maths 1|Bio 1 - Maths 1"),
        (GROUP, "Year 1|Year 2", "Year 1+2|Years 1 to 2|Year 1 plus Year 2"),
        (GROUP, "A|B", "AB|A+B|A with B"),
        (GROUP, "Bio|Maths", "Bio Maths|Bio-Maths|BioMaths"),
        (ROOM, "Lab 1|Lab 2", "Lab 1+2|Lab 1 with Lab 2"),
    ],
)
def test_known_names_joined(named, known, joined):
    for name in joined.split("|"):
        names = [*known.split("|"), name]
        assert found(names, named) == [(Sign.JOINED, set(names))]


def test_a_numbered_part_is_not_two_groups():
    names = ["Bio 1", "Bio 2", "Bio 1.2", "Bio 1 group 3", "Bio 3"]
    assert found(names, GROUP) == [(Sign.WHOLE, {"Bio 1", "Bio 1.2", "Bio 1 group 3"})]


@pytest.mark.parametrize(
    "word", ["Everybody", "whole year", "both groups", "Alle", "tous", "\u0412\u0441\u0435"]
)
def test_words_for_everyone(word):
    assert found(["1A", "1B", word], GROUP) == [(Sign.EVERYONE, {word})]
    assert found([word], GROUP) == []


def one_edit_away(word):
    cuts = [(word[:at], word[at:]) for at in range(len(word) + 1)]
    edits = {left + right[1:] for left, right in cuts}
    edits |= {left + right[1::-1] + right[2:] for left, right in cuts}
    edits |= {left + c + right[lost:] for left, right in cuts for c in "abc" for lost in (0, 1)}
    return edits - {word}


def test_deletion_keys_find_exactly_the_words_one_edit_apart(monkeypatch):
    monkeypatch.setattr(slips, "SERIES", 1000)
    dice = random.Random(0)
    words = sorted({"".join(dice.choices("abc", k=dice.randint(3, 6))) for _ in range(200)})
    expected = {(word, other) for word in words for other in one_edit_away(word) & set(words)}
    near = {(one, other) for one, other, _ in slips.near_words(words)}
    assert near == {(one, other) for one, other in expected if one < other}


def test_names_that_share_a_word_are_not_all_compared(monkeypatch):
    compared = []
    monkeypatch.setattr(likeness, "_is_short_for", lambda *pair: compared.append(pair))
    letters = itertools.product(string.ascii_lowercase, repeat=2)
    names = [f"Wang X{first}{second}" for first, second in letters]
    assert found(names, TEACHER) == []
    assert len(compared) <= likeness.CROWD * len(names)
