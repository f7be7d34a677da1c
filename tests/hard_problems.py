"""The hard problems of Moré, Garbow and Hillstrom (ACM TOMS 7, 1981), from their formulas.

`NAMES` lists them, `hard_problem(name)` builds one with its usual start, and `is_solved(name, run)`
tells whether a run reached a known minimum value.
"""

import functools
import math
from dataclasses import dataclass

import sympy
from sympy import Rational, atan, cos, exp, pi, sin, sqrt

from workbench import Problem


@dataclass(frozen=True)
class Entry:
    residuals: object  # a function of the variables
    start: tuple
    least_squares: tuple  # the sum of squares at each known minimum; f is half of it


def _tenths(count):
    return [Rational(i, 10) for i in range(1, count + 1)]


def _rosenbrock(*x):
    return [r for a, b in zip(x[::2], x[1::2], strict=True) for r in (10 * (b - a**2), 1 - a)]


def _freudenstein_roth(x, y):
    return [-13 + x + ((5 - y) * y - 2) * y, -29 + x + ((y + 1) * y - 14) * y]


def _powell_badly_scaled(x, y):
    return [10**4 * x * y - 1, exp(-x) + exp(-y) - Rational("1.0001")]


def _brown_badly_scaled(x, y):
    return [x - 10**6, y - Rational(2, 10**6), x * y - 2]


def _beale(x, y):
    return [Rational(c) - x * (1 - y**i) for i, c in enumerate(["1.5", "2.25", "2.625"], 1)]


def _jennrich_sampson(x, y):
    return [2 + 2 * i - exp(i * x) - exp(i * y) for i in range(1, 11)]


def _helical_valley(x, y, z):
    # The angle in turns, from −¼ to ¾, by a half-angle formula that is smooth across x = 0.
    radius = sqrt(x**2 + y**2)
    turns = Rational(1, 4) - atan(x / (radius + y)) / pi
    return [10 * (z - 10 * turns), 10 * (radius - 1), z]


def _box_3d(x, y, z):
    return [exp(-t * x) - exp(-t * y) - z * (exp(-t) - exp(-10 * t)) for t in _tenths(10)]


def _powell_singular(*x):
    blocks = [x[i : i + 4] for i in range(0, len(x), 4)]
    return [
        r
        for a, b, c, d in blocks
        for r in (a + 10 * b, sqrt(5) * (c - d), (b - 2 * c) ** 2, sqrt(10) * (a - d) ** 2)
    ]


def _wood(a, b, c, d):
    ravines = [10 * (b - a**2), 1 - a, sqrt(90) * (d - c**2), 1 - c]
    return [*ravines, sqrt(10) * (b + d - 2), (b - d) / sqrt(10)]


def _brown_dennis(a, b, c, d):
    times = [Rational(i, 5) for i in range(1, 21)]
    return [(a + t * b - exp(t)) ** 2 + (c + d * sin(t) - cos(t)) ** 2 for t in times]


def _biggs_exp6(a, b, c, d, e, f):
    def model(t, a, b, c, d, e, f):
        return c * exp(-t * a) - d * exp(-t * b) + f * exp(-t * e)

    return [model(t, a, b, c, d, e, f) - model(t, 1, 10, 1, 5, 4, 3) for t in _tenths(13)]


def _watson(*x):
    def residual(t):
        derivative = sum(j * x[j] * t ** (j - 1) for j in range(1, len(x)))
        return derivative - sum(x[j] * t**j for j in range(len(x))) ** 2 - 1

    return [*(residual(Rational(i, 29)) for i in range(1, 30)), x[0], x[1] - x[0] ** 2 - 1]


def _penalty_1(*x):
    return [*((v - 1) / sqrt(10**5) for v in x), sum(v**2 for v in x) - Rational(1, 4)]


def _variably_dimensioned(*x):
    weighted = sum(j * (v - 1) for j, v in enumerate(x, 1))
    return [*(v - 1 for v in x), weighted, weighted**2]


def _trigonometric(*x):
    shared = len(x) - sum(map(cos, x))
    return [shared + i * (1 - cos(v)) - sin(v) for i, v in enumerate(x, 1)]


def _brown_almost_linear(*x):
    return [*(v + sum(x) - len(x) - 1 for v in x[:-1]), math.prod(x) - 1]


def _broyden_tridiagonal(*x):
    padded = [0, *x, 0]
    return [(3 - 2 * v) * v - padded[i] - 2 * padded[i + 2] + 1 for i, v in enumerate(x)]


ENTRIES = {
    "rosenbrock": Entry(_rosenbrock, (-1.2, 1), (0,)),
    "freudenstein_roth": Entry(_freudenstein_roth, (0.5, -2), (0, 48.9842)),
    "powell_badly_scaled": Entry(_powell_badly_scaled, (0, 1), (0,)),
    "brown_badly_scaled": Entry(_brown_badly_scaled, (1, 1), (0,)),
    "beale": Entry(_beale, (1, 1), (0,)),
    "jennrich_sampson": Entry(_jennrich_sampson, (0.3, 0.4), (124.362,)),
    "helical_valley": Entry(_helical_valley, (-1, 0, 0), (0,)),
    "box_3d": Entry(_box_3d, (0, 10, 20), (0,)),
    "powell_singular": Entry(_powell_singular, (3, -1, 0, 1), (0,)),
    "wood": Entry(_wood, (-3, -1, -3, -1), (0,)),
    "brown_dennis": Entry(_brown_dennis, (25, 5, -5, -1), (85822.2,)),
    "biggs_exp6": Entry(_biggs_exp6, (1, 2, 1, 1, 1, 1), (0, 5.65565e-3)),
    "watson": Entry(_watson, (0,) * 6, (2.28767e-3,)),
    "extended_rosenbrock": Entry(_rosenbrock, (-1.2, 1) * 3, (0,)),
    "extended_powell": Entry(_powell_singular, (3, -1, 0, 1) * 2, (0,)),
    "penalty_1": Entry(_penalty_1, (1, 2, 3, 4), (2.24997e-5,)),
    "variably_dimensioned": Entry(_variably_dimensioned, (0.8, 0.6, 0.4, 0.2, 0), (0,)),
    "trigonometric": Entry(_trigonometric, (0.25,) * 4, (0, 3.02824e-4)),
    "brown_almost_linear": Entry(_brown_almost_linear, (0.5,) * 5, (0, 1)),
    "broyden_tridiagonal": Entry(_broyden_tridiagonal, (-1,) * 5, (0,)),
}
NAMES = list(ENTRIES)


@functools.cache
def hard_problem(name):
    """Return the problem, f = ½‖P‖², with its usual start."""
    entry = ENTRIES[name]
    x = sympy.symbols(f"x1:{len(entry.start) + 1}", real=True)
    return Problem.from_residuals(entry.residuals(*x), name=name, start=entry.start)


def is_solved(name, run):
    """Tell whether the run ended at a known minimum value, to the six digits published."""
    return any(
        math.isclose(2 * run.fun, least, rel_tol=1e-5, abs_tol=1e-14)
        for least in ENTRIES[name].least_squares
    )
