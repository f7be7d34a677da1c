"""Steps → a SymPy expression. A stack stands in for recursion, so depth costs nothing here."""

import sympy
from sympy import Expr

from .constants import BadConstant
from .errors import refusal
from .grammar import Step
from .limits import OUT_OF_RANGE, TOO_INVOLVED, read_number
from .operations import Operations
from .vocabulary import CONSTANTS

# At each operation SymPy reasons about the whole depth of the operands, in time that can double
# with each level. So a part deeper than this is hidden behind a symbol until the end.
_VISIBLE_DEPTH = 14


def build(text: str, steps: list[Step]) -> Expr:
    """Carry out the steps, refusing a bad constant at the step that makes it."""
    operations = Operations()
    stand_ins: dict[Expr, sympy.Dummy] = {}
    stack: list[Expr] = []
    for step in steps:
        if step.operands == 0:
            stack.append(_leaf(text, step))
            continue
        operands = [stack.pop() for _ in range(step.operands)][::-1]
        try:
            value = operations.checked(operations.apply(step.operation, operands))
        except BadConstant as error:
            raise refusal(text, step.position, *error.args) from None
        except OverflowError:  # mpmath gives up on the likes of erfc(10^300)
            raise refusal(text, step.position, *OUT_OF_RANGE) from None
        except (ArithmeticError, AttributeError, TypeError, ValueError) as error:
            # How SymPy fails when it cannot compare two constants, as in atan(tan(1e300)).
            raise refusal(text, step.position, *TOO_INVOLVED) from error
        if operations.shape(value).depth > _VISIBLE_DEPTH:
            value = stand_ins.setdefault(value, sympy.Dummy())
        stack.append(value)

    hidden: dict[Expr, Expr] = {}
    for part, stand_in in stand_ins.items():
        hidden[stand_in] = _revealed(part, hidden)
    return _revealed(stack.pop(), hidden)


def _leaf(text: str, step: Step) -> Expr:
    if step.operation == "number":
        return sympy.Rational(read_number(step.text.replace(",", "."), text, step.position))
    if step.operation == "constant":
        return CONSTANTS[step.text]
    return sympy.Symbol(step.text, real=True)


def _revealed(expression: Expr, hidden: dict[Expr, Expr]) -> Expr:
    """Put the hidden parts back, with no simplification."""
    if not hidden or not expression.args:
        return hidden.get(expression, expression)
    parts = [_revealed(part, hidden) for part in expression.args]
    if all(new is old for new, old in zip(parts, expression.args, strict=True)):
        return expression
    return expression.func(*parts, evaluate=False)
