"""Markdown, mathematics and pictures by JupyterLab's rules, for slides and a site alike."""

import base64
import html
import mimetypes
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

import mistune
from bs4 import BeautifulSoup, Tag
from nbconvert.filters.markdown_mistune import IPythonRenderer

from workbench.text.mathml import mathml

FIGURE = "application/vnd.plotly.v1+json"

# Python's own table and not the system's, which differs between machines.
MEDIA = {
    ending: kind
    for ending, kind in mimetypes.MimeTypes().types_map[True].items()
    if kind.startswith(("image/", "video/", "audio/"))
} | {".webp": "image/webp", ".avif": "image/avif", ".ogg": "audio/ogg", ".m4a": "audio/mp4"}

# Markdown doubles the backslash of \( and \[. No formula begins in its code.
_IN_HTML = r"\\\$|\$\$?|\\[(\[]|\\begin\{[a-z]+\*?\}|\\(?:eq)?ref\{[^{}]*\}"
_IN_MARKDOWN = (
    r"(?P<code>^[ \t]*(?P<fence>```+|~~~+)[^`\n]*\n[\s\S]*?^[ \t]*(?P=fence)"
    r"|(?P<ticks>`+)[^\n]*?[^`\n](?P=ticks)(?!`))"
    r"|\\+\$|\$\$?|\\\\[(\[]|\\begin\{[a-z]+\*?\}|\\(?:eq)?ref\{[^{}]*\}"
)
# Markdown would take a formula's bars and underscores for its own, so it passes through as digits.
_SEALED = re.compile("\ue000([0-9a-f]+)\ue001")
_VERBATIM = "pre, code, script, style, svg, math, textarea, .mathjax_ignore, .tex2jax_ignore"


class _Renderer(IPythonRenderer):
    image = mistune.HTMLRenderer.image  # `embed` finds the pictures, however they are written


_to_html = mistune.create_markdown(
    renderer=_Renderer(escape=False), plugins=["strikethrough", "table", "url", "task_lists"]
)


def parsed(markup: str) -> BeautifulSoup:
    return BeautifulSoup(markup, "html.parser")


def markdown(source: str, attachments: Mapping[str, Any] | None = None) -> str:
    """Render Markdown, with its attachments, and its formulas as `with_formulas` leaves them."""
    attachments = attachments or {}
    for name in attachments:
        source = source.replace(f"attachment:{name}", f"attachment:{quote(name)}")
    sealed = "".join(
        f"\ue000{part.encode(errors='replace').hex()}\ue001" if is_math else part
        for part, is_math in _split(source, _IN_MARKDOWN)
    )
    soup = parsed(with_formulas(str(_to_html(sealed))))
    for revealed in soup.select("img[alt='The explorer, revealed']"):  # for where none can run
        revealed.decompose()
    for element in soup.select("[src^='attachment:']"):
        bundle = attachments.get(unquote(str(element["src"]).partition(":")[2]), {})
        for kind, content in list(bundle.items())[:1]:
            encoded = base64.b64encode(content.encode()).decode() if "<" in content else content
            element["src"] = f"data:{kind};base64,{''.join(encoded.split())}"
    return str(soup)


def with_formulas(markup: str) -> str:
    """Put each formula of some HTML in a span of the class `rw-math`, as \\(…\\) or \\[…\\].

    Whatever the HTML leaves open is closed.
    """
    soup = parsed(markup)
    verbatim = {id(text) for element in soup.select(_VERBATIM) for text in element.descendants}
    for text in list(soup.strings):
        if id(text) not in verbatim:
            marked = (
                _marked(_unsealed(part)) if k % 2 else _marked_in(part)
                for k, part in enumerate(_SEALED.split(text))
            )
            text.replace_with(parsed("".join(marked)))
    return _SEALED.sub(lambda match: html.escape(_unsealed(match[1])), str(soup))


def _unsealed(digits: str) -> str:
    return bytes.fromhex(digits).decode()


def _marked_in(text: str) -> str:
    parts = _split(text, _IN_HTML)
    return "".join(_marked(part) if is_math else html.escape(part) for part, is_math in parts)


def _marked(formula: str) -> str:
    if not (opening := re.match(r"\$\$?|\\+[(\[]", formula)):
        if formula.endswith("$"):
            return "<span>$</span>"  # MathJax pairs no dollars across elements
        latex, display = formula, formula.startswith(r"\begin")
    else:
        latex, display = formula[opening.end() : -opening.end()], opening[0].endswith(("$$", "["))
    written = rf"\[{latex}\]" if display else rf"\({latex}\)"
    return f'<span class="rw-math">{html.escape(written)}</span>'


def _split(text: str, openings: str) -> Iterator[tuple[str, bool]]:
    """Yield the parts of a text, and say which are formulas or escaped dollars."""
    done = at = 0
    while opening := re.compile(openings, re.MULTILINE).search(text, at):
        at = opening.end()
        if not opening.groupdict().get("code") and (end := _end_of(opening)):
            yield text[done : opening.start()], False
            yield text[opening.start() : end], True
            done = at = end
    yield text[done:], False


def _end_of(opening: re.Match[str]) -> int | None:
    """A formula ends outside any braces, or failing that inside them, and within its paragraph."""
    if re.fullmatch(r"\\+\$|\\(eq)?ref.*", opening[0], re.DOTALL):
        return opening.end()
    closing = opening[0].replace("\\begin", "\\end").replace("(", ")").replace("[", "]")
    tokens = re.compile(rf"{re.escape(closing)}|\\.|[{{}}]|\n\s*\n")
    depth, last = 0, None
    for token in tokens.finditer(opening.string, opening.end()):
        if token[0] == closing:
            last = token.end()
        if token[0].isspace() or (token[0] == closing and not depth):
            break
        depth = max(0, depth + (token[0] == "{") - (token[0] == "}"))
    return last


def local_file(address: str, folder: Path) -> Path | None:
    """The file that an address in a notebook names, if it names one."""
    if address.startswith("//") or ":" in address.partition("/")[0].partition("#")[0]:
        return None
    path = unquote(urlsplit(address).path).replace("\0", "")
    return Path(os.path.realpath(folder / path)) if path else None


def embed(element: Tag, folder: Path) -> bool:
    """Put into the page the picture, film or sound that an element names. Say if there is one."""
    file = local_file(str(element.get("src", "")), folder)
    kind = file and MEDIA.get(file.suffix.lower())
    if not (file and kind and os.path.isfile(file) and os.access(file, os.R_OK)):
        return False
    element["src"] = f"data:{kind};base64,{base64.b64encode(file.read_bytes()).decode()}"
    return True


def slide_type(cell: Mapping[str, Any]) -> str:
    return (cell["metadata"].get("slideshow") or {}).get("slide_type") or ""


def is_folded(markup: str) -> bool:
    """Tell whether all of some HTML lies in closed `<details>`."""
    soup = parsed(markup)
    for hidden in soup.select("details:not([open]), style"):
        hidden.extract()
    return not soup.get_text().strip() and not soup.select(
        "img, svg, video, .rw-saved, [data-figure]"
    )


def with_plain_formulas(part: Any, key: str = "") -> Any:
    """Rewrite the `$…$` in a plotly figure in plotly's own markup, as it has no MathJax here."""
    if isinstance(part, dict):
        return {name: with_plain_formulas(value, name) for name, value in part.items()}
    if isinstance(part, list):
        return [with_plain_formulas(item, key) for item in part]
    if isinstance(part, str) and key in ("text", "name", "title", "ticktext"):
        plain = re.sub(r"\$+([^$\s](?:[^$]*[^$\s])?)\$+(?!\d)", _plain_formula, part)
        return plain.replace("$", "&#36;")  # those that are left are prices
    return part


def _plain_formula(match: re.Match[str]) -> str:
    formula = parsed(mathml(match[1])).math
    return _plain(formula) if formula else match[0]


def _plain(element: Tag) -> str:
    forms = {
        "msub": "{}<sub>{}</sub>",
        "msup": "{}<sup>{}</sup>",
        "msubsup": "{}<sub>{}</sub><sup>{}</sup>",
        "mfrac": "({})/({})",
    }
    parts = [_plain(e) if isinstance(e, Tag) else html.escape(str(e)) for e in element.children]
    text = forms[element.name].format(*parts) if element.name in forms else "".join(parts)
    return f"√({text})" if element.name == "msqrt" else text
