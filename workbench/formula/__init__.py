"""Typed text → SymPy, by a grammar of our own. No text is ever evaluated.

A formula passes through `tokens`, `header`, `names`, `grammar` and `build`, in that order.
"""

from .errors import FormulaError
from .limits import MAX_VARIABLES
from .names import natural_order
from .parsing import parse, parse_system
from .point import parse_point

__all__ = ["MAX_VARIABLES", "FormulaError", "natural_order", "parse", "parse_point", "parse_system"]
