"""Exact derivatives of a formula, each worked out and compiled when it is first asked for."""

import functools
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import sympy

from workbench.compiled import Compiled, as_real, slots
from workbench.precision import Matrix, Number, Point, like

Parameters = Sequence[float]
OnLists = Callable[[list[float], Parameters], list[float]]


class Symbolic:
    """f as a SymPy expression. Problems that differ only in their parameters share one."""

    def __init__(
        self,
        expression: sympy.Expr,
        variables: Sequence[sympy.Symbol],
        parameters: Sequence[sympy.Symbol] = (),
        residuals: Sequence[sympy.Expr] = (),
    ) -> None:
        self.expression = expression
        self.variables = tuple(variables)
        self.parameters = tuple(parameters)
        self.residual_expressions = tuple(residuals)
        self._x = slots("x", len(variables))
        self._slots: Mapping[sympy.Symbol, sympy.Symbol] = dict(
            zip([*variables, *parameters], self._x + slots("p", len(parameters)), strict=True)
        )
        self._derivatives: dict[tuple[int, ...], sympy.Expr] = {}
        self._partials: dict[tuple[int, ...], Compiled] = {}

    def value(self, x: Point, parameters: Parameters) -> Number:
        return self._value(x, parameters)[0]

    def values(self, points: Point, parameters: Parameters) -> Point:
        return self._value.on_grid(points, parameters)[..., 0]

    def partial(self, x: Point, parameters: Parameters, indices: tuple[int, ...]) -> Number:
        return self._partial(indices)(x, parameters)[0]

    def partials(self, points: Point, parameters: Parameters, indices: tuple[int, ...]) -> Point:
        return self._partial(indices).on_grid(points, parameters)[..., 0]

    def gradient(self, x: Point, parameters: Parameters) -> Point:
        return np.array(self._gradient(x, parameters))

    def hessian(self, x: Point, parameters: Parameters) -> Matrix:
        entries, places = self._hessian
        return np.array(entries(x, parameters))[places]

    def residuals(self, x: Point, parameters: Parameters) -> Point:
        return np.array(self._residuals(x, parameters))

    def jacobian(self, x: Point, parameters: Parameters) -> Matrix:
        return np.array(self._jacobian(x, parameters)).reshape(-1, len(x))

    @functools.cached_property
    def on_lists(self) -> tuple[OnLists, OnLists]:
        """f and its gradient as functions of a list of floats, each returning a list."""
        return self._value.on_list, self._gradient.on_list

    @functools.cached_property
    def may_have_kinks(self) -> bool:
        rough = (sympy.Abs, sympy.sign, sympy.Max, sympy.Min, sympy.Piecewise, sympy.Heaviside)
        roots = (power for power in self.expression.atoms(sympy.Pow) if not power.exp.is_Integer)
        return bool(self.expression.has(*rough) or any(True for _ in roots))

    def _in_slots(self, expression: sympy.Expr) -> sympy.Expr:
        return as_real(expression.xreplace(self._slots))

    def _derivative(self, indices: tuple[int, ...]) -> sympy.Expr:
        if indices not in self._derivatives:
            self._derivatives[indices] = (
                _differentiate(self._derivative(indices[:-1]), self._x[indices[-1]])
                if indices
                else self._in_slots(self.expression)
            )
        return self._derivatives[indices]

    def _partial(self, indices: tuple[int, ...]) -> Compiled:
        if indices not in self._partials:
            self._partials[indices] = Compiled([self._derivative(tuple(sorted(indices)))])
        return self._partials[indices]

    @functools.cached_property
    def _value(self) -> Compiled:
        return self._partial(())

    @functools.cached_property
    def _gradient(self) -> Compiled:
        return Compiled([self._derivative((i,)) for i in range(len(self._x))])

    @functools.cached_property
    def _hessian(self) -> tuple[Compiled, Matrix]:
        """Compile a zero and the entries that are not zero, and say where each one goes."""
        entries = [sympy.S.Zero]
        places = np.zeros((len(self._x), len(self._x)), dtype=int)
        for i in range(len(self._x)):
            present = self._derivative((i,)).free_symbols
            for j in range(i, len(self._x)):
                if self._x[j] in present:
                    places[i, j] = places[j, i] = len(entries)
                    entries.append(self._derivative((i, j)))
        return Compiled(entries), places

    @functools.cached_property
    def _residuals(self) -> Compiled:
        return Compiled([self._in_slots(residual) for residual in self.residual_expressions])

    @functools.cached_property
    def _jacobian(self) -> Compiled:
        return Compiled(
            [_differentiate(r, x) for r in self._residuals.expressions for x in self._x]
        )


def _differentiate(expression: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
    # Skipping the terms without x keeps a chain of 100 variables quick.
    terms = [term.diff(x) for term in sympy.Add.make_args(expression) if term.has(x)]
    derivative = as_real(sympy.Add(*terms))
    # SymPy writes (xᵖ)′ as p·xᵖ/x, which is 0/0 at the very point that matters.
    return (
        sympy.powsimp(derivative, combine="exp") if _has_free_exponent(expression) else derivative
    )


def _has_free_exponent(expression: sympy.Expr) -> bool:
    return any(not power.exp.is_Number for power in expression.atoms(sympy.Pow))


class Integrated(Symbolic):
    """f known by its gradient, with no closed form: its value is a line integral from `base`."""

    def __init__(
        self, gradient: Sequence[sympy.Expr], variables: Sequence[sympy.Symbol], base: Point
    ) -> None:
        t, self._base = sympy.Dummy("t"), base
        offsets = [x - sympy.Rational(b) for x, b in zip(variables, base, strict=True)]
        along = {x: x + (t - 1) * offset for x, offset in zip(variables, offsets, strict=True)}
        slope = sum(g.xreplace(along) * d for g, d in zip(gradient, offsets, strict=True))
        super().__init__(sympy.Integral(slope, (t, 0, 1)), variables)
        self._derivatives.update({(i,): self._in_slots(g) for i, g in enumerate(gradient)})

    def value(self, x: Point, parameters: Parameters) -> Number:
        if x.dtype != object:
            return float(self.values(x, parameters))
        base = like(x, self._base)
        return x[0].context.quad(
            lambda t: self.gradient(base + (x - base) * t, parameters) @ (x - base), [0, 1]
        )

    @functools.cached_property
    def on_lists(self) -> tuple[OnLists, OnLists]:
        return lambda x, parameters: [self.value(np.array(x), parameters)], self._gradient.on_list

    def values(self, points: Point, parameters: Parameters) -> Point:
        offsets = points - self._base
        samples = self._base + np.multiply.outer(_NODES, offsets)
        slopes = (self._gradient.on_grid(samples, parameters) * offsets).sum(axis=-1)
        return np.tensordot(_WEIGHTS, slopes, axes=1)


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
