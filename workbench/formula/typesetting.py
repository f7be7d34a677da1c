"""Steps → LaTeX: the terms and factors in the order typed, grouped as they were read."""

import functools
import re
from typing import NamedTuple

import sympy

from .grammar import Step
from .vocabulary import CONSTANTS, UNARY

SUM, PRODUCT, POWER, CALL, ATOM = range(5)  # how tightly a piece holds together
_KNOWN_TO_LATEX = re.compile("(sin|cos|tan|cot)h?|arc(sin|cos|tan)|sec|csc|exp|ln|min|max")
_SPELLED = {
    **{name: function.__name__.lower() for name, function in UNARY.items()},
    **{"ln": "ln", "log": "ln", "power": "pow", "minimum": "min", "maximum": "max"},
    **{"arccot": "acot", "arcctg": "acot", "arctan2": "atan2"},
}


class Piece(NamedTuple):
    text: str
    rank: int
    sign: str = ""  # "-" before a term, or "/" before a divisor

    def __str__(self) -> str:
        return self.sign + self.text

    def at_least(self, rank: int) -> str:
        return self.text if self.rank >= rank and not self.sign else rf"\left({self}\right)"


def latex_of(steps: list[Step]) -> str:
    """Typeset a formula. Of its text, only the digits of numbers and the names come through."""
    names = {step.text for step in steps if step.operation == "variable"}
    words = any(
        re.match(r"[^\W\d_]{2}", _symbol(name)) for name in names
    )  # they would run together
    stack: list[Piece] = []
    for step in steps:
        operands = [stack.pop() for _ in range(step.operands)][::-1]
        if step.operation == "multiply":
            stack.append(_product(operands, words))
        else:
            stack.append(_applied(step.operation, operands) if operands else _leaf(step))
    return str(stack.pop())


@functools.lru_cache(maxsize=256)
def _symbol(name: str) -> str:
    return sympy.latex(sympy.Symbol(name))


def _leaf(step: Step) -> Piece:
    if step.operation == "variable":
        return Piece(_symbol(step.text), ATOM)
    if step.operation == "constant":
        return Piece("e" if CONSTANTS[step.text] is sympy.E else r"\pi", ATOM)
    digits, _, exponent = step.text.replace(",", ".").lower().partition("e")
    digits = "0" * digits.startswith(".") + digits.rstrip(".")
    if not exponent:
        return Piece(digits, ATOM)
    scale = f"10^{{{exponent.lstrip('+')}}}"
    return Piece(scale, POWER) if digits == "1" else Piece(rf"{digits} \cdot {scale}", PRODUCT)


def _product(factors: list[Piece], dots: bool) -> Piece:
    sign, product = factors[0].sign, factors[0]._replace(sign="")
    for factor in factors[1:]:
        if factor.sign == "/":
            product = Piece(rf"\frac{{{product}}}{{{factor.text}}}", POWER)
        else:
            text = factor.at_least(PRODUCT)
            between = r" \cdot " if dots or text[0].isdigit() or text.startswith(r"\frac") else " "
            product = Piece(product.at_least(PRODUCT) + between + text, PRODUCT)
    return product._replace(sign=sign)


def _applied(operation: str, operands: list[Piece]) -> Piece:
    first, last = operands[0], operands[-1]
    match name := _SPELLED.get(operation, operation):
        case "add":
            terms = [f"{t.sign or '+'} {t._replace(sign='').at_least(PRODUCT)}" for t in operands]
            return Piece(first.sign + " ".join(terms)[2:], SUM)
        case "negate":
            return Piece(first.at_least(PRODUCT), PRODUCT, "-")
        case "invert":
            return Piece(str(first), ATOM, "/")
        case "pow" if first.rank == CALL and not first.sign and str(last).isdigit():
            return Piece(first.text.replace(r"\left(", rf"^{{{last}}}\left(", 1), POWER)
        case "pow":
            return Piece(f"{first.at_least(ATOM)}^{{{last}}}", POWER)
        case "sqrt" | "cbrt" | "root":
            degree = {"sqrt": "", "cbrt": "[3]", "root": f"[{{{last}}}]"}[name]
            return Piece(rf"\sqrt{degree}{{{first}}}", POWER)
        case "abs":
            return Piece(rf"\left|{first}\right|", ATOM)
        case "lg" | "ln" if name == "lg" or len(operands) == 2:
            return Piece(rf"\log_{{{10 if name == 'lg' else last}}}\left({first}\right)", POWER)
    name = re.sub("^a(?=(sin|cos|tan|cot)h?$)", "arc", name)
    command = f"\\{name}" if _KNOWN_TO_LATEX.fullmatch(name) else rf"\operatorname{{{name}}}"
    return Piece(rf"{command}\left({', '.join(map(str, operands))}\right)", CALL)
