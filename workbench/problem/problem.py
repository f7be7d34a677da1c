"""A function to minimise: its values and derivatives, counted."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Self

import numpy as np
import sympy

from workbench import formula
from workbench.derivatives.differenced import PlainResiduals, call
from workbench.derivatives.differences import slope_along
from workbench.derivatives.fit import Fit
from workbench.derivatives.graph import substituted
from workbench.derivatives.potential import potential_of
from workbench.derivatives.source import Source
from workbench.derivatives.symbolic import Symbolic, half_squares
from workbench.formula.statement import separate
from workbench.numerics.precision import FLOAT, Matrix, Number, Point, context_of, to_array
from workbench.problem import printing
from workbench.problem.constraints import UNUSED, Conditions, Read
from workbench.problem.counts import Counts, Overspent
from workbench.problem.data import read_fit, read_loss, read_quadratic, read_rows
from workbench.problem.formulas import (
    Formula,
    checked_parameters,
    read_formulas,
    size_of,
    variable_names,
)
from workbench.problem.from_sympy import SYMPY
from workbench.problem.functions import HalfSquares
from workbench.problem.python_model import PythonFit, as_columns, read_python_model
from workbench.problem.sources import is_function, source_of
from workbench.text import checks, wording
from workbench.text.tracebacks import short_traceback

Window = Sequence[tuple[float, float]]
Function = Callable[..., Any]
Curve = Callable[[Number], Number]
# Only the package uses these, but a release had them without their underscore.
_ONCE_PUBLIC = {
    "along",
    "complaint",
    "effort",
    "expression_known",
    "forgiving",
    "learn",
    "may_have_kinks",
    "measured",
    "recounted",
    "sized_for",
    "stands_for",
    "supplied",
}


class Problem:
    """A function f of n real variables, given as text, in SymPy, or as a Python function.

    A formula has exact derivatives. A function, of one vector or of scalars, gets them by
    differences, unless `gradient` and `hessian` supply them. `parameters` gives values to the names
    in a formula that are not variables. `size` is the number of variables, for a formula that
    calls it n. `subject_to` lists constraints: text such as "x + y >= 1", SymPy relations,
    functions c with c(x) ≥ 0, or SciPy's dictionaries. The other keywords say how the explorer
    first shows it.

    >>> Problem("x^2 + c x y + y^2", parameters={"c": 1}).gradient((1, 0))
    array([2., 1.])
    """

    @short_traceback
    def __init__(
        self,
        f: Formula | Function | Source,
        variables: Sequence[str] | str | None = None,
        *,
        parameters: Mapping[str, float] | None = None,
        size: int | None = None,
        subject_to: Any = (),
        gradient: Function | None = None,
        hessian: Function | None = None,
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
        self.data: Any = None  # the table of a fit, as it was given
        f, stated = separate(f) if isinstance(f, str) else (f, [])
        self._conditions = conditions = Conditions(stated, subject_to)
        self._typed = [f] if isinstance(f, str) else []  # f, or the residuals, as text
        self._size_is_given = size is not None or variables is not None
        count = size_of(size, start)
        if conditions and variables is None and isinstance(f, str | SYMPY):
            variables = conditions.variables_with([f], self.parameters, count, False)
        source = source_of(f, variables, self.parameters, count, gradient, hessian)
        self._source = source.serving(self)
        self._parameters = [self.parameters[symbol.name] for symbol in source.parameters]
        self.variables: tuple[str, ...] = source.names or variable_names(variables) or ()
        if source.function and not self.variables:
            self.variables = self._arguments(source.function.size or size or 0)
        if size not in (None, len(self.variables)):
            raise ValueError(f"size={size}, but the variables are {', '.join(self.variables)}.")
        self.fit = source if isinstance(source, Fit | PythonFit) else None
        self._effort = source.effort  # the terms in one value of f, such as the rows of a fit
        self.n_rows = source.n_rows  # of the data, or 0
        self.function = source.function and source.function.given  # None for a formula
        self._stands_for: object = f if self.function is f else source  # all copies share it
        self._supplied = tuple(source.supplied)  # the orders of the derivatives that the user wrote
        self.differenced = not source.computes(1)  # whether ∇f comes from differences
        self._expression_known, self.has_residuals = source.exact, source.has_residuals
        self.constraints: tuple[Constraint, ...] = ()
        self._doubts: list[str] = []
        self._read_constraints()
        known = {*map(str, source.parameters), *conditions.used_names}
        for unused in self.parameters.keys() - known:
            if not (isinstance(source, Symbolic) or source.n_rows):
                raise ValueError("parameters= needs a formula, not a plain function or a matrix.")
            raise ValueError(UNUSED.format(unused))

    def _arguments(self, size: int) -> tuple[str, ...]:
        """Name a Python function's variables: after its arguments, or as its constraints do."""
        names = self._source.function.names(size)
        if size and self._conditions and not self._source.function.size:
            return tuple(self._conditions.variables_of_function(self.parameters, size))
        return names

    def _read_constraints(self) -> None:
        if not self._conditions:
            return
        names = self.variables or self._conditions.variables_of_function(self.parameters, 0)
        found, self._doubts = self._conditions.read(
            self._typed, self.has_residuals, names, list(self.parameters)
        )
        self.constraints = tuple(Constraint(read, names, self.parameters) for read in found)

    @classmethod
    @short_traceback
    def from_residuals(
        cls, residuals: Any, variables: Sequence[str] | None = None, **keywords: Any
    ) -> Self:
        """Make f = ½‖P‖² from a system P(x) = 0: its equations, their left sides, or a function."""
        single = isinstance(residuals, str | SYMPY) or not isinstance(residuals, Iterable)
        residuals = [residuals] if single else list(residuals)
        if residuals and all(map(is_function, residuals)):
            f = HalfSquares(residuals if residuals[1:] else residuals[0])
            return cls(PlainResiduals(f), variables, **keywords)
        parameters = checked_parameters(keywords.get("parameters") or {})
        size = size_of(keywords.get("size"), keywords.get("start"))
        keywords["subject_to"] = (conditions := Conditions([], keywords.get("subject_to"))).beside
        names = variables
        if conditions and variables is None:
            names = conditions.variables_with(residuals, parameters, size, True)
        system, symbols, constants = read_formulas(residuals, names, parameters, size, True)
        problem = cls(Symbolic(half_squares(system), symbols, constants, system), **keywords)
        problem._typed = [text for text in residuals if isinstance(text, str)]
        problem._size_is_given |= variables is not None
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

    @classmethod
    @short_traceback
    def from_matrix(
        cls, A: Any, b: Any = None, variables: Sequence[str] | None = None, **keywords: Any
    ) -> Self:
        """Make f = ½xᵀAx − bᵀx, whose gradient is Ax − b if A is symmetric."""
        return cls(read_quadratic(A, b, variables), **keywords)

    @classmethod
    @short_traceback
    def from_data(
        cls,
        formula: Any,
        data: Any,
        variables: Sequence[str] | None = None,
        *,
        observed: str | None = None,
        **keywords: Any,
    ) -> Self:
        """Make the least-squares fit of a model: f = ½ Σ (left side − right side)², over the rows.

        `data` is a CSV or TSV file, a mapping of columns or a data frame. The formula's other names
        are the unknowns. A Python model, such as `model(t, a, k)`, predicts the column `observed`.

        >>> Problem.from_data("y = a + b x", {"x": [0, 1, 2], "y": [1, 3, 4]}).residuals((1, 2))
        array([ 0.,  0., -1.])
        """
        if is_function(formula):
            data = as_columns(formula, data)
            problem = cls(read_python_model(formula, data, variables, observed), **keywords)
            problem.data = data
            return problem
        if observed is not None:
            raise ValueError("observed= goes with a Python model. A formula has its left side.")
        return cls._over_rows(read_fit, formula, data, variables, keywords)

    @classmethod
    @short_traceback
    def from_loss(
        cls, formula: str, data: Any, variables: Sequence[str] | None = None, **keywords: Any
    ) -> Self:
        """Make the mean of a formula over the rows of `data`, which is as in `from_data`.

        >>> Problem.from_loss("ln(1 + exp(-y w x))", {"x": [1, 3], "y": [-1, 1]}).gradient(0)
        array([-0.5])
        """
        return cls._over_rows(read_loss, formula, data, variables, keywords)

    @classmethod
    def _over_rows(
        cls, read: Function, text: Any, data: Any, variables: Any, keywords: dict[str, Any]
    ) -> Self:
        parameters = checked_parameters(keywords.get("parameters") or {})
        model, stated = separate(text) if isinstance(text, str) else (text, [])
        keywords["subject_to"] = stated + Conditions([], keywords.get("subject_to")).beside
        problem = cls(read(model, data, variables, parameters), **keywords)
        problem.text, problem.data = model.rstrip(", ") if stated else model, data
        return problem

    def with_parameters(self, **values: float) -> Self:
        """Return the same formula with other parameters. Nothing is compiled again."""
        for name in values.keys() - self.parameters.keys():
            raise ValueError(wording.unknown("parameter", name, self.parameters))
        twin = self._recounted()
        twin.parameters = self.parameters | checked_parameters(values)
        twin._parameters = [twin.parameters[symbol.name] for symbol in self._source.parameters]
        twin.constraints = tuple(
            c.with_parameters(**values) if c.parameters else c for c in self.constraints
        )
        return twin

    def _sized_for(self, start: Any) -> Self:
        """Return the problem with as many variables as a start has, if their number is open."""
        size = None if self._size_is_given or not self._typed else size_of(None, start)
        if size in (None, len(self.variables)):
            return self
        if not self._conditions.reading(self._typed, self.parameters, self.has_residuals).any_size:
            return self
        make: Any = self.from_residuals if self.has_residuals else type(self)
        kept = {"parameters": self.parameters, "subject_to": self._conditions.beside}
        twin = make(self.text or self._typed, size=size, name=self.name, **kept)
        twin._size_is_given = False
        return twin

    def _recounted(self, size: int = 0) -> Self:
        """Return a copy with counts of its own. A plain function learns its `size` here."""
        twin = object.__new__(type(self))  # copy.copy takes five times as long
        vars(twin).update(vars(self))
        twin.counts, twin._source = Counts(), self._source.serving(twin)
        if size and not self.variables:
            twin.variables = self._arguments(size)
            twin._read_constraints()
        return twin

    def _forgiving(self) -> Self:
        """Return a copy for looking far from the path, where any error of f means "undefined"."""
        if not (self.function or any(c.function for c in self.constraints)):
            return self
        twin = self._recounted()
        twin.constraints = tuple(c._forgiving() for c in self.constraints)
        if self.function:
            twin._source.forgiven = (Exception,)
        return twin

    def _learn(self, x: Point, column: bool = False) -> None:
        """Find how the Python functions take a point, from a start that may have been a column."""
        if self.function:
            for function in [self._source.function, *self._source.supplied.values()]:
                function.learn(x, column)
        for constraint in self.constraints:
            constraint._learn(x, column)

    def _complaint(self, x: Point, order: int = 0) -> Exception | None:
        """Return what a Python f, or its supplied derivative, raises at x in place of a NaN."""
        try:
            if order:
                self._source.supplied[order](x.copy())
            elif self.function:
                call(self._source.function, x, strict=True)
        except (ArithmeticError, ValueError, LookupError, TypeError, AttributeError) as error:
            return error
        return None

    # Values and derivatives. Each takes any sequence of numbers, and computes in its arithmetic.

    def value(self, x: Any) -> Number:
        """Return f(x): NaN where f is undefined."""
        x = self._point(x)
        self.counts.values += 1
        self.counts.cost += 1
        return self._source.value(x, self._parameters)

    def gradient(self, x: Any, rows: Any = None) -> Point:
        """Return ∇f(x), or its estimate from some rows of the data, at their share of the cost."""
        x = self._point(x)
        if rows is not None:
            return self._estimated_gradient(x, read_rows(rows, self.n_rows))
        self.counts.gradients += 1
        self.counts.cost += len(x) * self._source.computes(1)
        return self._source.gradient(x, self._parameters)

    def _estimated_gradient(self, x: Point, rows: Point) -> Point:
        counts, n = self.counts, self.n_rows
        counts.gradients += math.ceil((counts.rows + len(rows)) / n) - math.ceil(counts.rows / n)
        counts.rows += len(rows)
        counts.spend(len(x) * self._source.computes(1) * len(rows) / n)
        return self._source.gradient_over(x, self._parameters, rows) * n / len(rows)

    def _along(self, x: Point, direction: Point) -> tuple[Curve, Curve]:
        """Return f and its slope on the line x + t·direction, as two functions of t."""
        counts, n = self.counts, len(x)
        if x.dtype is not FLOAT or not self._source.on_lists:
            return (
                lambda t: self.value(x + direction * t),
                lambda t: self._slope_along(x + direction * t, direction),
            )
        # Line searches are most of the work, and on short vectors lists beat NumPy threefold.
        f, gradient = self._source.on_lists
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

        def slope_in_plane(t: float) -> float:  # written out, it takes half as long
            counts.gradients += 1
            counts.cost += 2
            (a, u), (b, v) = pairs
            first, second = gradient([a + t * u, b + t * v], parameters)
            return first * u + second * v

        return value, slope_in_plane if n == 2 else slope

    def _slope_along(self, x: Point, direction: Point) -> Number:
        if self.has_residuals or not self.differenced:
            return self.gradient(x) @ direction
        self.counts.slopes += 1
        return slope_along(self.value, x, direction)

    def hessian(self, x: Any) -> Matrix:
        """Return ∇²f(x)."""
        x = self._point(x)
        self.counts.hessians += 1
        self.counts.cost += len(x) * (len(x) + 1) // 2 * self._source.computes(2)
        return self._source.hessian(x, self._parameters)

    def _measured(self, x: Any) -> tuple[Point, Matrix, Point, Matrix]:
        """Return ∇f(x), ∇²f(x) and an estimate of each one's error, sparing no evaluations."""
        return self._source.measured(self._point(x), self._parameters)

    def slope(self, x: Any, i: int) -> Number:
        """Return ∂f/∂x_i, at the cost of that one entry of the gradient."""
        if 1 in self._supplied:
            return self.gradient(x).tolist()[i]
        self.counts.slopes += 1
        return self.partial(x, i)

    def curvature(self, x: Any, i: int) -> Number:
        """Return ∂²f/∂x_i², at the cost of that one entry of the Hessian."""
        if 2 in self._supplied:
            return self.hessian(x).tolist()[i][i]
        self.counts.curvatures += 1
        return self.partial(x, i, i)

    def partial(self, x: Any, *indices: int) -> Number:
        """Return any partial derivative: `partial(x, 0, 0, 1)` is ∂³f/∂x₀²∂x₁."""
        x = self._point(x)
        self.counts.cost += self._source.exact
        return self._source.partial(x, self._parameters, indices)

    def residuals(self, x: Any) -> Point:
        """Return P(x), for a system or a fit. It counts as a value."""
        system = self._system()
        self.counts.values += 1
        self.counts.cost += 1
        return system.residuals(self._point(x), self._parameters)

    def jacobian(self, x: Any) -> Matrix:
        """Return P′(x), for a system or a fit. It counts as a gradient."""
        system = self._system()
        self.counts.gradients += 1
        self.counts.cost += len(self.variables) * system.exact
        return system.jacobian(self._point(x), self._parameters)

    def sample(self, points: Point, *indices: int) -> Point:
        """Return f, or one partial derivative, at many float points at once, uncounted.

        The last axis of `points` holds the coordinates.
        """
        points = np.asarray(points, dtype=float)
        if self.variables and points.shape[-1:] != (len(self.variables),):
            raise ValueError(f"The last axis of points must hold {', '.join(self.variables)}.")
        return self._source.sample(points, self._parameters, indices)

    @property
    def expression(self) -> sympy.Expr | None:
        """f in SymPy, with the parameters' values in place; None for a plain function."""
        if self._source.expression is None:
            return None
        values = [sympy.Rational(repr(value)) for value in self._parameters]
        changes = dict(zip(self._source.parameters, values, strict=True))
        return substituted(self._source.expression, changes)

    @property
    def equations(self) -> tuple[sympy.Expr, ...]:
        """The left sides of the system, for a problem made by `from_residuals`."""
        return self._system().residual_expressions

    @property
    def _may_have_kinks(self) -> bool:
        return self._source.may_have_kinks

    def written(self) -> str:
        """Return f and its constraints as they can be typed; "" if any is a plain function."""
        text = self.text or printing.written(self._source)
        if not (text and (beside := self._conditions.beside)):
            return text
        if any(constraint.function for constraint in self.constraints):
            return ""
        typed = all(isinstance(entry, str) for entry in beside)
        f, stated = separate(text)
        listed = [*stated, *beside] if typed else [c.text for c in self.constraints]
        return f"{f.strip()} subject to {'; '.join(map(str.strip, listed))}"

    def latex(self) -> str:
        """Return f and its constraints typeset, with parameters by name, in the order typed."""
        f = printing.latex(self, self._source, self._reading())
        return f + printing.conditions(self, typeset=True)

    def doubts(self) -> list[str]:
        """Say how each part of the typed text was read that may have been meant otherwise."""
        own = reading.doubts() if (reading := self._reading()) else []
        return list(dict.fromkeys([*own, *self._doubts]))

    def _reading(self) -> formula.Reading | None:
        if not self._typed:
            return None
        names = [*self.variables, *self.parameters]
        return formula.Reading(self._typed, names, self.parameters, self.has_residuals)

    def __repr__(self) -> str:
        return f"Problem({printing.summary(self, self._source)}{printing.conditions(self)})"

    _repr_latex_ = printing.display

    def __dir__(self) -> list[str]:
        return [name for name in super().__dir__() if name not in _ONCE_PUBLIC]

    def _system(self) -> Source:
        if not self.has_residuals:
            raise ValueError(f"This needs {checks.SYSTEM}.")
        return self._source

    def _point(self, x: Any) -> Point:
        if self.counts.cost > self.counts.ceiling:
            raise Overspent
        if type(x) is np.ndarray and x.dtype is FLOAT and x.shape == (len(self.variables),):
            return x
        x = np.atleast_1d(x)
        if x.ndim != 1 or len(x) != (len(self.variables) or len(x)):
            raise ValueError(
                f"A point needs one number for each of {', '.join(self.variables)}, "
                f"but this one has {x.size}."
            )
        return to_array(x, context_of(x))


for _name in _ONCE_PUBLIC:  # a __getattr__ would slow down every other attribute
    setattr(Problem, _name, property(operator.attrgetter(f"_{_name}")))


class Constraint(Problem):
    """c(x) ≥ 0, or c(x) = 0 if it is an `equality`. Its values and derivatives are those of c.

    c is the larger side less the smaller, or left less right. `text` is its label, and `given` is
    what `subject_to=` needs to make it again. It is `linear` if that is known from its formula.
    """

    text: str

    def __init__(self, read: Read, names: Sequence[str], parameters: Mapping[str, float]) -> None:
        super().__init__(read.source, names, parameters=parameters if read.source.exact else None)
        self.text, self.given, self._latex = read.text, read.given, read.latex
        self.equality, self.strict = read.sign == "=", read.sign in "<>"
        self.linear = read.source.is_of_degree(1)

    def latex(self) -> str:
        return self._latex

    def __repr__(self) -> str:
        return f"Constraint({self.text})"
