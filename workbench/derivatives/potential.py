"""From a system g(x) = 0 to the function whose gradient it is."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import sympy

from workbench.derivatives.graph import operands_first
from workbench.derivatives.symbolic import Integrated, Symbolic
from workbench.numerics.precision import Point, context, is_finite, to_array

_ELEMENTARY = (sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.tan, sympy.atan, sympy.asin)
_ELEMENTARY += (sympy.sinh, sympy.cosh, sympy.asinh, sympy.erf)  # type: ignore[assignment]
_NOWHERE_DEFINED = "Found no point at which this gradient is defined. Give f itself instead."


def potential_of(gradient: Sequence[sympy.Expr], variables: Sequence[sympy.Symbol]) -> Symbolic:
    """Integrate a gradient, in closed form where SymPy's rules reach one."""
    if len(gradient) != len(variables):
        raise ValueError(
            f"A gradient has one formula for each variable, but there are {len(gradient)} for "
            f"{', '.join(map(str, variables))}. Name the variables with variables=, or use "
            "Problem.from_residuals."
        )
    system = Symbolic(sympy.S.Zero, variables, residuals=gradient)
    if len(variables) > 1 and (pair := _asymmetry(system)):
        (i, x), (j, y) = ((k, variables[k]) for k in pair)
        difference = f"∂g{i + 1}/∂{y} differs from ∂g{j + 1}/∂{x}"
        if _is_simple(gradient[i]) and _is_simple(gradient[j]):
            one, other = gradient[i].diff(y), gradient[j].diff(x)
            difference = f"∂g{i + 1}/∂{y} = {one}, but ∂g{j + 1}/∂{x} = {other}"
        raise ValueError(
            f"This system is not a gradient: {difference}. To solve it by least squares, use "
            "Problem.from_residuals."
        )
    if not all(map(_is_simple, gradient)):
        return _by_quadrature(system)
    f = sympy.S.Zero
    for g, x in zip(gradient, variables, strict=True):
        rest = sympy.expand(_as_powers(g) - f.diff(x))
        f += sympy.integrate(rest, x, manual=not rest.is_polynomial(x) or None, conds="none")
        if f.has(sympy.Integral, sympy.I) or not all(
            isinstance(function, _ELEMENTARY) for function in f.atoms(sympy.Function)
        ):
            return _by_quadrature(system)
    if any(g.has(sympy.Abs) for g in gradient):
        f = f.replace(_is_odd_root, lambda u: abs(u.base) ** u.exp * _sign_of(u.base, u.exp))
    return Symbolic(f, variables)


def _as_powers(g: sympy.Expr) -> sympy.Expr:
    """Write real odd roots as plain powers, which obey the same rules and SymPy can integrate."""
    g = g.replace(
        lambda u: _is_odd_root(u) and isinstance(u.base, sympy.Abs),
        lambda u: u.base.args[0] ** u.exp * _sign_of(u.base.args[0], u.exp),
    )
    return g.replace(lambda u: u.is_Pow and u.base.func is sympy.sign and u.exp == 2, lambda _: 1)


def _is_odd_root(u: sympy.Expr) -> bool:
    return bool(u.is_Pow and u.exp.is_Rational and u.exp.q > 1 and u.exp.q % 2)


def _sign_of(base: sympy.Expr, fraction: sympy.Rational) -> sympy.Expr:
    return sympy.sign(base, evaluate=False) ** (fraction.p % 2)


def _asymmetry(system: Symbolic) -> tuple[int, int] | None:
    """Compare ∂g_i/∂x_j with ∂g_j/∂x_i at scattered points: `simplify` can take minutes."""
    random, n = np.random.default_rng(0), len(system.variables)
    ranges = [(0, 1), (0, 3), (1, 3), (-1, 1), (-3, 3), (-3, 0), (100, 900), (-900, -100)]
    points = [to_array(random.uniform(low, high, n), context(60)) for low, high in ranges]
    jacobians = [J for J in (system.jacobian(x, ()) for x in points) if is_finite(J)]
    if not jacobians:
        raise ValueError(_NOWHERE_DEFINED)
    for jacobian in jacobians:
        sizes = abs(jacobian).max(axis=1)
        for i, j in itertools.combinations(range(n), 2):
            if abs(jacobian[i, j] - jacobian[j, i]) > (sizes[i] + sizes[j]) * 1e-40:
                return i, j
    return None


def _is_simple(expression: sympy.Expr) -> bool:
    """Tell whether SymPy can be trusted to multiply out and integrate this in a moment."""
    depth: dict[int, int] = {}
    terms: dict[int, int] = {}
    for part in operands_first([expression], lambda part: part.args):
        inner = [terms[id(argument)] for argument in part.args]
        power = math.ceil(abs(part.exp)) if part.is_Pow and part.exp.is_Rational else 1
        depth[id(part)] = 1 + max((depth[id(argument)] for argument in part.args), default=0)
        terms[id(part)] = (sum(inner) if part.is_Add else math.prod(inner)) ** min(power, 50)
        if depth[id(part)] > 7 or power > 50 or terms[id(part)] > 500:
            return False
    return True


def _by_quadrature(system: Symbolic) -> Symbolic:
    for coordinate in (0.0, 1.0, 0.5, 2.0, -1.0):
        base: Point = np.full(len(system.variables), coordinate)
        if is_finite(system.residuals(base, ())):
            return Integrated(system.residual_expressions, system.variables, base)
    raise ValueError(_NOWHERE_DEFINED)
