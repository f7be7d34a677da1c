"""What a point was found to be."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from workbench.numerics.precision import Number, Point

Kind = Literal["minimum", "maximum", "saddle", "degenerate"]
State = Literal[
    "stationary", "sloping", "infeasible", "kink", "edge", "plateau", "blurred", "irregular"
]


class Finding(NamedTuple):
    """`point` is the stationary point beside x: confirmed if the state says so, else a guess."""

    state: State
    point: Point | None = None  # a coordinate that cannot be told from 0 is 0
    error: Point | Number = 0  # how far round-off may have moved each coordinate of `point`
    kind: Kind | None = None
    steepness: Number = math.inf  # ‖∇f‖ at x, or its error if that is larger
    remark: str = ""  # for the message
    multipliers: Point | None = None  # of a KKT point, one for each constraint
    active: Sequence[bool] = ()
