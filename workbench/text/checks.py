"""Checks on plain arguments. Each error says what to change."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.numerics import precision
from workbench.numerics.precision import Number, is_finite
from workbench.text import wording

SYSTEM = "a system of equations: use Problem.from_residuals or Problem.from_data"
MAX_DIGITS = 10_000
MAX_ITERATIONS = 100_000


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    if not is_number(value) or not least <= value <= most or value != int(value):
        raise ValueError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def context_for(digits: Any) -> Any:
    """Return the mpmath context that `digits=` asks for, or None for floats."""
    if digits is None:
        return None
    return precision.context(whole_number("digits", digits, 4, MAX_DIGITS))


def positive(name: str, value: Any) -> Number:
    if not is_number(value) or not (value > 0 and is_finite(value)):
        raise ValueError(f"{name} must be a positive number, not {_shown(value)}.")
    return value


def between(name: str, value: Any, least: float, most: float) -> Number:
    if not is_number(value) or not least <= value <= most:
        raise ValueError(f"{name} must be a number from {least} to {most}, not {_shown(value)}.")
    return value


def fraction(name: str, value: Any) -> Number:
    if not is_number(value) or not 0 < value < 1:
        raise ValueError(f"{name} must be a number above 0 and below 1, not {_shown(value)}.")
    return value


def one_of(name: str, value: Any, choices: Sequence[Any]) -> Any:
    if not isinstance(value, str | numbers.Integral | np.bool_) or value not in choices:
        raise ValueError(wording.unknown(name, value, map(str, choices)))
    return value


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _shown(value: Any) -> str:
    return str(value) if is_number(value) else repr(value)
