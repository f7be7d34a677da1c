"""On the published site, do each thing that a lesson's text tells the reader to do."""

import ast
import re

import nbformat
from playwright.sync_api import expect

ON_SHOW = """(explorer) => [".rw-moving", ".rw-side", ".rw-caption", ".rw-views", ".rw-panels"].map(
  (part) => explorer.querySelector(part).outerHTML).join()"""
TOLD = r"(?:[Pp]ress|[Cc]hoose|[Mm]ove|[Cc]hange|[Oo]pen|[Tt]ick|[Ss]et|tab|menu|with|for|then)"
TOLD = rf"\b{TOLD}(?: the| another)? \*\*([^*]+)\*\*"


def explorers_of(path):
    """Yield for each explorer its cell's `controls`, its question, and all its section's text."""
    cells = nbformat.read(path, as_version=4).cells
    texts = [cell.source if cell.cell_type == "markdown" else "" for cell in cells]
    headings = [k for k, text in enumerate(texts) if text.startswith("#")]
    for k, cell in enumerate(cells):
        if cell.cell_type == "code" and "wb.explore(" in cell.source:
            first = max(heading for heading in headings if heading < k)
            last = min((heading for heading in headings if heading > k), default=len(cells))
            controls = re.search(r"controls=(\[.*?\])", cell.source, re.DOTALL)[1]
            yield ast.literal_eval(controls), " ".join(texts[first:k]), " ".join(texts[first:last])


class Reader:
    def __init__(self, explorer):
        self.explorer, self.page = explorer, explorer.page
        explorer.scroll_into_view_if_needed()
        explorer.locator(".rw-picture .main-svg").first.wait_for(state="attached")

    def changes(self, act):
        """Do something, and wait until the picture has answered."""
        before = self.explorer.evaluate(ON_SHOW)
        act()
        changed = f"([explorer, before]) => ({ON_SHOW})(explorer) != before"
        self.page.wait_for_function(changed, arg=[self.explorer.element_handle(), before])
        expect(self.explorer.locator(".rw-stale, [role=alert]:visible")).to_have_count(0)

    def button(self, name):
        return self.explorer.get_by_role("button", name=name, exact=True)

    def press(self, name):
        if self.button(name).get_attribute("aria-pressed") != "true":
            self.changes(self.button(name).click)
        if name == "Play":
            self.explorer.locator(".rw-stage").press("Home")

    def turn(self, name, text):
        """Move a control, and move it to each value that the text gives it."""
        label = self.explorer.locator(f"[data-name='{name.removesuffix(' rule')}']")
        slider, menu = label.locator("[type=range]"), label.locator("select")
        if slider.count():
            stored = list(map(float, slider.get_attribute("data-readouts").split()))
            named = re.findall(rf"\b{name} = (\d+\.?\d*)(?:\$| -->)", text)
            values = [value for value in map(float, named) if stored[0] <= value <= stored[-1]]
            own = stored[int(slider.input_value())]
            ends = sorted([stored[0], stored[-1]], key=lambda end: abs(end - own))

            def slide():
                for value in [*values, *ends]:
                    slider.fill(str(stored.index(value)))
                    expect(label.locator("output")).to_have_text(f"{value:g}")

            self.changes(slide)
        elif menu.count():
            told = re.search(rf"`(\w+)` for \*\*{name}\*\*", text)
            options = menu.locator("option").all_inner_texts()
            choice = told[1] if told else next(o for o in options[::-1] if o != menu.input_value())
            self.changes(lambda: menu.select_option(choice))
        else:
            self.changes(label.locator("[type=checkbox]").click)

    def point(self, across, down):
        self.explorer.locator(".rw-picture").scroll_into_view_if_needed()
        box = self.explorer.locator(".rw-picture").bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def drag(self, handle):
        """Drag to the corner that is furthest away, so that the start must change."""
        corners = [self.point(across, down) for across in (0.3, 0.8) for down in (0.2, 0.7)]
        box = handle.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(*max(corners, key=lambda at: abs(at[0] - x) + abs(at[1] - y)), steps=2)
        self.page.mouse.up()

    def moves_start(self, act):
        readout = self.explorer.locator(".rw-saved-start")
        before = readout.inner_text()
        self.changes(act)
        expect(readout).not_to_have_text(before)


def do_as_told(page, path):
    explorers = page.locator(".rw-saved:has(.rw-saved-head)").all()
    for explorer, (controls, question, text) in zip(explorers, explorers_of(path), strict=True):
        print(question[:60])  # a failure then names its explorer
        explorer.evaluate("explorer => explorer.closest('details')?.setAttribute('open', '')")
        reader = Reader(explorer)
        titles = [label.split()[0] for label in explorer.locator("label").all_inner_texts()]
        told = [name for name in re.findall(TOLD, question) if name.split()[0] not in titles]
        for name in sorted(dict.fromkeys(told), key="Reveal".__eq__):
            reader.press(name)
        if reader.button("Reveal").is_visible():
            reader.press("Reveal")
        if re.search(r"[Dd]rag the surface", question):
            reader.drag(surface := explorer.locator(".rw-surface"))
            assert surface.evaluate("plot => plot.layout.scene.camera.eye")
        elif re.search(r"\b[Dd]rag|other starts", text) or "start" in controls:
            for handle in explorer.locator(".rw-start").all():
                reader.moves_start(lambda r=reader, handle=handle: r.drag(handle))
        if re.search(r"\b[Cc]lick", text):
            reader.moves_start(lambda r=reader: page.mouse.click(*r.point(0.3, 0.3)))
        if "basins" in text or "colours each start" in text:
            expect(explorer.locator(".rw-basins")).to_be_visible()
        for name in controls:
            if name not in ("start", "formula", "constraints"):
                reader.turn(name, text)
        if re.search(r"\b[Tt]ype\b", question):
            expect(explorer.locator(".rw-saved-limits")).to_contain_text("Typing a")
            with page.expect_download() as download:
                explorer.get_by_role("link", name="Download the notebook").click()
            assert (
                nbformat.read(download.value.path(), as_version=4).cells[0].source.startswith("#")
            )
