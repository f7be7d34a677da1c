"""A notebook open in `workbench present`, and what a slide must be to be read in a hall."""

from tests.browser import harness

# The least sizes are for a window 768 pixels high.
FAULTS = """(slide) => {
  const faults = [];
  const shown = (selector) => [...slide.querySelectorAll(selector)].filter(
    (element) => element.checkVisibility({ visibilityProperty: true }));
  const atLeast = (what, least, sizes) =>
    Math.min(...sizes) < least - 0.01 && faults.push(`${what}: ${Math.min(...sizes)} px`);
  const type = (element) => parseFloat(getComputedStyle(element).fontSize);
  for (const box of [slide, ...shown(":not(.rw-explorer *, .rw-stage *, mjx-container *)")]) {
    if (getComputedStyle(box).overflow == "visible") continue;
    const [down, across] = [box.scrollHeight - box.clientHeight, box.scrollWidth - box.clientWidth];
    if (across > 1) faults.push(`${box.className}: ${across} px too wide`);
    if (box == slide && down > 0) faults.push(`${down} px too tall`);
  }
  const edges = shown("table, mjx-math").map((part) => part.getBoundingClientRect().right);
  if (Math.max(...edges) > innerWidth) faults.push("a table or formula is cut off");
  for (const stage of shown(".rw-stage")) {
    const room = stage.closest("[data-slide-type]").getBoundingClientRect().bottom;
    const bottoms = [stage, ...stage.children].map((part) => part.getBoundingClientRect().bottom);
    if (Math.max(...bottoms) > room + 1) faults.push("a plot runs out of its room");
  }
  atLeast("prose", 24, shown(".jp-RenderedMarkdown :is(p, li)").map(type));
  atLeast("a plot's type", 18, shown(".rw-stage svg text").map(type));
  atLeast("contour plot", 440, shown(".rw-map .nsewdrag").map((area) => area.getBBox().height));
  if (shown("mjx-merror").length || /\\$.+\\$/.test(slide.innerText)) faults.push("raw LaTeX");
  if (slide.matches(":has([data-failed])")) faults.push("a cell failed");
  return faults;
}"""
DRAWN = """() => !document.querySelector("script[type*='voila.cell-output'], .rw-widget") &&
  [...document.querySelectorAll(".rw-slide:not([inert]) .rw-explorer")].every(
    (explorer) => explorer.querySelector(".rw-picture .main-svg"))"""

# In the page, since each of Playwright's own steps searches the whole deck.
WALK = f"""async () => {{
  const [drawn, faultsOf, faults] = [{DRAWN}, {FAULTS}, {{}}];
  const frame = () => new Promise(requestAnimationFrame);
  const slides = [...document.querySelectorAll(".rw-slide")];
  for (let number = slides.length; number > 0; number--) {{
    const [slide, name] = [slides[number - 1], `slide ${{number}} at ${{innerWidth}} px`];
    for (let keys = 0; slide.inert; keys++) {{
      if (keys > 50) throw new Error(`PageUp does not lead to ${{name}}`);
      dispatchEvent(new KeyboardEvent("keydown", {{ key: "PageUp" }}));
    }}
    const deadline = performance.now() + 90000;
    while (!drawn()) if ((await frame()) > deadline) throw new Error(`${{name}} is not drawn`);
    // A stage sees a change of its room in one frame, and is laid out again in the next.
    for (let k = 0; k < 3; k++) await frame();
    if (slide.querySelector(":scope > [inert]")) throw new Error(`${{name}} is not unfolded`);
    const found = faultsOf(slide);
    if (found.length) faults[name] = found;
  }}
  return faults;
}}"""


class Deck:
    def __init__(self, browser, server, size=(1366, 768)):
        self.page = harness.watched_page(browser, size)
        self.address = f"{server.url}/?token={server.token}"
        self.slide = self.page.locator(".rw-slide:not([inert])")
        self.number = self.page.get_by_label("Slide number")
        self.load()

    def load(self):
        self.page.goto("about:blank")
        self.page.problems.clear()
        self.page.goto(self.address, timeout=300_000)  # runs every cell
        self.wait_until_drawn()

    def wait_until_drawn(self, quiet=1000):
        self.slide.wait_for()
        self.page.wait_for_function(DRAWN, polling=50)
        self.page.wait_for_timeout(quiet)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def faults(self):
        """Go back through the slides by a clicker's key, which brings each one unfolded."""
        self.press("End")
        return self.page.evaluate(WALK)
