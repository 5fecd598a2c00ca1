"""Which fairtt this is."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

VERSION = "0.1.0"


@cache
def build() -> str:
    """The version and a hash of the sources, which tells apart checkouts of one version."""
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return f"{VERSION}+{digest.hexdigest()[:8]}"


@cache
def search() -> str:
    """A hash of the search's logic. Comments, docs, messages and layout are no part of it."""
    root = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for source in sorted([*root.glob("kernels/**/*.py"), *root.glob("search/*.py")]):
        digest.update(" ".join(_logic(ast.parse(source.read_bytes()))).encode())
    return digest.hexdigest()[:8]


def _logic(node: ast.AST) -> Iterator[str]:
    """Leaves out text, and all that Python's versions parse differently."""
    shown = node.value if isinstance(node, ast.Expr) else node
    is_text = isinstance(shown, ast.Constant) and isinstance(shown.value, str)
    if is_text or isinstance(node, ast.JoinedStr | ast.Raise | ast.Import | ast.ImportFrom):
        return
    yield type(node).__name__
    for name, value in ast.iter_fields(node):
        for part in (
            ()
            if name in ("annotation", "returns")
            else value
            if isinstance(value, list)
            else [value]
        ):
            if isinstance(part, ast.AST):
                yield from _logic(part)
            elif part is not None:
                yield str(part)
