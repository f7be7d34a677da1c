"""Starts and coordinates, read against a problem."""

import re
from typing import Any

import numpy as np

from workbench import formula
from workbench.derivatives import differenced
from workbench.numerics.precision import Point, is_finite, oblique, roundoff, to_array
from workbench.problem.problem import Problem
from workbench.text import wording
from workbench.text.checks import one_of, whole_number

_TOO_MANY_VARIABLES = f"A problem can have at most {formula.MAX_VARIABLES} variables."
_NEEDS_DIGITS = (
    "With digits=, give f as a formula, or write it with arithmetic and NumPy's exp, log, sin, … "
    "rather than those of `math`."
)


def coordinate(problem: Problem, given: Any) -> int:
    """Return the index of a coordinate given by its 0-based index or by its variable's name."""
    if isinstance(given, str):
        return problem.variables.index(one_of("variable", given, problem.variables))
    return whole_number("A coordinate's index", given, 0, len(problem.variables) - 1)


def read_starts(problem: Problem, start: Any, context: Any, several: bool) -> list[Point]:
    """Copy the start, or the list of starts, into the arithmetic of the run."""
    names, given = problem.variables, start
    if start is None:
        example = f"({', '.join(['1'] * len(names))})" if len(names) > 1 else "1"
        raise ValueError(f"Give a start, such as start={example}.")
    if isinstance(start, list | tuple | range) and start[formula.MAX_VARIABLES :]:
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
