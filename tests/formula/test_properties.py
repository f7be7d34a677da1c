"""Properties of the parser, on seeded random input."""

import math
import operator
from unittest import mock

import pytest
import sympy as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st

from workbench.formula import FormulaError, operations, parse, parse_point, typeset

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
POINT = {"x": 0.7, "y": -1.3, "x2": 0.4}

# A tree is drawn as its text, with every bracket, beside its value at POINT.
leaves = st.sampled_from([*POINT.items(), ("2", 2.0), ("0.25", 0.25), ("pi", math.pi)])
UNARY = [
    ("-({})", operator.neg),
    ("sin({})", math.sin),
    ("arctg[{} ]", math.atan),
    (r"\left|{}\right|", abs),
    ("cos²({})", lambda a: math.cos(a) ** 2),
    ("√(1 + ({})^2)", lambda a: math.hypot(1, a)),
    ("e^(-({})**2)", lambda a: math.exp(-min(a * a, 500))),
]
BINARY = [
    ("{} + {}", operator.add),
    ("{} − ({})", operator.sub),
    ("({})({})", operator.mul),
    ("({})/(2 + cos({}))", lambda a, b: a / (2 + math.cos(b))),
    ("max({}, {})", max),
]


def joined(form, *branches):
    (pattern, function), (texts, values) = form, zip(*branches, strict=True)
    return pattern.format(*texts), function(*values)


trees = st.recursive(
    leaves,
    lambda tree: (
        st.builds(joined, st.sampled_from(UNARY), tree)
        | st.builds(joined, st.sampled_from(BINARY), tree, tree)
    ),
    max_leaves=8,
)


def value_at_point(text):
    expression, symbols = parse(text, list(POINT))
    return sp.lambdify(symbols, expression, "math")(*POINT.values())


@seeded
@given(trees)
def test_a_printed_tree_keeps_its_value(tree):
    text, value = tree
    assert value_at_point(text) == pytest.approx(value, abs=1e-9)
    assert value_at_point(*typeset([text])) == pytest.approx(value, abs=1e-9)
    with mock.patch.object(operations, "_MOST_SIMPLIFIED", 0):
        assert value_at_point(text) == pytest.approx(value, abs=1e-9)


@seeded
@given(trees)
def test_what_sympy_prints_reads_back(tree):
    text, value = tree
    printed = str(parse(text, list(POINT))[0].xreplace({sp.E: sp.Symbol("e")}))
    assert value_at_point(printed) == pytest.approx(value, abs=1e-9)


PIECES = r"""x y x1 e pi 0 1 2 9 0,5 1e300 + - * / ^ ( ) ( ) [ ] { } | , ; = . _ ² ₁ ½ √
sin ln exp sqrt cbrt max atan2 log log_ root f \frac \sqrt \left \right"""
fragments = st.lists(st.sampled_from([*PIECES.split(), " ", " "]), max_size=12).map("".join)


@settings(seeded, max_examples=1000)
@given(st.text(max_size=20) | fragments)
@example("\ud800")
def test_any_text_is_read_or_refused_in_one_line(text):
    try:
        expression, symbols = parse(text)
    except FormulaError as error:
        assert str(error).isprintable()
        assert 0 <= error.position <= len(text)
    else:
        assert symbols and expression.free_symbols <= set(symbols)
        assert not expression.has(sp.Float, sp.I, sp.nan, sp.oo, sp.zoo)


@seeded
@given(st.text("0123456789.,; -e/()[]x", max_size=12))
def test_any_text_is_a_point_or_refused(text):
    try:
        point = parse_point(text)
    except FormulaError as error:
        assert 0 <= error.position <= len(text)
    else:
        assert point and all(sp.sympify(coordinate).is_real for coordinate in point)


@seeded
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5))
def test_a_printed_point_reads_back(point):
    assert [float(coordinate) for coordinate in parse_point(str(point))] == point
