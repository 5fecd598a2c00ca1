"""From a listing to an instance: ids become places, and what refers to others is checked."""

from collections import Counter
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from fairtt.core.errors import plural, some
from fairtt.enrolment.formats.document import unknown
from fairtt.enrolment.formats.listing import Branch, ListedClass, Listing
from fairtt.enrolment.model import limits
from fairtt.enrolment.model.instance import (
    NONE,
    Class,
    Config,
    Course,
    Distribution,
    Instance,
    Room,
    Student,
    Subpart,
)
from fairtt.enrolment.model.seating import child_subparts, most_students


def link(listing: Listing, name: str) -> Instance:
    """Raises all of the file's problems, or gives its notes."""
    document = listing.document
    linker = _Linker(listing)
    if listing.weights is None:
        document.problem("<problem> has no <optimization>, which gives the weights.", listing.line)
    if not listing.classes:
        document.problem("<problem> has no class.", listing.line)
    if not listing.title:
        document.note("name", f'<problem> has no name, so it is called "{name}".', listing.line)
    for ids in (listing.room_ids, listing.class_ids, listing.course_ids):
        for id_, line in ids.mentioned.items():
            if id_ not in ids.defined:
                document.problem(unknown(ids.what, id_, ids.defined), line)
    classes = tuple(map(linker.class_, listing.classes))
    courses = linker.courses(classes)
    document.finish()

    assert listing.weights is not None
    rooms = linker.rooms()
    students = linker.students(courses)
    distributions = tuple(
        Distribution(kind, parameters, penalty, tuple(linker.class_at[id_] for id_ in members))
        for _, kind, parameters, penalty, members in listing.distributions
    )
    return Instance(
        name=name,
        title=listing.title or name,
        days=listing.days,
        weeks=listing.weeks,
        slots=listing.slots,
        weights=listing.weights,
        times=tuple(listing.times),
        rooms=rooms,
        classes=classes,
        courses=courses,
        distributions=distributions,
        students=students,
        doubts=document.give_notes(),
    )


class _Linker:
    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        self.document = listing.document
        self.room_at = {room.id: index for index, room in enumerate(listing.rooms)}
        self.class_at = {one.id: index for index, one in enumerate(listing.classes)}
        self.demand = Counter(id_ for student in listing.students for id_ in student.courses)

    def rooms(self) -> tuple[Room, ...]:
        """Travel holds both ways, so of two figures for one pair of rooms the larger is taken."""
        listed = self.listing.rooms
        longest: dict[frozenset[str], int] = {}
        for room in listed:
            for other, slots, line in room.travel:
                pair = frozenset((room.id, other))
                if other == room.id and slots:
                    words = f'the travel from room "{other}" to itself is not used.'
                    self.document.note("own travel", words, line)
                elif longest.setdefault(pair, slots) != slots:
                    both = f'between rooms "{room.id}" and "{other}" is {longest[pair]} and {slots}'
                    self.document.note("travel", f"the travel {both}; the larger is taken.", line)
                    longest[pair] = max(longest[pair], slots)
        rooms = []
        for room in listed:
            travel = {
                self.room_at[other]: longest[frozenset((room.id, other))]
                for other, _, _ in room.travel
                if other != room.id
            }
            rooms.append(Room(room.id, room.capacity, tuple(room.closed), tuple(travel.items())))
        return tuple(rooms)

    def class_(self, listed: ListedClass) -> Class:
        who = f'class "{listed.id}"'
        if not listed.times:
            kind = " with a length above 0" if listed.has_lost_a_time else ""
            self.document.problem(f"{who} has no time{kind}.", listed.line)
        if listed.needs_room and not listed.rooms:
            cause = f'{who} lists no room. List one, or write room="false" if it needs none.'
            self.document.problem(cause, listed.line)
        if not listed.needs_room and listed.rooms:
            words = f'{who} has room="false", so the rooms that it lists are not used.'
            self.document.note("no room", words, listed.line)
        used = len(listed.rooms) if listed.needs_room else 0
        return Class(
            id=listed.id,
            limit=listed.limit,
            parent=self.class_at.get(listed.parent, NONE) if listed.parent else NONE,
            times=tuple(listed.times),
            time_penalties=tuple(listed.time_penalties),
            rooms=tuple(self.room_at.get(id_, NONE) for id_ in listed.rooms[:used]),
            room_penalties=tuple(listed.room_penalties[:used]),
        )

    def courses(self, classes: tuple[Class, ...]) -> tuple[Course, ...]:
        """Without what is empty. That is an error only if somebody asks for the course."""
        courses = []
        is_read_well = not self.document.problems  # else a limit may be a stand-in
        for listed in self.listing.courses:
            configs = [self._config(listed, config) for config in listed.branches]
            configs = [config for config in configs if config.subparts]
            self._note_repeats(listed, "config")
            if not listed.branches:
                self._empty(listed, listed, "course", "config")
            if not configs:
                continue
            courses.append(Course(listed.id, tuple(configs)))
            sound = [self._has_sound_parents(config, classes) for config in configs]
            if is_read_well and all(sound):
                self._check_seats(listed, sum(most_students(one, classes) for one in configs))
        return tuple(courses)

    def _config(self, course: Branch, listed: Branch) -> Config:
        self._note_repeats(listed, "subpart")
        if not listed.branches:
            self._empty(course, listed, "config", "subpart")
        subparts = []
        for subpart in listed.branches:
            if subpart.classes:
                subparts.append(Subpart(subpart.id, tuple(subpart.classes)))
            else:
                self._empty(course, subpart, "subpart", "class")
        return Config(listed.id, tuple(subparts))

    def _note_repeats(self, listed: Branch, what: str) -> None:
        """Nothing refers to a config or a subpart, so a repeated id does no harm."""
        seen = set()
        for branch in listed.branches:
            if branch.id in seen:
                words = f'a second {what} has the id "{branch.id}"; the two are kept apart.'
                self.document.note(f"same {what}", words, branch.line)
            seen.add(branch.id)

    def _empty(self, course: Branch, empty: Branch, what: str, lacking: str) -> None:
        words = f'{what} "{empty.id}" has no {lacking}'
        if demand := self.demand[course.id]:
            asked = f'course "{course.id}" is asked for by {plural(demand, "student")}'
            self.document.problem(f"{words}, and {asked}.", empty.line)
        else:
            self.document.note(f"empty {what}", f"{words}, and is left out.", empty.line)

    def _has_sound_parents(self, config: Config, classes: tuple[Class, ...]) -> bool:
        subpart_of = {i: at for at, part in enumerate(config.subparts) for i in part.classes}
        is_sound = True
        for index, at in subpart_of.items():
            parent = classes[index].parent
            if parent == index:
                cause = "is its own parent, which is a circle of parents"
            elif parent != NONE and parent not in subpart_of:
                cause = f'has the parent "{classes[parent].id}", which is outside its config'
            elif parent != NONE and subpart_of[parent] == at:
                cause = f'has the parent "{classes[parent].id}" in its own subpart, '
                cause += "of which a student takes one class"
            else:
                continue
            listed = self.listing.classes[index]
            self.document.problem(f'class "{listed.id}" {cause}.', listed.line)
            is_sound = False
        return is_sound and not self._has_circle(config, classes)

    def _has_circle(self, config: Config, classes: tuple[Class, ...]) -> bool:
        """Among the subparts, which any circle of classes makes too."""
        try:
            TopologicalSorter(child_subparts(config, classes)).prepare()
        except CycleError as error:
            circle = [set(config.subparts[at].classes) for at in error.args[1]]  # child first
            links = [
                min(index for index in below if classes[index].parent in above)
                for below, above in pairwise(circle)
            ]
            steps = some(
                f'class "{classes[index].id}" has the parent "{classes[classes[index].parent].id}"'
                for index in sorted(links)
            )
            cause = f'a circle of parents among the subparts of config "{config.id}": {steps}.'
            self.document.problem(cause, self.listing.classes[min(links)].line)
            return True
        return False

    def _check_seats(self, course: Branch, seats: int) -> None:
        if (demand := self.demand[course.id]) > seats:
            self.document.problem(
                f'course "{course.id}" is asked for by {plural(demand, "student")}, '
                f"and the limits of its classes seat at most {seats:,}.",
                course.line,
            )

    def students(self, courses: tuple[Course, ...]) -> tuple[Student, ...]:
        course_at = {course.id: index for index, course in enumerate(courses)}
        seats = [max(len(config.subparts) for config in course.configs) for course in courses]
        sizes = [
            sum(len(subpart.classes) for config in course.configs for subpart in config.subparts)
            for course in courses
        ]
        limit = self.document.limit
        choices = 0
        students = []
        for id_, line, asked in self.listing.students:
            own = tuple(course_at[course] for course in asked)
            taken = sum(seats[course] for course in own)
            limit(taken, limits.SEATS_OF_ONE_STUDENT, "classes of one student", line)
            choices += sum(sizes[course] for course in own)
            limit(choices, limits.CHOICES, "classes that all students choose from", line)
            students.append(Student(id_, own))
        return tuple(students)
