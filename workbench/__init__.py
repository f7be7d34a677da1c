"""A notebook workbench for teaching numerical optimisation."""

from workbench import catalogue
from workbench.formula import FormulaError
from workbench.linalg import solve_linear
from workbench.methods import (
    coordinate_newton,
    damped_newton,
    difference_newton,
    gradient_descent,
    newton,
    ravine,
    ravine_blocks,
    ravine_pairs,
)
from workbench.methods.bordering import bordering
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
    "bordering",
    "catalogue",
    "coordinate_newton",
    "damped_newton",
    "difference_newton",
    "gradient_descent",
    "newton",
    "ravine",
    "ravine_blocks",
    "ravine_pairs",
    "shifted",
    "solve",
    "solve_linear",
]
