"""The form of a lecture, and the claims that no cell computes."""

import itertools
import math
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
import sympy

import workbench as wb
from workbench.theory import check_theorem, compare, settled_error

TESTS = Path(__file__).parent
LESSONS = sorted((TESTS.parent / "notebooks").glob("*.ipynb"))
each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)


@each_lesson
def test_a_lesson_was_stored_after_a_whole_run_and_its_links_lead_somewhere(lesson):
    cells = nbformat.read(lesson, 4).cells
    counts = [cell.execution_count for cell in cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))  # nbval skips a cell that has none
    assert sum("main-explorer" in cell.metadata.get("tags", ()) for cell in cells) == 1
    shown = [o.data for cell in cells for o in cell.get("outputs", []) if "data" in o]
    drawn = [data for data in shown if data["text/plain"].startswith(("Explorer:", "Plot:"))]
    assert drawn and all("image/png" in data for data in drawn)
    assert lesson.stat().st_size < 1_000_000
    links = re.findall(r"\]\((\S+\.ipynb)\)", "".join(cell.source for cell in cells))
    assert links and all((lesson.parent / link).exists() for link in links)


def is_answer(cell):
    return "answer" in cell.metadata.get("tags", ())


def slides_of(lesson):
    slides = []
    for cell in nbformat.read(lesson, 4).cells:
        if cell.metadata.slideshow.slide_type in ("slide", "subslide"):
            slides.append([])
        slides[-1].append(cell)
    return slides


@each_lesson
def test_a_prediction_is_made_on_a_concealed_explorer_and_answered_on_a_later_key(lesson):
    for slide, following in itertools.pairwise(slides_of(lesson)):
        asks = any(
            "**Predict" in c.source and c.metadata.slideshow.slide_type != "skip" for c in slide
        )
        if asks:
            answer = next(filter(is_answer, [*slide, following[0]]))
            assert answer.metadata.slideshow.slide_type in ("fragment", "subslide"), answer.id
            assert all("conceal=True" in c.source for c in slide if "wb.explore(" in c.source)


@each_lesson
def test_answers_are_folded_and_explorers_choose_their_controls(lesson):
    for cell in nbformat.read(lesson, 4).cells:
        folded = cell.source.startswith("<details><summary>") or "wb.answer(" in cell.source
        assert folded == is_answer(cell), cell.id
        assert "wb.answer(" not in cell.source or cell.metadata.jupyter.source_hidden, cell.id
        assert "controls=" in cell.source or "wb.explore(" not in cell.source, cell.id


@each_lesson
def test_the_prose_is_plain_and_assumes_no_paper(lesson):
    text = " ".join(cell.source for cell in nbformat.read(lesson, 4).cells)
    assert not re.findall(r"(?i)\b(?:dear(?:er|est)?|for nothing|the paper|our copy)\b", text)


@pytest.mark.parametrize(
    ("number", "answers"),
    [
        (1, ["A_k^{-1}", "-H_{ik}"]),  # the two signs of bordering
        (2, ["pastukhov_quadratic", "0.333", "positive definite"]),
        (3, ["skewed_bowl", "3.87", "4.166", "symmetr"]),
        (4, ["(3.5, 3", "1.618", "1.62"]),
        (5, ["1.618", "6.16"]),
        (6, ["norm(", "(g @ g)"]),
    ],
)
def test_a_lesson_keeps_the_answers_of_its_sheet_to_itself(number, answers):
    cells = nbformat.read(LESSONS[number], 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    printed = [output.get("text") or output.data["text/plain"] for output in outputs]
    text = " ".join([*(cell.source for cell in cells), *printed])
    assert [answer for answer in answers if answer in text] == []


def test_00_the_method_stays_in_the_right_hand_well_until_it_disappears():
    assert round(8 / 27**0.5, 2) == 1.54  # the greatest value of 4x − 4x³
    wells = wb.Problem("(x^2 - 1)^2 + y^2 + a x", parameters={"a": 0}, start=(1.5, 1))
    for a in (0.5, 1, 1.5, 1.55, 2, 3):
        assert (wb.solve(wells.with_parameters(a=a), "damped_newton").x[0] > 0) == (a < 1.54)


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


def test_01_the_constants_of_rosenbrocks_floor():
    x = sympy.Symbol("x")
    y = x**2 + (x - 1) / (200 * x)  # where the slope along x is zero

    def second_by_y(quantity):
        return float(((quantity.diff(x) / y.diff(x)).diff(x) / y.diff(x)).subs(x, 1))

    bend, curvature = second_by_y(x), second_by_y(100 * (y - x**2) ** 2 + (1 - x) ** 2)
    H11 = wb.catalogue.rosenbrock().curvature((1, 1), 0)
    assert (H11, round(bend, 4), round(curvature, 4)) == (802, -0.2469, 0.4988)
    assert round(H11 * bend**2 / (2 * curvature)) == 49


def test_01_the_left_branch_of_the_floor_ends_near_the_origin():
    ends = [wb.solve("rosenbrock", "ravine", (-1, y)).moves[0].end[0] for y in (0.1, 0.05)]
    assert ends[0] < 0 < ends[1]


def test_02_the_first_sweep_falls_short():
    assert wb.solve("pastukhov_quartic", "coordinate_newton").errors()[1] > 0.5


def test_02_jacobis_factor_is_q():
    run = wb.solve(wb.catalogue.coupled(1.5), "coordinate_newton", update="jacobi")
    assert run.errors()[5] / run.errors()[4] == pytest.approx(0.75)


def test_02_sweeps_reach_all_nine_of_himmelblaus_points():
    for point in wb.catalogue.himmelblau().stationary_points:
        assert wb.solve("himmelblau", "coordinate_newton", point + 0.1).x == pytest.approx(point)


def test_02_the_mended_hypothesis_fails_just_before_the_method_and_its_bound_is_never_crossed():
    for x in (0.7, 0.91, 0.93, 0.99, 1.1):
        run = wb.solve("soft_cone", "coordinate_newton", (x, 0.5))
        mended = check_theorem(run).mended
        assert (mended.holds, mended.crossed) == (x < 0.92, False)
        assert (run.status == "converged") == (x < 1)


def test_03_the_error_is_a_v_that_ends_at_the_root_of_round_off():
    errors = {k: settled_error("roman_example", np.zeros(2), 10.0**-k) for k in (1, 3, 5, 7)}
    assert errors[1] > errors[3] > errors[5] < errors[7]
    assert wb.solve("roman_example", "difference_newton", (0.6, 0.4), h=1e-8).status == "singular"


def test_03_the_adaptive_rule_does_as_well_as_the_optimal_one():
    optimal, adaptive, upper = (
        abs(wb.solve("roman_example", "difference_newton", (0.6, 0.4), h=rule).x).max()
        for rule in ("optimal", "adaptive", "upper")
    )
    assert max(optimal, adaptive) < 1e-9 and upper > 0.1


def test_03_the_bound_of_the_puzzle_is_one():
    assert wb.theory.step_size_model("pastukhov_quartic").bound == pytest.approx(1)


def test_03_sympy_derives_the_series_that_the_prose_quotes():
    """nbval does not compare LaTeX."""
    cells = [cell.source for cell in nbformat.read(LESSONS[3], 4).cells if cell.cell_type == "code"]
    names = {}
    exec(cells[0] + "\n" + next(cell for cell in cells if "def expanded" in cell), names)
    f, h = names["f"], names["h"]
    slope = names["expanded"]("", (f(h / 2) - f(-h / 2)) / h).data
    curvature = names["expanded"]("", (f(h) - 2 * f(0) + f(-h)) / h**2).data
    assert r"= f' + \frac{f''' h^{2}}{24} +" in slope
    assert r"= f'' + \frac{f^{(4)} h^{2}}{12} +" in curvature


def test_04_the_first_vertex_is_on_the_left_and_each_later_one_costs_one_value():
    run = wb.solve("e^x - 2x", "poll", [-1, 2, 1.4], max_iterations=4)
    assert run.path[3, 0] < math.log(2)
    assert list(np.diff(run.costs)[-3:]) == [1, 1, 1]


def test_04_the_new_error_is_a_sum_of_products_of_the_old():
    run = wb.solve("e^x - x", "poll", [3e-4, -2e-4, 0.5e-4], digits=40, max_iterations=1)
    w, v, u, new = map(float, run.path[:, 0])
    assert new == pytest.approx((u * v + u * w + v * w) / 6, rel=1e-3)


def test_04_the_matrix_of_second_differences_is_as_written():
    f = wb.catalogue.poll_example()

    def difference(xs, ys):
        if len(xs) > 1:
            return (difference(xs[:-1], ys) - difference(xs[1:], ys)) / (xs[0] - xs[-1])
        if len(ys) > 1:
            return (difference(xs, ys[:-1]) - difference(xs, ys[1:])) / (ys[0] - ys[-1])
        return f.value((*xs, *ys))

    points = [(3.9, 1.7), (2.6, 3.1), (4.6, 3.6)]
    xs, ys = zip(*points, strict=True)
    written = [[difference(xs, ys[:1]), difference(xs[1:], ys[:2])], [0, difference(xs[2:], ys)]]
    assert wb.divided_difference(f, points, "11") == pytest.approx(np.array(written))


def test_04_starts_may_share_a_coordinate():
    run = wb.solve("poll_example", "poll", [(4.6, 3.6), (3.9, 3.1), (3.9, 1.7)])
    assert run.x == pytest.approx((3, 2))


def test_04_every_variant_is_exact_on_a_quadratic_and_the_first_is_the_cheapest():
    costs = []
    for variant in (1, 2, 3, 4):
        run = wb.solve("coupled", "poll", variant=variant, max_iterations=1)
        assert run.x == pytest.approx((0, 0), abs=1e-9)
        costs.append(wb.solve("poll_example", "poll", variant=variant, max_iterations=3).cost)
    assert costs[0] < min(costs[1:])


def test_04_the_hypothesis_fails_before_the_method():
    near = [(0.1, -0.45), (-0.55, 0.05), (0.05, 0.1)]
    assert check_theorem(wb.solve("sine_bowl", "poll", near)).holds
    far = wb.solve("sine_bowl", "poll", [*near[:2], (2.9, 2.1)])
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


def test_05_the_theorem_covers_little_of_the_picture_and_the_method_all_of_it():
    (left, right), (bottom, top) = wb.catalogue.sine_bowl().window
    starts = itertools.product(np.linspace(left, right, 9), np.linspace(bottom, top, 7))
    runs = [wb.solve("sine_bowl", "memory_newton", start, t=1) for start in starts]
    assert all(run.kind == "minimum" for run in runs)
    assert 0 < np.mean([check_theorem(run).holds for run in runs]) < 1 / 4


def test_05_an_old_hessian_diverges_where_newtons_method_converges():
    runs = [
        wb.solve("roman_example", "memory_newton", (-0.8, -0.6), t=t, memory=False) for t in (1, 2)
    ]
    assert [run.status for run in runs] == ["converged", "diverged"]


def test_06_the_least_point_can_lie_on_either_side_of_u_and_v():
    def gammas(start):
        ends = np.array([move.end for move in wb.solve("rosenbrock", "three_step", start).moves])
        triples = ends[:12].reshape(4, 3, 2)
        return [(x - u) @ (v - u) / ((v - u) @ (v - u)) for u, v, x in triples]

    assert gammas((-0.5, 0.8))[0] < 0
    assert max(gammas((0, 1))) > 1


def test_06_q_fails_before_eta_and_long_before_the_method():
    sine = wb.catalogue.sine_bowl()

    def S(x):
        return abs(x - sine.stationary_points[0]).max() / 5

    starts = [(-0.1, -0.25), (0.55, 0.35), (9, 5)]
    runs = [wb.solve(sine, "three_step", start, perturbation=S) for start in starts]
    near, far = map(check_theorem, runs[:2])
    assert near.holds and far.constants["eta"] < 1 < far.constants["q"]
    assert all(run.kind == "minimum" for run in runs)


def test_07_the_order_of_arrival_depends_on_the_start():
    racers = ["ravine", "damped_newton", "bfgs", "nelder_mead"]
    starts = {"usual": "rosenbrock", "other": ("rosenbrock", (0, 1))}
    usual, other = compare(racers, starts).costs
    assert (usual.argmin(), usual.argmax()) == (1, 0)
    assert usual[0] > 3 * usual[1]
    assert list(other.argsort()) != list(usual.argsort())


def test_07_barzilai_borwein_beats_gradient_descent_although_its_error_may_rise():
    names = {}
    exec(next(c.source for c in nbformat.read(LESSONS[7], 4).cells if c.id == "cell-13"), names)
    run = wb.solve("quadratic", names["barzilai_borwein"])
    assert run.cost < wb.solve("quadratic", "gradient_descent").cost / 5
    assert (np.diff(run.errors()) > 0).any()


def test_07_what_the_profile_shows():
    descents = ["ravine", "three_step", "damped_newton", "scipy:BFGS"]
    ratios, shares = compare([*descents, "coordinate_newton", "poll", "memory_newton"]).profile()
    assert max(shares, key=lambda name: shares[name][0]) == "poll"
    assert shares["damped_newton"][0] == 0
    assert [name for name in shares if shares[name][ratios <= 2.2][-1] == 1] == ["damped_newton"]
    assert [name for name, share in shares.items() if share[-1] == 1] == descents
