"""Every method's verdict, on seeded functions whose stationary points are known in closed form."""

import functools
import math
import re
import zlib
from typing import NamedTuple

import numpy as np
import pytest

from workbench import Problem, solve, theory
from workbench.methods import METHODS
from workbench.methods.options import suits

pytestmark = pytest.mark.filterwarnings("error")

LEAST, MOST, FLAT = "minimum", "maximum", "degenerate"


class Shape(NamedTuple):
    """A function of U, alone or plus one of V that is least at 0. A tuple is a system."""

    text: str | tuple
    points: dict  # the kind at each U where it is stationary
    true: tuple = ()  # the other claims that may be made of it
    starts: tuple = (-1, 1)


SHAPES = [
    Shape("cosh(U)", {0: LEAST}),
    Shape("sqrt(1 + U^2)", {0: LEAST}, starts=(-3, 3)),
    Shape("20(V - U^2)^2 + U^2", {0: LEAST}),
    Shape("U^4 - 2U^2", {-1: LEAST, 0: MOST, 1: LEAST}, starts=(-2, 2)),
    Shape("-cosh(U)", {0: MOST}, ("unbounded",)),
    Shape("U^4", {0: FLAT}),
    Shape("U^3", {0: FLAT}, ("unbounded",)),
    Shape("|U|", {}, ("kink",)),
    # Flat tails and plateaus
    Shape("-U exp(-U)", {1: LEAST}, starts=(-8, 8)),
    Shape("U^2 exp(-U)", {0: LEAST, 2: MOST}, starts=(-20, 8)),
    Shape("-exp(-U^2)", {0: LEAST}, starts=(-8, 8)),
    Shape("U exp(-U^2)", {-(0.5**0.5): LEAST, 0.5**0.5: MOST}, starts=(-5, 5)),
    Shape("U/(1 + U^2)", {-1: LEAST, 1: MOST}, starts=(-5, 5)),
    Shape("exp(U)", {}, ("not attained",), (-40, 5)),
    Shape("tanh(U)", {}, ("not attained",), (-25, 25)),
    Shape("atan(U)", {}, ("not attained",), (-5, 5)),
    Shape("ln(1 + exp(U))", {}, ("not attained",), (-40, 5)),
    # Poles
    Shape("U + 1/U", {-1: MOST, 1: LEAST}, ("unbounded", "kink"), (0.01, 4)),
    Shape("U - ln(U)", {1: LEAST}, (), (0.01, 4)),
    Shape("ln(U^2)", {}, ("unbounded", "kink")),
    # Systems
    Shape(("sinh(U)", "V + U^2"), {0: LEAST}),
    Shape(("U^2", "V"), {0: FLAT}, ("is a root",)),
    Shape(("U^2 + 1/1000", "V"), {0: LEAST}, ("no root",)),
    Shape(("exp(U)", "V"), {}, ("not attained",), (-5, 2)),
]
CLAIMS = ["not attained", "unbounded", "kink", "is a root", "no root", "supplied"]
FORMS = ["typed", "plain", "supplied"]


@functools.cache
def family(text, planar):
    """Return a shape with its centre (c, d), its axes and its height as parameters."""

    def placed(text):
        text = text.replace("U", "(p*(x - c) + q*(y - d))" if planar else "(p*(x - c))")
        return text.replace("V", "(r*(x - c) + s*(y - d))")

    if isinstance(text, tuple):
        system = [f"a*({placed(part)})" for part in text]
        return Problem.from_residuals(system, parameters=dict.fromkeys("acdpqrs", 1))
    text += " + V^2" if planar and "V" not in text else ""
    names = "abcdpqrs" if planar else "abcp"
    return Problem(f"a*({placed(text)} + b)", parameters=dict.fromkeys(names, 1))


class Case:
    """One of a family, in random units, with a start."""

    def __init__(self, shape, planar, form, random, ordinary=False):
        n, self.shape = 1 + planar, shape
        powers = random.integers(-30, 31, 3) * (0 if ordinary else random.choice([0, 1, 1]))
        self.ordinary, units = not powers.any(), 10.0 ** powers[:2]
        centre = random.normal(size=2) * units * random.choice([0, 1, 1, 100], 2)
        angle = random.choice([0, random.uniform(0, 1)]) * planar
        axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) / units
        height = 10.0 ** powers[2], random.choice([0, 1, 1e4])
        values = dict(zip("abcdpqrs", map(float, [*height, *centre, *axes.flat]), strict=True))
        typed = family(shape.text, planar)
        typed = typed.with_parameters(**{name: values[name] for name in typed.parameters})
        back = (axes * units).T * units[:, None]
        self.start = (centre + back @ [random.uniform(*shape.starts), random.uniform(-1, 1)])[:n]
        self.units, self.points = units[:n], []
        for u, kind in shape.points.items():
            kind = "saddle" if planar and kind == MOST else kind
            self.points.append(((centre + back @ [u, 0])[:n], kind))
        supplied = {"gradient": typed.gradient, "hessian": typed.hessian}
        if form == "typed":
            self.problem = typed
        elif typed.has_residuals:
            self.problem = Problem.from_residuals(typed.residuals)
        else:
            self.problem = Problem(typed.value, **(supplied if form == "supplied" else {}))

    def nearest(self, x):
        """Return the nearest stationary point, and its kind."""
        nowhere = x + math.inf, None
        return min(self.points, key=lambda p: max(abs(p[0] - x) / self.units), default=nowhere)

    def falsehoods(self, run):
        false = [claim for claim in CLAIMS if claim in run.message and claim not in self.shape.true]
        point, kind = self.nearest(run.x)
        sizes = np.maximum(abs(run.x), run.units)
        if run.status == "converged":
            stated = re.search(r"accuracy to about (\S+)\.", run.message)
            accuracy = run.tol * (50 if kind == FLAT else 2)
            accuracy = float(stated[1].replace("−", "-")) if stated else accuracy
            if run.kind != kind:
                false.append("kind")
            elif (abs(run.x - point) > accuracy * sizes).any():
                false.append("accuracy")
        if self.problem._expression_known and (proof := theory.prove(run)).proved:
            (low, high), rounding = np.transpose(proof.box), 1e-15 * np.maximum(sizes, self.units)
            point, kind = self.nearest(low)
            if (
                proof.kind != kind
                or not ((low - rounding <= point) & (point <= high + rounding)).all()
            ):
                false.append("proved")
        return false

    def says_less(self, run):
        """Tell whether the run reached a regular minimum, and did not call it one."""
        point, kind = self.nearest(run.x)
        sizes = np.where(point == 0, abs(self.start), abs(point))
        return kind == LEAST and run.kind != LEAST and (abs(run.x - point) < sizes / 1e11).all()


def trial(method, form, random):
    """Return a case that suits the method, and its run."""
    while True:
        shape = SHAPES[random.integers(len(SHAPES))]
        planar = "V" in str(shape.text) or bool(random.integers(2))
        if suits(METHODS[method], family(shape.text, planar)):
            case = Case(shape, planar, form, random)
            return case, solve(case.problem, method, case.start, max_iterations=80, max_cost=2500)


UNCONSTRAINED = [
    name
    for name, method in METHODS.items()
    if any(suits(method, family(*shape)) for shape in [("cosh(U)", False), (("U^2", "V"), True)])
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("method", UNCONSTRAINED)
def test_no_verdict_is_false(method, form):
    random = np.random.default_rng(zlib.crc32(f"{method} {form}".encode()))
    for _ in range(3):
        case, run = trial(method, form, random)
        assert not case.falsehoods(run), (case.shape, run)
        assert not (case.ordinary and case.says_less(run)), (case.shape, run)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shape", SHAPES[:3] + SHAPES[-4:-3], ids=str)
def test_a_minimum_is_found_and_confirmed_in_any_units(shape, form):
    random = np.random.default_rng(0)
    for _ in range(4):
        case = Case(shape, True, form, random)
        run = solve(case.problem, "damped_newton", case.start)
        point, _ = case.nearest(run.x)
        assert run.kind == LEAST
        assert (abs(run.x - point) <= 1e-8 * np.maximum(abs(point), case.units)).all()


@pytest.mark.parametrize("method", ["poll", "poll_two_point", "difference_newton", "nelder_mead"])
@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_a_start_close_to_a_minimum_at_zero_is_not_taken_for_the_scale(method, unit):
    f = f"exp(x/{unit}) - x/{unit} + cosh(y/{unit})"
    run = solve(f, method, (3e-5 * unit, 2e-5 * unit))
    assert run.kind == "minimum" and run.nit < 40
    assert abs(run.x).max() < 1e-7 * unit


@pytest.mark.parametrize("method", ["poll", "poll_two_point"])
@pytest.mark.parametrize("size", [1e-6, 1e-3, 0.05])
def test_values_alone_settle_promptly_on_a_minimum_at_zero(method, size):
    run = solve("pastukhov_quartic", method, (0.7 * size, -0.4 * size))
    assert run.kind == "minimum" and run.nit < 9
    assert abs(run.x).max() < 1e-10


@pytest.mark.parametrize(
    ("seed", "method", "form", "text"),
    [
        (21489, "poll_two_point", "typed", "sqrt(1 + U^2)"),  # far out, its slope jumps by one ε
        (22948, "three_step", "supplied", "ln(1 + exp(U))"),  # rounding makes stairs of a tail
        (23063, "sqp", "supplied", "tanh(U)"),
        (24232, "golden_section", "plain", "U^2 exp(-U)"),  # a steep ray steps over the dip
        (24556, "difference_newton", "typed", "-U exp(-U)"),
        (901995, "lbfgs", "supplied", "atan(U)"),  # V² has barely begun to fall
        (1000639, "golden_section", "plain", "tanh(U)"),  # the last stair of rounding
        (1000990, "ravine", "plain", "ln(1 + exp(U))"),
        (1001985, "coordinate_newton", "typed", "U/(1 + U^2)"),  # from afar, a hill is like a pole
        (1002432, "conjugate_gradient", "supplied", "-cosh(U)"),  # the Hessian overflows
        (1003062, "projected_gradient", "plain", "U^4 - 2U^2"),  # terms cancel to f = 0
        (1003666, "momentum", "typed", "-exp(-U^2)"),  # a narrow well beside a long plateau
        (2002599, "sqp", "typed", "U^2 exp(-U)"),  # from far down the tail, the dip is narrow
        (2004982, "projected_gradient", "supplied", "-cosh(U)"),
        (1004886, "golden_section", "typed", "U^2 exp(-U)"),  # an underflow mimics a power
        (1008763, "broyden", "supplied", ("U^2", "V")),  # a step's square overflows
        (3000225, "damped_newton", "plain", "atan(U)"),  # far out, round-off hides the slope
        (5001957, "damped_newton", "plain", "-exp(-U^2)"),  # noise looks like a small coordinate
    ],
)
def test_rare_cases_with_misleading_evidence(seed, method, form, text):
    case, run = trial(method, form, np.random.default_rng(seed))
    assert case.shape.text == text and not case.falsehoods(run), run


@pytest.mark.parametrize("f", ["x + y", "(x - 1)^2 + y^2"])
@pytest.mark.parametrize("radius", [1e-12, 1e-20])
def test_a_tiny_disc_is_not_taken_for_a_point(f, radius):
    run = solve(f"{f} subject to x^2 + y^2 <= {radius**2}", "sqp", (1, 1))
    assert not re.search("vanishes|no multipliers|pole", run.message)
    assert run.kind == LEAST or radius < 1e-12
    best = np.array((-(0.5**0.5),) * 2 if f == "x + y" else (1, 0))
    assert run.status != "converged" or run.x / radius == pytest.approx(best, abs=1e-6), run


def test_a_multiple_root_is_not_left_in_doubt():
    run = solve(Problem.from_residuals(["x^2", "y"]), "newton_raphson", (1, 1))
    assert run.kind == FLAT and "is a root" in run.message and "may not" not in run.message
