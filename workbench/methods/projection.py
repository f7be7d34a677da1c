"""Gradient descent that is put back into the feasible set after each step."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np

from workbench.methods.line_search import armijo_search, root_between
from workbench.methods.linearised import Planes, blocking, violations
from workbench.methods.options import algorithm
from workbench.move import Caption, Dots, Line, Move, Steps
from workbench.numerics.linalg import Singular, norm
from workbench.numerics.precision import (
    Number,
    Point,
    axis,
    is_finite,
    oblique,
    relative_size,
    roundoff,
    scale,
)
from workbench.option import positive
from workbench.problem import Constraint, Problem

_EMPTY = "the constraints have no common point"


def _lacks_projection(problem: Problem) -> str:
    curved = [c for c in problem.constraints if not c.linear]
    for c in curved:
        alone = len(problem.constraints) == 1
        one_too_many = c is not curved[0] or (c.equality and not alone)
        if one_too_many or not _ball(c, np.ones(len(c.variables))):
            return (
                "a set that it can project on: bounds, linear constraints and one ball, typed as "
                f"formulas. With {c.text}, the nearest point is a hard problem itself: use sqp"
            )
    return ""


@algorithm(
    r"""
    $x \gets P(x)$, the nearest feasible point. Then repeat:
      $g \gets \nabla f(x)$
      $t \gets$ the step; or $1/L$ for the last curvature $L$, halved until it suits the next
      $x \gets P(x - tg)$
    """,
    lacks=_lacks_projection,
    constrained=True,
)
def projected_gradient(
    problem: Problem, x: Point, step: Annotated[float | None, positive((1e-4, 10))] = None
) -> Steps:
    """Step against the gradient, then go to the nearest feasible point.

    step: the multiple of the gradient to subtract. By default it is found by halving.
    """
    project, guess = _projection(problem, x), math.inf
    if violations(problem, x).any():
        yield Move(x := project(x), "Project the start", line=1)
    while True:
        g = problem.gradient(x)
        t, guess = (step, 0) if step else _suitable_step(problem, project, x, g, guess)
        free = x - g * t
        end = project(free)
        shapes = Line(x, -g, "−∇f"), Dots([free, end], ["x − t∇f", "projected"], joined=True)
        caption = Caption("Against the gradient, step {}, and projected back by {}", t, end - free)
        yield Move(end, caption, shapes, line=4)
        yield (x := end)


def _suitable_step(
    problem: Problem, project: Callable[[Point], Point], x: Point, g: Point, first: Number
) -> tuple[Number, Number]:
    """Halve t until f falls and t is about 1/L, for the curvature L over the step. Give 1/L too.

    Gradients measure L, since near the end values of f differ by less than their round-off.
    """
    value, guesses = problem.value(x), []

    def suits(t: Number) -> bool:
        d = project(x - g * t) - x
        rise, bend = problem.value(x + d) - value, (problem.gradient(x + d) - g) @ d
        guesses.append(d @ d / bend if bend > 0 else 10 * t)
        too_short_to_judge = relative_size(d, x) <= roundoff(x) ** 0.4 and is_finite(rise)
        return (rise <= 0 or too_short_to_judge) and t * bend <= 1.5 * (d @ d)

    if not g.any():
        return 0, first
    t, _ = armijo_search(suits, x, g, min(first, 10 * norm(scale(x)) / norm(g)), 0.5)
    return t, guesses[-1] if t else first


def _projection(problem: Problem, x: Point) -> Callable[[Point], Point]:
    """Return the function that gives the nearest feasible point."""
    planes, flat = Planes(problem, x), np.array([c.linear for c in problem.constraints], dtype=bool)
    normals, equalities = (planes.normals / planes.units)[flat], planes.equalities[flat]
    linear = [c for c in problem.constraints if c.linear]

    def on_polyhedron(p: Point) -> Point:
        needs = -np.array([c.value(p) for c in linear], dtype=p.dtype)
        if not (face := blocking(normals, needs, equalities, abs(normals) @ abs(p) + abs(needs))):
            raise Singular(_EMPTY)
        p = p + face.step(needs)  # from far off, this leaves round-off that a second step removes
        return p + face.step(-np.array([c.value(p) for c in linear], dtype=p.dtype))

    curved = next((c for c in problem.constraints if not c.linear), None)
    if not (curved and (ball := _ball(curved, x))):
        return on_polyhedron
    centre, radius = ball

    def on_ball(p: Point) -> Point:
        away = p - centre if (p != centre).any() else axis(p, 0) * (radius * curved.equality)
        if norm(away) <= radius and not curved.equality:
            return p
        return centre + away * (radius / norm(away))

    def on_both(p: Point) -> Point:
        """The ball's multiplier draws p towards the centre, until its projection is in the ball."""

        def excess(share: Number) -> Number:
            return norm(on_polyhedron(centre + (p - centre) * share) - centre) - radius

        if (outer := excess(1)) <= 0:
            return on_polyhedron(p)
        if (inner := excess(0)) > 0:
            raise Singular(_EMPTY)
        share = root_between(excess, (0 * inner, inner), (1, outer), 1, roundoff(p)) if inner else 0
        return on_polyhedron(centre + (p - centre) * share)

    return on_both if linear else on_ball


@np.errstate(all="ignore")
def _ball(c: Constraint, x: Point) -> tuple[Point, Number] | None:
    """Return the centre and the radius, if c is a multiple of r² − ‖x − m‖² or of r − ‖x − m‖."""
    if c.function:
        return None
    x = x + oblique(x) / 7
    g, bend = c.gradient(x), c.hessian(x).trace()
    for power in (2, 1):
        if not (bend and len(x) + power - 2):
            continue
        centre = x - g * ((len(x) + power - 2) / bend)
        factor = -bend / (power * (len(x) + power - 2)) * norm(x - centre) ** (2 - power)
        top = c.value(centre)
        if not (top / factor > 0 and (factor > 0 or c.equality)):
            continue
        radius = (top / factor) ** (1 / power)
        probes = [oblique(x, phase) * (radius / norm(oblique(x, phase))) for phase in range(6)]
        misfits = [c.value(centre + d * k) / top - 1 + k**power for d in probes for k in (1, 3)]
        if all(abs(misfit) < 1e-6 for misfit in misfits):
            return centre, radius
    return None
