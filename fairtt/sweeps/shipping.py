"""Puts problems into Ray's object store, with the user's own code that they need."""

import copyreg
import functools
import pickle
import sys
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import ray
from ray import cloudpickle

from fairtt.core.errors import RunError
from fairtt.sweeps.messages import Reference

_UNPICKLABLE = (TypeError, AttributeError, pickle.PicklingError)


def ship(bundle: object, modules: Sequence[str]) -> Reference:
    """The user's `modules` travel whole, since a worker may be unable to import them."""
    with _by_value(modules):
        try:
            return ray.put((bundle, [sys.modules[name] for name in modules]))
        except _UNPICKLABLE as error:
            place = next(_culprits(modules), "a field, or a global that its methods use")
            raise RunError(
                f"it cannot be sent to the workers, because of {place}: {error.__cause__ or error}"
            ) from None


def receive(reference: Reference) -> Any:
    """Its modules can then be imported within a method, too."""
    bundle, modules = ray.get(reference)
    sys.modules.update({module.__name__: module for module in modules})
    return bundle


@contextmanager
def _by_value(modules: Sequence[str]) -> Iterator[None]:
    def reduce_cached_function(function: Any) -> Any:
        home = function.__module__
        if home in sys.modules and home not in ("__main__", *modules):
            return function.__qualname__  # a library's, which goes by name
        return _cached_function, (function.__wrapped__, function.cache_parameters())

    # Pickle refuses these caches of functools. Each is sent empty.
    reducers: dict[type, Callable[[Any], Any]] = {
        type(functools.cache(len)): reduce_cached_function,
        functools.cached_property: lambda one: (_cached_property, (one.func, one.attrname)),
        weakref.WeakKeyDictionary: lambda one: (weakref.WeakKeyDictionary, (dict(one),)),
    }
    with ExitStack() as stack:
        for kind in reducers.keys() - copyreg.dispatch_table.keys():
            copyreg.pickle(kind, reducers[kind])
            stack.callback(copyreg.dispatch_table.pop, kind)
        for name in modules:
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        yield


def _cached_function(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _cached_property(function: Callable[..., Any], name: str) -> Any:
    cached = functools.cached_property(function)
    cached.attrname = name
    return cached


def _culprits(modules: Sequence[str]) -> Iterator[str]:
    for module in modules:
        for name, member in vars(sys.modules[module]).items():
            if not name.startswith("__") and not callable(member):
                try:
                    cloudpickle.dumps(member)
                except _UNPICKLABLE:
                    yield f"{module}.{name}"
