"""A formula as a graph of elementary operations, and the chain rule on it.

SymPy gives the derivative of each function, but is not asked for that of the whole formula: it
repeats every shared part, so that a Hessian can take it minutes. Here each part exists once.
"""

import functools
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

import sympy

from workbench.formula import construct

MAX_NODES = 500_000
_SHALLOW = 8  # the depth to which SymPy simplifies in a moment
_WIDEST_SUM = 16  # longer sums become trees, so that a derivative can skip whole branches
_Item = TypeVar("_Item")


@dataclass(eq=False, slots=True, repr=False)
class Node:
    """One operation: "+", "*", "^", a number, an input's name, or a SymPy formula in `operands`."""

    operation: Any
    operands: tuple["Node", ...] = ()
    inputs: int = 0  # one bit for each input that it depends on


def operands_first(
    roots: Iterable[_Item], operands: Callable[[_Item], Iterable[_Item]]
) -> Iterator[_Item]:
    """Yield each item once, after its operands. A stack stands in for recursion."""
    seen: set[int] = set()
    stack = [(root, False) for root in roots]
    while stack:
        item, ready = stack.pop()
        if ready:
            yield item
        elif id(item) not in seen:
            seen.add(id(item))
            stack.append((item, True))
            stack.extend((operand, False) for operand in operands(item))


def substituted(expression: sympy.Expr, changes: Mapping[Any, sympy.Expr]) -> sympy.Expr:
    """Do SymPy's `xreplace`, but leave deep parts unsimplified: they can take it minutes."""
    done: dict[int, tuple[Any, int]] = {}
    for part in operands_first([expression], _arguments):
        if not (arguments := _arguments(part)):
            done[id(part)] = part.xreplace(changes), 0
            continue
        new, depths = zip(*[done[id(argument)] for argument in arguments], strict=True)
        changed = any(map(operator.is_not, new, arguments))
        rebuilt = construct(part.func, *new, evaluate=max(depths) < _SHALLOW) if changed else part
        done[id(part)] = rebuilt, max(depths) + 1
    return done[id(expression)][0]


def is_small(expression: sympy.Expr, depth: int = _SHALLOW) -> bool:
    """Tell whether SymPy can take this: it recurses, and visits a shared part each time."""
    depths: dict[int, int] = {}
    sizes: dict[int, int] = {}
    for part in operands_first([expression], lambda part: part.args):
        depths[id(part)] = max((depths[id(argument)] + 1 for argument in part.args), default=0)
        sizes[id(part)] = sum(sizes[id(argument)] for argument in part.args) + 1
    return depths[id(expression)] <= depth and sizes[id(expression)] <= 100_000


def check_derivatives(roots: Iterable[Node], order: int, variables: int) -> None:
    """Refuse, before any is taken, derivatives that would be too large.

    Each operation but a sum takes about two more for each of its partial derivatives.
    `variables` has the bits of the inputs that vary.
    """
    nodes = operands_first(roots, lambda node: node.operands)
    counts = [(node.inputs & variables).bit_count() for node in nodes if node.operation != "+"]
    if 2 * sum(math.comb(count + order - 1, order) for count in counts) > MAX_NODES:
        raise _too_large()


def _too_large() -> ValueError:
    return ValueError(
        f"The derivatives of this formula take more than {MAX_NODES:,} operations. "
        "Shorten it, or use fewer variables."
    )


def placeholders(count: int) -> list[sympy.Symbol]:
    """Return the symbols by which an operation's formula names its operands."""
    return [sympy.Symbol(f"u{i}", real=True) for i in range(count)]


class Graph:
    """Builds nodes, so that equal ones are the same object."""

    def __init__(self) -> None:
        self._nodes: dict[Any, Node] = {}
        self._derivatives: dict[tuple[Node, Node], Node] = {}
        self.zero, self.one = self.number(0), self.number(1)

    def number(self, value: int | Fraction) -> Node:
        return self._node(Fraction(value))

    def input(self, name: str) -> Node:
        new = Node(name, inputs=1 << len(self._nodes))
        return self._nodes.setdefault(name, new)

    def add(self, *terms: Node) -> Node:
        constant = sum(term.operation for term in terms if _is_number(term))
        rest = [term for term in terms if not _is_number(term)]
        if constant or not rest:
            rest.append(self.number(constant))
        return self._tree("+", rest, _WIDEST_SUM)

    def multiply(self, *factors: Node) -> Node:
        constant, rest = 1, []
        for factor in factors:
            scaled = factor.operation == "*" and _is_number(factor.operands[0])
            for part in factor.operands if scaled else [factor]:
                if _is_number(part):
                    constant *= part.operation
                else:
                    rest.append(part)
        if not (constant and rest):
            return self.number(constant)
        product = self._tree("*", rest, 2)
        return product if constant == 1 else self._node("*", self.number(constant), product)

    def power(self, base: Node, exponent: Node) -> Node:
        if exponent is self.zero or exponent is self.one:
            return base if exponent is self.one else self.one
        return self._node("^", base, exponent)

    def call(self, formula: sympy.Expr, *operands: Node) -> Node:
        return self._node(formula, *operands)

    def read(self, expression: sympy.Expr, symbols: Mapping[Any, Node]) -> Node:
        """Return the node of a SymPy expression, given those of its symbols."""
        done: dict[int, Node] = {}
        for part in operands_first([expression], _arguments):
            operands = [done[id(argument)] for argument in _arguments(part)]
            done[id(part)] = self._read_one(part, operands, symbols)
        return done[id(expression)]

    def derivative(self, node: Node, x: Node) -> Node:
        """Return the derivative of a node with respect to the input x."""

        def needed(parts: Iterable[Node]) -> list[Node]:
            return [p for p in parts if p.inputs & x.inputs and (p, x) not in self._derivatives]

        for part in operands_first(needed([node]), lambda part: needed(part.operands)):
            terms = [
                self.multiply(self._outer_derivative(part, i), self._derivatives[inner, x])
                for i, inner in enumerate(part.operands)
                if inner.inputs & x.inputs
            ]
            self._derivatives[part, x] = self.one if part is x else self.add(*terms)
        return self._derivatives.get((node, x), self.zero)

    def _outer_derivative(self, node: Node, i: int) -> Node:
        """Return the derivative of one operation with respect to its i-th operand."""
        if node.operation == "+":
            return self.one
        if node.operation == "*":
            return node.operands[1 - i]
        if node.operation == "^":
            base, exponent = node.operands
            if base is self.zero:  # 0ᵇ stays 0 as b changes
                return self.zero
            if i == 0:
                lower = self.add(exponent, self.number(-1))
                return self.multiply(exponent, self.power(base, lower))
            return self.multiply(node, self.call(sympy.log(*placeholders(1)), base))
        symbols = dict(zip(placeholders(len(node.operands)), node.operands, strict=True))
        return self.read(_rule(node.operation, i), symbols)

    def _read_one(self, part: Any, operands: list[Node], symbols: Mapping[Any, Node]) -> Node:
        if part.is_Symbol:
            return symbols[part]
        if part.is_Rational:
            return self.number(Fraction(part.p, part.q))
        if part.is_Add or part.is_Mul or part.is_Pow:
            build: Any = self.add if part.is_Add else self.multiply if part.is_Mul else self.power
            return build(*operands)
        if isinstance(part, sympy.Max | sympy.Min):
            pair = part.func(*placeholders(2), evaluate=False)
            return functools.reduce(functools.partial(self.call, pair), operands)
        if operands:
            return self.call(part.func(*placeholders(len(operands)), evaluate=False), *operands)
        # Piecewise, Sum and the like stay whole: they decide which of their parts to evaluate.
        free = sorted(part.free_symbols, key=str)
        formula = part.xreplace(dict(zip(free, placeholders(len(free)), strict=True)))
        return self.call(formula, *[symbols[symbol] for symbol in free])

    def _tree(self, operation: str, nodes: list[Node], width: int) -> Node:
        while len(nodes) > 1:
            groups = [nodes[i : i + width] for i in range(0, len(nodes), width)]
            nodes = [self._node(operation, *group) if group[1:] else group[0] for group in groups]
        return nodes[0]

    def _node(self, operation: Any, *operands: Node) -> Node:
        key = (type(operation), operation, operands)
        if known := self._nodes.get(key):
            return known
        if len(self._nodes) > 2 * MAX_NODES:  # higher derivatives, asked for one by one, add up
            raise _too_large()
        inputs = functools.reduce(operator.or_, [operand.inputs for operand in operands], 0)
        return self._nodes.setdefault(key, Node(operation, operands, inputs))


def _is_number(node: Node) -> bool:
    return type(node.operation) is Fraction


def _arguments(part: Any) -> Sequence[Any]:
    """Return the arguments of an ordinary operation, and none for anything else."""
    if part.is_Add or part.is_Mul or part.is_Pow:
        return part.args
    if isinstance(part, sympy.Function | sympy.Max | sympy.Min):
        whole = isinstance(part, sympy.Heaviside) and part.args[1] is not sympy.S.Half
        if not whole and all(isinstance(argument, sympy.Expr) for argument in part.args):
            return part.pargs if isinstance(part, sympy.Heaviside) else part.args
    return ()


@functools.lru_cache(maxsize=1024)
def _rule(formula: sympy.Expr, i: int) -> sympy.Expr:
    """Differentiate one function, by SymPy's rule unless that is missing or loses digits."""
    u = placeholders(i + 1)[i]
    if isinstance(formula, sympy.floor | sympy.ceiling):
        return sympy.S.Zero
    if isinstance(formula, sympy.tanh):
        return sympy.sech(u) ** 2  # 1 − tanh² rounds to 0 from u = 19 on
    return formula.diff(u).replace(sympy.DiracDelta, lambda *_: sympy.S.Zero)
