"""The terms in which each theorem is stated: a case to judge, and a promise about it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.methods.options import options_of
from workbench.numerics.precision import Point, to_array
from workbench.solving.run import Run
from workbench.text import wording
from workbench.theory.report import Hypothesis
from workbench.theory.sampling import TooManyVariables


class Case:
    """A run, its stationary point, and the constants that were given or have been worked out."""

    def __init__(self, run: Run, solution: Point, given: Mapping[str, Any]) -> None:
        self.run, self.problem, self.solution, self._given = run, run.problem, solution, given
        self.options = options_of(run.function) | run.options
        self.centre = to_array(solution, None)
        self.start = to_array(run.path[run.n_starts - 1], None)
        self.offset = to_array(run.path[run.n_starts - 1] - solution, None)
        self.constants: dict[str, float] = {}
        self.sampled: set[str] = set()
        self.too_large = False

    def constant(self, name: str, estimate: Callable[[], Any]) -> Any:
        """Return a constant as the caller gave it, or else estimate it."""
        if name in self._given:
            value = self._given[name]
        else:
            self.sampled.add(name)
            try:
                value = estimate()
            except TooManyVariables:
                value, self.too_large = math.nan, True
        self.constants[name] = float(np.max(value))
        return np.asarray(value, dtype=float)[()]  # NumPy's floats divide by zero without raising

    def note(self, **constants: Any) -> None:
        self.constants |= {name: float(value) for name, value in constants.items()}

    def hypothesis(self, text: str, holds: Any, show: str, uses: str = "") -> Hypothesis:
        """State a condition with the constants in `show`, which rest on those in `uses`."""
        estimated = bool(self.sampled.intersection((uses or show).split()))
        values = [_written(name, self.constants[name], estimated) for name in show.split()]
        return Hypothesis(text, ", ".join(values), bool(holds), estimated)


def _written(name: str, value: float, estimated: bool) -> str:
    name = {"alpha": "α", "eta": "η", "q0": "q₀"}.get(name, name)
    if math.isnan(value):
        return f"{name} unknown"
    return f"{name} {'≈' if estimated else '='} {wording.number(value, 3).replace('inf', '∞')}"


@dataclass
class Promise:
    """If the hypotheses hold, row k's error is at most first·ratio^powers[k]."""

    hypotheses: list[Hypothesis]
    first: float
    ratio: float
    powers: Point

    def bound(self) -> Point:
        """Return the bound's log₁₀."""
        fall = np.where(self.powers == 0, 0, self.powers * np.log10(self.ratio))
        return np.log10(self.first) + fall


def recurrence(first: list[float], weights: list[float], count: int) -> Point:
    """Continue `first` to `count` terms. The weights apply to the latest terms, oldest first."""
    terms = [float(term) for term in first]
    while len(terms) < count:
        latest = terms[-len(weights) :]
        terms.append(sum(w * term for w, term in zip(weights, latest, strict=True) if w))
    return np.array(terms[:count])
