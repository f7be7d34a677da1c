"""A function to minimise, and where to start on it."""

from workbench.problem.problem import Curve, Problem

__all__ = ["Curve", "Problem"]
