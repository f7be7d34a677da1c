"""A published site, from a plain file server and from disk, on a laptop and on a phone."""

import functools
import http.server
import io
import threading
from unittest import mock

import nbformat
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser import harness, own_notebook
from workbench import cli
from workbench.cli import lessons
from workbench.cli.site import running

SHEET = lessons.shipped() / "exercises/03_step_h.ipynb"
FONT_LOADED = "[...document.fonts].some((f) => f.family.includes('MJX') && f.status == 'loaded')"
CODE = [
    "import ipywidgets, workbench as wb\n"
    "explorer = wb.explore('skewed_bowl', 'difference_newton', h=0.5, controls=['h'])\n"
    "explorer",
    "ipywidgets.VBox([ipywidgets.IntSlider(), wb.plot(explorer.run)])",
    "explorer.figure()",
]
PROSE = (
    "# A talk\n\n$$" + " + ".join(["x^2"] * 30) + "$$\n\n"
    "<details><summary>Answer</summary>\n\nIt rests beside $x^*$.\n\n</details>\n\n"
    "[The sheet](exercises/03_step_h.ipynb) ![far](https://example.invalid/far.png)"
)


def publish(*paths):
    with mock.patch.object(running, "EFFORT", 0.02):
        assert cli.main(["publish", *map(str, paths)]) == 0


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("published")
    cells = [nbformat.v4.new_markdown_cell(PROSE), *map(nbformat.v4.new_code_cell, CODE)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "talk.ipynb")
    publish(folder / "a/course", folder / "talk.ipynb", own_notebook.write_own(folder))
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        address = f"http://127.0.0.1:{server.server_port}"
        yield {"server": address, "disk": folder.as_uri(), "folder": folder}
        server.shutdown()


@pytest.mark.parametrize(("origin", "size"), [("server", (1366, 768)), ("disk", (390, 844))])
def test_a_page_plays_slides_and_asks_nothing_of_the_outside(browser, site, origin, size):
    page = harness.watched_page(browser, size)
    page.goto(f"{site[origin]}/a/course/index.html")
    page.get_by_role("link", name="A talk").click()
    answer = page.get_by_text("It rests beside")
    expect(answer).to_be_hidden()
    page.get_by_text("Answer", exact=True).click()
    expect(answer.locator("math")).to_be_visible()

    explorer, plot = page.locator(".rw-saved").nth(0), page.locator(".rw-saved").nth(1)
    before = harness.path_of(explorer)
    explorer.locator(".rw-saved-head [type=range]").press("End")
    expect(explorer.locator(".rw-path").first).not_to_have_attribute("d", before)
    harness.press(explorer, "Play")
    expect(explorer.locator(".rw-caption")).to_contain_text("Iteration")
    plot.scroll_into_view_if_needed()
    expect(plot.locator("svg")).to_be_visible()
    expect(page.locator("[data-figure] .contourlayer path").first).to_be_attached()
    expect(page.get_by_text("IntSlider(value=0) works only in the notebook.")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == size[0]

    with page.expect_download() as download:
        page.get_by_role("link", name="The sheet").click()
    assert download.value.suggested_filename == SHEET.name
    assert download.value.path().read_bytes() == SHEET.read_bytes()
    assert page.problems == []
    page.close()


def test_ones_own_notebook_shows_whole_and_its_explorers_load_as_they_come_near(browser, site):
    page, asked = harness.watched_page(browser, (390, 844)), []
    page.on("request", lambda request: "/data/" in request.url and asked.append(request.url))
    page.goto(f"{site['disk']}/a/course/own.html")
    seen = page.wait_for_function(f"() => {{ {own_notebook.MATHEMATICS_SEEN} }}")
    own_notebook.assert_mathematics(seen.json_value())
    page.wait_for_function(FONT_LOADED)
    own_notebook.assert_pictures(page)
    assert "a private" not in page.content()
    expect(page.get_by_text("forty-two", exact=True)).to_be_hidden()
    expect(page.locator(".gtitle")).to_contain_text("α")
    assert len(asked) == 1  # the page's first picture
    page.locator(".rw-saved").last.scroll_into_view_if_needed()
    expect(page.locator(".rw-saved").last.locator(".rw-path")).to_be_visible()
    assert len(asked) > 1

    def accent_at_the_edge(formula):
        picture = Image.open(io.BytesIO(formula.screenshot(style=harness.PAINTED))).convert("RGB")
        red, _, blue = picture.getpixel((picture.width - 3, 4))
        return blue > red + 50

    wide = page.locator("mjx-container[display]").last
    assert accent_at_the_edge(wide) and page.evaluate("document.documentElement.scrollWidth") == 390
    wide.evaluate("formula => formula.scrollBy(9999, 0)")
    assert not accent_at_the_edge(wide)
    assert page.problems == []
    page.close()


def test_jupyterlab_itself_shows_the_mathematics_that_is_expected_here(lab, server):
    source = own_notebook.MATHEMATICS.replace(r"\$", r"\\$")  # it takes `\$` for a formula's start
    own_notebook.write_talk(server.folder / "own.ipynb", [("", source)])
    seen = lab(name="own.ipynb").page.wait_for_function(
        f"() => {{ {own_notebook.MATHEMATICS_SEEN} }}"
    )
    own_notebook.assert_mathematics(seen.json_value())


def test_the_same_notebook_gives_the_same_site_byte_for_byte(site, tmp_path):
    folder = site["folder"]
    publish(tmp_path, folder / "talk.ipynb", folder / "talk/own.ipynb")
    first, second = (
        {path.relative_to(top): path.read_bytes() for path in top.rglob("*") if path.is_file()}
        for top in (folder / "a/course", tmp_path)
    )
    assert [name for name in first | second if first.get(name) != second.get(name)] == []


def test_firefox_typesets_and_downloads_from_disk(site, firefox):
    from marionette_driver import Wait

    def until(script):
        wait = Wait(firefox, timeout=90, interval=0.2)
        return wait.until(lambda _: firefox.execute_script(script, sandbox=None), message=script)

    firefox.navigate(f"{site['disk']}/a/course/own.html")
    own_notebook.assert_mathematics(until(own_notebook.MATHEMATICS_SEEN))
    until(f"return {FONT_LOADED}")
    firefox.navigate(f"{site['disk']}/a/course/talk.html")
    until("return !!document.querySelector('.rw-saved .contourlayer path')")
    tops = "[...document.querySelector('msup').children].map((e) => e.getBoundingClientRect().top)"
    base, exponent = until(f"return {tops}")
    assert exponent < base
    for text, name in [("The sheet", SHEET.name), ("Download the notebook", "talk.ipynb")]:
        firefox.find_element("link text", text).click()
        file = firefox.downloads / name
        Wait(firefox, timeout=90).until(lambda _, file=file: file.exists() and file.stat().st_size)
        assert nbformat.read(file, as_version=4).cells
