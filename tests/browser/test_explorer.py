"""The explorer in real JupyterLab. The `lab` fixture also checks the console and the network."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import KERNEL, NOTEBOOK, on_screen, path_of, press, window_of

SWEEPS = "e = wb.explore(wb.catalogue.coupled(1), 'coordinate_newton', start=(2, 2))\ne"
# Each widget's first request for plotly.js is lost, so the page must make it again.
DEAF_ONCE = """from workbench.widgets.channel import Channel
if "real" not in dir():
    real = Channel._send_bundle
    Channel._send_bundle = lambda me, _: setattr(me, "_send_bundle", real.__get__(me))
"""


def drag(page, source, target):
    page.mouse.move(*source)
    page.mouse.down()
    page.mouse.move(*target, steps=12)
    page.mouse.up()


def middle(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def start_of(notebook):
    notebook.settle()
    return [float(value) for value in notebook.python("print(*e.run.path[0])").split()]


def test_slider_drag_click_and_zoom(lab):
    notebook = lab(SWEEPS)
    page, explorer = notebook.page, notebook.explorer()
    assert middle(explorer.locator(".rw-start")) == pytest.approx(on_screen(explorer, 2, 2), abs=1)

    contours = explorer.locator(".contourlayer")
    path, picture = path_of(explorer), contours.inner_html()
    explorer.locator(".noUi-handle").press("ArrowRight")
    notebook.settle()
    assert notebook.python("print(e.problem.parameters['c'])") == "1.05"
    assert path_of(explorer) != path and contours.inner_html() != picture

    drag(page, on_screen(explorer, 2, 2), on_screen(explorer, -3, 1))
    assert start_of(notebook) == pytest.approx([-3, 1], abs=0.03)
    page.mouse.click(*on_screen(explorer, 1, -2))
    assert start_of(notebook) == pytest.approx([1, -2], abs=0.03)

    drag(page, on_screen(explorer, -1, 1), on_screen(explorer, 1.5, -2.5))
    assert start_of(notebook) == pytest.approx([1, -2], abs=0.03)
    assert window_of(explorer)[0] == pytest.approx([-1, 1.5], abs=0.05)
    sampled = explorer.locator(".rw-plotly").evaluate("p => p.calcdata[0][0].x.at(-1)")
    assert sampled == pytest.approx(1.5, abs=0.05)
    assert middle(explorer.locator(".rw-start")) == pytest.approx(on_screen(explorer, 1, -2), abs=4)
    page.keyboard.down("Shift")
    drag(page, on_screen(explorer, 0, 0), on_screen(explorer, 0.5, 0))
    page.keyboard.up("Shift")
    notebook.settle()
    assert window_of(explorer)[0] == pytest.approx([-1.5, 1], abs=0.05)
    for name, wider in (("+", False), ("−", True), ("Reset", True), ("Fit", False)):
        (left, right), _ = window_of(explorer)
        press(explorer, name)
        notebook.settle()
        (new_left, new_right), _ = window_of(explorer)
        assert (new_right - new_left > right - left) == wider


def test_play_step_and_scrub_by_mouse_and_keyboard(lab):
    notebook = lab("wb.explore('rosenbrock', 'ravine')")
    page, explorer = notebook.page, notebook.explorer()
    caption, counter = explorer.locator(".rw-caption"), explorer.locator("output")
    expect(caption).to_contain_text("Converged to a minimum at (1, 1)")

    press(explorer, "Step")
    expect(caption).to_contain_text("(−0.995, 1)")
    page.keyboard.press("ArrowRight")
    expect(caption).to_contain_text("(−0.7695, 0.5524)")
    expect(explorer.locator(".rw-moving")).to_contain_text("tangent")
    head = middle(explorer.locator(".rw-head"))
    assert head == pytest.approx(on_screen(explorer, -0.76948597, 0.55242758), abs=1)
    press(explorer, "Back")
    expect(counter).to_contain_text("move 1 of")
    explorer.get_by_label("Move").fill("4")
    expect(caption).to_contain_text("(−0.5143, 0.2295)")

    notebook.settle()
    sent = page.evaluate("traffic.sent")
    page.keyboard.press("Space")
    expect(counter).to_contain_text(re.compile(r"move [12]\d of"))
    assert page.evaluate("traffic.sent") == sent
    expect(caption).to_contain_text("Converged")
    page.keyboard.press("Home")
    expect(caption).to_contain_text("Start at (−1.2, 1), f = 24.2")
    press(explorer, "Play")
    press(explorer, "Pause")
    expect(explorer.get_by_role("button", name="Play")).to_be_visible()

    # The stage's keys have not reached JupyterLab, and JupyterLab's own do.
    assert page.evaluate(f"{NOTEBOOK}.content.activeCellIndex") == 1
    page.mouse.click(*on_screen(explorer, 0, 1))
    with page.expect_response(lambda reply: reply.request.method == "PUT" and "ipynb" in reply.url):
        page.keyboard.press("Control+s")
    assert "widget-view" in notebook.path.read_text("utf-8")

    warning = explorer.get_by_role("alert")
    expect(warning).to_be_hidden()
    page.evaluate(f"{KERNEL}.restart()")
    expect(warning).to_contain_text("Run this cell again")
    notebook.wait_for_kernel()
    notebook.run_all()
    expect(notebook.explorer().get_by_role("alert")).to_be_hidden()


def test_a_typo_keeps_the_picture_and_a_formula_replaces_it(lab):
    notebook = lab("wb.explore()")
    explorer = notebook.explorer()
    path, box = path_of(explorer), explorer.get_by_label("f =")
    box.fill("sqr(x) + y^2")
    box.press("Enter")
    expect(explorer.locator(".rw-message")).to_contain_text("sqrt")
    assert path_of(explorer) == path
    box.fill("x^4 - 2x^3 + 1")
    box.press("Enter")
    expect(explorer.get_by_role("button", name="Curve")).to_be_visible()
    expect(explorer.locator(".rw-typeset mjx-container").first).to_be_visible()
    expect(explorer.locator(".rw-message")).to_be_hidden()
    box.fill(" + ".join(f"(x - {k}y)^2/{k + 1}" for k in range(1, 20)))
    box.press("Enter")
    expect(explorer.locator(".rw-typeset mjx-mfrac")).to_have_count(19)
    room, last = (explorer.locator(s).last.bounding_box() for s in (".rw-typeset", "mjx-mfrac"))
    for place, size in (("x", "width"), ("y", "height")):
        assert last[place] + last[size] <= room[place] + room[size]


@pytest.mark.fresh_page
def test_explorers_share_plotly_and_survive_a_rerun_a_save_and_a_reload(lab):
    notebook = lab(DEAF_ONCE + SWEEPS, *["wb.explore('himmelblau', 'newton')"] * 4, pictures=True)
    page = notebook.page
    for number in reversed(range(5)):
        notebook.explorer(number)
    widgets = "import ipywidgets.widgets.widget as w; print(len(w._instances))"
    count = notebook.python(widgets)
    notebook.run_all()
    explorer = notebook.explorer()
    assert (page.evaluate("traffic.large"), notebook.python(widgets)) == (1, count)

    page.mouse.click(*on_screen(explorer, -1, 2))
    press(explorer, "Steps")
    notebook.settle()
    path = path_of(explorer)
    notebook.save(widget_state=True)
    assert notebook.path.stat().st_size < 1_000_000

    lost = page.get_by_text("model not found")
    for _ in range(3):  # ipywidgets gives up on a model that comes just as its two seconds end
        page.reload()
        page.locator(".rw-explorer").or_(lost).first.wait_for(state="attached")
        notebook.wait_for_kernel()
        if not lost.count():
            break
        page.problems[:] = [text for text in page.problems if "model not found" not in text]
    explorer = notebook.explorer()
    assert path_of(explorer) == path
    expect(explorer.locator(".rw-code")).to_be_visible()
    explorer.locator(".noUi-handle").press("ArrowRight")
    notebook.settle()
    assert path_of(explorer) != path


def test_a_diverging_path_leaves_by_the_edge_a_trial_is_dotted_and_the_theme_is_followed(lab):
    notebook = lab(
        "wb.explore('x^4 - 2x^3 + 1', 'gradient_descent', 2, step=0.5)",
        "wb.explore('rosenbrock', 'three_step', (-0.5, 0.8), move=2)",
    )
    explorer = notebook.explorer()
    expect(explorer.locator(".rw-exit")).to_be_visible()
    assert max(abs(float(n)) for n in re.findall(r"[-\d.]+", path_of(explorer))) < 1000

    explorer = notebook.explorer(1)
    expect(explorer.locator(".rw-caption")).to_contain_text("Iteration 1 (2 of 3)")
    assert [explorer.locator(part).count() for part in (".rw-trial", ".rw-path")] == [1, 0]
    press(explorer, "Step")
    assert (explorer.locator(".rw-trial").count(), path_of(explorer).count("L")) == (0, 1)

    for name, paper in (("Dark", "rgb(17, 17, 17)"), ("Light", "rgb(255, 255, 255)")):
        notebook.command("apputils:change-theme", theme=f"JupyterLab {name}")
        expect(explorer.locator(".main-svg").first).to_have_css("background-color", paper)
