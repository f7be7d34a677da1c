"""Poll's divided differences, held to the identities (5) and (7) that define them."""

import itertools
import math

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import workbench as wb
from workbench.methods.divided_differences import NAMES, gradient_difference, spread

F = wb.Problem("e^(x/2 - y/3) sin(z + x) + x^2 y^3 z + y z^4")
# Quarters often coincide, so the limits are tested too.
POINT = st.tuples(*[st.integers(-5, 5).map(lambda k: k / 4)] * 3).map(np.array)
QUICK = settings(max_examples=8, derandomize=True, deadline=None, database=None)


def dd(which, *points):
    return wb.divided_difference(F, points, which)


@pytest.mark.parametrize("which", ["1", "2"])
@QUICK
@given(u=POINT, v=POINT)
def test_first_differences_give_the_change_of_f(which, u, v):
    assert dd(which, u, v) @ (u - v) == pytest.approx(F.value(u) - F.value(v), abs=1e-13)


@pytest.mark.parametrize("r", "12")
@QUICK
@given(u=POINT, v=POINT, w=POINT)
def test_second_differences_give_the_change_of_the_first(r, u, v, w):
    assert_allclose(dd(r + "1", u, v, w) @ (u - v), dd(r, u, w) - dd(r, v, w), atol=1e-13)
    assert_allclose(dd(r + "2", u, v, w) @ (v - w), dd(r, u, v) - dd(r, u, w), atol=1e-13)


@pytest.mark.parametrize("rs", ["11", "12", "21", "22"])
@QUICK
@given(u=POINT, v=POINT, w=POINT, z=POINT)
def test_third_differences_give_the_change_of_the_second(rs, u, v, w, z):
    for t, step, new, old in [
        ("1", u - v, (u, w, z), (v, w, z)),
        ("2", v - w, (u, v, z), (u, w, z)),
        ("3", w - z, (u, v, w), (u, v, z)),
    ]:
        product = np.einsum("ijk,j->ik", dd(rs + t, u, v, w, z), step)
        assert_allclose(product, dd(rs, *new) - dd(rs, *old), atol=1e-12)


def test_transposes_and_permutations_are_the_papers():
    u, v, w, z = np.random.default_rng(1).uniform(-1, 1, (4, 3))
    assert len([name for name in NAMES if len(name) == 3]) == 12
    assert_allclose(dd("2", u, v), dd("1", v, u))
    assert_allclose(dd("12", u, v, w), dd("11", u, v, w).T)
    assert_allclose(dd("21", u, v, w), dd("11", w, u, v).T)
    assert_allclose(dd("22", u, v, w), dd("11", w, v, u))
    assert not np.tril(dd("11", u, v, w), -1).any()
    filled = {tuple(index) for index in np.argwhere(dd("111", u, v, w, z))}
    assert filled == {(i, j, k) for i, j, k in itertools.product(range(3), repeat=3) if i <= k <= j}


def test_one_variable_gives_newtons_divided_differences():
    assert wb.divided_difference("x^3", [1, 2], "1").item() == 7
    assert wb.divided_difference("x^3", [1, 2, 4], "22").item() == 7
    assert wb.divided_difference("x^3", [1, 2, 4, 9], 213).item() == 1


@pytest.mark.parametrize("gap", [0, 1e-15])
@pytest.mark.parametrize(("f", "rtol"), [("e^x", 1e-14), (lambda x: math.exp(x[0]), 1e-4)])
def test_coinciding_points_give_derivatives(f, rtol, gap):
    for order, which in enumerate(["1", "11", "111"], 1):
        points = [1 + k * gap for k in range(order + 1)]
        limit = math.e / math.factorial(order)
        assert_allclose(wb.divided_difference(f, points, which).item(), limit, rtol=rtol)


def test_many_digits():
    found = wb.divided_difference("e^x", [1, 1, 1], "11", digits=60).item()
    assert abs(sympy.Float(str(found), 70) - sympy.E / 2) < 1e-58
    path = wb.solve("e^x - 2x", "newton", 1, digits=60).path
    slope = wb.divided_difference("e^x", [path[-1], path[-1]]).item()
    assert abs(slope - 2) < 1e-50


@QUICK
@given(a=POINT, b=POINT)
def test_the_gradients_difference_gives_its_change(a, b):
    matrix = gradient_difference(F.gradient, a, b)
    assert_allclose(matrix @ (a - b), F.gradient(a) - F.gradient(b), atol=1e-6)


@settings(QUICK, max_examples=60)
@given(st.lists(st.integers(0, 12).map(lambda k: k / 4), min_size=1, max_size=4))
def test_spreading_keeps_the_mean_and_opens_every_gap(nodes):
    placed = spread(nodes, 1)
    assert sum(placed) == pytest.approx(sum(nodes))
    assert (np.diff(sorted(placed)) > 1 - 1e-12).all()


@pytest.mark.parametrize(
    ("points", "which", "complaint"),
    [
        ([(0, 0), (1, 1)], "11", "needs 3 points"),
        ([(0, 0), (1, 1)], "13", "Unknown difference"),
        ([(0, 0, 0), (1, 1, 1)], "1", "x, y"),
        ([(0, 0), (1,)], "1", "real numbers"),
    ],
)
def test_refusals(points, which, complaint):
    with pytest.raises(ValueError, match=complaint):
        wb.divided_difference("x y", points, which)
