"""A function to minimise: its values and derivatives, counted."""

import copy
import dataclasses
import functools
import itertools
import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import numpy as np
import sympy

from workbench import formula
from workbench.derivatives import differenced
from workbench.derivatives.graph import is_small, substituted
from workbench.derivatives.potential import potential_of
from workbench.derivatives.symbolic import Symbolic
from workbench.numerics.precision import Matrix, Number, Point, context_of, like, to_array
from workbench.problem.formulas import (
    Formula,
    checked_parameters,
    read_formulas,
    variable_names,
)
from workbench.text import wording
from workbench.text.tracebacks import short_traceback

Window = Sequence[tuple[float, float]]
Curve = Callable[[Number], Number]
_FLOAT = np.dtype(float)
_DEEPEST_PRINTED = 40  # SymPy's printers recurse, several calls to a level


@dataclasses.dataclass(slots=True)
class Counts:
    """What a method has asked for. `cost` counts every number computed, value or derivative."""

    values: int = 0
    gradients: int = 0
    hessians: int = 0
    slopes: int = 0
    curvatures: int = 0
    cost: int = 0
    ceiling: float = math.inf  # a cost past which the next evaluation raises `Overspent`


class Overspent(Exception):
    """The only way to stop code that goes on evaluating, and never returns or yields."""


class Problem:
    """A function f of n real variables, given as text, in SymPy, or as a function of a vector.

    A formula has exact derivatives; a plain function gets them by differences, unless `gradient`
    and `hessian` supply them. `parameters` gives values to the names in a formula that are not
    variables. The other keywords say how the explorer first shows the problem.

    >>> Problem("x^2 + c x y + y^2", parameters={"c": 1}).gradient((1, 0))
    array([2., 1.])
    """

    @short_traceback
    def __init__(
        self,
        f: Formula | differenced.Function,
        variables: Sequence[str] | str | None = None,
        *,
        parameters: Mapping[str, float] | None = None,
        gradient: differenced.Function | None = None,
        hessian: differenced.Function | None = None,
        name: str | None = None,
        start: Any = None,
        window: Window | None = None,
        stationary_points: Sequence[Any] = (),
    ) -> None:
        self.parameters = checked_parameters(parameters or {})
        self.text = f if isinstance(f, str) else None
        self.name, self.start, self.window = name, start, window
        self.stationary_points = [np.array(x, dtype=float, ndmin=1) for x in stationary_points]
        self.counts = Counts()
        self._parameters = list(self.parameters.values())
        self._gradient, self._hessian = gradient, hessian
        self._function: Any = None
        self._symbolic: Any = None
        self._typed = [f] if isinstance(f, str) else []  # f, or the residuals, as text
        self.variables: tuple[str, ...] = variable_names(variables) or ()
        if isinstance(f, sympy.Poly):  # it is callable, but not on a vector
            f = f.as_expr()
        if isinstance(f, str | sympy.Expr | Symbolic):
            if gradient or hessian:
                raise ValueError("A formula has exact derivatives: leave out gradient=, hessian=.")
            if not isinstance(f, Symbolic):
                (expression,), symbols, constants = read_formulas([f], variables, self.parameters)
                f = Symbolic(expression, symbols, constants)
            self._symbolic = f
            self.variables = tuple(symbol.name for symbol in f.variables)
        elif callable(f):
            if self.parameters:
                raise ValueError("parameters= needs a formula, not a plain function.")
            if not all(given is None or callable(given) for given in (gradient, hessian)):
                raise ValueError("gradient= and hessian= must be functions of a vector.")
            self._function = f
        else:
            raise ValueError(
                "f must be a formula as text, a SymPy expression or a function of a vector, "
                f"not {type(f).__name__}."
            )

    @classmethod
    @short_traceback
    def from_residuals(
        cls, residuals: Sequence[Formula], variables: Sequence[str] | None = None, **keywords: Any
    ) -> Self:
        """Make f = ½‖P‖² from the left sides of a system P(x) = 0."""
        parameters = checked_parameters(keywords.get("parameters") or {})
        system, symbols, constants = read_formulas(residuals, variables, parameters)
        make = functools.partial(formula.construct, evaluate=all(map(is_small, system)))
        squares = make(sympy.Add, *[make(sympy.Pow, residual, 2) for residual in system])
        f = make(sympy.Mul, sympy.S.Half, squares)
        problem = cls(Symbolic(f, symbols, constants, system), **keywords)
        problem._typed = [text for text in residuals if isinstance(text, str)]
        return problem

    @classmethod
    @short_traceback
    def from_gradient(
        cls, gradient: Sequence[Formula], variables: Sequence[str] | None = None, **keywords: Any
    ) -> Self:
        """Make the f that has this gradient, or refuse a system that is not a gradient."""
        if keywords.get("parameters"):
            raise ValueError("from_gradient takes no parameters: write their values in.")
        system, symbols, _ = read_formulas(gradient, variables, {})
        return cls(potential_of(system, symbols), **keywords)

    def with_parameters(self, **values: float) -> Self:
        """Return the same formula with other parameters. Nothing is compiled again."""
        for name in values.keys() - self.parameters.keys():
            raise ValueError(wording.unknown("parameter", name, self.parameters))
        twin = self.recounted()
        twin.parameters = self.parameters | checked_parameters(values)
        twin._parameters = list(twin.parameters.values())
        return twin

    def recounted(self, size: int = 0) -> Self:
        """Return a copy with counts of its own. A plain function learns its `size` here."""
        twin = copy.copy(self)
        twin.counts = Counts()
        twin.variables = self.variables or tuple(f"x{i + 1}" for i in range(size))
        return twin

    # Values and derivatives. Each takes any sequence of numbers, and computes in its arithmetic.

    def value(self, x: Any) -> Number:
        """Return f(x): NaN where f is undefined."""
        x = self._point(x)
        self.counts.values += 1
        self.counts.cost += 1
        if self._symbolic:
            return self._symbolic.value(x, self._parameters)
        return differenced.call(self._function, x)

    def gradient(self, x: Any) -> Point:
        """Return ∇f(x)."""
        x = self._point(x)
        self.counts.gradients += 1
        if self._symbolic:
            self.counts.cost += len(x)
            return self._symbolic.gradient(x, self._parameters)
        if self._gradient:
            self.counts.cost += len(x)
            return _supplied(self._gradient, x, "gradient", x.shape)
        return np.array([differenced.difference(self.value, x, (i,)) for i in range(len(x))])

    def along(self, x: Point, direction: Point) -> tuple[Curve, Curve]:
        """Return f and its slope on the line x + t·direction, as two functions of t."""
        counts, n = self.counts, len(x)
        if not (self._symbolic and x.dtype is _FLOAT):
            return (
                lambda t: self.value(x + direction * t),
                lambda t: self.gradient(x + direction * t) @ direction,
            )
        # Line searches are most of the work, and on short vectors lists beat NumPy threefold.
        f, gradient = self._symbolic.on_lists
        parameters, d = self._parameters, direction.tolist()
        pairs = list(zip(x.tolist(), d, strict=True))

        def value(t: float) -> float:
            counts.values += 1
            counts.cost += 1
            return f([a + t * b for a, b in pairs], parameters)[0]

        def slope(t: float) -> float:
            counts.gradients += 1
            counts.cost += n
            return sum(map(operator.mul, gradient([a + t * b for a, b in pairs], parameters), d))

        return value, slope

    def hessian(self, x: Any) -> Matrix:
        """Return ∇²f(x)."""
        x = self._point(x)
        n = len(x)
        self.counts.hessians += 1
        if self._symbolic or self._hessian:
            self.counts.cost += n * (n + 1) // 2
            if self._symbolic:
                return self._symbolic.hessian(x, self._parameters)
            return _supplied(self._hessian, x, "hessian", (n, n))
        if self._gradient:
            rows = np.array([differenced.difference(self.gradient, x, (i,)) for i in range(n)])
            return (rows + rows.T) / 2
        matrix = np.empty((n, n), dtype=x.dtype)
        for i, j in itertools.combinations_with_replacement(range(n), 2):
            matrix[i, j] = matrix[j, i] = differenced.difference(self.value, x, (i, j))
        return matrix

    def slope(self, x: Any, i: int) -> Number:
        """Return ∂f/∂x_i, at the cost of that one entry of the gradient."""
        if self._gradient:
            return self.gradient(x).tolist()[i]
        self.counts.slopes += 1
        return self.partial(x, i)

    def curvature(self, x: Any, i: int) -> Number:
        """Return ∂²f/∂x_i², at the cost of that one entry of the Hessian."""
        if self._hessian:
            return self.hessian(x).tolist()[i][i]
        self.counts.curvatures += 1
        return self.partial(x, i, i)

    def partial(self, x: Any, *indices: int) -> Number:
        """Return any partial derivative: `partial(x, 0, 0, 1)` is ∂³f/∂x₀²∂x₁."""
        x = self._point(x)
        if self._symbolic:
            self.counts.cost += 1
            return self._symbolic.partial(x, self._parameters, indices)
        return np.array(differenced.difference(self.value, x, indices)).item()

    def residuals(self, x: Any) -> Point:
        """Return P(x), for a problem made by `from_residuals`. It counts as a value."""
        system = self._system()
        self.counts.values += 1
        self.counts.cost += 1
        return system.residuals(self._point(x), self._parameters)

    def jacobian(self, x: Any) -> Matrix:
        """Return P′(x), for a problem made by `from_residuals`. It counts as a gradient."""
        system = self._system()
        self.counts.gradients += 1
        self.counts.cost += len(self.variables)
        return system.jacobian(self._point(x), self._parameters)

    def sample(self, points: Point, *indices: int) -> Point:
        """Return f, or one partial derivative, at many float points at once, uncounted.

        The last axis of `points` holds the coordinates.
        """
        points = np.asarray(points, dtype=float)
        if self.variables and points.shape[-1:] != (len(self.variables),):
            raise ValueError(f"The last axis of points must hold {', '.join(self.variables)}.")
        if self._symbolic and indices:
            return self._symbolic.partials(points, self._parameters, indices)
        if self._symbolic:
            return self._symbolic.values(points, self._parameters)
        twin, rows = self.recounted(), points.reshape(-1, points.shape[-1])
        values = [twin.partial(x, *indices) if indices else twin.value(x) for x in rows]
        return np.array(values, dtype=float).reshape(points.shape[:-1])

    # What kind of problem this is.

    @property
    def expression(self) -> sympy.Expr | None:
        """f in SymPy, with the parameters' values in place; None for a plain function."""
        if not self._symbolic:
            return None
        values = [sympy.Rational(repr(value)) for value in self._parameters]
        changes = dict(zip(self._symbolic.parameters, values, strict=True))
        return substituted(self._symbolic.expression, changes)

    @property
    def function(self) -> differenced.Function | None:
        """The plain function that f was given as; None for a formula."""
        return self._function

    @property
    def stands_for(self) -> object:
        """What all copies of one problem share, whatever their counts and parameters."""
        return self._symbolic or self._function

    @property
    def equations(self) -> tuple[sympy.Expr, ...]:
        """The left sides of the system, for a problem made by `from_residuals`."""
        return self._system().residual_expressions

    @property
    def differenced(self) -> bool:
        """Whether the gradient comes from differences of f."""
        return not (self._symbolic or self._gradient)

    @property
    def expression_known(self) -> bool:
        return bool(self._symbolic)

    @property
    def has_residuals(self) -> bool:
        return bool(self._symbolic and self._symbolic.residual_expressions)

    @property
    def may_have_kinks(self) -> bool:
        return not self._symbolic or self._symbolic.may_have_kinks

    def written(self) -> str:
        """Return f as it can be typed, with its parameters by name; "" for a plain function."""
        if self.text is not None or not self._symbolic:
            return self.text or ""
        return _printed(self._symbolic.expression).replace("**", "^")

    def latex(self) -> str:
        """Return f typeset, with its parameters by name. Typed text keeps its order."""
        names = [sympy.latex(sympy.Symbol(name)) for name in self.variables]
        arguments = ", ".join(names if len(names) <= 4 else [names[0], r"\dots", names[-1]])
        if not self._symbolic:
            return rf"f({arguments or 'x'})\text{{, a Python function}}"
        if self._typed:
            parts = formula.typeset(self._typed, [*self.variables, *self.parameters])
            if self.has_residuals:
                parts = [rf"\frac{{1}}{{2}} \left({part}\right)^{{2}}" for part in parts]
            return f"f({arguments}) = {' + '.join(parts)}"
        if not is_small(self._symbolic.expression, _DEEPEST_PRINTED):
            return rf"f({arguments})\text{{, too large to typeset}}"
        return f"f({arguments}) = {sympy.latex(self._symbolic.expression, ln_notation=True)}"

    def _repr_latex_(self) -> str:
        values = "".join(
            rf",\quad {sympy.latex(sympy.Symbol(name))} = {value:g}"
            for name, value in self.parameters.items()
        )
        return rf"$\displaystyle {self.latex()}{values}$"

    def __repr__(self) -> str:
        if not self._symbolic:
            return f"Problem({getattr(self._function, '__name__', 'a function')})"
        written = _printed(self.expression) or self.text or "…"
        return f"Problem(f({', '.join(self.variables)}) = {written})"

    def _system(self) -> Symbolic:
        if not self.has_residuals:
            raise ValueError("This needs a system of equations: use Problem.from_residuals.")
        return self._symbolic

    def _point(self, x: Any) -> Point:
        if self.counts.cost > self.counts.ceiling:
            raise Overspent
        if type(x) is np.ndarray and x.dtype is _FLOAT and x.shape == (len(self.variables),):
            return x
        x = np.atleast_1d(x)
        if x.ndim != 1 or len(x) != (len(self.variables) or len(x)):
            raise ValueError(
                f"A point needs one number for each of {', '.join(self.variables)}, "
                f"but this one has {x.size}."
            )
        return to_array(x, context_of(x))


def _printed(expression: sympy.Expr) -> str:
    """Return SymPy's text for an expression, or "" if it is too large to print."""
    if not is_small(expression, _DEEPEST_PRINTED):
        return ""
    return _Printer().doprint(expression)


class _Printer(sympy.StrPrinter):
    def _print_Exp1(self, expr: sympy.Expr) -> str:
        return "exp(1)"  # SymPy's E would be read back as a variable


def _supplied(function: Any, x: Point, name: str, shape: tuple[int, ...]) -> Point:
    """Call a derivative that the user wrote."""
    try:
        result = function(x.copy())
    except (ArithmeticError, ValueError):
        result = np.full(shape, math.nan)
    if np.size(result) != math.prod(shape):
        raise ValueError(f"{name} must return shape {shape}, but returned {np.shape(result)}.")
    return like(x, result).reshape(shape)
