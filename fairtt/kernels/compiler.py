"""How kernels are compiled and cached."""

import gc
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock

F = TypeVar("F", bound=Callable[..., Any])

# Without `_nrt=False`, every call counts references to each array of a tuple, which costs
# ten times the work itself. The price is that kernels cannot allocate.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
listeners: list[Callable[[], None]] = []  # told when a kernel is not in the cache


class _HelperCode(JITCodeLibrary):
    """A helper is only ever inlined, so it is optimised and made machine code with its entry."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _HelperCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: None, *rest: Any) -> None:
        super().__init__(typing, target, _HelperCode(target.codegen(), "helper"), *rest)


def kernel(function: F) -> F:
    """A helper that is inlined into the loops. Python cannot call it."""
    options = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    dispatcher = numba.njit(pipeline_class=_HelperCompiler, **options)(function)
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, named: template_for([*map(_widened, types)], named)
    return cast(F, dispatcher)


def _widened(given: Any) -> Any:
    """Else a helper is compiled anew for each width of integer, and for each constant."""
    if isinstance(given, numba.types.Integer) and given != numba.types.uint64:
        return numba.types.int64
    return numba.types.unliteral(given)


def entry(function: F) -> F:
    """A kernel for Python to call, with the same types but for a None. It releases the GIL."""
    return cast(F, _Entry(function))


class _Entry:
    """Skips numba's dispatch, which takes longer to type the tuples than a short slice runs."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
        self._compiled: dict[bool, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        plain = any(argument is None for argument in arguments)
        if plain not in self._compiled:
            self._compiled[plain] = self._compile(tuple(map(numba.typeof, arguments)))
        return self._compiled[plain](*arguments)

    def _compile(self, types: tuple[Any, ...]) -> Any:
        folder = cache_folder(self.dispatcher.__module__.split(".")[1])
        with global_compiler_lock:
            if loaded := self._load(folder, types):
                return loaded
            for listener in listeners:
                listener()
            # numba does not lock its cache, and one compilation per machine is enough.
            lock = FileLock(folder / f"{self.dispatcher.__name__}.lock")
            with lock, _without_collecting(), _without_negative_indices():
                return self.dispatcher.compile(types)

    def _load(self, folder: Path, types: tuple[Any, ...]) -> Any:
        """numba's own way first imports all that it could compile, SciPy too, for a second."""
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            self.dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
        if found := self.dispatcher._cache._load_overload(types, self.dispatcher.targetctx):
            self.dispatcher.add_overload(found)
        return found and found.entry_point


@contextmanager
def _without_collecting() -> Iterator[None]:
    """The garbage collector would take a sixth of a compilation."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@contextmanager
def _without_negative_indices() -> Iterator[None]:
    """No kernel counts from an array's end, and numba's test for that is in every access.

    With NUMBA_BOUNDSCHECK, as in the tests, a negative index raises IndexError.
    """
    from numba.np import arrayobj

    def as_it_is(context: Any, builder: Any, index_type: Any, index: Any, size: Any) -> Any:
        return context.cast(builder, index, index_type, numba.types.intp)

    usual = arrayobj.fix_integer_index
    arrayobj.fix_integer_index = as_it_is
    try:
        yield
    finally:
        arrayobj.fix_integer_index = usual


@cache
def cache_folder(package: str) -> Path:
    """Named after all that the package's kernels can call, or take a constant from.

    numba itself watches only an entry's own file.
    """
    key = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    root = Path(__file__).parents[1]
    shared = (root / "kernels", root / "shapes")
    for folder in (*shared, root / package / "model", *root.glob(f"{package}/engine*")):
        for source in sorted(folder.rglob("*.py")):
            key.update(source.read_bytes())
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    base = os.environ.get("FAIRTT_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(base or f"{caches}/fairtt") / key.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="fairtt-cache-"))
    return folder
