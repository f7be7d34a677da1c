"""What people type, and what it means."""

import pytest
import sympy as sp
from sympy import Abs, E, Rational, cos, exp, log, pi, sin, sqrt

from workbench.formula import Reading, natural_order, parse

x, y, z, a, b, x0, x1, x2, alpha = sp.symbols("x y z a b x0 x1 x2 alpha", real=True)

READINGS = {
    # powers, and products without a sign
    "2x^2 + 3xy + y(1-y)": 2 * x**2 + 3 * x * y + y * (1 - y),
    "x**2": x**2,
    "(x+1)(y-1)": (x + 1) * (y - 1),
    "x^2y": x**2 * y,
    "10^6x": 10**6 * x,
    "a + b + abx": a + b + a * b * x,
    "x1x2 + 2 pi x": x1 * x2 + 2 * pi * x,
    # precedence
    "-x^2": -(x**2),
    "2^-x": 2**-x,
    "2^3^x": 2 ** (3**x),
    "1e-3x": x / 1000,
    "x/y/z - x - y": x / (y * z) - x - y,
    "1/2*x": x / 2,
    "x*-y + --z": -x * y + z,
    "2e^x": 2 * exp(x),
    "2e-x": 2 * E - x,
    ".5x + 5.": x / 2 + 5,
    # numbered variables
    "x1^2 + x1x2": x1**2 + x1 * x2,
    "x_1": x1,
    "x₁": x1,
    "x[0]": x0,
    "x_{1}x_2 + x[1]x[2]": 2 * x1 * x2,
    "x(1)^2 + x(2)^2": x1**2 + x2**2,
    "pi(2)x + sqrt(2)": 2 * pi * x + sqrt(2),
    # pasted from a slide or a PDF
    "e⁻ˣ² + x¹ᐟ²": exp(-(x**2)) + sqrt(x),
    "sin\u2061𝑥 + 〖(𝑦−1)〗^2": sin(x) + (y - 1) ** 2,
    "ехр(ах) + а": exp(a * x) + a,
    "z = f(x, y) = xy → min,": x * y,
    "minimize x^2.": x**2,
    "x² − 3·y": x**2 - 3 * y,
    "2×x": 2 * x,
    "√x": sqrt(x),
    "√3/2 + √(x+1)y": sqrt(3) / 2 + sqrt(x + 1) * y,
    "πx": pi * x,
    "x\u00a0+\u202fy\u200b": x + y,
    "x +\r\n y\n": x + y,
    "х^2 + ху": x**2 + x * y,
    "𝑥⁻¹ ÷ 2 – ½𝑦¹⁰": 1 / (2 * x) - y**10 / 2,
    "x₁²x₂": x1**2 * x2,
    "eˣ": exp(x),
    # functions as schools spell them
    "Sin(x)": sin(x),
    "ln x": log(x),
    "log(x)": log(x),
    "tg(x) + ctg x": sp.tan(x) + sp.cot(x),
    "arctan(x) + arctg(y)": sp.atan(x) + sp.atan(y),
    "arcctg x": pi / 2 - sp.atan(x),
    "asin(x) + arcsin(y) + arccos z": sp.asin(x) + sp.asin(y) + sp.acos(z),
    "sh x + ch y + th z + tanh(z)": sp.sinh(x) + sp.cosh(y) + 2 * sp.tanh(z),
    "lg x": log(x, 10),
    "log10(x)": log(x, 10),
    "log(x, 2) + log2(x) + log_2 x + log₂(x)": 4 * log(x, 2),
    "log(8, 2)x": 3 * x,
    "sin^2(x)": sin(x) ** 2,
    "sin²x + cos(x)^2": sin(x) ** 2 + cos(x) ** 2,
    "sin 2x cos y": sin(2 * x) * cos(y),
    "ln x^2": log(x**2),
    "ln x / x": log(x) / x,
    "e^x": exp(x),
    "exp(x + 2ln(3))": 9 * exp(x),
    "|x|": Abs(x),
    "||x| - 1| + 2|x||y|": Abs(Abs(x) - 1) + 2 * Abs(x) * Abs(y),
    "ln|x|/2": log(Abs(x)) / 2,
    "abs(x) sign(y) + erf(z)": Abs(x) * sp.sign(y) + sp.erf(z),
    "atan2(y,x)": sp.atan2(y, x),
    "max(x, y, 0) + min(x; 1)": sp.Max(x, y, 0) + sp.Min(x, 1),
    "cbrt(-8)x": -2 * x,
    # pasted from code
    "np.cos(x)": cos(x),
    "math.pi*x": pi * x,
    "pow(x, 2) + y.^2": x**2 + y**2,
    "Math.E**x;": exp(x),
    # simple LaTeX
    r"{\displaystyle f(x,y)=\cos 2\pi x+\sin ^{2}3\pi y.\quad }": cos(2 * pi * x)
    + sin(3 * pi * y) ** 2,
    r"\min_{x} f(\mathbf{x}) &= \sin2x_1 \\": sin(2 * x1),
    r"\frac{x^{2}}{2} + \sin(y) \cdot \pi": x**2 / 2 + sin(y) * pi,
    r"$\frac12\,\left(x - \alpha\right)^2$": (x - alpha) ** 2 / 2,
    r"\left|x\right| + \sqrt{y} + \sqrt[4]{z}": Abs(x) + sqrt(y) + z ** Rational(1, 4),
    r"\operatorname{tg} x + \mathrm{e}^{-y} + \log_{10}{z}": sp.tan(x) + exp(-y) + log(z, 10),
    r"\max\{x, 0{,}5\}": sp.Max(x, Rational(1, 2)),
    # scripts in either order
    "2x^4_1 + x^{2}_{2}": 2 * x1**4 + x2**2,
    r"{x}_{1}^{2} {\mathbf{x}_2}^3 + x²₁x₂": x1**2 * x2**3 + x1**2 * x2,
    "e^x_1": exp(x1),
    # headers and goals
    r"f_{\text{Bartels Conn}}(\mathbf{x}) = x_1 + x_2": x1 + x2,
    r"f(\boldsymbol x) = f(x_1, x_2, \ldots, x_n) = x_1": x1,
    r"F_{10}\left(\bar x\right) = x_1 + x_2": x1 + x2,
    r"f({\bf x}) = x_1": x1,
    "f(x̄) = x1": x1,
    "f[x_, y_] := Sin[x] y": sin(x) * y,
    "Minimize x^2+y^2": x**2 + y**2,
    "Minimise: f(x) = (x-1)^2": (x - 1) ** 2,
    "min(x^2+y^2)": x**2 + y**2,
    "min (x-1)^2 + y": (x - 1) ** 2 + y,
    "min (x, y)": sp.Min(x, y),
    r"\min_{x \in \mathbb{R}^2} \left(x_1 - x_2\right)^2": (x1 - x2) ** 2,
    r"$\min\limits_x \frac{x}{2}$": x / 2,
    r"\underset{x}{\text{minimize}} \quad x^2": x**2,
    r"\text{Minimize } f(x) = x^2": x**2,
    r"\arg\min_x x^2": x**2,
    r"\min \|x\|^2": x1**2 + x2**2,
    # sums and products
    r"\sum_{i=1}^{2} (x_i - i)^2": (x1 - 1) ** 2 + (x2 - 2) ** 2,
    r"\prod_{i=1}^{2} \cos(x_i)": cos(x1) * cos(x2),
    r"\sum^2_{k=0} x^k + y": 1 + x + x**2 + y,
    r"1/2 \sum\limits_{i=1}^{i=2} x^2_i - 2x_i + 3": (x1**2 - 2 * x1 + x2**2 - 2 * x2) / 2 + 3,
    r"\sum_{i=1}^2 x_i - \sum_{i=1}^2 ix_i": -x2,
    r"\sum_{i=1}^2 x_i - e^{\sum_{i=1}^2 x_i}": x1 + x2 - exp(x1 + x2),
    r"\sum_{i=0}^2 \sum_{j=i+1}^2 x_ix_j": x0 * x1 + x0 * x2 + x1 * x2,
    r"\sum_{i=1}^2 (-1)^i x[i-1] + \prod_{i=2}^1 y": x1 - x0 + 1,
    r"\sum_{i=1}^2 ie^{x_i}": exp(x1) + 2 * exp(x2),
    "∑ᵢ₌₁² xᵢ² + Σ_{k=1}^2 k": x1**2 + x2**2 + 3,
    # norms, in two variables unless more are asked for
    "‖x‖^2": x1**2 + x2**2,
    r"\left\| \mathbf{x} - 1 \right\|^2_2 / n": ((x1 - 1) ** 2 + (x2 - 1) ** 2) / 2,
    r"2\lVert x \rVert_1 + ||x||_2": 2 * Abs(x1) + 2 * Abs(x2) + sqrt(x1**2 + x2**2),
    r"\|x\|_\infty": sp.Max(Abs(x1), Abs(x2)),
    # as they always were, away from a sum
    "||x||^2": Abs(Abs(x, evaluate=False), evaluate=False) ** 2,
    "x_n + d": sp.Symbol("x_n", real=True) + sp.Symbol("d", real=True),
    # other brackets
    "[x-1]^2": (x - 1) ** 2,
    "{y+2}^2": (y + 2) ** 2,
    "x[1-y] + sqrt[2]": x * (1 - y) + sqrt(2),
    # decimal comma
    "0,5x^2": x**2 / 2,
    "sin((0,5x))": sin(x / 2),
    "α + alpha": 2 * alpha,
}


@pytest.mark.parametrize(("text", "meaning"), READINGS.items())
def test_reading(text, meaning):
    expression, _ = parse(text)
    assert expression == meaning
    assert not expression.has(sp.Float)


@pytest.mark.parametrize("name", ["N", "S", "I", "E", "O", "gamma", "lambda", "alpha", "x_max"])
def test_reserved_names_are_plain_real_variables(name):
    symbol = sp.Symbol(name, real=True)
    assert parse(f"{name}^2") == (symbol**2, (symbol,))


@pytest.mark.parametrize(
    ("text", "variables", "names"),
    [
        ("z + y + x", None, "x y z"),
        ("x10 + x2 + x1", None, "x1 x2 x10"),
        ("x - x + y^2", None, "x y"),
        ("f(y,x) = x + 2y", None, "y x"),
        ("z = y + x", None, "x y"),
        ("f(price, qty) = price qty", None, "price qty"),
        ("f(сумма) := сумма^2", None, "сумма"),
        ("f(x, y) = 3", None, "x y"),
        ("f(x) = x[1] + x[0]", None, "x0 x1"),
        ("f(b, a) = ab", None, "b a"),
        ("f(e, th) = e th", None, "e th"),
        ("x1", ["y", "x_1"], "y x1"),
        ("f(x, y) = x", ["y", "x"], "y x"),
    ],
)
def test_variables(text, variables, names):
    expression, symbols = parse(text, variables)
    assert symbols == sp.symbols(names, real=True, seq=True)
    assert expression.free_symbols <= set(symbols)


def test_cube_root_is_real_for_either_sign():
    expression, _ = parse("cbrt(x)")
    assert [expression.subs(x, value) for value in (-8, 0, 27)] == [-2, 0, 3]


def test_a_function_keeps_its_domain():
    assert parse("exp(ln x)")[0].has(log)


def test_natural_order():
    assert natural_order({"y", "x10", "x", "x2", "B", "a"}) == ["a", "B", "x", "x2", "x10", "y"]


def test_a_system_shares_its_variables_and_may_hold_constants():
    assert Reading(["ab + y", "a - b", "2"]).built() == ([a * b + y, a - b, 2], (a, b, y))
    assert Reading(["x", "y"], ["y", "x"]).built() == ([x, y], (y, x))
