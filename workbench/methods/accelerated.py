"""Three classics that improve on gradient descent by remembering earlier gradients."""

from typing import Annotated

import numpy as np

from workbench.methods import moves
from workbench.methods.line_search import backtrack, minimise_along
from workbench.methods.options import algorithm
from workbench.move import Caption, Dots, Line, Move, Steps
from workbench.numerics.linalg import Singular, solve_linear
from workbench.numerics.precision import FAR, Matrix, Number, Point, is_finite, like, relative_size
from workbench.problem import Problem
from workbench.text.option import Switch, between, positive


@algorithm(r"""
    Start with $v = 0$, and repeat:
      $g \gets \nabla f(x)$, or for Nesterov $\nabla f(x + \beta v)$
      $v \gets \beta v - \text{step} \cdot g$
      $x \gets x + v$
""")
def momentum(
    problem: Problem,
    x: Point,
    step: Annotated[float | None, positive((1e-4, 10))] = None,
    beta: Annotated[float, between(0, 1, (0, 0.99))] = 0.9,
    nesterov: Switch = False,
) -> Steps:
    """Step against the gradient, and keep a share of the last step: Polyak's heavy ball.

    step: the multiple of the gradient to subtract. By default 1/‖H‖ near the start.
    beta: the share of the last step that is kept.
    nesterov: True takes the gradient where that share alone would lead.
    """
    step, v = step or safe_step(problem, x), x - x
    while True:
        g = problem.gradient(x + v * beta if nesterov else x)
        coast, v = v * beta, v * beta - g * step
        yield _coasting(x, coast, g, v)
        yield (x := x + v)


def _coasting(x: Point, coast: Point, g: Point, v: Point) -> Move:
    shapes = (Dots([x + coast], ["coast"]), Line(x + coast, -g, "−∇f"))
    return Move(x + v, Caption("Coast {}, then {} against ∇f", coast, v - coast), shapes, line=4)


def safe_step(problem: Problem, x: Point) -> Number:
    """Return 1/‖H‖, at x or at the bottom of the slope below it, whichever is smaller."""
    g = problem.gradient(x)
    fall = -g * minimise_along(problem, x, -g, -g @ g)
    # A slope that ends at a pole, or never, has no bottom.
    bottom = relative_size(fall, x) < FAR and abs(problem.gradient(x + fall) @ g) < g @ g
    places = [x, x + fall] if bottom else [x]
    sizes = [abs(problem.hessian(place)).sum(axis=1).max() for place in places]
    usable = [size for size in sizes if size > 0 and is_finite(size)]
    return 1 / (max(usable, default=0) or relative_size(g, x) or 1)


@algorithm(r"""
    Start with $d = -g$, where $g = \nabla f(x)$, and repeat:
      $x \gets x + td$, where $t$ minimises $f(x + td)$
      $g_0 \gets g, \quad g \gets \nabla f(x)$
      $\beta \gets \max(0, g \cdot (g - g_0) / g_0 \cdot g_0)$
      $d \gets \beta d - g$
""")
def conjugate_gradient(problem: Problem, x: Point) -> Steps:
    """Minimise along −∇f plus β times the last direction, with Polak and Ribière's β.

    On a quadratic the directions are conjugate, and n iterations reach the minimum.
    """
    g = problem.gradient(x)
    d, beta = -g, 0
    while True:
        t = minimise_along(problem, x, d, g @ d)
        yield _conjugate(x, d, t, beta)
        yield (x := x + d * t)
        old, g = g, problem.gradient(x)
        beta = max(0, g @ (g - old) / (old @ old))  # 0 also if the squares underflow
        d = d * beta - g


def _conjugate(x: Point, d: Point, t: Number, beta: Number) -> Move:
    caption = Caption("Along −∇f + βd with β = {}: step {}", beta, t)
    return Move(x + d * t, caption, [Line(x, d, "conjugate direction")], line=2)


@algorithm(r"""
    Repeat, with $g = \nabla f(x)$:
      With no matrix $B$ yet, minimise $f$ along $-g$
      Otherwise solve $Bd = -g$, and search along $d$
      $s \gets$ the change in $x, \quad y \gets$ the change in $g$
      $B \gets B + yy^T / y^T s - Bss^T B / s^T Bs$
""")
def bfgs(problem: Problem, x: Point) -> Steps:
    """Take Newton's step with a matrix B that learns the Hessian from changes of the gradient."""
    g, B = problem.gradient(x), None
    while True:
        d = quasi_newton_step(B, g)
        if B is None or d is None:  # nothing is known of the curvature: start afresh
            d, B = -g, None
            t = minimise_along(problem, x, d, g @ d)
            yield moves.against_gradient(x, g, t, line=2)
        else:
            t = backtrack(problem, x, d, g @ d, problem.value(x))
            yield moves.on_model(x, g, B, d, t, "Quasi-Newton step", line=3)
        yield (x := x + d * t)
        old, g = g, problem.gradient(x)
        B = updated(B, d * t, g - old)


def quasi_newton_step(B: Matrix | None, g: Point) -> Point | None:
    """Return −B⁻¹g, or None unless it leads downhill."""
    try:
        d = None if B is None else -solve_linear(B, g)
    except Singular:
        return None
    return d if d is not None and g @ d < 0 else None


def updated(B: Matrix | None, s: Point, y: Point) -> Matrix | None:
    """Change B by rank two so that Bs = y. None if no positive definite matrix does that."""
    if not s @ y > 0:
        return None
    if B is None:
        B = like(s, np.eye(len(s))) * (y @ y / (s @ y))
    Bs = B @ s
    return B + np.outer(y, y / (s @ y)) - np.outer(Bs, Bs / (s @ Bs))
