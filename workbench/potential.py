"""From a system g(x) = 0 to the function whose gradient it is."""

import itertools
from collections.abc import Sequence

import numpy as np
import sympy

from workbench.symbolic import Integrated, Symbolic

_ELEMENTARY = (sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.tan, sympy.atan, sympy.asin)
_ELEMENTARY += (sympy.sinh, sympy.cosh, sympy.asinh, sympy.erf)  # type: ignore[assignment]


def potential_of(gradient: Sequence[sympy.Expr], variables: Sequence[sympy.Symbol]) -> Symbolic:
    """Integrate a gradient, in closed form where SymPy's rules reach one."""
    if len(gradient) != len(variables):
        raise ValueError(
            f"A gradient has one formula for each variable, but there are {len(gradient)} for "
            f"{', '.join(map(str, variables))}. Name the variables with variables=, or use "
            "Problem.from_residuals."
        )
    for (i, x), (j, y) in itertools.combinations(enumerate(variables), 2):
        one, other = gradient[i].diff(y), gradient[j].diff(x)
        if one != other and not _vanishes(one - other):
            raise ValueError(
                f"This system is not a gradient: ∂g{i + 1}/∂{y} = {one}, but ∂g{j + 1}/∂{x} = "
                f"{other}. To solve it by least squares, use Problem.from_residuals."
            )
    f = sympy.S.Zero
    for g, x in zip(gradient, variables, strict=True):
        rest = sympy.expand(g - f.diff(x))
        f += sympy.integrate(rest, x, manual=not rest.is_polynomial(x) or None, conds="none")
        if f.has(sympy.Integral, sympy.I) or not all(
            isinstance(function, _ELEMENTARY) for function in f.atoms(sympy.Function)
        ):
            return _by_quadrature(gradient, variables)
    return Symbolic(f, variables)


def _vanishes(expression: sympy.Expr) -> bool:
    """Test at scattered points, to 40 digits: `simplify` can take minutes and still not know."""
    random = np.random.default_rng(0)
    symbols = sorted(expression.free_symbols, key=str)
    for lowest in (1, 1, 1, -3000, -3000, -3000):
        point = {x: sympy.Rational(int(random.integers(lowest, 3000)), 1009) for x in symbols}
        value = expression.xreplace(point).evalf(40, chop=1e-100)
        if value.is_real and abs(value) > 1e-100:
            return False
    return True


def _by_quadrature(gradient: Sequence[sympy.Expr], variables: Sequence[sympy.Symbol]) -> Symbolic:
    for coordinate in (0, 1, 0.5, 2, -1):
        base = dict.fromkeys(variables, sympy.Rational(coordinate))
        if all(g.xreplace(base).evalf().is_real for g in gradient):
            return Integrated(gradient, variables, np.full(len(variables), float(coordinate)))
    raise ValueError("Found no point to integrate this gradient from. Give f itself instead.")
