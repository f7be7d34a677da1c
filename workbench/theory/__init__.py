"""What the papers' theorems promise, and what methods cost."""

from workbench.theory.check import check_theorem
from workbench.theory.comparison import Comparison, compare
from workbench.theory.dominance import sweeps_needed
from workbench.theory.memory import best_t, efficiency, memory_order
from workbench.theory.report import Hypothesis, TheoremReport
from workbench.theory.scipy_entrant import scipy_entrant

__all__ = [
    "Comparison",
    "Hypothesis",
    "TheoremReport",
    "best_t",
    "check_theorem",
    "compare",
    "efficiency",
    "memory_order",
    "scipy_entrant",
    "sweeps_needed",
]
