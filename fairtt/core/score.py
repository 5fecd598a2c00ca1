"""What a family's scorer says of a solution."""

from dataclasses import dataclass

from fairtt.core import fairness


@dataclass(frozen=True)
class Score:
    violations: dict[str, int]  # per hard constraint
    penalties: dict[str, int]  # weighted, per term
    allocation: list[int]  # per stakeholder, in the instance's order

    @property
    def feasible(self) -> bool:
        return not any(self.violations.values())

    @property
    def total_penalty(self) -> int:
        return sum(self.penalties.values())

    @property
    def worst_penalty(self) -> int:
        return max(self.allocation, default=0)

    @property
    def jain(self) -> float | None:
        return fairness.jain(self.allocation)

    def __str__(self) -> str:
        jain = fairness.format_jain(self.jain)
        return (
            f"{'' if self.feasible else 'INFEASIBLE, '}allocation "
            f"{fairness.short_form(self.allocation)}, total penalty {self.total_penalty}, "
            f"Jain {jain}"
        )
