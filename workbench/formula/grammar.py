"""Tokens → steps in postfix order, by recursive descent.

    sum      = product {("+" | "-") product}
    product  = factor {["*" | "/"] factor}
    factor   = {"+" | "-"} atom ["^" factor]
    atom     = number | variable | constant | group | "|" sum "|" | frac atom atom | call
    call     = function ["^" atom] (group of arguments | factor {factor})

What people read two ways is refused, with both readings offered.
"""

from typing import NamedTuple

from .errors import FormulaError, quoted, refusal
from .limits import MAX_NESTING, TOO_DEEP
from .tokens import Token
from .vocabulary import ARITY

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_NAMES = {"variable", "constant"}
_STARTS_OPERAND = {"number", "function", "frac", *_NAMES, *_CLOSING}
_ENDS_OPERAND = {"number", *_NAMES, *_CLOSING.values()}
_RADICALS = {"√": "sqrt", "∛": "cbrt"}


class Step(NamedTuple):
    """Apply `operation` to the last `operands` values. A leaf has none, and carries its `text`."""

    operation: str
    operands: int
    position: int
    text: str = ""


def read_steps(text: str, tokens: list[Token]) -> list[Step]:
    """Check the syntax of a whole formula, and list the steps that build it."""
    if tokens[0].kind == "end":
        raise refusal(text, tokens[0].start, "The formula is empty", "type one, such as x^2 + y^2")
    reader = _Reader(text, tokens)
    reader.sum()
    if reader.next.kind != "end":
        raise reader.unexpected()
    return reader.steps


class _Reader:
    def __init__(self, text: str, tokens: list[Token]) -> None:
        self.text, self.tokens = text, tokens
        self.index = self.depth = 0
        self.steps: list[Step] = []
        self.inside = ["formula"]  # then "brackets", "arguments" or "bars", innermost last

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    @property
    def last(self) -> Token:
        return self.tokens[self.index - 1]

    def take(self, *kinds: str) -> bool:
        found = self.next.kind in kinds
        self.index += found
        return found

    def emit(self, operation: str, operands: int, token: Token) -> None:
        self.steps.append(Step(operation, operands, token.start, token.text))

    def operand_follows(self) -> bool:
        opens_bars = self.next.kind == "|" and self.inside[-1] != "bars"
        return self.next.kind in _STARTS_OPERAND or opens_bars

    def name_touches(self) -> bool:
        return self.next.kind in _NAMES and self.next.start == self.last.end

    def sum(self) -> None:
        first, count = self.next, 0
        while count == 0 or self.next.kind in ("+", "-"):  # the sign is left for the factor
            self.product()
            count += 1
        if count > 1:
            self.emit("add", count, first)

    def product(self) -> None:
        first, count = self.next, 1
        self.factor()
        while True:
            if self.take("/"):
                slash, divisor = self.last, self.next
                self.factor()
                self.emit("invert", 1, slash)
                if self.operand_follows() and self.next.kind != "number":
                    raise self.two_ways(first, divisor)
            elif self.next.kind == "number":
                remedy = "write * for a product or ^ for a power"
                raise self.refuse(self.next, "A sign is missing before the number", remedy)
            elif self.take("*") or self.operand_follows():
                self.factor()
            else:
                break
            count += 1
        if count > 1:
            self.emit("multiply", count, first)

    def factor(self) -> None:
        first, negative = self.next, False
        while self.take("+", "-"):
            negative ^= self.last.kind == "-"
        base = self.next
        self.atom()
        if self.take("^"):
            caret, exponent = self.last, self.next
            self.depth += 1
            self.factor()
            self.depth -= 1
            # x^2y and 10^6x are products to everyone; e^2x and 2^xy are not.
            exponential = base.kind in ("number", "constant") and base.text not in ("10", "pi")
            after_name = self.last.kind == "variable"
            if self.name_touches() and (after_name or (exponential and self.last.kind == "number")):
                raise self.two_ways(base, exponent)
            self.emit("pow", 2, caret)
        if negative:
            self.emit("negate", 1, first)

    def atom(self) -> None:
        token = self.next
        if self.depth > MAX_NESTING:
            raise self.refuse(token, *TOO_DEEP)
        self.depth += 1
        if self.take("number"):
            self.check_comma(token)
            self.emit("number", 0, token)
        elif self.take(*_NAMES):
            self.emit(token.kind, 0, token)
        elif self.take("function"):
            self.call(token)
        elif self.take("frac"):
            self.atom()
            self.atom()
            self.emit("invert", 1, token)
            self.emit("multiply", 2, token)
        elif token.kind == "|":
            self.group("bars")
            self.check_bars(token)
            self.emit("abs", 1, token)
        elif token.kind in _CLOSING:
            self.group("brackets")
        elif token.kind == "end":
            raise self.refuse(token, "The formula is unfinished", "add the missing term")
        else:
            cause = f"A term is missing before {quoted(token.text)}"
            raise self.refuse(token, cause, "add it, or remove the extra sign")
        self.depth -= 1

    def group(self, role: str) -> int:
        """Read from an opening bracket to its partner, and count the arguments between."""
        opening, count = self.next, 0
        closing = _CLOSING.get(opening.kind, "|")
        self.index += 1
        self.inside.append(role)
        while count == 0 or (role == "arguments" and self.take(",")):
            self.sum()
            count += 1
        self.inside.pop()
        if self.take(closing):
            return count
        if self.next.kind == "end":
            cause = f"The bracket {quoted(opening.text)} is never closed"
            raise self.refuse(opening, cause, f"add {quoted(closing)}")
        if self.next.kind == ",":
            raise self.unexpected()
        cause = f"The bracket {quoted(self.next.text)} does not match {quoted(opening.text)}"
        raise self.refuse(self.next, cause, f"close it with {quoted(closing)}")

    def call(self, function: Token) -> None:
        name = _RADICALS.get(function.text, function.text)
        subscript = power = []
        if name in ("log_", r"\sqrt"):
            name, subscript = "log" if name == "log_" else "root", self.held_back_atom()
        if self.take("^"):
            power = [] if self.next.kind == "-" else self.held_back_atom()
            if not power or power[-1].operation == "negate":
                cause = f"A negative power of {name} can be read two ways"
                remedy = f"write 1/{name}(…), or name the inverse function, as in arcsin(…)"
                raise self.refuse(function, cause, remedy)
        if self.next.kind in _CLOSING:
            count = self.group("brackets" if function.text in _RADICALS else "arguments")
        else:
            count = self.bare_argument(function)
        if name == "log" and count == 2 and self.last.kind == "]":  # Mathematica's base comes first
            raise self.refuse(function, "The base can be read two ways", "write it as in log_2(x)")
        count += bool(subscript)
        least, most = ARITY[name]
        if not least <= count <= most:
            wanted = f"{least}" if least == most else f"{least} to {most}"
            cause = f"The function {name} is given {count} argument{'s' * (count > 1)}"
            raise self.refuse(function, cause, f"give it {wanted}")
        self.steps += subscript
        self.emit(name, count, function)
        if power:
            self.steps += power
            self.emit("pow", 2, function)

    def held_back_atom(self) -> list[Step]:
        """Read an atom typed before a function's argument but used after it: log_2 x, sin^2 x."""
        mark = len(self.steps)
        self.atom()
        held, self.steps = self.steps[mark:], self.steps[:mark]
        return held

    def bare_argument(self, function: Token) -> int:
        """Read the argument in `ln x`, `sin 2x` or `√x`."""
        first, count = self.next, 1
        if first.kind not in {*_STARTS_OPERAND, "|", "-"}:
            cause = f"The function {quoted(self.typed(function, self.last))} has no argument"
            raise self.refuse(function, cause, "add one in brackets")
        self.factor()
        if first.kind == "|":
            return 1
        radical = function.text in _RADICALS
        # In \cos 2\pi x, LaTeX itself asks for the space.
        while not radical and (self.name_touches() or self.name_follows_command()):
            self.factor()
            count += 1
        if self.next.kind in {*_NAMES, *_CLOSING} or (not radical and self.may_go_on()):
            raise self.two_ways(function, first)
        if count > 1:
            self.emit("multiply", count, first)
        return 1

    def name_follows_command(self) -> bool:
        return {self.last.kind, self.next.kind} <= _NAMES and self.text[self.last.start] == "\\"

    def may_go_on(self) -> bool:
        """An argument may not end where `sin 2*x`, `sin x/2` or `sin pi/x` has its sign."""
        if self.next.kind not in ("*", "/"):
            return False
        after = self.tokens[self.index + 1].kind
        like_ln_x_over_x = self.next.kind == "/" and self.last.kind != "constant"
        return after == "number" or (after in _NAMES and not like_ln_x_over_x)

    def check_comma(self, number: Token) -> None:
        whole, comma, rest = number.text.partition(",")
        if comma and self.inside[-1] == "arguments":
            other = f"{whole}, {rest}"
        elif rest == "000":
            other = whole + rest
        else:
            return
        remedy = f"did you mean {quoted(f'{whole}.{rest}')} or {quoted(other)}?"
        raise self.refuse(number, "The comma can be read two ways", remedy)

    def check_bars(self, opening: Token) -> None:
        """In |2|x|-1| the second bar could as well open as close."""
        if self.next.kind in _STARTS_OPERAND:
            later = range(self.index, len(self.tokens))
            bar = next((i for i in later if self.tokens[i].kind == "|"), None)
            if bar and self.tokens[bar - 1].kind in _ENDS_OPERAND:
                raise self.refuse(opening, "The bars can be paired two ways", "write abs(…)")

    def two_ways(self, outer: Token, inner: Token) -> FormulaError:
        """Refuse the next factor, which may or may not belong with what began at `inner`."""
        doubtful, before = self.next, self.text[outer.start : inner.start]
        inside = self.typed(inner, self.last)
        sign = "" if self.take("*", "/") else "*"
        self.factor()
        rest = self.typed(doubtful, self.last)
        apart = f"({before}{inside}){sign}{rest}"
        together = f"{before.rstrip()}({self.typed(inner, self.last)})"
        cause = f"{quoted(self.typed(outer, self.last))} can be read two ways"
        return self.refuse(doubtful, cause, f"write {quoted(apart)} or {quoted(together)}")

    def unexpected(self) -> FormulaError:
        if self.next.kind == ",":
            remedy = "type one formula, and write decimals as 0.5 or 0,5"
            return self.refuse(self.next, "A separator outside a function's arguments", remedy)
        cause = f"The bracket {quoted(self.next.text)} was never opened"
        return self.refuse(self.next, cause, "remove it, or add its partner")

    def typed(self, first: Token, last: Token) -> str:
        return self.text[first.start : last.end]

    def refuse(self, token: Token, cause: str, remedy: str) -> FormulaError:
        return refusal(self.text, token.start, cause, remedy)
