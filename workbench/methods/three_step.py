"""The perturbed three-step Newton method (Bartish and Ogorodnyk)."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.methods.classical import downhill_newton_step
from workbench.methods.divided_differences import Remembered, gradient_difference
from workbench.methods.line_search import backtrack, minimise_along
from workbench.move import Dots, Line, Move, Quadratic, Steps
from workbench.numerics.linalg import Singular, norm, solve_linear
from workbench.numerics.precision import Matrix, Number, Point, is_finite, like, relative_size
from workbench.problem import Problem
from workbench.text import checks
from workbench.text.wording import number

HESSIANS = ["exact", "steffensen", "secant", "kurchatov", "gauss_newton"]
LONGEST_STEP = 1e6  # in units of the scale of x; a longer one shows that B is all but singular


def three_step(
    problem: Problem,
    x: Point,
    hessian: str = "exact",
    perturbation: Any = None,
    beta: float | None = None,
    probe: float | None = None,
    direction: Callable[[Point], Any] | None = None,
) -> Steps:
    """Take a Newton step to u and a descent step to v, then minimise on the line through both.

    hessian: the matrix B. "exact", "steffensen", "secant", "kurchatov" or "gauss_newton".
    perturbation: S, added to B. A matrix, a number (times I), or a function of x that gives one.
    beta: the first β to try in v = x − βh. By default, the best for the quadratic model.
    probe: λ in Steffensen's [x, x − λg]. By default it follows β.
    direction: a function of x that gives h. By default h is the gradient; but where u is
        missing or uphill, it is Newton's direction with every curvature taken as positive.
    """
    model = Model(problem, hessian, perturbation, beta, probe, direction)
    while True:
        g, B = model.at(x)
        u, f_u, label = newton_point(problem, x, g, B)
        yield Move(u, label, [Quadratic(x, g, (B + B.T) / 2), Dots([u], ["u"])], trial=True)

        h, beta = model.descent(x, g, B, u)
        v = x - h * beta
        both = Dots([u, v], ["u", "v"])
        label = f"Descent step to v: β = {number(beta)}"
        yield Move(v, label, [Line(x, -h, "descent"), both], trial=True)

        better = v if problem.value(v) < f_u else u
        gamma = minimise_along(problem, better, v - u) if (v != u).any() else 0
        x = better + (v - u) * gamma
        label = f"Least f on the line u + γ(v − u): γ = {number(gamma + (better is v))}"
        yield Move(x, label, [Line(u, v - u, "line uv"), both])
        yield x


def newton_point(problem: Problem, x: Point, g: Point, B: Matrix) -> tuple[Point, Number, str]:
    """Return u = x − B⁻¹g, f(u) and a caption. Where there is no such u, x stands in for it."""
    try:
        step = solve_linear(B, g, "B")
        if not relative_size(step, x) < LONGEST_STEP:
            raise Singular("B is nearly singular")
        if is_finite(value := problem.value(x - step)):
            return x - step, value, f"Newton step to u, of length {number(norm(step))}"
        reason = "f is undefined after the Newton step"
    except Singular as singular:
        reason = str(singular)
    return x, problem.value(x), f"{reason}, so u stays at x"


class Model:
    """The choices that the paper leaves open: the matrix B, the direction h and the length β."""

    def __init__(
        self,
        problem: Problem,
        hessian: str,
        perturbation: Any,
        beta: Number | None,
        probe: Number | None,
        direction: Callable[[Point], Any] | None,
    ) -> None:
        self.problem, self.perturbation, self.direction = problem, perturbation, direction
        self.hessian = checks.one_of("hessian", hessian, HESSIANS)
        self.beta = None if beta is None else checks.positive("beta", beta)
        self.probe = None if probe is None else checks.positive("probe", probe)
        if not (direction is None or callable(direction)):
            raise ValueError("direction must be a function of x that returns a vector.")
        self._gradient = Remembered(problem.gradient)
        self._previous: Point | None = None
        self._last_beta: Number = 0

    def at(self, x: Point) -> tuple[Point, Matrix]:
        """Return the gradient and B at the next iterate."""
        g = self._gradient(x)
        B = self._matrix(x, g, x if self._previous is None else self._previous)
        self._previous = x
        self._gradient.end_step()
        return g, B if self.perturbation is None else B + perturbation_at(x, self.perturbation)

    def _matrix(self, x: Point, g: Point, previous: Point) -> Matrix:
        match self.hessian:
            case "steffensen":
                probe = self.probe or self._last_beta
                return gradient_difference(self._gradient, x, x - g * probe)
            case "secant":
                return gradient_difference(self._gradient, x, previous)
            case "kurchatov":
                # One way round, [a, b] is H(x) only to first order, and the order drops to 1.62.
                ends = itertools.permutations([2 * x - previous, previous])
                return np.mean([gradient_difference(self._gradient, *ab) for ab in ends], axis=0)
            case "gauss_newton":
                J = self.problem.jacobian(x)
                return J.T @ J
        return self.problem.hessian(x)

    def descent(self, x: Point, g: Point, B: Matrix, u: Point) -> tuple[Point, Number]:
        """Return h with g·h > 0, and a β for which f(x − βh) < f(x)."""
        if self.direction:
            h = _downhill(x, g, self.direction(x.copy()))
            return h, self._halved(x, g, B, h)
        if not g @ (u - x) < 0 and is_finite(B) and B.any():
            # With no help from u, h = g would leave only the slow zigzag of gradient descent.
            h = -downhill_newton_step(x, g, (B + B.T) / 2)
            if (beta := self._halved(x, g, B, h)) > 1e-3:
                return h, beta
        return g, self._halved(x, g, B, g)

    def _halved(self, x: Point, g: Point, B: Matrix, h: Point) -> Number:
        if not g @ h > 0:
            return 0
        curvature, longest = h @ B @ h, 0.5 / relative_size(h, x)
        beta = self.beta or (min(g @ h / curvature, longest) if curvature > 0 else longest)
        beta *= backtrack(self.problem, x, -h * beta, -(g @ h) * beta, self.problem.value(x))
        self._last_beta = beta * norm(h) / norm(g)
        return beta


def perturbation_at(x: Point, perturbation: Any) -> Matrix:
    """Return the matrix S(x)."""
    given = perturbation(x.copy()) if callable(perturbation) else perturbation
    n = len(x)
    S = _read(x, given, [(), (n, n)], f"perturbation must give a number or a {n}×{n} matrix")
    return S if S.ndim else like(x, np.eye(n)) * S.item()


def _downhill(x: Point, g: Point, given: Any) -> Point:
    """Return the given direction, turned round if need be; the gradient if it is level."""
    shapes = [x.shape, ()] if len(x) == 1 else [x.shape]
    h = _read(x, given, shapes, f"direction must give a vector of length {len(x)}").reshape(-1)
    return h if g @ h > 0 else -h if g @ h < 0 else g


def _read(x: Point, given: Any, shapes: list[tuple[int, ...]], complaint: str) -> Matrix:
    try:
        if not isinstance(given, str | None) and np.shape(given) in shapes:
            return like(x, given)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{complaint}, not {given!r}.")
