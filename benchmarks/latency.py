"""From the hand to the painted path, for each lesson's main explorer and for its two peers."""

import statistics
from pathlib import Path

import nbformat

from tests.browser.harness import Notebook

ROOT = Path(__file__).resolve().parent.parent
REPEATS, WARM_UP = 20, 2

# From the input event's own time stamp to the end of the paint of the first frame that differs.
PROBE = """(eventName) => {
  const all = (selector, read) => [...document.querySelectorAll(selector)].map(read).join("");
  const picture = () =>
    all('.rw-path, path[style*="stroke: rgb(255, 0, 0)"]', (path) => path.getAttribute("d")) +
    all(".rw-moving .rw-dot", (dot) => dot.outerHTML) +
    all(".rw-caption", (caption) => caption.textContent) +
    all(".jp-RenderedImage img", (image) => (image.naturalWidth ? image.src : ""));
  const before = picture();
  window.latency = new Promise((done) => addEventListener(eventName, ({ timeStamp }) => {
    (function look() {
      requestAnimationFrame(() => {
        const now = picture();
        if (performance.now() - timeStamp > 3000) return done(null);
        if (!now || now === before) return look();
        const channel = new MessageChannel();
        channel.port1.onmessage = () => done(performance.now() - timeStamp);
        channel.port2.postMessage(0);
      });
    })();
  }, { once: true, capture: true }));
}"""


def main_explorer(lesson):
    """Return the code that makes a lesson's main explorer, and the control to move."""
    cells = [cell for cell in nbformat.read(lesson, 4).cells if cell.cell_type == "code"]
    main = next(cell for cell in cells if "main-explorer" in cell.metadata.get("tags", ()))
    needed = [cell.source for cell in cells if "needed-by-main" in cell.metadata.get("tags", ())]
    *setup, call = main.source.rpartition("wb.explore(")[::2]
    sliders = [tag[7:] for tag in main.metadata.tags if tag.startswith("slider:")]
    code = [f"import sys; sys.path.append({str(ROOT)!r})", cells[0].source, *needed, *setup]
    return "\n".join([*code, f"explorer = wb.explore({call}"]), sliders


def median_ms(notebook, event, act):
    times = []
    for k in range(WARM_UP + REPEATS):
        notebook.page.evaluate(PROBE, event)
        act(k)
        times.append(notebook.page.evaluate("latency"))
        notebook.settle(quiet=200)
    return statistics.median(time for time in times[WARM_UP:] if time is not None)


def by_keyboard(notebook, slider):
    """Go four notches up and four down, so as to stay near the lesson's own setting."""
    slider.locator(".noUi-handle").focus()
    keys = ["ArrowRight"] * 4 + ["ArrowLeft"] * 4
    return median_ms(notebook, "keydown", lambda k: notebook.page.keyboard.press(keys[k % 8]))


def by_dragging(notebook, explorer):
    box = explorer.locator(".rw-start").last.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse, offsets = notebook.page.mouse, [1, 2, 3, 4, 3, 2, 1, 0]
    mouse.move(x, y)
    mouse.down()
    median = median_ms(notebook, "pointermove", lambda k: mouse.move(x + offsets[k % 8], y))
    mouse.up()
    return median


def measure(browser, server, lesson):
    """Yield, for each way of moving the lesson's explorer: its name, ours and the peers' times."""
    code, sliders = main_explorer(lesson)
    for control in [*sliders, "start"]:
        with Notebook(browser, server, [f"{code}\nexplorer"]) as notebook:
            notebook.run_all()
            explorer = notebook.explorer()
            if control == "start":
                times = [by_dragging(notebook, explorer)]
            else:
                notebook.python(f"explorer.controls[{control!r}].add_class('timed')")
                times = [by_keyboard(notebook, explorer.locator(".timed"))]
        for peer, drawn in (("with_matplotlib", "img"), ("with_figure_widget", ".scatterlayer")):
            call = f"from benchmarks.peers import {peer}\n{peer}(explorer, {control!r})"
            with Notebook(browser, server, [code, call]) as notebook:
                notebook.run_all()
                picture = notebook.page.locator(f".jp-OutputArea {drawn}").first
                picture.wait_for(state="attached")
                picture.scroll_into_view_if_needed()
                notebook.settle()
                times.append(by_keyboard(notebook, notebook.page.locator(".widget-slider")))
        yield "drag" if control == "start" else control, *times
