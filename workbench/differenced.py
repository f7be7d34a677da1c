"""A plain Python function of a vector, with its derivatives by differences."""

import functools
import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
import sympy

from workbench.precision import (
    Number,
    Point,
    context_of,
    is_finite,
    roundoff,
    shifted,
    to_number,
)

Function = Callable[[Point], Any]


def call(function: Function, x: Point, *, strict: bool = False) -> Number:
    """Return function(x) as one real number: NaN outside its domain, unless `strict`."""
    context = context_of(x)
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


def difference(f: Function, x: Point, indices: tuple[int, ...]) -> Any:
    """Return ∂ᵏf/∂x_i∂x_j… by central differences. f may return a vector.

    A first derivative takes four values and is good to about ε^¾.
    """
    order = len(indices)
    accuracy = 4 if order == 1 else 2
    step = roundoff(x) ** (1 / max(4, order + accuracy - 1, order + 2))
    for _ in range(8):
        widths = {i: (x[i] + step * max(abs(x[i]), 1)) - x[i] for i in indices}
        stencils = [_stencil(indices.count(i), accuracy) for i in widths]
        total, common = 0, None
        for nodes in itertools.product(*stencils):
            sample, weight = x, Fraction(1)
            for i, (offset, factor) in zip(widths, nodes, strict=True):
                sample, weight = shifted(sample, i, offset * widths[i]), weight * factor
            value = f(sample)
            # The weights sum to 0, so taking off the part all values share costs no digits.
            common = value if common is None else common
            total = total + (value - common) * weight.numerator / weight.denominator
        if is_finite(total):
            break
        step /= 16  # the stencil reaches out of the domain
    return total / math.prod(widths[i] for i in indices)


@functools.cache
def _stencil(order: int, accuracy: int) -> list[tuple[int, Fraction]]:
    reach = (order + accuracy - 1) // 2
    offsets = list(range(-reach, reach + 1))
    weights = sympy.finite_diff_weights(order, offsets, 0)[order][-1]
    return [(k, Fraction(int(w.p), int(w.q))) for k, w in zip(offsets, weights, strict=True) if w]
