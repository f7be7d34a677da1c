"""What a method yields: a move, and the construction to draw for it."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from workbench.numerics.linalg import norm
from workbench.numerics.precision import Matrix, Number, Point
from workbench.problem import Problem
from workbench.text import wording


@dataclass(slots=True)
class Trials:
    """The steps t that a line search tried, f′ at t = 0, and the constants of its conditions."""

    steps: Sequence[Number]
    slope: Number
    armijo: Number
    curvature: Number | None


@dataclass(slots=True)
class Line:
    """The line origin + t·direction. The stage draws it, and the slice of f along it.

    `parabola` is the slope and curvature in t of the method's model of that slice, and `samples`
    are the values of t at which the method evaluated f.
    """

    origin: Point
    direction: Point
    name: str = "line search"
    parabola: tuple[Number, Number] | None = None
    samples: Sequence[Number] = ()
    trials: Trials | None = None


@dataclass(slots=True)
class Floor:
    """The ravine floor: where f is least along this coordinate."""

    coordinate: int


@dataclass(slots=True)
class Dots:
    """Points that the move used, with a short name for each if wanted; `joined` in a polygon."""

    points: Sequence[Point]
    names: Sequence[str] = ()
    joined: bool = False


@dataclass(slots=True)
class Quadratic:
    """A quadratic model of f, with this gradient at `centre`. The stage draws its contours.

    If `hessian` was learnt from the step `secant`, it draws its ellipse and the true one instead.
    """

    centre: Point
    gradient: Point
    hessian: Matrix
    secant: Point | None = None


@dataclass(slots=True)
class Region:
    """The points within `radius` of `centre`: a trust region or, in one variable, a bracket."""

    centre: Point
    radius: Number


@dataclass(slots=True)
class Subproblem:
    """The unconstrained problem that this move works on. Its other shapes belong to that, not f."""

    problem: Problem
    name: str


@dataclass(slots=True)
class Multipliers:
    """The method's own estimates of the multipliers, one for each constraint."""

    values: Point


Shape: TypeAlias = Line | Floor | Dots | Quadratic | Region | Subproblem | Multipliers
Place: TypeAlias = tuple[str, int, int]  # a file, the first line of a function in it, and a line


class Caption:
    """Words with gaps, filled in only when they are shown. A vector stands for its length."""

    def __init__(self, words: str, *values: Any) -> None:
        self.words, self.values = words, values

    def __str__(self) -> str:
        sizes = (norm(value) if np.ndim(value) else value for value in self.values)
        return self.words.format(*(s if isinstance(s, str) else wording.number(s) for s in sizes))


class _Label:
    """Takes text or a caption, and reads as text."""

    def __set__(self, move: "Move", label: str | Caption) -> None:
        vars(move)["label"] = label

    def __get__(self, move: "Move | None", _: type) -> str:
        label = "Step" if move is None else vars(move)["label"]
        return str(label) if isinstance(label, Caption) else label


@dataclass
class Move:
    """One elementary move: where it ends, a caption, and what to draw.

    `caveat` is a reason why this move may settle away from a stationary point. If the run
    stalls, its message gives that reason. A `trial` move only looks: the drawn path does not pass
    through its end. `line` is the line of the algorithm that made it. A method that keeps
    the answer in a `bracket` gives its length, and goes on until that is below `tol`. `solve` fills
    in the rest.
    """

    end: Point
    label: _Label = _Label()
    shapes: Sequence[Shape] = ()
    caveat: str = ""
    trial: bool = False
    line: int = 0
    bracket: Number = 0
    iteration: int = field(default=0, init=False)
    cost: float = field(default=0, init=False)
    source: Place | None = field(default=None, init=False, repr=False)

    def copied_to(self, end: Point) -> "Move":
        twin = object.__new__(Move)  # several times quicker than copy.copy
        vars(twin).update(vars(self), end=end)
        return twin


Steps: TypeAlias = Generator[Move | Point, None, Any]  # it may return why it gives up
Method: TypeAlias = Callable[..., Steps]
