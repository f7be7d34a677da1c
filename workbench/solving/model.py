"""Newton's quadratic model of f at a point, and the way that it shows to a stationary one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from workbench.numerics.linalg import Singular, principal_curvatures, solve_linear
from workbench.numerics.precision import Matrix, Number, Point, is_finite, relative_size, roundoff
from workbench.problem import Problem
from workbench.solving.thresholds import AT_REST_POWER, MOST_LEAPS, ROUNDING, SLOWEST


@dataclass
class Model:
    """The model along its principal directions, in which the units of x and f drop out."""

    x: Point
    gradient: Point
    hessian: Matrix
    gradient_error: Point  # that of differences
    hessian_error: Matrix
    curvatures: Point
    directions: Matrix  # as columns

    def __post_init__(self) -> None:
        eps, self.spans = roundoff(self.x), abs(self.directions)
        self.blur = self.spans.T @ self.hessian_error @ self.spans  # of the curvatures
        self.slopes = self.gradient @ self.directions
        rounding = (abs(self.hessian) @ abs(self.x) + abs(self.gradient)) * (8 * eps)
        self.noise = (rounding + self.gradient_error) @ self.spans  # of the slopes
        self.flat = abs(self.curvatures) <= self.blur.diagonal()
        self.ways = -self.slopes / np.where(self.flat, 1, self.curvatures)
        stray = False
        if self.flat.any():  # a slope with no curvature to stop it leads far away
            sloping = self.flat & (abs(self.slopes) > self.noise)
            bends = np.where(sloping, np.maximum(abs(self.curvatures), eps), 1)
            self.ways = self.ways * (sloping | ~self.flat) / bends
            straight = ~(self.hessian != 0).any(axis=1)
            stray = (abs(self.gradient) > self.gradient_error)[straight].any()
        self.step = self.directions @ self.ways
        self.distance: Number = np.inf if stray else relative_size(self.step, self.x)

    def shift_by(self, slopes: Point) -> Point:
        """Return how far each coordinate moves if the slopes are wrong by this much."""
        return self.spans @ (slopes * ~self.flat / np.where(self.flat, 1, abs(self.curvatures)))


Modeller = Callable[[Problem, Point], Model | None]


def newton_model(problem: Problem, x: Point) -> Model | None:
    """Return the model at x; None where a derivative is undefined."""
    gradient, hessian, gradient_error, error = problem._measured(x)
    if not is_finite(hessian) and not gradient.any():
        hessian = error = np.outer(gradient, gradient)  # as |x|^1.5 at 0
    if not (is_finite(gradient) and is_finite(hessian)):
        return None
    error = error + abs(hessian) * (ROUNDING * roundoff(x))
    return Model(x, gradient, hessian, gradient_error, error, *principal_curvatures(hessian))


def gauss_newton_model(problem: Problem, x: Point) -> Model | None:
    """Take the curvatures from J, which keeps the digits that JᵀJ loses."""
    J = problem.jacobian(x)
    lengths = np.linalg.norm(J, axis=0)
    if len(J) < len(x) or not (is_finite(lengths) and lengths.all()):
        return None
    _, roots, rows = np.linalg.svd(J / lengths, full_matrices=False)
    error = np.outer(lengths, lengths) * (ROUNDING * roundoff(x)) ** 2
    return Model(x, problem.gradient(x), J.T @ J, 0 * x, error, roots**2, (rows / lengths).T)


def approach(problem: Problem, model: Model, modeller: Modeller) -> Iterator[Model]:
    """Yield this model, and then ever closer ones for as long as Newton's method gains.

    Where its steps shrink by a steady ratio, as they do on x⁴, leap to their sum (Aitken).
    """
    yield model
    for _ in range(MOST_LEAPS):
        after = model.distance and modeller(problem, model.x + model.step)
        if not after:
            return
        ratios = after.step / np.where(model.step != 0, model.step, np.inf)
        leap = modeller(problem, after.x + after.step / (1 - ratios * (ratios < SLOWEST)))
        best = leap if leap and leap.distance < after.distance else after
        if not best.distance < SLOWEST * model.distance:
            return
        yield (model := best)


@np.errstate(all="ignore")
def stationary_point_near(problem: Problem, x: Point, most_steps: int = 60) -> Point | None:
    """Follow Newton's method from x to the last digit. Return None if it finds nothing."""
    eps, previous = roundoff(x), np.inf
    for _ in range(most_steps):
        gradient = problem.gradient(x)
        if not gradient.any():
            return x
        try:
            step = solve_linear(problem.hessian(x), gradient)
        except Singular:
            return x if previous <= eps**AT_REST_POWER else None
        size = relative_size(step, x)
        if not (is_finite(size) and is_finite(problem.value(x - step))):
            return None
        if previous <= size <= eps**0.5:
            return x
        x, previous = x - step, size
        if size <= eps:
            return x
    return x if previous <= eps**0.5 else None
