"""Checks on what `solve` and the methods are given. Each error says what to change."""

import inspect
import numbers
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from workbench import differenced, formula, precision, wording
from workbench.move import Method
from workbench.precision import Number, Point, is_finite, oblique, roundoff, to_array
from workbench.problem import Problem

MAX_DIGITS = 10_000
MAX_ITERATIONS = 100_000
_TOO_MANY_VARIABLES = f"A problem can have at most {formula.MAX_VARIABLES} variables."


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    if not _is_number(value) or not least <= value <= most or value != int(value):
        raise ValueError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def context_for(digits: Any) -> Any:
    """Return the mpmath context that `digits=` asks for, or None for floats."""
    return (
        None if digits is None else precision.context(whole_number("digits", digits, 4, MAX_DIGITS))
    )


def positive(name: str, value: Any) -> Number:
    if not _is_number(value) or not (value > 0 and is_finite(value)):
        raise ValueError(f"{name} must be a positive number, not {_shown(value)}.")
    return value


def between(name: str, value: Any, least: float, most: float) -> Number:
    if not _is_number(value) or not least <= value <= most:
        raise ValueError(f"{name} must be a number from {least} to {most}, not {_shown(value)}.")
    return value


def one_of(name: str, value: Any, choices: Sequence[Any]) -> Any:
    if not isinstance(value, str | numbers.Integral) or value not in choices:
        raise ValueError(wording.unknown(name, value, map(str, choices)))
    return value


def coordinate(problem: Problem, given: Any) -> int:
    """Return the index of a coordinate given by its 0-based index or by its variable's name."""
    if isinstance(given, str):
        return problem.variables.index(one_of("variable", given, problem.variables))
    return whole_number("A coordinate's index", given, 0, len(problem.variables) - 1)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _shown(value: Any) -> str:
    return str(value) if _is_number(value) else repr(value)


def options_of(method: Method) -> dict[str, Any]:
    """Return a method's options, with their defaults: its parameters after the problem and x."""
    parameters = list(inspect.signature(method).parameters.values())[2:]
    return {
        parameter.name: parameter.default
        for parameter in parameters
        if parameter.name != "earlier"
        and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    }


def check_options(method: Method, name: str, options: Mapping[str, Any], n_starts: int) -> None:
    signature = inspect.signature(method)
    if n_starts > 1 and "earlier" not in signature.parameters:
        raise ValueError(f"{name} takes one start, not a list of {n_starts}.")
    try:
        signature.bind(None, None, **options)
    except TypeError as error:
        known = options_of(method)
        for option in options.keys() - known.keys():
            others = [*known, "start", "tol", "max_iterations", "max_cost", "digits"]
            raise ValueError(wording.unknown(f"option of {name}:", option, others)) from None
        raise ValueError(f"Cannot call {name}(problem, x, …): {error}.") from None


def read_starts(problem: Problem, start: Any, context: Any, several: bool) -> list[Point]:
    """Copy the start, or the list of starts, into the arithmetic of the run."""
    names, given = problem.variables, start
    if start is None:
        example = f"({', '.join(['1'] * len(names))})" if len(names) > 1 else "1"
        raise ValueError(f"Give a start, such as start={example}.")
    if (
        isinstance(start, Sequence)
        and not isinstance(start, str)
        and start[formula.MAX_VARIABLES :]
    ):
        raise ValueError(_TOO_MANY_VARIABLES)
    if isinstance(start, list | tuple) and start and all(isinstance(s, str) for s in start):
        start = [formula.parse_point(text) for text in start]
        start = [row[0] for row in start] if all(len(row) == 1 for row in start) else start
    elif isinstance(start, str):
        # In one variable, 0,5 is a half.
        lone_decimal = len(names) == 1 and re.fullmatch(r"\D*\d+,(?!000\b)\d+\D*", start)
        start = formula.parse_point(start.replace(",", ".") if lone_decimal else start)
    try:
        if np.iscomplexobj(start):
            raise TypeError
        rows = np.atleast_2d(to_array(start, context))
    except (TypeError, ValueError, OverflowError):
        raise ValueError(
            f"The start must be real numbers, such as (-1.2, 1), not {given!r}."
        ) from None
    column = rows.shape == (len(names), 1)
    if column or (len(rows) == 1 and len(names) == 1 and several):
        rows = rows.T
    if rows.ndim != 2 or not rows.size or rows.shape[1] != (len(names) or rows.shape[1]):
        raise ValueError(
            f"The start needs one number for each of {', '.join(names) or 'the variables'}, "
            f"but it has {rows.shape[-1]}."
        )
    if rows.shape[1] > formula.MAX_VARIABLES:
        raise ValueError(_TOO_MANY_VARIABLES)
    if not is_finite(rows):
        raise ValueError("The start must be finite, but it holds an infinity or a NaN.")
    return list(rows)


def check_start(problem: Problem, x: Point) -> None:
    """Refuse a start at which f is undefined, with the function's own complaint if it has one."""
    undefined = f"f is undefined at the start {wording.point(x)}"
    if problem.function:
        try:
            differenced.call(problem.function, x, strict=True)
        except (ArithmeticError, ValueError, IndexError, TypeError, AttributeError) as error:
            hint = f" {_NEEDS_DIGITS}" if x.dtype == object else ""
            if "positional argument" in str(error):
                hint = " f takes one vector: write lambda v: f(*v) for a function of several."
            raise ValueError(f"{undefined}: {type(error).__name__}: {error}.{hint}") from error
        if x.dtype == object and _rounds_to_floats(problem, x):
            raise ValueError(f"f rounds to floats inside. {_NEEDS_DIGITS}")
    if not is_finite(problem.value(x)):
        raise ValueError(f"{undefined}, or too large. Choose a start inside its domain.")


_NEEDS_DIGITS = (
    "With digits=, give f as a formula, or write it with arithmetic and NumPy's exp, log, sin, … "
    "rather than those of `math`."
)


def _rounds_to_floats(problem: Problem, x: Point) -> bool:
    """Tell whether f's slope, over a step that floats cannot see, differs from its true one."""
    if roundoff(x) > 1e-24:
        return False
    direction = oblique(x)
    beside = x + direction / 1009
    coarse, fine = (
        (problem.value(beside + direction / size) - problem.value(beside - direction / size)) * size
        for size in (10**7, 10**18)
    )
    return bool(abs(coarse - fine) > 1e-3 * abs(coarse))
