"""SymPy expressions as fast functions of a point, in floats, in many digits and on grids."""

import builtins
import functools
import math
import types
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy

from workbench.precision import Number, Point, context_of, to_number


class real_sign(sympy.Function):
    """sign, for an argument taken to be real. Its derivative has no DiracDelta."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sympy.S.Zero


class real_abs(sympy.Function):
    """abs, for an argument taken to be real: SymPy's own differentiates |ln x| as complex."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return real_sign(self.args[0])


_REAL_FUNCTIONS = {
    "real_abs": abs,
    "real_sign": lambda value: (value > 0) * 1 - (value < 0) * 1 + 0 * value,
}


# A TypeError means that the result is complex.
_FAILURES = (OverflowError, MemoryError, ValueError, ZeroDivisionError, TypeError)


def _result_of(failure: Exception) -> float:
    return math.inf if isinstance(failure, OverflowError | MemoryError) else math.nan


def as_real(expression: sympy.Expr) -> sympy.Expr:
    """Rewrite an expression so that its derivatives stay real and can be compiled."""
    for old, new in (
        (sympy.Abs, real_abs),
        (sympy.sign, real_sign),
        (sympy.re, lambda argument: argument),
        (sympy.im, lambda argument: sympy.S.Zero),
        (sympy.DiracDelta, lambda *arguments: sympy.S.Zero),
    ):
        if expression.has(old):
            expression = expression.replace(old, new)
    return expression


def slots(name: str, count: int) -> list[sympy.Symbol]:
    """Return symbols that print as `name[0]`, `name[1]`, …

    Compiled code then reads only the coordinates it needs, and holds no name that a user chose.
    """
    return [sympy.Symbol(f"{name}[{i}]", real=True) for i in range(count)]


class Compiled:
    """Expressions in `slots` x and p, compiled for each arithmetic when first used in it.

    Outside the domain the result is NaN, and past the range of floats it is infinite.
    """

    def __init__(self, expressions: Sequence[sympy.Expr]) -> None:
        self.expressions = list(expressions)

    def __call__(self, x: Point, parameters: Sequence[float]) -> list[Number]:
        if x.dtype.kind != "O":
            return self.on_list(x.tolist(), parameters)
        context = context_of(x)
        exact = [to_number(value, context) for value in parameters]
        try:
            return list(map(context.mpf, self._for_context(context)(x.tolist(), exact)))
        except _FAILURES as error:
            return [context.mpf(_result_of(error))] * len(self.expressions)

    def on_list(self, x: list[float], parameters: Sequence[float]) -> list[float]:
        try:
            return list(map(float, self._for_floats(x, parameters)))
        except _FAILURES as error:
            return [_result_of(error)] * len(self.expressions)

    def on_grid(self, points: Point, parameters: Sequence[float]) -> Point:
        """Evaluate at many float points at once. Coordinates and results go on the last axis."""
        results = np.full((*points.shape[:-1], len(self.expressions)), np.nan)
        try:
            with np.errstate(all="ignore"):
                columns = self._for_arrays(np.moveaxis(points, -1, 0), parameters)
                for i, column in enumerate(columns):
                    results[..., i] = np.where(np.imag(column) == 0, np.real(column), np.nan)
        except (ArithmeticError, TypeError, ValueError):
            for index in np.ndindex(points.shape[:-1]):
                results[index] = self(points[index], parameters)
        return results

    def _lambdify(self, *modules: str) -> Any:
        arguments = sympy.symbols("x p")
        # Finding common subexpressions is slow for long lists, and they share little.
        share = 1 < len(self.expressions) <= 24
        return sympy.lambdify(
            arguments, self.expressions, [_REAL_FUNCTIONS, *modules], cse=share, docstring_limit=0
        )

    @functools.cached_property
    def _for_floats(self) -> Callable[..., Any]:
        """Use `math`, several times faster than NumPy on one point, if it has every function."""
        try:
            function = self._lambdify("math")
        except NotImplementedError:
            return self._for_arrays
        known = function.__globals__.keys() | vars(builtins).keys()
        return function if known >= set(function.__code__.co_names) else self._for_arrays

    @functools.cached_property
    def _for_arrays(self) -> Callable[..., Any]:
        return self._lambdify("scipy", "numpy")

    @functools.cached_property
    def _for_mpmath(self) -> Any:
        return self._lambdify("mpmath")

    def _for_context(self, context: Any) -> Callable[..., Any]:
        """Point the compiled code at a private context's functions, not the global ones."""
        code = self._for_mpmath.__code__
        names = {
            name: getattr(context, name, None) or self._for_mpmath.__globals__[name]
            for name in code.co_names
            if hasattr(context, name) or name in self._for_mpmath.__globals__
        }
        return types.FunctionType(code, names)
