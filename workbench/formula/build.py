"""Steps → a SymPy expression. A stack stands in for recursion, so depth costs nothing here."""

import sympy
from sympy import Expr

from .constants import BadConstant, Inspector, check_power
from .errors import refusal
from .grammar import Step
from .limits import read_number
from .vocabulary import CONSTANTS, UNARY

_BATCH = 16  # operands combined between checks, which bounds how far a number can overshoot
_HALF = sympy.Rational(1, 2)


def build(text: str, steps: list[Step]) -> Expr:
    """Carry out the steps, refusing a bad constant at the step that makes it."""
    builder = _Builder()
    stack: list[Expr] = []
    for step in steps:
        operands = [stack.pop() for _ in range(step.operands)][::-1]
        try:
            value = builder.apply(step.operation, operands) if operands else _leaf(text, step)
            stack.append(builder.checked(value))
        except BadConstant as error:
            raise refusal(text, step.position, *error.args) from None
        except RecursionError:
            cause = "The nesting is too deep for SymPy"
            raise refusal(text, step.position, cause, "use fewer levels") from None
    return stack.pop()


def _leaf(text: str, step: Step) -> Expr:
    if step.operation == "number":
        return sympy.Rational(read_number(step.text.replace(",", "."), text, step.position))
    if step.operation == "constant":
        return CONSTANTS[step.text]
    return sympy.Symbol(step.text, real=True)


class _Builder(Inspector):
    def apply(self, operation: str, operands: list[Expr]) -> Expr:
        first, last = operands[0], operands[-1]
        match operation:
            case "add":
                return self.combine(sympy.Add, operands)
            case "multiply":
                return self.combine(sympy.Mul, operands)
            case "negate":
                return self.combine(sympy.Mul, [sympy.S.NegativeOne, first])
            case "invert":
                return self.power(first, sympy.S.NegativeOne)
            case "pow" | "power":
                return self.power(first, last)
            case "exp":
                return self.power(sympy.E, first)
            case "sqrt":
                return self.power(first, _HALF)
            case "cbrt":
                return self.root(first, sympy.Integer(3))
            case "root":
                return self.root(first, last)
            case "lg":
                return self.apply("log", [first, sympy.Integer(10)])
            case "log" if len(operands) == 2:
                logarithm, of_base = self.call(sympy.log, first), self.call(sympy.log, last)
                exact = first.is_Rational and last.is_Rational and of_base != 0
                return sympy.log(first, last) if exact else logarithm / of_base
            case "log":
                return self.call(sympy.log, first)
            case "acot" | "arccot" | "arcctg":  # the school's branch, continuous at 0
                return sympy.pi / 2 - self.call(sympy.atan, first)
            case "atan2" | "arctan2":
                return self.call(sympy.atan2, first, last)
            case "min" | "minimum":
                return self.call(sympy.Min, *operands)
            case "max" | "maximum":
                return self.call(sympy.Max, *operands)
        return self.call(UNARY[operation], first)

    def call(self, function: type[Expr], *arguments: Expr) -> Expr:
        # A function of a variable stays as typed: simplifying it can take SymPy minutes.
        return self.checked(function(*arguments, evaluate=all(map(self.is_constant, arguments))))

    def combine(self, operator: type[Expr], operands: list[Expr]) -> Expr:
        if operator is sympy.Mul and len(operands) == 2:
            number, other = sorted(operands, key=lambda operand: not operand.is_Rational)
            if number.is_Rational and abs(number) != 0 and other.is_Add and len(other.args) > 100:
                # SymPy would multiply out the long sum, again at every level of brackets.
                return other if number == 1 else sympy.Mul(number, other, evaluate=False)
        while len(operands) > 1:
            batches = [operands[i : i + _BATCH] for i in range(0, len(operands), _BATCH)]
            operands = [self.checked(operator(*batch)) for batch in batches]
        return operands[0]

    def power(self, base: Expr, exponent: Expr) -> Expr:
        check_power(base, exponent)
        if base is sympy.E:
            return self.call(sympy.exp, exponent)
        number, rest = base.as_coeff_Mul()
        if exponent.is_Rational and exponent.q > 100 and number != 0:
            # SymPy takes hours over 24^0.723456789, and no time over one prime after another.
            primes = sympy.factorrat(abs(number), limit=2**15)
            powers = [sympy.Integer(p) ** (times * exponent) for p, times in primes.items()]
            return sympy.Mul(*powers, (sympy.sign(number) * rest) ** exponent)
        return base**exponent

    def root(self, radicand: Expr, degree: Expr) -> Expr:
        """An odd root is real for either sign, unlike SymPy's principal root."""
        exponent = self.checked(1 / degree)
        if not degree.is_odd:
            return self.power(radicand, exponent)
        size = self.power(self.call(sympy.Abs, radicand), exponent)
        return self.call(sympy.sign, radicand) * size
