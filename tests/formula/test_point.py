from fractions import Fraction

import pytest
import sympy

from workbench.formula import FormulaError, parse_point


@pytest.mark.parametrize(
    ("text", "coordinates"),
    [
        ("-1.2, 1", "-1.2 1"),
        ("(-1,2; 1)", "-1.2 1"),
        ("[-1.2 1]", "-1.2 1"),
        (" −1.2,\u00a01\n", "-1.2 1"),
        ("-1.2,1", "-1.2 1"),
        ("-1,2 1", "-1.2 1"),
        ("-1,2, 1,5", "-1.2 1.5"),
        ("(1,2)", "1 2"),
        ("x₀ = (−1.2, 1)ᵀ.", "-1.2 1"),
        ("x0 = [-1.2 1]';", "-1.2 1"),
        ("np.array([-1.2,  1. ])", "-1.2 1"),
        (r"$\left(1, 2\right)^\top$", "1 2"),
        ("0,5;", "0.5"),
        ("(3,)", "3"),
        ("1e-3", "0.001"),
        ("{1/3; +.5}", "1/3 0.5"),
    ],
)
def test_points(text, coordinates):
    assert parse_point(text) == [Fraction(number) for number in coordinates.split()]


@pytest.mark.parametrize(
    "text", ["(pi/2, sqrt(2))", "π / 2, √2", "[pi/2 2^(1/2)]", "pi/2; sqrt(2)", "(0.5pi,sqrt(2))"]
)
def test_coordinates_may_be_constants(text):
    assert parse_point(text) == [sympy.pi / 2, sympy.sqrt(2)]


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("", 0, "empty"),
        ("( )", 0, "empty"),
        ("1,, 2", 2, "missing"),
        (", 2", 0, "missing"),
        ("1, x", 3, "not a number"),
        ("nan", 0, "not a number"),
        ("(1, 2", 0, "not a number"),
        ("1 - 2", 2, "not a number"),
        ("1,2, 3,4,5", 5, "not a number"),
        ("y=1, x=2", 0, "not a number"),
        ("1, x⁻³", 3, '"x⁻³" is not'),
        ("sqrt(-1)", 0, "not a number"),
        ("1,000; 2", 0, "two ways"),
        ("1/0", 0, "zero"),
        ("1, 1e999999999", 3, "beyond"),
        ("1e300/1e-300", 0, "beyond"),
        ("0 " * 101, 200, "100 coordinates"),
        ("0." + "1" * 10_001, 0, "digits"),
        ("1" * 20_001, 20_000, "characters"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refused_points(text, position, words):
    with pytest.raises(FormulaError, match=words) as caught:
        parse_point(text)
    assert caught.value.position == position
