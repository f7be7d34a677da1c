"""Constants and single functions in "floats", "arrays", "intervals" or an mpmath context."""

import builtins
import functools
import math
import types
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.special
import sympy

from workbench.derivatives.enclosures import interval_function
from workbench.derivatives.graph import placeholders
from workbench.numerics.intervals import Interval
from workbench.numerics.precision import Number, Point, context, to_number

Function = Callable[..., Any]
UNDEFINED = (ValueError, ZeroDivisionError, TypeError)  # a TypeError means a complex result
_MOST_BITS = 20_000  # mpmath would work for hours on the exponential or the sine of more
_COMMON = sympy.exp | sympy.log | sympy.sin | sympy.cos  # NumPy has them under the same names
_REAL_FUNCTIONS = {
    "real_abs": abs,
    "real_sign": lambda value: (value > 0) * 1 - (value < 0) * 1 + 0 * value,
    "softplus": lambda value: np.logaddexp(0, value),
    "logistic": scipy.special.expit,
}


class softplus(sympy.Function):
    """ln(1 + eᵘ), which does not overflow."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return logistic(self.args[0])


class logistic(sympy.Function):
    """1/(1 + e⁻ᵘ), whose derivative keeps its digits on both tails."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return logistic(self.args[0]) * logistic(-self.args[0])


def number_in(arithmetic: Any, value: Fraction) -> Number:
    """Return a constant; past the range of floats it is infinite."""
    if not isinstance(arithmetic, str):
        return to_number(value, arithmetic)
    if arithmetic == "intervals":
        return Interval.of_fraction(value)
    try:
        rounded = float(value)
    except OverflowError:
        rounded = math.inf if value > 0 else -math.inf
    return rounded if arithmetic == "floats" else np.float64(rounded)


@functools.lru_cache(maxsize=1024)
def function_in(arithmetic: Any, formula: sympy.Expr, count: int) -> Function:
    """Return one function of `count` operands. Its result is real, or it fails as `math` does."""
    if arithmetic == "intervals":
        return interval_function(formula)
    if isinstance(formula, sympy.coth):
        formula = 1 / sympy.tanh(*formula.args)  # SymPy writes it as a ratio that overflows
    if isinstance(formula, sympy.factorial):
        formula = sympy.gamma(formula.args[0] + 1)  # that of `math` takes integers only
    if arithmetic == "floats":
        return _for_floats(formula, count)
    if arithmetic == "arrays":
        return _for_arrays(formula, count)
    function = _for_context(formula, count, arithmetic)

    @functools.lru_cache(maxsize=16)  # f and its derivatives share their costliest parts
    def guarded(*operands: Number) -> Number:
        if any(arithmetic.mag(operand) > _MOST_BITS for operand in operands):
            raise OverflowError
        return arithmetic.mpf(function(*operands))

    return guarded


def _for_floats(formula: sympy.Expr, count: int) -> Function:
    """Use `math`, several times faster than NumPy on one point, if it has the function."""
    function = _lambdify(formula, count, "math")
    if function is None:
        on_arrays = _for_arrays(formula, count)
        return np.errstate(all="ignore")(lambda *operands: float(on_arrays(*operands)))
    return lambda *operands: float(function(*operands))


def _for_arrays(formula: sympy.Expr, count: int) -> Function:
    if isinstance(formula, _COMMON) and formula.args == tuple(placeholders(1)):
        return getattr(np, formula.func.__name__)
    function = _lambdify(formula, count, "scipy", "numpy")
    if function is None or formula.has(sympy.Integral, sympy.Sum, sympy.Product):
        precise = function_in(context(17), formula, count)
        return np.vectorize(lambda *operands: _or_nan(precise, operands), otypes=[float])

    def real(*operands: Point) -> Point:
        result = function(*operands)
        return np.where(result.imag, np.nan, result.real)

    with np.errstate(all="ignore"):
        return real if np.iscomplexobj(function(*np.ones((count, 1)))) else function


def _or_nan(function: Function, operands: Sequence[float]) -> float:
    try:
        return float(function(*map(float, operands)))
    except (OverflowError, *UNDEFINED):
        return math.nan


def _for_context(formula: sympy.Expr, count: int, private: Any) -> Function:
    """Point mpmath code at a private context's functions, not the global ones."""
    function = _lambdify(formula, count, "mpmath")
    if function is None:
        raise ValueError(
            f"Cannot compute {formula.func.__name__}, which f or a derivative of f needs. "
            "Write f with other functions, or as a plain function of a vector."
        )
    names = {name: getattr(private, name, value) for name, value in function.__globals__.items()}
    return types.FunctionType(function.__code__, names)


def _lambdify(formula: sympy.Expr, count: int, *modules: str) -> Any:
    """Return SymPy's translation of a function for these modules, or None if it has none."""
    try:
        function = sympy.lambdify(placeholders(count), formula, [_REAL_FUNCTIONS, *modules])
    except (NotImplementedError, ValueError):
        return None
    known = function.__globals__.keys() | vars(builtins).keys()
    return function if known >= set(function.__code__.co_names) else None
