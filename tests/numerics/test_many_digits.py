"""Many-digit numbers where floats are expected, and what survives pickling."""

import math
import pickle
from decimal import Decimal

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import workbench as wb
from workbench.numerics.many_digits import Vector, context

pytestmark = pytest.mark.filterwarnings("error")

MP = context(40)


@pytest.mark.parametrize(
    "spec", [".20f", ".20e", "+.25E", "35.22f", "*<50", ",.18f", ".22g", ".17%"]
)
@pytest.mark.parametrize("text", ["0.6931471805599453094172321", "-123456789.0123456789012345"])
def test_format_follows_decimal(text, spec):
    assert format(MP.mpf(text), spec) == format(Decimal(text), spec)


@pytest.mark.parametrize(
    ("text", "spec", "shown"),
    [
        ("0.5", "8.2f", "    0.50"),
        ("0.000015", ".1e", "1.5e-05"),
        ("1.5e-500", ">10.1e", "  1.5e-500"),
        ("1.5e-500", ".3f", "0.000"),
        ("123456789012345678901.25", ".2f", "123456789012345678901.25"),
        ("0", ".20f", "0." + "0" * 20),
        ("-inf", "6.20f", "  -inf"),
    ],
)
def test_format_at_every_size(text, spec, shown):
    assert format(MP.mpf(text), spec) == shown


@pytest.mark.parametrize(
    "function",
    [
        *[np.log2, np.exp2, np.deg2rad, np.degrees, np.fabs, np.floor, np.arcsinh],
        *[special.erf, special.expit, special.gammaln],
        lambda x: np.cbrt(-x),
        lambda x: np.hypot(1, x),
        lambda x: np.arctan2(-1.5, x) + np.arctan2(x, -x),
        lambda x: np.logaddexp(0, np.ones(np.shape(x)) * x),
    ],
)
def test_numpys_functions(function):
    floats = np.array([0.75, 2.5])
    precise = np.array([MP.mpf(x) for x in floats])
    for result in (function(precise.view(Vector)), [function(x) for x in precise]):
        assert all(isinstance(entry, MP.mpf) for entry in result)
        assert_allclose(np.array(result, dtype=float), function(floats), rtol=1e-14)


def test_a_function_gets_every_digit_through_them():
    def f(v):
        v -= 1
        return np.sum(np.logaddexp(0, np.array([[1, 0], [-2, 0]]) @ v)) + np.hypot(1, v[1])

    # eˣ/(1 + eˣ) = 2/(1 + e²ˣ), so u = eˣ solves u³ − u − 2 = 0.
    x, y = wb.solve(f, "newton", (1.5, 1.2), digits=60).x - 1
    assert abs(np.exp(3 * x) - np.exp(x) - 2) < 1e-40 and abs(y) < 1e-40


def bowl(x, y):
    return np.cosh(x - 1) + y**2


PROBLEMS = {
    "catalogue": lambda: wb.catalogue.quadratic(9),
    "function": lambda: wb.Problem(bowl),
    "potential": lambda: wb.Problem.from_gradient(["sin(sin x)", "y"]),
    "system": wb.catalogue.circle_and_line,
    "matrix": lambda: wb.Problem.from_matrix([[2, 1], [1, 2]], (1, 0)),
    "fit": lambda: wb.Problem.from_data("y = a + b x", {"x": [0, 1, 2], "y": [1, 3, 4]}),
}


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_run_pickles(kind, digits):
    run = wb.solve(PROBLEMS[kind](), "newton", (0.5, 0.4), digits=digits, max_iterations=2)
    value = float(run.fun)
    copy = pickle.loads(pickle.dumps(run))
    assert copy.path.tolist() == run.path.tolist() and float(copy.fun) == pytest.approx(value)
    assert [move.label for move in copy.moves] == [move.label for move in run.moves]


def test_an_unpickled_number_keeps_its_precision():
    third = pickle.loads(pickle.dumps(np.array([MP.one / 3])))[0]
    assert str(third * 2) == "0." + "6" * 39 + "7" and math.isclose(np.log2(third), -math.log2(3))
