"""The optional `f(x, y) =` or `z =` in front of a formula."""

from typing import NamedTuple

from .errors import quoted, refusal
from .limits import MAX_VARIABLES, TOO_MANY_VARIABLES
from .tokens import COMPARISON, Token
from .vocabulary import ARITY


class Formula(NamedTuple):
    """A formula's text, the name and the variables in its header (if any), and its body."""

    text: str
    name: Token | None
    declared: list[str]
    body: list[Token]


def split_header(text: str, tokens: list[Token]) -> Formula:
    """Take the header off; any other use of `=` is refused."""
    equals = [i for i, token in enumerate(tokens) if token.kind == "="]
    if not equals:
        return Formula(text, None, [], tokens)
    if tokens[0].kind == "{" and tokens[-2].kind == "}":  # Wikipedia's {\displaystyle f(x) = …}
        tokens, equals = [*tokens[1:-2], tokens[-1]], [i - 1 for i in equals]
    if len(equals) == 2 and equals[0] == 1 and tokens[3].kind == "(":  # z = f(x, y) = …
        tokens, equals = tokens[2:], [equals[1] - 2]
    head, body = tokens[: equals[0]], tokens[equals[0] + 1 :]
    shape = [token.kind for token in head]
    with_variables = ["word", "(", *["word", ","] * (len(head) // 2 - 2), "word", ")"]
    if shape not in (["word"], with_variables) or head[0].text.lower() in ARITY:
        raise refusal(text, tokens[equals[0]].start, *COMPARISON)
    if len(equals) > 1:
        raise refusal(text, tokens[equals[1]].start, *COMPARISON)

    declared: list[str] = []
    for token in head[2::2]:
        if token.text in declared:
            cause = f"The variable {quoted(token.text)} is declared twice"
            raise refusal(text, token.start, cause, "name it once")
        if len(declared) == MAX_VARIABLES:
            raise refusal(text, token.start, *TOO_MANY_VARIABLES)
        declared.append(token.text)
    return Formula(text, head[0], [] if _is_vector(declared, body) else declared, body)


def _is_vector(declared: list[str], body: list[Token]) -> bool:
    """In `f(x) = x1 + x2` the header's x stands for all the numbered variables."""
    words = {token.text for token in body if token.kind == "word"}
    stems = {word.rstrip("0123456789").lower() for word in words if word[-1].isdigit()}
    return len(declared) == 1 and declared[0] not in words and declared[0].lower() in stems
