"""A formula is shown back in the order typed, and grouped as it was read."""

import pytest

from workbench.formula import typeset


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("100(y - x^2)^2 + (1 - x)^2", "100 (y - x^{2})^{2} + (1 - x)^{2}"),
        ("f(y, x) = yx*2 + x - x", r"y x \cdot 2 + x - x"),
        ("-x^2 + (-x)^2 - (y - 1) - (-y)", "-x^{2} + (-x)^{2} - (y - 1) - (-y)"),
        ("2^3^x + (2^3)^x + x^2y", "2^{3^{x}} + (2^{3})^{x} + x^{2} y"),
        ("1 - x/y/z + x^1/2", r"1 - \frac{\frac{x}{y}}{z} + \frac{x^{1}}{2}"),
        ("2(1/2)x*-y/(1 - y)", r"\frac{2 \cdot \frac{1}{2} x (-y)}{1 - y}"),
        ("0,5x + .5 + 1e-3 + 2E+3^x", r"0.5 x + 0.5 + 10^{-3} + (2 \cdot 10^{3})^{x}"),
        ("Tg 2x + arctg x + sh(x)^2", r"\tan(2 x) + \arctan(x) + \sinh^{2}(x)"),
        ("log x + lg x + log(x, y)", r"\ln(x) + \log_{10}(x) + \log_{y}(x)"),
        ("sin(x)^-1 + sgn x", r"(\sin(x))^{-1} + \operatorname{sign}(x)"),
        ("√x + cbrt(x) + abs(x) + pow(x, 2)", r"\sqrt{x} + \sqrt[3]{x} + |x| + x^{2}"),
        ("x[1]x₂ + α np.pi e^x", r"x_{1} x_{2} + \alpha \pi e^{x}"),
        ("f(price, qty) = price qty", r"price \cdot qty"),
    ],
)
def test_shown_back(text, shown):
    (latex,) = typeset([text])
    assert latex.replace(r"\left", "").replace(r"\right", "") == shown
