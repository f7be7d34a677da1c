"""From the hand to the painted path, for each lesson's main explorer and for its two peers."""

import contextlib
import statistics
from pathlib import Path

import nbformat

from tests.browser.harness import Notebook

ROOT = Path(__file__).resolve().parent.parent
REPEATS, WARM_UP = 15, 2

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


def by_keyboard(notebook, slider):
    """Go four notches up and four down, so as to stay near the lesson's own setting."""
    slider.locator(".noUi-handle").focus()
    keys = ["ArrowRight"] * 4 + ["ArrowLeft"] * 4
    return notebook, "keydown", lambda k: notebook.page.keyboard.press(keys[k % 8])


def by_dragging(notebook, explorer):
    box = explorer.locator(".rw-start").last.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse, offsets = notebook.page.mouse, [1, 2, 3, 4, 3, 2, 1, 0]
    mouse.move(x, y)
    mouse.down()
    return notebook, "pointermove", lambda k: mouse.move(x + offsets[k % 8], y)


def medians_ms(hands):
    """Move each hand in turn, so that a slow spell of the machine slows all alike."""
    times = [[] for _ in hands]
    for k in range(WARM_UP + REPEATS):
        for (notebook, event, act), own in zip(hands, times, strict=True):
            notebook.page.evaluate(PROBE, event)
            act(k)
            own.append(notebook.page.evaluate("latency"))
            notebook.settle(quiet=450)  # long enough for whatever follows the path
    return [statistics.median(filter(None, own[WARM_UP:])) for own in times]


def our_hand(notebook, control):
    explorer = notebook.explorer()
    if control == "start":
        return by_dragging(notebook, explorer)
    notebook.python(f"explorer.controls[{control!r}].add_class('timed')")
    return by_keyboard(notebook, explorer.locator(".timed"))


def peers_hand(notebook, control):
    picture = notebook.page.locator(".jp-OutputArea :is(img, .scatterlayer)").first
    picture.wait_for(state="attached")
    notebook.page.locator(".jp-OutputArea").last.evaluate("area => area.scrollIntoView()")
    notebook.settle()
    return by_keyboard(notebook, notebook.page.locator(".widget-slider"))


def measure(browser, server, lesson):
    """Yield, for each way of moving the lesson's explorer: its name, ours and the peers' times."""
    code, sliders = main_explorer(lesson)
    for control in [*sliders, "start"]:
        shows = {"explorer": our_hand}
        for peer in ("with_matplotlib", "with_figure_widget"):
            shows[f"from benchmarks import peers\npeers.{peer}(explorer, {control!r})"] = peers_hand
        with contextlib.ExitStack() as stack:
            hands = []
            for show, hand in shows.items():
                notebook = stack.enter_context(Notebook(browser, server, [code, show]))
                notebook.run_all()
                hands.append(hand(notebook, control))
            yield "drag" if control == "start" else control, *medians_ms(hands)
