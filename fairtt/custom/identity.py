"""A FairProblem's identity: its fields, its code, and what of the user's own that code names.

A helper function or a constant beside the class changes the results as much as a method does. So
they count too, and two problems that differ in one are never taken for the same. Installed
libraries count by name alone.
"""

import ast
import dataclasses
import dis
import functools
import hashlib
import inspect
import io
import linecache
import pickle
import site
import sys
import sysconfig
import warnings
from collections import deque
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from enum import Enum
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from fairtt.core import version
from fairtt.core.errors import InputError
from fairtt.core.hashing import digest
from fairtt.custom.problem import FairProblem
from fairtt.custom.solutions import shown

_INSTALLED = (
    sysconfig.get_path("stdlib"),
    *site.getsitepackages(),
    site.getusersitepackages(),
    str(version.ROOT) + "/",
)


@dataclasses.dataclass(frozen=True, eq=False)
class OwnInstance:
    name: str
    identity: Any  # plain values
    problem: FairProblem | None = None  # None if it was read from a results folder
    modules: tuple[str, ...] = ()  # the user's own that it needs

    @functools.cached_property
    def hash(self) -> str:
        return digest(self.identity)


def identified(problem: FairProblem) -> OwnInstance:
    """It is named after its class, unless it has a field `name`."""
    walk = _Walk(type(problem))
    identity = walk.object(problem, strict=True)
    name = getattr(problem, "name", None)
    if not isinstance(name, str) or not name:
        name = type(problem).__name__
    return OwnInstance(name, identity, problem, tuple(sorted(walk.modules)))


class _Walk:
    """Turns values into plain ones that are equal if the values are."""

    def __init__(self, kind: type) -> None:
        self.kind = kind
        self.modules: set[str] = set()
        self._within: list[int] = []  # the ids of what is being described, to notice circles
        self._code: dict[int, str] = {}  # of each function and class, by id

    def is_own(self, module_name: str | None) -> bool:
        module = sys.modules.get(module_name or "")
        file = getattr(module, "__file__", None)
        if module is None or module_name == "__main__":
            return True
        if file is not None and not file.startswith(_INSTALLED):
            self.modules.add(module.__name__)
            return True
        # The problem's own package counts, even where it is installed.
        return module.__name__.partition(".")[0] == self.kind.__module__.partition(".")[0]

    def value(self, value: Any, strict: bool) -> Any:
        """With `strict`, what cannot be told from others of its type is refused."""
        if value is None or type(value) in (bool, int, float, str):
            return value
        if id(value) in self._within:
            return {"circle": self._within[::-1].index(id(value))}
        self._within.append(id(value))
        try:
            return self._compound(value, strict)
        finally:
            self._within.pop()

    def _compound(self, value: Any, strict: bool) -> Any:
        def each(parts: Any) -> list[Any]:
            return [self.value(part, strict) for part in parts]

        if isinstance(value, Enum):
            return {"member": value.name, "value": self.value(value.value, strict)}
        if isinstance(value, np.ndarray | np.generic):
            return self.value(value.tolist(), strict)
        if isinstance(value, list | tuple | deque):
            return self._container(value, each(value), strict)
        if isinstance(value, Mapping):
            return self._container(value, {"pairs": each(list(value.items()))}, strict)
        if isinstance(value, Set):
            return self._container(value, {"set": sorted(each(value), key=digest)}, strict)
        if isinstance(value, Path):
            content = _sha(value.read_bytes()) if value.is_file() else None
            return {"path": str(value), "content": content}
        if isinstance(value, ModuleType):
            return {"module": value.__name__}
        if isinstance(value, type | FunctionType):
            return {"code": self.code(value)}
        if (parts := _wrapped(value)) is not None:
            return each(parts)
        if self.is_own(type(value).__module__):
            return self.object(value, strict)
        return self._foreign(value, strict)

    def _container(self, value: Any, items: Any, strict: bool) -> Any:
        """Any but the plainest may hold more than its items."""
        if type(value) in (list, tuple, dict, set, frozenset):
            return items
        more = [getattr(value, name, None) for name in ("default_factory", "_fields", "maxlen")]
        return [items, self.object(value, strict), self.value(more, strict)]

    def object(self, value: Any, strict: bool) -> dict[str, Any]:
        kind = type(value)
        return {
            "class": kind.__name__,
            "code": self.code(kind),
            "fields": {name: self.value(part, strict) for name, part in _fields(value)},
        }

    def _foreign(self, value: Any, strict: bool) -> dict[str, str]:
        """Of a library's type, such as a data frame. The pickle is only hashed."""
        kind = type(value).__qualname__
        walk = self

        class Describer(pickle.Pickler):
            def persistent_id(self, part: Any) -> str | None:
                """Pickle would hold code by its name, and a set in any order."""
                if isinstance(part, type | FunctionType | set | frozenset):
                    return digest(walk.value(part, strict))
                return None

        try:
            Describer(state := io.BytesIO(), 4).dump(value)
            return {"type": kind, "state": _sha(state.getvalue())}
        except Exception:
            if strict:
                raise InputError(
                    f"{self.kind.__name__} has the {kind} {shown(value)} in a field. Fields are "
                    "the problem's identity and are sent to the workers, so they must be data."
                ) from None
            return {"type": kind}

    def code(self, value: type | FunctionType) -> str:
        """A hash of the user's own function or class; the name of any other."""
        if not self.is_own(value.__module__):
            return f"{value.__module__.partition('.')[0]}.{value.__qualname__}"
        if id(value) not in self._code:
            self._code[id(value)] = value.__name__  # for code that names itself
            parts = self._class(value) if isinstance(value, type) else self._function(value)
            self._code[id(value)] = digest(parts)
        return self._code[id(value)]

    def _class(self, kind: type) -> list[Any]:
        members = {
            name: self.value(member, strict=False)
            for name, member in vars(kind).items()
            if _is_written(kind, name, member)
        }
        return [[self.code(base) for base in kind.__bases__], members]

    def _function(self, function: FunctionType) -> list[Any]:
        names = sorted({name for code in _nested(function.__code__) for name in code.co_names})
        named = {name: function.__globals__[name] for name in names if name in function.__globals__}
        named |= _imported_within(function)
        named |= {f".{name}": part for name, part in vars(function).items() if name[0] != "_"}
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            with suppress(ValueError):  # it is still empty
                named[name] = cell.cell_contents
        for prefix, module in list(named.items()):
            if isinstance(module, ModuleType) and self.is_own(module.__name__):
                members = vars(module)
                used = [name for name in (*names, *_texts(function)) if name in members]
                named |= {f"{prefix}.{name}": members[name] for name in used}
        defaults = function.__defaults__, function.__kwdefaults__
        return [_logic_of(function), self.value([named, defaults], strict=False)]


def _texts(function: FunctionType) -> list[str]:
    """Its constant strings, any of which may be a name for `getattr`."""
    constants = (part for code in _nested(function.__code__) for part in code.co_consts)
    return [part for part in constants if isinstance(part, str)]


def _imported_within(function: FunctionType) -> dict[str, ModuleType]:
    """The modules that its own `import` statements name."""
    found = {}
    for code in _nested(function.__code__):
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, wanted, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                with suppress(Exception):  # the run will report it, if it gets there
                    members = wanted.argval or ["__name__"]
                    module = __import__(
                        step.argval, function.__globals__, {}, members, level.argval
                    )
                    for one in (module, *(getattr(module, name, None) for name in members)):
                        if isinstance(one, ModuleType):
                            found[f"import {one.__name__}"] = one
    return found


def _fields(value: Any) -> Iterator[tuple[str, Any]]:
    """What a cached property has stored follows from the rest."""
    kind = type(value)
    slots = [name for base in kind.__mro__ for name in vars(base).get("__slots__", ())]
    for name in [*getattr(value, "__dict__", ()), *slots]:
        cached = isinstance(getattr(kind, name, None), functools.cached_property)
        if not cached and not name.startswith("__") and hasattr(value, name):
            yield name, getattr(value, name)


def _wrapped(value: Any) -> list[Any] | None:
    """The parts of something that only wraps a function."""
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, np.vectorize):
        return [value.pyfunc, value.otypes, value.signature, value.excluded]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, functools.cached_property):
        return [value.func]
    inner = getattr(value, "__wrapped__", None) if callable(value) else None
    if isinstance(value, classmethod):
        inner = value.__func__
    return None if inner is None else [inner]


def _is_written(kind: type, name: str, member: object) -> bool:
    """Whether a member stands in the class's source, rather than being made by Python."""
    if name.startswith("__"):
        written_as = f"{kind.__name__}.{name}"
        return isinstance(member, FunctionType) and member.__code__.co_qualname.endswith(written_as)
    return not name.startswith("_abc_") and not inspect.ismemberdescriptor(member)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _logic_of(function: FunctionType) -> str:
    """From its source, so that another version of Python agrees; or else from its bytecode.

    The source counts only if it still compiles to the code that is running. A file may have been
    edited since it was imported, and `python -c` keeps no source at all.
    """
    code = function.__code__
    tree, compiled = _parsed("".join(linecache.getlines(code.co_filename)))
    if code in compiled:
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef) and node.name == code.co_name:
                first = min([node.lineno, *(decorator.lineno for decorator in node.decorator_list)])
                if first == code.co_firstlineno:
                    return version.logic(node)
    return repr([_bytecode(part, function.__doc__) for part in _nested(code)])


@functools.lru_cache(maxsize=16)
def _parsed(source: str) -> tuple[ast.Module, list[CodeType]]:
    with suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
        return ast.parse(source), list(_nested(compile(source, "", "exec", dont_inherit=True)))
    return ast.parse(""), []


def _bytecode(code: CodeType, docstring: str | None) -> tuple[object, ...]:
    constants = [
        sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant
        for constant in code.co_consts
        if not isinstance(constant, CodeType) and (docstring is None or constant is not docstring)
    ]
    return code.co_code, code.co_names, code.co_freevars, constants


def _sha(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]
