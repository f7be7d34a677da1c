"""A problem as text and as LaTeX."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy

from workbench import formula
from workbench.derivatives.graph import is_small

if TYPE_CHECKING:
    from workbench.problem.problem import Problem

_DEEPEST_PRINTED = 40  # SymPy's printers recurse, several calls to a level


def written(expression: sympy.Expr | None) -> str:
    """Return SymPy's text for an expression, or "" if there is none or it is too large."""
    if expression is None or not is_small(expression, _DEEPEST_PRINTED):
        return ""
    return _Printer().doprint(expression)


def latex(problem: "Problem", expression: sympy.Expr | None, typed: Sequence[str]) -> str:
    """Typeset f from the text that was typed, for f or for its residuals, or else from SymPy."""
    names = list(map(_symbol, problem.variables)) or ["x"]
    shown = names if len(names) <= 4 else [names[0], r"\dots", names[-1]]
    head = f"f({', '.join(shown)})"
    if problem.function:
        return rf"{head}\text{{, a Python function}}"
    if typed:
        parts = formula.typeset(typed, [*problem.variables, *problem.parameters])
        if problem.has_residuals:
            parts = [rf"\frac{{1}}{{2}} \left({part}\right)^{{2}}" for part in parts]
        return f"{head} = {' + '.join(parts)}"
    if not is_small(expression, _DEEPEST_PRINTED):
        return rf"{head}\text{{, too large to typeset}}"
    return f"{head} = {sympy.latex(expression, ln_notation=True)}"


def display(problem: "Problem") -> str:
    """Return f and the values of its parameters, as a notebook shows them."""
    values = (rf",\quad {_symbol(name)} = {value:g}" for name, value in problem.parameters.items())
    return rf"$\displaystyle {problem.latex()}{''.join(values)}$"


def summary(problem: "Problem") -> str:
    if problem.function:
        return f"Problem({getattr(problem.function, '__name__', 'a function')})"
    text = written(problem.expression) or problem.text or "…"
    return f"Problem(f({', '.join(problem.variables)}) = {text})"


def _symbol(name: str) -> str:
    return sympy.latex(sympy.Symbol(name))


class _Printer(sympy.StrPrinter):
    def _print_Exp1(self, expr: sympy.Expr) -> str:
        return "exp(1)"  # SymPy's E would be read back as a variable
