"""The other views, and the ways of taking a picture away."""

import csv
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image
from playwright.sync_api import expect

import workbench as wb
from tests.browser import harness
from tests.browser.harness import on_screen, path_of, press

OWN_METHOD = """
def halfway(problem, x):
    while True:
        step = wb.solve_linear(problem.hessian(x), problem.gradient(x))
        x = x - step / 2
        yield x  # a remark that makes this line longer than the panel is wide, even in small type

e = wb.explore("(x^2 - 1)^2 + y^2", halfway, start=(1.5, 1), tol=1e-3, window=((-2, 2), (-2, 2)))
e"""


def saved(page, explorer, name):
    with page.expect_download() as download:
        press(explorer, name)
    return download.value.path()


def pixels_in(png, colour):
    return abs(np.array(Image.open(png).convert("RGB")) / 255 - to_rgb(colour)).max(axis=2) < 0.06


def test_a_students_method_gets_steps_a_surface_and_basins(lab):
    whole_maps = "import workbench.plots.basins as b; b.COLUMNS, b.ROWS = 384, 256"
    notebook = lab(whole_maps, OWN_METHOD)
    page, explorer = notebook.page, notebook.explorer()

    press(explorer, "Steps")
    press(explorer, "Step")
    expect(explorer.locator(".rw-code .rw-lit")).to_contain_text("yield")
    expect(explorer.locator("tr.rw-lit td").nth(2)).to_have_text("0.5")
    svg = ElementTree.parse(saved(page, explorer, "SVG")).getroot()
    lit = next(text for text in svg.iter() if "remark" in (text.text or ""))
    length = 0.6 * float(lit.get("font-size")) * len(lit.text)  # monospace
    assert float(lit.get("x")) + length <= float(svg.get("width"))

    press(explorer, "Surface")
    page.keyboard.press("End")
    expect(explorer.locator(".rw-surface canvas").first).to_be_visible()
    notebook.settle()
    heights = explorer.locator(".rw-surface").evaluate("p => p.data[1].z")
    assert heights[0] - heights[-1] == pytest.approx(1.25**2 + 1, abs=1e-4)
    colour = explorer.locator(".rw-path").get_attribute("stroke")
    assert pixels_in(saved(page, explorer, "PNG"), colour).sum() > 100

    press(explorer, "Basins")
    expect(explorer.locator(".rw-basins")).to_be_visible()
    page.mouse.click(*on_screen(explorer, -1.5, 0.5))
    expect(explorer.get_by_label("start")).to_have_value(re.compile(r"\(-1\.[45]"))
    expect(explorer.locator("progress")).to_be_visible()  # the click did not wait for the map
    expect(explorer.locator("progress")).to_be_hidden()
    expect(explorer.locator(".rw-caption")).to_contain_text("From this start: minimum")
    kinds = explorer.locator(".rw-still text").all_text_contents()
    assert sorted(kinds) == ["minimum", "minimum", "saddle"]


def test_the_theorem_panel_follows_a_dragged_start(lab):
    notebook = lab("wb.explore('sine_bowl', 'memory_newton', t=1, panel='theorem')")
    page, explorer = notebook.page, notebook.explorer()
    side = explorer.locator(".rw-side")
    expect(side).to_contain_text("within the bound")
    expect(side).to_contain_text("proved")
    page.mouse.move(*on_screen(explorer, -0.1, -0.15))
    page.mouse.down()
    page.mouse.move(*on_screen(explorer, 0.5, 0.3), steps=20)
    expect(side).to_contain_text("Nothing is promised")
    page.mouse.up()
    expect(explorer.locator(".rw-caption")).to_contain_text("Proved: exactly one")

    for name in ("Error", "x − x*", "f − f*", "log", "Step", "Back"):
        press(explorer, name)
    expect(side).to_contain_text("‖∇f‖")
    press(explorer, "Python")
    line = re.compile("panel='gradient'.*log_log=True")
    expect(explorer.locator(".rw-line-of-code")).to_have_value(line)


def test_the_view_saves_as_svg_png_and_csv_and_as_a_line_of_python(lab):
    notebook = lab("wb.explore('rosenbrock', 'ravine')")
    page, explorer = notebook.page, notebook.explorer()
    svg = ElementTree.parse(saved(page, explorer, "SVG")).getroot()
    assert svg.find(".//*[@class='rw-path']").get("d") == path_of(explorer)
    assert "Converged to a minimum" in "".join(svg.itertext())
    picture = pixels_in(saved(page, explorer, "PNG"), "#d55e00")
    assert picture[:, : picture.shape[1] // 2].sum() > 1000
    with open(saved(page, explorer, "CSV"), encoding="utf-8") as file:
        assert float(next(csv.DictReader(file))["f"]) == pytest.approx(24.2)

    for name in ("−", "Step", "Step", "by iterations", "Python"):
        press(explorer, name)
    line = explorer.locator(".rw-line-of-code")
    expect(line).to_be_visible()
    parts = (".rw-moving", ".rw-caption", ".rw-side")
    shown = [explorer.locator(part).inner_html() for part in parts]
    reopened = lab(line.input_value()).explorer()
    assert [reopened.locator(part).inner_html() for part in parts] == shown


def test_a_saved_page_plays_with_no_python_and_no_network(browser, tmp_path):
    def method(problem, x):
        for k in range(1, 30):
            yield wb.Move(x / 3**k, "</script><img src=x onerror=alert(1)>")
            yield x / 3**k

    method.__name__ = title = "<i>a & b</i></script>"
    problem = wb.Problem(lambda x: x @ x, variables=["<b>u</b>", "v"])
    file = wb.explore(problem, [method, "newton"], (1, 2)).save_html(tmp_path / "a.html", title)
    page = harness.watched_page(browser, offline=True)
    page.goto(file.as_uri())
    expect(page.locator("h1")).to_have_text(title)
    expect(page.locator(".xtitle")).to_have_text("<b>u</b>")
    whole = path_of(page)
    page.get_by_label("Move").fill("1")
    expect(page.locator(".rw-caption")).to_contain_text(f"{title}, iteration 1. </script><img")
    assert path_of(page) != whole
    press(page, "Play")
    expect(page.locator(".rw-caption")).to_contain_text("newton: minimum")
    assert path_of(page) == whole
    for name, shown in (("Steps", ".rw-code"), ("Surface", ".rw-surface canvas")):
        press(page, name)
        expect(page.locator(shown).first).to_be_visible()
    expect(page.locator(".rw-whose")).to_have_text(title)
    page.get_by_label("Move").fill("2")
    expect(page.locator(".rw-whose")).to_have_text("newton")
    assert page.locator("img, i").count() == 0
    assert page.problems == []
    page.close()


def test_a_presented_lesson_hides_its_code_and_is_live(browser, tmp_path):
    harness.lighten(tmp_path)
    with harness.serve(tmp_path, "present", "02", "--scroll") as voila:
        page = harness.watched_page(browser)
        page.goto(f"{voila.url}/?token={voila.token}")
        explorer = page.locator(".rw-explorer").nth(1)
        press(explorer, "Reveal")
        expect(explorer.locator(".rw-report")).to_contain_text("0.6")
        explorer.locator(".noUi-handle").press("ArrowRight")
        expect(explorer.locator(".rw-report")).to_contain_text("0.625")
        assert "wb.explore" not in page.inner_text("body")
        assert page.problems == []
        page.close()


def test_the_shade_and_the_arrows_follow_a_constraints_slider(lab):
    notebook = lab("wb.explore('bowl_and_wall', controls=['b'])")
    explorer = notebook.explorer()
    shade, arrows = explorer.locator(".rw-infeasible path"), explorer.locator(".rw-arrow")
    expect(arrows).to_have_count(2)
    before = shade.get_attribute("d")
    explorer.locator(".noUi-handle:visible").press("Home")  # the wall lets go of the minimum
    expect(arrows).to_have_count(0)
    expect(shade).not_to_have_attribute("d", before)
