"""Every method. A new one is a file of its own and a line here."""

from collections.abc import Iterable

from fairtt.core.objectives import LEXIMAX, Objective, objective_named
from fairtt.search.amosa import Amosa
from fairtt.search.capped_total import CappedTotal
from fairtt.search.leximax import Leximax
from fairtt.search.method import Method
from fairtt.search.mmf_sa import MmfSa
from fairtt.search.settings import Settings
from fairtt.search.total import Total
from fairtt.search.welfare import LeastWelfare
from fairtt.search.worst_front import WorstFront

METHODS: tuple[type[Method], ...] = (
    Leximax,
    Total,
    CappedTotal,
    LeastWelfare,
    MmfSa,
    Amosa,
    WorstFront,
)
# By --method, each as it is without --fairness and --max-worst.
NAMED = {method.name: method for method in METHODS if not (method.fairness or method.capped)}


def method_of(settings: Settings) -> type[Method]:
    chosen = (settings.method, settings.fairness)
    named = [method for method in METHODS if (method.name, method.fairness) == chosen]
    capped = settings.max_worst is not None and any(method.capped for method in named)
    return next(method for method in named if method.capped == capped)


def objective_under(settings: Settings) -> Objective:
    """What solutions are ranked by while a run lasts, when some may be above its cap."""
    if settings.objective:
        return objective_named(settings.objective)
    objective = objective_of(settings.method)
    if settings.max_worst is not None and method_of(settings).capped:
        return objective.within(settings.max_worst)
    return objective


def objective_of(name: str) -> Objective:
    """What the runs of a method or an outside solver are ranked by, if they name no objective."""
    return NAMED[name].objective if name in NAMED else LEXIMAX


def shared_objective(names: Iterable[str]) -> Objective:
    """That of all these methods, if they agree. Otherwise fairness decides between them."""
    objectives = set(map(objective_of, names))
    return objectives.pop() if len(objectives) == 1 else LEXIMAX
