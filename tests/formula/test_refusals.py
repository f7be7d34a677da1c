"""What is refused, where, and with what advice."""

import re

import pytest

from workbench import Problem
from workbench.formula import FormulaError, Reading, parse


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("", 0, "empty"),
        ("f(x) = ", 7, "empty"),
        ("x +", 3, "unfinished"),
        ("x * / y", 4, "missing"),
        ("x()", 2, "missing"),
        ("x + sin", 4, "no argument"),
        ("(x + 1", 0, "never closed"),
        ("|x", 0, "never closed"),
        ("x + 1)", 5, "never opened"),
        ("(x + 1]", 6, "does not match"),
        ("sqr(x)", 0, 'did you mean "sqrt"?'),
        ("2 + sinx", 4, 'did you mean "sin(x)"?'),
        ("xe^x", 0, 'did you mean "x e"?'),
        ("log2x", 0, "Unknown name"),
        ("foo(x)", 0, "Unknown function"),
        ("gamma(x)", 0, "Unknown function"),
        ("price^2", 0, "header"),
        ("ax + b", 0, "put * between"),
        ("f(x) = x + y", 11, "declared variables"),
        ("f(x, x) = x", 5, "twice"),
        ("sin(x, y)", 0, "given 2 arguments"),
        ("max(x)", 0, "given 1 argument"),
        ("x, y", 1, "separator"),
        ("x < 1", 2, "comparison"),
        ("x == y", 2, "comparison"),
        ("x ≥ 0", 2, "comparison"),
        ("x^2 + y^2 = 4", 10, "equation"),
        ("y = x + y", 0, "equation"),
        ("x.real", 1, "Attribute access"),
        ("(x).__class__", 3, "Attribute access"),
        ("__import__('os')", 0, "stray subscript"),
        ("(x+1)_1", 5, "x_1^2"),
        ("lambda x, y: x + y", 0, "f(x, y) ="),
        ("f = @(x) x.^2", 4, "f(x, y) ="),
        ("x[-1]^2", 1, "index"),
        ("x[i+1] - x(i)", 1, "index"),
        ("x[0,1]", 1, "index"),
        ("x[0][1]", 4, "index"),
        ("np.sum(x**2)", 3, "every term"),
        (r"x_1 + \dots + x_n", 6, "every term"),
        ("Maximize f(x) = 6x - x^2", 0, "−f"),
        ("max -x^2", 0, "−f"),
        ("max(6x - x^2)", 0, "−f"),
        (r"$\max_{x \in \mathbb{R}} -x^2$", 1, "−f"),
        (r"\sum_{i=1}^m x_i", 11, '"m" in a bound'),
        (r"\sum_{i=1}^n x_j", 15, '"j" in a bound'),
        (r"(\sum_{i=1}^n x_i) + i", 21, "outside its sum"),
        (r"\sum_{i=1}^n x_i + x", 19, "is a vector"),
        (r"\sum_{i=1}^n x_{i+1}", 13, "past the last of 2"),
        (r"\sum_{i=1}^2 x_{i-2}", 13, "negative subscript"),
        (r"\sum_{i=1}^3 x_{i/2}", 16, "0.5"),
        (r"\sum_{i<j} x_i x_j", 6, "condition"),
        (r"\sum_i \sum_j a_{ij} x_i", 18, "double subscript"),
        (r"\sum_{i=1}^{\infty} x^i", 12, "not finite"),
        (r"\prod_i x_i e^{\sum_i x_i}", 15, "two ways"),
        (r"\sum_i w_i^2, \text{where } w_i = 2x_i", 14, "Words after"),
        (r"\sum_{i=1}^n", 12, "unfinished"),
        ("‖A x - b‖", 0, "one vector"),
        ("‖x_1‖", 0, "one vector"),
        ("‖x", 0, "never closed"),
        (r"\frac{d}{dx} x^2", 0, "derivative"),
        (r"\hat{x}", 0, "Unknown LaTeX command"),
        ("x(1 - x) → max", 9, "negative"),
        ("sin2x", 0, '"sin(2…)" or "sin^2(…)"'),
        ("sin 2*x", 5, '"(sin 2)*x" or "sin(2*x)"'),
        ("sin pi/x", 6, '"(sin pi)/x" or "sin(pi/x)"'),
        (r"\sqrt2x", 6, "two ways"),
        (r"2\frac{1}{2}x", 0, "two ways"),
        ("Log[2, x]", 0, "log_2(x)"),
        ("x -\n- y", 2, "line end"),
        ("x\0", 1, "U+0000"),
        ("3 + 4", 0, "no variable"),
        ("1/0", 1, "not finite"),
        ("x/(y - y)", 1, "not finite"),
        ("x/(sin(1)^2 + cos(1)^2 - 1)", 1, "not finite"),
        ("x + ln 0", 4, "not finite"),
        ("x + tan(pi/2)", 4, "not finite"),
        ("log(x, 1)", 0, "not finite"),
        ("x + np.inf", 7, "not finite"),
        ("x + sqrt(-1)", 4, "not real"),
        ("x + 0*asin(2)", 6, "not real"),
        ("x + (-8)^0.2", 8, "cbrt"),
        ("1/2x", 3, '"(1/2)*x" or "1/(2x)"'),
        ("z/xy", 3, '"(z/x)*y" or "z/(xy)"'),
        ("e^2x", 3, '"(e^2)*x" or "e^(2x)"'),
        ("sin x/2", 5, '"(sin x)/2" or "sin(x/2)"'),
        ("ln x (1-x)", 5, "two ways"),
        ("√2x", 2, '"(√2)*x" or "√(2x)"'),
        ("sin^-1(x)", 0, "arcsin"),
        ("sin⁻¹x", 0, "arcsin"),
        ("|2|x|-1|", 0, "abs"),
        ("max(0,5x)", 4, '"0.5" or "0, 5"'),
        ("1,000x", 0, '"1.000" or "1000"'),
        ("2½x", 1, "two ways"),
        ("(x+1)2", 5, "^ for a power"),
        ("x²\u00a0−\n½y + ?", 10, "Unexpected character"),
    ],
)
def test_refusal(text, position, words):
    with pytest.raises(FormulaError, match=re.escape(words)) as caught:
        parse(text)
    assert caught.value.position == position
    assert f"at character {position + 1} " in str(caught.value)
    assert str(caught.value).isprintable()


@pytest.mark.parametrize(
    ("variables", "words"),
    [(["x", "x"], "twice"), (["x", "2y"], "cannot name"), ([""], "cannot name"), (["y"], "agree")],
)
def test_bad_declarations(variables, words):
    with pytest.raises(FormulaError, match=words):
        parse("f(x) = x", variables)


def test_only_text_is_parsed():
    with pytest.raises(FormulaError, match="Expected text"):
        parse(None)


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["x", "y +"], "Formula 2: .*unfinished"),
        (["x", "y", "1/0"], "Formula 3: .*not finite"),
        (["y = x^2", "x - 1"], "Formula 1: .*equation"),
        (["1", "2"], "no variable"),
    ],
)
def test_refused_systems(texts, words):
    with pytest.raises(FormulaError, match=words):
        Reading(texts).built()


@pytest.mark.parametrize("texts", [[], "x + y"])
def test_a_system_is_a_list(texts):
    with pytest.raises(ValueError, match="list of formulas"):
        Problem.from_gradient(texts)
