"""The limits on what can be typed, and the exact reading of a number within them."""

from decimal import Decimal
from fractions import Fraction

from .errors import FormulaError, refusal

MAX_CHARACTERS = 20_000
MAX_NESTING = 100
MAX_VARIABLES = 100
MAX_TERMS = 30_000  # the numbers, names and signs of sums and products, once written out
MAX_EXPONENT = 400  # a constant lies within 10^±400, or is zero
MAX_DIGITS = 4_000  # Python refuses to print an integer much longer than this
MAX_CONSTANT_DEPTH = 12  # SymPy's time to evaluate a constant can double with each level
MAX_CONSTANT_WORK = 1_000  # in units of about what one sqrt(2) or sin(1) costs SymPy
_BOUND = 10**MAX_EXPONENT

OUT_OF_RANGE = (f"A constant beyond 10^±{MAX_EXPONENT}", "rescale the problem")
TOO_MANY_DIGITS = (f"A number of more than {MAX_DIGITS:,} digits", "type a rounded value")
TOO_INVOLVED = ("A constant too involved to keep exact", "type its value as a decimal")
TOO_MANY_CONSTANTS = ("Too many irrational or very long constants", "type rounded decimals")
TOO_DEEP = (f"More than {MAX_NESTING} levels of nesting", "use fewer brackets and powers")
TOO_MANY_TERMS = (
    f"Too many terms (over {MAX_TERMS:,} numbers, names and signs when written out)",
    "use fewer, or give f as a Python function",
)
TOO_MANY_VARIABLES = (f"More than {MAX_VARIABLES} variables", "use fewer")


def check_text(text: object) -> None:
    """Refuse what is not text, or is too long to be worth reading."""
    if not isinstance(text, str):
        raise FormulaError(f"Expected text, not {type(text).__name__}: put it in quotes.")
    if len(text) > MAX_CHARACTERS:
        cause = f"The text passes the limit of {MAX_CHARACTERS:,} characters"
        raise refusal(text, MAX_CHARACTERS, cause, "shorten it")


def in_range(numerator: int, denominator: int) -> bool:
    """Is this fraction zero, or within 10^±MAX_EXPONENT?"""
    size = abs(numerator)
    return size == 0 or (size <= denominator * _BOUND and denominator <= size * _BOUND)


def read_number(literal: str, text: str, position: int) -> Fraction:
    """Read a literal such as `1.5e-3` exactly, sizing it up before any power of ten is taken."""
    mantissa, _, exponent = literal.lower().partition("e")
    if sum(map(str.isdigit, mantissa)) > MAX_DIGITS:
        raise refusal(text, position, *TOO_MANY_DIGITS)
    if len(exponent.lstrip("+-0")) > 4:
        raise refusal(text, position, *OUT_OF_RANGE)
    number = Fraction(Decimal(literal))
    if not in_range(number.numerator, number.denominator):
        raise refusal(text, position, *OUT_OF_RANGE)
    return number
