"""Every limit and relation that a workbook can state, and the everyday words for each.

Messages, the template's lists and the table in docs/rules.md are all made from this file. A kind
that has no row here can still be typed, and is listed, by its own name.
"""

import re
from typing import NamedTuple

from fairtt.shapes.rule_table import LimitKind, RelationKind
from fairtt.tables.cells import plain_digits


class Words(NamedTuple):
    meaning: str
    others: str = ""  # with commas between them; `gist` makes many more spellings of each


class Paraphrase(NamedTuple):
    """Words that no one kind has, in terms of the kinds."""

    meaning: str
    others: str
    kinds: tuple[RelationKind, ...]
    value: int | None = None  # that the words themselves give
    is_reversed: bool = False  # Other takes the place of Course


# fmt: off
LIMIT_WORDS = {
    LimitKind.MAX_SLOTS_A_DAY: Words(
        "At most Value busy slots on a day.", "max hours a day, max daily load"),
    LimitKind.MIN_SLOTS_A_DAY: Words(
        "At least Value busy slots on a day that has any.", "min hours a day, min daily load"),
    LimitKind.MAX_SLOTS_IN_A_ROW: Words(
        "At most Value busy slots without a free one.",
        "max consecutive hours, max hours without a break, max in a row"),
    LimitKind.MAX_DAYS: Words("Lectures on at most Value days.", "max working days per week"),
    LimitKind.MIN_DAYS: Words("Lectures on at least Value days.", "min working days per week"),
    LimitKind.MAX_GAPS_A_DAY: Words(
        "At most Value free slots between the lectures of a day.", "max idle slots per day"),
    LimitKind.MAX_GAPS_A_WEEK: Words(
        "At most Value such slots in the week.", "max free periods per week"),
    LimitKind.MAX_SPAN_A_DAY: Words(
        "At most Value slots from the start of a day's first lecture to the end of its last.",
        "max span, max day length, max length of day"),
    LimitKind.MAX_LATE_SLOTS_A_DAY: Words("At most Value free slots before a day's first lecture."),
    LimitKind.MAX_LATE_SLOTS_A_WEEK: Words("At most Value such slots in the week."),
    LimitKind.MAX_LECTURES_A_DAY: Words(
        "At most Value lectures on a day, whatever their lengths.", "max classes per day"),
    LimitKind.MAX_BUILDING_CHANGES_A_DAY: Words(
        "At most Value changes of building on a day.", "max walks per day"),
    LimitKind.MAX_BUILDING_CHANGES_A_WEEK: Words(
        "At most Value changes of building in the week.", "max walks per week"),
    LimitKind.MIN_SLOTS_BETWEEN_BUILDINGS: Words(
        "At least Value slots for each change of building.",
        "min travel slots, min gaps between buildings"),
    LimitKind.MAX_SPAN_BUT_FOR_ONE_SLOT: Words(
        "As `max span a day`, but one day of the week may be one slot longer."),
    LimitKind.MAX_SLOTS_A_WEEK: Words("At most Value busy slots in the week."),
    LimitKind.MAX_LECTURES_AT_ONCE: Words(
        "At most Value lectures in a slot. It serves FET's files, as a group never has two."),
    LimitKind.MAX_ROOMS: Words("At most Value different rooms in the week."),
}
# These count the week's other days.
DAYS_OFF_WORDS = {
    LimitKind.MAX_DAYS: Words("At least Value days without lectures.", "days off, min days off"),
    LimitKind.MIN_DAYS: Words("At most Value days without lectures.", "max days off"),
}
RELATION_WORDS = {
    RelationKind.SAME_TIME: Words(
        "Each lecture starts together with one of the other course.",
        "parallel, simultaneous, concurrent, same start, same start time, same day and time"),
    RelationKind.SAME_DAY: Words("Each lecture shares its day with one of the other course."),
    RelationKind.NOT_OVERLAPPING: Words(
        "No two lectures overlap.",
        "no clash, different times, not at the same time, not parallel, not simultaneous"),
    RelationKind.BEFORE: Words(
        "Every lecture comes earlier in the week than all of Other's.", "precedes, earlier than"),
    RelationKind.DIRECTLY_BEFORE: Words(
        "Each lecture is followed at once by one of Other's. Within a course, they form one block.",
        "right before, directly followed by, consecutive, in a row, in one block"),
    RelationKind.DAYS_APART: Words(
        "Any two lectures are at least Value days apart; 1 is different days.",
        "at least 2 days apart"),
    RelationKind.AT_MOST_DAYS_APART: Words(
        "Any two lectures are at most Value days apart.", "within 2 days"),
    RelationKind.SLOTS_APART: Words(
        "Two lectures on one day have at least Value slots between them.",
        "at least 2 slots apart, min slots between, min gap"),
    RelationKind.SLOTS_APART_IF_BEFORE: Words("The same, but only where Course comes first."),
    RelationKind.SAME_SLOT: Words(
        "All lectures start at one time of day, on any days.", "same time of day, same hour"),
    RelationKind.BEFORE_IF_SAME_DAY: Words("On a day that has both, Course comes first."),
    RelationKind.ADJACENT_IF_SAME_DAY: Words(
        "Two lectures on one day are next to each other.",
        "back to back if on the same day, consecutive if on the same day"),
    RelationKind.DIRECTLY_BEFORE_BUT_FOR_BREAKS: Words(
        "Other follows on the same day, with nothing but breaks between."),
    RelationKind.ADJACENT_BUT_FOR_BREAKS: Words("The same, in either order."),
    RelationKind.SAME_ROOM: Words("All lectures are in one room.", "one room"),
    RelationKind.SAME_ROOM_IF_ADJACENT: Words(
        "Lectures that are next to each other are in one room.", "same room if consecutive"),
}
PARAPHRASES = {
    "after": Paraphrase(
        "`before`, with the courses exchanged.", "later than",
        (RelationKind.BEFORE,), is_reversed=True),
    "directly after": Paraphrase(
        "`directly before`, with the courses exchanged.", "right after, directly follows",
        (RelationKind.DIRECTLY_BEFORE,), is_reversed=True),
    "after if same day": Paraphrase(
        "On a day that has both, Other comes first.", "",
        (RelationKind.BEFORE_IF_SAME_DAY,), is_reversed=True),
    "different days": Paraphrase(
        "`days apart` 1.", "not on the same day, once a day",
        (RelationKind.DAYS_APART,), value=1),
    "a day between": Paraphrase(
        "`days apart` 2.", "not on consecutive days, a free day between",
        (RelationKind.DAYS_APART,), value=2),
    "consecutive days": Paraphrase(
        "Any two lectures are exactly one day apart.", "adjacent days",
        (RelationKind.DAYS_APART, RelationKind.AT_MOST_DAYS_APART), value=1),
    "back to back": Paraphrase(
        "`same day` and `adjacent if same day`: one after the other, in either order.",
        "adjacent, next to",
        (RelationKind.SAME_DAY, RelationKind.ADJACENT_IF_SAME_DAY)),
    "not back to back": Paraphrase(
        "`slots apart` 1.", "not consecutive, not in a row",
        (RelationKind.SLOTS_APART,), value=1),
}
# Words with two readings, and how to type each.
TWO_READINGS = {
    "follows": ("after", "directly after"),
    "followed by": ("before", "directly before"),
    "then": ("before", "directly before"),
    "together": ("same time", "same day"),
    "with": ("same time", "same day"),
    "apart": ("not overlapping", "different days"),
    "separate": ("not overlapping", "different days"),
    "not together": ("not overlapping", "different days"),
}
# Each pattern is replaced in turn, so a later one sees what the earlier ones have made.
_SYNONYMS = (
    (r"maximum|maximal|at most|(no|not|never) more than|up to|no longer than", "max"),
    (r"minimum|minimal|at least|(no|not|never) (fewer|less) than", "min"),
    (r"(number|no|nr) of", ""),
    (r"no|non|never|cannot|can t|don t|mustn t|shouldn t|avoid", "not"),
    (r"once (a|per) day|(max )?one (a|per) day", "different days"),
    (r"(free|rest|off) days?(?! between)|days? (off|free)", "off"),
    (r"(idle|free|empty|gap) (slots?|periods?|hours?|time)|windows?|holes?|gaps", "gap"),
    (r"periods?|slots|hours?|hrs?|h|time ?slots?|load", "slot"),
    (r"class(es)?|lessons?|sessions?|meetings?|lectures", "lecture"),
    (r"daily|(a|per|each|every|in one) day(?! between)", "perday"),
    (r"weekly|(a|per|each|every|in the) week", "perweek"),
    (r"days", "day"),
    (r"back (to|2) back|next to( each other)?", "adjacent"),
    (r"in a row|continuous(ly)?|consecutively|successive|without (a )?break", "consecutive"),
    (r"immediately|right|straight|just", "directly"),
    (r"earlier( than)?|precedes?|prior to|ahead of", "before"),
    (r"later( than)?", "after"),
    (r"follow", "follows"),
    (r"overlaps?|clash(es|ing)?|conflicts?", "overlapping"),
    (r"simultaneous(ly)?|concurrent(ly)?", "parallel"),
    (r"(separate|distinct|other|another)(?= (day|time|slot))", "different"),
    (r"times", "time"),
    (r"(different |distinct )?rooms", "room"),
    (r"changes? of buildings?|(building|site|campus) (changes?|moves?)|walks?", "walk"),
    (r"must|should|may|can|do|does|be|is|are|has|have|comes?|held|runs?|takes? place", ""),
    (r"a|the|on|at|in|of|to|as|from|than|teaching|working|contact|campus|each other", ""),
    (r"(?<=\w )with", ""),
)
# fmt: on
_NUMBERS = "zero one two three four five six seven eight nine ten".split()  # noqa: SIM905
_NUMBER = re.compile(
    rf"\b(\d+|{'|'.join(_NUMBERS)})\b(?!(?<=^one) (?:room|block)\b)(?<!\bin one)(?<!\bback 2)"
)

LIMIT_NAMES = (*(kind.value for kind in LimitKind), "days off")
RELATION_NAMES = (*(kind.value for kind in RelationKind), *PARAPHRASES)


class Gist(NamedTuple):
    words: tuple[str, ...]
    numbers: tuple[int, ...]  # that the text holds, as "at most 4 hours a day" does


def gist(text: str) -> Gist:
    """What is left of the text when each word is replaced by the usual one, and fillers go."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain_digits(text)).casefold()
    text = re.sub(r"(?<=\d)(?=[a-z])", " ", text).replace("/", " per ")
    text = re.sub(r"<=|\u2264", " max ", re.sub(r">=|\u2265", " min ", text))
    text = " ".join(re.findall(r"[^\W_]+|[<>]", text))
    typed = _NUMBER.findall(text)
    numbers = [_NUMBERS.index(word) if word in _NUMBERS else int(word[:18]) for word in typed]
    if not re.fullmatch(r"(max |at most )?one (a|per) day", text):
        text = " ".join(_NUMBER.sub("", text).split())
    for others, usual in _SYNONYMS:
        text = " ".join(re.sub(rf"\b(?:{others})\b", usual, text).split())
    return Gist(tuple(text.split()), tuple(numbers))


def spellings(name: str, words: Words | Paraphrase | None) -> list[str]:
    others = words.others.split(", ") if words else []
    return list(filter(None, [name, *others]))


def documented() -> str:
    """The table of docs/rules.md."""
    limits: list[tuple[str, Words | Paraphrase | None]] = []
    limits += [(kind.value, LIMIT_WORDS.get(kind)) for kind in LimitKind]
    for words in DAYS_OFF_WORDS.values():
        name, _, others = words.others.partition(", ")
        limits.append((name, words._replace(others=others)))
    relations: list[tuple[str, Words | Paraphrase | None]] = []
    relations += [(kind.value, RELATION_WORDS.get(kind)) for kind in RelationKind]
    relations += PARAPHRASES.items()
    lines = []
    for title, rows in (("Limit", limits), ("Relation", relations)):
        lines += ["", f"| {title} | Asks | Also typed as |", "|---|---|---|"]
        for name, entry in rows:
            others = ", ".join(f"`{other}`" for other in spellings(name, entry)[1:])
            lines.append(f"| `{name}` | {entry.meaning if entry else ''} | {others} |")
    return "\n".join(lines[1:]).replace("|  |", "| |") + "\n"
