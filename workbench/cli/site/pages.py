"""The files of a site: an index, a page for each notebook, the sheets and the scripts."""

import base64
import html
import json
import mimetypes
import os
import tempfile
from itertools import count
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import nbformat
from bs4 import BeautifulSoup, Tag
from nbconvert.filters.markdown_mistune import InvalidNotebook
from nbformat import NotebookNode
from pygments.formatters import HtmlFormatter
from tqdm import tqdm

from workbench.cli import lessons
from workbench.cli.site import markup, running
from workbench.widgets import payload, saved_page

STYLE = Path(__file__).with_name("site.css")
SOLUTION_MARKS = ("BEGIN SOLUTION", "BEGIN HIDDEN TESTS")

# The policy makes the browser itself refuse a request to any other host.
_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'self' file: data: blob: 'unsafe-inline' 'unsafe-eval'">
<link rel="icon" href="data:,">
<title>{title}</title>
<link rel="stylesheet" href="assets/site.css">
{scripts}{navigation}<main class="rw-site">{body}</main>{navigation}
</html>
"""
_SCRIPTS = """<script defer src="assets/site.js"></script>
<link id="plotly" rel="preload" as="script" href="assets/plotly.min.js">
"""
_LIMITS = """<p class="limits">On this page you can play the runs and move the sliders.
To move a start, use a menu or see a basin map, run the notebook.</p>"""
_DRAW_FIGURES = """.then((Plotly) => {
  for (const el of document.querySelectorAll("[data-figure]")) {
    Plotly.newPlot(el, { ...JSON.parse(el.dataset.figure), config: { responsive: true } });
  }
});
"""


class Site:
    """`build` fills `files`. `left_out` lists what the notebooks refer to and the site lacks."""

    def __init__(self, paths: list[Path]) -> None:
        self.notebooks = {path: _publishable(path) for path in paths}
        self.files: dict[str, bytes] = {}
        self.left_out: list[str] = []
        self.pages: dict[Path, str] = {}
        self._sheets: dict[Path, str] = {}
        for path in self.notebooks:
            self.pages[path] = _free_name(f"{path.stem}.html", ["index.html", *self.pages.values()])

    def build(self) -> None:
        """Run every notebook. A ValueError names the one that fails."""
        steps = sum(len(notebook.cells) + 1 for notebook in self.notebooks.values())
        entries = []
        with tqdm(total=steps, unit="cell", mininterval=0.5) as bar:
            for path, notebook in self.notebooks.items():
                bar.set_description(path.name)
                try:
                    with tempfile.TemporaryDirectory(prefix="workbench-") as scratch:
                        # What a shipped lesson writes must not land in the package.
                        folder = Path(scratch) if path.parent == lessons.shipped() else path.parent
                        running.run(notebook, folder, bar.update)
                    entries.append(self._add_page(path, notebook))
                except (ValueError, InvalidNotebook) as error:
                    raise ValueError(f"{path} failed: {error}") from None
                bar.update()
        contents = f'<h1>Lessons</h1><ul class="contents">{"".join(entries)}</ul>'
        texts = {
            "index.html": _PAGE.format(title="Lessons", scripts="", navigation="", body=contents),
            "assets/site.css": _style(),
            "assets/site.js": saved_page.script() + _DRAW_FIGURES,
            "assets/plotly.min.js": payload.plotly_script(),
        }
        self.files |= {name: text.encode() for name, text in texts.items()}

    def _add_page(self, path: Path, notebook: NotebookNode) -> str:
        """Add a notebook's page, and return its entry in the index."""
        body = BeautifulSoup("".join(map(markup.cell_html, notebook.cells)), "html.parser")
        for element in body.select("[src], link[href], object[data]"):
            self._embed(element, path)
        for link in body.select("a[href]"):
            self._relink(link, path)
        for formula in body.select(".rw-latex"):
            self.left_out.append(f"{path.name}: the typesetting of {formula.get_text()}")
        if first := body.select_one(".rw-saved:has(.rw-saved-head)"):
            first.insert_after(BeautifulSoup(_LIMITS, "html.parser"))
        sheets = [str(link["href"]) for link in body.select("a[download][href^='sheets/']")]
        sheet = f'<a download href="{sheets[-1]}">Exercise sheet</a>' if sheets else ""
        title = html.escape(body.h1.get_text().rstrip("¶") if body.h1 else path.stem)
        following = list(self.pages.values())[list(self.pages).index(path) + 1 :]
        onward = f'<a href="{quote(following[0])}">Next lesson</a>' if following else ""
        self.files[self.pages[path]] = _PAGE.format(
            title=title,
            scripts=_SCRIPTS if body.select_one(".rw-saved, [data-figure]") else "",
            navigation=f'<nav><a href="index.html">All lessons</a>{sheet}{onward}</nav>',
            body=body,
        ).encode(errors="replace")
        question = body.select_one("h1 + p > em:first-child")
        about = f"<p>{question.decode_contents()}</p>" if question else ""
        return f'<li><a href="{quote(self.pages[path])}">{title}</a>{sheet}{about}</li>\n'

    def _embed(self, element: Tag, notebook: Path) -> None:
        """Put a local picture into the page. What lies on another host becomes a link."""
        address = str(element.get("src") or element.get("href") or element.get("data"))
        if address.startswith("data:"):
            return
        file = _local(address, notebook)
        kind = mimetypes.guess_type(file)[0] if file and os.path.isfile(file) else None
        if file and kind and kind.startswith(("image/", "video/", "audio/")):
            element["src"] = f"data:{kind};base64,{base64.b64encode(file.read_bytes()).decode()}"
            return
        self.left_out.append(f"{notebook.name}: {address}")
        link = Tag(name="a", attrs={} if file else {"href": address})
        link.string = str(element.get("alt") or address)
        element.replace_with("" if element.name in ("script", "link") else link)

    def _relink(self, link: Tag, notebook: Path) -> None:
        address = str(link["href"])
        if not (file := _local(address, notebook)):
            return
        if page := self.pages.get(file):
            link["href"] = quote(page) + "".join(address.partition("#")[1:])
        elif sheet := self._sheet(file):
            link.attrs |= {"href": sheet, "download": ""}
        else:
            self.left_out.append(f"{notebook.name}: {address}")
            link.unwrap()

    def _sheet(self, file: Path) -> str | None:
        """Add a student's sheet and return its address, if `file` stands for one."""
        if (file.parent.name, file.suffix) != ("exercises", ".ipynb"):
            return None
        # The author's own copy of a shipped sheet may have been filled in.
        blank = lessons.shipped() / "exercises" / file.name
        file = blank if os.path.isfile(blank) else file
        if file not in self._sheets:
            try:
                _publishable(file)
            except ValueError:
                return None
            self._sheets[file] = _free_name(f"sheets/{file.name}", list(self._sheets.values()))
            self.files[self._sheets[file]] = file.read_bytes()
        return quote(self._sheets[file])


def _publishable(path: Path) -> NotebookNode:
    try:
        # json knows a byte-order mark and UTF-16, which nbformat does not.
        notebook = nbformat.reads(json.dumps(json.loads(path.read_bytes())), as_version=4)
        nbformat.validate(notebook, relax_add_props=True)
    except Exception as error:  # nbformat fails in many ways
        reason = str(error).partition("\n")[0]
        raise ValueError(f"{path} cannot be read as a notebook: {reason}") from None
    if any(mark in cell.source for cell in notebook.cells for mark in SOLUTION_MARKS):
        raise ValueError(f"{path} holds solutions, which are never published: leave it out.")
    return notebook


def _local(address: str, notebook: Path) -> Path | None:
    """The file that an address in a notebook names, if it names one."""
    if address.startswith("//") or ":" in address.partition("/")[0].partition("#")[0]:
        return None
    path = unquote(urlsplit(address).path)
    return Path(os.path.realpath(notebook.parent / path)) if path else None


def _free_name(wanted: str, taken: list[str]) -> str:
    stem, suffix = os.path.splitext(wanted)
    names = (f"{stem}-{number}{suffix}" if number > 1 else wanted for number in count(1))
    return next(name for name in names if name.lower() not in map(str.lower, taken))


def _style() -> str:
    light, dark = (
        "\n".join(HtmlFormatter(style=name).get_token_style_defs(".highlight"))
        for name in ("default", "github-dark")
    )
    code = f"@media not (prefers-color-scheme: dark) {{{light}}}\n"
    code += f"@media (prefers-color-scheme: dark) {{{dark}}}\n"
    return STYLE.read_text("utf-8") + code + saved_page.style()
