"""A model to fit, such as `y = a + b x`: some names are columns, and the rest are unknowns."""

import contextlib
import re
from collections.abc import Sequence
from itertools import pairwise

import sympy

from .errors import FormulaError, quoted, refusal
from .names import _is_one_symbol, natural_order, variable_names
from .parsing import parse
from .tokens import tokenize
from .vocabulary import ARITY, CONSTANTS


def parse_model(
    text: str, columns: Sequence[str], unknowns: Sequence[str] | None
) -> tuple[sympy.Expr, sympy.Expr, list[sympy.Symbol], dict[sympy.Symbol, str]]:
    """Return the two sides, the unknowns in order, and the column that each other symbol names."""
    spelled = {}
    for column in columns:
        with contextlib.suppress(FormulaError):  # no formula can name "time (s)"
            spelled[variable_names([column])[0]] = column
    sides = model_sides(text)
    known = {*spelled, *variable_names(unknowns or ())}
    words = dict.fromkeys(word for side in sides for word in _names_in(side, known))
    if not unknowns and _has_coefficient_e(sides):
        words["e"] = None
    unknowns = variable_names(unknowns or natural_order(words.keys() - spelled.keys()))
    used = [word for word in words if word in spelled and word not in unknowns]
    (left, symbols), (right, _) = (parse(side, [*unknowns, *used]) for side in sides)
    stray = left.is_Symbol and left.name not in used
    # With no predictor the model is a constant, which cannot tell two unknowns apart.
    constant = len(unknowns) > 1 and len(used) == 1 and not left.has(*symbols[: len(unknowns)])
    if stray or not used or (constant and not right.has(symbols[-1])):
        names = [left.name] if stray else unknowns
        raise FormulaError(
            f"The data has no column {' or '.join(map(quoted, names))}. "
            f"It has {', '.join(map(quoted, columns)) or 'none with a name'}."
            + " To use a column, give it a name of one word."
            * (len(spelled) < len(columns))
        )
    named = {symbol: spelled[symbol.name] for symbol in symbols[len(unknowns) :]}
    return left, right, list(symbols[: len(unknowns)]), named


def model_sides(text: str) -> list[str]:
    """Split a model at its "=". On the left, y(x) is y."""
    sides = text.split("=") if isinstance(text, str) else []
    if sides and re.search(r"\\sum|\\prod|[∑∏]", text):
        raise FormulaError("A model takes no sum or product sign: write out its terms.")
    if len(sides) != 2 or not all(map(str.strip, sides)):
        raise FormulaError('A model is text with one "=", such as "y = b1 + b2 x".')
    left, right = sides
    call = re.fullmatch(r"\s*(\w+)\([\w\s,;]+\)\s*", left)
    is_header = call and tokenize(left)[0].kind == "word" and call[1].lower() not in ARITY
    return [call[1] if call and is_header else left, right]


def _has_coefficient_e(sides: list[str]) -> bool:
    """Tell the e of `… + d x + e` from Euler's, which is the base of a power or a logarithm."""
    tokens = [token for side in sides for token in tokenize(side)]
    places = [i for i, token in enumerate(tokens) if (token.kind, token.text) == ("word", "e")]
    around = [tokens[i + 1].kind for i in places] + [tokens[i - 1].text for i in places]
    return bool(places) and not {"^", ",", "log_"}.intersection(around)


def _names_in(side: str, columns: set[str]) -> list[str]:
    """Any word is a name, but a function, a constant, or a product with a column such as `bx`."""
    names = []
    for word, after in pairwise(tokenize(side)):
        name, letters = word.text, re.findall(r"\D[0-9]*", word.text)
        called = after.kind == "(" and after.start == word.end
        if word.kind != "word" or (name.lower() in ARITY and (called or name not in columns)):
            continue
        if name in columns or (_is_one_symbol(name) and name not in CONSTANTS):
            names.append(name)
        elif name in CONSTANTS:
            continue
        elif letters[1:] == ["e"] and after.kind == "^":
            cause = f"{quoted(name)} can be read two ways"
            raise refusal(side, word.start, cause, f'write "{letters[0]} e^", or use variables=')
        elif set(letters[1:]) <= columns:
            names += [letter for letter in letters if letter in columns or letter != "e"]
        elif not called:
            names.append(name)
    return names
