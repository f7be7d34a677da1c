"""Functions that are sums over the rows of a table, such as a least-squares fit."""

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy

from workbench.derivatives.compiled import Compiled
from workbench.derivatives.enclosures import Budget, Wanted
from workbench.derivatives.graph import operands_first
from workbench.derivatives.source import Parameters, Source
from workbench.derivatives.symbolic import Symbolic, half_squares
from workbench.numerics.intervals import Interval
from workbench.numerics.precision import FLOAT, Matrix, Number, Point, context_of, to_array

_BLOCK = 2**14  # rows × points computed at once: it fits the processor's cache


class Rows(Source):
    """f = Σ term. The columns are further parameters, with a value for each row.

    `formulas` holds the term, and then anything else that is wanted row by row.
    """

    labels: Mapping[sympy.Symbol, str]  # each column's name in the data, with its unit
    row_name: Callable[[int], str]  # a row, as the user knows it

    def __init__(
        self,
        formulas: Sequence[sympy.Expr],
        variables: Sequence[sympy.Symbol],
        parameters: Sequence[sympy.Symbol],
        columns: Mapping[sympy.Symbol, Point],
    ) -> None:
        self.variables = tuple(variables)
        self.names, self.parameters = tuple(map(str, variables)), tuple(parameters)
        self.columns = {symbol: column.astype(float) for symbol, column in columns.items()}
        self._given = list(columns.values())  # they may have more digits than floats
        self._in_digits: tuple[Any, Any] = None, None
        self.effort = self.n_rows = len(self._given[0])
        self._first = [(i,) for i in range(len(variables))]

        # The derivative of xᵇ is xᵇ ln x, which is NaN at x = 0. So the rows where a column under
        # a power is 0 get a graph of their own, in which it is the constant 0.
        raised = sorted(_under_powers(formulas[-1]) & columns.keys(), key=str)
        zeros = np.array([self.columns[symbol] == 0 for symbol in raised], dtype=bool)
        patterns, kinds = np.unique(zeros.reshape(-1, self.effort).T, axis=0, return_inverse=True)
        self._kinds, self._groups = kinds.ravel(), []
        for kind, pattern in enumerate(patterns):
            inputs = variables, [*parameters, *columns], (), [*itertools.compress(raised, pattern)]
            graphs = [Symbolic(formula, *inputs) for formula in formulas]
            self._groups.append((np.flatnonzero(kinds == kind), graphs))

    @functools.cached_property
    def may_have_kinks(self) -> bool:
        return any(graphs[-1].may_have_kinks for _, graphs in self._groups)

    def value(self, x: Point, parameters: Parameters) -> Number:
        return self.partial(x, parameters, ())

    def partial(self, x: Point, parameters: Parameters, indices: tuple[int, ...]) -> Number:
        return self._summed(x, parameters, [indices]).item()

    def gradient(self, x: Point, parameters: Parameters) -> Point:
        return self._summed(x, parameters, self._first)

    def gradient_over(self, x: Point, parameters: Parameters, rows: Point) -> Point:
        return self._summed(x, parameters, self._first, rows)

    def hessian(self, x: Point, parameters: Parameters) -> Matrix:
        pairs = list(itertools.combinations_with_replacement(range(len(x)), 2))
        matrix = np.empty((len(x), len(x)), x.dtype)
        for (i, j), entry in zip(pairs, self._summed(x, parameters, pairs), strict=True):
            matrix[i, j] = matrix[j, i] = entry
        return matrix

    def sample(self, points: Point, parameters: Parameters, indices: tuple[int, ...]) -> Point:
        x, count = points.reshape(-1, points.shape[-1]).T[..., None], max(1, _BLOCK // self.effort)
        values = np.empty(x.shape[1])
        for i in range(0, len(values), count):
            values[i : i + count] = self._summed(x[:, i : i + count], parameters, [indices])[0]
        return values.reshape(points.shape[:-1])

    def enclose(
        self, boxes: Interval, parameters: Sequence[Interval], wanted: Wanted, budget: Budget
    ) -> Interval:
        total = Interval(0)
        for rows, graphs in self._groups:
            inputs = [*parameters, *(Interval.around(column[rows]) for column in self._given)]
            total += graphs[0].enclose(boxes[..., None, :], inputs, wanted, budget).sum(-2)
        return total

    def is_of_degree(self, degree: int) -> bool:
        return all(graphs[0].is_of_degree(degree) for _, graphs in self._groups)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_in_digits": (None, None)}

    @np.errstate(all="ignore")
    def _summed(self, x: Point, parameters: Parameters, wanted: Wanted, batch: Any = None) -> Any:
        blocks = self._blocks(x, parameters, wanted, 0, batch)
        return functools.reduce(np.add, (np.add.reduce(terms, -1) for _, terms in blocks))

    def _blocks(
        self, x: Point, parameters: Parameters, wanted: Wanted, formula: int, batch: Any = None
    ) -> Iterator[tuple[Any, Matrix]]:
        """Yield some rows, with the derivatives of a formula at each along the last axis."""
        size = min(_BLOCK, 256 * _BLOCK // len(wanted))
        for kind, (group, graphs) in enumerate(self._groups):
            code = graphs[formula].compiled(*wanted)
            chosen = group if batch is None else batch[self._kinds[batch] == kind]
            for rows in (chosen[i : i + size] for i in range(0, len(chosen), size)):
                in_order = batch is None and rows[-1] - rows[0] < len(rows)
                index = slice(rows[0], rows[-1] + 1) if in_order else rows  # a slice copies nothing
                yield index, self._terms(code, x, parameters, index)

    def _terms(self, code: Compiled, x: Point, parameters: Parameters, rows: Any) -> Matrix:
        if (context := context_of(x)) is None:
            data = [column[rows] for column in self.columns.values()]
            shape = (*x.shape[1:-1], len(data[0]))
            return code.on_arrays(x, [*map(np.float64, parameters), *data], shape)
        held_in, table = self._in_digits
        if held_in is not context:
            table = np.transpose([to_array(column, context) for column in self._given])
            self._in_digits = context, table
        return np.array([code(x, [*parameters, *row]) for row in table[rows].tolist()]).T


class _Evaluated(NamedTuple):
    place: Any
    table: Any  # r, with J's columns below it
    value: Number
    gradient: Any


class Fit(Rows):
    """f = ½ Σ (left − right)². It keeps its last results, which a method and its watch share."""

    has_residuals = True
    _last = _Evaluated(None, (), 0, ())

    def __init__(self, left: sympy.Expr, right: sympy.Expr, *inputs: Any) -> None:
        self.left, self.right = left, right
        residual = sympy.Add(left, sympy.Mul(-1, right, evaluate=False), evaluate=False)
        super().__init__([half_squares([residual]), residual], *inputs)
        self._with_jacobian = [(), *self._first]
        self._is_one_block = len(self._groups) == 1 and self.effort <= _BLOCK

    def value(self, x: Point, parameters: Parameters) -> Number:
        return self._at(x, parameters, [()]).value

    def gradient(self, x: Point, parameters: Parameters) -> Point:
        return self._at(x, parameters, self._with_jacobian).gradient.copy()

    def residuals(self, x: Point, parameters: Parameters) -> Point:
        wanted = self._with_jacobian if x.dtype is FLOAT else [()]  # J is cheap, and comes next
        return self._at(x, parameters, wanted).table[0].copy()

    def jacobian(self, x: Point, parameters: Parameters) -> Matrix:
        return self._at(x, parameters, self._with_jacobian).table[1:].copy().T

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_last": Fit._last}

    def _at(self, x: Point, parameters: Parameters, wanted: Wanted) -> _Evaluated:
        place, last = (x.tolist(), parameters, x.dtype is FLOAT or context_of(x)), self._last
        if last.place != place or len(last.table) < len(wanted):
            last = self._last = _Evaluated(place, *self._evaluated(x, parameters, wanted))
        return last

    @np.errstate(all="ignore")
    def _evaluated(self, x: Point, parameters: Parameters, wanted: Wanted) -> tuple[Any, ...]:
        if self._is_one_block and x.dtype is FLOAT:  # the usual case needs no copy
            inputs = [*map(np.float64, parameters), *self.columns.values()]
            table = self._groups[0][1][1].compiled(*wanted).on_arrays(x, inputs, (self.effort,))
        else:
            table = np.empty((len(wanted), self.effort), x.dtype)
            for rows, terms in self._blocks(x, parameters, wanted, 1):
                table[:, rows] = terms
        square = (r := table[0]).dot(r)
        return table, (square if x.dtype.hasobject else float(square)) / 2, table[1:].dot(r)


def _under_powers(expression: sympy.Expr) -> set[sympy.Symbol]:
    parts = operands_first([expression], lambda part: part.args)
    bases = [part.base for part in parts if part.is_Pow and not part.exp.is_Integer]
    return {part for part in operands_first(bases, lambda part: part.args) if part.is_Symbol}
