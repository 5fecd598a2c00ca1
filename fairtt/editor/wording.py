"""The commands' messages, for someone who has the editor's controls and no command line."""

import re

# In order: a later pattern sees what the earlier ones have made.
_IN_THE_EDITOR = (
    (r"Give it longer with `check --seconds`", "Search for longer"),
    (r"give more --seconds", "search for longer"),
    (r" \((see )?--[a-z-]+\)", ""),
    (r"--max-changes", "the limit on changes"),
    (r"use --rules office, or give (the term \w+ a weight)", r"give \1 in the sheet Rules"),
    (r"\bThe start\b", "The timetable in hand"),
    (r"\bfrom the start\b", "from the timetable in hand"),
    (r"\bthe pins\b", "the locks"),
    (r"\b(is|are) pinned\b", r"\1 locked"),
)


def with_plain_terms(understood: str) -> str:
    """The weights go by the names that the parts of the total have on the page."""
    return re.sub(r"(?m)^Weights:.*", lambda line: line[0].replace("_", " "), understood)


def plainly(message: str) -> str:
    for pattern, replacement in _IN_THE_EDITOR:
        message = re.sub(pattern, replacement, message)
    return message
