"""Which columns of an export of enrolments hold the student, the courses and what goes with them.

An export has many columns, under headings of its own. The others are an error only where they
show that two students share a name.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from fairtt.tables import tables
from fairtt.tables.cells import Reader, Row, plain_number
from fairtt.tables.names import key
from fairtt.tables.sheets import Sheet
from fairtt.tables.tables import Column, Table, heading

# An earlier heading goes before a later one.
_NUMBER = (
    "studentid studentnumber studentno studentnr studentnum studentcode studentref studentidnumber "
    "studid stuid sid emplid matriculationnumber matriculationno matricnumber matricno matric "
    "registrationnumber registrationno regno rollnumber rollno candidatenumber learnerid pupilid "
    "matrikelnummer matrikelnr matrnr studentnummer studnr matricola matricula matricule idnumber "
    "personid userid netid"
)
_PERSON = "student students learner pupil"
_NAME = "username login studentemail email emailaddress studentname fullname name"
_FIRST_NAME = (
    "firstname firstnames givenname givennames forename forenames christianname studentfirstname "
    "studentforename studentgivenname legalfirstname namefirst fname first given vorname voornaam "
    "prenom pr\u00e9nom nombre nome"
)
_MIDDLE_NAME = "middlename middlenames middleinitial middle tussenvoegsel"
_LAST_NAME = (
    "lastname lastnames surname surnames familyname studentlastname studentsurname "
    "studentfamilyname legallastname namelast lname last family secondname nachname familienname "
    "achternaam nom nomdefamille apellido apellidos cognome"
)
_PARTS_OF_NAME = f"{_FIRST_NAME} {_MIDDLE_NAME} {_LAST_NAME} initials"
_SECTION = re.compile(r"sec|(class|course|lab|tutorial)?sections?(number|no|nr|id|code)?")
_MAIL = re.compile(r"(student|university|uni|campus|school|primary|personal)?e?mail(address|id)?")
_COURSE = (
    "course courses coursecode coursecodes module modules modulecode modulecodes subjectcode "
    "unitcode courseid moduleid subjectid subject subjects unit coursename coursetitle modulename "
    "moduletitle subjectname coursenumber courseno courselist enrolledcourses coursestaken "
    "enrolments enrollments classes class vak vakken kurs kurse modul cours"
)
_FURTHER_COURSE = "elective electives option options choice choices"
_STATUS = (
    "enrolmentstatus enrollmentstatus enrlstatus registrationstatus regstatus coursestatus "
    "modulestatus studentstatus enrolmentstate enrollmentstate"
)
_LEAVING = re.compile(r"(?i)\b(drop(ped)?|withdr[ae]wn?|withdrawal|cancell?ed|wait-? ?listed)\b")
_SAMPLE = 1_000  # cells of a column, to tell whether it names courses

COLUMNS = {
    "Student": Column(
        f"{_NUMBER} {_PERSON} id {_NAME} {_LAST_NAME}",
        help="A number or a name, which tells them from all others.",
    ),
    "Course": Column(
        f"{_COURSE} {_FURTHER_COURSE}", True, "One of their courses, or several with semicolons."
    ),
    "Group": Column(
        "groups studentgroup cohort curriculum",
        help="Optional: their group, whose classes they attend too.",
    ),
    "Status": Column(_STATUS, True, "Optional: a row with dropped or withdrawn is passed over."),
    "Type": Column(
        "classtype coursetype sessiontype activitytype lessontype activity component",
        help="Optional: only the course's rows of this Type, such as Lab.",
    ),
    "Year": Column(
        "yearofstudy studyyear yeargroup yr",
        help="Optional: part of the group's name, so that Biology and 1 make Biology 1.",
    ),
}


def find_enrolments(sheet: Sheet, reader: Reader, courses: Iterable[str] = ()) -> Table:
    """Its rows have the fields of COLUMNS. `courses` tell a column of codes from one of titles."""
    at = tables.find_header(sheet, COLUMNS, 2)
    if at is None:
        return tables.find_table(sheet, COLUMNS, 2, reader)
    export = Export(sheet.rows[at], sheet.rows[at + 1 :], reader)
    found = {
        "Student": export.student(),
        "Course": export.courses(courses),
        "Group": export.under(f"group {COLUMNS['Group'].others}")[:1],
        "Status": export.under(f"status {_STATUS}"),
        "Type": export.under(f"type {COLUMNS['Type'].others}")[:1],
        "Year": export.under(f"{COLUMNS['Year'].others} year")[:1],
    }
    places = {name: columns for name, columns in found.items() if columns}
    if "Student" not in places or "Course" not in places:
        reader.problem(export.header, "the header must name the columns Student and Course.")
        return Table({}, [])
    export.require_numbers(places["Student"])
    export.question_namesakes(places["Student"])
    export.remark_on_sections()
    export.remark_on_leavers({column for own in places.values() for column in own})
    return tables.table_under(sheet, at, places, COLUMNS, reader, is_export=True)


class Export:
    """Columns are given by their places in a row."""

    def __init__(self, header: Row, body: list[Row], reader: Reader) -> None:
        self.header = header
        self.body = [row for row in body if row.fields != header.fields]
        self.reader = reader
        self.headings = [_heading(text) for text in header.fields]

    def under(self, headings: str) -> list[int]:
        """In the order of `headings`."""
        found = enumerate(self.headings)
        wanted = headings.split()
        ranked = sorted((wanted.index(text), column) for column, text in found if text in wanted)
        return [column for _, column in ranked]

    def cells(self, column: int) -> Iterator[str]:
        """Those that are filled."""
        rows = (row.fields for row in self.body)
        return (fields[column] for fields in rows if column < len(fields) and fields[column])

    def student(self) -> list[int]:
        """A number goes before a name, since two students may share a name."""
        columns = self.under(f"{_NUMBER} id {_PERSON} {_NAME}")
        columns = [column for column in columns if any(self.cells(column))] or columns
        first, middle, last = map(self._filled, (_FIRST_NAME, _MIDDLE_NAME, _LAST_NAME))
        if not columns or ((first or last) and not any(self.cells(columns[0]))):
            return first + middle + last or self.under(_LAST_NAME)[:1]
        if bool(first) != bool(last) and self._is_rest_of_name(columns[0], *first, *last):
            return (first or columns[:1]) + middle + (last or columns[:1])
        if self.headings[columns[0]] == "id" and len(columns) > 1:
            return [self._id_or_name(*columns[:2])]
        return columns[:1]

    def _filled(self, headings: str) -> list[int]:
        """The best such column, if there is one."""
        return [column for column in self.under(headings) if any(self.cells(column))][:1]

    def _holds_names(self, column: int) -> bool:
        """And not numbers or addresses, which are each one student's own."""
        headings = f"{_PERSON} name studentname fullname {_PARTS_OF_NAME}".split()
        has_codes = any(re.search(r"[\d@]", cell) for cell in self.cells(column))
        return self.headings[column] in headings and not has_codes

    def _is_rest_of_name(self, column: int, part: int) -> bool:
        """As Name is beside Surname, unless it holds the surname already."""
        pairs = ((_cell(row, column), _cell(row, part)) for row in self.body)
        is_whole = all(_words(own) <= _words(name) for name, own in pairs if name)
        return self._holds_names(column) and not is_whole

    def _id_or_name(self, ids: int, names: int) -> int:
        """A bare ID may number the rows."""
        if _repeats(self.cells(ids)) or not _repeats(self.cells(names)):
            return ids
        is_of_rows = self.headings[names] in _PERSON.split()
        chosen, other = (names, ids) if is_of_rows else (ids, names)
        titles = self.header.fields
        self.reader.doubt(
            self.header,
            f'"{titles[ids]}" differs in each row, and "{titles[names]}" does not. Students are '
            f'told apart by "{titles[chosen]}". For "{titles[other]}", head it Student ID.',
        )
        return chosen

    def courses(self, names: Iterable[str]) -> list[int]:
        """Those that best name the courses, with Course 1, Course 2, ... as one."""
        alike: dict[str, list[int]] = defaultdict(list)
        for column, text in enumerate(self.headings):
            alike[re.sub(r"^\d(st|nd|rd|th)", "", tables.stem(text))].append(column)
        stems = [stem for stem in COLUMNS["Course"].others.split() if stem in alike]
        if not stems:
            return []
        known = {key(spelling) for name in names for spelling in (name, plain_number(name))}
        shares = {stem: self._share_known(alike[stem], known) for stem in stems}
        best = next(stem for stem in stems if 2 * shares[stem] >= max(shares.values()))
        further = [stem for stem in stems if stem in _FURTHER_COURSE.split() and shares[stem]]
        columns = sorted({column for stem in (best, *further) for column in alike[stem]})
        return [*columns, *self._unnamed_after(columns[-1])]

    def _share_known(self, columns: Sequence[int], known: set[str]) -> float:
        cells = {cell for column in columns for cell in islice(self.cells(column), _SAMPLE)}
        lists = [[cell, *re.split(r"[;,\n|/]", cell)] for cell in cells]
        return sum(not known.isdisjoint(map(key, own)) for own in lists) / max(len(lists), 1)

    def _unnamed_after(self, column: int) -> range:
        """A student's list may run on under no heading."""
        titles = self.header.fields
        width = max((len(row.fields) for row in self.body), default=0)
        end = next((at for at in range(column + 1, len(titles)) if titles[at]), width)
        return range(column + 1, end)

    def require_numbers(self, student: list[int]) -> None:
        """An empty Student is the one above, but not beside another's name."""
        names = [at for at in self.under(f"{_PERSON} {_NAME} {_LAST_NAME}") if at not in student]
        above = ""
        for row in self.body if names else ():
            name = _cell(row, names[0])
            if _cell(row, student[0]):
                above = name
            elif name and name != above:
                title = self.header.fields[student[0]]
                self.reader.problem(row, f'"{name}" has nothing under "{title}". Fill it in.')

    def question_namesakes(self, student: list[int]) -> None:
        """Rows of one student should agree in all that tells who they are."""
        telling = set(self.under(f"{_NUMBER} {_PERSON} {_NAME} {_PARTS_OF_NAME}"))
        telling.update(at for at, text in enumerate(self.headings) if _MAIL.fullmatch(text))
        is_by_name = all(map(self._holds_names, student))
        for column in sorted(telling.difference(student)):
            differing = self._differing(student, column)
            if not differing:
                continue
            name, (earlier, row) = next(iter(differing.items()))
            title = self.header.fields[column]
            more = f" So it is with {len(differing) - 1:,} more." * (len(differing) > 1)
            said = (
                f'student "{name}" has "{_cell(row, column)}" under "{title}" here, and '
                f'"{_cell(earlier, column)}" in {earlier.short_place}.{more} If they are two, give '
                "each a number of their own in a column Student ID."
            )
            if is_by_name:
                self.reader.problem(row, f'{said} If they are one, put # before "{title}".')
            else:
                self.reader.doubt(row, f"{said} They are read as one student.")

    def _differing(self, student: list[int], column: int) -> dict[str, tuple[Row, Row]]:
        """By student, two rows that differ in the column."""
        first: dict[str, Row] = {}
        found: dict[str, tuple[Row, Row]] = {}
        name = ""
        for row in self.body:
            name = " ".join(filter(None, (_cell(row, at) for at in student))) or name
            if cell := _cell(row, column):
                earlier = first.setdefault(name, row)
                other = _cell(earlier, column)
                if cell != other and key(cell) != key(other):
                    found.setdefault(name, (earlier, row))
        return found

    def remark_on_sections(self) -> None:
        for column, text in enumerate(self.headings):
            if _SECTION.fullmatch(text) and any(self.cells(column)):
                self.reader.doubt(
                    self.header,
                    f'the column "{self.header.fields[column]}" is not used: the students are '
                    "shared among the sections afresh. To keep them where they are, give --pin a "
                    "list with the columns Course, Type, Section and Attendees.",
                )

    def remark_on_leavers(self, used: set[int]) -> None:
        for column, title in enumerate(self.header.fields):
            if column in used or not self.headings[column]:
                continue
            cells = dict.fromkeys(self.cells(column))
            telling = [title.replace("_", " "), *cells] if cells else []
            if word := next(filter(_LEAVING.search, telling), None):
                self.reader.doubt(
                    self.header,
                    f'the column "{title}" is not used, though it says "{word[:40]}", so each row '
                    "counts. Delete the rows of those who do not attend, or mark them dropped in a "
                    "column Status.",
                )


def _heading(text: str) -> str:
    """Empty for a remark. "Student (ID)" is a Student ID."""
    if text.startswith("#"):
        return ""
    whole = heading(re.sub(r"[()]", "", text))
    return (
        whole if whole in f"{_NUMBER} {_NAME} {_PARTS_OF_NAME} {_COURSE}".split() else heading(text)
    )


def _cell(row: Row, column: int) -> str:
    return row.fields[column] if column < len(row.fields) else ""


def _words(name: str) -> set[str]:
    return set(re.findall(r"\w+", name.casefold()))


def _repeats(cells: Iterable[str]) -> bool:
    return any(count > 1 for count in Counter(cells).values())
