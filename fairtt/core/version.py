"""Which fairtt this is, and which version of each family's search."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

VERSION = "0.1.0"
ROOT = Path(__file__).parents[1]

# What can change a row of any family. Readers are not here: they change the instance's hash.
SHARED_SOURCES = (
    "core/clock.py",
    "core/engine.py",
    "core/fairness.py",
    "core/family.py",
    "core/front.py",
    "core/objectives.py",
    "core/own_objective.py",
    "core/packing.py",
    "core/proofs.py",
    "core/score.py",
    "core/welfare.py",
    "search",
    "solving/portfolio.py",
    "results/plan.py",
    "results/schemas.py",
    "sweeps/driver.py",
    "sweeps/merging.py",
    "sweeps/messages.py",
    "sweeps/outcomes.py",
    "sweeps/own_front.py",
    "sweeps/proving.py",
    "sweeps/rounds.py",
    "sweeps/worker.py",
)
_NOT_LOGIC = ("annotation", "returns", "type_comment", "kind")


@cache
def build() -> str:
    """The version and a hash of the sources, which tells apart checkouts of one version."""
    digest = hashlib.sha256()
    for source in sorted(ROOT.rglob("*.py")):
        digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return f"{VERSION}+{digest.hexdigest()[:8]}"


def search_files(own: tuple[str, ...], root: Path = ROOT) -> list[Path]:
    """The files behind a family's version, given its own files and folders."""
    files: set[Path] = set()
    for name in (*SHARED_SOURCES, *own):
        path = root / name
        files.update(path.rglob("*.py") if path.is_dir() else [path])
    return sorted(files)


@cache
def search(own: tuple[str, ...], root: Path = ROOT) -> str:
    """A hash of the logic of all that can change a family's rows."""
    digest = hashlib.sha256()
    for source in search_files(own, root):
        digest.update(_logic_of(source.read_bytes()))
    return digest.hexdigest()[:8]


@cache
def _logic_of(source: bytes) -> bytes:
    """The families share most of their files."""
    return logic(ast.parse(source)).encode()


def logic(tree: ast.AST) -> str:
    """The code without comments, docstrings, annotations, layout and the wording of errors.

    Every other string is part of it. It is the same under all of Python's versions, which add
    fields to the tree: an empty field is left out.
    """
    return " ".join(_tokens(tree))


def _tokens(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return  # a docstring
    yield f"{type(node).__name__}("
    if isinstance(node, ast.Constant):
        yield ascii(node.value)
    elif isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
        yield from _tokens(node.exc.func)
    else:
        for name, value in ast.iter_fields(node):
            if name not in _NOT_LOGIC and (tokens := _field(node, value)):
                yield from (f"{name}=", *tokens)
    yield ")"


def _field(owner: ast.AST, value: object) -> list[str]:
    if value is None:
        return []
    tokens: list[str] = []
    for part in value if isinstance(value, list) else [value]:
        if not isinstance(part, ast.AST):
            tokens.append(ascii(part))
        elif not (isinstance(owner, ast.JoinedStr) and getattr(part, "value", None) == ""):
            tokens += _tokens(part)  # some versions pad an f-string with empty text
    return tokens
