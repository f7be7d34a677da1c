"""From the hand to the whole painted picture, for each lesson's main explorer and for its peers."""

import itertools
import math
import statistics
from pathlib import Path

import nbformat

from tests.browser.harness import KERNEL, NOTEBOOK

ROOT = Path(__file__).resolve().parent.parent
MOVES_IN_A_TURN = 4
# The hand rests before a move, which would otherwise wait out the probe's own last frame. It holds
# a key down, or Playwright's work on the release would share the processor with the picture.
REST_MS, HOLD_MS = 50, 100

# From the input event's own time stamp to the end of the paint of the first frame with the change.
PROBE = """(eventName) => {
  // Found beforehand, because a search of the page in every frame would be timed too.
  const [area, layer, caption, side, plot, sketch] =
    [".jp-OutputArea", ".rw-moving", ".rw-caption", ".rw-side", ".rw-plotly", ".rw-sketch"]
    .map((selector) => document.querySelector(selector));
  const all = (root, selector, read) => [...root.querySelectorAll(selector)].map(read).join("");
  const outline = (path) => path.getAttribute("d") ?? path.outerHTML;
  const picture = () => layer
    ? all(layer, ".rw-path, .rw-dot", outline) + caption.textContent
    : all(area, 'path[style*="stroke: rgb(255, 0, 0)"]', outline) +
      all(area, "img", (img) => img.complete ? img.src : "");
  const panel = () => side?.matches(":not(.rw-stale)") && side.figure;
  const contours = () => sketch?.figure ?? plot?.data?.[0].z;
  const parts = Object.entries({ path: picture, panel, contours });
  const waiting = new Map(parts.map(([name, read]) => [name, [read, read()]]));
  const times = (window.times = {});
  window.painted = new Promise((done) => addEventListener(eventName, ({ timeStamp }) => {
    KERNEL.anyMessage.connect(function heard(kernel, { msg, direction }) {
      if (direction !== "recv" || !msg.buffers?.length) return;
      times.answer = performance.now() - timeStamp;
      kernel.anyMessage.disconnect(heard);
    });
    if (layer) new MutationObserver((_, observer) => {
      times.script = performance.now() - timeStamp;
      observer.disconnect();
    }).observe(layer, { attributes: true, childList: true, subtree: true });
    (function look() {
      requestAnimationFrame(() => {
        const began = performance.now() - timeStamp;
        if (window.times !== times || performance.now() - timeStamp > 3000) return done();
        for (const [name, [read, before]] of waiting) {
          const now = read();
          if (!now || now === before) continue;
          waiting.delete(name);
          if (name === "path") times.frame = began;
          const channel = new MessageChannel();
          channel.port1.onmessage = () => {
            times[name] = performance.now() - timeStamp;
            if (times.path && (times.panel || !side)) done();
          };
          channel.port2.postMessage(0);
        }
        look();
      });
    })();
  }, { once: true, capture: true }));
}""".replace("KERNEL", KERNEL)
# The benchmark looks at the whole path, and chooses whether to work ahead.
OPEN = """
import sys; sys.path.append({root!r})
from benchmarks import peers
import ipywidgets, workbench as wb; ipywidgets.Widget.close_all()
def explore(*arguments, **keywords):
    return wb.explore(*arguments, **keywords | dict(conceal=False, move=None, ahead={ahead}))
"""


def main_explorer(lesson):
    """Return the code that makes a lesson's main explorer, and the control to move."""
    cells = [cell for cell in nbformat.read(lesson, 4).cells if cell.cell_type == "code"]
    main = next(cell for cell in cells if "main-explorer" in cell.metadata.get("tags", ()))
    needed = [cell.source for cell in cells if "needed-by-main" in cell.metadata.get("tags", ())]
    *setup, call = main.source.rpartition("wb.explore(")[::2]
    sliders = [tag[7:] for tag in main.metadata.tags if tag.startswith("slider:")]
    code = [cells[0].source, *needed, *setup]
    return "\n".join([*code, f"explorer = explore({call}"]), sliders


class Contender:
    """A notebook that shows the explorer, or with `peer` one of benchmarks/peers.py."""

    def __init__(self, notebook, peer=None, ahead=False):
        self.notebook, self.page, self.peer, self.ahead = notebook, notebook.page, peer, ahead

    def show(self, code, control):
        lines = [OPEN.format(root=str(ROOT), ahead=self.ahead), code]
        if control != "start":
            lines.append(f"peers.go_to_a_change(explorer, {control!r})")
            lines.append(f"explorer.controls[{control!r}].add_class('timed')")
        lines.append(f"peers.{self.peer}(explorer, {control!r})" if self.peer else "explorer")
        cell = f"{NOTEBOOK}.model.cells.get(0).sharedModel"
        self.page.evaluate(f"(source) => {cell}.setSource(source)", "\n".join(lines))
        self.notebook.command("notebook:run-all-cells")

    def take_hold(self, control):
        """Grip the control. The hand will go to and fro by one step, or by a pixel."""
        self.samples, self.moves, self.event = [], 0, "keydown"
        shown = self.page.locator(
            ".jp-OutputArea :is(.widget-image, .widget-output img, .main-svg)"
        )
        shown.first.wait_for(state="attached")
        self.page.locator(".jp-OutputArea").first.evaluate("area => area.scrollIntoView()")
        self.notebook.settle()
        if control == "start" and not self.peer:
            box = self.page.locator(".rw-start").last.bounding_box()
            self.event, self.x = "pointermove", box["x"] + box["width"] / 2
            self.y = box["y"] + box["height"] / 2
            self.page.mouse.move(self.x, self.y)
            self.page.mouse.down()
        else:
            self.page.locator(f"{'.widget-slider' if self.peer else '.timed'} .noUi-handle").focus()

    def take_turn(self):
        for _ in range(MOVES_IN_A_TURN):
            up, self.moves = self.moves % 2 == 0, self.moves + 1
            self.page.evaluate(PROBE, self.event)
            self.page.wait_for_timeout(REST_MS)
            if self.event == "keydown":
                self.page.keyboard.press("ArrowRight" if up else "ArrowLeft", delay=HOLD_MS)
            else:
                self.x += 1 if up else -1
                self.page.mouse.move(self.x, self.y)
            self.page.evaluate("painted")
            self.notebook.settle(quiet=50 if self.peer else 150)  # the contours may follow
            times = self.page.evaluate("() => [times, (window.times = null)][0]")
            # The contours count if they changed. A peer's one picture holds everything.
            parts = ["path"] if self.peer else ["path", "panel"]
            whole = max(times.get("contours", 0), *(times.get(part, math.inf) for part in parts))
            self.samples.append(times | {"whole": whole})
        # Whatever the explorer fetches at rest must not fall into another's turn.
        self.notebook.settle(quiet=0 if self.peer else 500)

    def let_go(self):
        if self.event == "pointermove":
            self.page.mouse.up()

    def times(self, what):
        """A move that never showed counts as endless. The first move is a warm-up."""
        return [sample.get(what, math.inf) for sample in self.samples[1:]]

    def median(self, what="whole"):
        return statistics.median(self.times(what))

    def profile(self):
        """Split the time: until the script has drawn, until the next frame, until it is painted."""
        marks = [0, *map(self.median, ("script", "frame", "whole"))]
        return [after - before for before, after in itertools.pairwise(marks)]


def race(contenders, code, control, turns):
    """Move each hand in turn, so that a slow spell of the machine slows all alike."""
    for contender in contenders:
        contender.show(code, control)
    for contender in contenders:
        contender.take_hold(control)
    for _ in range(turns):
        for contender in contenders:
            contender.take_turn()
    for contender in contenders:
        contender.let_go()
