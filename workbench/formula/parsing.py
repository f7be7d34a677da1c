"""The ways in: one formula, or several over the same variables."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import sympy

from .build import build
from .errors import FormulaError, quoted, refusal
from .grammar import Step, read_steps
from .header import Formula, split_header
from .limits import MAX_CHARACTERS
from .names import USUAL_LETTERS, Names, natural_order, variable_names
from .operations import Operations
from .tokens import COMPARISON, tokenize
from .typesetting import latex_of

Symbols = tuple[sympy.Symbol, ...]


def parse(text: str, variables: Sequence[str] | None = None) -> tuple[sympy.Expr, Symbols]:
    """Read a formula, and return it with its variables.

    The variables are in natural order, unless a header or `variables` declares them.
    """
    (expression,), symbols = _parse([text], variables, system=False)
    return expression, symbols


def parse_system(
    texts: Sequence[str], variables: Sequence[str] | None = None
) -> tuple[list[sympy.Expr], Symbols]:
    """Read several formulas over one set of variables. Some of them may be constants."""
    if isinstance(texts, str) or len(texts) == 0:
        raise FormulaError('A system is a list of formulas: give one, such as ["x + y", "x - y"].')
    if sum(len(text) for text in texts if isinstance(text, str)) > MAX_CHARACTERS:
        cause = f"The formulas together pass the limit of {MAX_CHARACTERS:,} characters"
        raise FormulaError(f"{cause}: shorten them.")
    return _parse(texts, variables, system=True)


def typeset(texts: Sequence[str], variables: Sequence[str] | None = None) -> list[str]:
    """Return each formula in LaTeX as it is read, with nothing reordered or simplified."""
    return [latex_of(steps) for steps in _read(texts, variables, len(texts) > 1)[2]]


def _read(
    texts: Sequence[str], variables: Sequence[str] | None, system: bool
) -> tuple[list[Formula], Names, list[list[Step]]]:
    """Each pass covers every formula, so that the cheap refusals all come before SymPy's work."""
    formulas, steps = [], []
    for index, text in enumerate(texts):
        with _blaming(index, system):
            formulas.append(split_header(text, tokenize(text)))
    names = Names(_declared(formulas, variables), [formula.body for formula in formulas])
    for index, formula in enumerate(formulas):
        with _blaming(index, system):
            steps.append(read_steps(formula.text, names.resolve(formula.text, formula.body)))
    return formulas, names, steps


def _parse(
    texts: Sequence[str], variables: Sequence[str] | None, system: bool
) -> tuple[list[sympy.Expr], Symbols]:
    formulas, names, steps = _read(texts, variables, system)
    operations, expressions = Operations(), []
    for index, formula in enumerate(formulas):
        with _blaming(index, system):
            _check_not_an_equation(formula, names, system)
            expressions.append(build(formula.text, steps[index], operations))
    if not names.variables:
        remedy = "use one, such as x, or declare it in a header, as in f(x) = 3"
        raise refusal(texts[0], formulas[0].body[0].start, "There is no variable", remedy)
    order = names.declared or natural_order(names.variables)
    return expressions, tuple(sympy.Symbol(name, real=True) for name in order)


def _declared(formulas: list[Formula], variables: Sequence[str] | None) -> list[str]:
    """The variables of the headers, in the order of `variables` if that is given."""
    in_headers = list(dict.fromkeys(name for formula in formulas for name in formula.declared))
    given = variable_names(in_headers if variables is None else variables)
    for name in in_headers:
        if given and name not in given:
            cause = f"The header names {quoted(name)}, which is not among the given variables"
            raise FormulaError(f"{cause}: make the two agree.")
    return given or variable_names(in_headers)


def _check_not_an_equation(formula: Formula, names: Names, system: bool) -> None:
    """`y = x + y` has no header; nor has `y = x^2` in a system, where it reads as an equation."""
    if formula.name is None or formula.declared:
        return
    name = formula.name.text
    unknowns = set(name) <= USUAL_LETTERS and (system or len(name) > 1)
    if name in names.variables or unknowns:
        raise refusal(formula.text, formula.name.start, *COMPARISON)


@contextmanager
def _blaming(index: int, system: bool) -> Iterator[None]:
    """Say which formula of a system an error belongs to."""
    try:
        yield
    except FormulaError as error:
        if not system:
            raise
        raise FormulaError(f"Formula {index + 1}: {error}", error.position) from None
