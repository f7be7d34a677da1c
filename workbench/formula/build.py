"""Steps → a SymPy expression. A stack stands in for recursion, so depth costs nothing here."""

import re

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
    for k, step in enumerate(steps):
        if step.operands == 0:
            stack.append(_leaf(text, step))
            continue
        operands = [stack.pop() for _ in range(step.operands)][::-1]
        real = step.operation in ("pow", "power") and _is_odd_fraction(steps[max(k - 6, 0) : k])
        try:
            stack.append(operations.result("real_pow" if real else step.operation, operands))
        except BadConstant as error:
            raise refusal(text, step.position, *error.args) from None
        except OverflowError:  # mpmath gives up on the likes of erfc(10^300)
            raise refusal(text, step.position, *OUT_OF_RANGE) from None
        except (ArithmeticError, AttributeError, TypeError, ValueError) as error:
            # How SymPy fails when it cannot compare two constants, as in atan(tan(1e300)).
            raise refusal(text, step.position, *TOO_INVOLVED) from error
    return stack.pop()


def _is_odd_fraction(steps: list[Step]) -> bool:
    """Tell whether the last operand was written as a fraction with an odd denominator."""
    written = " ".join(
        step.text if step.operation == "number" else step.operation for step in steps
    )
    pattern = r"(^| )[0-9]+( negate)? [0-9]*[13579] invert multiply( negate)?$"
    pairs = all(step.operands == 2 for step in steps[-2:] if step.operation == "multiply")
    return pairs and re.search(pattern, written) is not None


def _leaf(text: str, step: Step) -> Expr:
    if step.operation == "number":
        return sympy.Rational(read_number(step.text.replace(",", "."), text, step.position))
    if step.operation == "constant":
        return CONSTANTS[step.text]
    return sympy.Symbol(step.text, real=True)
