"""An instance's courses and groups as the office typed them, rebuilt from its labels."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, groupby

from fairtt.curriculum.model.instance import Instance
from fairtt.shapes.records import Relation
from fairtt.shapes.rule_table import RelationKind


def course_rows(instance: Instance) -> list[list[int]]:
    """The courses that came from each row. A Duration of 2+1 makes two."""
    origins = instance.labels.origins
    courses = range(len(instance.courses))
    return [list(own) for _, own in groupby(courses, origins.__getitem__ if origins else None)]


def implied_relations(instance: Instance, row: list[int]) -> list[Relation]:
    """Those that a Duration such as 2+1 says."""
    if len(row) == 1:
        return []
    pairs = [(course, course) for course in row if instance.courses[course].lectures > 1]
    return [Relation(RelationKind.DAYS_APART, *pair, 1) for pair in (*pairs, *combinations(row, 2))]


def smallest_groups(instance: Instance) -> dict[str, list[int]]:
    """Each with its curricula, of which it has several if it has baskets."""
    choosers = {group for _, _, groups in instance.labels.baskets for group in groups}
    found: dict[str, list[int]] = defaultdict(list)
    for at, curriculum in enumerate(instance.curricula):
        within = instance.labels.within[at] if instance.labels.within else ()
        found[within[0] if within and within[0] in choosers else curriculum.name].append(at)
    return found


def tree(instance: Instance) -> dict[str, list[str]]:
    """Each group with those that it is a direct part of, which come before it."""
    parents: dict[str, list[str]] = defaultdict(list)
    for whole, parts in instance.labels.parts:
        for part in parts:
            parents[part].append(whole)
    found: dict[str, list[str]] = {}

    def add(group: str) -> None:
        if group not in found:
            for parent in parents[group]:
                add(parent)
            found[group] = parents[group]

    for group in smallest_groups(instance):
        add(group)
    return found


def listed_apart(instance: Instance) -> Iterator[tuple[str, str]]:
    """The rows of Curricula: a group, and what it takes although the column Groups lacks it."""
    labels = instance.labels
    for group, own in smallest_groups(instance).items():
        names = {"all", group, *(labels.within[own[0]] if labels.within else ())}
        common = set.intersection(*(set(instance.curricula[at].courses) for at in own))
        for course in instance.curricula[own[0]].courses:
            is_named = labels.origins and names.intersection(labels.origins[course].groups)
            if course in common and not is_named:
                yield group, instance.courses[course].name
        for name, courses, groups in labels.baskets:
            if group in groups and name == " or ".join(courses):
                yield group, name
