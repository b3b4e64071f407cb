"""What a solve or an evaluation returns."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

Status = Literal["optimal", "time_limit", "interrupted", "infeasible"]
Objective = Literal["revenue", "reach"]
FORMAT_VERSION = 1  # of every stored instance, model and result


def relative_gap(value: float, bound: float) -> float:
    """The distance from `value` up to `bound`, as a share of the larger of the two in size."""
    return max(0.0, bound - value) / max(abs(value), abs(bound)) if bound != value else 0.0


@dataclass(frozen=True)
class Evaluation:
    """How an assortment performs. Revenues are per customer and net of fixed costs."""

    assortment: list[str]
    revenue: float
    shares: dict[str, float]
    revenues: dict[str, float]
    no_purchase_share: float

    @property
    def reach(self) -> float:
        """The share of customers who buy something."""
        return sum(self.shares.values())

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **asdict(self), "reach": self.reach}


@dataclass(frozen=True)
class Result:
    """The best assortment found. `bound` and `gap` refer to the objective.

    The numbers are None when there is no assortment, and `message` then says why.
    """

    status: Status
    assortment: list[str]
    revenue: float | None
    reach: float | None
    bound: float | None
    gap: float | None
    seconds: float
    method: str
    objective: Objective = "revenue"
    backend: str | None = None
    backend_version: str | None = None
    message: str = ""
    details: dict[str, Any] = field(default_factory=dict)

    def summary(self) -> str:
        if self.revenue is None:
            return f"{self.status}: {self.message}"
        return (
            f"{self.status}: {len(self.assortment)} products, revenue {self.revenue:.6f}, "
            f"{self.objective} bound {self.bound:.6f}, gap {self.gap:.4%}, "
            f"{self.seconds:.2f} s with {self.method}"
        )

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **asdict(self)}
