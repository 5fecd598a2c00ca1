"""How one run is to search. `search.options` checks what a user gives."""

from dataclasses import dataclass

from fairtt.core.welfare import Welfare

SOLVER_MEMORY = 4.0  # GB. It is fixed, so that a run means the same on every machine.


@dataclass(frozen=True)
class Settings:
    """`None` is a setting that does not apply, or a temperature derived from the instance."""

    method: str = "leximax"
    energy: str | None = None
    delta: float | None = None
    t_max: float | None = None
    t_min: float | None = None
    seconds: float | None = None
    moves: int | None = None
    shared_start: bool = False
    merge_every: float | None = None
    max_worst: int | None = None
    prove: float | None = None
    population: int | None = None  # None for a single chain
    fairness: str | None = None  # None for Jain's index
    solver: str | None = None  # an outside program's command; `method` is then its name
    objective: Welfare | None = None
    solver_cores: int | None = None  # None for one
    solver_memory: float | None = None  # GB; None for SOLVER_MEMORY
