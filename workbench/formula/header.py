"""The optional `f(x, y) =` or `z =` in front of a formula."""

from collections.abc import Collection
from itertools import accumulate, pairwise
from typing import NamedTuple

from .errors import quoted, refusal
from .limits import MAX_VARIABLES, TOO_MANY_VARIABLES
from .names import USUAL_LETTERS
from .tokens import COMPARISON, Token
from .vocabulary import ARITY


class Formula(NamedTuple):
    """A formula's text, the name and the variables in its header (if any), and its body."""

    text: str
    name: Token | None
    declared: list[str]
    body: list[Token]


def split_header(text: str, tokens: list[Token], unknowns: Collection[str] | None) -> Formula:
    """Take the header off. Any other use of `=` is refused, unless equations are expected.

    Then `unknowns` holds the words that the system computes with: none of them heads a formula.
    """
    if not any(token.kind == "=" for token in tokens):
        return Formula(text, None, [], tokens)
    if _is_in_braces(tokens):  # Wikipedia's {\displaystyle f(x) = …}
        tokens = [*tokens[1:-2], tokens[-1]]
    equals = [i for i, token in enumerate(tokens) if token.kind == "="]
    *heads, body = (tokens[i + 1 : j] for i, j in pairwise([-1, *equals, len(tokens)]))
    head = heads[-1]
    if unknowns is not None and len(heads) == 1 and head:
        name = head[0].text
        unknown = len(head) == 1 and (name in unknowns or set(name) <= USUAL_LETTERS)
        if unknown or not _is_header(head):
            return Formula(text, None, [], tokens)
    for i, other in enumerate(heads):  # several, as in z = f(x, y) = …
        if not _is_header(other) or (i and len(other) == 1):
            raise refusal(text, tokens[equals[i]].start, *COMPARISON)

    declared: list[str] = []
    for token in head[2::2]:
        if token.text in declared:
            cause = f"The variable {quoted(token.text)} is declared twice"
            raise refusal(text, token.start, cause, "name it once")
        if len(declared) == MAX_VARIABLES:
            raise refusal(text, token.start, *TOO_MANY_VARIABLES)
        declared.append(token.text)
    return Formula(text, head[0], [] if _is_vector(declared, body) else declared, body)


def _is_in_braces(tokens: list[Token]) -> bool:
    depths = list(accumulate((token.kind == "{") - (token.kind == "}") for token in tokens))
    return all(depths[:-2]) and tokens[-2].kind == "}"


def _is_header(head: list[Token]) -> bool:
    shape = [token.kind for token in head]
    arguments = [*["word", ","] * (len(head) // 2 - 2), "word"]
    shapes = (["word"], ["word", "(", *arguments, ")"], ["word", "[", *arguments, "]"])
    return shape in shapes and head[0].text.lower() not in ARITY


def _is_vector(declared: list[str], body: list[Token]) -> bool:
    """In `f(x) = x1 + x2` the header's x stands for all the numbered variables."""
    if len(declared) == 1 and any(token.kind in ("_", "‖") for token in body):
        return True
    words = {token.text for token in body if token.kind == "word"}
    stems = {word.rstrip("0123456789").lower() for word in words if word[-1].isdigit()}
    return len(declared) == 1 and declared[0] not in words and declared[0].lower() in stems
