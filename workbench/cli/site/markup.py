"""A notebook's cells as HTML, with the mathematics typeset and the code folded."""

import base64
import html
import json
import re
from collections.abc import Callable
from typing import Any

from bs4 import BeautifulSoup
from nbconvert.filters.ansi import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

from workbench.cli.site.running import SAVED, Output
from workbench.text.mathml import mathml

FIGURE = "application/vnd.plotly.v1+json"

# Code and an escaped dollar come first, so that no formula can begin in them.
_DOLLARS = re.compile(
    r"(?P<code>(?P<ticks>`+|~~~).+?(?P=ticks))|(?P<dollar>\\+\$)"
    r"|\$\$(?P<display>.+?)\$\$"
    r"|(?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}.+?\\end\{(?P=name)\})"
    r"|\$(?P<inline>(?:\\.|(?!\n\s*\n)[^$\\])+)\$",
    re.DOTALL,
)
_BRACKETS = re.compile(r"\\\[(?P<display>.+?)\\\]|\\\((?P<inline>.+?)\\\)", re.DOTALL)
# Markdown would take a formula's underscores for its own, so formulas pass through it as digits.
_SEALED = re.compile("\ue000([0-9a-f]+)\ue001")
_VERBATIM = "pre, code, script, style, svg, math, textarea, .mathjax_ignore, .tex2jax_ignore"


def cell_html(cell: NotebookNode) -> str:
    tags = cell.metadata.get("tags", [])
    if cell.cell_type == "markdown":
        body = _markdown(cell.source, cell.get("attachments"))
    elif cell.cell_type == "code" and cell.source.strip():
        body = IPythonRenderer().block_code(cell.source, "python")
        if "show-code" not in tags:
            body = f'<details class="code"><summary>Code</summary>{body}</details>'
        body += "".join(f'<div class="output">{_output(output)}</div>' for output in cell.outputs)
    else:
        return ""
    if "answer" in tags and "<details>" not in body:
        body = f"<details><summary>Answer</summary>{body}</details>"
    return f"<section>{body}</section>\n"


def _output(output: Output) -> str:
    data = output.get("data", {})
    for kind, show in _SHOWN_AS.items():
        if kind in data:
            return show(data[kind])
    for kind in ("image/svg+xml", "image/png", "image/jpeg", "image/gif"):
        if kind in data:
            text = base64.b64encode(data[kind].encode()).decode() if "svg" in kind else data[kind]
            alt = html.escape(data.get("text/plain", ""))
            return f'<img alt="{alt}" src="data:{kind};base64,{text.strip()}">'
    if output.get("name") == "stderr":  # warnings, which name the author's own folders
        return ""
    error = f"{output['ename']}: {output['evalue']}" if "ename" in output else ""
    text = data.get("text/plain") or output.get("text") or error
    return f"<pre>{html.escape(strip_ansi(text))}</pre>"


def _markdown(source: str, attachments: Any = None) -> str:
    def seal(match: re.Match[str]) -> str:
        return match["code"] or f"\ue000{match[0].encode().hex()}\ue001"

    renderer = IPythonRenderer(escape=False, attachments=attachments)
    return _typeset(MarkdownWithMath(renderer).render(_DOLLARS.sub(seal, source)))


def _typeset(markup: str) -> str:
    """Typeset the formulas in the text of some HTML, and close whatever it leaves open."""
    soup = BeautifulSoup(markup, "html.parser")
    verbatim = {id(text) for element in soup.select(_VERBATIM) for text in element.descendants}
    for text in list(soup.strings):
        if id(text) not in verbatim:
            source = _SEALED.sub(_unsealed, html.escape(text))
            typeset = _BRACKETS.sub(_formula, _DOLLARS.sub(_formula, source))
            text.replace_with(BeautifulSoup(typeset, "html.parser"))
    return _SEALED.sub(_unsealed, str(soup))


def _unsealed(match: re.Match[str]) -> str:
    return html.escape(bytes.fromhex(match[1]).decode())


def _formula(match: re.Match[str]) -> str:
    if match.lastgroup in ("code", "dollar"):
        return match["code"] or "$"
    return mathml(html.unescape(match[str(match.lastgroup)]), display=match.lastgroup != "inline")


def _figure(figure: dict[str, Any]) -> str:
    return f'<div data-figure="{html.escape(json.dumps(figure))}"></div>'


_SHOWN_AS: dict[str, Callable[[Any], str]] = {
    SAVED: str,
    FIGURE: _figure,
    "text/html": _typeset,
    "text/markdown": _markdown,
    "text/latex": lambda text: _typeset(html.escape(text)),
}
