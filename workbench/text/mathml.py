"""LaTeX as MathML, which a browser typesets by itself."""

import html
import re
from typing import Any

from math_core import LatexError, LatexToMathML

# As in a notebook, a command that one formula defines holds in those after it.
_CONVERTER = LatexToMathML(global_group=True, allow_unreliable_rendering=True)

# What Jupyter's MathJax reads, and the converter reads otherwise or not at all.
_RESPELLINGS: dict[str, Any] = {
    r"\{split\}": "{aligned}",
    r"\\begin\{eqnarray\*?\}(.*?)\\end\{eqnarray\*?\}": r"\\begin{array}{rcl}\1\\end{array}",
    r"\\(begin|end)\{(align|equation|gather)\}": r"\\\1{\2*}",
    r"\\tag\{(.*?)\}": r"\\qquad\\text{(\1)}",
    r"\\label\{.*?\}|\\nonumber\b": "",
    r"\\[hm]box\b": r"\\text",
    r"\\DeclareMathOperator(\*?)\{(\\\w+)\}(\{.*?\})": r"\\def\2{\\operatorname\1\3}",
    r"\\(?:re)?newcommand\{?(\\\w+)\}?(?:\[(\d)\])?": lambda match: (
        rf"\def{match[1]}" + "#1#2#3#4#5#6#7#8#9"[: 2 * int(match[2] or 0)]
    ),
    # A font's primes are raised already. As superscripts, f″ and f‴ would look alike.
    r"(\\text\w*\{.*?\})|'{1,4}": lambda match: (
        match[1] or rf"\text{{{'′″‴⁗'[len(match[0]) - 1]}}}"
    ),
}


def mathml(latex: str, display: bool = False) -> str:
    """Convert LaTeX. Its text stays text, and what cannot be converted is shown as it is."""
    respelled = latex
    for pattern, replacement in _RESPELLINGS.items():
        respelled = re.sub(pattern, replacement, respelled, flags=re.DOTALL)
    try:
        return _CONVERTER.convert_with_global_state(respelled, displaystyle=display)
    except LatexError:
        return f'<code class="rw-latex">{html.escape(latex)}</code>'
