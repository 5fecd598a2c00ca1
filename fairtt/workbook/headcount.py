"""How many students each group has beside those who are listed in Enrolments."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from fairtt.core.errors import plural, some
from fairtt.tables.cells import Reader
from fairtt.workbook.attendance import Curriculum
from fairtt.workbook.students import ListedStudent
from fairtt.workbook.tree import Tree


def shares(total: int, count: int) -> list[int]:
    """As even as they can be, the larger ones first."""
    least, larger = divmod(max(total, 0), count)
    return [least + 1] * larger + [least] * (count - larger)


def count_in_leaves(reader: Reader, tree: Tree, students: list[ListedStudent]) -> Counter[str]:
    """A student of a larger group is taken off whichever of its parts has most left."""
    named = Counter(group for student in students for group in _narrowest(tree, student.groups))
    counts = Counter({group: count for group, count in named.items() if group not in tree.parts})
    wholes = [group for group in named if group in tree.parts]
    for whole in sorted(wholes, key=lambda group: len(tree.leaves_of[group])):
        leaves = tree.leaves_of[whole]
        for _ in range(named[whole]):
            counts[max(leaves, key=lambda leaf: tree.sizes.get(leaf, 0) - counts[leaf])] += 1
    if wholes:
        reader.doubt(
            next(student.row for student in students if wholes[0] in student.groups),
            f"the students listed in {some(wholes)} attend only what all of its parts attend. For "
            "a part's classes too, write the part under Group.",
        )
    overfull = [leaf for leaf in named if named[leaf] > tree.sizes.get(leaf, named[leaf])]
    if overfull:
        figures = (f"{leaf} has {tree.sizes[leaf]}, and lists {named[leaf]}" for leaf in overfull)
        remark = f"Students is below those in Enrolments, who all count: {some(figures, 3)}."
        reader.doubt(tree.rows[overfull[0]], remark)
    return counts


def _narrowest(tree: Tree, groups: Sequence[str]) -> Iterable[str]:
    return (one for one in groups if not any(one in tree.ancestors[other] for other in groups))


def unlisted_sizes(
    tree: Tree, curricula: list[Curriculum], listed: Counter[str]
) -> list[int | None]:
    """For each curriculum; None if it is unknown. A group's choices share its students."""
    of_leaves = _of_leaves(tree, listed)
    choices: dict[str, list[int]] = defaultdict(list)
    for at, curriculum in enumerate(curricula):
        choices[curriculum.leaf].append(at)
    sizes: list[int | None] = [None] * len(curricula)
    for leaf, size in of_leaves.items():
        for at, share in zip(choices[leaf], shares(size, len(choices[leaf])), strict=True):
            sizes[at] = share
    return sizes


def _of_leaves(tree: Tree, listed: Counter[str]) -> dict[str, int]:
    """Parts without a figure share what their whole has left. With none, the listed are all."""
    sizes = {
        leaf: max(tree.sizes[leaf] - listed[leaf], 0) for leaf in tree.leaves if leaf in tree.sizes
    }
    wholes = [group for group in tree.sizes if group in tree.parts]
    for whole in sorted(wholes, key=lambda group: len(tree.leaves_of[group])):
        leaves = tree.leaves_of[whole]
        if unknown := [leaf for leaf in leaves if leaf not in sizes]:
            left = tree.sizes[whole] - sum(sizes.get(leaf, 0) + listed[leaf] for leaf in leaves)
            sizes.update(zip(unknown, shares(left, len(unknown)), strict=True))
    return dict.fromkeys(listed, 0) | sizes


def named_sizes(names: Sequence[str], sizes: Sequence[int]) -> str:
    pairs = zip(names, sizes, strict=True)
    return some((f"{name} with {plural(size, 'student')}" for name, size in pairs), 4)
