"""The explorer in a lecture, on a phone, and in a notebook whose kernel has gone."""

import base64
import io
import re

import nbformat
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

import workbench as wb
from tests.browser import harness
from tests.browser.harness import NOTEBOOK, on_screen, path_of, press, window_of
from tests.browser.test_views import saved

VALLEY = "'(x - 9)^2 + 5(y - 7)^2', 'gradient_descent', (1, 1)"


def test_a_concealed_explorer_shows_only_what_has_happened(lab):
    notebook = lab(
        f"wb.explore({VALLEY}, conceal=True, controls=[])",
        "wb.explore('skewed_bowl', 'difference_newton', h=0.1, panel='step_size', conceal=True)",
    )
    page, explorer = notebook.page, notebook.explorer()
    counter, side = explorer.locator("output"), explorer.locator(".rw-side")
    expect(counter).to_have_text("move 0")
    assert explorer.locator(".rw-still path, .rw-path").count() == 0
    assert window_of(explorer)[0][1] < 9
    expect(explorer.get_by_label("Move")).to_be_hidden()
    press(explorer, "Step")
    press(explorer, "Step")
    expect(counter).to_have_text("move 2")
    assert side.locator("path[stroke-width='2.5']").first.get_attribute("d").count("L") == 2
    assert "10−" not in side.text_content()
    press(explorer, "Steps")
    expect(side.locator("tbody tr")).to_have_count(3)
    press(explorer, "Reveal")
    expect(explorer.locator(".rw-caption")).to_contain_text("minimum at (9, 7)")
    notebook.settle()
    assert window_of(explorer)[0][1] > 9
    bar = explorer.get_by_label("Move")
    expect(counter).to_have_text(f"move {bar.input_value()} of {bar.get_attribute('max')}")
    assert bar.input_value() == bar.get_attribute("max")
    assert explorer.locator(".rw-line").count() == 0

    extras = [explorer.get_by_label("f ="), explorer.locator("[data-action=svg]")]
    assert not any(extra.is_visible() for extra in extras)
    press(explorer, "More")
    assert all(extra.is_visible() for extra in extras)
    press(explorer, "Less")
    press(explorer, "Full screen")
    page.wait_for_function("document.querySelector('.rw-plotly').clientHeight > 550")
    assert explorer.locator(".rw-player").bounding_box()["y"] < 768 - 25
    expect(explorer.locator(".xtick text").first).to_have_css("font-size", "18px")
    page.keyboard.press("f")
    page.wait_for_function("document.querySelector('.rw-plotly').clientHeight < 450")

    explorer = notebook.explorer(1)
    expect(explorer.locator(".rw-side")).to_have_text("Hidden until Reveal.")
    press(explorer, "Reveal")
    expect(explorer.locator(".rw-side")).to_contain_text("optimum")
    explorer.locator(".noUi-handle").press("ArrowRight")
    notebook.settle()
    expect(explorer.locator(".rw-side")).to_contain_text("optimum")


@pytest.mark.parametrize("widget_state", [False, True])
def test_a_saved_notebook_shows_pictures_once_its_kernel_has_gone(lab, widget_state):
    notebook = lab("wb.explore()\n", "wb.plot(wb.solve('beale', 'bfgs'))", pictures=True)
    page, pictures = notebook.page, notebook.page.locator(".jp-OutputArea img")
    expect(pictures).to_have_count(2)
    assert not any(picture.is_visible() for picture in pictures.all())
    notebook.save(widget_state)
    assert notebook.path.stat().st_size < (300_000 if widget_state else 200_000)
    for cell in nbformat.read(notebook.path, 4).cells[1:]:
        picture = imread(io.BytesIO(base64.b64decode(cell.outputs[-1].data["image/png"])))
        assert (picture[..., :3].max(axis=2) - picture[..., :3].min(axis=2) > 0.5).sum() > 1000

    page.evaluate(f"{NOTEBOOK}.sessionContext.shutdown()")
    notebook.load()
    if widget_state:
        # ipywidgets polls for a model for two seconds, and never looks after its last sleep. If the
        # models come during that sleep, the output is lost for good. So draw it once they are here.
        page.wait_for_function("window.ravineWorkbench")  # which the first of them defines
        page.evaluate(
            f"""[...{NOTEBOOK}.model.cells].forEach(({{ outputs }}) =>
              outputs.fromJSON(outputs.toJSON()))"""
        )
    dead = page.get_by_text("Waiting for the kernel" if widget_state else "model not found")
    expect(dead).to_have_count(2)
    notebook.wait_for_kernel()
    assert [part.is_visible() for part in dead.all() + pictures.all()] == [False] * 2 + [True] * 2

    # One cell comes to life, and brings the scripts that the other's dead widget waits for.
    for name in ("notebook:run-cell-and-select-next", "notebook:run-cell"):
        notebook.command(name)
    notebook.explorer()
    expect(pictures).to_have_count(2)
    assert [picture.is_visible() for picture in pictures.all()] == [False, True]
    page.problems[:] = [text for text in page.problems if "model not found" not in text]


@pytest.fixture
def saved_page(browser, tmp_path):
    pages = []

    def saved_page(explorer, **options):
        pages.append(harness.watched_page(browser, **options))
        pages[-1].goto(explorer.save_html(tmp_path / "page.html").as_uri())
        pages[-1].locator(".contourlayer").wait_for(state="attached")
        return pages[-1]

    yield saved_page
    assert pages[0].problems == []
    pages[0].close()


def test_the_video_shows_the_playback_and_other_files_need_no_special_reader(browser, saved_page):
    page = saved_page(wb.explore("x^2 + 3y^2", "coordinate_newton", (1, 2)))
    assert saved(page, page, "CSV").read_bytes().startswith(b"\xef\xbb\xbfk,")
    svg = saved(page, page, "SVG").read_text("utf-8")
    assert "paint-order" not in svg
    assert ["stroke=" in text for text in re.findall(r"<text[^>]*>start<", svg)] == [True, False]

    film = base64.b64encode(saved(page, page, "Video").read_bytes()).decode()
    expect(page.locator(".rw-caption")).to_contain_text("Converged")
    player = browser.new_page()
    coloured = player.evaluate(
        """async (film) => {
          const bytes = Uint8Array.from(atob(film), (c) => c.charCodeAt(0));
          const video = document.createElement("video");
          const coloured = () => {
            const pen = new OffscreenCanvas(video.videoWidth, video.videoHeight).getContext("2d");
            pen.drawImage(video, 0, 0);
            const { data } = pen.getImageData(0, 0, video.videoWidth / 2, video.videoHeight);
            return data.filter((v, i) => i % 4 == 0 && Math.abs(v - data[i + 2]) > 50).length;
          };
          Object.assign(video, { src: URL.createObjectURL(new Blob([bytes])), muted: true });
          const counts = [];
          const count = () => counts.push(coloured()) && video.requestVideoFrameCallback(count);
          video.requestVideoFrameCallback(count);
          await video.play();
          await new Promise((resolve) => (video.onended = resolve));
          return counts;
        }""",
        film,
    )
    player.close()
    assert max(coloured) > min(coloured) + 300


def test_on_a_phone_the_plot_and_play_are_together_and_a_swipe_scrolls(saved_page):
    page = saved_page(wb.explore(), size=(390, 664), has_touch=True, is_mobile=True)
    plot, play = (page.locator(p).bounding_box() for p in (".rw-picture", "[data-action=play]"))
    assert 0 <= play["y"] - plot["y"] - plot["height"] < 20
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    for button in page.locator(".rw-stage button:visible").all():
        assert min(button.bounding_box()[side] for side in ("width", "height")) >= 44

    (x, y), window, path = on_screen(page, 0, 1), window_of(page), path_of(page)
    touch = page.context.new_cdp_session(page)
    for kind, up in [("Start", 0), *(("Move", 12 * k) for k in range(1, 9)), ("End", None)]:
        points = [] if up is None else [{"x": x, "y": y - up}]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    page.wait_for_function("scrollY > 50")
    assert (window_of(page), path_of(page)) == (window, path)
