"""Typed text → SymPy, by a grammar of our own. No text is ever evaluated.

A formula passes through `tokens`, `header`, `names`, `grammar` and `build`, in that order.
`typesetting` shows it back from the same steps that `build` carries out.
"""

from .errors import FormulaError
from .limits import MAX_VARIABLES
from .names import natural_order
from .operations import construct
from .parsing import parse, parse_system, typeset
from .point import parse_point

__all__ = [
    "MAX_VARIABLES",
    "FormulaError",
    "construct",
    "natural_order",
    "parse",
    "parse_point",
    "parse_system",
    "typeset",
]
