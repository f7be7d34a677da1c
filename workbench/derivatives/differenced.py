"""A plain Python function of a vector, with its derivatives by differences."""

import collections
import copy
import functools
import itertools
import math
import operator
from collections.abc import Callable
from typing import Any, Self

import numpy as np
import sympy

from workbench.derivatives.source import Parameters, Source
from workbench.numerics import precision
from workbench.numerics.precision import Matrix, Number, Point, is_finite, roundoff, to_number

Function = Callable[[Point], Any]


class PlainFunction(Source):
    """It takes differences through the problem that it serves, so that each value is counted."""

    exact = False

    def __init__(self, function: Function) -> None:
        self.function = function
        self.problem: Any = None

    def serving(self, problem: Any) -> Self:
        twin = copy.copy(self)
        twin.problem = problem
        return twin

    def value(self, x: Point, _: Parameters) -> Number:
        return call(self.function, x)

    def gradient(self, x: Point, _: Parameters) -> Point:
        return np.array([difference(self.problem.value, x, (i,)) for i in range(len(x))])

    def hessian(self, x: Point, _: Parameters) -> Matrix:
        matrix = np.empty((len(x), len(x)), dtype=x.dtype)
        for i, j in itertools.combinations_with_replacement(range(len(x)), 2):
            matrix[i, j] = matrix[j, i] = difference(self.problem.value, x, (i, j))
        return matrix

    def partial(self, x: Point, _: Parameters, indices: tuple[int, ...]) -> Number:
        return np.array(difference(self.problem.value, x, indices)).item()

    def sample(self, points: Point, _: Parameters, indices: tuple[int, ...]) -> Point:
        twin, rows = self.problem.recounted(), points.reshape(-1, points.shape[-1])
        values = [twin.partial(x, *indices) if indices else twin.value(x) for x in rows]
        return np.array(values, dtype=float).reshape(points.shape[:-1])


class SuppliedDerivatives(PlainFunction):
    """A plain function with a gradient, a Hessian or both that the user wrote."""

    def __init__(self, f: Function, gradient: Function | None, hessian: Function | None) -> None:
        super().__init__(f)
        self.supplied: dict[int, Function] = {k: g for k, g in [(1, gradient), (2, hessian)] if g}

    def gradient(self, x: Point, _: Parameters) -> Point:
        if 1 not in self.supplied:
            return super().gradient(x, _)
        return _supplied(self.supplied[1], x, "gradient", x.shape)

    def hessian(self, x: Point, _: Parameters) -> Matrix:
        if 2 in self.supplied:
            return _supplied(self.supplied[2], x, "hessian", x.shape * 2)
        rows = np.array([difference(self.problem.gradient, x, (i,)) for i in range(len(x))])
        return (rows + rows.T) / 2


def _supplied(function: Function, x: Point, name: str, shape: tuple[int, ...]) -> Point:
    try:
        result = function(x.copy())
    except (ArithmeticError, ValueError):
        result = np.full(shape, math.nan)
    if np.size(result) != math.prod(shape):
        raise ValueError(f"{name} must return shape {shape}, but returned {np.shape(result)}.")
    return precision.like(x, result).reshape(shape)


def call(function: Function, x: Point, *, strict: bool = False) -> Number:
    """Return function(x) as one real number: NaN outside its domain, unless `strict`."""
    context = precision.context_of(x)
    try:
        with np.errstate(all="ignore"):
            result = function(x.copy())
    except (ArithmeticError, ValueError) as error:
        if strict:
            raise
        return to_number(math.inf if isinstance(error, OverflowError) else math.nan, context)
    if isinstance(result, np.ndarray) and result.size == 1:
        result = result.item()
    if isinstance(result, complex) or hasattr(result, "_mpc_"):
        result = math.nan
    try:
        return to_number(result, context)
    except (TypeError, ValueError):
        raise ValueError(f"f must return one real number, but it returned {result!r}.") from None


def difference(f: Function, x: Point, indices: tuple[int, ...], narrowing: int = 1) -> Any:
    """Return ∂ᵏf/∂x_i∂x_j… by central differences. f may return a vector.

    A first derivative takes four values and is good to about ε^¾.
    """
    step = roundoff(x) ** (1 / max(4, len(indices) + 2)) / narrowing
    at, orders = x.tolist(), collections.Counter(indices)
    for _ in range(8):
        widths = {i: (at[i] + step * max(abs(at[i]), 1)) - at[i] for i in orders}
        total: Any = 0
        common: Any = None
        for offsets, numerator, denominator in _stencil(*orders.values()):
            sample = x.copy()
            for i, offset in zip(orders, offsets, strict=True):
                sample[i] = at[i] + offset * widths[i]
            value = f(sample)
            # The weights sum to 0, so taking off the part all values share costs no digits.
            common = value if common is None else common
            total = total + (value - common) * numerator / denominator
        if is_finite(total):
            break
        step /= 16  # the stencil reaches out of the domain
    if len(indices) == 2 and abs(total) <= 4 * roundoff(x) * abs(common):
        total = total * 0  # a curvature of pure round-off would send Newton's step anywhere
    return functools.reduce(operator.truediv, [widths[i] for i in indices], total)


@functools.cache
def _stencil(*orders: int) -> list[tuple[tuple[int, ...], int, int]]:
    """Return the offsets and weights for a derivative of these orders in as many coordinates."""
    axes = []
    for order in orders:
        offsets = list(range(-((order + 1) // 2), (order + 1) // 2 + 1))
        weights = sympy.finite_diff_weights(order, offsets, 0)[order][-1]
        axes.append({k: weight for k, weight in zip(offsets, weights, strict=True) if weight})
    stencil: dict[tuple[int, ...], Any] = collections.defaultdict(int)
    # Richardson's extrapolation makes gradients and Hessians exact on a quartic. Without it,
    # Newton's method would creep towards the minimum of x⁴.
    shares = {1: sympy.Rational(4, 3), 2: sympy.Rational(-1, 3)} if sum(orders) <= 2 else {1: 1}
    for (width, share), steps in itertools.product(shares.items(), itertools.product(*axes)):
        weight = math.prod(axis[k] for axis, k in zip(axes, steps, strict=True))
        stencil[tuple(k * width for k in steps)] += share * weight / width ** sum(orders)
    return [(offsets, int(weight.p), int(weight.q)) for offsets, weight in sorted(stencil.items())]
