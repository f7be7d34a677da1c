"""A method's source: whole for a lesson, or cut down to the algorithm for step mode."""

import ast
import functools
import inspect
import textwrap
from collections.abc import Collection
from dataclasses import dataclass
from types import CodeType
from typing import Any

from workbench.methods import find_method


@dataclass(frozen=True)
class Source:
    """Python code that shows itself highlighted in a notebook."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        fence = "`" * 6
        return f"{fence}python\n{self.text}\n{fence}"


def source(*methods: Any) -> Source:
    """Show the code that actually runs, for methods given by name or as functions."""
    texts = [inspect.getsource(find_method(method)[1]) for method in methods]
    return Source("\n\n".join(map(textwrap.dedent, texts)).rstrip())


@dataclass(frozen=True)
class Listing:
    """The lines of an algorithm, each with the lines of the source that it stands for."""

    lines: list[str]
    spans: list[range]

    def lit(self, source_line: int) -> list[int]:
        """Return the line that yields, after those of its block that led up to it."""
        lit = [i for i, span in enumerate(self.spans) if source_line in span][-1:]
        while lit and lit[0] > 1:
            line, before = self.lines[lit[0]], self.lines[lit[0] - 1]
            if "yield" in before or _indent(before) != _indent(line):
                break
            lit.insert(0, lit[0] - 1)
        return lit

    def showing(self, source_lines: Collection[int]) -> list[int]:
        """Return the lines that stand for any of these."""
        return [i for i, span in enumerate(self.spans) if any(n in span for n in source_lines)]


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


@functools.lru_cache(maxsize=64)
def listing(code: CodeType) -> Listing:
    """List a generator's statements, without its docstring, annotations, captions and shapes."""
    try:
        text, first = inspect.getsourcelines(code)
        function = ast.parse(textwrap.dedent("".join(text))).body[0]
    except (OSError, SyntaxError):
        function = None
    if not isinstance(function, ast.FunctionDef):
        return Listing([f"# The source of {code.co_name} is not available."], [range(0)])
    ast.increment_lineno(function, first - 1)
    _strip_presentation(function)
    lines = ast.unparse(function).splitlines()
    # Parsing the text again pairs each statement with its line in the listing.
    spans = [range(0)] * len(lines)
    printed = ast.parse("\n".join(lines)).body[0]
    for old, new in zip(_statements(function), _statements(printed), strict=True):
        last = old.lineno if hasattr(old, "body") else old.end_lineno or old.lineno
        spans[new.lineno - 1] = range(old.lineno, last + 1)
    return Listing(lines, spans)


def _statements(tree: ast.AST) -> list[ast.stmt]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.stmt)]


def _names_read(tree: ast.AST) -> set[str]:
    names = (node for node in ast.walk(tree) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Load)}


def _strip_presentation(function: ast.FunctionDef) -> None:
    if ast.get_docstring(function) and len(function.body) > 1:
        del function.body[0]
    function.returns, function.decorator_list, function.args.defaults = None, [], []
    for argument in [*function.args.args, *function.args.kwonlyargs]:
        argument.annotation = None
    read_at_first = _names_read(function)
    for node in ast.walk(function):
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("Move") and node.args:
            node.args, node.keywords = node.args[:1], []
    # What only the captions and shapes read can go too, and then what only that read.
    for _ in range(4):
        unread = read_at_first - _names_read(function)
        for node in ast.walk(function):
            for part in ("body", "orelse"):
                if isinstance(block := getattr(node, part, None), list) and block:
                    kept = [statement for statement in block if _still_needed(statement, unread)]
                    setattr(node, part, kept or block)


def _still_needed(statement: ast.stmt, unread: set[str]) -> bool:
    """Tell whether a statement does more than set `unread` names, and drop those from it."""
    if not isinstance(statement, ast.Assign) or "yield" in ast.unparse(statement):
        return True
    target, value = statement.targets[0], statement.value
    if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
        if len(target.elts) != len(value.elts):
            return True
        pairs = zip(target.elts, value.elts, strict=True)
        kept = [(name, part) for name, part in pairs if ast.unparse(name) not in unread]
        if len(kept) == 1:
            statement.targets[0], statement.value = kept[0]
        return bool(kept)
    return ast.unparse(target) not in unread
