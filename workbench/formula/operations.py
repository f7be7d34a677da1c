"""The arithmetic of formulas: SymPy's own, steered round the cases that take it too long."""

import sympy
from sympy import Expr

from .constants import Inspector, check_power
from .vocabulary import UNARY

_BATCH = 16  # operands combined between checks, which bounds how far a number can overshoot
_LONG_SUM = 100


class Operations(Inspector):
    """Applies the grammar's operations to SymPy expressions."""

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
                return self.power(first, sympy.S.Half)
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
        constant = all(self.shape(argument).constant for argument in arguments)
        return self.checked(function(*arguments, evaluate=constant))

    def combine(self, operator: type[Expr], operands: list[Expr]) -> Expr:
        if operator is sympy.Mul and len(operands) == 2:
            number, other = sorted(operands, key=lambda operand: not operand.is_Rational)
            if number.is_Rational and number != 0 and other.is_Add and len(other.args) > _LONG_SUM:
                # SymPy would multiply out the long sum, again at every level of brackets.
                return other if number == 1 else sympy.Mul(number, other, evaluate=False)
        while len(operands) > 1:
            batches = [operands[i : i + _BATCH] for i in range(0, len(operands), _BATCH)]
            operands = [self.checked(operator(*batch)) for batch in batches]
        return operands[0]

    def power(self, base: Expr, exponent: Expr) -> Expr:
        check_power(base, exponent)
        if base is sympy.E:
            return self.exponential(exponent)
        number, rest = base.as_coeff_Mul()
        if exponent.is_Rational and exponent.q > 2 and number != 0:
            # SymPy takes hours over 24^0.723456789, and no time over one prime after another.
            primes = sympy.factorrat(abs(number), limit=2**15)
            powers = [sympy.Integer(p) ** (times * exponent) for p, times in primes.items()]
            return sympy.Mul(*powers, (sympy.sign(number) * rest) ** exponent)
        return base**exponent

    def exponential(self, exponent: Expr) -> Expr:
        """SymPy would turn exp(c·ln 24) into 24^c unguarded, so such terms go through `power`."""
        powers, others = [], []
        for term in sympy.Add.make_args(exponent):
            times, rest = term.as_coeff_Mul()
            if isinstance(rest, sympy.log) and rest.args[0].is_Rational:
                powers.append(self.power(rest.args[0], times))
            else:
                others.append(term)
        remainder = sympy.Add(*others) if powers else exponent
        return self.combine(sympy.Mul, [*powers, self.call(sympy.exp, remainder)])

    def root(self, radicand: Expr, degree: Expr) -> Expr:
        """An odd root is real for either sign, unlike SymPy's principal root."""
        exponent = self.checked(1 / degree)
        if not degree.is_odd:
            return self.power(radicand, exponent)
        size = self.power(self.call(sympy.Abs, radicand), exponent)
        return self.call(sympy.sign, radicand) * size
