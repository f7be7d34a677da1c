"""Checks that every constant in a formula is finite, real and of a workable size."""

import math

import sympy
from sympy import Expr
from sympy.core.evalf import PrecisionExhausted

from .limits import (
    MAX_CONSTANT_DEPTH,
    MAX_DIGITS,
    MAX_EXPONENT,
    OUT_OF_RANGE,
    TOO_MANY_DIGITS,
    in_range,
)

_NOT_FINITE = ("A constant that is not finite", "avoid division by zero, ln(0) and the like")
_NOT_REAL = ("A constant that is not real", "stay in the function's domain (cbrt takes any sign)")
_TOO_INVOLVED = ("A constant too involved to keep exact", "type its value as a decimal")
_LONGEST_INTEGER = 10**MAX_DIGITS
_SLACK = sympy.Float("1.000000001")  # so that rounding cannot push a constant past the limit
_LARGEST = sympy.Float(10) ** MAX_EXPONENT * _SLACK


class BadConstant(Exception):
    """Carries a cause and a remedy to the caller, who knows the place."""


class Inspector:
    """Checks expressions as they grow, visiting each part once."""

    def __init__(self) -> None:
        self._depths: dict[Expr, float] = {}  # infinite for whatever holds a variable

    def is_constant(self, expression: Expr) -> bool:
        return self._depth(expression) < math.inf

    def checked(self, expression: Expr) -> Expr:
        """Return the expression, or 0 for a zero in disguise such as sin²1 + cos²1 − 1."""
        try:
            self._depth(expression)
        except PrecisionExhausted:
            if expression.is_number:
                return sympy.S.Zero
            raise BadConstant(*_TOO_INVOLVED) from None
        return expression

    def _depth(self, expression: Expr) -> float:
        if expression not in self._depths:
            depths = [self._depth(part) for part in expression.args]
            depth = math.inf if expression.is_Symbol else 1 + max(depths, default=-1)
            if depth < math.inf:
                if depth > MAX_CONSTANT_DEPTH:
                    raise BadConstant(*_TOO_INVOLVED)
                _check_value(expression)
            elif expression.is_Mul:
                constants = [part for part in expression.args if self.is_constant(part)]
                _check_value(sympy.Mul(*constants, evaluate=False))
            self._depths[expression] = depth
        return self._depths[expression]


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
    for factor in sympy.Mul.make_args(base):
        number, inner = factor.as_base_exp()
        times = _largest_coefficient(inner) * _largest_coefficient(exponent)
        if number is sympy.E:  # exp(n·ln 2) turns into 2^n
            for logarithm in (
                (inner.atoms(sympy.log) | exponent.atoms(sympy.log)) if times > 100 else ()
            ):
                _check_digits(logarithm.args[0].as_coeff_Mul()[0], times)
        elif number.is_Rational:
            _check_digits(number, times)
            # A root sets SymPy factorising, which is slow long before printing is.
            if not exponent.is_Integer and max(abs(number.p), number.q) > 10**MAX_EXPONENT:
                raise BadConstant(*_TOO_INVOLVED)


def _largest_coefficient(expression: Expr) -> Expr:
    return max(abs(term.as_coeff_Mul()[0]) for term in sympy.Add.make_args(expression))


def _check_digits(number: sympy.Rational, times: Expr) -> None:
    if number and times * math.log10(max(abs(number.p), number.q)) > MAX_DIGITS:
        size = times * abs(math.log10(abs(number.p)) - math.log10(number.q))
        raise BadConstant(*(OUT_OF_RANGE if size > MAX_EXPONENT else TOO_MANY_DIGITS))
