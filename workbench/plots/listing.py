"""A method as it is shown: its algorithm typeset, or its code."""

import functools
import html
import inspect
import linecache
import re
import textwrap
from dataclasses import dataclass
from typing import Any, NamedTuple

from workbench.methods import find_method
from workbench.methods.options import lines_of
from workbench.move import Method, Move
from workbench.text.mathml import mathml


@dataclass(frozen=True)
class Shown:
    """Plain text, and the Markdown that a notebook shows for it."""

    text: str
    markdown: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return self.markdown


def source(*methods: Any) -> Shown:
    """Show the code that actually runs, for methods given by name or as functions."""
    texts = [textwrap.dedent(inspect.getsource(find_method(method)[1])) for method in methods]
    text = re.sub(r"^@algorithm\(.*?^(?=def )", "", "\n\n".join(texts), flags=re.M | re.S).rstrip()
    return Shown(text, f"{'`' * 6}python\n{text}\n{'`' * 6}")


def algorithm(method: Any) -> Shown:
    """Show a method's numbered lines of mathematics, with its code folded below them.

    A method of your own has only its code.
    """
    lines, code = lines_of(find_method(method)[1]), source(method)
    text = "\n".join(f"{number}. {line}" for number, line in enumerate(lines, 1))
    indented = re.sub(r"(?<=\. )(  )+", lambda spaces: "&emsp;" * len(spaces[0]), text)
    folded = f"<details><summary>The code</summary>\n\n{code.markdown}\n\n</details>"
    return Shown(text, f"{indented}\n\n{folded}") if lines else code


class Listing(NamedTuple):
    """What the Steps tab lists, with each line as HTML."""

    kind: str
    lines: tuple[str, ...]


def listing_of(method: Method, move: Move) -> tuple[Listing, int]:
    """Return the listing that made a move, and the index of its line there; −1 for none."""
    if move.source:
        file, first, line = move.source
        return _code(file, first), line - first
    return _typeset(*lines_of(method)), move.line - 1


@functools.cache
def _typeset(*lines: str) -> Listing:
    def latex(line: str) -> str:
        parts = enumerate(line.strip().split("$"))
        words = "".join(part if k % 2 or not part else rf"\text{{{part}}}" for k, part in parts)
        return r"\quad" * ((len(line) - len(line.lstrip())) // 2) + " " + words

    return Listing("algorithm", tuple(mathml(latex(line)) for line in lines))


@functools.lru_cache(maxsize=64)
def _code(file: str, first: int) -> Listing:
    lines = inspect.getblock(linecache.getlines(file)[first - 1 :])
    return Listing("source", tuple(html.escape(textwrap.dedent("".join(lines))).splitlines()))
