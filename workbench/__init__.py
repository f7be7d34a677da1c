"""A notebook workbench for teaching numerical optimisation."""

from workbench import catalogue
from workbench.formula import FormulaError
from workbench.linalg import solve_linear
from workbench.methods import (
    bfgs,
    conjugate_gradient,
    coordinate_newton,
    damped_newton,
    difference_newton,
    gradient_descent,
    memory_newton,
    momentum,
    nelder_mead,
    newton,
    poll,
    poll_two_point,
    ravine,
    ravine_blocks,
    ravine_pairs,
    three_step,
)
from workbench.methods.bordering import bordering
from workbench.methods.divided_differences import divided_difference
from workbench.move import Move
from workbench.precision import shifted
from workbench.problem import Problem
from workbench.run import Run
from workbench.solve import solve
from workbench.table import Table

__all__ = [
    "FormulaError",
    "Move",
    "Problem",
    "Run",
    "Table",
    "bfgs",
    "bordering",
    "catalogue",
    "conjugate_gradient",
    "coordinate_newton",
    "damped_newton",
    "difference_newton",
    "divided_difference",
    "gradient_descent",
    "memory_newton",
    "momentum",
    "nelder_mead",
    "newton",
    "poll",
    "poll_two_point",
    "ravine",
    "ravine_blocks",
    "ravine_pairs",
    "shifted",
    "solve",
    "solve_linear",
    "three_step",
]
