"""Points in floats or in many digits.

A point is a NumPy vector: of floats, or of mpmath numbers when `digits=` is given. The point
carries its own arithmetic, so one piece of code serves both.
"""

import contextlib
import math
import numbers
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from workbench.numerics.many_digits import context as context

Number: TypeAlias = Any  # a float, or an mpmath number
Point: TypeAlias = NDArray[Any]
Matrix: TypeAlias = NDArray[Any]

FLOAT = np.dtype(float)
FLOAT_ROUNDOFF = 2.0**-53
FAR = 1e20  # this many times the scale of the start counts as infinity
_UNITS: ContextVar[Sequence[float]] = ContextVar("units", default=())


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
    context = context_of(x) if x.dtype.hasobject else None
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


@contextlib.contextmanager
def measured_in(units: Point) -> Iterator[None]:
    """Give each coordinate its unit, in this thread and for a while, as `solve` does for a run."""
    token = _UNITS.set([*map(float, units.tolist())])
    try:
        yield
    finally:
        _UNITS.reset(token)


def use_units(units: Point) -> None:
    """Change the units for the rest of a `measured_in` block."""
    _UNITS.set(units.tolist())


def units_of(x: Point) -> Sequence[float]:
    """Return the units in force; 1 outside any run."""
    return units if len(units := _UNITS.get()) == len(x) else [1] * len(x)


def scale(x: Point) -> Point:
    """Return the size each coordinate is measured against: itself, but at least its unit."""
    return np.maximum(abs(x), units_of(x))


def relative_size(step: Point, x: Point, units: Sequence[float] = ()) -> Number:
    """Return the largest coordinate of `step`, each measured against the scale of x."""
    largest = 0
    # With `strict`, zip takes twice as long, and every step of every run comes here.
    for change, size, unit in zip(step.tolist(), x.tolist(), units or units_of(x)):  # noqa: B905
        part = abs(change / (unit if -unit <= size <= unit else size))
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
