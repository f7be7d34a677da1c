"""Roman's recursive Newton method with memory."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import workbench as wb
from workbench.numerics import linalg


@pytest.mark.parametrize(
    ("t", "second"),
    [(1, (5.68983568592e-5, -2.47497976471e-5)), (2, (3.95904742149e-9, 2.89765354361e-10))],
)
def test_the_second_iterate(t, second):
    precise = wb.solve("roman_example", "memory_newton", t=t, digits=40)
    assert_allclose(precise.path[2].astype(float), second, rtol=1e-11)
    assert_allclose(wb.solve("roman_example", "memory_newton", t=t).path[2], second, rtol=1e-5)


@pytest.mark.parametrize("t", [1, 2, 4])
def test_an_iteration_is_one_factorisation_and_t_gradients(t, monkeypatch):
    factorised = []
    factorise = linalg.factorise
    monkeypatch.setattr(
        "workbench.methods.memory.factorise", lambda *a: factorised.append(a) or factorise(*a)
    )
    run = wb.solve("roman_example", "memory_newton", t=t, digits=100)
    assert (run.nfev, run.njev, run.nhev) == (0, t * run.nit, run.nit)
    assert (len(factorised), len(run.moves)) == (run.nit, t * run.nit)


def test_one_step_without_memory_is_newtons_method():
    plain = wb.solve("himmelblau", "memory_newton", t=1, memory=False)
    assert_allclose(plain.path, wb.solve("himmelblau", "newton").path)


def test_it_draws_x_bar_half_a_step_ahead():
    problem = wb.catalogue.roman_example()
    run = wb.solve(problem, "memory_newton")
    start, x = run.path[:2]
    expected = x - np.linalg.solve(problem.hessian(start), problem.gradient(x)) / 2
    assert_allclose(run.moves[2].shapes[1].points, [expected])
