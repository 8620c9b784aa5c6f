"""A simulated or calculated figure, with the bounds that it must keep."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import floor, isfinite, log10


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def holds(self) -> bool:
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )

    @property
    def shown(self) -> str:
        # Two digits: the models deserve no more, and versions of ngspice differ in the fourth.
        if not isfinite(self.value):
            return str(self.value)
        if abs(self.value) < 0.01:
            return f"under 0.01 {self.unit}"
        decimals = 1 - floor(log10(abs(self.value)))
        return f"{round(self.value, decimals):.{max(decimals, 0)}f} {self.unit}"

    @property
    def bounds(self) -> str:
        if self.at_least is None:
            return "" if self.at_most is None else f"at most {self.at_most:g} {self.unit}"
        if self.at_most is None:
            return f"at least {self.at_least:g} {self.unit}"
        return f"{self.at_least:g} to {self.at_most:g} {self.unit}"


def failures(figures: Iterable[Figure]) -> list[str]:
    return [f"{f.name} is {f.shown}, and must be {f.bounds}." for f in figures if not f.holds]


def figure_table(figures: Iterable[Figure], label: str = "Simulated", bound: str = "Bound") -> str:
    return table(("", label, bound), [(f.name, f.shown, f.bounds) for f in figures])


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])
