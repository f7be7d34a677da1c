"""What is drawn, against closed forms."""

import math

import mpmath
import numpy as np
import pytest

import workbench as wb
from workbench.plots.construction import constructions
from workbench.plots.errors import error_charts
from workbench.plots.landscape import contour_figure, level_numbers, surface_figure
from workbench.plots.plane import Plane, plane_through, window_for
from workbench.plots.theory import efficiency_report, step_size_report, theorem_report

pytestmark = pytest.mark.filterwarnings("error")


def drawn(problem, method, start=None, move=0, **options):
    run = wb.solve(problem, method, start, **options)
    drawing = constructions(run, plane_through(run, (0, 1)[: len(run.x)]), [move])
    return drawing["moves"][move], drawing["slices"][0]


def test_levels_crowd_into_a_narrow_ravine_whatever_the_scale():
    x, y = np.meshgrid(np.linspace(-2, 2, 150), np.linspace(-1, 3, 150))
    f = 100 * (y - x**2) ** 2 + (1 - x) ** 2
    assert level_numbers(f)[f < 0.01 * f.max()].max() > 6  # even levels would put none there
    assert level_numbers(1e-12 * f - 1e-9) == pytest.approx(level_numbers(f), abs=1e-6)


def test_a_diverging_path_leaves_the_window_alone():
    run = wb.solve("x^4 - 2x^3 + 1", "gradient_descent", 2, step=0.5)
    (left, right), (bottom, top) = window_for(plane_through(run, (0,)), [run])
    assert -10 < left < 1.5 < 2 < right < 10
    assert bottom < -11 / 16 < 1 < top < 1000


def test_the_floor_is_drawn_where_the_slope_vanishes_in_a_valley_only():
    plane = plane_through(wb.solve("(x^2 - 1)^2 + y^2", start=(2, 1)), (0, 1))
    floor = contour_figure(plane, ((-2, 2), (-1, 1)), 200, floor=0).data[1]
    crossings = np.flatnonzero(floor.z[0][:-1] * floor.z[0][1:] < 0)
    assert floor.x[crossings] == pytest.approx([-1, 1], abs=0.03)


@pytest.mark.parametrize(
    "f", ["ln x + sqrt(y)", "1/(x y)", "0x + 0y", "e^(e^(x^2)) + y", "sqrt(x - 9) + y"]
)
def test_awkward_functions_still_make_figures(f):
    problem = wb.Problem(f)
    plane = Plane(problem, (0, 1), np.zeros(2))
    window = ((-5, 5), (-5, 5))
    assert not np.isinf(contour_figure(plane, window, 41, floor=0).data[0].z).any()
    low, high = surface_figure(plane, window).layout.scene.zaxis.range
    assert low < high


def test_names_stay_text_in_plotly():
    problem = wb.Problem(lambda x: x @ x, variables=["<b>a</b>", "$%{x}$"])
    plane = plane_through(wb.solve(problem, "newton", (1, 1)), (0, 1))
    layout = contour_figure(plane, ((0, 1), (0, 1)), 10).layout
    assert layout.xaxis.title.text == "&lt;b&gt;a&lt;/b&gt;"
    assert layout.yaxis.title.text == "&#36;&#37;{x}&#36;"


def test_a_ravine_move_draws_the_floors_tangent():
    move, _ = drawn("x^2 + y^2 + x y", "ravine", (3, 2), move=1)
    (line,) = move["lines"]
    assert line["through"] == pytest.approx([-1, 2])
    assert line["along"] == pytest.approx([-0.5, 1])
    assert move["slice"]["end"] == pytest.approx(math.sqrt(5))


def test_a_sweep_draws_the_slice_and_its_parabola():
    move, values = drawn("x^4 + y^2", "coordinate_newton", (1, 1))
    t = np.linspace(*move["slice"]["range"], len(values))
    assert values == pytest.approx((1 + t) ** 4 - 1)
    assert move["slice"]["parabola"] == (4, 12)
    assert move["caption"].endswith("→ (0.6667, 1), f = 1.198")


@pytest.mark.parametrize("digits", [None, 40])
def test_a_difference_step_draws_its_five_points(digits):
    move, _ = drawn("x^4 + y^2", "difference_newton", (1, 2), h=0.5, digits=digits)
    assert move["dots"][0]["at"] == [[x, 2] for x in (0.5, 0.75, 1, 1.25, 1.5)]


def test_newtons_model_is_centred_on_its_step_and_passes_through_the_start():
    move, _ = drawn("(x - 1)^2 + 3y^2", "newton", (2, 1))
    assert move["conics"] == [{"middle": [1, 0], "form": [[2, 0], [0, 6]], "level": 8}]


def test_the_error_plot_reaches_far_below_floats():
    run = wb.solve("e^x - x", "newton", 0.5, digits=1500)
    logs = error_charts([run])["iterations"].series[0].y
    assert logs[0] == pytest.approx(math.log10(0.5))
    assert logs[9] == pytest.approx(2 * logs[8] - math.log10(2))  # e → e²/2
    assert -1502 < logs[-1] < -1490


def test_without_a_solution_the_steps_are_plotted():
    run = wb.solve("x + y^2", "gradient_descent", (0, 0), step=10, max_iterations=3)
    chart = error_charts([run])["iterations"]
    assert (chart.y_label, chart.series[0].y[1:].tolist()) == ("step length", [1, 1, 1])


def test_source_shows_the_code_that_runs():
    assert repr(wb.source("newton")).startswith("def newton(problem: Problem")


def test_the_measured_curve_is_a_v_with_the_optimum_and_the_bound_marked():
    chart = step_size_report(wb.solve("skewed_bowl", "difference_newton", h=0.1))["chart"]
    measured, *_, ring = chart.series
    left, right = (measured.x > -7.3) & (measured.x < -5.3), (measured.x > -4) & (measured.x < 0)
    assert np.polyfit(measured.x[left], measured.y[left], 1)[0] == pytest.approx(-1, abs=0.35)
    assert np.polyfit(measured.x[right], measured.y[right], 1)[0] == pytest.approx(2, abs=0.01)
    assert measured.x[np.nanargmin(measured.y)] == pytest.approx(-5, abs=0.7)
    assert np.nanmin(measured.y) < -11
    assert 10 ** ring.y[0] == pytest.approx(4.1663e-4, rel=1e-4)
    best = (12 * 2**-53 * (4 - 4 * math.log(2)) / 2) ** (1 / 3)
    assert [10**mark.x for mark in chart.marks] == pytest.approx([best, math.sqrt(15)])


@pytest.mark.parametrize(
    ("h", "said"), [(1e-10, "lost in round-off"), (1e-8, "Converged"), (1e-6, "biases")]
)
def test_at_24_digits_the_verdict_and_the_ring_agree_with_the_optimum(h, said):
    run = wb.solve("skewed_bowl", "difference_newton", h=h, digits=24)
    chart = step_size_report(run)["chart"]
    assert chart.marks[0].x == pytest.approx(math.log10(12 * 2**-83 * 1.227 / 2) / 3, abs=0.1)
    assert said in run.message
    assert chart.series[-1].y == pytest.approx([float(mpmath.log10(run.errors()[-1]))], abs=0.01)


def test_a_rule_gets_a_ring_for_each_h_that_it_used():
    run = wb.solve("e^x - x + e^(2y)/4 - y/2", "difference_newton", (0.6, 0.4), h="upper")
    used = sorted(abs(move.shapes[0].samples[0]) for move in run.moves[-2:])
    ring = step_size_report(run)["chart"].series[-1]
    assert 10 ** np.array(ring.x) == pytest.approx(used)
    assert 10 ** ring.y[0] == pytest.approx(abs(run.x - run.solution).max())


def test_the_papers_quartic_has_no_right_arm():
    chart = step_size_report(wb.solve("pastukhov_quartic", "difference_newton", h=1, tol=0))[
        "chart"
    ]
    assert [(mark.x, mark.label) for mark in chart.marks] == [(0, "Pastukhov bound 1")]
    assert chart.series[-1].y[0] < -15
    assert "slope +2" not in [series.name for series in chart.series]


def test_the_bound_is_drawn_only_where_the_hypotheses_hold():
    def names(c):
        report = theorem_report(wb.solve(wb.catalogue.coupled(c), "coordinate_newton"))
        return [series.name for series in report["chart"].series]

    assert names(1) == ["measured", "Pastukhov's bound", "mended bound"]
    assert names(3) == ["measured"]


def test_efficiency_marks_the_best_t():
    chart = efficiency_report(wb.solve("roman_example", "memory_newton", t=1), 0.5)["chart"]
    assert chart.marks[0].x == 1
    assert chart.series[-1].y == pytest.approx([math.log(1 + math.sqrt(2)) / 1.5])


def test_a_curve_shows_its_other_well_and_is_not_flattened_by_a_pole():
    def window(f):
        run = wb.solve(f, "damped_newton", 1.5)
        return window_for(plane_through(run, (0,)), [run])

    (left, _), (bottom, _) = window("x^4 - 3x^2 + x")
    assert left < -1.31 and -6 < bottom < -3.52
    assert np.ptp(window("tan x")[1]) < 100


def test_the_error_against_h_is_measured_even_where_sweeps_creep():
    """On Rosenbrock's function f‴ = (2400, 0) and H⁻¹ = (1, 2; 2, 4.01)/2, so the bias is 100h²."""
    report = step_size_report(wb.solve("rosenbrock", "difference_newton", (1.01, 1.02)))
    measured = report["chart"].series[0]
    arm = (measured.x > -6) & (measured.x < -2.5)
    assert measured.y[arm] == pytest.approx(2 + 2 * measured.x[arm], abs=0.02)
    assert "no left arm" in report["note"]


@pytest.mark.parametrize("blind", [False, True])
@pytest.mark.parametrize("units", [(1e-9, 1e-9), (1e-9, 1)])
def test_the_window_shrinks_with_the_units(units, blind):
    def window(a, b):
        run = wb.solve(f"(x/{a} - 1)^2 + (y/{b} - 1)^2", "newton", (3 * a, 3 * b))
        return np.array(window_for(plane_through(run, (0, 1)), [run], blind))

    assert window(*units) / np.array(units)[:, None] == pytest.approx(window(1, 1))
