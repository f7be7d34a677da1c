"""What each word means: a variable, a constant, a function, or a product of letters."""

import re
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from itertools import pairwise

from .errors import FormulaError, quoted, refusal
from .limits import MAX_VARIABLES, TOO_MANY_VARIABLES
from .notation import SIZES
from .tokens import Token, tokenize
from .vocabulary import ARITY, CALLED, CONSTANTS, GREEK

USUAL_LETTERS = frozenset("xyzuvw")
_NOT_FINITE = {"inf", "infty", "infinity", "oo", "nan"}


def natural_order(names: Iterable[str]) -> list[str]:
    """Sort names alphabetically, with their numbers by value: x, x2, x10, y."""

    def key(name: str) -> tuple[list[str | tuple[int, str]], str]:
        parts = re.split(r"([0-9]+)", name.casefold())
        # Digits compare by length and then as text, which needs no conversion to int.
        digits = [part.lstrip("0") for part in parts]
        return [(len(digits[i]), digits[i]) if i % 2 else p for i, p in enumerate(parts)], name

    return sorted(names, key=key)


def variable_names(variables: Sequence[str]) -> list[str]:
    """Check the names that a caller declares, and spell them as a formula's words are spelled."""
    if isinstance(variables, str):
        variables = variables.replace(",", " ").split()
    if len(variables) > MAX_VARIABLES:
        raise FormulaError("{}: {}.".format(*TOO_MANY_VARIABLES))
    names: list[str] = []
    for variable in map(str, variables):
        try:
            word, *rest = tokenize(variable)
        except FormulaError:
            rest = []
        if len(rest) != 1 or word.kind != "word":
            remedy = "use letters, then digits if you like"
            raise FormulaError(f"{quoted(variable)} cannot name a variable: {remedy}.")
        if word.text in names:
            raise FormulaError(f"The variable {quoted(word.text)} is declared twice: name it once.")
        names.append(word.text)
    return names


class Names:
    """Resolves the words of one or more formulas, and collects the variables among them."""

    def __init__(
        self, declared: Sequence[str], bodies: Iterable[list[Token]], parameters: Collection[str]
    ) -> None:
        self.declared = list(declared)
        self.variables = set(declared)
        tokens = [token for body in bodies for token in body]
        pairs = list(pairwise(tokens))
        self.alone = {word.text for word, _ in pairs if word.kind == "word"} | set(parameters)
        self.uncalled = {word.text for word, after in pairs if after.kind != "("}
        self.roles = _roles(tokens, {*declared, *parameters})

    def resolve(self, text: str, tokens: list[Token]) -> list[Token]:
        """Replace each word by the tokens it stands for."""
        resolved: list[Token] = []
        for token, after in zip(tokens, [*tokens[1:], tokens[-1]], strict=True):
            if token.kind != "word":
                resolved.append(token)
                continue
            pieces = self._meaning(token, called=after.kind == "(")
            is_command = text[token.start] == "\\" and token.text != "infty"
            if not pieces and is_command and not _is_one_symbol(token.text):
                cause = f"Unknown LaTeX command {quoted(text[token.start : token.end])}"
                raise refusal(text, token.start, cause, "write this part in plain text")
            if not pieces:
                raise refusal(text, token.start, *self._unknown(token.text, after.kind == "("))
            self.variables.update(piece.text for piece in pieces if piece.kind == "variable")
            if len(self.variables) > MAX_VARIABLES:
                raise refusal(text, token.start, *TOO_MANY_VARIABLES)
            resolved += pieces
        return resolved

    def _meaning(self, token: Token, called: bool) -> list[Token]:
        word = token.text
        if word in self.roles:
            return [token._replace(kind=self.roles[word])]
        if word in self.declared:
            return [token._replace(kind="variable")]
        if word in CONSTANTS:
            return [token._replace(kind="constant")]
        if word.lower() in ARITY:
            return [token._replace(kind="function", text=word.lower())]
        if called and word in CALLED and word not in self.uncalled:
            return []
        if _is_one_symbol(word):
            return [] if self.declared else [token._replace(kind="variable")]
        letters = re.findall(r"\D[0-9]*", word)
        if not all(map(self._may_multiply, letters)):
            return []
        starts = [token.start + i for i in range(len(letters))]
        return [
            Token(self._kind(letter), letter, start, end)
            for letter, start, end in zip(letters, starts, [*starts[1:], token.end], strict=True)
        ]

    def _kind(self, letter: str) -> str:
        is_euler = letter == "e" and letter not in self.declared
        return self.roles.get(letter, "constant" if is_euler else "variable")

    def _may_multiply(self, letter: str) -> bool:
        if letter in self.roles or (self.roles and self._kind(letter) == "constant"):
            return True
        if self.declared and self._kind(letter) == "variable":
            return letter in self.declared
        return letter[0] in USUAL_LETTERS or letter in self.alone

    def _unknown(self, word: str, called: bool) -> tuple[str, str]:
        """The cause and the remedy for a word that means nothing."""
        if word.lower() in _NOT_FINITE:
            return "A constant that is not finite", "use an ordinary number"
        cause = f"Unknown {'function' if called else 'name'} {quoted(word)}"
        if (name := word.rstrip("0123456789")) in ARITY:  # sin2x, or sin²x that lost its shape
            digits, sign = word.removeprefix(name), "_" if name == "log" else "^"
            return cause, f'did you mean "{name}({digits}…)" or "{name}{sign}{digits}(…)"?'
        if guess := _guess(word):
            otherwise = "" if called else " If it is a variable, declare it in a header"
            return cause, f"did you mean {quoted(guess)}?{otherwise}"
        if called:
            return cause, "use a function such as sin, exp, ln or sqrt, or write * for a product"
        if self.declared:
            return cause, f"add it to the declared variables, {quoted(', '.join(self.declared))}"
        header = quoted(f"f({word}, …) = …")
        return cause, f"put * between the factors, or declare it in a header such as {header}"


def _roles(tokens: list[Token], taken: set[str]) -> dict[str, str]:
    """Find the letters that a sum, a product or a norm makes a vector, a size or an index."""
    indices = {token.text for token in tokens if token.kind in ("∑", "∏")}
    vectors, in_norms, in_norm = set(), set(), False
    for token, after in pairwise(tokens):
        word = token.text
        in_norm ^= token.kind == "‖"
        if token.kind != "word" or word.lower() in ARITY:
            continue
        last_symbol = word if _is_one_symbol(word) else word[-1]
        if after.kind == "_":
            vectors.add(last_symbol)
        elif in_norm and word.isalpha() and word not in CONSTANTS:
            in_norms.add(last_symbol)
    sizes = set(SIZES) - taken - vectors if indices or in_norms else set()
    roles = {"vector": vectors | in_norms - taken, "size": sizes, "index": indices}
    return {letter: role for role, letters in roles.items() for letter in letters}


def _is_one_symbol(word: str) -> bool:
    """Is this a Latin or Greek letter, perhaps with a subscript: x, alpha, x12, x_max?"""
    stem, *subscripts = word.rstrip("0123456789").split("_")
    return len(subscripts) <= 1 and (len(stem) == 1 or stem in GREEK.values())


def _guess(word: str) -> str | None:
    """The likeliest thing meant: a function glued to its neighbour, or a misspelt one."""
    for name in sorted([*ARITY, "pi", "e"], key=len, reverse=True):
        if glued := re.fullmatch(rf"([xyzuvw]*){name}([xyzuvw]*[0-9]*)", word):
            before, after = glued.groups()
            after = f"({after})" if after and name in ARITY else f" {after}"
            return f"{before} {name}{after}".strip()
    if len(word) < 3 or _is_one_symbol(word):
        return None
    return next(iter(get_close_matches(word.lower(), ARITY, n=1, cutoff=0.65)), None)
