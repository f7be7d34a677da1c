"""What a method yields: a move, and the construction to draw for it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from types import CodeType
from typing import TypeAlias

from workbench.numerics.precision import Matrix, Number, Point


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
    """A quadratic model of f, with this gradient at `centre`. The stage draws its contours."""

    centre: Point
    gradient: Point
    hessian: Matrix


Shape: TypeAlias = Line | Floor | Dots | Quadratic


@dataclass(slots=True)
class Move:
    """One elementary move: where it ends, a caption, and what to draw.

    `caveat` is a reason why this move may settle away from a stationary point. If the run
    stalls, its message gives that reason. A `trial` move only looks: the drawn path does not pass
    through its end. `solve` fills in the other fields.
    """

    end: Point
    label: str = "Step"
    shapes: Sequence[Shape] = ()
    caveat: str = ""
    trial: bool = False
    iteration: int = field(default=0, init=False)
    cost: int = field(default=0, init=False)
    source: Sequence[tuple[CodeType, int]] = field(default=(), init=False, repr=False)


Steps: TypeAlias = Iterator[Move | Point]
Method: TypeAlias = Callable[..., Steps]
