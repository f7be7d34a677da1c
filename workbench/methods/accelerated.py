"""Three classics that improve on gradient descent by remembering earlier gradients."""

import numpy as np

from workbench.methods.line_search import backtrack, minimise_along
from workbench.move import Dots, Line, Move, Quadratic, Steps
from workbench.numerics.linalg import Singular, norm, solve_linear
from workbench.numerics.precision import FAR, Matrix, Number, Point, is_finite, like, relative_size
from workbench.problem import Problem
from workbench.text import checks
from workbench.text.wording import number


def momentum(
    problem: Problem, x: Point, step: float | None = None, beta: float = 0.9, nesterov: bool = False
) -> Steps:
    """Step against the gradient, and keep a share of the last step: Polyak's heavy ball.

    step: the multiple of the gradient to subtract. By default 1/‖H‖ near the start.
    beta: the share of the last step that is kept.
    nesterov: True takes the gradient where that share alone would lead.
    """
    step = safe_step(problem, x) if step is None else checks.positive("step", step)
    checks.between("beta", beta, 0, 1)
    checks.one_of("nesterov", nesterov, [True, False])
    velocity = x - x
    while True:
        coasted = x + velocity * beta
        g = problem.gradient(coasted if nesterov else x)
        label = f"Coast {number(norm(coasted - x))}, then {number(norm(g) * step)} against ∇f"
        velocity = velocity * beta - g * step
        x = x + velocity
        yield Move(x, label, [Dots([coasted], ["coast"]), Line(coasted, -g, "−∇f")])
        yield x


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


def conjugate_gradient(problem: Problem, x: Point) -> Steps:
    """Minimise along −∇f plus β times the last direction, with Polak and Ribière's β.

    On a quadratic the directions are conjugate, and n iterations reach the minimum.
    """
    g = problem.gradient(x)
    d, beta = -g, 0
    while True:
        t = minimise_along(problem, x, d, g @ d)
        line, x = Line(x, d, "conjugate direction"), x + d * t
        yield Move(x, f"Along −∇f + βd with β = {number(beta)}: step {number(t)}", [line])
        yield x
        old, g = g, problem.gradient(x)
        beta = max(0, g @ (g - old) / (old @ old))  # 0 also if the squares underflow
        d = d * beta - g


def bfgs(problem: Problem, x: Point) -> Steps:
    """Take Newton's step with a matrix B that learns the Hessian from changes of the gradient."""
    g, B = problem.gradient(x), None
    while True:
        d = quasi_newton_step(B, g)
        if B is None or d is None:  # nothing is known of the curvature: start afresh
            d, B = -g, None
            t = minimise_along(problem, x, d, g @ d)
            move = Move(x + d * t, f"Against the gradient: step {number(t)}", [Line(x, d, "−∇f")])
        else:
            t = backtrack(problem, x, d, g @ d, problem.value(x))
            shapes = (Quadratic(x, g, B), Line(x, d, "quasi-Newton step", (g @ d, -g @ d)))
            move = Move(x + d * t, f"Step of length {number(norm(d))}, times {number(t)}", shapes)
        s, x, old = d * t, x + d * t, g
        yield move
        yield x
        g = problem.gradient(x)
        B = updated(B, s, g - old)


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
