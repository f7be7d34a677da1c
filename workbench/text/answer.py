"""A computed answer that stays folded until the reader opens it."""

import html
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, repr=False)
class Answer:
    parts: tuple[Any, ...]

    def _repr_html_(self) -> str:
        body = "".join(map(_as_html, self.parts))
        return f"<details><summary>Computed answer</summary>{body}</details>"

    def __repr__(self) -> str:
        return "\n".join(map(str, self.parts))


def answer(*parts: Any) -> Answer:
    """Show text, tables or runs folded, so that a reader can predict them first."""
    return Answer(parts)


def _as_html(part: Any) -> str:
    if hasattr(part, "_repr_html_"):
        return part._repr_html_()
    return f'<p class="tex2jax_ignore mathjax_ignore">{html.escape(str(part))}</p>'
