"""Gradients, Hessians and higher partials by differences, each with its error."""

import collections
import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np
import sympy

from workbench.derivatives.step import Function, along, along_axis
from workbench.numerics.precision import Matrix, Number, Point, relative_size, roundoff, scale


def first_differences(f: Function, x: Point, thorough: bool = False) -> tuple[Point, Point]:
    """Return ∂f/∂x_i and its error, in row i of each. f may return a vector."""
    here = f(x)
    estimates = [along_axis(f, x, here, i, 1, thorough) for i in range(len(x))]
    return np.array([e.derivative for e in estimates]), np.array([e.error for e in estimates])


def slope_along(f: Function, x: Point, direction: Point) -> Number:
    """Return ∇f·direction, for the cost of one entry of the gradient."""
    if not direction.any():
        return 0
    step = roundoff(x) ** 0.2 / 4 / relative_size(direction, x)
    return along(f, x, f(x), direction * step, 1).derivative / step


def second_differences(
    f: Function, x: Point, axes: Sequence[int], thorough: bool = False
) -> tuple[Matrix, Matrix]:
    """Return the Hessian in these coordinates and its error, from curvatures along diagonals."""
    here, fraction = f(x), roundoff(x) ** 0.25
    usual = scale(x)[list(axes)] * fraction
    pure = [along_axis(f, x, here, i, 2, thorough) for i in axes]
    hessian, error = np.diag([e.derivative for e in pure]), np.diag([e.error for e in pure])
    # Along an axis on which f is straight any step will do, but not on a diagonal.
    steps = [e.step if e.resolved else min(e.step, u) for e, u in zip(pure, usual, strict=True)]
    rises = [abs(hessian[i, i]) * step * step for i, step in enumerate(steps)]

    def balanced(i: int, j: int) -> Number:
        """Shorten a step over which f rises so far that its round-off would drown the other's."""
        step, rise, enough = steps[i], rises[i], max(rises[j], abs(here) / 100)
        while 0 < 16 * enough < rise and step > abs(x[axes[i]]) * fraction:
            step, rise = step / 4, rise / 16
        return step

    for i, j in itertools.combinations(range(len(axes)), 2):
        a, b, direction = balanced(i, j), balanced(j, i), x - x
        direction[axes[i]], direction[axes[j]] = a, b
        both = along(f, x, here, direction, 2)
        mixed = both.derivative - hessian[i, i] * a * a - hessian[j, j] * b * b
        doubt = both.error + error[i, i] * a * a + error[j, j] * b * b
        hessian[i, j] = hessian[j, i] = mixed * (abs(mixed) > doubt / 2) / (2 * a * b)
        error[i, j] = error[j, i] = doubt / (2 * a * b)
    return hessian, error


def differences_of_gradient(
    gradient: Function, x: Point, thorough: bool = False
) -> tuple[Matrix, Matrix]:
    """Return the Hessian and its error. Each mixed partial comes twice, and the better is kept."""
    rows, errors = first_differences(gradient, x, thorough)
    better = np.triu(errors <= errors.T) | np.tril(errors < errors.T)
    return np.where(better, rows, rows.T), np.where(better, errors, errors.T)


def partial_difference(f: Function, x: Point, indices: tuple[int, ...]) -> Number:
    """Return ∂ᵏf/∂x_i∂x_j…"""
    orders = collections.Counter(indices)
    if len(indices) == 1:
        return along_axis(f, x, f(x), indices[0], 1).derivative
    if len(indices) == 2:
        return second_differences(f, x, list(orders))[0].item(0, -1)
    # One central difference, narrowed where f has detail finer than the scale of x.
    eps, here, widths, total = roundoff(x), f(x), {}, 0
    for i in orders:
        length = min(scale(x)[i], along_axis(f, x, here, i, 2, thorough=True).step / eps**0.25)
        widths[i] = (x[i] + length * eps ** (1 / (len(indices) + 2))) - x[i]
    for corner in itertools.product(*map(_weights, orders.values())):
        sample, weight = x.copy(), sympy.prod(weight for _, weight in corner)
        for i, (offset, _) in zip(orders, corner, strict=True):
            sample[i] += offset * widths[i]
        total += (f(sample) - here) * int(weight.p) / int(weight.q)
    return np.array(total / math.prod(widths[i] for i in indices)).item()


@functools.cache
def _weights(order: int) -> list[tuple[int, sympy.Rational]]:
    """Return the offsets and weights of the shortest central difference of this order."""
    offsets = list(range(-((order + 1) // 2), (order + 1) // 2 + 1))
    weights = sympy.finite_diff_weights(order, offsets, 0)[order][-1]
    return [(k, weight) for k, weight in zip(offsets, weights, strict=True) if weight]
