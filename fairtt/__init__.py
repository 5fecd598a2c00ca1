"""Fair university timetables. The names in `__all__` are the public API; modules are not."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fairtt.core.errors import FairttError, FairttWarning, InputError, NoTimetableError, SweepError
from fairtt.core.version import VERSION as __version__

if TYPE_CHECKING:
    from fairtt.api import (
        Objective,
        bound,
        check,
        read_timetable,
        score,
        solve,
        sweep,
        write_instance,
        write_timetable,
    )
    from fairtt.core.score import Score
    from fairtt.curriculum.model.instance import Instance
    from fairtt.curriculum.model.timetable import Timetable
    from fairtt.custom.problem import FairProblem
    from fairtt.families import read_instance
    from fairtt.results.comparing import compare
    from fairtt.results.loading import (
        load_bounds,
        load_failures,
        load_fronts,
        load_runs,
        load_traces,
    )
    from fairtt.solving.solve import Result

__all__ = [
    "FairProblem",
    "FairttError",
    "FairttWarning",
    "InputError",
    "Instance",
    "NoTimetableError",
    "Objective",
    "Result",
    "Score",
    "SweepError",
    "Timetable",
    "__version__",
    "bound",
    "check",
    "compare",
    "load_bounds",
    "load_failures",
    "load_fronts",
    "load_runs",
    "load_traces",
    "read_instance",
    "read_timetable",
    "score",
    "solve",
    "sweep",
    "write_instance",
    "write_timetable",
]

_ELSEWHERE = {
    "read_instance": "families",
    "FairProblem": "custom.problem",
    "compare": "results.comparing",
    **{name: "results.loading" for name in __all__ if name.startswith("load_")},
}


def __getattr__(name: str) -> Any:
    """Imports on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'fairtt' has no attribute {name!r}")
    return getattr(import_module(f"fairtt.{_ELSEWHERE.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
