"""What SymPy's objects denote, as scalar expressions in real symbols."""

import numbers
from collections.abc import Sequence
from typing import Any

import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from workbench import formula
from workbench.derivatives.graph import substituted

SYMPY = sympy.Basic | sympy.MatrixBase
_MOST_TERMS = 10_000


def read_sympy(
    given: Sequence[Any], declared: Sequence[str] | None
) -> tuple[list[sympy.Expr], list[sympy.Symbol]]:
    """Return the entries and their symbols. Floats are made exact, as the parser makes them."""
    if not all(isinstance(entry, SYMPY | numbers.Real) for entry in given):
        raise ValueError("Give all the formulas as text, or all as SymPy expressions.")
    system = sympy.Tuple(*[f.expr if isinstance(f, sympy.Lambda) else f for f in given])
    matrices = {matrix: _explicit(matrix) for matrix in system.atoms(sympy.MatrixSymbol)}
    if system.has(sympy.Indexed, MatrixElement):
        system = _written_out(system, _MOST_TERMS)
    if matrices:
        system = system.xreplace(matrices).doit()
    system = sympy.Tuple(*_entries(system))
    system = system.xreplace({x: sympy.Symbol(str(x)) for x in system.atoms(sympy.Indexed)})
    system = system.xreplace({d: d.doit() for d in system.atoms(sympy.Derivative)})
    if system.atoms(sympy.core.function.AppliedUndef) or system.has(
        sympy.I, sympy.nan, sympy.oo, -sympy.oo, sympy.zoo
    ):
        raise ValueError("f must be real and finite, and use only functions that SymPy defines.")
    symbols = system.free_symbols.union(*matrices.values())
    present = formula.natural_order(set(map(str, symbols)))
    if declared and (missing := [name for name in present if name not in declared]):
        raise ValueError(f"variables= leaves out {', '.join(missing)}.")
    arguments = [str(x) for f in given if isinstance(f, sympy.Lambda) for x in f.variables]
    # An argument such as x in x[0] + x[1] stands for its entries.
    arguments = [x for x in arguments if not any(name.startswith(f"{x}[") for name in present)]
    real = {name: sympy.Symbol(name, real=True) for name in declared or [*arguments, *present]}
    changes = {symbol: real[str(symbol)] for symbol in system.free_symbols}
    changes = {old: new for old, new in changes.items() if old != new}
    changes |= {number: sympy.Rational(str(number)) for number in system.atoms(sympy.Float)}
    return [substituted(entry, changes) for entry in system], list(real.values())


def _entries(given: Any) -> list[sympy.Expr]:
    """Take equations, matrices and tuples apart."""
    if isinstance(given, sympy.Eq):
        return _entries(given.lhs - given.rhs)
    if isinstance(given, sympy.MatrixExpr):
        given = given.as_explicit()
    if isinstance(given, sympy.Tuple | sympy.MatrixBase):
        return [entry for part in given for entry in _entries(part)]
    if not isinstance(given, sympy.Expr | sympy.Poly):
        raise ValueError(f"{given} is neither an expression nor an equation.")
    return [given.as_expr()]


def _explicit(matrix: sympy.MatrixSymbol) -> sympy.ImmutableMatrix:
    rows, columns = matrix.shape
    if not (rows * columns).is_Integer or rows * columns > formula.MAX_VARIABLES:
        raise ValueError(f"{matrix} needs a definite size of at most {formula.MAX_VARIABLES}.")
    name = "{0}[{1}]" if columns == 1 else "{0}[{2}]" if rows == 1 else "{0}[{1}, {2}]"
    return sympy.ImmutableMatrix(rows, columns, lambda *at: sympy.Symbol(name.format(matrix, *at)))


def _written_out(part: Any, most: int) -> Any:
    """Write out the sums and products over x[i], since each x[i] is a variable of its own."""
    changes = {}
    for inner in (parts := sympy.preorder_traversal(part)):
        if isinstance(inner, sympy.Sum | sympy.Product) and inner.has(sympy.Indexed, MatrixElement):
            parts.skip()
            *others, (i, first, last) = inner.limits
            if not (first.is_Integer and last.is_Integer):
                raise ValueError(f"{i} must run between whole numbers, not {first} and {last}.")
            if (count := int(last - first) + 1) > most:
                raise ValueError(f"Written out, f has more than {_MOST_TERMS:,} terms.")
            term = inner.func(inner.function, *others) if others else inner.function
            terms = [_written_out(term.subs(i, first + k), most // count) for k in range(count)]
            changes[inner] = (sympy.Add if isinstance(inner, sympy.Sum) else sympy.Mul)(*terms)
    return part.xreplace(changes)
