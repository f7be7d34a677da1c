"""Newton's step with a matrix B that learns the Hessian from changes of the gradient."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from workbench.methods import moves
from workbench.methods.line_search import minimise_along
from workbench.methods.options import algorithm
from workbench.methods.search import USUAL, Rule, Search, halving
from workbench.move import Steps
from workbench.numerics.linalg import Singular, solve_linear
from workbench.numerics.precision import Matrix, Point, like
from workbench.problem import Problem

Initial = Literal["scaled", "identity"]
Update = Callable[[Matrix, Point, Point], Matrix]

_STEP = r"""
    Repeat, with $g = \nabla f(x)$:
      The first time, search along $-g$, and let $B$ be $I$ or a multiple
      Later, solve $Bd = -g$, and search along $d$
      $s \gets$ the change in $x, \quad y \gets$ the change in $g$
      """


@algorithm(_STEP + r"$B \gets B + yy^T / y^T s - Bss^T B / s^T Bs$")
def bfgs(problem: Problem, x: Point, initial: Initial = "scaled", search: Search = USUAL) -> Steps:
    """Learn the Hessian by the update of Broyden, Fletcher, Goldfarb and Shanno.

    initial: the B of the first update. "scaled" is I times the curvature that the first step met.
    """

    def update(B: Matrix, s: Point, y: Point) -> Matrix:
        Bs = B @ s
        return B + np.outer(y, y / (s @ y)) - np.outer(Bs, Bs / (s @ Bs))

    return (yield from quasi_newton(problem, x, update, initial, search, halving))


@algorithm(_STEP + r"$B \gets PBP^T + yy^T / y^T s$, where $P = I - ys^T / y^T s$")
def dfp(problem: Problem, x: Point, initial: Initial = "scaled", search: Search = USUAL) -> Steps:
    """Learn the Hessian by the update of Davidon, Fletcher and Powell, which needs a good search.

    initial: as in `bfgs`.
    """

    def update(B: Matrix, s: Point, y: Point) -> Matrix:
        P = like(s, np.eye(len(s))) - np.outer(y, s / (s @ y))
        return P @ B @ P.T + np.outer(y, y / (s @ y))

    return (yield from quasi_newton(problem, x, update, initial, search, minimise_along))


def quasi_newton(
    problem: Problem, x: Point, update: Update, initial: Initial, search: Search, usual: Rule
) -> Steps:
    g, B = problem.gradient(x), None
    while True:
        d = _downhill_step(B, g)
        if B is None or d is None:  # nothing is known of the curvature: start afresh
            d, B = -g, None
            t, trials = search(problem, x, d, g @ d)
            yield moves.against_gradient(x, g, t, 2, trials)
        else:
            t, trials = search(problem, x, d, g @ d, usual=usual)
            yield moves.on_model(x, g, B, d, t, "Quasi-Newton step", 3, trials)
        yield (x := x + d * t)
        old, g = g, problem.gradient(x)
        s, y = d * t, g - old
        if B is None and s @ y > 0:
            B = like(x, np.eye(len(x))) * (y @ y / (s @ y) if initial == "scaled" else 1)
        # Only if s·y > 0 is there a positive definite B with Bs = y.
        B = update(B, s, y) if B is not None and s @ y > 0 else None


def _downhill_step(B: Matrix | None, g: Point) -> Point | None:
    """Return −B⁻¹g, or None unless it leads downhill."""
    try:
        d = None if B is None else -solve_linear(B, g)
    except Singular:
        return None
    return d if d is not None and g @ d < 0 else None
