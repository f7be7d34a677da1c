"""What a method declares beside its body."""

import functools
import pickle
from typing import Literal

import numpy as np
import pytest

import workbench as wb
from workbench.methods import METHODS
from workbench.move import Caption


def test_options_are_read_however_the_method_is_called():
    problem, x = wb.catalogue.linear_system(), np.zeros(3)
    by_name = wb.ravine_pairs(problem, x, [("y", "x"), ("x", "z")])
    assert next(by_name).end == pytest.approx((0, 4 / 3, 0))  # 3y = 4
    assert wb.solve(problem, functools.partial(wb.memory_newton, t=2.0)).kind == "minimum"
    with pytest.raises(ValueError, match="t must be a whole number"):
        next(wb.memory_newton(problem, x, 2.5))


def test_numpy_booleans_and_names_in_capitals_are_accepted():
    runs = [wb.solve("quadratic", "Momentum", nesterov=flag) for flag in (True, np.True_)]
    assert runs[0].path.tolist() == runs[1].path.tolist()
    assert wb.solve("quadratic", "BFGS").method == "bfgs"


@pytest.mark.parametrize("method", METHODS)
def test_a_caption_is_made_only_when_it_is_read(method, monkeypatch):
    written = []
    monkeypatch.setattr(Caption, "__str__", lambda self: written.append(self) or self.words)
    run = wb.solve(wb.Problem.from_residuals(["x^2 - 2"]), method, 3, max_iterations=8)
    assert not written
    assert pickle.loads(pickle.dumps(run.moves[0])).label == run.moves[0].label
    assert len(written) == 2


@pytest.mark.parametrize("method", METHODS)
def test_an_algorithm_is_numbered_lines_above_its_folded_code(method):
    shown = wb.algorithm(method)
    numbers = [int(line.partition(".")[0]) for line in repr(shown).splitlines()]
    assert numbers == list(range(1, len(numbers) + 1)) and 4 <= len(numbers) <= 8
    lines, _, folded = shown._repr_markdown_().partition("<details>")
    assert "$" in lines and f"python\ndef {method}(" in folded


def test_a_students_literal_allows_whatever_it_lists_and_its_default():
    def shrink(problem, x, share: Literal[0.5, 0.25] = 0.75):
        while True:
            yield (x := x * share)

    for share in (0.25, 0.75):
        assert wb.solve("x^2", shrink, 1, share=share).path[1] == share
    with pytest.raises(ValueError, match="Unknown share"):
        wb.solve("x^2", shrink, 1, share=0.1)
