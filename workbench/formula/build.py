"""Steps → a SymPy expression. A stack stands in for recursion, so depth costs nothing here."""

import sympy
from sympy import Expr

from .constants import BadConstant
from .errors import refusal
from .grammar import Step
from .limits import OUT_OF_RANGE, TOO_INVOLVED, read_number
from .operations import Operations
from .vocabulary import CONSTANTS


def build(text: str, steps: list[Step], operations: Operations) -> Expr:
    """Carry out the steps, refusing a bad constant at the step that makes it."""
    stack: list[Expr] = []
    for step in steps:
        if step.operands == 0:
            stack.append(_leaf(text, step))
            continue
        operands = [stack.pop() for _ in range(step.operands)][::-1]
        try:
            stack.append(operations.result(step.operation, operands))
        except BadConstant as error:
            raise refusal(text, step.position, *error.args) from None
        except OverflowError:  # mpmath gives up on the likes of erfc(10^300)
            raise refusal(text, step.position, *OUT_OF_RANGE) from None
        except (ArithmeticError, AttributeError, TypeError, ValueError) as error:
            # How SymPy fails when it cannot compare two constants, as in atan(tan(1e300)).
            raise refusal(text, step.position, *TOO_INVOLVED) from error
    return stack.pop()


def _leaf(text: str, step: Step) -> Expr:
    if step.operation == "number":
        return sympy.Rational(read_number(step.text.replace(",", "."), text, step.position))
    if step.operation == "constant":
        return CONSTANTS[step.text]
    return sympy.Symbol(step.text, real=True)
