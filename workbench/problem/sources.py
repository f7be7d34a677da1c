"""The source of values that suits f as it was given."""

from collections.abc import Mapping
from typing import Any

import sympy

from workbench.derivatives.differenced import PlainFunction, SuppliedDerivatives
from workbench.derivatives.source import Source
from workbench.derivatives.symbolic import Symbolic
from workbench.problem.formulas import read_formulas
from workbench.problem.from_sympy import SYMPY
from workbench.problem.functions import OfVector


def is_function(given: Any) -> bool:
    return callable(given) and not isinstance(given, SYMPY)


def source_of(
    f: Any,
    variables: Any,
    parameters: Mapping[str, float],
    size: int | None,
    gradient: Any,
    hessian: Any,
) -> Source:
    """Tell what kind of problem this is."""
    if not all(given is None or callable(given) for given in (gradient, hessian)):
        raise ValueError("gradient= and hessian= must be functions.")
    if is_function(f):
        f = OfVector(f, one_number=True)
        derivatives = [given and OfVector(given) for given in (gradient, hessian)]
        f = SuppliedDerivatives(f, *derivatives) if any(derivatives) else PlainFunction(f)
    elif gradient or hessian:
        raise ValueError(
            "gradient= and hessian= go with f as a Python function. A formula has exact "
            "derivatives: leave them out."
        )
    if isinstance(f, Source):
        return f
    if isinstance(f, sympy.Eq) or not isinstance(f, str | SYMPY):
        raise ValueError(
            "f must be a formula as text, a SymPy expression or a Python function, not "
            f"{type(f).__name__}. For equations, use Problem.from_residuals."
        )
    expressions, symbols, constants = read_formulas([f], variables, parameters, size)
    if len(expressions) != 1:
        raise ValueError(
            f"f must be one number, but this has {len(expressions)} entries. "
            "For a system, use Problem.from_residuals."
        )
    return Symbolic(expressions[0], symbols, constants)
