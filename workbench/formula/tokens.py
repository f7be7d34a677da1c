"""Text → tokens, each with its place in the text as typed."""

import re
from typing import NamedTuple

from .characters import plain
from .errors import quoted, refusal
from .limits import check_text
from .vocabulary import ARITY, GREEK


class Token(NamedTuple):
    """`kind` is "number", "word", "function", "end" or the sign itself.

    `names` later turns each "word" into a "variable", a "constant" or a "function".
    """

    kind: str
    text: str
    start: int
    end: int


_GREEK = "".join(GREEK)
_LETTERS = rf"(?:(?![{_GREEK}¼-¾⅐-⅟])[^\W\d_])+"
_WORD = re.compile(
    rf"""(?P<stem>[{_GREEK}]|{_LETTERS})
         (?P<tail>(?:_{_LETTERS}|_\{{{_LETTERS}\}})*)
         (?P<index>_?[0-9]+|_\{{\s*[0-9]+\s*\}}|\[\s*[0-9]+\s*\])?""",
    re.VERBOSE,
)
# The first rule that matches wins.
_RULES = {
    "skip": r"[\s$~]+|\\[\s,;:!()\[\]]|\\(?:q?quad|displaystyle)(?![a-z])"
    r"|(?:np|numpy|jnp|[mM]ath|mp|mpmath|sp|sympy|torch|(?:scipy\.)?special)\.(?=[A-Za-z])",
    "bar_open": r"\\left\s*(?:\||\\l?vert)|\\lvert",
    "bar_close": r"\\right\s*(?:\||\\r?vert)|\\rvert",
    "size": r"\\(?:left|right|[bB]igg?[lr]?)(?![a-z])",
    "number": r"(?:[0-9]+(?:(?:,|\{,\})[0-9]+|\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?",
    "frac": r"\\[dt]?frac(?![a-z])\s*[0-9]{0,2}",
    "log": r"\\?(?i:log)(?:_|(?=[0-9]+(?:[\s(\[{|^]|\\left)))",
    "comparison": r"[<>≤≥≠≈]|[=!]=|\\(?:[lg]eq?|neq?|approx)(?![a-z])",
    "sign": r"\*\*|:=|\.[*/^]|\\(?:cdot|times|div|vert)(?![a-z])|\\[{}]|\\sqrt(?=\s*\[)"
    r"|[-+*/^()\[\]{}|,;=√∛]",
    "upright": r"\\(?:operatorname|mathrm|mathit|text)\s*\{\s*[A-Za-z]+\s*\}",
    "word": rf"(?:\\(?:var(?=phi|eps|theta|rho))?)?(?x:{_WORD.pattern})",
}
_SCANNER = re.compile("|".join(f"(?P<{kind}>{rule})" for kind, rule in _RULES.items()))
_SIGNS = {
    **dict.fromkeys(["**", ".^"], "^"),
    **dict.fromkeys([".*", r"\cdot", r"\times"], "*"),
    **dict.fromkeys(["./", r"\div"], "/"),
    ":=": "=",
    ";": ",",
    r"\{": "{",
    r"\}": "}",
    r"\vert": "|",
}
_RADICALS = ("√", "∛", r"\sqrt")
COMPARISON = ("A comparison or equation", "type one expression, such as left side minus right side")


def tokenize(text: str) -> list[Token]:
    """Split `text` into tokens; the last is of kind "end"."""
    check_text(text)
    source, origins = plain(text)
    tokens: list[Token] = []
    index = 0
    while index < len(source):
        match, start = _SCANNER.match(source, index), origins[index]
        if match is None:
            raise refusal(text, start, *_stray(source, index))
        if match.lastgroup == "comparison":
            raise refusal(text, start, *COMPARISON)
        index = match.end()
        if match["index"] and match["index"][0] == "[" and match["stem"].lower() in ARITY:
            index = match.start("index")  # sqrt[2] is a call, not a numbered variable
        end = origins[index - 1] + 1
        tokens += [Token(kind, spelling, start, end) for kind, spelling in _read(match, index)]
    return [*tokens, Token("end", "", len(text), len(text))]


def _read(match: re.Match[str], end: int) -> list[tuple[str, str]]:
    """The kinds and spellings of the tokens that one match stands for."""
    typed = match[0]
    match match.lastgroup:
        case "number":
            return [("number", typed.replace("{,}", "."))]
        case "word":
            index = (match["index"] or "") if end == match.end() else ""
            stem = GREEK.get(match["stem"], match["stem"])
            return [("word", stem + re.sub("[{}]", "", match["tail"]) + re.sub(r"\D", "", index))]
        case "upright":
            return [("word", typed.partition("{")[2].rstrip("}").strip())]
        case "sign" if typed in _RADICALS:
            return [("function", typed)]
        case "sign":
            return [(_SIGNS.get(typed, typed),) * 2]
        case "frac":
            return [("frac", "frac"), *(("number", digit) for digit in typed if digit.isdigit())]
        case "log":
            return [("function", "log_")]
        case "bar_open":
            return [("function", "abs"), ("(", "(")]
        case "bar_close":
            return [(")", ")")]
    return []


def _stray(source: str, index: int) -> tuple[str, str]:
    """The cause and the remedy for a character that starts no token."""
    character = source[index]
    if character == "." and re.match(r"\.\s*[^\W\d]", source[index:]):
        return "Attribute access", "remove the dot, or write * for a product"
    if character == "∞":
        return "A constant that is not finite", "use a large number"
    if re.match("[¼-¾⅐-⅟]", character):
        return "A fraction right after a number can be read two ways", "put + or * between them"
    shown = quoted(character) if character.isprintable() else f"U+{ord(character):04X}"
    return f"Unexpected character {shown}", "use numbers, names, brackets and + - * / ^"
