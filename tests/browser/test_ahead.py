"""Sliders that need no answer from Python, in JupyterLab and on a saved page."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import workbench as wb
from tests.browser import harness
from tests.browser.harness import path_of, press

# Move a slider, and return the picture as it is before Python can have heard of it.
NUDGE = """(handle, key) => {
  handle.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const part = (selector) => handle.closest(".rw-explorer").querySelector(selector);
  const sketch = !part(".rw-sketch").hidden;
  return [part(".rw-path").getAttribute("d"), part(".rw-side").textContent, sketch];
}"""


def grey(png):
    return np.array(Image.open(io.BytesIO(png)).convert("L").resize((40, 30)), dtype=float)


def test_a_cached_scene_shows_at_once_and_is_never_stale(lab):
    notebook = lab(
        "e = wb.explore('coupled', 'gradient_descent', step=0.1, max_iterations=9, panel='steps')",
        "e",
    )
    explorer = notebook.explorer()
    c, step = (explorer.locator(".noUi-handle").nth(k) for k in range(2))

    def assert_cached(slider):
        notebook.settle(quiet=1200)
        before = path_of(explorer), side.text_content()
        path, panel, sketch = slider.evaluate(NUDGE, "ArrowRight")
        notebook.settle()
        assert before[0] != path == path_of(explorer)
        assert before[1] != panel == side.text_content()
        expect(explorer.locator(".rw-sketch")).to_be_hidden()
        assert sketch == (slider is c)

    # The sketch is plotly's picture, but for the paths and the steps between its shades.
    side = explorer.locator(".rw-side")
    assert_cached(c)
    covers = harness.PAINTED + ".rw-still, .rw-moving, .rw-handles { visibility: hidden }"
    styles = covers, covers + ".rw-stage .rw-sketch[hidden] { display: block !important }"
    drawn, sketch = (grey(explorer.locator(".nsewdrag").screenshot(style=s)) for s in styles)
    assert 0 < abs(sketch - drawn).mean() < 0.2 * drawn.std()
    lines = (explorer.locator(f"{part} path") for part in (".contourlevel", ".rw-sketch"))
    drawn, sketch = (sum(p.evaluate_all("ps => ps.map((p) => p.getTotalLength())")) for p in lines)
    assert sketch == pytest.approx(drawn, rel=0.1)
    assert (
        notebook.python("print(e.controls['c'].value == e.run.problem.parameters['c'])") == "True"
    )
    assert_cached(step)
    assert notebook.python("print(e.run.options['step'])") == "0.112"
    notebook.page.mouse.click(*harness.on_screen(explorer, 0.5, 1))
    assert_cached(c)
    for name, value in (("method", "coordinate_newton"), ("function", "quadratic")):
        notebook.python(f"e.controls[{name!r}].value = {value!r}")
        assert_cached(c)

    # With a second control on its way to Python, nothing cached is right.
    notebook.settle(quiet=1200)
    first, second = explorer.evaluate(
        f"(e) => [...e.querySelectorAll('.noUi-handle')].map((h) => ({NUDGE})(h, 'ArrowLeft'))"
    )
    notebook.settle()
    assert first[0] == second[0] != path_of(explorer)
    expect(explorer.locator(".rw-stale")).to_have_count(0)


def test_nothing_runs_ahead_out_of_sight_or_during_a_cell(lab):
    notebook = lab(
        "from workbench.widgets import ahead\n"
        "made, scene_of = [], ahead.scene_of\n"
        "ahead.scene_of = lambda e: made.append(e) or scene_of(e)",
        "e = wb.explore('coupled', 'newton')\ne",
        "\n" * 120,
    )
    notebook.explorer()
    change = "import time; made.clear(); e.controls['start'].value = '{}'; time.sleep({})\n"
    assert notebook.python(change.format("1, 2", 1.5) + "print(len(made))") == "0"
    notebook.settle(quiet=1200)
    assert notebook.python("print(len(made))") == "5"
    notebook.page.locator(".jp-Cell").last.evaluate("c => c.scrollIntoView({ block: 'end' })")
    notebook.settle()
    notebook.python(change.format("2, 1", 0))
    notebook.settle(quiet=1200)
    assert notebook.python("print(len(made))") == "0"


def test_a_saved_page_slides_with_its_contours_and_panel(browser, tmp_path):
    explorer = wb.explore(wb.catalogue.coupled(c=1.2), "coordinate_newton", panel="theorem")
    page = harness.watched_page(browser, offline=True)
    page.goto(explorer.save_html(tmp_path / "a.html").as_uri())
    explorer.close()
    expect(page.locator(".rw-saved-head math")).to_be_visible()
    expect(page.locator(".rw-report")).to_contain_text("0.6")
    contour = page.locator(".contourlevel path").first
    path, lines = path_of(page), contour.get_attribute("d")
    page.locator(".rw-saved-head [type=range]").press("End")
    expect(page.locator(".rw-saved-head output")).to_have_text("3")
    expect(page.locator(".rw-report")).to_contain_text("1.5")  # c/2
    expect(contour).not_to_have_attribute("d", lines)
    assert path_of(page) != path
    press(page, "Step")
    expect(page.locator(".rw-caption")).to_contain_text("Iteration 1")
    assert page.problems == []
    page.close()
