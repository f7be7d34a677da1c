"""Formulas as fast functions of a point, in floats, in many digits and on grids."""

import collections
import functools
import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy

from workbench.derivatives.elementary import UNDEFINED, Function, function_in, number_in
from workbench.derivatives.enclosures import Budget
from workbench.derivatives.graph import Node, operands_first, placeholders
from workbench.numerics.intervals import Interval
from workbench.numerics.precision import Number, Point, context_of, to_number


class real_sign(sympy.Function):
    """sign, for an argument taken to be real. Its derivative has no DiracDelta."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sympy.S.Zero


class real_abs(sympy.Function):
    """abs, for an argument taken to be real: SymPy's own differentiates |ln x| as complex."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return real_sign(self.args[0])


def as_real(expression: sympy.Expr) -> sympy.Expr:
    """Rewrite an expression so that its derivatives stay real and can be compiled."""
    for old, new in (
        (sympy.Abs, real_abs),
        (sympy.sign, real_sign),
        (sympy.re, lambda argument: argument),
        (sympy.im, lambda argument: sympy.S.Zero),
        (sympy.DiracDelta, lambda *arguments: sympy.S.Zero),
    ):
        if expression.has(old):
            expression = expression.replace(old, new)
    return expression


class Compiled:
    """Nodes whose inputs are x[i] and p[i], as straight-line code for any arithmetic.

    Outside the domain the result is NaN, and past the range of floats it is infinite.
    """

    def __init__(self, expressions: list[Node]) -> None:
        self.expressions = expressions
        source, self._constants = _write(self.expressions)
        self._code = compile(source, "<formula>", "exec")
        self._in_arithmetic = functools.lru_cache(maxsize=8)(self._bind)

    def __call__(self, x: Point, parameters: Sequence[float]) -> list[Number]:
        if x.dtype.kind != "O":
            return self.on_list(x.tolist(), parameters)
        context = context_of(x)
        function = self._in_arithmetic(context)
        try:
            return function(x.tolist(), [to_number(value, context) for value in parameters])
        except (OverflowError, *UNDEFINED) as error:
            result = context.inf if isinstance(error, OverflowError) else context.nan
            return [result] * len(self.expressions)

    def on_list(self, x: list[float], parameters: Sequence[float]) -> list[float]:
        function = self._for_floats
        try:
            return function(x, parameters)
        except OverflowError:  # NumPy goes on with ±∞, and so finds that 1/(1 + e⁸⁰⁰) is 0
            return self.on_grid(np.array(x), parameters).tolist()
        except UNDEFINED:
            return [math.nan] * len(self.expressions)

    @np.errstate(all="ignore")
    def on_grid(self, points: Point, parameters: Sequence[float]) -> Point:
        """Evaluate at many float points at once. Coordinates and results go on the last axis."""
        coordinates = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
        results = self.on_arrays(coordinates, np.array(parameters), points.shape[:-1])
        return np.moveaxis(results, 0, -1)

    def on_arrays(self, x: Point, parameters: Any, shape: tuple[int, ...]) -> Point:
        """Evaluate where each coordinate and parameter is an array that broadcasts to `shape`."""
        results = np.empty((len(self.expressions), *shape))
        for i, result in enumerate(self._in_arithmetic("arrays")(x, parameters)):
            results[i] = result
        return results

    def on_intervals(
        self, boxes: Interval, parameters: Sequence[Interval], budget: Budget
    ) -> Interval:
        """Enclose the results over each box. Coordinates and results go on the last axis."""
        shape = np.broadcast_shapes(boxes.shape[:-1], *(value.shape for value in parameters))
        budget.spend(math.prod(shape), *self._size)
        x = [boxes[..., i] for i in range(boxes.shape[-1])]
        return Interval.stack(self._in_arithmetic("intervals")(x, parameters), shape)

    @functools.cached_property
    def _size(self) -> tuple[int, int]:
        """How many operations there are, and how many of those are functions."""
        nodes = list(operands_first(self.expressions, lambda node: node.operands))
        functions = sum(isinstance(node.operation, sympy.Expr) for node in nodes)
        return sum(max(len(node.operands) - 1, 1) for node in nodes if node.operands), functions

    @functools.cached_property
    def _for_floats(self) -> Function:
        return self._bind("floats")

    def _bind(self, arithmetic: Any) -> Function:
        """Give the code its numbers and functions."""
        names = {
            name: number_in(arithmetic, meaning)
            if isinstance(meaning, Fraction)
            else function_in(arithmetic, *meaning)
            for meaning, name in self._constants.items()
        }
        exec(self._code, names)
        return names["evaluate"]


def _write(results: Sequence[Node]) -> tuple[str, dict[Any, str]]:
    """Return the source of `evaluate(x, p)`, and the names it gives to numbers and functions."""
    nodes = list(operands_first(results, _operands))
    uses = collections.Counter([*results, *(part for node in nodes for part in _operands(node))])
    constants: dict[Any, str] = {}
    names: dict[Node, str] = {}
    lines, spare = ["def evaluate(x, p):"], []

    def constant(meaning: Any) -> str:
        return constants.setdefault(meaning, f"c{len(constants)}")

    for node in nodes:
        if isinstance(node.operation, Fraction):
            names[node] = constant(node.operation)
            continue
        code = _code_of(node, [names[part] for part in _operands(node)], constant)
        for part in _operands(node):  # reusing names frees each grid once it has been used
            uses[part] -= 1
            if not uses[part] and names[part].startswith("t"):
                spare.append(names[part])
        names[node] = spare.pop() if spare else f"t{len(lines)}"
        lines.append(f"{names[node]} = {code}")
    lines.append(f"return [{', '.join(names[node] for node in results)}]")
    return "\n    ".join(lines), constants


def _operands(node: Node) -> Sequence[Node]:
    """Spare multiplying by −1: a sum subtracts, and a product negates its first factor."""
    if node.operation == "+":
        return [term.operands[1] if _is_negation(term) else term for term in node.operands]
    if _is_negation(node) and (negated := node.operands[1]).operation == "*":
        return negated.operands
    return node.operands[_is_negation(node) :]


def _is_negation(node: Node) -> bool:
    return bool(node.operation == "*" and node.operands[0].operation == -1)


def _code_of(node: Node, operands: list[str], constant: Callable[[Any], str]) -> str:
    operation = node.operation
    if _is_negation(node):
        return "-" + "*".join(operands)
    if operation == "+":
        signs = ["-" if _is_negation(term) else "+" for term in node.operands]
        terms = [*map(operator.add, signs, operands)]
        return "".join([*sorted(terms[:2]), *terms[2:]]).lstrip("+")  # −a + b is b − a, to the bit
    if operation == "^":
        (base, exponent), power = placeholders(2), node.operands[1].operation
        if isinstance(power, Fraction) and power.denominator == 1:
            return "*".join(operands[:1] * 2) if power == 2 else "**".join(operands)
        operation = sympy.sqrt(base) if power == Fraction(1, 2) else base**exponent
    if isinstance(operation, str):
        return operation.join(operands) if operands else operation
    return f"{constant((operation, len(operands)))}({', '.join(operands)})"
