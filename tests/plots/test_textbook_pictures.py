"""What is drawn for line searches, trust regions and systems."""

import numpy as np
import pytest

import workbench as wb
from workbench.plots.construction import constructions
from workbench.plots.landscape import contour_figure
from workbench.plots.plane import plane_through


def first_move(*arguments, **options):
    run = wb.solve(*arguments, **options)
    return constructions(run, plane_through(run, tuple(range(len(run.x)))), [0])["moves"][0]


@pytest.mark.parametrize(
    ("search", "steps"), [("backtracking", (0, 0.375)), ("wolfe", (0.125, 0.375))]
)
def test_the_slice_shows_the_trials_and_the_acceptable_steps(search, steps):
    # Along −∇f, 2x² from 1 changes by 32t² − 16t, with the slope 64t − 16.
    cut = first_move("2x^2", "gradient_descent", 1, search=search, armijo=0.25, curvature=0.5)
    cut = cut["slice"]
    assert (cut["samples"], cut["heights"][1:], cut["armijo"]) == ([1, 0.5, 0.25], [16, 0, -2], -4)
    assert cut["acceptable"] == [pytest.approx(steps, abs=0.01)]


def test_a_trust_region_and_a_bracket_are_drawn():
    circle = first_move("rosenbrock", "trust_region", radius=0.3)
    assert circle["region"] == {"centre": [-1.2, 1], "radius": 0.3} and circle["conics"]
    kept = first_move("x^2", "golden_section", 1, bracket=(-1, 3))["region"]
    assert kept["centre"][0] - kept["radius"] == pytest.approx(-1)
    assert 2 * kept["radius"] == pytest.approx(2 * (5**0.5 - 1))


def test_each_equation_has_its_zero_curve():
    run = wb.solve(wb.Problem.from_residuals(["x^2 + y^2 - 9", "x + y - 1"]), "newton", (3, -1))
    figure = contour_figure(plane_through(run, (0, 1)), ((-5, 5), (-5, 5)))
    circle, line = (trace for trace in figure.data if trace.meta == "zero")
    x, y = np.meshgrid(circle.x, circle.y)
    assert ((circle.z < 0) == (x**2 + y**2 < 9)).all()
    assert (line.z * (x + y - 1) >= 0)[abs(x + y - 1) < 3].all()
