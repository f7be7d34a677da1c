"""LaTeX as MathML, which a browser typesets by itself."""

import html
from xml.etree import ElementTree

from latex2mathml.converter import convert_to_element


def mathml(latex: str, display: bool = False) -> str:
    """Convert LaTeX. Its text stays text, and what cannot be converted is shown as it is."""
    try:
        root = convert_to_element(latex, display="block" if display else "inline")
    except Exception:  # the converter's errors have no base class of their own
        return f"<code>{html.escape(latex)}</code>"
    for element in root.iter():
        # The converter writes entities into its text, and then unescapes everything.
        element.text = element.text and html.unescape(element.text)
        for name in ("href", "style", "class"):
            element.attrib.pop(name, None)
    return ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)
