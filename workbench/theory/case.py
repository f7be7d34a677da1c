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

MOST_VISITED = 300


class Case:
    """A run, its stationary point, and the constants that were given or have been worked out."""

    def __init__(self, run: Run, solution: Point, given: Mapping[str, Any]) -> None:
        self.run, self.problem, self.solution, self._given = run, run.problem, solution, given
        self.options = options_of(run.function) | run.options
        self.centre = to_array(solution, None)
        reached = [*run.path[run.n_starts - 1 :], *(move.end for move in run.moves)]
        self.visited = to_array(reached[:MOST_VISITED], None)  # the start, iterates, then moves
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
    """If the hypotheses hold, log₁₀ of each row's error is at most its entry in `bound`."""

    hypotheses: list[Hypothesis]
    bound: Point


def falling(first: float, ratio: float, powers: Point) -> Point:
    """Return log₁₀ of first·ratio^powers."""
    return np.log10(first) + np.where(powers == 0, 0, powers * np.log10(ratio))


def log_sum(a: Any, b: Any) -> Any:
    """Return log₁₀(10^a + 10^b), though either term may be below the range of floats."""
    return np.logaddexp(a * math.log(10), b * math.log(10)) / math.log(10)


def recurrence(first: list[float], weights: list[float], count: int) -> Point:
    """Continue `first` to `count` terms. The weights apply to the latest terms, oldest first."""
    terms = [float(term) for term in first]
    while len(terms) < count:
        latest = terms[-len(weights) :]
        terms.append(sum(w * term for w, term in zip(weights, latest, strict=True) if w))
    return np.array(terms[:count])
