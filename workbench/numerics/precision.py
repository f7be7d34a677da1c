"""Points in floats or in many digits.

A point is a NumPy vector: of floats, or of mpmath numbers when `digits=` is given. The point
carries its own arithmetic, so one piece of code serves both.
"""

import functools
import math
import numbers
import threading
from decimal import Decimal
from typing import Any, TypeAlias

import mpmath
import numpy as np
from numpy.typing import NDArray

Number: TypeAlias = Any  # a float, or an mpmath number
Point: TypeAlias = NDArray[Any]
Matrix: TypeAlias = NDArray[Any]

FLOAT_ROUNDOFF = 2.0**-53
FAR = 1e20  # this many times the scale of the start counts as infinity

# NumPy's exp, sin, … call the method of that name on each object in an array.
_NUMPY_METHODS = {name: name for name in ("exp", "expm1", "log", "log10", "log1p", "sqrt")} | {
    numpy_name: mpmath_name
    for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
    for numpy_name, mpmath_name in ((name, name), (f"arc{name}", f"a{name}"))
}


def context(digits: int) -> Any:
    """Return an mpmath context that no other thread uses: the global one would race."""
    return _context(digits, threading.get_ident())


@functools.lru_cache(maxsize=32)
def _context(digits: int, thread: int) -> Any:
    private = mpmath.MPContext()
    private.dps = digits
    for numpy_name, mpmath_name in _NUMPY_METHODS.items():
        function = getattr(private, mpmath_name)
        setattr(private.mpf, numpy_name, lambda self, function=function: function(self))
    private.mpf.__format__ = _format
    return private


def _format(number: Number, spec: str) -> str:
    """Make f"{number:.3g}" work, also past the range of floats."""
    if not spec:
        return str(number)
    places = int("".join(filter(str.isdigit, spec.partition(".")[2])) or 6)
    if not number or not is_finite(number) or (1e-300 < abs(number) < 1e300 and places <= 15):
        return format(float(number), spec)
    return str(mpmath.nstr(number, places + (spec[-1] == "e"), strip_zeros=spec[-1] == "g"))


def context_of(x: Point) -> Any:
    """Return the mpmath context of a point or matrix, or None if it holds floats."""
    if x.dtype.kind != "O":
        return None
    return next((entry.context for entry in x.flat if hasattr(entry, "context")), None)


def to_number(value: Any, context: Any) -> Number:
    """Convert to a float, or into `context`, where 0.1 means a tenth."""
    if context is None:
        return float(value)
    if isinstance(value, numbers.Rational):
        return context.mpf(int(value.numerator)) / int(value.denominator)
    if isinstance(value, float | np.floating | np.bool_):
        return context.mpf(repr(float(value)))
    if hasattr(value, "evalf"):
        value = value.evalf(context.dps + 5)
    return context.mpf(str(value) if isinstance(value, Decimal) else value)


def to_array(values: Any, context: Any) -> Point:
    """Copy a vector or matrix into floats, or into `context`."""
    if context is None:
        return np.array(values, dtype=float)
    entries = np.array(values, dtype=object)
    converted = [to_number(entry, context) for entry in entries.flat]
    return np.array(converted, dtype=object).reshape(entries.shape)


def like(x: Point, values: Any) -> Point:
    """Copy `values` into the arithmetic of x."""
    return to_array(values, context_of(x))


def roundoff(x: Point) -> Number:
    """Return ε, the unit round-off of the arithmetic of x."""
    context = context_of(x)
    return FLOAT_ROUNDOFF if context is None else context.eps / 2


def is_finite(value: Any) -> bool:
    """Tell whether a number, or every entry of an array, is neither infinite nor NaN."""
    if not isinstance(value, np.ndarray):
        return bool(-math.inf < value < math.inf)
    entries = value.ravel().tolist()
    return bool(-math.inf < sum(entries) < math.inf) or all(map(is_finite, entries))


def log10(value: Number) -> float:
    """Return log₁₀|value| as a float: 10⁻¹⁵⁰⁰ is no float, but −1500 is."""
    if value == 0:
        return -math.inf
    if hasattr(value, "context") and is_finite(value):
        mantissa, exponent = value.context.frexp(abs(value))
        return math.log10(float(mantissa)) + float(value.context.mpf(exponent)) * math.log10(2)
    return math.log10(abs(float(value)))


def scale(x: Point) -> Point:
    """Return the size each coordinate is measured against: itself, but at least 1."""
    return np.maximum(abs(x), 1)


def relative_size(step: Point, x: Point) -> Number:
    """Return the largest coordinate of `step`, each measured against the scale of x."""
    largest = 0
    for change, size in zip(step.tolist(), x.tolist(), strict=True):
        part = abs(change) if -1 <= size <= 1 else abs(change / size)
        if part > largest or part != part:  # a NaN stays
            largest = part
    return largest


def oblique(x: Point, phase: int = 0) -> Point:
    """Return a direction on the scale of x that no axis or diagonal singles out."""
    return scale(x) * like(x, np.cos((np.arange(len(x)) + 0.5) * (phase + 1) + phase))


def shifted(x: Point, i: int, change: Number) -> Point:
    """Return a copy of x with `change` added to coordinate i."""
    moved = x.copy()
    moved[i] += change
    return moved


def axis(x: Point, i: int) -> Point:
    """Return the unit vector along coordinate i, in the arithmetic of x."""
    unit = x - x
    unit[i] += 1
    return unit
