"""nbval on every lesson, and the claims that a lesson leaves to its sliders."""

import math
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pytest

import workbench as wb
from workbench.theory import best_t, check_theorem, compare

TESTS = Path(__file__).parent
LESSONS = sorted((TESTS.parent / "notebooks").glob("*.ipynb"))
each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)


def nbval(notebook):
    flags = ["--nbval", "--nbval-current-env", "--nbval-sanitize-with", TESTS / "nbval.cfg"]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *flags, notebook]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.slow
@each_lesson
def test_a_lesson_prints_what_it_has_stored(lesson):
    result = nbval(lesson)
    assert result.returncode == 0, result.stdout


@pytest.mark.slow
def test_nbval_notices_one_wrong_digit(tmp_path):
    wrong = tmp_path / "wrong.ipynb"
    wrong.write_text(LESSONS[0].read_text("utf-8").replace("0.707107", "0.707108"), "utf-8")
    assert "1 failed" in nbval(wrong).stdout


@each_lesson
def test_a_lesson_was_stored_after_a_whole_run_and_its_links_lead_somewhere(lesson):
    cells = nbformat.read(lesson, 4).cells
    counts = [cell.execution_count for cell in cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))  # nbval skips a cell that has none
    assert sum("main-explorer" in cell.metadata.get("tags", ()) for cell in cells) == 1
    links = re.findall(r"\]\((\S+\.ipynb)\)", "".join(cell.source for cell in cells))
    assert links and all((lesson.parent / link).exists() for link in links)


def test_00_the_right_hand_well_fills_in():
    wells = wb.Problem("(x^2 - 1)^2 + y^2 + a x", parameters={"a": 0}, start=(1.5, 1))
    ends = [wb.solve(wells.with_parameters(a=a), "damped_newton").x[0] for a in (0.5, 2)]
    assert ends[0] > 0 > ends[1]


@pytest.mark.parametrize("condition", [2, 30, 1000])
def test_01_gradient_steps_are_at_right_angles_and_ravine_descent_takes_two_moves(condition):
    bowl = wb.catalogue.quadratic(condition)
    a, b = np.diff(wb.solve(bowl, "gradient_descent", max_iterations=2).path, axis=0)
    assert a @ b == pytest.approx(0, abs=1e-9)
    assert len(wb.solve(bowl, "ravine").moves) == 2


def test_01_gradient_descent_slows_as_the_condition_grows_unless_it_starts_up_the_wall():
    def iterations(condition, start=(-2.29, -1.43)):
        return wb.solve(wb.catalogue.quadratic(condition), "gradient_descent", start, tol=1e-3).nit

    counts = [iterations(condition) for condition in (1, 3, 6, 12, 20, 30)]
    assert counts[0] == 1 and counts == sorted(set(counts))
    assert iterations(30, start=(-2.29, 0)) < counts[-1] / 3


@pytest.mark.parametrize("name", ["himmelblau", "beale", "roman_example"])
def test_01_ravine_descent_has_order_three_in_two_variables(name):
    assert wb.solve(name, "ravine", digits=300).order() == pytest.approx(3, abs=0.03)


def test_02_jacobis_factor_is_q():
    run = wb.solve(wb.catalogue.coupled(1.5), "coordinate_newton", update="jacobi")
    assert run.errors()[5] / run.errors()[4] == pytest.approx(0.75)


def test_02_sweeps_reach_all_nine_of_himmelblaus_points():
    for point in wb.catalogue.himmelblau().stationary_points:
        assert wb.solve("himmelblau", "coordinate_newton", point + 0.1).x == pytest.approx(point)


def test_03_no_step_can_be_made_far_below_the_root_of_round_off():
    assert wb.solve("skewed_bowl", "difference_newton", h=1e-9).status == "singular"


def test_03_sympy_derives_the_series_that_the_prose_quotes():
    """nbval does not compare LaTeX."""
    cells = [cell.source for cell in nbformat.read(LESSONS[3], 4).cells if cell.cell_type == "code"]
    names = {}
    exec(cells[0] + "\n" + next(cell for cell in cells if "def expanded" in cell), names)
    f, h = names["f"], names["h"]
    slope = names["expanded"]("", (f(h / 2) - f(-h / 2)) / h).data
    curvature = names["expanded"]("", (f(h) - 2 * f(0) + f(-h)) / h**2).data
    assert r"= f_{1} + \frac{f_{3} h^{2}}{24} +" in slope
    assert r"= f_{2} + \frac{f_{4} h^{2}}{12} +" in curvature


def test_04_starts_may_share_a_coordinate():
    run = wb.solve("poll_example", "poll", [(3.5, 1.9), (3.5, 3.0), (5, 4)])
    assert run.x == pytest.approx((3, 2))


def test_04_the_hypothesis_fails_before_the_method():
    near = [(0.1, -0.45), (-0.55, 0.05), (0.05, 0.1)]
    assert check_theorem(wb.solve("sine_bowl", "poll", near)).holds
    far = wb.solve("sine_bowl", "poll", [*near[:2], (2.5, 2)])
    assert far.kind == "minimum" and not check_theorem(far).holds


def test_04_three_points_are_the_better_buy_up_to_seven_variables():
    wins = [math.log(1.3247) / (n + 1) > math.log(2) / 2 / (n + 3) for n in range(1, 12)]
    assert wins == [True] * 7 + [False] * 4


def test_05_x_bar_closes_in_on_the_midpoint():
    run = wb.solve("roman_example", "memory_newton", (0.9, 0.6), t=1)
    shares = [
        np.linalg.norm(move.shapes[1].points[0] - x) / np.linalg.norm(move.end - x)
        for x, move in zip(run.path[1:5], run.moves[1:5], strict=True)
    ]
    assert shares == sorted(shares)
    assert shares[0] < 0.3 and shares[-1] == pytest.approx(0.5, abs=0.01)


def test_05_the_best_t_grows_more_slowly_than_the_cost():
    assert best_t(5) < best_t(50) < 10 * best_t(5)


def test_06_the_least_point_can_lie_on_either_side_of_u_and_v():
    def gammas(start):
        ends = np.array([move.end for move in wb.solve("rosenbrock", "three_step", start).moves])
        triples = ends[:12].reshape(4, 3, 2)
        return [(x - u) @ (v - u) / ((v - u) @ (v - u)) for u, v, x in triples]

    assert gammas((-0.5, 0.8))[0] < 0
    assert max(gammas((0, 1))) > 1


def test_06_the_first_new_point_lies_beyond_u():
    u, v, x = (move.end for move in wb.solve("rosenbrock", "three_step", (-0.5, 0.8)).moves[:3])
    assert (x - u) @ (v - u) < 0


def test_07_what_the_profile_shows():
    descents = ["ravine", "three_step", "damped_newton", "scipy:BFGS", "scipy:Nelder-Mead"]
    ratios, shares = compare([*descents, "coordinate_newton", "poll", "memory_newton"]).profile()
    assert max(shares, key=lambda name: shares[name][0]) == "poll"
    assert shares["damped_newton"][0] == 0
    assert [name for name in shares if shares[name][ratios <= 2.2][-1] == 1] == ["damped_newton"]
    assert [name for name, share in shares.items() if share[-1] == 1] == descents
