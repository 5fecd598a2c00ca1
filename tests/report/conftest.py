import pytest

from fairtt.core.schedule import ROOM, Charge, Closed, Kind, Meeting, Party, Schedule, Slot
from fairtt.tables.times import clock

STUDENT = Kind("student", "students")
ODD_WEEKS = (0, 2, 4)
EVEN_WEEKS = (1, 3)


def at(hour, minute=0):
    return (60 * hour + minute) // 5


@pytest.fixture
def term_schedule():
    """Five weeks of five-minute slots. Two labs take turns, and Ada has a clash on Wednesday."""
    ada, student_1, room_1 = range(3)
    closed = (Closed(1, at(8), at(9, 30)), Closed(4, at(9), at(9, 30), (0, 1, 2)))
    return Schedule(
        title="Spring",
        days=("Mon", "Tue", "Wed", "Thu", "Fri"),
        slots=tuple(Slot(clock(m), (clock(m), clock(m + 5))) for m in range(0, 24 * 60, 5)),
        kinds=(STUDENT, ROOM),
        parties=(
            Party(STUDENT, "Ada", penalty=1),
            Party(STUDENT, "1", penalty=0),
            Party(ROOM, "1", closed),
        ),
        meetings=(
            Meeting("Algebra", (ada, student_1), room_1, 0, at(9), at(10, 15), teachers="Noether"),
            Meeting("Algebra", (ada, student_1), room_1, 2, at(9), at(10, 15), teachers="Noether"),
            Meeting("Optics lab", (ada,), room_1, 3, at(9), at(12), ODD_WEEKS),
            Meeting("Wave lab", (ada,), room_1, 3, at(9), at(12), EVEN_WEEKS),
            Meeting("Choir", (ada,), None, 2, at(10), at(11), (0, 1)),
        ),
        charges=(Charge((ada,), 1, "a clash", (1, 4)),),
        fine=True,
    )
