"""Whether a stationary point is a minimum, also where the Hessian cannot tell."""

import numpy as np

from workbench.methods.linearised import bending, made_feasible, multipliers_at
from workbench.numerics.precision import FLOAT_ROUNDOFF, Point, scale, to_array
from workbench.problem import Problem
from workbench.solving.finding import Kind
from workbench.solving.thresholds import AROUND, CLEAR, FIRM, MARGIN, TREMBLE


def is_minimum(problem: Problem, x: Point, kind: Kind | None, error: float = 0) -> bool:
    """Trust `kind`, unless it is degenerate: then look for lower values of f around x.

    error: how far x may be from the stationary point, relative to its scale.
    """
    if kind != "degenerate":
        return kind == "minimum"
    x = to_array(x, None)
    sizes, value = scale(x), problem.value(x)
    hessian = problem.hessian(x) - bending(problem, x, multipliers_at(problem, x))
    bends, axes = np.linalg.eigh(np.nan_to_num(hessian) * sizes * sizes[:, None])
    mixed = np.random.default_rng(0).normal(size=(32, len(x))) / len(x) ** 0.5
    directions = np.vstack([axes.T, -axes.T, mixed @ axes.T]) * sizes
    around = x + np.multiply.outer(np.maximum(AROUND, CLEAR * error), directions)
    if problem.constraints:
        nearby = (made_feasible(problem, y) for y in [x, *np.vstack([*around])])
        value, *others = (np.nan if y is None else problem.value(y) for y in nearby)
        noise = (abs(value) + abs(problem.gradient(x)) @ sizes) * FLOAT_ROUNDOFF**0.75
        return not any(other < value - noise for other in others)
    # Lower ground may lie along a curve, as on Peano's surface. So slide down the firm directions.
    firm = bends > bends.max() / FIRM
    across = axes[:, firm] * sizes[:, None]
    flattest = around[:, [0, len(x)]].reshape(-1, len(x))
    floor = [y - across @ (problem.gradient(y) @ across / bends[firm]) for y in flattest]
    heights = problem.sample(np.vstack([*around, *floor]))
    above = (problem.gradient(x) @ across) ** 2 @ (1 / bends[firm])  # x itself is not quite down
    return not (heights < value - TREMBLE * FLOAT_ROUNDOFF * abs(value) - MARGIN * above).any()
