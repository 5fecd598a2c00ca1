"""How kernels are compiled and cached."""

import hashlib
import os
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock

F = TypeVar("F", bound=Callable[..., Any])

# Without `_nrt=False`, every call counts references to each array of a tuple, which costs
# ten times the work itself. The price is that kernels cannot allocate.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_COMPILING = threading.Lock()


def kernel(function: F) -> F:
    """A helper that is inlined into the loops. Python cannot call it."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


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
        folder = cache_folder()
        # numba does not lock its cache, and one compilation per machine is enough.
        with _COMPILING, FileLock(folder / "lock"):
            usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                self.dispatcher.enable_caching()
                return self.dispatcher.compile(types)
            finally:
                numba.config.CACHE_DIR = usual


@cache
def cache_folder() -> Path:
    """Named after all kernel sources, since numba watches only an entry's own file."""
    key = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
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
