"""Sequential quadratic programming: Newton's method for the KKT conditions."""

from collections.abc import Callable

import numpy as np

from workbench.derivatives.penalised import Penalised
from workbench.methods.line_search import armijo_search
from workbench.methods.linearised import (
    Face,
    Planes,
    bending,
    blocking,
    constraint_values,
    multipliers_at,
    violations,
)
from workbench.methods.options import algorithm
from workbench.methods.penalties import minimised
from workbench.move import Caption, Dots, Line, Move, Multipliers, Quadratic, Shape, Steps
from workbench.numerics.linalg import Singular, eigen, norm
from workbench.numerics.precision import Matrix, Number, Point, is_finite, relative_size, roundoff
from workbench.option import Switch
from workbench.problem import Problem

LONGEST_STEP = 10  # times the scale of x: where the model has no curvature, this stands in for it
FLATTEST = 1e-10  # curvature, beside the largest, with which floats can choose the active planes
FURTHEST_OUT = 0.25  # of the scale of x, that a step may end outside a constraint it starts near
MOST_PENALTY_ROUNDS = 20
LEAST_SHARE = 1e-4  # of a step, below which the planes are no guide to the feasible set


@algorithm(
    r"""
    Repeat:
      $g \gets \nabla f, \quad W \gets \nabla^2 f - \sum \lambda_i \nabla^2 c_i$
      Minimise $g^\top d + \frac12 d^\top W d$ with each $c_i$ linearised, for $d$ and $\lambda$
      $x \gets x + td$, halving $t$ from $1$ until the merit $f + \sum \rho_i v_i$ falls enough
      If $t = 1$ fails, first try adding a step back to the active constraints
      If there is no such $d$, take a round of the penalty method
    """,
    constrained=True,
)
def sqp(problem: Problem, x: Point, merit: Switch = True, correction: Switch = True) -> Steps:
    """Step to the minimum of a quadratic model, subject to the constraints made linear.

    merit: shorten a step until f, plus a charge ρᵢ on each violation vᵢ, falls.
    correction: before shortening, try the second-order correction, which cures Maratos's effect.
    """
    multipliers = multipliers_at(problem, x)
    charges, mu, at_cusp = abs(multipliers), 0, False
    for _ in range(MOST_PENALTY_ROUNDS):
        while not at_cusp:
            g, planes = problem.gradient(x), Planes(problem, x)
            W = problem.hessian(x) - bending(problem, x, multipliers)
            if not (solved := quadratic_programme(g, W, planes)):
                at_cusp = all(planes.outside < LEAST_SHARE**2)
                break
            d, multipliers, face = solved
            charges = _raised(charges, multipliers, planes.violations, g @ d)
            falls = _merit_test(problem, x, d, g, planes, charges) if merit else lambda *_: True
            t, back = 1, None
            if not falls(x + d, 1):
                back = face.step(-constraint_values(problem, x + d)) * planes.units
                if not (correction and norm(back) < norm(d) and falls(x + d + back, 1)):
                    t, back = _halved(falls, x, d), None
            if t < LEAST_SHARE and planes.violations.any():
                break
            yield (move := _move(Quadratic(x, g, W), d, t, back, multipliers))
            yield (x := move.end)
        mu = max(100 * mu, _first_weight(problem, x))
        x = yield from minimised(Penalised(problem, mu), x, "damped_newton", line=6)
        multipliers = multipliers_at(problem, x)
        yield x
    return "the constraints, made linear, are no guide here"


def quadratic_programme(g: Point, W: Matrix, planes: Planes) -> tuple[Point, Point, Face] | None:
    """Return the step, its multipliers and its active planes; None if no step meets the planes.

    A convex model chooses the active planes. Along them W itself is used where it curves upwards,
    since that is what gives order 2.
    """
    if not (is_finite(g) and is_finite(W)):
        raise Singular("a derivative is undefined")
    units, N, c = planes.units, planes.normals, planes.values
    g, W = g * units, W * units * units[:, None]
    root = _inverse_root(W, g, FLATTEST)  # in its coordinates, the task is to find a nearest point
    free = -root @ (g @ root)
    needs = -c - N @ free
    sizes = planes.sizes + planes.lengths * norm(free)
    if not (convex := blocking(N @ root, needs, planes.equalities, sizes)):
        return None
    face = Face(N, convex.rows)
    across, along = face.step(-c), face.tangents(g)
    slopes = (g + W @ across) @ along
    d = across
    if (abs(slopes) > abs(g) @ abs(along) * (4 * roundoff(g))).any():  # else they are round-off
        inverse = _inverse_root(along.T @ W @ along, slopes, 16 * roundoff(g))
        d = across - along @ inverse @ (slopes @ inverse)
    multipliers = face.weights(g + W @ d)
    slack = roundoff(g) ** 0.75 * planes.lengths
    wrong_sign = multipliers * planes.lengths < -(roundoff(g) ** 0.75) * norm(g)
    lets_go, crossed = (wrong_sign & ~planes.equalities).any(), c + N @ d < -slack
    if lets_go or crossed.any():  # go on from the convex model's step, as far as the next plane
        z = convex.step(needs)
        safe, multipliers = free + root @ z, convex.weights(z)
        room = np.maximum(c + N @ safe, 0)[crossed]
        d = safe if lets_go else safe + (d - safe) * min(room / (room - (c + N @ d)[crossed]))
    return d * units, multipliers, face


def _inverse_root(W: Matrix, g: Point, flattest: Number) -> Matrix:
    """Return R with RRᵀ = W⁻¹, after every curvature has been made safely positive."""
    curvatures, directions = eigen(W)
    least = abs(curvatures).max() * flattest
    if not curvatures[0] > least:
        curvatures = np.maximum(abs(curvatures), max(least, norm(g) / LONGEST_STEP) or 1)
    return directions / curvatures**0.5


def _raised(charges: Point, multipliers: Point, violations: Point, slope: Number) -> Point:
    """Keep each ρ above its |λ|, as Powell does, and high enough for d to lower the merit."""
    charges = np.maximum(abs(multipliers) * 1.5, (charges + abs(multipliers)) / 2)
    cure = charges @ violations
    return charges * (2 * slope / cure) if 2 * slope > cure > 0 else charges


def _merit_test(
    problem: Problem, x: Point, d: Point, g: Point, planes: Planes, charges: Point
) -> Callable[[Point, Number], bool]:
    """Return Armijo's test of a point that stands for x + td, which must not stray far outside."""
    value, charge, eps = problem.value(x), charges @ planes.violations, roundoff(x)
    slope, noise = min(g @ d - charge, 0), 8 * eps * (abs(value) + charge)
    too_short_to_judge = relative_size(d, x) <= eps**0.4

    def falls(end: Point, t: Number) -> bool:
        if relative_size(end - x, x) > LONGEST_STEP**2:
            return False
        broken = violations(problem, end)
        rise = problem.value(end) - value + charges @ broken - charge
        if too_short_to_judge or not is_finite(rise):
            return is_finite(rise)
        near = planes.outside < FURTHEST_OUT / 2
        return rise <= 1e-4 * t * slope + noise and not (
            broken[near].any() and Planes(problem, end).outside[near].max() > FURTHEST_OUT
        )

    return falls


def _halved(falls: Callable[[Point, Number], bool], x: Point, d: Point) -> Number:
    return armijo_search(lambda t: falls(x + d * t, t), x, d, 0.5, 0.5)[0]


def _first_weight(problem: Problem, x: Point) -> Number:
    """Return a μ at which the violations outweigh f, in whatever units they come."""
    planes = Planes(problem, x)
    amounts = np.maximum(planes.violations, planes.lengths * LEAST_SHARE**2)
    return 10 * (norm(problem.gradient(x) * planes.units) or 1) / (amounts @ amounts)


def _move(model: Quadratic, d: Point, t: Number, back: Point | None, multipliers: Point) -> Move:
    x = model.centre
    shapes: list[Shape] = [model, Line(x, d, "SQP step"), Multipliers(multipliers)]
    if back is None:
        words = "SQP step of length {}" if t == 1 else "SQP step of length {}, times {}"
        return Move(x + d * t, Caption(words, d, t), shapes, line=4)
    shapes.append(Dots([x + d, x + d + back], ["x + d", "corrected"], joined=True))
    caption = Caption("SQP step of length {}, and back to the constraints by {}", d, back)
    return Move(x + d + back, caption, shapes, line=5)
