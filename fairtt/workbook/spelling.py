"""Helps with names that the reader makes up, and with the words between those that are typed."""

from collections import Counter
from collections.abc import Iterable, Sequence

from fairtt.tables import limits

_LONGEST = limits.NAME_LENGTH - 10  # leaves room for a number


class NewNames:
    """Gives out names that differ from each other and from those that are typed."""

    def __init__(self, typed: Iterable[str]) -> None:
        self.taken = set(typed)
        self.tries: Counter[str] = Counter()

    def like(self, wanted: str) -> str:
        wanted = wanted[:_LONGEST].rstrip()
        name = wanted
        while name in self.taken:
            self.tries[wanted] += 1
            name = f"{wanted} no. {self.tries[wanted] + 1}"
        self.taken.add(name)
        return name


def joints(item: str, parts: Sequence[str]) -> set[str]:
    """The words and signs that stand between the parts into which the item was split."""
    found = set()
    rest = item
    for part in parts:
        before, _, rest = rest.partition(part)
        found.update(before.casefold().replace(",", " , ").split())
    return found
