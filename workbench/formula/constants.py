"""Checks that every constant in a formula is finite, real and of a workable size."""

import math
from typing import NamedTuple

import sympy
from sympy import Expr
from sympy.core.evalf import PrecisionExhausted

from .limits import (
    MAX_CONSTANT_DEPTH,
    MAX_CONSTANT_WORK,
    MAX_DIGITS,
    MAX_EXPONENT,
    OUT_OF_RANGE,
    TOO_INVOLVED,
    TOO_MANY_CONSTANTS,
    TOO_MANY_DIGITS,
    in_range,
)

_NOT_FINITE = ("A constant that is not finite", "avoid division by zero, ln(0) and the like")
_NOT_REAL = ("A constant that is not real", "stay in the function's domain (cbrt takes any sign)")
_LONGEST_INTEGER = 10**MAX_DIGITS
_FAINTEST_POWER = sympy.Rational(1, 10**30)  # SymPy never finishes telling 2^1e-300 from 1
_SLACK = sympy.Float("1.000000001")  # so that rounding cannot push a constant past the limit
_LARGEST = sympy.Float(10) ** MAX_EXPONENT * _SLACK


class BadConstant(Exception):
    """Carries a cause and a remedy to the caller, who knows the place."""


class Shape(NamedTuple):
    depth: int
    size: int
    constant: bool


class Inspector:
    """Checks expressions as they grow, visiting each part once."""

    def __init__(self) -> None:
        self._shapes: dict[Expr, Shape] = {}
        self._work = 0

    def spend(self, work: int) -> None:
        """Count work on constants, not time, so that every machine refuses the same formulas."""
        self._work += work
        if self._work > MAX_CONSTANT_WORK:
            raise BadConstant(*TOO_MANY_CONSTANTS)

    def spend_on_roots(self, radicands: list[Expr]) -> None:
        """SymPy multiplies the numbers under root signs together, and factorises the product."""
        digits = sum(_digits(number) for number in radicands if number.is_Rational)
        self.spend((digits // 20) ** 3 // 50)

    def checked(self, expression: Expr) -> Expr:
        """Return the expression, or 0 for a zero in disguise such as sin²1 + cos²1 − 1."""
        try:
            self.shape(expression)
        except PrecisionExhausted:
            if expression.is_number:
                return sympy.S.Zero
            raise BadConstant(*TOO_INVOLVED) from None
        return expression

    def shape(self, expression: Expr) -> Shape:
        if expression not in self._shapes:
            parts = [self.shape(part) for part in expression.args]
            depth = max((part.depth + 1 for part in parts), default=0)
            size = 1 + sum(part.size for part in parts)
            constant = not expression.is_Symbol and all(part.constant for part in parts)
            if constant:
                if depth > MAX_CONSTANT_DEPTH:
                    raise BadConstant(*TOO_INVOLVED)
                self.spend(_digits(expression) // 500 if expression.is_Rational else size // 2)
                _check_value(expression)
            elif expression.is_Mul:
                factors = [part for part in expression.args if self.shape(part).constant]
                self.shape(sympy.Mul(*factors, evaluate=False))
            self._shapes[expression] = Shape(depth, size, constant)
        return self._shapes[expression]


def _digits(number: sympy.Rational) -> int:
    return int(math.log10(abs(number.p * number.q) or 1)) + 1


def _check_value(constant: Expr) -> None:
    if constant.is_Rational:
        if not in_range(constant.p, constant.q):
            raise BadConstant(*OUT_OF_RANGE)
        if max(abs(constant.p), constant.q) >= _LONGEST_INTEGER:
            raise BadConstant(*TOO_MANY_DIGITS)
        return
    value = constant.evalf(15, strict=True, maxn=2 * MAX_EXPONENT + 30)
    if value is sympy.nan or not value.is_finite:
        raise BadConstant(*_NOT_FINITE)
    if not value.is_Number:
        raise BadConstant(*_NOT_REAL)
    if value and not 1 / _LARGEST <= abs(value) <= _LARGEST:
        raise BadConstant(*OUT_OF_RANGE)


def check_power(base: Expr, exponent: Expr) -> None:
    """Refuse a power before SymPy starts on the digits of any number that it would yield."""
    if base.is_Rational and exponent.is_Rational and 0 < abs(exponent) < _FAINTEST_POWER:
        raise BadConstant(*TOO_INVOLVED)
    for factor in sympy.Mul.make_args(base):
        number, inner = factor.as_base_exp()
        times = _largest_coefficient(inner) * _largest_coefficient(exponent)
        if number is sympy.E and times > 1:  # exp(n·ln 2) turns into 2^n
            for logarithm in _logarithms(inner) + _logarithms(exponent):
                _check_digits(logarithm.args[0].as_coeff_Mul()[0], times)
        elif number.is_Rational:
            _check_digits(number, times)


def _logarithms(expression: Expr) -> list[Expr]:
    """The logarithms that are factors of the expression's terms."""
    terms = sympy.Add.make_args(expression)
    return [f for term in terms for f in sympy.Mul.make_args(term) if isinstance(f, sympy.log)]


def _largest_coefficient(expression: Expr) -> Expr:
    return max(abs(term.as_coeff_Mul()[0]) for term in sympy.Add.make_args(expression))


def _check_digits(number: sympy.Rational, times: Expr) -> None:
    if number and times * math.log10(max(abs(number.p), number.q)) > MAX_DIGITS:
        size = times * abs(math.log10(abs(number.p)) - math.log10(number.q))
        raise BadConstant(*(OUT_OF_RANGE if size > MAX_EXPONENT else TOO_MANY_DIGITS))
