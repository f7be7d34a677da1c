"""What a run shows and saves."""

import csv
import io
import math

import pytest
from numpy.testing import assert_allclose

from workbench import Problem, Table, solve

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def halving():
    return solve("x^2 + y^2", "gradient_descent", (8, -4), step=0.25)


def test_the_iteration_table(halving):
    table = halving.table()
    assert table.columns == ["k", "x", "y", "f", "max |gradient|", "max |step|", "cost"]
    assert table.rows[:2] == [[0, 8, -4, 80, 16, None, 0], [1, 4, -2, 20, 8, 4, 2]]
    assert repr(table).splitlines()[2].split() == ["1", "4", "-2", "20", "8.0e+00", "4.0e+00", "2"]


def test_a_notebook_shows_the_verdict_and_both_ends_of_the_table(halving):
    page = halving._repr_html_()
    assert repr(halving) == "gradient_descent: Converged to a minimum at (0, 0)."
    assert halving.message in page
    assert page.count("<tr>") == 1 + 12 + 1
    assert f"<td>{halving.nit}</td>" in page


def test_a_failed_run_still_has_a_table():
    *_, value, steepness, step, _ = solve("x - ln x", "newton", 3).table().rows[-1]
    assert (math.isnan(value), steepness, step) == (True, None, pytest.approx(6))


def test_names_stay_text():
    def method(problem, x):
        yield x / 2

    method.__name__ = "<script>"
    run = solve(Problem(lambda v: v @ v, ["<img>", "=1+1"]), method, (1, 1))
    page = run._repr_html_()
    assert "&lt;script&gt;" in page and "&lt;img&gt;" in page
    assert "<script" not in page and "<img" not in page
    assert run.table().csv().startswith("k,<img>,'=1+1,")


def test_errors_are_measured_from_the_point_the_run_was_making_for():
    run = solve("e^x - 2x", "gradient_descent", 1, step=0.1, max_iterations=5)
    assert_allclose(run.errors(), abs(run.path[:, 0] - math.log(2)), atol=1e-15)
    assert run.errors([0]).tolist() == run.path[:, 0].tolist()
    with pytest.raises(ValueError, match="no stationary point"):
        solve("x + y^2", "ravine", (0, 1)).errors()


def test_x_is_a_copy(halving):
    halving.x[:] = 7
    assert halving.fun < 1e-19


def test_csv_keeps_every_digit(tmp_path):
    run = solve("rosenbrock")
    run.to_csv(tmp_path / "run.csv")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "run.csv").read_text())))
    assert [[float(row["x"]), float(row["y"])] for row in rows] == run.path.tolist()
    assert "3.14159265358979323846264338" in solve("cos x", "newton", 3, digits=40).table().csv()


def test_csv_replaces_nothing_unasked(halving, tmp_path):
    (path := tmp_path / "run.csv").write_text("mine")
    refusals = {"run.csv": "exists", "lesson.ipynb": "name for code", "none/run.csv": "no folder"}
    for name, complaint in refusals.items():
        with pytest.raises(ValueError, match=complaint):
            halving.to_csv(tmp_path / name)
    assert path.read_text() == "mine"
    halving.to_csv(path, overwrite=True)
    assert path.read_text().startswith("k,x,y")


def test_csv_marks_names_that_are_not_ascii(tmp_path):
    Table(["ρ"], [[1.5]]).to_csv(tmp_path / "order.csv")
    assert (tmp_path / "order.csv").read_bytes() == "\ufeffρ\r\n1.5\r\n".encode()


def test_a_ragged_table_is_refused():
    with pytest.raises(ValueError, match="needs 2 entries"):
        Table(["a", "b"], [[1]])


@pytest.mark.parametrize(("f", "start"), [("tan x", 1.5), ("ln(x - 5) + y^2", (6, 1))])
def test_a_pole_is_no_solution(f, start):
    assert solve(f, "damped_newton", start).solution is None
